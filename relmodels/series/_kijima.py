"""Imperfect repair (Kijima): after a repair the unit behaves as a Weibull of some virtual age.

For a given q, each run is a Weibull run that entered late, at its virtual age. So the shape and
the scale come from the Weibull solver, and only q is searched.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._batch import NO_MAXIMUM, TOO_FEW, Bools, Floats, Ints, PerSeries
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows, aligns_series
from relmodels._newton import golden_section
from relmodels._result import Interval
from relmodels._runs import Runs
from relmodels._segments import Segments
from relmodels.lifetime._distributions import UncheckedWeibull, Weibull
from relmodels.lifetime._intervals import as_interval
from relmodels.lifetime._solvers.profile import solve_weibull
from relmodels.series._history import History, read_history
from relmodels.series._process import ProcessFit, process_fields

# The likelihood can have two peaks in q, and changes fastest near 0 and 1.
_GRID = np.array([0, 0.01, 0.1, 0.5, 2, 5, 10, 20, 30, 40, *range(50, 100, 5), 98, 100]) / 100
_REFINEMENTS = 18


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class KijimaFit(ProcessFit):
    """`q` runs from 0 (repair makes the unit as good as new) to 1 (as bad as old).

    `virtual_age` is the unit's at the end of observation, and forecasts start from there.
    """

    q: PerSeries
    virtual_age: PerSeries
    # Each q tried, in order: q, the log-likelihood, then ln(shape) and ln(scale) as estimates,
    # as centres of intervals, and as standard errors.
    _profile: Floats

    kind: ClassVar[int]
    parameter_names = ("shape", "scale", "q")

    @property
    def lifetime(self) -> Weibull:
        """Gives the time to a new unit's first failure."""
        return UncheckedWeibull(shape=self.shape, scale=self.scale)

    @aligns_series
    def failure_probability(self, within: ArrayLike) -> PerSeries:
        return self.lifetime.failure_probability(within, np.nan_to_num(self.virtual_age))

    def mean_residual_life(self) -> PerSeries:
        return self.lifetime.mean_residual_life(np.nan_to_num(self.virtual_age))

    def median_residual_life(self) -> PerSeries:
        return self.lifetime.median_residual_life(np.nan_to_num(self.virtual_age))

    @np.errstate(all="ignore")
    def _interval(self, parameter: str, level: float) -> Interval:
        """Gives q's interval by profile likelihood, with Student's t for a small sample."""
        limit = np.asarray(special.stdtrit(self.n - 3, (1 + level) / 2))[..., None]
        q, value, _, _, *others = np.moveaxis(self._profile, -2, 0)
        root = np.sqrt(2 * (value.max(axis=-1, keepdims=True) - value))
        # Between two tries the root of the deviance is nearly straight.
        crossing = np.nan_to_num((limit - root[..., :-1]) / np.diff(root)).clip(0, 1)
        ends = []
        for share in (0, 1, crossing, crossing / 2, (1 + crossing) / 2):
            room = limit**2 - (root[..., :-1] + share * np.diff(root)) ** 2 + 1e-9
            pair = {"q": (q, 0 * q), "shape": others[::2], "scale": others[1::2]}[parameter]
            centre, error = (values[..., :-1] + share * np.diff(values) for values in pair)
            ends += [centre - error * np.sqrt(room), centre + error * np.sqrt(room)]
        bounds = np.array([f.reduce(np.concatenate(ends, -1), -1) for f in (np.fmin, np.fmax)])
        return as_interval(bounds if parameter == "q" else np.exp(bounds))

    def _columns(self) -> dict[str, PerSeries]:
        return super()._columns() | {"virtual_age": self.virtual_age}

    def _expected_so_far(self, hours: Floats) -> Floats:
        starts = np.append(0, self.hours)
        gaps = np.diff(starts, append=self.end)
        ages = _virtual_ages(Segments(np.array([len(gaps)])), gaps, np.array([self.q]), self.kind)
        hazard = self.lifetime.cumulative_hazard
        before = np.append(0, np.cumsum(hazard(ages + gaps) - hazard(ages)))
        run = np.searchsorted(starts, hours, side="right") - 1
        return before[run] + hazard(ages[run] + (hours - starts[run])) - hazard(ages[run])


class KijimaOneFit(KijimaFit):
    model, kind = "kijima_1", 1


class KijimaTwoFit(KijimaFit):
    model, kind = "kijima_2", 2


@aligns_rows
@np.errstate(all="ignore")
def fit_kijima(
    hours: ArrayLike, *, kind: int = 1, end: ArrayLike | None = None, by: ArrayLike | None = None
) -> KijimaFit:
    """Fit shape, scale and q by maximum likelihood. A series needs five failures.

    After a run of x hours the virtual age v becomes v + q x (`kind=1`) or q (v + x) (`kind=2`).
    The other arguments are those of `fit_crow_amsaa`.
    """
    if kind not in (1, 2):
        raise ArgumentError(f"kind must be 1 or 2, but is {kind!r}")
    batch, history = read_history(hours, end, by, least=1)
    batch.fail(history.n < 5, TOO_FEW, "hours must hold at least 5 failure times")
    chosen = np.flatnonzero(batch.ok)
    segments, gaps, failed = _runs(history, chosen)

    def attempt(q: Floats) -> Floats:
        ages = _virtual_ages(segments, gaps, q, kind)
        fit = solve_weibull(Runs(segments, ages + gaps, failed, ages))
        value = np.where(fit.unbounded, np.inf, np.where(fit.converged, fit.log_likelihood, -1e300))
        lever, variance = (fit.pivot + fit.level) / fit.shape, 1 / fit.shape_information
        scale_variance = 1 / (fit.level_information * fit.shape**2) + lever**2 * variance
        # ln(shape) comes out too high by about 1.1 / n in a plain Weibull sample. Fitting q as
        # well doubles that, in simulation. Intervals are centred without this bias.
        bias = 2.2 / fit.level_information
        centres = np.log(fit.shape) - bias, fit.log_scale - lever * bias
        errors = np.sqrt([variance, scale_variance])
        return np.array([q, value, np.log(fit.shape), fit.log_scale, *centres, *errors])

    tries = [attempt(np.full(len(chosen), q)) for q in _GRID]
    peak = np.argmax([each[1] for each in tries], axis=0)
    low, high = _GRID[np.maximum(peak - 1, 0)], _GRID[np.minimum(peak + 1, len(_GRID) - 1)]
    best = np.array(tries)[peak, :, np.arange(len(chosen))].T
    best = golden_section(attempt, best, low, high, tries, _REFINEMENTS)

    profile = np.full((batch.size, len(best), len(tries)), np.nan)
    table = np.transpose(tries, (2, 1, 0))
    profile[chosen] = np.take_along_axis(table, table[:, :1].argsort(axis=2), axis=2)
    each = np.full((5, batch.size), np.nan)
    each[:4, chosen] = best[:4]
    each[4, chosen] = (_virtual_ages(segments, gaps, best[0], kind) + gaps)[segments.ends - 1]
    q, value, log_shape, log_scale, age = each
    batch.fail(
        ~((np.abs(value) < 1e300) & (log_shape < np.log(1e3))),
        NO_MAXIMUM,
        "no maximum exists: hours is so regular that the likelihood keeps rising with the shape",
    )
    profile[~batch.ok] = np.nan
    return (KijimaOneFit if kind == 1 else KijimaTwoFit)(
        **process_fields(batch, history, np.exp(log_shape), log_scale, value),
        q=batch.estimate(q),
        virtual_age=batch.estimate(age),
        _profile=profile[0] if batch.labels is None else profile,
    )


def _runs(history: History, chosen: Ints) -> tuple[Segments, Floats, Bools]:
    """Gives the hours between failures, and after the last one (which may be 0)."""
    failures, rows = history.segments.take(chosen)
    segments = Segments(failures.lengths + 1)
    times = np.insert(history.hours[rows], failures.ends, history.end[chosen])
    failed = np.insert(np.ones(len(rows), dtype=bool), failures.ends, False)
    gaps = times - segments.previous(times, 0)
    # A run of zero hours would make the likelihood infinite at q = 0.
    shortest = segments.min(np.where(gaps > 0, gaps, np.inf))
    return segments, np.where(failed & (gaps == 0), segments.spread(shortest / 2), gaps), failed


def _virtual_ages(segments: Segments, gaps: Floats, q: Floats, kind: int) -> Floats:
    """Gives the age at each run's start: v = decay v + q x, by doubling rather than run by run."""
    decay = segments.spread(q if kind == 2 else np.ones_like(q))
    ages = segments.previous(gaps, 0) * segments.spread(q)
    decay[segments.starts] = 0
    reach = 1
    while reach < segments.lengths.max(initial=0):
        ages[reach:] += decay[reach:] * ages[:-reach]
        decay[reach:] = decay[reach:] * decay[:-reach]
        reach *= 2
    return ages
