"""The fleet's hazard by age, times a factor for each unit."""

from pipelines.forecasters.outage.life import FittedLife
from pipelines.forecasters.outage.pooling import BEYOND_EVERY_EDGE, fit_pooled
from pipelines.history.known import KnownHistory
from relmodels import pooled


def weibull(known: KnownHistory) -> FittedLife:
    """Scales the fleet's smooth curve of risk against running hours to each unit's record."""
    mean_run = known.runs["running_hours"].sum() / max(len(known.runs), 1)
    return fit_pooled(pooled.fit_weibull, known, known.runs, head_start=mean_run)


def piecewise(known: KnownHistory) -> FittedLife:
    """Scales the fleet's risk in each band of running hours to each unit's record."""
    return fit_pooled(pooled.fit_piecewise, known, known.runs, BEYOND_EVERY_EDGE)
