"""Intervals from a model's past errors (split conformal, scaled to each unit)."""

from collections import deque

import numpy as np
from scipy.special import stdtrit

from relmodels._batch import Floats
from relmodels.availability._history import History

_MEMORY_YEARS = 10


def error_scales(history: History, predicted: Floats) -> Floats:
    """Gives the size of error to expect below and above each forecast: [side, model, unit]."""
    spread = (history.spread + history.fleet_spread) / 2 + 0.01
    # An error upward is also limited by the room that is left below 100.
    room = np.sqrt(spread * (100 - predicted + 0.01))
    return np.stack([np.broadcast_to(spread, room.shape), room])


class Bands:
    """The scaled errors of every model at one horizon."""

    def __init__(self, level: float) -> None:
        self._level = level
        self._years: deque[Floats] = deque(maxlen=_MEMORY_YEARS)

    def learn(self, error: Floats, scales: Floats) -> None:
        """Add one year's errors, observed − predicted, as [model, unit]."""
        self._years.append((np.stack([-error, error]) / scales).astype(np.float32))

    @property
    def calibrated(self) -> bool:
        """Tells whether there are enough errors for the quantile: 19 for a 90% interval."""
        count = sum(year.shape[-1] for year in self._years)
        return self._rank(count) < count

    def around(self, predicted: Floats, scales: Floats, history: History) -> Floats:
        """Gives the lower and upper ends, within 0 to 100, as [side, model, unit]."""
        if self.calibrated:
            errors = np.concatenate(self._years, axis=-1)
            rank = self._rank(errors.shape[-1])
            errors.partition(rank, axis=-1)
            margin = np.maximum(errors[..., rank, None], 0) * scales
        else:
            # Student's prediction interval; a normal law's sd is √(π/2) mean deviations.
            n = np.maximum(np.isfinite(history.eaf).sum(axis=1), 2)
            factor = stdtrit(n - 1, (1 + self._level) / 2) * np.sqrt(np.pi / 2 * (n + 1) / (n - 1))
            margin = factor * scales[[0, 0]]
        return np.clip([predicted - margin[0], predicted + margin[1]], 0, 100)

    def _rank(self, count: int) -> int:
        return int(np.ceil((count + 1) * (1 + self._level) / 2 - 1e-9)) - 1
