"""The figures of one distribution."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._batch import Floats, PerSeries
from relmodels._display import COLOURS
from relmodels._errors import FitError
from relmodels.lifetime import _paper
from relmodels.lifetime._empirical import median_ranks


class Forecasting(Protocol):
    def failure_probability(self, within: ArrayLike, running: ArrayLike = 0) -> PerSeries: ...
    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries: ...
    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries: ...


class Lifetime(Forecasting, Protocol):
    def survival(self, hours: ArrayLike) -> PerSeries: ...
    def density(self, hours: ArrayLike) -> PerSeries: ...
    def hazard(self, hours: ArrayLike) -> PerSeries: ...
    def cumulative_hazard(self, hours: ArrayLike) -> PerSeries: ...
    def quantile(self, probability: ArrayLike) -> PerSeries: ...


def _estimated(hours: float) -> float:
    if np.isnan(hours):
        raise FitError("a fit without failures has no curve to plot. Its intervals give a bound")
    return hours


def _ages(life: Lifetime, share: float) -> Floats:
    return np.linspace(0, min(_estimated(life.quantile(share)), 1e300), 301)


def reliability(life: Lifetime, ax: _display.Axes | None) -> _display.Axes:
    ax, hours = _display.axes(ax), _ages(life, 0.995)
    ax.plot(hours, life.survival(hours), color=COLOURS[0], label="Reliability R")
    ax.plot(hours, 1 - life.survival(hours), color=COLOURS[1], label="Unreliability F")
    ax.set(xlabel="Hours", ylabel="Probability", ylim=(0, 1.02), xlim=(0, None))
    ax.legend(loc="center right")
    return ax


def density_and_hazard(life: Lifetime, ax: _display.Axes | None) -> _display.Axes:
    ax, hours = _display.axes(ax), _ages(life, 0.99)[1:]
    ax.plot(hours, life.density(hours), color=COLOURS[0], label="Density f")
    ax.plot(hours, life.hazard(hours), color=COLOURS[1], label="Hazard f / R")
    # A hazard that soars at the end would flatten the density.
    top = min(ax.get_ylim()[1], 5 * np.max(life.density(hours)))
    ax.set(xlabel="Hours", ylabel="Per hour", ylim=(0, top), xlim=(0, None))
    ax.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True)
    ax.legend()
    return ax


def failure_probability(
    life: Forecasting, ax: _display.Axes | None, running: float, within: float | None
) -> _display.Axes:
    longest = 3 * _estimated(life.median_residual_life(running)) if within is None else within
    ahead = np.linspace(0, 1, 201) ** 2 * longest
    probability = life.failure_probability(ahead, running)
    ax = _display.axes(ax)
    ax.plot(ahead, probability, color=COLOURS[0], label=f"After {running:,.0f} running hours")
    if hasattr(life, "failure_probability_interval"):
        lower, upper = life.failure_probability_interval(ahead, running)
        ax.fill_between(
            ahead, lower, upper, color=COLOURS[0], alpha=0.2, linewidth=0, label="90% interval"
        )
    ax.set(xlabel="Hours ahead", ylabel="Failure probability", ylim=(0, None), xlim=(0, None))
    ax.legend(loc="lower right")
    return ax


def residual_life(life: Lifetime, ax: _display.Axes | None, running: float | None) -> _display.Axes:
    hours = _ages(life, 0.99)
    if running is not None:
        hours = np.linspace(0, max(hours[-1], 1.2 * running), 301)
    ax = _display.axes(ax)
    ax.plot(hours, life.mean_residual_life(hours), color=COLOURS[0], label="Mean")
    ax.plot(hours, life.median_residual_life(hours), "--", color=COLOURS[1], label="Median")
    if hasattr(life, "mean_residual_life_interval"):
        lower, upper = life.mean_residual_life_interval(hours[::10])
        top = 1.5 * ax.get_ylim()[1]
        style: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.15, "linewidth": 0}
        ax.fill_between(
            hours[::10], lower, upper.clip(max=2 * top), label="Mean, 90% interval", **style
        )
        ax.set_ylim(0, min(top, ax.get_ylim()[1]))
    if running is not None:
        now = life.mean_residual_life(running)
        ax.plot(running, now, "o", color=COLOURS[6], clip_on=False, label="Now")
    ax.set(xlabel="Running hours", ylabel="Residual life (hours)", xlim=(0, None))
    ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    ax.legend()
    return ax


def probability_paper(
    life: Lifetime,
    ax: _display.Axes | None,
    hours: ArrayLike,
    failed: ArrayLike | None,
    entry: ArrayLike | None,
    counts: ArrayLike | None,
) -> _display.Axes:
    ax = median_ranks(hours, failed, entry=entry, counts=counts).plot(ax)
    ages = np.geomspace(*ax.get_xlim(), 200)
    name = getattr(life, "model", type(life).__name__).replace("_", " ").capitalize()
    label = name.replace("weibull", "Weibull")
    _paper.draw_line(ax, ages, life.cumulative_hazard(ages), color=COLOURS[0], label=label)
    band(life, ax, ages, COLOURS[0])
    return ax


@np.errstate(divide="ignore")
def band(life: object, ax: _display.Axes, ages: Floats, colour: str) -> None:
    """Draws a fit's 90% interval of the share failed, on probability paper."""
    if hasattr(life, "failure_probability_interval"):
        bounds = np.clip(life.failure_probability_interval(ages), 1e-300, 1 - 1e-16)
        if np.isfinite(bounds).any():
            style: dict[str, Any] = {"color": colour, "alpha": 0.15, "linewidth": 0}
            ax.fill_between(ages, *_paper.height(bounds), label="90% interval", **style)
            ax.legend(fontsize="small")
