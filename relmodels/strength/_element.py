"""An element: its sections and limit states in series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import aligned, fraction, positive
from relmodels._batch import TOO_FEW, Batch, Floats, PerSeries, vector
from relmodels._labels import aligns_rows, aligns_series
from relmodels._segments import Segments
from relmodels._selection import Selectable
from relmodels.strength._dips import Dips
from relmodels.strength._pulsation import crossing_rate
from relmodels.strength._section import Scatter, check_scatter


def in_series(failure_probability: ArrayLike, *, axis: int = -1) -> PerSeries:
    """Gives 1 − ∏(1 − q) of independent parts, keeping the digits of the smallest q."""
    q = np.atleast_1d(fraction("failure_probability", failure_probability))
    return 0.0 - np.expm1(_log_survival(q).sum(axis=axis))


def _log_survival(q: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log1p(-q)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Element(Selectable):
    """P(t) = Π E[1(z > 0)·exp(−ν(z)·t)] over `n` limit states, each of a random static margin z.

    `crossing_rate` is the mean of ν(z) over the elements that hold at first. It is the hazard at
    the start of service, which then falls, as the weak elements are the first to go.
    """

    n: PerSeries
    static_failure_probability: PerSeries
    crossing_rate: PerSeries
    _dips: Dips
    _position: PerSeries

    @aligns_series
    def failure_probability(self, hours: ArrayLike = 0.0) -> PerSeries:
        return 0.0 - np.expm1(self._log_reliability(hours))

    @aligns_series
    def reliability(self, hours: ArrayLike = 0.0) -> PerSeries:
        return np.exp(self._log_reliability(hours))

    def plot(self, ax: _display.Axes | None = None, *, hours: float = 87_600) -> _display.Axes:
        """Draws failure probability against service hours."""
        self._require_one()
        ax = _display.axes(ax)
        time = np.linspace(0, positive("hours", hours), 200)
        ax.plot(time, self.failure_probability(time), color=_display.COLOURS[0])
        ax.set(xlabel="Service hours", ylabel="Failure probability", ylim=(0, None))
        return ax

    def _log_reliability(self, hours: ArrayLike) -> PerSeries:
        position = np.asarray(self._position)
        time = aligned("hours", hours, position)
        return _log_survival(self.static_failure_probability) + self._dips.log_survival(
            position, time
        )

    def _columns(self) -> dict[str, PerSeries]:
        names = ("n", "static_failure_probability", "crossing_rate")
        return {name: getattr(self, name) for name in names}


@aligns_rows
def element(
    strength: ArrayLike,
    stress: ArrayLike,
    scatter: Scatter,
    *,
    pulsation_sd: ArrayLike = 0.0,
    pulsation_rate_sd: ArrayLike = 0.0,
    by: ArrayLike | None = None,
) -> Element:
    """Gives an element that fails when any of its independent limit states does.

    Give one mean `strength` per limit state of each section; every other argument has as many
    values, or one for all. Pulsation is in the unit of stress, and its rate is per hour.
    """
    strengths = vector("strength", strength, 1 if np.ndim(strength) == 0 else None)
    given = {"stress": stress, "pulsation_sd": pulsation_sd, "pulsation_rate_sd": pulsation_rate_sd}
    stresses, sd, rate = (vector(name, value, len(strengths)) for name, value in given.items())
    check_scatter(scatter, len(strengths), "strength")
    batch = Batch(by, len(strengths))
    for name, mean in (("strength", strengths), ("stress", stresses)):
        batch.reject(~(np.isfinite(mean) & (mean > 0)), f"{name} must be finite and above 0")
    for name, value in (("pulsation_sd", sd), ("pulsation_rate_sd", rate)):
        batch.reject(~(np.isfinite(value) & (value >= 0)), f"{name} must be finite and 0 or more")
    batch.reject((sd > 0) != (rate > 0), "pulsation_sd and pulsation_rate_sd must come together")
    n = np.bincount(batch.index, minlength=batch.size)
    batch.fail(n == 0, TOO_FEW, "strength must hold at least one limit state")

    strengths, stresses, sd, rate = np.where(
        batch.ok[batch.index], [strengths, stresses, sd, rate], 1
    )
    static = scatter.failure_probability(strengths / stresses)
    log_survival = batch.sum(_log_survival(static))
    # In units of the mean stress, as the safety factor is.
    columns = np.broadcast_arrays(
        strengths / stresses,
        scatter.strength_cv,
        scatter.stress_cv,
        scatter._pairing,
        sd / stresses,
    )
    rows = np.flatnonzero((sd > 0) & batch.ok[batch.index] & (static < 1))
    rows = rows[np.argsort(batch.index[rows], kind="stable")]
    dips = Dips.of(
        Segments.of(batch.index[rows], batch.size),
        crossing_rate(0, sd=sd[rows], rate_sd=rate[rows]),
        *(column[rows] for column in columns),
    )
    return Element(
        **batch.outcome(),
        n=batch.out(n),
        static_failure_probability=batch.estimate(0.0 - np.expm1(log_survival)),
        crossing_rate=batch.estimate(dips.first_hazard()),
        _dips=dips,
        _position=batch.out(np.arange(batch.size)),
    )
