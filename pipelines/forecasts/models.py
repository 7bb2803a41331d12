"""Every model's fit in one table. It comes last, since the backtests decide which is selected."""

from pipelines.core.stage import Context, published, stage
from schemas.fits import ModelFit, ModelParameter

_FITS = ("failure_fits", "window_fits", "repair_fits", "eaf_fits", "growth_fits", "element_fits")
_PARAMETERS = (
    "lifetime_parameters",
    "candidate_parameters",
    "window_parameters",
    "repair_parameters",
    "eaf_parameters",
    "growth_parameters",
)
# Empty cells take no room when they lie together, and half of the fits have no likelihood or test.
_FULLEST_FIRST = ", ".join(["log_likelihood is null", "statistic is null", *ModelFit.table_key()])


@stage(
    group="summaries",
    reads=[*_FITS, *_PARAMETERS],
    writes=[
        published(ModelFit, order_by=_FULLEST_FIRST),
        published(ModelParameter),
    ],
)
def list_models(context: Context) -> None:
    """List the fit of every model to every series, and its parameters."""
    context.union("model_fits", _FITS)
    context.union("model_parameters", _PARAMETERS)
