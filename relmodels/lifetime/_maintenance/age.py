"""The age at which to renew a unit before it fails, at the least cost per hour."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import aligned, choice, fraction, non_negative, positive, single
from relmodels._batch import Batch, Floats, Ints, PerSeries, check_level
from relmodels._errors import ArgumentError, FitError
from relmodels._labels import aligns_series, labels_of
from relmodels._result import Interval, Result
from relmodels._selection import Selectable
from relmodels.lifetime._distributions import Distribution
from relmodels.lifetime._families import Family
from relmodels.lifetime._fits import LifetimeFit
from relmodels.lifetime._intervals import as_interval, extremes
from relmodels.lifetime._maintenance.costs import Policy
from relmodels.scoring._discoveries import q_values

# With any rising Weibull hazard, some age saves a trifle. Maintenance begins to pay at this share.
_SAVING_THAT_PAYS = 0.05
_HOURS_A_YEAR = 8760
_ADVICE = np.array(
    [
        "",
        "maintain at this age",
        "run to failure: a failure costs no more than maintenance",
        "run to failure: the hazard does not rise",
        "run to failure: the evidence of ageing could be chance",
        "run to failure: the best age may cost more than it saves",
        "run to failure: the hazard does not rise enough to repay maintenance",
    ],
    dtype=object,
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MaintenanceAge(Selectable):
    """`age` is infinite where no age is advised, and `advice` says why. Cost rates are per hour.

    `q_value` is the evidence of ageing, adjusted for the number of series tested. It is NaN for
    given parameters, which are taken as true.
    """

    age: PerSeries
    cost_rate: PerSeries
    run_to_failure_cost_rate: PerSeries
    advice: PerSeries
    q_value: PerSeries
    _ageing: PerSeries
    _family: Family
    _minimal: bool
    # The arrays of a `Policy`, in the last axis.
    _inputs: Floats
    # The fit whose doubt the saving inherits, and each series' position in it.
    _fit: LifetimeFit | None
    _position: PerSeries

    @property
    def worthwhile(self) -> PerSeries:
        return self.age < np.inf

    @property
    @np.errstate(invalid="ignore")
    def saving(self) -> PerSeries:
        """Gives the share of the cost of running to failure that is saved."""
        saved = 1 - np.divide(self.cost_rate, self.run_to_failure_cost_rate)
        return self._batch().estimate(np.atleast_1d(np.where(self.worthwhile, saved, 0)))

    @np.errstate(all="ignore")
    def saving_interval(self, level: float = 0.9) -> Interval:
        """Gives a confidence interval of what maintenance at `age` truly saves."""
        check_level(level)
        bounds = np.array([self.saving, self.saving]).reshape(2, -1)
        if self._fit is not None and len(advised := np.flatnonzero(self.worthwhile)):
            ages, places = (np.atleast_1d(x)[advised] for x in (self.age, self._position))
            bounds[:, advised] = _savings(
                self._policy.take(advised), self._fit, places, ages, level
            )
        return as_interval(bounds.reshape(2, *np.shape(self.age)))

    @property
    @np.errstate(all="ignore")
    def break_even_ratio(self) -> PerSeries:
        """Gives the failure cost, in preventive costs, from which the best age saves 5% or more.

        It does not depend on the costs given. It is infinite where the hazard is not shown to rise.
        """
        ratios, ageing = np.full(np.size(self.age), np.inf), np.flatnonzero(self._ageing)
        ratios[ageing] = self._policy.take(ageing).ratio_to_save(_SAVING_THAT_PAYS)
        return self._batch().estimate(ratios)

    @property
    def _policy(self) -> Policy:
        return Policy(self._family, self._minimal, *np.atleast_2d(self._inputs).T)

    def _columns(self) -> dict[str, PerSeries]:
        names = ("age", "cost_rate", "run_to_failure_cost_rate", "saving")
        bounds = zip(("saving_lower", "saving_upper"), self.saving_interval(), strict=True)
        columns = {name: getattr(self, name) for name in names} | dict(bounds)
        return columns | {n: getattr(self, n) for n in ("break_even_ratio", "q_value", "advice")}

    @np.errstate(all="ignore")
    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws cost per hour against the age of maintenance."""
        self._require_one()
        if not self.ok:
            raise FitError(f"there is no cost to plot: {self.reason}")
        ax, policy, limit = _display.axes(ax), self._policy, self.run_to_failure_cost_rate
        longest = np.exp(policy.log_scale + self._family.inverse(np.array(4.0), policy.shape))[0]
        ages = np.linspace(0, max(longest, 1.2 * self.age if self.worthwhile else 0), 401)[1:]
        rates = policy.cost_rate(np.log(ages) - policy.log_scale)
        ax.plot(ages, rates, color=_display.COLOURS[0], label="Maintain at this age")
        if limit < np.inf:
            ax.axhline(limit, color=_display.COLOURS[1], linestyle="--", label="Run to failure")
        if self.worthwhile:
            label = f"Least cost, at {_display.rounded(self.age)} h"
            ax.plot(self.age, self.cost_rate, "ko", label=label)
        top = 2 * rates.min() if self._minimal else 2 * limit
        ax.set(xlabel="Age (hours)", ylabel="Cost per hour", xlim=(0, None), ylim=(0, top))
        ax.legend()
        return ax


@aligns_series
@np.errstate(all="ignore")
def optimal_maintenance_age(
    life: Distribution | Result,
    *,
    preventive_cost: ArrayLike,
    failure_cost: ArrayLike,
    repair: str = "renewal",
    discount_per_year: ArrayLike = 0,
    false_discovery_rate: float = 0.05,
) -> MaintenanceAge:
    """Gives the age of the least cost per hour. Maintenance makes the unit as good as new.

    life                  a distribution or a fit. For minimal repair, a Crow-AMSAA fit too.
    repair                a repair's effect: "renewal", or "minimal", which leaves the age alone.
    discount_per_year     as in 0.05, for each 8,760 hours on the clock of `life`.
    false_discovery_rate  a fit gets an age only if its `q_value` is at most this, and the 90%
                          interval of its saving lies above 0. With 1, the fit is taken as true.

    Each cost is one number, or one for each series.
    """
    minimal = choice("repair", repair, ("renewal", "minimal")) == "minimal"
    allowed = single(fraction, "false_discovery_rate", false_discovery_rate)
    batch, fit, policy = _read(life, minimal, preventive_cost, failure_cost, discount_per_year)
    grid, q = policy.grid, np.full(batch.size, np.nan)
    rises = (np.diff(policy.family.log_hazard(grid, policy.shape) - grid, axis=0) > 1e-9).any(
        axis=0
    )
    # One fit may be set against several costs. It is still one test.
    position = np.arange(batch.size) * (fit is not None and fit.series is not None)
    if fit is not None:
        q = np.array(fit.ageing_p_value, ndmin=1)
        q[~np.isnan(q)] = q_values(q[~np.isnan(q)]) if batch.ok.any() else []
        q = q[position]
    ageing = batch.ok & rises & ~(q > allowed)
    best, chosen = np.full(batch.size, np.nan), np.flatnonzero(ageing)
    best[chosen] = policy.take(chosen).best_age()
    age, rate = np.exp(policy.log_scale + best), policy.cost_rate(best)
    limit = policy.failure * policy.failures_per_hour()
    pays = (rate < limit) & (policy.excess > 0)
    doubtful = np.zeros(batch.size, dtype=bool)
    if fit is not None and allowed < 1 and len(chosen := np.flatnonzero(pays)):
        least = _savings(policy.take(chosen), fit, position[chosen], age[chosen], 0.9)[0]
        doubtful[chosen] = ~(least > 0)
    pays &= ~doubtful
    advice = np.select(
        [~batch.ok, pays, policy.excess <= 0, ~rises, ~ageing, doubtful], range(6), 6
    )
    table = np.array(
        [policy.shape, policy.log_scale, policy.preventive, policy.failure, policy.discount]
    )
    return MaintenanceAge(
        **batch.outcome(),
        age=batch.estimate(np.where(pays, age, np.inf)),
        cost_rate=batch.estimate(np.where(pays, rate, limit)),
        run_to_failure_cost_rate=batch.estimate(limit),
        advice=batch.out(_ADVICE[advice]),
        q_value=batch.estimate(q),
        _ageing=batch.out(ageing),
        _family=policy.family,
        _minimal=minimal,
        _inputs=table[:, 0] if batch.labels is None else table.T,
        _fit=fit,
        _position=batch.out(position),
    )


def _read(
    life: Any, minimal: bool, preventive: ArrayLike, failure: ArrayLike, discount: ArrayLike
) -> tuple[Batch, LifetimeFit | None, Policy]:
    if hasattr(life, "_fitted_life"):
        if not minimal:
            raise ArgumentError('repair must be "minimal" for a Crow-AMSAA fit, which assumes it')
        life = life._fitted_life
    if not isinstance(life, Distribution):
        raise ArgumentError("life must be an exponential, Weibull, lognormal or gamma, or its fit")
    inputs = list(life._standard())
    for name, cost in (("preventive_cost", preventive), ("failure_cost", failure)):
        inputs.append(aligned(name, cost, *inputs, check=positive))
    yearly = aligned("discount_per_year", discount, *inputs, check=non_negative)
    if (yearly >= 1).any():
        raise ArgumentError("discount_per_year must be a fraction below 1, as 0.05 is for 5%")
    inputs.append(np.log1p(yearly) / _HOURS_A_YEAR)
    size, fit = np.broadcast(*inputs).shape, life if isinstance(life, LifetimeFit) else None
    if fit is not None and (fit.series is not None or not size):
        batch = fit._batch()
    else:
        batch = Batch(np.arange(size[0]) if size else None, size[0] if size else 0)
        if (labels := labels_of(life)) is not None and len(labels) == batch.size:
            batch.labels = labels
        if fit is not None:
            batch.fail(np.full(batch.size, not fit.ok), fit.status, fit.reason)
    if size not in ((), (batch.size,)):
        raise ArgumentError("preventive_cost and failure_cost must hold one value for each series")
    return (
        batch,
        fit,
        Policy(life._family, minimal, *(np.broadcast_to(x, batch.size) for x in inputs)),
    )


def _savings(policy: Policy, fit: LifetimeFit, places: Ints, ages: Floats, level: float) -> Floats:
    """Gives the least and the most that these ages save, over these series' confidence region."""

    def saving(life: Distribution) -> Floats:
        shape, log_scale = (np.broadcast_to(values, len(ages)) for values in life._standard())
        truth = replace(policy, shape=shape, log_scale=log_scale)
        return 1 - truth.cost_rate(np.log(ages) - log_scale) / (
            truth.failure * truth.failures_per_hour()
        )

    own = fit if fit.series is None else fit.take(places)
    # With a known shape the edge is two points, and the saving peaks between them.
    return extremes([own, *own._edge(level)], saving)
