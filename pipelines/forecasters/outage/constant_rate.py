"""The baselines, in which a unit's risk does not depend on its running hours."""

from dataclasses import dataclass

import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.outage.life import FittedLife
from pipelines.forecasters.outage.pooling import fit_credible_rate
from pipelines.forecasters.protocol import Periods, long_rows
from pipelines.history.known import KnownHistory
from relmodels import lifetime, pooled


def own(known: KnownHistory) -> FittedLife:
    """Takes each unit to go on failing at its own past rate."""
    failures, service = _totals(known)
    # So many runs of equal length have the rate (failures + ½) / service, and Jeffreys' interval.
    runs = failures + 0.5
    fit = lifetime.fit_exponential(service / runs, counts=runs, by=known.active)
    return FittedLife(known.active_units, fit, "unit", fit)


@dataclass(frozen=True)
class _FittedRate:
    units: pd.Series
    fit: pooled.RateFit

    def predict(self, periods: Periods) -> pd.DataFrame:
        chances = self.fit.failure_count(periods.ends[:, None]).at_least(1)
        return long_rows(self.units, periods, mean=chances)


def credible(known: KnownHistory) -> _FittedRate:
    """Draws each unit's past rate toward its fleet's, as a planner can in a spreadsheet."""
    return _FittedRate(known.active_units["unit"], fit_credible_rate(known, *_totals(known)))


def _totals(known: KnownHistory) -> tuple[Floats, Floats]:
    service = known.at_risk["running_hours"] - known.at_risk["entry_hours"]
    return known.total(known.runs, known.runs["failed"]), known.total(known.at_risk, service)
