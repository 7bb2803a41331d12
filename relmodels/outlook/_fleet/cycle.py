"""Planned outages follow a cycle: their rate depends on the months since the last one."""

import numpy as np

from relmodels._batch import Bools, Floats, Ints

CYCLE_MONTHS = 36


def months_since_last(had_one: Bools) -> Ints:
    """Counts them for each month of a [unit, month] array, and for the month after its last.

    The count is 0 while a unit has had none.
    """
    places = np.arange(1, had_one.shape[1] + 2)
    last = np.maximum.accumulate(np.pad(had_one * places[:-1], ((0, 0), (1, 0))), axis=1)
    return np.where(last > 0, np.minimum(places - last, CYCLE_MONTHS), 0)


def with_cycle(rates: Floats, factors: Floats, since: Ints, hours: Floats, booked: Bools) -> Floats:
    """Applies each unit's `factors` to `rates`, which are [coming month, unit] as `booked` is.

    A unit is still in the cycle that it began in, or has begun a new one in one of the months
    since. A booked outage begins one for certain.
    """
    cycled, chances, units = np.zeros_like(rates), np.ones((1, len(since))), np.arange(len(since))
    for month, rate in enumerate(rates):
        oldest = np.minimum(since + month, CYCLE_MONTHS) * (since > 0)
        own = np.vstack([factors[units, oldest], factors.T[month:0:-1]])
        cycled[month] = rate * np.einsum("cu,cu->u", chances, own)
        renewed = chances * np.where(booked[month], 1, -np.expm1(-rate * hours[month] * own))
        chances = np.vstack([chances - renewed, renewed.sum(axis=0)])
    return cycled
