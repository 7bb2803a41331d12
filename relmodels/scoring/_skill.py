"""Skill against a baseline, with its uncertainty."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from relmodels import _display
from relmodels._batch import Batch, check_level
from relmodels._errors import FitError
from relmodels._labels import aligns_rows
from relmodels.scoring._cases import weighted_cases
from relmodels.scoring._losses import case_losses


@dataclass(frozen=True, kw_only=True)
class Skill:
    """`skill` is 1 − score / baseline_score. One cluster alone gives the interval (−inf, 1)."""

    metric: str
    score: float
    baseline_score: float
    skill: float
    lower: float
    upper: float
    n: int
    clusters: int

    def to_frame(self) -> _display.DataFrame:
        return _display.frame({name: [value] for name, value in asdict(self).items()})


@aligns_rows
def skill(
    observed: ArrayLike,
    predicted: ArrayLike,
    baseline: ArrayLike,
    *,
    metric: str = "log_loss",
    weight: ArrayLike | None = None,
    cluster: ArrayLike | None = None,
    level: float = 0.9,
) -> Skill:
    """Gives 1 − loss / baseline's loss, by the loss whose function `metric` names.

    Cases with one `cluster` label (a unit, or an origin) may be correlated. The interval is
    the ratio estimator's cluster-robust one: what a bootstrap of whole clusters approaches,
    without its random numbers.
    """
    check_level(level)
    outcomes, weights = weighted_cases(observed, weight)
    groups = Batch(
        np.arange(len(outcomes)) if cluster is None else cluster, len(outcomes), "cluster"
    )
    own = groups.sum(weights * case_losses(metric, outcomes, "predicted", predicted))
    rival = groups.sum(weights * case_losses(metric, outcomes, "baseline", baseline))
    if not rival.any():
        raise FitError("baseline has no loss, so skill against it is undefined")
    ratio = float(own.sum() / rival.sum())
    count = int(np.count_nonzero(groups.sum(weights)))
    margin = np.inf
    if count > 1:
        error = np.sqrt(np.sum((own - ratio * rival) ** 2) * count / (count - 1)) / rival.sum()
        margin = float(stdtrit(count - 1, (1 + level) / 2) * error)
    return Skill(
        metric=metric,
        score=float(own.sum() / weights.sum()),
        baseline_score=float(rival.sum() / weights.sum()),
        skill=1 - ratio,
        lower=1 - ratio - margin,
        upper=min(1 - ratio + margin, 1.0),
        n=int(np.count_nonzero(weights)),
        clusters=count,
    )
