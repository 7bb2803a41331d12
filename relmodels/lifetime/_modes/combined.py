"""Independent modes combined into a unit's lifetime: their hazards add."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import aligned, fraction
from relmodels._batch import Floats, PerSeries, plain
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_series, labels_of
from relmodels.lifetime._distributions import Distribution
from relmodels.lifetime._intervals import hours_until
from relmodels.lifetime._life import Life

# Integrals are cut where any mode has added these hazards, so that none changes fast in a panel.
_HAZARDS = (1e-12, 1e-9, 1e-6, 1e-4, 2e-3, 0.02, 0.1, 0.3, 1, 2, 4, 8, 16, 36)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


class Combined(Life):
    """R(t) = Π R_mode(t). The verbs are those of a `Distribution`."""

    @property
    def _lives(self) -> Mapping[Any, Distribution]:
        raise NotImplementedError

    def _sum(self, verb: Callable[[Distribution], Floats]) -> Floats:
        return reduce(np.add, map(verb, self._lives.values()))

    def _added(self, within: ArrayLike, running: ArrayLike) -> Floats:
        return self._sum(lambda life: life._added(within, running))

    @aligns_series
    def cumulative_hazard(self, hours: ArrayLike) -> PerSeries:
        return plain(self._sum(lambda life: life.cumulative_hazard(hours)))

    @aligns_series
    def hazard(self, hours: ArrayLike) -> PerSeries:
        """Gives failures per hour, at this age."""
        return plain(self._sum(lambda life: life.hazard(hours)))

    @aligns_series
    def quantile(self, probability: ArrayLike) -> PerSeries:
        """Gives the hours by which this share of runs has failed."""
        soonest = reduce(np.fmin, (life.quantile(probability) for life in self._lives.values()))
        return self._until(fraction("probability", probability), 0, soonest)

    @aligns_series
    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the further hours that a unit of this age survives with probability one half."""
        medians = (life.median_residual_life(running) for life in self._lives.values())
        return self._until(0.5, running, reduce(np.fmin, medians))

    @np.errstate(all="ignore")
    def _until(self, share: ArrayLike, running: ArrayLike, soonest: Floats) -> PerSeries:
        soonest = soonest + 0 * self._added(0, running)
        until = hours_until(lambda hours: self.failure_probability(hours, running), share, soonest)
        return plain(np.where((soonest > 0) & (soonest < np.inf), until, soonest))

    @aligns_series
    @np.errstate(all="ignore")
    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the expected further hours of a unit that has run so long."""
        first, hours, weights = self._nodes(np.array(np.inf), self._age(running))
        return plain(first + (weights * np.exp(-self._added(hours, running))).sum(axis=0))

    @aligns_series
    @np.errstate(all="ignore")
    def mode_probabilities(
        self, within: ArrayLike | None = None, running: ArrayLike = 0
    ) -> dict[Any, PerSeries]:
        """Gives each mode's chance of stopping a unit of this age within so many hours.

        Without `within`, the chances add up to 1, and say which mode comes next.
        """
        age = self._age(running)
        limit = np.array(np.inf) if within is None else aligned("within", within, age)
        total = 1 if within is None else self.failure_probability(limit, age)
        _, hours, weights = self._nodes(limit, age)
        alive = weights * np.exp(-self._added(hours, age))
        areas = [(alive * life.hazard(age + hours)).sum(axis=0) for life in self._lives.values()]
        return {
            mode: plain(np.where(total == 0, 0, total * area / sum(areas)))
            for mode, area in zip(self._lives, areas, strict=True)
        }

    def _age(self, running: ArrayLike) -> Floats:
        blank = np.zeros(np.shape(self._added(0, 0)))
        return aligned("running", running, blank) + blank

    def _nodes(self, within: Floats, age: Floats) -> tuple[Floats, Floats, Floats]:
        """Gives the first panel's start, and Gauss's nodes and weights along a new first axis."""
        within, age = np.broadcast_arrays(within, age)
        own = np.array([[life._further(h, age) for h in _HAZARDS] for life in self._lives.values()])
        last = np.nan_to_num(np.fmin(np.fmin.reduce(own[:, -1]), within), nan=1, posinf=1e300)
        edges = [*own.reshape(-1, *age.shape), *(last * share for share in (1e-9, 1e-6, 1e-3, 0.1))]
        logs = np.log(np.sort(np.fmin(edges, last), axis=0).clip(min=1e-300))
        half = np.diff(logs, axis=0)[:, None] / 2
        column = (-1, *[1] * age.ndim)
        hours = np.exp(logs[:-1, None] + half * (1 + _NODES.reshape(column)))
        weights = hours * half * _WEIGHTS.reshape(column)
        return np.exp(logs[0]), hours.reshape(-1, *age.shape), weights.reshape(-1, *age.shape)


@dataclass(frozen=True, eq=False)
class CompetingModes(Combined):
    """A unit that stops at the first of these independent modes, each a distribution or a fit."""

    modes: Mapping[Any, Distribution]

    def __post_init__(self) -> None:
        lives = list(self.modes.values()) if isinstance(self.modes, Mapping) else []
        if not lives or not all(isinstance(life, Distribution) for life in lives):
            raise ArgumentError(
                "modes must map each name to an exponential, Weibull, lognormal or gamma"
            )
        labels = [own_labels for own_labels in map(labels_of, lives) if own_labels is not None]
        sizes = {np.broadcast(*life._standard()).shape for life in lives} - {()}
        if len(sizes) > 1 or not all(np.array_equal(own, labels[0]) for own in labels):
            raise ArgumentError("modes must all describe the same series, in the same order")
        object.__setattr__(self, "_labels", labels[0] if labels else None)

    @property
    def _lives(self) -> Mapping[Any, Distribution]:
        return self.modes
