"""The failures of several units on a common clock, and the ages at which each was observed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import TOO_FEW, Batch, Bools, Floats, Ints, vector
from relmodels._runs import read_flags
from relmodels._segments import Segments, order_within


class Fleets(NamedTuple):
    """The valid rows, in order of fleet, unit and time."""

    # The rows of each unit, and the units of each fleet.
    rows: Segments
    units: Segments
    hours: Floats
    failed: Bools
    cost: Floats
    # For each unit.
    entry: Floats
    end: Floats

    @property
    def fleet(self) -> Ints:
        """Gives each row's fleet."""
        return self.rows.spread(self.units.index)


@np.errstate(invalid="ignore")
def read_fleets(
    hours: ArrayLike,
    failed: ArrayLike | None,
    unit: ArrayLike | None,
    entry: ArrayLike | None,
    end: ArrayLike | None,
    by: ArrayLike | None,
    cost: ArrayLike | None = None,
) -> tuple[Batch, Fleets]:
    """Without `end`, a unit is observed until its last row."""
    time = vector("hours", hours)
    batch, labels = Batch(by, len(time)), Batch(unit, len(time), "unit")
    batch.reject(~((time >= 0) & (time < np.inf)), "hours must be finite and not negative")
    flags = read_flags(batch, failed, len(time))
    start = vector("entry", 0 if entry is None else entry, len(time))
    batch.reject(~((start >= 0) & (start <= time)), "entry must lie between 0 and hours")
    stop = time if end is None else vector("end", end, len(time))
    reason = "end must be finite, and not before the last of hours"
    batch.reject(~((stop >= time) & (stop < np.inf)), reason)
    amount = np.where(flags, vector("cost", 1 if cost is None else cost, len(time)), 0)
    batch.reject(~((amount >= 0) & (amount < np.inf)), "cost must be finite and not negative")
    owners, first, owner = np.unique(
        batch.index * labels.size + labels.index, return_index=True, return_inverse=True
    )
    for name, given, values in (("entry", entry, start), ("end", end, stop)):
        if given is not None:
            reason = f"{name} must be the same in all rows of a unit"
            batch.reject(values != values[first[owner]], reason)
    batch.fail(batch.sum(np.ones(len(time))) == 0, TOO_FEW, "hours holds no observation")

    order = order_within(owner, time)
    order, kept = order[batch.ok[batch.index[order]]], batch.ok[batch.index[first]]
    rows = Segments(np.bincount(owner, minlength=len(owners))[kept])
    units = Segments.of(batch.index[first[kept]], batch.size)
    seen = (time[order], flags[order], amount[order])
    return batch, Fleets(rows, units, *seen, start[first[kept]], rows.max(stop[order]))
