"""How badly a curve fits the stages: minus the log-likelihood, or a sum of squares."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from relmodels._batch import Floats
from relmodels.growth._forms import Form

_TINY = 1e-15
Stagewise = Callable[[Floats, Floats, Floats], Any]


@dataclass(frozen=True)
class Loss:
    """Functions of (curve, exposure, failures): the loss, and its slope and curvature."""

    value: Stagewise
    derivatives: Stagewise


def _binomial(p: Floats, trials: Floats, failures: Floats) -> Floats:
    p = np.clip(p, _TINY, 1 - _TINY)
    return (failures - trials) * np.log(p) - failures * np.log1p(-p)


def _binomial_derivatives(p: Floats, trials: Floats, failures: Floats) -> tuple[Floats, Floats]:
    p = np.clip(p, _TINY, 1 - _TINY)
    good, bad = (trials - failures) / p, failures / (1 - p)
    return bad - good, good / p + bad / (1 - p)


BINOMIAL = Loss(_binomial, _binomial_derivatives)
POISSON = Loss(
    lambda mtbf, hours, failures: failures * np.log(mtbf) + hours / mtbf,
    lambda mtbf, hours, failures: (
        (failures - hours / mtbf) / mtbf,
        np.maximum(hours / mtbf, failures) / mtbf**2,
    ),
)
SQUARES = Loss(
    lambda p, trials, failures: (trials > 0) * (p - 1 + failures / np.maximum(trials, 1)) ** 2 / 2,
    lambda p, trials, failures: (
        (trials > 0) * (p - 1 + failures / np.maximum(trials, 1)),
        (trials > 0) * np.ones_like(p),
    ),
)


@dataclass(frozen=True)
class Objective:
    """One loss per series. θ is laid out as [series, candidate, coordinate]."""

    form: Form
    loss: Loss
    exposure: Floats
    failures: Floats
    required: Floats

    def take(self, rows: Any) -> "Objective":
        data = {name: getattr(self, name)[rows] for name in ("exposure", "failures", "required")}
        return replace(self, **data)

    def clip(self, theta: Floats) -> Floats:
        return np.clip(theta, self.form.lower, self.form.upper)

    def __call__(self, theta: Floats) -> Floats:
        losses = self.loss.value(self._curve(theta), self.exposure[:, None], self.failures[:, None])
        return losses.sum(axis=-1)

    def derivatives(self, theta: Floats) -> tuple[Floats, Floats]:
        """Gives the gradient and the Gauss-Newton Hessian at θ[series, coordinate]."""
        step = 1e-30
        curve = self._curve(theta[:, None] + 1j * step * np.eye(theta.shape[1]))
        jacobian = curve.imag / step
        slope, curvature = self.loss.derivatives(curve[:, 0].real, self.exposure, self.failures)
        hessian = np.einsum("sik,sjk,sk->sij", jacobian, jacobian, curvature)
        return np.einsum("sik,sk->si", jacobian, slope), hessian

    def _curve(self, theta: Any) -> Any:
        stage = np.arange(1.0, self.exposure.shape[1] + 1)
        coordinates = np.moveaxis(theta, -1, 0)[..., None]
        return self.form.curve(coordinates, self.required[:, None, None], stage)
