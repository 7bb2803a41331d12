"""One overhaul for each unit, in the weeks in which it costs least."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import checked
from relmodels._batch import Floats, Ints
from relmodels._errors import ArgumentError
from relmodels._result import Tabular
from relmodels.adequacy._placing.schedule import schedule
from relmodels.adequacy._risk import hourly, steady
from relmodels.adequacy._supply import Supply

_WEEK_HOURS, _WEEKS_A_YEAR = 168, 52


@dataclass(frozen=True, eq=False, repr=False)
class OverhaulPlan(Tabular):
    """Each unit is out for its `weeks` from its `start_week`, which is -1 if it has no overhaul.

    `eue_mwh` is the unserved energy with them, and `added_eue_mwh` what each would save if it
    were left out. `rule_eue_mwh` is that of a planner's rule: the largest unit first, where the
    least reserve is highest. It is None if the rule finds no room for some unit, and all three
    are None without a demand.
    """

    start_week: Ints
    weeks: Ints
    eue_mwh: float | None
    rule_eue_mwh: float | None
    added_eue_mwh: Floats | None

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws the calendar, with a bar for each overhaul."""
        ax, units = _display.axes(ax), np.flatnonzero(self.weeks)
        ax.barh(units, self.weeks[units], left=self.start_week[units], color=_display.COLOURS[0])
        ax.set(xlabel="Week", ylabel="Unit")
        return ax

    def _table(self) -> dict[str, Any]:
        units = np.flatnonzero(self.weeks)
        added = {} if self.added_eue_mwh is None else {"added_eue_mwh": self.added_eue_mwh[units]}
        return {
            "unit": units,
            "start_week": self.start_week[units],
            "weeks": self.weeks[units],
        } | added


def place_overhauls(
    capacity_mw: ArrayLike,
    outage_rate: ArrayLike,
    demand_mw: ArrayLike | None,
    weeks: ArrayLike,
    *,
    earliest: ArrayLike | None = None,
    latest: ArrayLike | None = None,
    crew: ArrayLike | None = None,
) -> OverhaulPlan:
    """Places an overhaul of so many `weeks` for each unit, with the least unserved energy.

    Weeks count from 0, and every overhaul ends within the hourly demand's last whole week. With
    None for the demand, the MW out are levelled over 52 weeks. `earliest` and `latest` bound each
    start. Units with the same `crew` take turns, and None or "" is no crew. The same arguments
    always give the same plan. If not all can be placed, the error names them and the rule.
    """
    fleet = steady(Supply(capacity_mw, outage_rate))._losses
    size, rate = fleet.mw[0, 0], fleet.chance[0, 0]
    demand = None if demand_mw is None else hourly(demand_mw)
    hours = _WEEKS_A_YEAR * _WEEK_HOURS if demand is None else len(demand)
    whole_weeks, periods = hours // _WEEK_HOURS, np.arange(-(-hours // _WEEK_HOURS))
    length = _whole_weeks("weeks", weeks, size)
    first = _whole_weeks("earliest", 0 if earliest is None else earliest, size)
    last = _whole_weeks("latest", whole_weeks if latest is None else latest, size)
    units = np.flatnonzero(length)
    allowed = (periods >= first[:, None]) & (
        periods <= np.minimum(last, whole_weeks - length)[:, None]
    )
    crews = np.asarray(crew, dtype=object)
    if crews.shape not in ((), size.shape):
        raise ArgumentError("crew must have one label for each unit")
    crews = np.broadcast_to(crews, size.shape)
    placed = schedule(
        Supply(size, np.tile(rate, (len(periods), 1))),
        units,
        length[units],
        allowed[units],
        crew=crews[units],
        demand_mw=demand,
        period=np.arange(hours) // _WEEK_HOURS,
    )
    faults = [
        f"unit {unit} shares the crew {crews[unit]!r} with unit "
        f"{', '.join(map(str, units[rivals]))}, and their windows leave it no turn"
        if allowed[unit].any()
        else f"unit {unit} has no start from its earliest, {first[unit]}, to its latest, "
        f"{last[unit]}, at which its {length[unit]} weeks end within the {whole_weeks} there are"
        for unit, start, rivals in zip(units, placed.start, placed.blocked_by, strict=True)
        if start < 0
    ]
    if faults:
        raise ArgumentError(f"not every overhaul can be placed: {'; '.join(faults)}")
    start, added = np.full(len(size), -1), np.zeros(len(size))
    start[units] = placed.start
    if placed.added_eue_mwh is None:
        return OverhaulPlan(start, length, None, None, None)
    added[units] = placed.added_eue_mwh
    return OverhaulPlan(start, length, placed.eue_mwh, placed.rule_eue_mwh, added)


def _whole_weeks(name: str, values: ArrayLike, size: Floats) -> Ints:
    weeks = checked(name, values, lambda x: (x >= 0) & (x == x.round()), "whole weeks from 0")
    if weeks.shape not in ((), size.shape):
        raise ArgumentError(f"{name} must be one number, or one for each unit")
    return np.broadcast_to(weeks, size.shape).astype(np.intp)
