"""What units, plants and fleets will lose in all: percentiles from the sum's own distribution."""

from relmodels.totals._losses import PeriodLosses, period_losses
from relmodels.totals._shared import SharedFactor, fit_shared_factors
from relmodels.totals._sums import Total, add_up

__all__ = [
    "PeriodLosses",
    "SharedFactor",
    "Total",
    "add_up",
    "fit_shared_factors",
    "period_losses",
]
