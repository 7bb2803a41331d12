"""Intervals of whatever a fitted lifetime can be asked."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import fraction, non_negative
from relmodels._batch import Floats, PerSeries, check_level, plain
from relmodels._labels import aligns_series
from relmodels._result import Interval

# A question put to a lifetime, such as its median.
Verb = Callable[[Any], PerSeries]


def as_interval(bounds: Floats) -> Interval:
    return Interval(plain(bounds[0]), plain(bounds[1]))


def extremes(lives: Iterable[Any], verb: Verb) -> Floats:
    """Gives the least and the greatest answer of these lifetimes, along a new first axis."""
    answers = map(verb, lives)
    least = most = next(answers)
    for answer in answers:
        least, most = np.minimum(least, answer), np.maximum(most, answer)
    return np.array([least, most])


def hours_until(reached: Callable[[Floats], Floats], share: ArrayLike, guess: Floats) -> Floats:
    """Gives the hours at which a rising probability is `share`, within 30 e-folds of `guess`."""
    with np.errstate(divide="ignore"):
        centre = np.log(np.nan_to_num(guess, nan=1, posinf=1))
    move, step = np.zeros_like(centre), 15.0
    while step > 1e-11:
        early = np.less(reached(np.exp(centre + move)), share)
        move, step = move + np.where(early, step, -step), step / 2
    return guess * np.exp(np.where(np.abs(move) > 29.99, move * np.inf, move))


class Intervals:
    """Each interval is the range of an answer over the edge of the fit's confidence region."""

    def _edge(self, level: float) -> Iterable[Any]:
        """Gives lifetimes on that edge."""
        raise NotImplementedError

    def _bounds(self, verb: Verb, level: float) -> Floats:
        return extremes(self._edge(level), verb)

    def _hazard_bounds(self, within: ArrayLike, running: ArrayLike, level: float) -> Floats:
        """Gives the bounds of the cumulative hazard that these hours add."""
        return self._bounds(lambda life: life._added(within, running), level)

    @np.errstate(all="ignore")
    def _ask(self, verb: Verb, level: float) -> Interval:
        check_level(level)
        return as_interval(self._bounds(verb, level))

    @aligns_series
    @np.errstate(all="ignore")
    def failure_probability_interval(
        self, within: ArrayLike, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval:
        """Gives a confidence interval of `failure_probability`."""
        check_level(level)
        return as_interval(-np.expm1(-self._hazard_bounds(within, running, level)))

    @aligns_series
    def quantile_interval(self, probability: ArrayLike, level: float = 0.9) -> Interval:
        """Gives a confidence interval of `quantile`.

        That of 0.1 is the interval of the B10 life.
        """
        return self._ask(lambda life: life.quantile(probability), level)

    def mean_interval(self, level: float = 0.9) -> Interval:
        """Gives a confidence interval of the mean life."""
        return self.mean_residual_life_interval(0, level)

    @aligns_series
    def mean_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        """Gives a confidence interval of the mean. One run's own further hours scatter far more."""
        return self._ask(lambda life: life.mean_residual_life(running), level)

    @aligns_series
    def median_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        """Gives a confidence interval of `median_residual_life`."""
        return self._ask(lambda life: life.median_residual_life(running), level)


class BandIntervals(Intervals):
    """For a lifetime of several parts, whose quantiles can leap from one part to another.

    A quantile's bounds are the hours at which the band of the failure probability reaches it.
    """

    @aligns_series
    def quantile_interval(self: Any, probability: ArrayLike, level: float = 0.9) -> Interval:
        """Gives a confidence interval of `quantile`.

        That of 0.1 is the interval of the B10 life.
        """
        guess = self.quantile(probability)
        return self._read_off(fraction("probability", probability), 0, guess, level)

    @aligns_series
    def median_residual_life_interval(
        self: Any, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval:
        """Gives a confidence interval of `median_residual_life`."""
        guess = self.median_residual_life(running)
        return self._read_off(0.5, non_negative("running", running), guess, level)

    @np.errstate(all="ignore")
    def _read_off(
        self, share: ArrayLike, running: ArrayLike, guess: Floats, level: float
    ) -> Interval:
        def band(hours: Floats) -> Floats:
            lower, upper = self.failure_probability_interval(hours, running, level)
            return np.array([upper[0], lower[1]])

        # Far from the data a band can turn back, so the search walks out from the estimate.
        start = np.array([guess, guess])
        usable = np.where((start > 0) & (start < np.inf), start, 1)
        outward = np.array([-1.0, 1.0]).reshape(2, *[1] * np.ndim(guess))
        inside, outside = np.zeros_like(start), np.full_like(start, np.inf)
        for _ in range(32):
            trial = np.where(outside < np.inf, (inside + outside) / 2, 2 * inside + 0.02).clip(
                0, 60
            )
            beyond = outward * np.subtract(band(usable * np.exp(outward * trial)), share) >= 0
            inside, outside = np.where(beyond, inside, trial), np.where(beyond, trial, outside)
        bounds = np.where(usable == start, start * np.exp(outward * outside), start)
        return as_interval(np.where(np.isnan(band(usable)), np.nan, bounds))
