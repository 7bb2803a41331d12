"""The demand of the coming weeks, as equally likely scenarios on the plant's clock.

A forecast is taken as it is. Where there is none, each past year is a scenario: it is moved by
whole weeks, so that its weekdays stay, and grown.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipelines.core.text.names import name_key
from pipelines.core.zones import to_local
from pipelines.planning.basis import WEEK_HOURS, Basis, Columns
from schemas.planning.demand import DAY_HOURS

_WEEKS_A_YEAR = 365.2425 / 7
_BRIDGED_HOURS = 3


class _Row(NamedTuple):
    """`stand_in` is what the weeks beside a past year's have, for the hours that it lacks."""

    mw: np.ndarray
    is_peak: bool
    is_forecast: bool
    stand_in: np.ndarray


def scenarios(demand: pd.DataFrame, basis: Basis, growth_pct: float) -> Columns:
    """Takes rows of the table demand, and gives `mw` as [scenario, week, part of an hour].

    That is net of other supply, and NaN wherever a scenario is not used. Each scenario `is_peak`
    or not, and `is_forecast` or not.
    """
    if demand.empty:
        return {}
    shortest = demand["hours"].min()
    an_hour = 1 if shortest >= 1 else 2 if shortest >= 0.5 else 4
    edges = basis.week_edges
    slots = np.arange(edges[0] * an_hour, edges[-1] * an_hour, dtype=np.int64)
    cases = [demand["scenario"].fillna("").map(name_key), demand["hours"] >= DAY_HOURS]
    rows = [
        row
        for (_, is_peak), own in demand.groupby(cases)
        for row in _Series(own, basis, an_hour, is_peak).rows(slots, 1 + growth_pct / 100)
    ]
    mw, is_peak, is_forecast, stand_in = map(np.array, zip(*rows, strict=True))
    _lay_forecast_on_history(mw, is_peak, is_forecast)
    mw, stand_in = (own.reshape(len(rows), len(edges) - 1, -1) for own in (mw, stand_in))
    # A week takes the scenarios that cover most of it. Forecasts come first, and then hours.
    is_begun = ~np.isnan(mw).all(axis=2, keepdims=True)
    patched = np.where(np.isnan(mw) & is_begun, stand_in, mw)
    merit = (
        sum(weight * (~np.isnan(own)).sum(axis=2) for weight, own in ((2**12, patched), (4, mw)))
        + (2 * is_forecast + ~is_peak)[:, None]
    )
    is_used = (merit == merit.max(axis=0)) & is_begun[..., 0]
    patched[~is_used] = np.nan
    wanted = is_used.any(axis=1) | (np.arange(len(rows)) == 0)
    return {"mw": patched[wanted], "is_peak": is_peak[wanted], "is_forecast": is_forecast[wanted]}


def _lay_forecast_on_history(mw: np.ndarray, is_peak: np.ndarray, is_forecast: np.ndarray) -> None:
    """In the week in which a forecast ends, history is used only for the rest."""
    forecast, history = mw[is_forecast & ~is_peak], ~is_forecast & ~is_peak
    count = (~np.isnan(forecast)).sum(axis=0)
    mean = np.nansum(forecast, axis=0) / np.maximum(count, 1)
    mw[history] = np.where((count > 0) & ~np.isnan(mw[history]), mean, mw[history])


class _Series:
    """The readings of one scenario, in slots of which there are so many in `an_hour`."""

    def __init__(self, rows: pd.DataFrame, basis: Basis, an_hour: int, is_peak: bool) -> None:
        self._an_hour, self._is_peak, self._now = an_hour, is_peak, np.floor(basis.now * an_hour)
        clocks = to_local(rows["time"], rows["timezone"] if is_peak else basis.zone)
        first = np.floor(basis.hours_to(clocks) * an_hour + 1e-6).astype(np.int64)
        lengths = np.maximum(np.round(rows["hours"].to_numpy() * an_hour), 1).astype(np.int64)
        row = np.arange(len(rows)).repeat(lengths)
        self._first = first.min()
        slot = (first - self._first - lengths.cumsum() + lengths)[row] + np.arange(len(row))
        count = np.bincount(slot)
        given, every = np.flatnonzero(count), np.arange(len(count))
        gap = np.diff(given, prepend=-1)[given.searchsorted(every)] - 1
        # The hour that the clocks skip is bridged like any short gap, and one they repeat averaged.
        self._is_known = (count > 0) | (gap <= _BRIDGED_HOURS * an_hour)
        self._demand, self._other = (
            np.interp(every, given, np.bincount(slot, mw.to_numpy()[row])[given] / count[given])
            for mw in (rows["demand_mw"], rows["other_supply_mw"].fillna(0))
        )

    def rows(self, slots: np.ndarray, growth: float) -> Iterator[_Row]:
        week = WEEK_HOURS * self._an_hour
        yield _Row(self._moved(slots, 0, 1), self._is_peak, True, np.full(len(slots), np.nan))
        for year in range(1, int((slots[-1] - self._first) / week / _WEEKS_A_YEAR) + 2):
            weeks, factor = round(year * _WEEKS_A_YEAR), growth**year
            own, before, after = (
                self._moved(slots, (weeks + n) * week, factor) for n in (0, 1, -1)
            )
            yield _Row(own, self._is_peak, False, np.where(np.isnan(before), after, before))

    def _moved(self, slots: np.ndarray, shift: int, factor: float) -> np.ndarray:
        """Only the past is moved, and only onto what is to come."""
        own = slots - shift - self._first
        at = own.clip(0, len(self._demand) - 1)
        is_known = (own == at) & self._is_known[at] & (slots >= self._now)
        is_known &= (slots - shift < self._now) | (shift == 0)
        return np.where(is_known, factor * self._demand[at] - self._other[at], np.nan)
