"""The record that failures are forecast from."""

from collections.abc import Iterator

from pipelines.core.stage import Context, Given, private, stage, working
from pipelines.statistics import twins
from pipelines.statistics.pieces import NUMBERED, cut_at_month_ends
from schemas.exposure import UnitMonth


@stage(
    reads=["runs", "month_ends", "availability_monthly", "units", "coverage", *twins.READS],
    settings=twins.SETTINGS,
    writes=[
        private(UnitMonth),
        *map(working, ("numbered_units", *NUMBERED, *twins.WRITES, "twins_then", "month_digests")),
    ],
)
def gather_exposure(context: Context) -> Iterator[Given]:
    """Cut the runs at every month end, and note what was known of each unit then."""
    for tables in cut_at_month_ends(context):
        yield tables
        for name in tables.keys() & set(NUMBERED):
            context.db.register(name, tables[name])
    twins.follow_twins(context)
    context.script("digests.sql")
