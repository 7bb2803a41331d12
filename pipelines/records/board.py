"""Which targets and prices hold, and for whom."""

from pipelines.core.stage import Context, Skipped, private, side, stage
from pipelines.core.text.names import name_key
from schemas.board.extracts import Price, Target
from schemas.deliveries import Notice

_DELIVERED = """select name from target_records union select fleet from price_records
    union select '' from price_records"""


@stage(
    reads=["target_records", "price_records", "units"],
    writes=[private(Target), private(Price), side(Notice, "board_warnings")],
)
def resolve_targets_and_prices(context: Context) -> None:
    """Keep the newest target and price for each subject, and find the units that it is for."""
    if not context.db.execute(_DELIVERED).fetchall():
        raise Skipped
    names = context.frame(
        f"{_DELIVERED} union select fleet from units union select plant from units"
    ).dropna()
    context.db.register("keys", names.assign(key=names["name"].map(name_key)))
    context.script("targets.sql")
    context.script("prices.sql")
    context.union("board_warnings", ["target_warnings", "price_warnings"])
