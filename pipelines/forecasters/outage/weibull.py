"""Each unit's own Weibull, or its fleet's where it has too few failures."""

import numpy as np
import pandas as pd

from pipelines.forecasters.outage.life import FittedLife
from pipelines.history.known import KnownHistory
from pipelines.history.versions import kept
from relmodels import lifetime, pooled


def own(known: KnownHistory) -> FittedLife:
    """Fits each unit a curve of risk against running hours from its own failures alone."""
    runs, units = kept(known.runs, known.runs["age_known"]), known.active_units
    least = known.settings["min_failures"]
    alone = _fit(runs, runs["id"].to_numpy(), units["id"].to_numpy(), least)
    fleets, wanted = known.of_units("fleet_id", runs), known.of_units("fleet_id", units)
    needed = np.isin(fleets, wanted[~alone.ok])
    shared = _fit(kept(runs, needed), fleets[needed], wanted, least)
    return FittedLife(
        units,
        pooled.Ensemble([alone, shared], [alone.ok, ~alone.ok]),
        np.where(alone.ok, "unit", "fleet"),
    )


def _fit(runs: pd.DataFrame, by: np.ndarray, wanted: np.ndarray, least: int) -> lifetime.WeibullFit:
    """Fits each wanted series. Those with too few failures get a blank fit, numbered -1."""
    enough = np.bincount(by, runs["failed"].to_numpy())[by] >= least
    hours, failed, entry = (
        np.append(blank, runs[column].to_numpy()[enough])
        for column, blank in (("running_hours", 1.0), ("failed", False), ("entry_hours", 0.0))
    )
    fit = lifetime.fit_weibull(hours, failed, entry=entry, by=np.append(-1, by[enough]))
    return fit.take(np.maximum(pd.Index(fit.series).get_indexer(wanted), 0))
