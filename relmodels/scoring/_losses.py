"""Weighted mean losses of forecasts."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kl_div

from relmodels._arguments import choice, fraction, non_negative
from relmodels._batch import Floats
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels.scoring._cases import finite, weighted_cases

METRICS = ("log_loss", "brier_score", "absolute_error", "poisson_deviance", "squared_error")
# A forecast of certainty that proves wrong costs 34.5, so one case cannot make a mean infinite.
_LEAST_PROBABILITY = 1e-15


def case_losses(metric: str, observed: Floats, name: str, forecast: ArrayLike) -> Floats:
    """Gives each case's loss. `name` is the argument that `forecast` came from."""
    choice("metric", metric, METRICS)
    predicted = finite(name, forecast, len(observed))
    if metric == "absolute_error":
        return np.abs(observed - predicted)
    if metric == "squared_error":
        return (observed - predicted) ** 2
    if metric == "poisson_deviance":
        expected = np.maximum(non_negative(name, predicted), _LEAST_PROBABILITY)
        return 2 * kl_div(non_negative("observed", observed), expected)
    fraction("observed", observed)
    fraction(name, predicted)
    if metric == "brier_score":
        return (observed - predicted) ** 2
    yes, no = (np.log(np.maximum(p, _LEAST_PROBABILITY)) for p in (predicted, 1 - predicted))
    return -observed * yes - (1 - observed) * no


def _mean(
    metric: str, observed: ArrayLike, predicted: ArrayLike, weight: ArrayLike | None
) -> float:
    outcomes, weights = weighted_cases(observed, weight)
    return float(np.average(case_losses(metric, outcomes, "predicted", predicted), weights=weights))


@aligns_rows
def log_loss(
    observed: ArrayLike, predicted: ArrayLike, *, weight: ArrayLike | None = None
) -> float:
    """Gives the mean of −y·ln p − (1 − y)·ln(1 − p), for outcomes y of 0 or 1."""
    return _mean("log_loss", observed, predicted, weight)


@aligns_rows
def brier_score(
    observed: ArrayLike, predicted: ArrayLike, *, weight: ArrayLike | None = None
) -> float:
    """Gives the mean of (y − p)², for outcomes y of 0 or 1."""
    return _mean("brier_score", observed, predicted, weight)


@aligns_rows
def absolute_error(
    observed: ArrayLike, predicted: ArrayLike, *, weight: ArrayLike | None = None
) -> float:
    """Gives the mean of |observed − predicted|."""
    return _mean("absolute_error", observed, predicted, weight)


@aligns_rows
def squared_error(
    observed: ArrayLike, predicted: ArrayLike, *, weight: ArrayLike | None = None
) -> float:
    """Gives the mean of (observed − predicted)²."""
    return _mean("squared_error", observed, predicted, weight)


@aligns_rows
def poisson_deviance(
    observed: ArrayLike, predicted: ArrayLike, *, weight: ArrayLike | None = None
) -> float:
    """Gives the mean of 2·(y·ln(y / m) − y + m), for counts y with forecast means m."""
    return _mean("poisson_deviance", observed, predicted, weight)


@aligns_rows
def coverage(
    observed: ArrayLike, lower: ArrayLike, upper: ArrayLike, *, weight: ArrayLike | None = None
) -> float:
    """Gives the share of outcomes within their intervals, ends included."""
    outcomes, weights = weighted_cases(observed, weight)
    low, high = finite("lower", lower, len(outcomes)), finite("upper", upper, len(outcomes))
    if (low > high).any():
        raise ArgumentError("lower must not exceed upper")
    return float(np.average((low <= outcomes) & (outcomes <= high), weights=weights))
