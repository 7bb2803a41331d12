"""Availability as it was reported, for a year or a month."""

from pipelines.core.stage import Context, published, stage
from schemas.performance import Performance


@stage(reads=["performance_records", "units", "capacities"], writes=[published(Performance)])
def resolve_performance(context: Context) -> None:
    """Keep the newest figure for each unit and period that has ended."""
    context.script("performance.sql")
