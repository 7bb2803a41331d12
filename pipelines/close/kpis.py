"""The indices of the month, the year to date and twelve months, at every scope."""

import numpy as np

from pipelines.core.stage import Context, published, stage
from pipelines.statistics import indices
from schemas.board.close import Kpi

_INDICES = ("eaf", "efor", "eford")


@stage(reads=["availability_monthly", "demand_counts", "units", "targets"], writes=[published(Kpi)])
def pool_indices(context: Context) -> None:
    """Pool the hours of each period, and set its indices beside last year's and the targets."""
    context.script("periods.sql")
    periods = context.frame("from unit_periods")
    hours = {name: own.to_numpy(float) for name, own in periods.select_dtypes("float").items()}
    # Only XEFORd needs these two, and it is not pooled here.
    none = np.zeros(len(periods))
    ratios = indices.ratios(hours | {"outside_forced": none, "outside_derated": none})
    for name in _INDICES:
        periods[f"{name}_top"], periods[f"{name}_bottom"] = ratios[f"{name}_pct"]
    context.db.register("unit_ratios", periods)
    context.script("kpis.sql")
