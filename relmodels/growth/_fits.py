"""What a fitted growth model can answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import checked, fraction, non_negative, positive, whole
from relmodels._batch import Floats, Ints, PerSeries, check_level
from relmodels._labels import aligns_series
from relmodels._numbers import numbers
from relmodels._result import Fit, Interval
from relmodels._selection import Selectable
from relmodels.growth._stages import Stages

# A target that needs more modifications than 2 to this power is out of reach.
_DOUBLINGS = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Plan(Selectable):
    """Further modifications to reach a target, and their cost. Both are inf if out of reach."""

    target: PerSeries
    modifications: PerSeries
    cost: PerSeries

    @property
    def reachable(self) -> PerSeries:
        return self.modifications < np.inf

    def _columns(self) -> dict[str, PerSeries]:
        names = ("target", "reachable", "modifications", "cost")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StagedFit(Fit, Selectable):
    """`n` is the number of stages. Stage 1 is the first, before any modification."""

    method: str
    _stages: Stages

    _quantity: ClassVar[str]

    @aligns_series
    def modifications_to(self, target: ArrayLike, *, cost: ArrayLike = 1.0) -> Plan:
        """Tells how many more modifications bring the curve to `target`, at `cost` each."""
        size = self._stages.batch.size
        goal = np.broadcast_to(self._target(target), size)
        last = np.maximum(self._stages.count, 1).astype(float)
        # The curve is monotone: find the most modifications that still fall short, bit by bit.
        short = np.zeros(size)
        for step in 2.0 ** np.arange(_DOUBLINGS)[::-1]:
            short += step * (self._curve(last + short + step) < goal)
        # A curve only approaches its limit, though rounding may land on it.
        passes = self._curve(last + 2.0**_DOUBLINGS) > goal
        needed = np.where(self._curve(last) >= goal, 0, np.where(passes, short + 1, np.inf))
        price = non_negative("cost", cost)
        total = np.where(needed < np.inf, (needed > 0) * (short + 1) * price, np.inf)
        return Plan(
            series=self.series,
            status=self.status,
            reason=self.reason,
            target=self._shaped(goal),
            modifications=self._shaped(needed),
            cost=self._shaped(total),
        )

    def plot(
        self, ax: _display.Axes | None = None, *, ahead: int = 5, level: float = 0.9
    ) -> _display.Axes:
        """Draws the curve rising at each modification, its interval, and the tests' results."""
        self._require_one()
        ax = _display.axes(ax)
        stage = np.arange(1, self.n + whole("ahead", ahead, least=0) + 1)
        edges, colour = np.append(stage, stage[-1] + 1) - 0.5, _display.COLOURS[0]
        lower, upper = self._interval_at(stage, level)
        label = f"{level:.0%} interval"
        ax.stairs(upper, edges, baseline=lower, fill=True, color=colour, alpha=0.15, label=label)
        label = f"Fitted: {self.model}"
        ax.stairs(self._at(stage), edges, baseline=None, color=colour, lw=2, label=label)
        ax.plot(self._stages.number, self._observed(), "o", color="black", label="Observed")
        ax.use_sticky_edges = False
        ax.locator_params(axis="x", integer=True)
        ax.set(xlabel="Stage (a modification follows each)", ylabel=self._quantity)
        ax.legend(loc="lower right")
        return ax

    def _taken(self, positions: Ints) -> dict[str, Any]:
        tables = {name: getattr(self, name)[positions] for name in self._point_fields}
        return super()._taken(positions) | tables | {"_stages": self._stages.take(positions)}

    def _curve(self, stage: Floats) -> Floats:
        """Values at `stage`, whose last axis runs over the series or has length 1."""
        raise NotImplementedError

    def _band(self, stage: Floats, level: float) -> Interval:
        raise NotImplementedError

    def _target(self, target: ArrayLike) -> Floats:
        raise NotImplementedError

    def _observed(self) -> Floats:
        raise NotImplementedError

    def _at(self, stage: ArrayLike) -> PerSeries:
        return self._shaped(self._curve(self._stage(stage)))

    def _interval_at(self, stage: ArrayLike, level: float) -> Interval:
        check_level(level)
        return Interval(*map(self._shaped, self._band(self._stage(stage), level)))

    def _stage(self, stage: ArrayLike) -> Floats:
        number = checked("stage", stage, lambda x: (x >= 1) & (x == x.round()), "1, 2, 3 and so on")
        return number[..., None] if self.series is None else np.atleast_1d(number)

    def _shaped(self, values: Floats) -> PerSeries:
        if self.series is None:
            return values.item() if values.ndim == 1 else values[..., 0]
        return np.where(self.ok, values, np.nan)


class GrowthFit(StagedFit):
    """A model of the probability that a trial succeeds, stage by stage."""

    _quantity = "Reliability"

    @aligns_series
    def reliability(self, stage: ArrayLike) -> PerSeries:
        return self._at(stage)

    @aligns_series
    def reliability_interval(self, stage: ArrayLike, level: float = 0.9) -> Interval:
        return self._interval_at(stage, level)

    def _target(self, target: ArrayLike) -> Floats:
        return fraction("target", target)

    def _observed(self) -> Floats:
        return np.where(self._stages.exposure[0] > 0, self._stages.share[0], np.nan)


class HoursFit(StagedFit):
    """A model of the mean time between failures, stage by stage."""

    _quantity = "MTBF (hours)"

    @aligns_series
    def mtbf(self, stage: ArrayLike) -> PerSeries:
        return self._at(stage)

    @aligns_series
    def mtbf_interval(self, stage: ArrayLike, level: float = 0.9) -> Interval:
        return self._interval_at(stage, level)

    def _target(self, target: ArrayLike) -> Floats:
        return positive("target", numbers("target_hours", target))

    def _observed(self) -> Floats:
        failures = self._stages.failures[0]
        return self._stages.exposure[0] / np.where(failures > 0, failures, np.nan)
