"""Reliability over the five stages of an equipment's life (the paper's figure 1)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import checked, fraction, positive, single
from relmodels._batch import Floats, PerSeries, vector
from relmodels._result import Tabular
from relmodels.growth._steps import steps


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LifeCycle(Tabular):
    """`boundaries` holds the six times at which the five stages begin and end."""

    boundaries: Floats
    required: float
    # The plateaus before ageing: when each begins, and its reliability.
    step_times: Floats
    step_levels: Floats
    ageing_loss: float
    ageing_shape: float

    stages: ClassVar[tuple[str, ...]] = (
        "design",
        "prototype tests",
        "early operation",
        "warranty",
        "ageing",
    )

    def reliability(self, time: ArrayLike) -> PerSeries:
        """At the instant of a jump, it gives the value after it.

        Ageing goes on past the last boundary.
        """
        times = checked("time", time, lambda t: t >= 0, "finite and 0 or more")
        level = self.step_levels[np.searchsorted(self.step_times, times, side="right") - 1]
        begin, end = self.boundaries[-2:]
        worn = (np.maximum(times - begin, 0) / (end - begin)) ** self.ageing_shape
        return level * (1 - self.ageing_loss) ** worn

    def _table(self) -> dict[str, Any]:
        """Gives one row per stage."""
        begin, end = self.boundaries[:-1], self.boundaries[1:]
        ends = {
            "reliability_at_start": self.reliability(begin),
            "reliability_at_end": self.reliability(np.nextafter(end, 0)),
        }
        return {"stage": self.stages, "start": begin, "end": end, **ends}

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        ax = _display.axes(ax)
        jumps = [*self.step_times, *np.nextafter(self.step_times[1:], 0)]
        time = np.sort([*jumps, *np.linspace(self.boundaries[-2], self.boundaries[-1], 100)])
        ax.plot(time, self.reliability(time), color=_display.COLOURS[0], label="Reliability")
        ax.axhline(self.required, color=_display.COLOURS[1], linestyle="--", label="Required")
        for number, name in enumerate(self.stages):
            begin, end = self.boundaries[number : number + 2]
            ax.axvspan(begin, end, color="grey", alpha=0.12 * (number % 2), lw=0)
            place = ax.get_xaxis_transform()
            ax.text((begin + end) / 2, 0.02, name, rotation=90, ha="center", transform=place)
        ax.set(xlabel="Time", ylabel="Reliability", xlim=self.boundaries[[0, -1]], ylim=(0, 1.02))
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.15))
        return ax


def life_cycle(
    durations: ArrayLike,
    *,
    initial: float,
    required: float,
    modifications: ArrayLike,
    efficiency: ArrayLike,
    drops: ArrayLike,
    ageing_loss: float,
    ageing_shape: float = 2.0,
) -> LifeCycle:
    """Join design, prototype tests, early operation, warranty and ageing into one curve.

    `durations` has five values. Each of the first four stages has its `modifications`, evenly
    spaced, which close the share `efficiency` of the gap to `required`; none makes a plateau.
    Reliability falls by the three `drops` on entering stages two to four. Ageing then takes
    the share `ageing_loss` of it, along a Weibull curve of `ageing_shape`.
    """
    boundaries = np.append(0, vector("durations", positive("durations", durations), 5).cumsum())
    counts = checked("modifications", modifications, lambda x: (x >= 0) & (x == x.round()), "whole")
    shares = vector("efficiency", fraction("efficiency", efficiency), 4)
    falls = np.append(0, vector("drops", fraction("drops", drops), 3))
    goal, levels = single(fraction, "required", required), [single(fraction, "initial", initial)]
    times: list[float] = []
    for stage, count in enumerate(vector("modifications", counts, 4).astype(int)):
        start = max(levels[-1] - falls[stage], 0)
        levels.extend(steps(start, goal, shares[stage], modifications=count))
        times.extend(np.linspace(boundaries[stage], boundaries[stage + 1], count + 2)[:-1])
    return LifeCycle(
        boundaries=boundaries,
        required=goal,
        step_times=np.array(times),
        step_levels=np.array(levels[1:]),
        ageing_loss=single(fraction, "ageing_loss", ageing_loss),
        ageing_shape=single(positive, "ageing_shape", ageing_shape),
    )
