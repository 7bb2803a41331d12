"""The indices of adequacy, for units whose outage rates stay the same."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import real
from relmodels._batch import Floats
from relmodels._errors import ArgumentError
from relmodels._result import Tabular
from relmodels.adequacy._supply import Supply
from relmodels.adequacy._table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Risk(Tabular):
    """The sums over the demand's hours. `probability` and `unserved_mw` are those of each hour."""

    lolh_hours: float
    lole_days: float
    eue_mwh: float
    probability: Floats
    unserved_mw: Floats

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws the hours of lost load that each week is expected to have."""
        ax = _display.axes(ax)
        weekly = np.add.reduceat(self.probability, np.arange(0, len(self.probability), 168))
        ax.bar(np.arange(len(weekly)), weekly, color=_display.COLOURS[0])
        ax.set(xlabel="Week", ylabel="Expected hours of lost load")
        return ax

    def _table(self) -> dict[str, Any]:
        return {name: [getattr(self, name)] for name in ("lolh_hours", "lole_days", "eue_mwh")}


def assess(
    capacity_mw: ArrayLike,
    outage_rate: ArrayLike,
    demand_mw: ArrayLike,
    *,
    derated: ArrayLike = 0,
    depth: ArrayLike = 0.25,
) -> Risk:
    """Gives the risk that independent units do not meet an hourly demand D.

    With A the MW available, LOLH = Σ P(A < D) and EUE = Σ E[max(D - A, 0)] over the hours. LOLE
    is Σ P(A < D) over each day's peak, where the days are 24 hours from the first.

    `outage_rate` is each unit's chance of a full outage. `derated` is the mean share of its
    capacity that deratings take, and `depth` the share that they take while they last.
    """
    supply = steady(Supply(capacity_mw, outage_rate, derated=derated, depth=depth))
    reserve, period = supply.capacity_mw[0] - hourly(demand_mw), np.zeros(1, dtype=np.intp)
    table = Table.of(supply._losses, supply._most_nodes, beyond=reserve.min())
    chance, unserved = table.exceedance(reserve, period), table.excess(reserve, period)
    daily = np.maximum.reduceat(chance, np.arange(0, len(chance), 24))
    return Risk(float(chance.sum()), float(daily.sum()), float(unserved.sum()), chance, unserved)


def steady(supply: Supply) -> Supply:
    if len(supply.capacity_mw) > 1:
        raise ArgumentError(
            "capacity_mw and outage_rate must be flat lists. Supply takes them by period"
        )
    if not supply.capacity_mw[0]:
        raise ArgumentError("capacity_mw must be above 0 for some unit")
    return supply


def hourly(demand_mw: ArrayLike) -> Floats:
    demand = real("demand_mw", demand_mw)
    if demand.ndim != 1 or not demand.size:
        raise ArgumentError("demand_mw must be a flat list with a number for each hour")
    return demand
