"""Whether the units that count have failed together, and how widely their MW out then scatters."""

import numpy as np
from scipy import special

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.outlook.past_hours import PERCENTILES, Sampling
from pipelines.forecasters.outlook.seasons import unknown_seasons
from pipelines.history.known import KnownHistory
from pipelines.planning.basis import Columns
from relmodels.adequacy import Supply

_MONTHS = 36
# Past planned outages were known in advance, so they are left out of the past's scatter.
_UNPLANNED = Sampling("lost", 1, less="planned")
_LEVELS = np.union1d(special.ndtr(np.arange(40) / 10), PERCENTILES)
# By Markov's inequality, independent units spend this many times their expected hours above a
# level in at most one record in as many. That holds however long their outages last.
_TOO_OFTEN = 20


def past_scatter(known: KnownHistory, counted_mw: Floats) -> Columns:
    """Gives `Basis.past`. `counted_mw` is what counts of each active unit."""
    ids, capacity = known.active[counted_mw > 0], np.zeros(len(known.units))
    if len(ids) < 2:
        return {}
    capacity[known.active] = counted_mw
    known = known.supposing(units=known.units.assign(capacity_mw=capacity))
    ends = known.seen_until[ids].max()
    begins = ends - known.grid("period_hours", known.origin + 1 - _MONTHS)[ids].sum(axis=1).max()
    past = _UNPLANNED.megawatts(known, ids, 0 * ids, begins, ends)[0]
    levels = _LEVELS[(1 - _LEVELS) * len(past) >= 1]
    if len(levels) < 2:
        return {}
    reached = np.quantile(past, levels, method="inverted_cdf")
    apart = _independent(known, ids, _UNPLANNED.hours(begins, ends))
    expected = apart.shortfall(apart.capacity_mw - reached + 1e-3).probability
    if not ((past >= reached[:, None]).mean(axis=1) > _TOO_OFTEN * expected).any():
        return {}
    swing = unknown_seasons(known, ids, 0 * ids)[1][:, 0] / special.ndtri(PERCENTILES)
    return {
        "probability": levels,
        "scatter": np.maximum(reached - past.mean(), 0),
        "swing": np.interp(levels, PERCENTILES, swing) * special.ndtri(levels),
    }


def _independent(known: KnownHistory, ids: Integers, hours: Integers) -> Supply:
    """Gives units that each lose what it lost in those hours, but independently of the others."""
    losses = {name: values.to_numpy() for name, values in known.losses.items()}
    first, end = (losses[edge].clip(hours[0], hours[-1] + 1) for edge in ("first_hour", "end_hour"))
    lost, share = (losses["lost"] - losses["planned"]).clip(0, 1), (end - first) / len(hours)
    out, derated, squares = (
        np.bincount(losses["id"], share * values, len(known.units))[ids].clip(0, 1)
        for values in (lost == 1, lost * (lost < 1), lost**2 * (lost < 1))
    )
    depth = np.minimum(squares / np.maximum(derated, 1e-12), 1)
    return Supply(known.units["capacity_mw"].to_numpy()[ids], out, derated=derated, depth=depth)
