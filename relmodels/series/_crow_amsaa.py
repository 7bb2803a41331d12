"""The power law by maximum likelihood: of one unit from new, or of a fleet at any ages."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._batch import NO_MAXIMUM, TOO_FEW, Batch, Floats, PerSeries, check_level
from relmodels._labels import aligns_rows, aligns_series
from relmodels._result import Interval
from relmodels._runs import Runs
from relmodels._segments import Segments, order_within
from relmodels.lifetime import _pivots
from relmodels.lifetime._families import WeibullFamily
from relmodels.lifetime._fits import WeibullFit
from relmodels.lifetime._intervals import as_interval
from relmodels.lifetime._solvers.profile import Estimate, solve_weibull
from relmodels.series._fleet import Fleets, read_fleets
from relmodels.series._history import History, read_history
from relmodels.series._power_law import PowerLawFit
from relmodels.series._process import process_fields


class _ProcessFamily(WeibullFamily):
    # Given the number of failures, the shape's own ratio is gamma distributed.
    pivot_power = 1.0


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _FirstFailure(WeibullFit):
    """The time to a new unit's first failure, with the doubt of the process that it comes from."""

    # The share of the units whose observation ended at a failure.
    _stopped: PerSeries
    _family = _ProcessFamily()

    def _failures(self) -> tuple[Floats, Floats]:
        return super()._failures()[0], np.asarray(self._stopped)

    def _level_errors(self, level: float) -> Floats:
        return np.log(_pivots.count_bounds(*self._failures(), level))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CrowAmsaaFit(PowerLawFit):
    failure_terminated: bool

    model = "crow_amsaa"

    @property
    def unbiased_shape(self) -> PerSeries:
        return self.shape * (self.n - 1 - self.failure_terminated) / np.maximum(self.n, 1)

    @property
    def _doubt(self) -> dict[str, Any]:
        """Gives the private fields of `_FirstFailure`.

        The level is that of the end of observation.
        """
        n = np.where(self.ok, self.n, np.nan)
        information = {"_shape_information": n, "_level_information": n}
        stopped = float(self.failure_terminated)
        return information | {"_level": np.log(n), "_pivot": 0 * n, "_stopped": stopped}

    @property
    def _fitted_life(self) -> WeibullFit:
        shared = ("series", "status", "reason", "n", "log_likelihood", "shape", "scale")
        given = {name: getattr(self, name) for name in shared}
        return _FirstFailure(**given, **self._doubt, n_failures=self.n)

    def _errors(self, level: float) -> tuple[Floats, Floats]:
        """Gives bounds on true shape / estimate (exact), and on ln(true N(end) / n)."""
        # The quantiles depend on the count alone, which many series share.
        n, place = np.unique(np.where(self.ok, self.n, np.nan), return_inverse=True)
        place = place.reshape(np.shape(self.n))
        ratios = special.gammaincinv(n - self.failure_terminated, _pivots.tails(level, n)) / n
        share = np.asarray(float(self.failure_terminated))
        return ratios[:, place], np.log(_pivots.count_bounds(n, share, level))[:, place]

    @np.errstate(all="ignore")
    def _interval(self, parameter: str, level: float) -> Interval:
        ratios, levels = self._errors(level)
        if parameter == "shape":
            return as_interval(self.shape * ratios)
        bounds = _pivots.scale_bounds(np.log(self.n), ratios, levels)
        return as_interval(self.scale * np.exp(bounds / self.shape))

    @aligns_series
    @np.errstate(all="ignore")
    def expected_failures_interval(
        self, within: ArrayLike, running: ArrayLike | None = None, level: float = 0.9
    ) -> Interval:
        """Gives a confidence interval of `expected_failures`: of the mean, not of the count."""
        check_level(level)
        return as_interval(self._fitted_life._hazard_bounds(within, self._age(running), level))

    def failure_probability_interval(
        self, within: ArrayLike, running: ArrayLike | None = None, level: float = 0.9
    ) -> Interval:
        return self._fitted_life.failure_probability_interval(within, self._age(running), level)

    def mean_residual_life_interval(
        self, running: ArrayLike | None = None, level: float = 0.9
    ) -> Interval:
        """Gives a confidence interval of the expected hours to the next failure."""
        return self._fitted_life.mean_residual_life_interval(self._age(running), level)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FleetCrowAmsaaFit(CrowAmsaaFit):
    """One power law for `n_units` units. Its verbs are those of one unit.

    `end` is the greatest age observed. `unbiased_shape` is exact only if all units ran from new
    to that age.
    """

    n_units: PerSeries
    _level: PerSeries
    _pivot: PerSeries
    _shape_information: PerSeries
    _stopped: PerSeries
    # At each failure: the failures so far of a mean unit.
    _counted: Floats

    _point_fields = ("hours", "_counted")

    @property
    def _doubt(self) -> dict[str, Any]:
        own = ("_level", "_pivot", "_shape_information", "_stopped")
        return super()._doubt | {name: getattr(self, name) for name in own}

    def _interval(self, parameter: str, level: float) -> Interval:
        return self._fitted_life._interval(parameter, level)

    def _observed(self) -> Floats:
        return self._counted

    def _columns(self) -> dict[str, PerSeries]:
        return {"n_units": self.n_units} | super()._columns()


@aligns_rows
@np.errstate(all="ignore")
def fit_crow_amsaa(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    end: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    unit: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> CrowAmsaaFit:
    """Fits β = n / Σ ln(end / t) and λ = n / end^β, by maximum likelihood.

    hours   the cumulative hours at each failure.
    failed  false for a row that only marks the end of observation, as of a unit with no failure.
    end     the hours at which observation ended: one number, or one for each row. Without it,
            observation ended at the last row.
    entry   the hours at which observation began, for a unit that was not new then.
    unit    a label for each row. The units of a series then share one shape and one scale.
    """
    if not (failed is None and entry is None and unit is None):
        return _fit_fleets(*read_fleets(hours, failed, unit, entry, end, by), end is None)
    batch, history = read_history(hours, end, by, least=1)
    n, total = history.n, history.log_ratio_sum()
    batch.fail(n < 2, TOO_FEW, "hours must hold at least 2 failure times")
    batch.fail(total <= 0, NO_MAXIMUM, "no maximum exists: all hours lie at the end of observation")
    shape = n / total
    log_scale = np.log(history.end) - np.log(n) / shape
    log_likelihood = n * (np.log(n * shape / history.end) - 2) + total
    return CrowAmsaaFit(
        **process_fields(batch, history, shape, log_scale, log_likelihood),
        failure_terminated=history.failure_terminated,
    )


def _fit_fleets(batch: Batch, fleets: Fleets, open_ended: bool) -> FleetCrowAmsaaFit:
    """The likelihood is a Weibull's: of failures of no length, and a censored run for each unit."""
    units, owner, hours = fleets.units, fleets.fleet[fleets.failed], fleets.hours[fleets.failed]
    order = order_within(owner, hours)
    failures = Segments.of(owner[order], batch.size)
    stopped = open_ended & fleets.failed[fleets.rows.ends - 1]
    history = History(failures, hours[order], units.max(fleets.end), bool(stopped.all()))
    batch.fail(history.n < 2, TOO_FEW, "hours must hold at least 2 failure times")
    reason = "hours holds no time under observation"
    batch.fail(~units.any(fleets.end > fleets.entry), TOO_FEW, reason)

    times, rows = (
        history.off_zero(),
        np.argsort(np.append(failures.index, units.index), kind="stable"),
    )
    runs = Runs(
        Segments(failures.lengths + units.lengths),
        hours=np.append(times, fleets.end)[rows],
        failed=rows < len(times),
        entry=np.append(times, fleets.entry)[rows],
    )
    table = np.full((len(Estimate._fields), batch.size), np.nan)
    if batch.ok.any():
        table[:, batch.ok] = solve_weibull(runs.take(np.flatnonzero(batch.ok)))
    estimate = Estimate(*table)
    batch.fail(
        (estimate.unbounded == 1) | (estimate.converged != 1) | ~(np.abs(estimate.log_scale) < 700),
        NO_MAXIMUM,
        "no maximum exists: hours crowds at the start or at the end of observation",
    )
    # Before the first entry nothing was counted, so the count starts from the model's.
    unseen = np.exp(estimate.shape * (np.log(units.min(fleets.entry)) - estimate.log_scale))
    counted = failures.spread(unseen) + failures.cumsum(1 / _observed_at(fleets, history))
    return FleetCrowAmsaaFit(
        **process_fields(
            batch, history, estimate.shape, estimate.log_scale, estimate.log_likelihood
        ),
        failure_terminated=history.failure_terminated,
        n_units=batch.out(units.lengths),
        _level=batch.estimate(estimate.level),
        _pivot=batch.estimate(estimate.pivot),
        _shape_information=batch.estimate(estimate.shape_information),
        _stopped=batch.estimate(units.sum(stopped) / units.lengths),
        _counted=counted[failures.spread(batch.ok)],
    )


def _observed_at(fleets: Fleets, history: History) -> Floats:
    """Gives the number of units under observation at each failure."""
    owner, count = fleets.units.index, len(fleets.entry)
    # A stable sort keeps entries before the failures of the same age, and ends after them.
    ages = np.concatenate([fleets.entry, history.hours, fleets.end])
    order = np.lexsort((ages, np.concatenate([owner, history.segments.index, owner])))
    change = np.repeat([1.0, 0.0, -1.0], [count, len(history.hours), count])[order]
    return change.cumsum()[change == 0]
