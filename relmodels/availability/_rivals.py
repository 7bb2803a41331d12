"""Plain forecasts of a unit's EAF, each from one idea."""

import numpy as np

from relmodels._batch import Floats
from relmodels.availability._history import AGO, History

# An 18-month fuel cycle repeats every 3 calendar years, and a 24-month one every 2.
PERIODS = (2, 3, 4, 5)


def smoothing(history: History) -> Floats:
    """Smooths exponentially, with a weight of 0.3 on the newest year."""
    return history.mean(history.eaf, 0.7)


def shrinkage(history: History) -> Floats:
    """Gives the smoothed level, with the fleet's typical year counted as one more of the unit's."""
    years = np.isfinite(history.eaf).sum(axis=1)
    return (years * smoothing(history) + history.fleet_typical) / (years + 1)


def autocorrelation(history: History, lag: int) -> Floats:
    """Discounted, and shrunk to 0 where the record is short or its swings are small."""
    later, earlier = history.swing[:, :-lag], history.swing[:, lag:]
    weight = 0.9 ** AGO[:-lag]
    return (later * earlier) @ weight / ((later**2 + earlier**2) @ weight / 2 + 100)


def cycle(history: History, correlations: Floats, ahead: int) -> Floats:
    """Gives the typical year, moved towards those at the same point of the unit's likeliest cycle.

    `correlations[k]` is the autocorrelation at `PERIODS[k]`.
    """
    # The other years keep a trace of weight, for a unit with no year at this point yet.
    weight = np.where((AGO + ahead) % np.array(PERIODS)[:, None] == 0, 0.85**AGO, 1e-9)
    weight = weight[correlations.argmax(axis=0)]
    trust = np.maximum(correlations.max(axis=0), 0)
    return history.typical + trust * (history.middle(weight) - history.typical)
