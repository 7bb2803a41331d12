"""The formulas of each family, in y = ln(hours / scale) and one shape.

Callers silence floating-point warnings: y is -inf at zero hours, and the tails overflow.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import special

from relmodels._batch import Floats

# Below this, the upper incomplete gamma function comes from its continued fraction.
_FAR_TAIL = 1e-30


class Family(ABC):
    # In a complete sample, (shape / its estimate) ** pivot_power is nearly gamma distributed,
    # and estimating the scale costs the shape's likelihood the factor shape ** pivot_loss.
    pivot_power: float
    pivot_loss: float = 1.0
    # Whether the level's estimate is skewed as the logarithm of a count is.
    skewed_level: bool = True
    least_shape: float

    @abstractmethod
    def log_density(self, y: Floats, shape: Floats) -> Floats:
        """Gives the log density of y, and not that of the hours."""

    @abstractmethod
    def density_slopes(self, y: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """Gives the first two derivatives of `log_density` in y."""

    @abstractmethod
    def cumulative_hazard(self, y: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def inverse(self, cumulative_hazard: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def mean_residual(self, y: Floats, shape: Floats) -> Floats:
        """Gives the mean residual life, in units of the scale."""

    @abstractmethod
    def like_weibull(self, shape: Floats) -> Floats:
        """Gives the shape that gives about the spread of a Weibull of this shape."""

    def log_hazard(self, y: Floats, shape: Floats) -> Floats:
        return self.log_density(y, shape) + self.cumulative_hazard(y, shape)

    def hazard_at_zero(self, shape: Floats) -> Floats:
        """Gives the hazard at age 0, in units of 1 / scale."""
        return np.where(shape == 1, 1.0, np.where(shape < 1, np.inf, 0 * shape))

    def added_hazard(self, start: Floats, end: Floats, gap: Floats, shape: Floats) -> Floats:
        """Gives H(end) - H(start). `gap` is end - start, free of cancellation."""
        added = self.cumulative_hazard(end, shape) - self.cumulative_hazard(start, shape)
        return np.maximum(added, 0)

    def residual_gap(self, y: Floats, added: float, shape: Floats) -> Floats:
        """Tells how far beyond a finite y the cumulative hazard has grown by `added`."""
        return self.inverse(self.cumulative_hazard(y, shape) + added, shape) - y

    def steepness(self, shape: Floats) -> Floats:
        """Gives the level per unit of ln(scale).

        Fits move the level, whose likelihood is well shaped.
        """
        return shape

    def log_scale(self, shape: Floats, level: Floats) -> Floats:
        return -level / shape


class WeibullFamily(Family):
    pivot_power = 1.54
    least_shape = 1e-3

    def log_density(self, y: Floats, shape: Floats) -> Floats:
        return self.log_hazard(y, shape) - np.exp(shape * y)

    def log_hazard(self, y: Floats, shape: Floats) -> Floats:
        return np.log(shape) + shape * y

    def density_slopes(self, y: Floats, shape: Floats) -> tuple[Floats, Floats]:
        z = np.exp(shape * y)
        return shape * (1 - z), -(shape**2) * z

    def cumulative_hazard(self, y: Floats, shape: Floats) -> Floats:
        return np.exp(shape * y)

    def inverse(self, cumulative_hazard: Floats, shape: Floats) -> Floats:
        return np.log(cumulative_hazard) / shape

    def added_hazard(self, start: Floats, end: Floats, gap: Floats, shape: Floats) -> Floats:
        return np.exp(shape * end + np.log(-np.expm1(-shape * gap)))

    def residual_gap(self, y: Floats, added: float, shape: Floats) -> Floats:
        return np.logaddexp(0, np.log(added) - shape * y) / shape

    def mean_residual(self, y: Floats, shape: Floats) -> Floats:
        """Gives e^z Γ(1/b, z) / b, with z = (hours / scale)^b."""
        s, z = 1 / shape, np.exp(shape * y)
        upper = special.gammaincc(s, z)
        near = np.exp(z + special.gammaln(1 + s)) * upper
        # With a steep shape z underflows while z^s does not: no failure can have come yet.
        near = np.where(z < 1e-200, special.gamma(1 + s) - np.exp(y), near)
        far = s * np.exp(y) / (z + 1 - s - _fraction_tail(s, z))
        return np.where(upper < _FAR_TAIL, far, near)

    def like_weibull(self, shape: Floats) -> Floats:
        return shape


class LognormalFamily(Family):
    """The shape is 1 / sigma, and the scale exp(mu)."""

    pivot_power = 2.0
    skewed_level = False
    least_shape = 1e-2

    def log_density(self, y: Floats, shape: Floats) -> Floats:
        return _once_a_stretch(np.log, shape) - ((shape * y) ** 2 + np.log(2 * np.pi)) / 2

    def density_slopes(self, y: Floats, shape: Floats) -> tuple[Floats, Floats]:
        return -(shape**2) * y, -(shape**2)

    def cumulative_hazard(self, y: Floats, shape: Floats) -> Floats:
        return -special.log_ndtr(-shape * y)

    def inverse(self, cumulative_hazard: Floats, shape: Floats) -> Floats:
        return -special.ndtri_exp(-cumulative_hazard) / shape

    def hazard_at_zero(self, shape: Floats) -> Floats:
        return 0 * shape

    def mean_residual(self, y: Floats, shape: Floats) -> Floats:
        sigma, z = 1 / shape, shape * y
        near = np.exp(sigma**2 / 2 + special.log_ndtr(sigma - z) - special.log_ndtr(-z))
        far = special.erfcx((z - sigma) / np.sqrt(2)) / special.erfcx(z / np.sqrt(2))
        return np.where(z > sigma, np.exp(y) * (far - 1), near - np.exp(y))

    def like_weibull(self, shape: Floats) -> Floats:
        return shape * np.sqrt(6) / np.pi


class GammaFamily(Family):
    pivot_power = 1.0
    pivot_loss = 0.6
    least_shape = 5e-3

    def log_density(self, y: Floats, shape: Floats) -> Floats:
        # k y - e^y - ln Γ(k), measured from its peak so that a large shape loses no digits.
        beyond = y - _once_a_stretch(np.log, shape)
        return _once_a_stretch(_gamma_peak, shape) - shape * (np.expm1(beyond) - beyond)

    def density_slopes(self, y: Floats, shape: Floats) -> tuple[Floats, Floats]:
        x = np.exp(y)
        return shape - x, -x

    def cumulative_hazard(self, y: Floats, shape: Floats) -> Floats:
        y, shape = np.broadcast_arrays(y, shape)
        x = np.exp(y)
        # The lower function is several times faster, and loses nothing until it nears 1.
        lower = special.gammainc(shape, x)
        hazard = np.array(-np.log1p(-lower))
        late = lower > 0.999
        hazard[late] = -np.log(special.gammaincc(shape[late], x[late]))
        far = hazard > -np.log(_FAR_TAIL)
        if far.any():
            k, x = shape[far], x[far]
            hazard[far] = np.log(x + 1 - k - _fraction_tail(k, x)) - self.log_density(y[far], k)
        return hazard

    def inverse(self, cumulative_hazard: Floats, shape: Floats) -> Floats:
        target, shape = np.broadcast_arrays(cumulative_hazard, shape)
        early, x = target < 1, np.empty(target.shape)
        x[early] = special.gammaincinv(shape[early], -np.expm1(-target[early]))
        x[~early] = special.gammainccinv(shape[~early], np.exp(-np.minimum(target[~early], 600)))
        # Survival underflows out here, but H is nearly straight, so Newton's method is quick.
        far = target > 600
        for _ in range(12 if far.any() else 0):
            y, k = np.log(x[far]), shape[far]
            excess = self.cumulative_hazard(y, k) - target[far]
            x[far] -= excess * np.exp(y - self.log_hazard(y, k))
        return np.where(target == np.inf, np.inf, np.log(x))

    def mean_residual(self, y: Floats, shape: Floats) -> Floats:
        x, hazard = np.exp(y), self.cumulative_hazard(y, shape)
        near = shape - x + np.exp(self.log_density(y, shape) + hazard)
        return np.where(hazard > -np.log(_FAR_TAIL), 1 - _fraction_tail(shape, x), near)

    def like_weibull(self, shape: Floats) -> Floats:
        return shape * np.sqrt(0.63 + 0.37 * shape**2)

    def steepness(self, shape: Floats) -> Floats:
        # F is near (t / scale)^k for a small shape; ln t has spread 1 / √k for a large one.
        return shape / np.sqrt(1 + shape)

    def log_scale(self, shape: Floats, level: Floats) -> Floats:
        return -level / self.steepness(shape) - np.log(shape)


def _gamma_peak(shape: Floats) -> Floats:
    return np.where(
        shape < 1e3,
        shape * (np.log(shape) - 1) - special.gammaln(shape),
        (np.log(shape) - np.log(2 * np.pi)) / 2 - 1 / (12 * shape),
    )


def _once_a_stretch(function: Callable[[Floats], Floats], values: Floats) -> Floats:
    """Gives `function(values)`. A series' shape is repeated for all its rows, and computed once."""
    if np.ndim(values) != 1 or len(values) < 1000:
        return function(values)
    firsts = np.append(0, np.flatnonzero(values[1:] != values[:-1]) + 1)
    return function(values[firsts]).repeat(np.diff(firsts, append=len(values)))


def _fraction_tail(s: Floats, x: Floats) -> Floats:
    """Gives c in Γ(s, x) = x^s e^-x / (x + 1 - s - c): Legendre's continued fraction for x >> s."""
    tail = 0 * s
    for j in range(16, 0, -1):
        tail = j * (j - s) / (x + 2 * j + 1 - s - tail)
    return tail


WEIBULL, LOGNORMAL, GAMMA = WeibullFamily(), LognormalFamily(), GammaFamily()
