"""Each fleet's MW on forced outage in the coming months."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.outlook.megawatts import (
    MARGIN,
    Megawatts,
    fleets_with_causes,
    group_rows,
)
from pipelines.history.calendar import MONTHS_AHEAD, coming_edges, first_days
from pipelines.history.known import KnownHistory
from relmodels.outlook import Outlook


def capacity_rows(known: KnownHistory, projected: Outlook, exists: Floats) -> pd.DataFrame:
    """Gives the rows of forecast_capacity."""
    if ((fleets := fleets_with_causes(known)) == "").all():
        return pd.DataFrame()
    monthly = Megawatts.on_forced_outage(known, projected, coming_edges(known.origin), exists)
    labels, figures = monthly.by_group(fleets)
    rows = group_rows(labels, first_days(known.origin + 1 + np.arange(MONTHS_AHEAD)), figures)
    raised = [rows[name] > MARGIN * rows[f"independent_{name}"] for name in ("p90_mw", "p99_mw")]
    names = {f"{figure}_mw": f"{figure}_mw_out" for figure in ("expected", "p90", "p99")}
    rows = rows.rename(columns=names | {"name": "fleet", "period": "month"})
    return rows.assign(basis=np.where(np.any(raised, 0), "history", "independent"))[
        rows["units"] > 0
    ]
