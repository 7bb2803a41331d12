"""The share of runs that each mode has ended by each age, with no model (Aalen and Johansen)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels import _display
from relmodels._batch import Floats, PerSeries, check_level, vector
from relmodels._labels import aligns_rows, aligns_series
from relmodels._runs import read_runs
from relmodels._segments import Segments
from relmodels._selection import Curves
from relmodels.lifetime._empirical import followed, product_limit, risk_sets, within_reach
from relmodels.lifetime._modes.rows import read_modes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CumulativeIncidence(Curves):
    """A point for each distinct failure time, with a column for each of `modes`.

    The modes' incidences add up to 1 - `survival`. A "gap" is as in `KaplanMeier`.
    """

    n: PerSeries
    n_failures: PerSeries
    longest: PerSeries
    modes: tuple[Any, ...]
    hours: Floats
    at_risk: Floats
    survival: Floats
    incidence: Floats
    variance: Floats
    lower: Floats
    upper: Floats

    _point_fields = ("hours", "at_risk", "survival", "incidence", "variance", "lower", "upper")

    @aligns_series
    def incidence_at(self, hours: ArrayLike) -> dict[Any, PerSeries]:
        """Gives each mode's chance of having ended a run by these hours."""
        ages, segments, rows = self._paired("hours", hours)
        passed = self.hours[rows] <= segments.spread(ages.ravel())
        heights = np.maximum(segments.max(self.incidence[rows].T * passed), 0)
        return {
            mode: within_reach(self, height.reshape(ages.shape), ages)
            for mode, height in zip(self.modes, heights, strict=True)
        }

    def _columns(self) -> dict[str, PerSeries]:
        last = self.incidence_at(np.nan_to_num(self.longest))
        shares = {f"incidence_{mode}": share for mode, share in last.items()}
        return {"n": self.n, "n_failures": self.n_failures} | shares

    def to_frame(self) -> _display.DataFrame:
        """Gives one row per point and mode. `summary()` has one per series."""
        count = len(self.modes)
        columns: dict[str, Any] = (
            {} if self.series is None else {"series": self.series[self.index].repeat(count)}
        )
        columns["mode"] = list(self.modes) * len(self.hours)
        for name in self._point_fields:
            values = getattr(self, name)
            columns[name] = values.repeat(count) if values.ndim == 1 else values.ravel()
        return _display.frame(columns)

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws each mode's curve and its interval."""
        self._require_one()
        ax, hours = _display.axes(ax), np.concatenate([[0], self.hours, [self.longest]])
        for place, mode in enumerate(self.modes):
            curve, lower, upper = (
                np.pad(np.append(0, values[:, place]), (0, 1), mode="edge")
                for values in (self.incidence, self.lower, self.upper)
            )
            colour = _display.COLOURS[place % len(_display.COLOURS)]
            ax.step(hours, curve, where="post", color=colour, label=str(mode).replace("$", r"\$"))
            ax.fill_between(hours, lower, upper, step="post", color=colour, alpha=0.12, linewidth=0)
        ax.set(xlabel="Running hours", ylabel="Share of runs ended", xlim=(0, None), ylim=(0, None))
        if self.modes:
            ax.legend(loc="upper left")
        return ax


@aligns_rows
@np.errstate(divide="ignore", invalid="ignore")
def cumulative_incidence(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    mode: ArrayLike,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    by: ArrayLike | None = None,
    level: float = 0.9,
    running: ArrayLike | None = None,
) -> CumulativeIncidence:
    """Gives F(t) = Σ R(just before) × the mode's failures / at risk.

    The modes need not be independent.

    `mode` labels each failure. Without `failed`, a run is censored where its mode is missing.
    The other arguments are those of `kaplan_meier`.
    """
    check_level(level)
    modes, place = read_modes(mode, failed, len(vector("hours", hours)))
    batch, runs = read_runs(
        hours, place >= 0 if failed is None else failed, by, entry, counts, mode=place
    )
    runs, longest = followed(batch, runs, running)
    segments, times, at_risk, failures = risk_sets(runs)
    known = times <= segments.spread(longest)
    segments, times, at_risk, failures = (
        segments.where(known),
        times[known],
        at_risk[known],
        failures[known],
    )
    survival = product_limit(segments, failures / at_risk)
    table = np.zeros((2, len(times), len(modes)))
    for column in range(len(modes)):
        own = risk_sets(runs, counted=np.asarray(runs.mode) == column)[3][known]
        table[..., column] = _incidence(segments, at_risk, failures, own, survival)
    incidence, variance = table
    # The interval is symmetric in ln(-ln(1 - F)). With one mode it is then Kaplan-Meier's.
    hazard = -np.log1p(-incidence)
    error = np.nan_to_num(np.sqrt(variance) / ((1 - incidence) * hazard), posinf=0)
    factor = np.exp(special.ndtri((1 + level) / 2) * error)
    lower, upper = -np.expm1(-hazard / factor), -np.expm1(-hazard * factor)
    # Once a mode has ended every run, its variance says nothing: the last lower bound stands.
    whole = incidence > 1 - 1e-12
    held = segments.spread(segments.max(np.where(whole, 0, lower).T)).T
    return CumulativeIncidence(
        **batch.outcome(),
        **runs.tally(batch),
        n_points=batch.out(segments.lengths),
        longest=batch.out(longest),
        modes=tuple(modes),
        hours=times,
        at_risk=at_risk,
        survival=survival,
        incidence=incidence,
        variance=variance,
        lower=np.where(whole, held, lower),
        upper=np.where(whole, 1, upper),
    )


def _incidence(
    segments: Segments, at_risk: Floats, failures: Floats, own: Floats, survival: Floats
) -> tuple[Floats, Floats]:
    """Gives one mode's F, and its variance by the delta method, expanded into running sums."""
    before = segments.previous(survival, 1)
    share = np.where(
        segments.cumsum(own > 0) > 0.5, segments.cumsum(before * own / at_risk), 0
    ).clip(0, 1)
    greenwood = np.where(survival > 0, failures / at_risk / (at_risk - failures), 0)
    cross = before * own / at_risk**2
    variance = (
        share**2 * segments.cumsum(greenwood)
        - 2 * share * segments.cumsum(share * greenwood + cross)
        + segments.cumsum(
            share * (share * greenwood + 2 * cross) + cross * before * (1 - own / at_risk)
        )
    )
    return share, np.maximum(variance, 0)
