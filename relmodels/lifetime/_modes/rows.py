"""Runs whose failures each have a mode."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import Batch, Bools, Ints, vector
from relmodels._errors import ArgumentError
from relmodels._labels import label_array
from relmodels._numbers import is_missing


def read_modes(mode: ArrayLike, failed: ArrayLike | None, length: int) -> tuple[list[Any], Ints]:
    """Gives the sorted modes, and each row's place among them, which is -1 for a censored run.

    Without `failed`, a run is censored where its mode is missing.
    """
    labels = label_array("mode", mode, length)
    missing: Bools = (
        np.fromiter(map(is_missing, labels), bool, length)
        if labels.dtype == object
        else labels != labels
    )
    ended = ~missing if failed is None else vector("failed", failed, length) == 1
    if (ended & missing).any():
        raise ArgumentError(
            f"mode has no label for the failure in row {np.argmax(ended & missing)}. Give such "
            "failures a mode of their own, as with .fillna('unknown')"
        )
    modes, place = Batch(labels[ended], int(ended.sum()), "mode"), np.full(length, -1)
    place[ended] = modes.index
    return np.asarray(modes.labels).tolist(), place
