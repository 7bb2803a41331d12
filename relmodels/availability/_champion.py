"""Which model each fleet's past errors of EAF favour."""

from collections import deque

import numpy as np

from relmodels._batch import Floats, Ints
from relmodels.scoring._champion import WINDOW_ORIGINS, as_likelihood, choose

MODELS = ("power_law", "last_value", "smoothing", "shrinkage", "cycle", "blend")
DEFAULT = MODELS.index("blend")


class Standings:
    """Keeps the absolute errors of the last years. `fleet` has the number of each unit's fleet."""

    def __init__(self, fleet: Ints) -> None:
        self._fleet, self._size = fleet, fleet.max(initial=0) + 1
        self._years: deque[tuple[Floats, Ints]] = deque(maxlen=WINDOW_ORIGINS)

    def learn(self, errors: Floats, units: Ints) -> None:
        """Adds one year's absolute errors of these units, as [model, unit]."""
        self._years.append((errors, units))

    def champions(self) -> Ints:
        errors, units = (np.concatenate(part, axis=-1) for part in zip(*self._years, strict=True))
        years = np.arange(len(self._years)).repeat([len(own) for _, own in self._years])
        fleets = self._fleet[units]
        losses = as_likelihood(errors, DEFAULT, fleets, power=1)
        return choose(losses, DEFAULT, fleets, self._size, years, units)
