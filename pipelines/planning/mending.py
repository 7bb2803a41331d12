"""A move of one booking that would ease the tightest week: a what-if that is worth asking."""

import numpy as np

from pipelines.planning.projecting import Projection
from pipelines.planning.risk import Readings

_MOVES = 7 * np.array([-1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6, -7, 7, -8, 8])
# A move must save this share of all unserved energy, and the shortest within a tenth of the best
# is taken.
_WORTH, _NEARLY = 0.1, 0.9


def better_move(projection: Projection, week: int) -> tuple[int, int] | None:
    """Gives the unit whose next booking takes most from the week, and the days to move it by.

    The unit counts as so much more or less demand, which is enough to choose among moves.
    """
    basis, edges = projection.basis, projection.edges
    unit = int(projection.weekly(projection.capacity_mw * projection.booked)[week].argmax())
    own = np.flatnonzero(basis.bookings["unit"] == unit)
    if not len(own):
        return None
    row = own[basis.bookings["start"][own].argmin()]
    start, end = (basis.bookings[edge][row] for edge in ("start", "end"))
    if start >= basis.week_edges[week + 1] or end <= basis.week_edges[week]:
        return None
    readings, mw = Readings(projection), projection.capacity_mw[:, unit].max()
    period = np.broadcast_to(readings.period, readings.mw.shape).ravel()

    def unserved(more_mw: float) -> np.ndarray:
        energy = readings.hours * readings.against(projection.supply, more_mw).unserved_mw
        return np.bincount(period, energy.ravel(), len(edges) - 1)

    def held(days: int) -> np.ndarray:
        return np.diff(edges.clip(start + 24 * days, end + 24 * days)) / np.diff(edges)

    back, now, out = map(unserved, (-mw, 0, mw))
    # Time without a demand, or in the unit's next booking, would look free of risk.
    is_barred = (np.bincount(period, readings.hours.ravel(), len(now)) == 0) | (
        (projection.booked[:, unit] > 0.5) & (edges[:-1] >= end + 24 * 7)
    )
    gains = np.zeros(len(_MOVES))
    for number, days in enumerate(_MOVES):
        change, inside = (
            held(days) - held(0),
            edges[0] <= start + 24 * days <= edges[-1] - end + start,
        )
        if inside and not is_barred[change > 0].any():
            gains[number] = -np.where(change > 0, out - now, now - back) @ change
    if gains.max() <= max(_WORTH * now.sum(), 0.001):
        return None
    return unit, int(_MOVES[(gains >= _NEARLY * gains.max()).argmax()])
