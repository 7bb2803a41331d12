"""The mean number of failures per unit against age, with no model assumed (Nelson)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels import _display
from relmodels._batch import GAP, Floats, PerSeries, check_level
from relmodels._labels import aligns_rows
from relmodels._segments import Segments, distinct
from relmodels._selection import Curves
from relmodels.series._fleet import Fleets, read_fleets


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MeanCumulativeFunction(Curves):
    """A point for each distinct failure time. `variance` is Lawless and Nadeau's.

    With few units that variance is too small (0 for one), so the interval uses the Poisson
    variance wherever that is the larger. The function counts from the first entry. If no unit
    is observed at some later ages, the status is "gap".
    """

    n_units: PerSeries
    n_failures: PerSeries
    hours: Floats
    at_risk: Floats
    mean: Floats
    variance: Floats
    lower: Floats
    upper: Floats
    _of_costs: bool = False

    _point_fields = ("hours", "at_risk", "mean", "variance", "lower", "upper")

    def _columns(self) -> dict[str, PerSeries]:
        return {"n_units": self.n_units, "n_failures": self.n_failures}

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws the function and its interval."""
        self._require_one()
        ax, colour = _display.axes(ax), _display.COLOURS[0]
        hours, mean, lower, upper = (
            np.append(0, values) for values in (self.hours, self.mean, self.lower, self.upper)
        )
        ax.step(hours, mean, where="post", color=colour)
        ax.fill_between(hours, lower, upper, step="post", color=colour, alpha=0.2, linewidth=0)
        label = "Cost per unit" if self._of_costs else "Failures per unit"
        ax.set(xlabel="Cumulative hours", ylabel=label, xlim=(0, None), ylim=(0, None))
        return ax


@aligns_rows
def mean_cumulative_function(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    unit: ArrayLike,
    entry: ArrayLike | None = None,
    end: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    by: ArrayLike | None = None,
    level: float = 0.9,
) -> MeanCumulativeFunction:
    """Gives M(t) = Σ failures / units observed, over the failure times up to t.

    A row is a `unit`'s cumulative hours at a failure, or (with `failed` false) at the end of its
    observation. A unit is observed from `entry` until `end`, or else until its last row. With
    `cost`, each failure counts by its cost. `by` labels the fleets.
    """
    check_level(level)
    batch, fleets = read_fleets(hours, failed, unit, entry, end, by, cost)
    own, time, (events, amounts, squares) = _unit_rows(fleets)
    fleet = own.spread(fleets.units.index)
    first, last = np.zeros((2, len(time)))
    first[own.starts], last[own.ends - 1] = 1, 1

    # One point for each fleet and time.
    order, ties = distinct(fleet, time)
    point = np.empty(len(time), dtype=np.intp)
    point[order] = ties.index
    curve = Segments.of(fleet[order[ties.starts]], batch.size)

    def at(values: Floats) -> Floats:
        return ties.sum(values[order])

    def before(values: Floats) -> Floats:
        """Gives the sum of per-row values over a fleet's earlier times."""
        return curve.previous(curve.cumsum(at(values)), 0)

    observed, failures = before(first - last), at(events)
    at_risk = np.maximum(observed, 1)
    mean, drift, poisson = (
        curve.cumsum(at(values) / at_risk**power)
        for values, power in ((amounts, 1), (amounts, 2), (squares, 2))
    )
    # The variance is Σ (a - drift)² over the units that have entered. A unit's a starts at the
    # drift of its entry, and grows by its own costs / at risk. Both are held still once it
    # leaves. Expanded, that is a few running sums.
    held = drift[point]
    step = amounts / at_risk[point] + first * held
    a = own.cumsum(step)
    variance = (
        curve.cumsum(at(step * (2 * a - step)))
        - 2 * drift * (curve.cumsum(at(step)) - before(last * a))
        + (observed + at(first)) * drift**2
        + before(last * held * (held - 2 * a))
    )
    times, shown = time[order[ties.starts]], failures > 0
    batch.fail(
        curve.sum(observed == 0) > 1,
        GAP,
        "at some ages no unit was observed, so the function lacks the failures of those ages",
    )
    mean, variance = mean[shown].clip(min=0), np.maximum(variance[shown], 0)
    error = np.sqrt(np.maximum(variance, poisson[shown]))
    factor = np.exp(
        special.ndtri((1 + level) / 2) * error / np.where(mean > error / 1e3, mean, np.inf)
    )
    return MeanCumulativeFunction(
        **batch.outcome(),
        n_units=batch.out(fleets.units.lengths),
        n_failures=batch.out(curve.sum(failures).astype(np.int64)),
        n_points=batch.out(curve.where(shown).lengths),
        hours=times[shown],
        at_risk=at_risk[shown],
        mean=mean,
        variance=variance,
        lower=mean / factor,
        upper=mean * factor,
        _of_costs=cost is not None,
    )


def _unit_rows(fleets: Fleets) -> tuple[Segments, Floats, Floats]:
    """Gives rows for each unit's entry, failure times and end, with failures, costs and costs²."""
    rows, units = fleets.rows, np.arange(fleets.rows.size)
    # A unit that fails at the instant of its entry was at risk of that failure.
    at_once = (fleets.entry == 0) | rows.any(
        fleets.failed & (fleets.hours == rows.spread(fleets.entry))
    )
    entry = np.where(at_once, np.nextafter(fleets.entry, -1), fleets.entry)
    owner = np.concatenate([rows.index, units, units])
    time = np.concatenate([fleets.hours, entry, fleets.end])
    amounts = np.pad([fleets.failed, fleets.cost, fleets.cost**2], ((0, 0), (0, 2 * rows.size)))
    order, ties = distinct(owner, time)
    heads = order[ties.starts]
    return Segments.of(owner[heads], rows.size), time[heads], ties.sum(amounts[:, order])
