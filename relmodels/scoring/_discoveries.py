"""Many tests at once."""

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import fraction
from relmodels._batch import Floats
from relmodels.scoring._cases import finite


def q_values(p_values: ArrayLike) -> Floats:
    """Gives Benjamini-Hochberg adjusted p-values.

    Of the tests with a q-value up to 0.1, no more than a tenth are expected to be false alarms.
    """
    # scipy.stats has this too, but takes most of a second to import.
    p = fraction("p_values", finite("p_values", p_values))
    largest_first = np.argsort(p)[::-1]
    q = np.empty(len(p))
    q[largest_first] = np.minimum.accumulate(p[largest_first] * (len(p) / np.arange(len(p), 0, -1)))
    return q
