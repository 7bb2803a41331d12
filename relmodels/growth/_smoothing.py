"""Exponential smoothing of the stages' results (the paper's equation 23)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtri

from relmodels._arguments import fraction
from relmodels._batch import Floats, PerSeries
from relmodels._binomial import wilson_interval
from relmodels._labels import aligns_rows
from relmodels._result import Interval
from relmodels.growth._fits import GrowthFit
from relmodels.growth._stages import Stages, read_trials

_ALPHAS = np.linspace(0, 1, 1001)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SmoothingFit(GrowthFit):
    """Level beyond the last stage. Intervals are Wilson's, on the trials that the weights keep."""

    alpha: PerSeries
    _level: Floats
    _effective_trials: Floats

    model = "smoothing"
    parameter_names = ("alpha",)
    _point_fields = ("_level", "_effective_trials")

    def _curve(self, stage: Floats) -> Floats:
        return self._look_up(self._level, stage)

    def _band(self, stage: Floats, level: float) -> Interval:
        trials = self._look_up(self._effective_trials, stage)
        return wilson_interval(self._curve(stage), trials, level)

    def _interval(self, parameter: str, level: float) -> Interval:
        if self.method == "given":
            return Interval(self.alpha, self.alpha)
        # The weights whose one-step errors an F test cannot tell from the best.
        errors, freedom = _one_step_errors(self._stages), np.maximum(self._stages.tested - 2, 1)
        close = errors <= errors.min(axis=0) * (1 + fdtri(1, freedom, level) / freedom)
        ends = _ALPHAS[close.argmax(axis=0)], _ALPHAS[::-1][close[::-1].argmax(axis=0)]
        return Interval(*map(self._shaped, ends))

    def _look_up(self, table: Floats, stage: Floats) -> Floats:
        return table[np.arange(len(table)), np.minimum(stage, table.shape[1]).astype(int) - 1]


@aligns_rows
def fit_smoothing(
    trials: ArrayLike,
    successes: ArrayLike,
    *,
    alpha: float | None = None,
    by: ArrayLike | None = None,
) -> SmoothingFit:
    """Fits P_i = alpha·successes/trials + (1 − alpha)·P_{i−1}, starting from the first result.

    Without `alpha`, it takes the thousandth that best predicts each stage from those before.
    """
    stages = read_trials(trials, successes, by)
    batch = stages.batch
    stages.require("trials", 3 if alpha is None else 1)
    if alpha is None:
        weight = _ALPHAS[_one_step_errors(stages).argmin(axis=0)]
    else:
        weight = np.full(batch.size, fraction("alpha", alpha))
    level, trials_so_far = _first(stages)
    # The variance of the level, over that of one trial.
    variance = 1 / trials_so_far
    levels, variances = [], []
    for update, share, n in zip(_updates(stages), stages.share.T, stages.exposure.T, strict=True):
        w = weight * update
        level = w * share + (1 - w) * level
        variance = w**2 / np.maximum(n, 1) + (1 - w) ** 2 * variance
        levels.append(level)
        variances.append(variance)
    return SmoothingFit(
        **batch.outcome(),
        n=batch.out(stages.count),
        log_likelihood=batch.out(np.full(batch.size, np.nan)),
        method="one_step" if alpha is None else "given",
        alpha=batch.estimate(weight),
        _stages=stages,
        _level=np.clip(levels, 0, 1).T,
        _effective_trials=1 / np.array(variances).T,
    )


def _first(stages: Stages) -> tuple[Floats, Floats]:
    first = np.arange(stages.batch.size), (stages.exposure > 0).argmax(axis=1)
    return stages.share[first], np.maximum(stages.exposure[first], 1)


def _updates(stages: Stages) -> np.ndarray:
    """[stage, series]: whether it is a tested stage after the first."""
    tested = stages.exposure > 0
    return (tested & (tested.cumsum(axis=1) > 1)).T


def _one_step_errors(stages: Stages) -> Floats:
    """Gives the sum of squared errors, as [alpha, series]."""
    level = _first(stages)[0]
    total = np.zeros((len(_ALPHAS), stages.batch.size))
    for update, share in zip(_updates(stages), stages.share.T, strict=True):
        error = update * (share - level)
        total += error**2
        level = level + _ALPHAS[:, None] * error
    return total
