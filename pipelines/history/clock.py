"""The last instant that the records reach, from which the forecasts start."""

from pipelines.core.stage import Context, private, stage
from schemas.history import Clock


@stage(reads=["coverage", "units"], writes=[private(Clock)])
def read_clock(context: Context) -> None:
    """Find the last instant that any unit's record reaches."""
    context.script("clock.sql")
