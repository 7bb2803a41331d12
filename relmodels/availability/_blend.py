"""The blend: a median regression on the rivals and the latest years, learnt from past outcomes."""

from collections import deque

import numpy as np

from relmodels._batch import Floats
from relmodels.availability._history import History
from relmodels.availability._rivals import PERIODS

_MEMORY_YEARS = 20
_DISCOUNT = 0.9
# The starting weights count as this many outcomes, so a small fleet stays close to them.
_PRIOR_CASES = 30
# Those outcomes vary by this many points more than the real ones. Else weights learnt in quiet
# years would be trusted with a fleet's first long outage.
_PRIOR_POINTS = 5.0
# More outcomes of one year than this add time and no accuracy.
_CASES_PER_YEAR = 1000
# Errors below this many points are treated as squared, which keeps the iteration stable.
_SMOOTH_POINTS = 0.3
_ITERATIONS = 15


def predictors(
    history: History, correlations: Floats, smoothed: Floats, cyclic: Floats, ahead: int
) -> Floats:
    """Gives [unit, predictor], each in points above the unit's typical year."""
    typical, last, swing = history.typical, history.last, history.swing
    latest = last - typical
    echo = sum(c * swing[:, -ahead % p] for c, p in zip(correlations, PERIODS, strict=True))
    return np.column_stack(
        [
            smoothed - typical,
            history.fleet_typical - typical,
            cyclic - typical,
            echo,
            history.fleet_last - history.fleet_typical,
            history.spread,
            latest,
            np.maximum(latest, 0),
            # A year wholly lost tends to be followed by another; one with no stop, by an overhaul.
            latest * (last < 5),
            latest * (last > 97),
            swing[:, :4],
        ]
    )


class Blend:
    """The weights for one horizon. They start at 0.25 smoothing, 0.1 fleet and 0.5 cycle."""

    def __init__(self) -> None:
        self._years: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY_YEARS)

    def learn(self, x: Floats, departure: Floats) -> None:
        """Add one year's outcomes, as departures from the typical year."""
        step = 1 + len(x) // _CASES_PER_YEAR
        self._years.append((x[::step].copy(), departure[::step].copy()))

    def predict(self, x: Floats) -> Floats:
        start = np.zeros(x.shape[1])
        start[:3] = 0.25, 0.1, 0.5
        return x @ (self._fit(start) if self._years else start)

    def _fit(self, start: Floats) -> Floats:
        """Fits least absolute deviations by reweighted least squares, shrunk toward `start`."""
        x, y = (np.concatenate(part) for part in zip(*self._years, strict=True))
        sizes = [len(departure) for _, departure in self._years]
        recency = np.repeat(_DISCOUNT ** np.arange(len(sizes))[::-1], sizes)
        y = y - x @ start
        typical_error = max(np.average(np.abs(y), weights=recency), _SMOOTH_POINTS)
        mean_square = recency @ x**2 / recency.sum() + _PRIOR_POINTS**2
        ridge = np.diag(_PRIOR_CASES * mean_square / typical_error)
        change = np.zeros_like(start)
        for _ in range(_ITERATIONS):
            weighted = x.T * (recency / np.maximum(np.abs(y - x @ change), _SMOOTH_POINTS))
            change = np.linalg.solve(weighted @ x + ridge, weighted @ y)
        return start + change
