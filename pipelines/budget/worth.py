"""What lost capacity is worth: the output that it would have given, and that output's price."""

from pipelines.core.stage import Context, private, published, stage
from schemas.board.budget import LossCause, UnitWorth


@stage(
    reads=[
        *("cause_hours", "availability_monthly", "availability_yearly"),
        *("performance", "units", "prices"),
    ],
    writes=[published(LossCause, order_by="unit, month, cause"), private(UnitWorth, ordered=False)],
)
def value_losses(context: Context) -> None:
    """Turn each cause's lost capacity into lost output, and that into money."""
    context.script("worth.sql")
