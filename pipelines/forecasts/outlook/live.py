"""What the stages of the outlook share: the champions' forced losses, and retirements."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.core.stage import Context
from pipelines.forecasters.forced_loss import FORCED_LOSS
from pipelines.history.calendar import first_days
from pipelines.history.known import KnownHistory


def loss_champions(context: Context, known: KnownHistory) -> Integers:
    """A unit whose source gives no causes keeps the default."""
    chosen = FORCED_LOSS.champions(context.frame("from model_choices"), known)
    default = FORCED_LOSS.names.index(FORCED_LOSS.default)
    return np.where(known.active_units["causes_known"], chosen, default)


def hours_to_retirement(context: Context, known: KnownHistory) -> Floats:
    """It is infinite for an active unit that has no date of retirement."""
    retired = context.frame("select unit, retired from units").set_index("unit")["retired"]
    left = retired.reindex(known.active_units["unit"]) - first_days(known.origin + 1)[()]
    return (left / pd.Timedelta(hours=1)).fillna(np.inf).to_numpy()


def share_before(hours: Floats, edges: Floats) -> Floats:
    """Gives the share of each period that lies before each unit's hour, as [period, unit]."""
    return ((hours - edges[:-1, None]) / np.diff(edges)[:, None]).clip(0, 1)
