"""Durations in shards of whole series, small enough to send to a worker."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

# The cuts depend on the data alone, so that a cluster gives the results of one machine.
_SHARD_ROWS = 100_000


def shards_of(rows: pd.DataFrame, by: str) -> Iterator[pd.DataFrame]:
    """`rows` are ordered by the column `by`."""
    labels = rows[by].to_numpy()
    cuts = np.unique([*np.searchsorted(labels, labels[::_SHARD_ROWS]), len(rows)])
    return (rows.iloc[first:last] for first, last in pairwise(cuts))
