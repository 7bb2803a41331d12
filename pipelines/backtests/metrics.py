"""The measures of each target."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.core.cached import cached_property
from relmodels import scoring
from relmodels.scoring._losses import case_losses

BASELINE, FAIR = "constant_rate", "credible_rate"
FIGURES = ("observed", "predicted", "weight", "lower", "upper")
# What a planner can do in a spreadsheet. The first of each is the target's baseline.
SIMPLE_RULES = {
    "outage": (BASELINE, FAIR),
    "outage_count": (BASELINE, FAIR),
    "eaf": ("power_law", "last_value", "shrinkage"),
    "forced_loss": (FAIR, "expected_end", "mean_repair"),
    "forced_loss_later_month": (FAIR, "expected_end"),
    "return": ("mean_repair", "expected_end"),
    **dict.fromkeys(("eaf_month", "eaf_later_month", "eaf_twelve_months"), (FAIR, "as_planned")),
}
BASELINES = {target: rules[0] for target, rules in SIMPLE_RULES.items()}
FAIR_BASELINES = BASELINES | {"outage": FAIR, "outage_count": FAIR}
# The targets that are chances.
CHANCES = ("outage", "return")
# The published name of each loss, and its function in relmodels.scoring.
LOSSES = {
    "log_loss": "log_loss",
    "brier": "brier_score",
    "deviance": "poisson_deviance",
    "mae": "absolute_error",
    "mse": "squared_error",
}
# The first of each is the one that the target is judged by.
OF_TARGET = {
    "outage": ("log_loss", "brier"),
    "outage_count": ("deviance", "mae"),
    "eaf": ("mae",),
    "forced_loss": ("mse",),
    "return": ("brier",),
    "eaf_month": ("mse",),
    "forced_loss_later_month": ("mse",),
    "eaf_later_month": ("mse",),
    "eaf_twelve_months": ("mae",),
}


@dataclass(frozen=True)
class Scored:
    """`cases` have the columns of backtest_predictions, and some weight."""

    target: str
    cases: Mapping[str, np.ndarray]

    def only(self, chosen: np.ndarray) -> "Scored":
        return Scored(self.target, {name: values[chosen] for name, values in self.cases.items()})

    @cached_property
    def calibration(self) -> scoring.Calibration:
        cases = self.cases
        return scoring.calibration(cases["observed"], cases["predicted"], weight=cases["weight"])

    @cached_property
    def measures(self) -> dict[str, float]:
        observed, predicted, weight = (self.cases[c] for c in ("observed", "predicted", "weight"))
        measures = {name: losses.sum() / weight.sum() for name, losses in self._losses.items()}
        measures["bias"] = np.average(predicted - observed, weights=weight)
        if self.target in CHANCES:
            measures["calibration_error"] = self.calibration.error
        elif "lower" in self.cases and not np.isnan(self.cases["lower"]).any():
            lower, upper = self.cases["lower"], self.cases["upper"]
            if self.target == "eaf_month":
                # An EAF of 0 or 100 may differ from a bound there by rounding alone.
                lower, upper = lower - 1e-6, upper + 1e-6
                measures["below_lower"] = np.average(observed < lower, weights=weight)
            measures["coverage"] = scoring.coverage(observed, lower, upper, weight=weight)
        return measures

    @cached_property
    def clustered(self) -> dict[str, list[np.ndarray]]:
        """Gives each loss, summed by `unit` and by `origin`, which must be small numbers."""
        clusters = [
            (self.cases[name], np.bincount(self.cases[name]) > 0) for name in ("unit", "origin")
        ]
        return {
            name: [np.bincount(cluster, losses)[seen] for cluster, seen in clusters]
            for name, losses in self._losses.items()
        }

    @cached_property
    def _losses(self) -> dict[str, np.ndarray]:
        observed, predicted, weight = (self.cases[c] for c in ("observed", "predicted", "weight"))
        return {
            name: weight * case_losses(LOSSES[name], observed, "predicted", predicted)
            for name in OF_TARGET[self.target]
        }


def measures(target: str, cases: pd.DataFrame) -> dict[str, float]:
    return Scored(target, {c: cases[c].to_numpy(float) for c in FIGURES if c in cases}).measures
