"""The three-parameter Weibull by maximum likelihood.

For a given location the rest is a plain Weibull, so only the location is searched, as the
logarithm of its distance from the first failure. The likelihood is infinite as that distance goes
to 0, with a shape below 1. The fit is the highest peak short of that.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._batch import NO_MAXIMUM, TOO_FEW, Floats, PerSeries
from relmodels._labels import aligns_rows
from relmodels._newton import golden_section
from relmodels._result import Fit, Interval
from relmodels._runs import Runs, read_runs
from relmodels._selection import Selectable
from relmodels.lifetime._fits import WeibullFit
from relmodels.lifetime._intervals import Intervals
from relmodels.lifetime._solvers.profile import solve_weibull
from relmodels.lifetime._weibull.located import (
    ThreeParameterWeibull,
    UncheckedThreeParameterWeibull,
)

_GRID, _REFINEMENTS = 48, 24
_PRIVATE = ("_level", "_pivot", "_shape_information", "_level_information")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ThreeParameterWeibullFit(Fit, Selectable, Intervals, ThreeParameterWeibull):
    """Its intervals span the locations that the marginal likelihood allows."""

    n_failures: PerSeries
    _first_failure: PerSeries
    # Each location tried, from the first failure back to 0: ln(distance), the log-likelihood,
    # ln(shape), ln(scale), and the private fields of the plain Weibull fit there.
    _profile: Floats

    model = "three_parameter_weibull"
    parameter_names = ("shape", "scale", "location")

    def __post_init__(self) -> None:
        """Unlike given parameters, a batch's estimates may be NaN."""

    def _interval(self, parameter: str, level: float) -> Interval:
        return self._ask(lambda life: getattr(life, parameter), level)

    def _columns(self) -> dict[str, PerSeries]:
        return {"n": self.n, "n_failures": self.n_failures} | super()._columns()

    def _edge(self, level: float) -> Iterator[ThreeParameterWeibull]:
        limit = special.stdtrit(np.maximum(self.n_failures - 3, 1), (1 + level) / 2)[..., None]
        height = _marginal_log_likelihood(self._profile)
        fall = np.fmax.reduce(height, -1, keepdims=True) - height
        # The share of the allowed fall that each location has used up, in standard errors.
        used = np.sqrt(2 * np.maximum(fall, 0)) / limit
        places = np.arange(used.shape[-1])
        inside = np.where(used < 1, places, np.nan)
        first, last = np.fmin.reduce(inside, -1), np.fmax.reduce(inside, -1)
        ends = []
        for end, beyond in ((first, first - 1), (last, last + 1)):
            here, there = _between(used, end), _between(used, beyond)
            ends.append(end + (beyond - end) * np.where(there > 1, (1 - here) / (there - here), 0))
        x = self._profile[..., 0, :]
        low, high = (_between(x, end) for end in ends)
        wanted = [low + (high - low) * (1 - np.cos(turn)) / 2 for turn in np.linspace(0, np.pi, 17)]
        for distance in (*wanted, np.log(self._first_failure - self.location)):
            before = (x <= np.expand_dims(distance, -1)).sum(axis=-1) - 1.0
            left, right = _between(x, before), _between(x, before + 1)
            place = before + np.where(right > left, (distance - left) / (right - left), 0)
            _, value, log_shape, log_scale, *rest = (
                _between(row, place) for row in np.moveaxis(self._profile, -2, 0)
            )
            plain = WeibullFit(
                **{name: getattr(self, name) for name in ("series", "status", "reason", "n")},
                **dict(zip(_PRIVATE, rest, strict=True)),
                n_failures=self.n_failures,
                log_likelihood=value,
                shape=np.exp(log_shape),
                scale=np.exp(log_scale),
            )
            reach = np.sqrt(np.maximum(1 - _between(used, place) ** 2, 0))
            location = np.maximum(self._first_failure - np.exp(distance) * (1 + 1e-14), 0)
            for shape, log_scale in plain._ellipse(level, 16, reach):
                yield UncheckedThreeParameterWeibull(
                    shape=shape, scale=np.exp(log_scale), location=location
                )


def _marginal_log_likelihood(profile: Floats) -> Floats:
    """Gives that of ln(distance), with shape and scale integrated out by Laplace's method.

    The profile likelihood favours locations near the first failure, where it ends in a pole, and so
    puts early quantiles too late. The measure here is flat in the location, ln(scale) and
    1 / shape, as is usual for extreme values. The fit's axes are ln(shape) and the level, which is
    shape * ln(scale), and each of them brings a factor 1 / shape.
    """
    log_distance, value, log_shape, *_, of_shape, of_level = np.moveaxis(profile, -2, 0)
    height = value + log_distance - 2 * log_shape - np.log(of_shape * of_level) / 2
    return np.where(np.isfinite(height) | np.isnan(value), height, -1e300)


def _between(table: Floats, place: Floats) -> Floats:
    """Gives each series' row of `table`, read at a fractional place."""
    place = np.clip(np.nan_to_num(place), 0, table.shape[-1] - 1)[..., None]
    low, high = (
        np.take_along_axis(table, f(place).astype(np.intp), -1) for f in (np.floor, np.ceil)
    )
    return (low + (high - low) * (place % 1))[..., 0]


@aligns_rows
@np.errstate(all="ignore")
def fit_three_parameter_weibull(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> ThreeParameterWeibullFit:
    """Fit shape, scale and a location between 0 and the first failure.

    The arguments are those of `fit_weibull`. A series needs five failures.
    """
    batch, runs = read_runs(hours, failed, by, entry, counts)
    first = runs.segments.min(np.where(runs.failed, runs.hours, np.inf))
    spread = runs.segments.max(runs.hours) - first
    batch.fail(runs.n_failures < 5, TOO_FEW, "hours must hold five failures, for three parameters")
    reason = "hours holds a failure at zero hours, so the location is 0. Use fit_weibull"
    batch.fail(first == 0, NO_MAXIMUM, reason)
    batch.fail(spread == 0, NO_MAXIMUM, "no maximum exists: no run outlasts the earliest failure")
    chosen = np.flatnonzero(batch.ok)
    best, profile = (
        np.full((8, batch.size), np.nan),
        np.full((batch.size, 8, _GRID + _REFINEMENTS), np.nan),
    )
    if len(chosen):
        nearest = np.log(1e-4 * np.minimum(first, spread)[chosen])
        grid = np.linspace(nearest, np.log(first[chosen]), _GRID)
        best[:, chosen], profile[chosen] = _search(_fitter(runs.take(chosen), first[chosen]), grid)
    batch.fail(
        np.isnan(best[1]),
        NO_MAXIMUM,
        "no maximum exists: the likelihood keeps rising as the location nears the first failure. "
        "Use fit_weibull",
    )
    profile[~batch.ok] = np.nan
    return ThreeParameterWeibullFit(
        **batch.outcome(),
        **runs.tally(batch),
        log_likelihood=batch.estimate(best[1]),
        shape=batch.estimate(np.exp(best[2])),
        scale=batch.estimate(np.exp(best[3])),
        location=batch.estimate(np.maximum(first - np.exp(best[0]) * (1 + 1e-14), 0)),
        _first_failure=batch.estimate(first),
        _profile=profile[0] if batch.labels is None else profile,
    )


def _fitter(runs: Runs, first: Floats) -> Callable[[Floats], Floats]:
    """Gives the function from ln(distance) to the column of the profile there."""

    def attempt(log_distance: Floats) -> Floats:
        def beyond(ages: Floats) -> Floats:
            return np.maximum(ages - spread(first) + spread(np.exp(log_distance)), 0)

        spread = runs.segments.spread
        entry = None if runs.entry is None else beyond(runs.entry)
        fit = solve_weibull(replace(runs, hours=beyond(runs.hours), entry=entry))
        value = np.where(fit.converged & ~fit.unbounded, fit.log_likelihood, -1e300)
        private = (getattr(fit, name[1:]) for name in _PRIVATE)
        return np.array([log_distance, value, np.log(fit.shape), fit.log_scale, *private])

    return attempt


def _search(attempt: Callable[[Floats], Floats], grid: Floats) -> tuple[Floats, Floats]:
    """Gives each series' best column, which is NaN without a peak, and all its columns in order."""
    tries, series = [attempt(row) for row in grid], np.arange(grid.shape[1])
    value = np.array([each[1] for each in tries])
    rises = np.diff(value, axis=0, prepend=np.inf, append=-np.inf) > 0
    peaks = rises[:-1] & ~rises[1:]
    peak = np.where(peaks, value, -np.inf).argmax(axis=0)
    low, high = (grid[np.clip(peak + side, 0, _GRID - 1), series] for side in (-1, 1))
    best = golden_section(
        attempt, np.array(tries)[peak, :, series].T, low, high, tries, _REFINEMENTS
    )
    table = np.transpose(tries, (2, 1, 0))
    in_order = np.take_along_axis(table, table[:, :1].argsort(axis=2), axis=2)
    return np.where(peaks.any(axis=0), best, np.nan), in_order
