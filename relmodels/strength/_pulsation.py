"""How often a pulsating margin dips below zero."""

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import checked, non_negative, positive, real, single
from relmodels._batch import PerSeries, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows


@aligns_rows
def crossing_rate(margin: ArrayLike, *, sd: ArrayLike, rate_sd: ArrayLike) -> PerSeries:
    """Gives Rice's ν = (1/2π)·(rate_sd/sd)·exp(−margin²/2sd²), per unit of `rate_sd`'s time.

    `margin` is one element's own strength minus stress, `sd` the standard deviation of its
    pulsation, and `rate_sd` that of its rate of change. Where margins scatter, the rate at their
    mean is far too low: use `element`.
    """
    mean, spread = real("margin", margin), positive("sd", sd)
    frequency = non_negative("rate_sd", rate_sd) / spread / (2 * np.pi)
    return frequency * np.exp(-((mean / spread) ** 2) / 2)


@aligns_rows
def rate_sd(sd: float, *, lags: ArrayLike, autocorrelation: ArrayLike) -> float:
    """Gives the standard deviation of the rate of change, sd·√(−r″(0)), from autocorrelations r.

    The curvature comes from the two shortest `lags` above 0, by Richardson's extrapolation.
    They should be short enough for r to be above about 0.8.
    """
    lag = vector("lags", non_negative("lags", lags))
    r = checked("autocorrelation", autocorrelation, lambda r: abs(r) <= 1, "between -1 and 1")
    r = vector("autocorrelation", r, len(lag))[lag > 0]
    squared, first = np.unique(lag[lag > 0] ** 2, return_index=True)
    if len(first) == 0:
        raise ArgumentError("lags must hold a lag above 0")
    estimate = 2 * (1 - r[first]) / squared
    curvature = estimate[0]
    if len(first) > 1:
        # A smooth process has 1 − r ∝ lag²; a rough one, such as r = e^(−lag), has 1 − r ∝ lag.
        if estimate[1] < estimate[0] * (squared[0] / squared[1]) ** 0.25:
            raise ArgumentError(
                "autocorrelation must be rounded at lag 0, or the rate of change has no finite "
                "variance; use shorter lags"
            )
        curvature += (estimate[0] - estimate[1]) * squared[0] / (squared[1] - squared[0])
    return single(positive, "sd", sd) * float(np.sqrt(max(curvature, 0)))
