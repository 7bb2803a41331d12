"""A fitted mixture: its intervals and its plots."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from relmodels import _display
from relmodels._batch import Batch, Floats, PerSeries
from relmodels._display import COLOURS
from relmodels._result import Interval
from relmodels._runs import Runs
from relmodels._selection import FitWithPoints
from relmodels.lifetime import _paper, _plots
from relmodels.lifetime._empirical import product_limit, rank_runs, risk_sets
from relmodels.lifetime._intervals import BandIntervals, Verb, as_interval
from relmodels.lifetime._mixture.model import MixedWeibull


class _Unchecked(MixedWeibull):
    def __post_init__(self) -> None:
        pass


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MixedWeibullFit(FitWithPoints, BandIntervals, MixedWeibull):
    """A fitted mixture, the earlier component first.

    `max_error` is the largest |fitted R - empirical R| at the failure times, and `weibull_aic`
    the AIC of a single Weibull on the same data. `split` is where the points divide into the two
    lines of the probability paper. The graphical method has no intervals: they are NaN.
    """

    n_failures: PerSeries
    max_error: PerSeries
    weibull_aic: PerSeries
    split: PerSeries
    hours: Floats
    rank: Floats
    empirical: Floats
    # A root of the covariance of logit(weight) and the other parameters' logarithms: a row for
    # each parameter, and a column for each independent error.
    _errors: Floats

    model = "mixed_weibull"
    parameter_names = ("weight", "shape_1", "scale_1", "shape_2", "scale_2")
    _point_fields = ("hours", "rank", "empirical")

    def __post_init__(self) -> None:
        """Unlike given parameters, a batch's estimates may be NaN."""

    @np.errstate(over="ignore")
    def _interval(self, parameter: str, level: float) -> Interval:
        estimate = getattr(self, parameter)
        error = np.linalg.norm(self._errors[..., self.parameter_names.index(parameter), :], axis=-1)
        move = self._margins(level, error)
        if parameter == "weight":
            return as_interval(special.expit(special.logit(estimate) + move))
        return as_interval(estimate * np.exp(move))

    def _margins(self, level: float, error: Floats) -> Floats:
        """Gives Student's t, on the failures that the five parameters leave."""
        factor = special.stdtrit(np.maximum(self.n_failures - 5, 1), (1 + level) / 2)
        return np.array([-factor * error, factor * error])

    def _bounds(self, verb: Verb, level: float) -> Floats:
        """Gives the bounds by the delta method, on the answer's logarithm."""
        weight, *rest = self.parameters.values()
        point = np.stack([special.logit(weight), *np.log(rest)], axis=-1)
        centre = np.log(verb(self))
        variance = np.zeros_like(centre)
        for error in np.moveaxis(self._errors, -1, 0):
            moved = np.moveaxis(point + 1e-5 * error, -1, 0)
            values = zip(
                self.parameter_names, [special.expit(moved[0]), *np.exp(moved[1:])], strict=True
            )
            variance += ((np.log(verb(_Unchecked(**dict(values)))) - centre) / 1e-5) ** 2
        error = np.sqrt(np.where(np.isinf(centre), 0, variance))
        return np.exp(centre + self._margins(level, error))

    def _columns(self) -> dict[str, PerSeries]:
        more = {"weibull_aic": self.weibull_aic, "max_error": self.max_error, "split": self.split}
        return super()._columns() | more

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws empirical against fitted R and F."""
        ax = super().plot(ax)
        style: dict[str, Any] = {"markersize": 5 if self.n_points < 30 else 2, "clip_on": False}
        ax.plot(self.hours, self.empirical, "o", color=COLOURS[0], label="Empirical R", **style)
        ax.plot(self.hours, 1 - self.empirical, "s", color=COLOURS[1], label="Empirical F", **style)
        ax.set_xlim(0, 1.15 * self.hours[-1])
        ax.legend(loc="center right")
        return ax

    def plot_window(
        self, ax: _display.Axes | None = None, *, label: str = "Window"
    ) -> _display.Axes:
        """Draws fitted and empirical R. Draw several windows on the same axes to compare them."""
        self._require_one()
        ax = _display.axes(ax)
        colour = COLOURS[len(ax.lines) // 2 % len(COLOURS)]
        hours = np.linspace(0, 1.15 * self.hours[-1], 301)
        ax.plot(hours, self.survival(hours), color=colour, label=label.replace("$", r"\$"))
        ax.plot(self.hours, self.empirical, "o", color=colour, markersize=4, clip_on=False)
        ax.set(xlabel="Hours", ylabel="Reliability R", ylim=(0, 1.02))
        ax.margins(x=0)
        ax.legend()
        return ax

    def plot_probability_paper(self, ax: _display.Axes | None = None) -> _display.Axes:  # type: ignore[override]
        """Draws two lines, each with its own part of the failures ranked afresh, and the whole."""
        self._require_one()
        whole = (self.rank - 0.3) / (self.n + 0.4)
        first = self.hours <= self.split
        own = ranks_in_parts(self.rank, first, self.rank[first].max(initial=0), self.n)
        ax = _paper.draw_points(ax, self.hours, whole)
        hours = np.geomspace(*ax.get_xlim(), 200)
        _paper.draw_line(ax, hours, self.cumulative_hazard(hours), color="black", label="Mixture")
        _plots.band(self, ax, hours, "black")
        for part, rows, colour in zip(self._parts, (first, ~first), COLOURS, strict=False):
            ax.plot(self.hours[rows], _paper.height(own[rows]), "D", color=colour, markersize=4)
            label = f"Shape {part.shape:.3g}, scale {_display.rounded(part.scale)} h"
            # Its markers are drawn only in the legend, to name the part's points.
            style = {"linestyle": "--", "marker": "D", "markersize": 4, "markevery": []}
            line = part.cumulative_hazard(hours)
            _paper.draw_line(ax, hours, line, color=colour, label=label, **style)
        return ax


def ranks_in_parts(rank: Floats, first: np.ndarray, n_first: PerSeries, n: PerSeries) -> Floats:
    """Gives median ranks, with failures up to a split and those after it as separate samples."""
    size = np.where(first, n_first, n - n_first)
    return (np.where(first, rank, rank - n_first) - 0.3) / (size + 0.4)


def mixture_result(
    batch: Batch,
    runs: Runs,
    point: Floats,
    *,
    errors: Floats,
    log_likelihood: Floats,
    weibull_log_likelihood: Floats,
    split: Floats | None = None,
) -> MixedWeibullFit:
    """`point` holds logit(weight), and the logarithms of the other four parameters."""
    point = np.where(batch.ok[:, None], point, np.nan)
    errors = np.where(batch.ok[:, None, None], errors, np.nan)
    values = [special.expit(point[:, 0]), *np.exp(point[:, 1:].T)]
    segments, hours, at_risk, failures = risk_sets(runs.at_latest())
    empirical = product_limit(segments, failures / at_risk)
    rank = rank_runs(runs.at_latest())[2]
    if split is None:
        # The rank nearest to the first component's share of the runs.
        miss = np.abs(rank - segments.spread(values[0] * runs.n))
        split = segments.max(np.where(miss == segments.spread(segments.min(miss)), hours, 0))
    error = np.abs(survival_at_points(hours, *map(segments.spread, values)) - empirical)
    return MixedWeibullFit(
        **batch.outcome(),
        **runs.tally(batch),
        **dict(zip(MixedWeibullFit.parameter_names, map(batch.out, values), strict=True)),
        log_likelihood=batch.estimate(log_likelihood),
        weibull_aic=batch.out(4 - 2 * weibull_log_likelihood),
        max_error=batch.estimate(segments.max(error)),
        split=batch.estimate(split),
        n_points=batch.out(segments.lengths),
        hours=hours,
        rank=rank,
        empirical=empirical,
        _errors=errors[0] if batch.labels is None else errors,
    )


def survival_at_points(hours: Floats, weight: Floats, *parts: Floats) -> Floats:
    """Gives R for parameters that differ from point to point."""
    one, two = (np.exp(-((hours / scale) ** shape)) for shape, scale in (parts[:2], parts[2:]))
    return weight * one + (1 - weight) * two
