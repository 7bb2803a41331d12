"""The two-parameter model, evaluated for known efficiencies."""

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import fraction, non_negative, single, whole
from relmodels._batch import Floats, vector
from relmodels._errors import ArgumentError


def steps(
    initial: float, required: float, efficiency: ArrayLike, *, modifications: int | None = None
) -> Floats:
    """Gives `initial`, then the value after each modification: X += efficiency·(required − X).

    X is a reliability or a mean time between failures. `efficiency` holds one value per
    modification, or is one value for that many `modifications`.
    """
    start, goal = (
        single(non_negative, "initial", initial),
        single(non_negative, "required", required),
    )
    shares = fraction("efficiency", efficiency)
    if modifications is None and shares.ndim == 0:
        raise ArgumentError("modifications is needed when efficiency is one number")
    count = None if modifications is None else whole("modifications", modifications, least=0)
    remaining = np.cumprod(1 - vector("efficiency", shares, count))
    return np.append(start, goal - (goal - start) * remaining)
