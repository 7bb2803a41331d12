"""What to allow for the outages that are under way, but that nobody has reported yet."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.outlook.past_hours import PERCENTILES
from pipelines.history.known import KnownHistory

_HOURS_LEARNT, _MOST_MOMENTS = 8760, 52


def unreported(known: KnownHistory, ids: Integers, group: Integers, ahead: Floats) -> Floats:
    """Gives the MW that past reports had missed, and that were still out so many hours `ahead`.

    The result is [mean and percentiles, period, group]. It is 0 for a source that is never late.
    """
    late, owner = known.once(_missed), np.full(len(known.units), -1)
    owner[ids] = group
    figures = np.zeros((1 + len(PERCENTILES), len(ahead), group.max() + 1))
    own = late[owner[late["id"]] >= 0]
    if own.empty:
        return figures
    groups, place = np.unique(owner[own["id"]], return_inverse=True)
    missed = np.zeros((late.attrs["moments"], len(groups), len(ahead)))
    lasting = own[["megawatts"]].to_numpy() * (own[["lasted"]].to_numpy() > ahead)
    np.add.at(missed, (own["moment"].to_numpy(), place), lasting)
    high = np.quantile(missed, PERCENTILES, axis=0, method="inverted_cdf")
    figures[..., groups] = np.concatenate([missed.mean(axis=0)[None], high]).swapaxes(1, 2)
    return figures


def _missed(known: KnownHistory) -> pd.DataFrame:
    """Gives a row for each past moment of reporting, and each stop that was unreported then."""
    late = known.table("late_reports")
    late = late[late["heard_at"].between(known.now - _HOURS_LEARNT, known.now)]
    moments = np.unique(late["heard_at"])
    moments = moments[:: -(-len(moments) // _MOST_MOMENTS) or 1]
    start, heard_at, end = (late[[name]].to_numpy() for name in ("start", "heard_at", "end"))
    stop, moment = np.nonzero((start <= moments) & (moments < np.minimum(heard_at, end)))
    rows = late.iloc[stop].assign(moment=moment)
    # One that is still open is taken to be halfway through.
    ends = rows["end"].where(np.isfinite(rows["end"]), 2 * known.now - rows["start"])
    rows["lasted"] = ends - moments[moment]
    rows["megawatts"] = rows["depth"] * known.of_units("capacity_mw", rows)
    rows.attrs["moments"] = len(moments)
    return rows
