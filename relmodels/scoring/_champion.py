"""The one rule by which a fleet's past losses choose its model."""

import numpy as np
from scipy.special import stdtrit

from relmodels._batch import Floats

# A choice rests on so many origins. Twelve months give every season its say.
WINDOW_ORIGINS = 12
_CONFIDENCE = 0.975
_LEAST_ORIGINS = 3
_LEAST_UNITS = 5
# A rival must have made the outcomes ten times as likely. While nothing fails, the lowest forecast
# leads at every origin, and only the lead's size shows how little that proves.
_LEAST_LEAD = np.log(10)


def choose(
    losses: Floats,
    default: int,
    fleets: np.ndarray,
    size: int,
    origins: np.ndarray,
    units: np.ndarray,
) -> np.ndarray:
    """Gives each fleet the best model of those that beat the default beyond doubt, or the default.

    `losses` are negative log-likelihoods, as [model, case]. A lead must hold across origins, as
    units fail together, and without its best unit, as one unit's luck persists. Else a fleet would
    chase whichever rival was lucky.
    """
    lead = losses[default] - losses
    sums, owner = _sums(lead, fleets, origins)
    count = np.bincount(owner, minlength=size)
    total, squares = (np.array([np.bincount(owner, s**k, size) for s in sums]) for k in (1, 2))
    degrees = np.maximum(count - 1, 1)
    error = np.sqrt(np.maximum(count * squares - total**2, 0) / degrees)
    margin = np.maximum(stdtrit(degrees, _CONFIDENCE) * error, _LEAST_LEAD)
    proven = (count >= _LEAST_ORIGINS) & (total > margin)
    sums, owner = _sums(lead, fleets, units)
    greatest = np.zeros((size, len(lead)))
    np.maximum.at(greatest, owner, sums.T)
    proven &= (np.bincount(owner, minlength=size) < _LEAST_UNITS) | (total > greatest.T)
    return np.where(proven.any(axis=0), np.where(proven, total, 0).argmax(axis=0), default)


def as_likelihood(errors: Floats, default: int, fleets: np.ndarray, power: int) -> Floats:
    """Turns absolute errors (`power` 1) or squared ones (2) into negative log-likelihoods.

    The law is Laplace's or the normal one, with the scale of the default's errors in each fleet.
    """
    usual = np.bincount(fleets, errors[default])[fleets] / np.bincount(fleets)[fleets]
    return errors / np.where(usual > 0, power * usual, np.inf)


def _sums(lead: Floats, fleets: np.ndarray, labels: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Gives each model's lead in each fleet's cases of one label, and the fleet of each sum."""
    keys, group = np.unique(fleets.astype(np.int64) << 32 | labels, return_inverse=True)
    return np.array([np.bincount(group, each) for each in lead], dtype=np.float64), keys >> 32
