"""The yearly EAF that is forecast from."""

from pipelines.core.stage import Context, published, stage
from schemas.performance import EafYear


@stage(
    reads=["performance", "availability_yearly", "component_losses", "month_ends", "units"],
    writes=[published(EafYear)],
)
def gather_eaf(context: Context) -> None:
    """Gather the yearly EAF of each unit, component and fleet, reported or derived from events."""
    context.script("eaf.sql")
