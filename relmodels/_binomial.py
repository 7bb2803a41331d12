"""The interval of a proportion."""

import numpy as np
from scipy.special import ndtri

from relmodels._batch import Floats
from relmodels._result import Interval


def wilson_interval(share: Floats, n: Floats, level: float) -> Interval:
    """Gives Wilson's score interval. `n` may be an effective size, and so fractional."""
    k = ndtri((1 + level) / 2) ** 2 / n
    centre = (share + k / 2) / (1 + k)
    margin = np.sqrt(k * share * (1 - share) + k**2 / 4) / (1 + k)
    return Interval(np.clip(centre - margin, 0, share), np.clip(centre + margin, share, 1))
