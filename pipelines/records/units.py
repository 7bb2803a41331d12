"""The units that exist at as_of."""

from pipelines.core.stage import Context, published, side, stage
from pipelines.records.features import declare_features
from schemas.deliveries import Notice
from schemas.planning.demand import ComingUnit
from schemas.timeline import Capacity, Unit


@stage(
    reads=["unit_records", "event_records", "performance_records", "files", "reports"],
    writes=[published(Unit), side(Capacity), side(ComingUnit), side(Notice, "register_warnings")],
)
def register_units(context: Context) -> None:
    """Merge the registers, and create the units that only events or performance name."""
    declare_features(context)
    context.script("units.sql")
    context.script("capacities.sql")
    context.script("coming.sql")
