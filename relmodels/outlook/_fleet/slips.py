"""How far bookings slip and overrun, by their booked length and by how far ahead they lie.

A booking holds its unit at t with the chance F_start(t - booked start) - F_end(t - booked end),
where the two laws are those of past delays. Each is kept as equally likely quantiles.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from relmodels._batch import Floats
from relmodels.outlook._fleet.record import column, instants

_LENGTH_HOURS = 24.0 * np.array([2, 14])
_LEAD_HOURS = 24.0 * np.array([0, 7, 60, 365])
_CHANCES = (np.arange(20) + 0.5) / 20
# A class borrows so many bookings' weight from all leads, which borrow as much from "as written".
_PRIOR_BOOKINGS = 2


def fit_slips(past: Any) -> Floats:
    """Gives the delays of the start and of the end, as [quantile, edge, length, lead].

    `past` is the table that `fit_fleet` describes. A version of a booking counts in each class of
    lead by the share of that lead for which it stood.
    """
    delays = np.zeros((len(_CHANCES), 2, len(_LENGTH_HOURS) + 1, len(_LEAD_HOURS) - 1))
    if past is None:
        return delays
    start, end, actual_start, actual_end, known_at = (
        instants(name, column("past_bookings", past, name))
        for name in ("start", "end", "actual_start", "actual_end", "known_at")
    )
    until = np.fmin(instants("replaced_at", past.get("replaced_at", np.nan)), actual_start)
    late = np.array([actual_start - start, actual_end - end])
    stood = np.array(
        [
            ((start - known_at).clip(low, high) - (start - until).clip(low, high)) / (high - low)
            for low, high in pairwise(_LEAD_HOURS)
        ]
    ).clip(0)
    lengths = np.where(
        np.isnan(late).any(axis=0), -1, _LENGTH_HOURS.searchsorted(end - start, "right")
    )
    for length, edge in np.ndindex(delays.shape[2], 2):
        own = np.flatnonzero(lengths == length)
        borrowed = _PRIOR_BOOKINGS / (stood[:, own].sum() + _PRIOR_BOOKINGS)
        weights = stood[:, own] + borrowed * stood[:, own].sum(axis=0)
        weights = np.pad(weights, ((0, 0), (0, 1)), constant_values=borrowed * _PRIOR_BOOKINGS)
        values = np.append(late[edge, own], 0)
        order = values.argsort()
        for lead, running in enumerate(weights[:, order].cumsum(axis=1)):
            places = (running / running[-1]).searchsorted(_CHANCES)
            delays[:, edge, length, lead] = values[order[places]]
    return delays


def slipped(delays: Floats, start: Floats, end: Floats, lead: Floats) -> Iterator[Floats]:
    """Gives equally likely starts and ends of bookings that begin in `lead` hours.

    None begins before now.
    """
    length = _LENGTH_HOURS.searchsorted(end - start, "right")
    own = delays[..., length, _LEAD_HOURS[1:-1].searchsorted(lead, "right")]
    for late in own if own.any() else own[:1]:
        yield np.maximum(np.array([start, end]) + late, start - np.maximum(lead, 0))
