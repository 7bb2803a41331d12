"""What the stages of the outlook share: the champions' forced losses, and retirements."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.core.stage import Context
from pipelines.forecasters.forced_loss import FORCED_LOSS
from pipelines.forecasters.protocol import Periods
from pipelines.history.calendar import first_days
from pipelines.history.known import KnownHistory


def loss_champions(context: Context, known: KnownHistory) -> Integers:
    """A unit whose source gives no causes keeps the default."""
    chosen = FORCED_LOSS.champions(context.frame("from model_choices"), known)
    default = FORCED_LOSS.names.index(FORCED_LOSS.default)
    return np.where(known.active_units["causes_known"], chosen, default)


def shares_before_retirement(context: Context, known: KnownHistory, edges: Floats) -> Floats:
    """Gives the share of each period in which each active unit exists, as [period, unit]."""
    retired = context.frame("select unit, retired from units").set_index("unit")["retired"]
    left = retired.reindex(known.active_units["unit"]) - first_days(known.origin + 1)[()]
    hours = (left / pd.Timedelta(hours=1)).fillna(np.inf).to_numpy()
    return Periods.between(edges).shares_before(hours)
