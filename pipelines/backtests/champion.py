"""Which model a fleet's past losses favour."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pipelines.fits.failures.candidates import DEFAULTS
from pipelines.fits.failures.history import Floats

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
    """For each fleet, the best model of those that beat the default beyond doubt, or the default.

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


def _sums(lead: Floats, fleets: np.ndarray, labels: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Each model's lead in each fleet's cases of one label, and the fleet of each such sum."""
    group, keys = pd.factorize(fleets.astype(np.int64) << 32 | labels, sort=True)
    return np.array([np.bincount(group, each) for each in lead], dtype=np.float64), keys >> 32


def usable_model(
    target: str, models: Sequence[str], chosen: np.ndarray, made: np.ndarray
) -> np.ndarray:
    """The chosen model if it `made` a forecast ([model, unit]), else the default, else any.

    The first model is the baseline, and is the first that is tried.
    """
    default, units = models.index(DEFAULTS[target]), np.arange(made.shape[1])
    other = made.argmax(axis=0)
    return np.where(made[chosen, units], chosen, np.where(made[default], default, other))
