"""The forced loss of whole plants, fleets and the company, from the outlook of their units."""

import numpy as np

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.semi_markov import FORCED
from pipelines.history.calendar import MONTH_HOURS
from pipelines.history.known import KnownHistory
from relmodels import totals
from relmodels.outlook import Outlook

# Good and bad spells are measured on as many months as the rates are.
_MONTHS_MEASURED = 120


def forced_mwh(known: KnownHistory, first: int) -> Floats:
    """Gives each unit's forced loss as [unit, month], from the month `first` to the origin.

    It is NaN without a capacity, and where the month or its causes are not known.
    """
    hours = sum(known.grid(f"{kind}_hours", first) for kind in FORCED)
    capacity = known.units["capacity_mw"].to_numpy(float)[:, None]
    return np.where(known.grid("causes_known", first) > 0, hours * capacity, np.nan)


def _past_losses(known: KnownHistory) -> Floats:
    first = max(known.origin + 1 - _MONTHS_MEASURED, int(known.months["month"].min()))
    return forced_mwh(known, first)[known.active]


def forced_losses(
    known: KnownHistory, projected: Outlook, begins: float, ends: float
) -> totals.PeriodLosses:
    """Gives the distribution of each active unit's forced loss between two of the edges.

    The company, each fleet and each plant have good and bad spells, as their past has had.
    """
    units = known.units.iloc[known.active]
    levels = [np.zeros(len(units), dtype=int), units["fleet_id"], units["plant_id"]]
    months = max(round((ends - begins) / MONTH_HOURS), 1)
    shared = totals.fit_shared_factors(known.once(_past_losses), months, levels)
    first, end = (int(at) for at in projected.edges.searchsorted([begins - 1e-6, ends - 1e-6]))
    return totals.period_losses(projected, first, end, streams=FORCED, shared=shared)
