"""Yearly values: the check of their scales, and the copy that a result keeps for its plot."""

from dataclasses import dataclass

import numpy as np

from relmodels._batch import INVALID, Batch, Bools, Floats, Ints

CALENDAR_YEAR = "age looks like a calendar year. Subtract the year before the unit's commissioning"


@dataclass(frozen=True)
class Observations:
    owner: Ints
    time: Floats
    eaf_pct: Floats

    def of(self, position: int) -> tuple[Floats, Floats]:
        """Gives one series' times and values, in order of time."""
        rows = np.flatnonzero(self.owner == position)
        rows = rows[np.argsort(self.time[rows])]
        return self.time[rows], self.eaf_pct[rows]


def refuse_other_scales(batch: Batch, ages: Floats, eaf_pct: Floats) -> None:
    """Fractions and calendar years would pass every other check, and give a wrong curve."""
    rows = batch.sum(np.ones(len(ages)))
    # A unit that is out for years has an EAF of 0 in most of them, not a part of one percent.
    fractions = (batch.sum(eaf_pct > 1) == 0) & (2 * batch.sum(eaf_pct > 0) > rows)
    reason = "eaf_pct is never above 1, so it looks like a fraction. Multiply it by 100"
    batch.fail(fractions, INVALID, reason)
    calendar = (batch.sum(is_calendar_year(ages)) == rows) & (rows > 0)
    batch.fail(calendar, INVALID, CALENDAR_YEAR)


def is_calendar_year(ages: Floats) -> Bools:
    return (ages >= 1880) & (ages <= 2200)
