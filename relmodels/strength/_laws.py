"""The laws of a stress or a strength, each given by its mean and coefficient of variation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from relmodels._arguments import positive
from relmodels._batch import Floats, PerSeries

LAWS = ("normal", "lognormal", "truncated_normal")
_LOG_ROOT_2PI = np.log(2 * np.pi) / 2


def truncation_constant(cv: ArrayLike) -> PerSeries:
    """1/Φ(mean/sd): the factor on a normal density when its part below zero is cut off."""
    return 1 / ndtr(1 / positive("cv", cv))


@dataclass(frozen=True)
class Law:
    """A truncated normal's `mean` and `cv` are those of the normal law before the cut."""

    name: str
    mean: Floats
    cv: Floats

    @property
    def log_sd(self) -> Floats:
        return np.sqrt(np.log1p(self.cv**2))

    def at(self, z: Floats) -> Floats:
        """Gives the value that lies z standard deviations out, on the law's own scale."""
        if self.name == "lognormal":
            return self.mean * np.exp(self.log_sd * (z - self.log_sd / 2))
        return self.mean * (1 + self.cv * z)

    def z(self, x: Floats) -> Floats:
        if self.name == "lognormal":
            return np.log(x / self.mean) / self.log_sd + self.log_sd / 2
        return (x / self.mean - 1) / self.cv

    @property
    def least(self) -> float:
        return -np.inf if self.name == "normal" else 1e-300

    # These three take x from `least` on.
    def log_density(self, x: Floats) -> Floats:
        width = x * self.log_sd if self.name == "lognormal" else self.mean * self.cv
        return -(self.z(x) ** 2) / 2 - np.log(width) - _LOG_ROOT_2PI - self._log_kept

    def log_above(self, x: Floats) -> Floats:
        return log_ndtr(-self.z(x)) - self._log_kept

    def log_below(self, x: Floats) -> Floats:
        below = log_ndtr(self.z(x))
        if self.name != "truncated_normal":
            return below
        kept = -np.expm1(np.minimum(log_ndtr(-1 / self.cv) - below, -1e-300))
        return below + np.log(kept) - self._log_kept

    @property
    def _log_kept(self) -> PerSeries:
        return log_ndtr(1 / self.cv) if self.name == "truncated_normal" else 0.0
