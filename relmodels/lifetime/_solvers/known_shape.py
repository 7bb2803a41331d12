"""A Weibull whose shape b is known: t^b is exponential, and its rate is failures over Σ t^b."""

import numpy as np

from relmodels._batch import NO_FAILURES, NO_MAXIMUM, Batch, Floats
from relmodels._runs import Runs
from relmodels.lifetime._solvers.likelihood import censor_failed_starts


@np.errstate(all="ignore")
def solve_known_shape(batch: Batch, runs: Runs, shape: Floats) -> tuple[Floats, Floats, Floats]:
    """ln(scale), the log-likelihood, and ln Σ t^b, which a series without failures has too."""
    spread = runs.segments.spread
    # Times are divided by each series' longest, so t**shape cannot overflow.
    longest, power = runs.segments.max(runs.at_latest().hours), spread(shape)
    unit = spread(longest)
    reached = (runs.hours / unit) ** power
    exposure = runs.total(reached if runs.entry is None else reached - (runs.entry / unit) ** power)
    batch.fail(~(exposure > 0), NO_MAXIMUM, "hours holds no time at risk, so no rate exists")
    log_exposure = np.where(batch.ok, np.log(exposure) + shape * np.log(longest), np.nan)
    reason = "failed marks no failure, so there is no estimate. The intervals give a bound"
    batch.fail(runs.n_failures == 0, NO_FAILURES, reason)

    rate = runs.n_failures / exposure
    if runs.failed_by is not None:
        rate = _rate_within_spans(runs, (runs.failed_by / unit) ** power - reached, exposure)
    # Failed starts are scored as the other fits score them, so that AICs compare.
    upper = censor_failed_starts(runs).at_latest().hours
    terms = np.log(spread(rate * shape) / runs.hours) + power * np.log(runs.hours / unit)
    if (spanned := upper > runs.hours).any():
        spans = (upper / unit) ** power - reached
        terms = np.where(spanned, np.log(-np.expm1(-spread(rate) * spans)), terms)
    log_likelihood = runs.total(np.where(runs.failed, terms, 0)) - rate * exposure
    return np.log(longest) - np.log(rate) / shape, log_likelihood, log_exposure


def _rate_within_spans(runs: Runs, spans: Floats, exposure: Floats) -> Floats:
    """Gives the root of Σ x / (e^x - 1) = rate × exposure, over failures, with x = rate × span."""
    low, high = (
        np.log(runs.n_failures / total) for total in (exposure + runs.total(spans), exposure)
    )
    for _ in range(50):
        middle = (low + high) / 2
        x = np.maximum(runs.segments.spread(np.exp(middle)) * spans, 1e-300)
        short = runs.total(runs.failed * x / np.expm1(x)) > np.exp(middle) * exposure
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.exp(high)
