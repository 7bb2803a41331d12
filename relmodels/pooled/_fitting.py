"""Fits of a fleet's lifetime, with a gamma-distributed factor for each unit."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import Batch, Floats, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels._runs import read_flags
from relmodels.pooled._hazards import PiecewiseHazard, WeibullHazard
from relmodels.pooled._lifetimes import PiecewiseFit, WeibullFit
from relmodels.pooled._records import EFFECT_SD, Covariates, Records, fit_fields, read_records

_EDGES = 2.0 ** np.array([-8, -6, -4, -2, -1, 0, 1])


@aligns_rows
def fit_weibull(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    by: ArrayLike | None = None,
    fleet: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    covariates: Covariates | None = None,
    effect_sd: float = EFFECT_SD,
) -> WeibullFit:
    """Fit H(t) = factor × (t / scale)^shape by marginal likelihood.

    hours       each run's age at its end.
    failed      whether it ended in failure (the default), or is right-censored.
    by          its unit. A unit with no record yet is one censored run of 0 hours.
    fleet       its unit's fleet. Each has its own parameters, drawn toward those of all units.
    entry       its age when observation began (left truncation).
    weights     how much it counts, such as less for an older run.
    covariates  named values for each run, which multiply its hazard by exp(coefficient × value).
    effect_sd   the prior's standard deviation of ln(hazard ratio) across a covariate's range.
                It is weak by default. Below 1 it draws ratios toward 1, and inf is no prior.

    A failure at zero hours is placed at half of the next earliest failure's age.
    """
    records = _runs(hours, failed, by, fleet, entry, weights, covariates, effect_sd)
    ages = _failure_ages(records)
    at_zero = (records.failures > 0) & (records.hours == 0)
    records = replace(records, hours=np.where(at_zero, ages.min() / 2, records.hours))
    return WeibullFit(**fit_fields(records, WeibullHazard(float(ages.mean()))))


@aligns_rows
def fit_piecewise(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    by: ArrayLike | None = None,
    fleet: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    covariates: Covariates | None = None,
    effect_sd: float = EFFECT_SD,
    edges: ArrayLike | None = None,
) -> PiecewiseFit:
    """Fit h(t) = factor × a rate for each band of ages. The arguments are those of `fit_weibull`.

    `edges` are the ages at which the rate changes. By default they are 1/256, 1/64, 1/16, 1/4,
    1/2, 1 and 2 times the hours per failure of all units, to two digits.
    """
    records = _runs(hours, failed, by, fleet, entry, weights, covariates, effect_sd)
    if edges is None:
        between = np.sum(records.hours - records.entry) / max(records.failures.sum(), 1) or 1.0
        edges = [float(f"{edge:.2g}") for edge in between * _EDGES]
    ages = vector("edges", edges).copy()
    if not (np.isfinite(ages).all() and (np.diff(ages, prepend=0) > 0).all()):
        raise ArgumentError("edges must be finite, above 0 and rising")
    return PiecewiseFit(**fit_fields(records, PiecewiseHazard(ages)))


def _runs(
    hours: ArrayLike,
    failed: ArrayLike | None,
    by: ArrayLike | None,
    fleet: ArrayLike | None,
    entry: ArrayLike | None,
    weights: ArrayLike | None,
    covariates: Covariates | None,
    effect_sd: float,
) -> Records:
    time = vector("hours", hours)
    batch = Batch(by, len(time))
    flags = read_flags(batch, failed, len(time)).astype(np.float64)
    return read_records(batch, time, flags, entry, fleet, weights, covariates, effect_sd)


def _failure_ages(records: Records) -> Floats:
    """Gives those above 0. If there is none, the longest run sets the scale of time."""
    ages = records.hours[(records.failures > 0) & (records.hours > 0)]
    return ages if len(ages) else np.array([records.hours.max(initial=0) or 1.0])
