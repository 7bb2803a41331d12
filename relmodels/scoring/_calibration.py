"""Whether events given a probability p happen a share p of the time."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import fraction, whole
from relmodels._batch import Batch, Floats, Ints, check_level
from relmodels._binomial import wilson_interval
from relmodels._labels import aligns_rows
from relmodels.scoring._cases import finite, weighted_cases


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """One entry per bin: the mean forecast, and the observed share with its interval."""

    predicted: Floats
    observed: Floats
    lower: Floats
    upper: Floats
    n: Ints
    weight: Floats

    @property
    def error(self) -> float:
        """Gives the weighted mean distance between forecast and observed share."""
        return float(np.average(np.abs(self.observed - self.predicted), weights=self.weight))

    def to_frame(self) -> _display.DataFrame:
        return _display.frame(asdict(self))

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        ax = _display.axes(ax)
        top = min(1.0, 1.05 * max(self.upper.max(), self.predicted.max()))
        ax.plot([0, top], [0, top], color="grey", linestyle="--", label="Perfect calibration")
        spread = [self.observed - self.lower, self.upper - self.observed]
        colour = _display.COLOURS[0]
        ax.errorbar(self.predicted, self.observed, spread, fmt="o", color=colour, label="Forecasts")
        ax.set(xlabel="Forecast probability", ylabel="Observed share")
        ax.legend()
        return ax


@aligns_rows
def calibration(
    observed: ArrayLike,
    predicted: ArrayLike,
    *,
    weight: ArrayLike | None = None,
    bins: int = 10,
    level: float = 0.9,
) -> Calibration:
    """Forecast against outcome in up to `bins` groups of about equal size.

    Equal forecasts share a bin. The intervals are Wilson's, on Kish's effective sample size.
    """
    check_level(level)
    whole("bins", bins, least=1)
    outcomes, weights = weighted_cases(observed, weight)
    fraction("observed", outcomes)
    forecasts = fraction("predicted", finite("predicted", predicted, len(outcomes)))
    outcomes, forecasts, weights = (each[weights > 0] for each in (outcomes, forecasts, weights))
    edges = np.quantile(forecasts, np.arange(1, bins) / bins)
    groups = Batch(np.searchsorted(edges, forecasts), len(outcomes))
    total = groups.sum(weights)
    share = groups.sum(weights * outcomes) / total
    lower, upper = wilson_interval(share, total**2 / groups.sum(weights**2), level)
    return Calibration(
        predicted=groups.sum(weights * forecasts) / total,
        observed=share,
        lower=lower,
        upper=upper,
        n=np.bincount(groups.index),
        weight=total,
    )
