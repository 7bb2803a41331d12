"""The fitters of the parametric forms. Rows are stages in order; 0 trials is an untested one."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from relmodels._arguments import choice, positive, single
from relmodels._batch import NO_MAXIMUM, NOT_CONVERGED, Floats
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels.growth import _curves, _forms
from relmodels.growth._objective import BINOMIAL, POISSON, SQUARES, Objective
from relmodels.growth._solver import minimise
from relmodels.growth._stages import Stages, read_hours, read_trials, require_failures

F = TypeVar("F", bound=_curves.CurveFit)
_METHODS = ("mle", "least_squares")


@aligns_rows
def fit_two_parameter(
    trials: ArrayLike, successes: ArrayLike, *, required: ArrayLike, by: ArrayLike | None = None
) -> _curves.TwoParameterFit:
    """Fits P_i = P_{i−1} + efficiency·(required − P_{i−1}), from `initial`, by MLE."""
    stages = _trials(trials, successes, by)
    goal = stages.per_series("required", required, 1)
    return _fit(_curves.TwoParameterFit, _forms.TWO_PARAMETER, stages, "mle", required=goal)


@aligns_rows
def fit_mtbf(
    hours: ArrayLike,
    failures: ArrayLike,
    *,
    required_hours: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> _curves.MtbfFit:
    """Fits T_i = T_{i−1} + efficiency·(required_hours − T_{i−1}), with Poisson counts of failures.

    Without `required_hours` it is estimated, as `limit_hours`, up to the hours of all the tests.
    """
    stages = read_hours(hours, failures, by)
    stages.require("hours", 3 if required_hours is None else 2)
    require_failures(stages, "failures")
    if required_hours is None:
        scale = np.where(stages.batch.ok, stages.exposure.sum(axis=1), 1)
        return _fit(_curves.MtbfWithLimitFit, _forms.MTBF_WITH_LIMIT, stages, "mle", required=scale)
    goal = stages.per_series("required_hours", required_hours, np.inf)
    return _fit(_curves.MtbfFit, _forms.MTBF, stages, "mle", required=goal)


@aligns_rows
def fit_three_parameter(
    trials: ArrayLike, successes: ArrayLike, *, by: ArrayLike | None = None
) -> _curves.ThreeParameterFit:
    """Fits P_i = limit − (limit − initial)·(1 − efficiency/limit)^i, with i = stage − 1."""
    stages = _trials(trials, successes, by, parameters=3)
    return _fit(_curves.ThreeParameterFit, _forms.THREE_PARAMETER, stages, "mle")


@aligns_rows
def fit_hyperbolic(
    trials: ArrayLike, successes: ArrayLike, *, method: str = "mle", by: ArrayLike | None = None
) -> _curves.HyperbolicFit:
    """Fits Lloyd and Lipow's P_i = limit − alpha/i, by "mle", "closed_form" or "least_squares".

    The closed form assumes about the same number of trials in every stage.
    """
    choice("method", method, (*_METHODS, "closed_form"))
    stages = _trials(trials, successes, by)
    theta = _closed_form(stages) if method == "closed_form" else None
    if method == "least_squares":
        theta = _straight_line(stages, 1 / stages.number)
    return _fit(_curves.HyperbolicFit, _forms.general(np.reciprocal), stages, method, theta)


@aligns_rows
def fit_general(
    trials: ArrayLike,
    successes: ArrayLike,
    *,
    decay: float | _forms.Decay,
    method: str = "least_squares",
    by: ArrayLike | None = None,
) -> _curves.GeneralFit:
    """Fits P_i = limit − alpha·f(i), by "least_squares" or "mle".

    `decay` is the power p of f(i) = i^−p, or f itself: positive, falling, and taking an array.
    """
    choice("method", method, _METHODS)
    stages = _trials(trials, successes, by)
    f = decay if callable(decay) else _inverse_power(single(positive, "decay", decay))
    values = np.asarray(f(np.append(stages.number, len(stages.number) + 1)), dtype=float)
    falling = values.shape == (len(stages.number) + 1,) and (np.diff(values) < 0).all()
    if not (falling and np.isfinite(values[0]) and values[-1] >= 0):
        raise ArgumentError("decay must give one value per stage, positive and falling")
    theta = _straight_line(stages, values[:-1]) if method == "least_squares" else None
    return _fit(_curves.GeneralFit, _forms.general(f), stages, method, theta)


@aligns_rows
def fit_exponential(
    trials: ArrayLike, successes: ArrayLike, *, method: str = "mle", by: ArrayLike | None = None
) -> _curves.ExponentialFit:
    """Fits P_i = 1 − (1 − initial)·e^(−alpha·i), by "mle" or "least_squares".

    `initial` extends the curve to a stage 0 that was never tested, so it can be negative.
    """
    stages = _failures_after_first(_trials(trials, successes, by))
    return _fit(
        _curves.ExponentialFit, _forms.EXPONENTIAL, stages, choice("method", method, _METHODS)
    )


@aligns_rows
def fit_indicative(
    trials: ArrayLike, successes: ArrayLike, *, method: str = "mle", by: ArrayLike | None = None
) -> _curves.IndicativeFit:
    """Fits P_i = 1 − a·e^(−c·(i − 1)): the exponential curve, by "mle" or "least_squares"."""
    stages = _failures_after_first(_trials(trials, successes, by))
    return _fit(
        _curves.IndicativeFit, _forms.INDICATIVE, stages, choice("method", method, _METHODS)
    )


@aligns_rows
def fit_logistic(
    trials: ArrayLike, successes: ArrayLike, *, method: str = "mle", by: ArrayLike | None = None
) -> _curves.LogisticFit:
    """Fits P_i = initial / (initial + (1 − initial)·e^(−alpha·i)), by "mle" or "least_squares"."""
    stages = _trials(trials, successes, by)
    last_failure = (stages.number * (stages.failures > 0)).max(axis=1)
    separated = last_failure <= (stages.successes > 0).argmax(axis=1) + 1
    reason = "successes shows no failure after the first stage with a success, so alpha is infinite"
    stages.batch.fail(separated, NO_MAXIMUM, reason)
    return _fit(_curves.LogisticFit, _forms.LOGISTIC, stages, choice("method", method, _METHODS))


def _trials(
    trials: ArrayLike, successes: ArrayLike, by: ArrayLike | None, parameters: int = 2
) -> Stages:
    stages = read_trials(trials, successes, by)
    stages.require("trials", parameters)
    require_failures(stages, "successes")
    reason = "successes is 0 in every stage, so there is no growth to estimate"
    stages.batch.fail(stages.successes.sum(axis=1) == 0, NO_MAXIMUM, reason)
    return stages


def _failures_after_first(stages: Stages) -> Stages:
    reason = "successes shows no failure after the first stage, so the growth rate is infinite"
    stages.batch.fail(stages.failures[:, 1:].sum(axis=1) == 0, NO_MAXIMUM, reason)
    return stages


def _inverse_power(power: float) -> _forms.Decay:
    return lambda stage: stage**-power


def _straight_line(stages: Stages, f: Floats) -> Floats:
    """Gives θ by the paper's equations 21 and 22, with exact sums."""
    tested, share = stages.exposure > 0, stages.share
    k, c1, c2 = stages.tested, tested @ f, tested @ f**2
    determinant = np.where(stages.batch.ok, k * c2 - c1**2, 1)
    limit = (c2 * share.sum(axis=1) - c1 * (share @ f)) / determinant
    alpha = (c1 * share.sum(axis=1) - k * (share @ f)) / determinant
    return np.column_stack([limit - alpha * f[0], limit])


def _closed_form(stages: Stages) -> Floats:
    """Gives θ by the paper's equations 13 and 14, corrected, with sums over the tested stages."""
    tested, i, k = stages.exposure > 0, stages.number, np.maximum(stages.tested, 1)
    c, middle = tested @ (1 / i), tested @ i / k
    divisor = np.where(stages.batch.ok, stages.exposure.sum(axis=1) / k * (c * middle - k), 1)
    total, moment = stages.successes.sum(axis=1), stages.successes @ i
    limit, alpha = (c / k * moment - total) / divisor, (moment - middle * total) / divisor
    return np.column_stack([limit - alpha, limit])


def _fit(
    result: type[F],
    form: _forms.Form,
    stages: Stages,
    method: str,
    theta: Floats | None = None,
    required: Floats | None = None,
) -> F:
    batch, exposure, failures = stages.batch, stages.exposure, stages.failures
    goal = np.ones(batch.size) if required is None else required
    if issubclass(result, _curves.MtbfFit):
        loss, constant = POISSON, xlogy(failures, exposure) - gammaln(failures + 1)
    else:
        loss = BINOMIAL
        constant = gammaln(exposure + 1) - gammaln(failures + 1) - gammaln(stages.successes + 1)
    likelihood = Objective(
        form, loss, exposure * batch.ok[:, None], failures * batch.ok[:, None], goal
    )
    likeliest, settled = minimise(likelihood)
    if method == "mle":
        theta = likeliest
    elif theta is None:
        theta, settled = minimise(replace(likelihood, loss=SQUARES))
    batch.fail(~settled, NOT_CONVERGED, "the search for the best curve did not settle")
    return result(
        **batch.outcome(),
        **{name: batch.estimate(value) for name, value in form.parameters(theta.T, goal).items()},
        n=batch.out(stages.count),
        log_likelihood=batch.estimate(constant.sum(axis=1) - likelihood(theta[:, None])[:, 0]),
        method=method,
        _stages=stages,
        _likelihood=likelihood,
        _theta=theta,
        _likeliest=likeliest,
    )
