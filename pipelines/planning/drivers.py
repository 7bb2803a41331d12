"""The units that take most from each coming week, and why."""

import numpy as np
import pandas as pd

from pipelines.planning.projecting import Projection
from schemas.planning.tables import REASONS

_LARGEST, _LEAST_MW = 10, 0.05


def driver_rows(projection: Projection) -> pd.DataFrame:
    """Gives the rows of week_drivers."""
    basis = projection.basis

    def mw(shares: np.ndarray | float) -> np.ndarray:
        return projection.weekly(projection.capacity_mw * shares)

    lost, size = mw(projection.lost), mw(1)
    rank = np.argsort(-lost, axis=1, kind="stable").argsort(axis=1)
    is_much = (lost >= size / 2) & (lost >= 0.01 * lost.sum(axis=1, keepdims=True))
    week, unit = np.nonzero(((rank < _LARGEST) | is_much) & (lost >= _LEAST_MW))
    booked = mw(projection.booked + projection.booked_derating * (1 - projection.out))
    forced = mw(projection.share("forced") + projection.share("forced_derated"))
    unclassified, rest = mw(projection.share("unclassified")), np.maximum(lost - booked, 1e-9)
    under_way = np.minimum(size * _under_way(projection), rest)
    new = np.array([forced, rest - forced - unclassified, unclassified]) * (1 - under_way / rest)
    reason = np.array([booked, under_way, *new])[:, week, unit].argmax(axis=0)
    return pd.DataFrame(
        {
            "week": basis.day_at(basis.week_edges[week]),
            "unit": basis.units["name"][unit],
            "reason": np.take(REASONS, reason),
            "expected_mw": lost[week, unit],
        }
    )


def _under_way(projection: Projection) -> np.ndarray:
    """Gives the share of each week that the stops now under way take, as [week, unit]."""
    basis, edges = projection.basis, projection.edges
    shares = np.zeros((len(basis.units["name"]), projection.week[-1] + 1))
    if basis.model and len(unit := basis.stops["unit"]):
        since_seen = (edges[:-1, None] + edges[1:, None]) / 2 + basis.model.unseen[unit]
        lasting = 1 - np.asarray(basis.model.remaining().probability(since_seen))
        np.add.at(shares, unit, (projection.weekly(lasting) * basis.stops["depth"]).T)
    return shares.T
