"""Each unit's own Weibull, or its fleet's where it has too few failures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipelines.fits.failures.fitted import FittedOutage
from pipelines.fits.failures.history import History, kept
from relmodels import lifetime, pooled


def outage(known: History, _: Mapping[str, FittedOutage]) -> FittedOutage:
    """Fits each unit a curve of risk against running hours from its own failures alone."""
    runs, units = kept(known.runs, known.runs["age_known"]), known.active_units
    own = _fit(runs, runs["id"].to_numpy(), units["id"].to_numpy(), known.min_failures)
    fleets, wanted = known.of_units("fleet_id", runs), known.of_units("fleet_id", units)
    needed = np.isin(fleets, wanted[~own.ok])
    shared = _fit(kept(runs, needed), fleets[needed], wanted, known.min_failures)
    return FittedOutage(
        pooled.Ensemble([own, shared], [own.ok, ~own.ok]),
        np.where(own.ok, "unit", "fleet"),
    )


def _fit(runs: pd.DataFrame, by: np.ndarray, wanted: np.ndarray, least: int) -> lifetime.WeibullFit:
    """The fit of each wanted series. Those with too few failures get a blank one, numbered -1."""
    enough = np.bincount(by, runs["failed"].to_numpy())[by] >= least
    hours, failed, entry = (
        np.append(blank, runs[column].to_numpy()[enough])
        for column, blank in (("running_hours", 1.0), ("failed", False), ("entry_hours", 0.0))
    )
    fit = lifetime.fit_weibull(hours, failed, entry=entry, by=np.append(-1, by[enough]))
    return fit.take(np.maximum(pd.Index(fit.series).get_indexer(wanted), 0))
