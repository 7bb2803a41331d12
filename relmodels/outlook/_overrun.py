"""What an operator's expected end is worth, learnt from past estimates and what came of them.

An outage that is expected to end in L hours ends by either of two hazards. One is that of its age,
times a factor before L and another after it. The other depends on the hours from now as a multiple
of L alone, and is constant within bands of that ratio. A plant that keeps its word has all its
hazard at a ratio of 1, one that usually overruns by half at 1.5, and one whose estimates say
nothing has only the first hazard.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import Batch, Floats, Ints, PerSeries, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels._selection import Selectable
from relmodels.outlook._durations import Durations

RATIOS = np.array([0, 0.25, 0.5, 0.75, 0.9, 0.98, 1.02, 1.1, 1.25, 1.5, 2, 3])
# Estimates that are overdue, or up to two days, two weeks or more ahead, are learnt apart.
_LEADS = np.array([0, 48, 336])
# With no record: the two factors, then the hazard added in each band of RATIOS.
_UNTRIED = np.array([0.15, 1, 0.01, 0.02, 0.05, 0.08, 0.08, 0.4, 0.2, 0.25, 0.25, 0.25, 0.2])
_UNTRIED_OVERDUE = np.append([1, 1.3], np.zeros(len(RATIOS) - 1))
# The weight of the level above, in estimates followed through a band.
_PRIOR_CASES = 5
_ROUNDS = 25


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Overrun(Selectable):
    """How each series' outages have ended beside their expected ends. `remaining` applies it."""

    n: PerSeries
    # As [series, lead, parameter].
    _parameters: Floats

    def _columns(self) -> dict[str, PerSeries]:
        return {"n": self.n}


def overrun_of(parameters: Floats) -> Overrun:
    """Makes a batch of fits again from their parameters, without their counts."""
    batch = Batch(np.arange(len(parameters)), len(parameters))
    return Overrun(**batch.outcome(), n=np.zeros(len(parameters), int), _parameters=parameters)


def lead_band(expected_in: Floats) -> Ints:
    return _LEADS.searchsorted(expected_in)


def untried() -> Floats:
    return np.array([_UNTRIED_OVERDUE, *[_UNTRIED] * len(_LEADS)])


@aligns_rows
def fit_overrun(
    durations: Durations,
    age_hours: ArrayLike,
    expected_in: ArrayLike,
    hours: ArrayLike,
    ended: ArrayLike,
    *,
    by: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> Overrun:
    """Each row is an outage at some past moment, when it was `age_hours` old.

    It was then expected to end in `expected_in` hours, which is negative if it was overdue, and
    it `ended`, or was last seen, `hours` later. `durations` is one law, or has one for each row.
    A series starts from all rows together.
    """
    then = vector("age_hours", age_hours)
    batch, size = Batch(by, len(then)), len(then)
    if np.ndim(durations.n) and len(durations.n) != size:
        raise ArgumentError("durations must be one law, or have one for each row: use take()")
    lead, time = vector("expected_in", expected_in, size), vector("hours", hours, size)
    done = vector("ended", ended, size)
    weight = vector("weights", 1 if weights is None else weights, size)
    for name, values in (("age_hours", then), ("hours", time), ("weights", weight)):
        batch.reject(
            ~((values >= 0) & (values < np.inf)), f"{name} must be finite and not negative"
        )
    batch.reject(~np.isfinite(lead), "expected_in must be finite")
    batch.reject((done != 0) & (done != 1), "ended must be true or false")
    good = batch.ok[batch.index]
    then, lead, time, weight = (np.where(good, each, 0) for each in (then, lead, time, weight))
    exposure, density = _terms(durations, then, np.maximum(lead, 0), time)
    cases = exposure * weight[:, None], density, np.where(good, done, 0) * weight
    bands, parameters = lead_band(lead), untried()
    ahead = _solve(parameters[:2], np.minimum(bands, 1), *cases)
    parameters = _solve(ahead[np.minimum(np.arange(len(parameters)), 1)], bands, *cases)
    if by is not None:
        prior = np.tile(parameters, (batch.size, 1))
        own = _solve(prior, batch.index * len(parameters) + bands, *cases)
        parameters = own.reshape(batch.size, *parameters.shape)
    counts = np.bincount(batch.index, minlength=batch.size)
    return Overrun(**batch.outcome(), n=batch.out(counts), _parameters=parameters)


def _terms(durations: Durations, age: Floats, lead: Floats, hours: Floats) -> tuple[Floats, Floats]:
    """Gives what each parameter multiplies in the cumulative hazard and in the last hazard."""
    start, due, end = (durations._added(age + at) for at in (0, np.minimum(hours, lead), hours))
    ratio = np.divide(hours, lead, out=np.full(len(lead), -1.0), where=lead > 0)[:, None]
    place = (ratio - RATIOS[:-1]) / np.diff(RATIOS)
    inside = ((place >= 0) & (place < 1)) / (np.maximum(lead, 1e-9)[:, None] * np.diff(RATIOS))
    by_age = durations._per_hour(age + hours)
    return (
        np.column_stack([due - start, end - due, place.clip(0, 1)]),
        np.column_stack([by_age * (hours < lead), by_age * (hours >= lead), inside]),
    )


def _solve(prior: Floats, group: Ints, exposure: Floats, density: Floats, ends: Floats) -> Floats:
    """Solves by expectation and maximisation, sharing each end among its possible hazards."""
    width = prior.shape[1]
    cells = group[:, None] * width + np.arange(width)
    total = np.bincount(cells.ravel(), exposure.ravel(), prior.size) + _PRIOR_CASES
    # An end has its age as a cause, and at most one band of ratios.
    done = np.flatnonzero(ends)
    own, weight, hazards = density[done], ends[done], prior.ravel()
    columns = own[:, :2].argmax(axis=1), 2 + own[:, 2:].argmax(axis=1)
    (by_age, age_rate), (by_ratio, ratio_rate) = (
        (group[done] * width + column, own[np.arange(len(own)), column]) for column in columns
    )
    for _ in range(_ROUNDS):
        part = hazards[by_age] * age_rate
        share = weight * part / (part + hazards[by_ratio] * ratio_rate)
        counts = np.bincount(by_age, share, prior.size) + np.bincount(
            by_ratio, weight - share, prior.size
        )
        hazards = (counts + _PRIOR_CASES * prior.ravel()) / total
    return hazards.reshape(prior.shape)
