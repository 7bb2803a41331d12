"""The totals of forced loss that were forecast at each origin, beside what was then lost."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pipelines.core.arrays.columns import stacked
from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.outlook.megawatts import scopes
from pipelines.forecasters.outlook.totals import forced_losses, forced_mwh
from pipelines.forecasters.protocol import Arrays
from pipelines.forecasters.semi_markov import fit_outlook, monthly_steps
from pipelines.history.calendar import coming_edges, hours_of, last_days
from pipelines.history.known import KnownHistory
from relmodels import totals

_MONTHS = {"month": 1, "quarter": 3, "twelve_months": 12}
_FIGURES = ("mean", "p10", "p50", "p90")
# A period is an outcome once this share of its group's capacity and time was observed.
_LEAST_OBSERVED = 0.95


def coming_totals(known: KnownHistory) -> Arrays:
    """Gives the `id` of the units counted, and the `figures` as [period, figure, group]."""
    units = known.units.iloc[known.active]
    capacity = units["capacity_mw"].to_numpy(float)
    counted = known.active_units["causes_known"].to_numpy(bool) & np.isfinite(capacity)
    if not counted.any():
        return {}
    edges = coming_edges(known.origin)
    projected = known.once(fit_outlook).project(monthly_steps(edges))
    namings = scopes(units.assign(capacity_mw=np.where(counted, capacity, np.nan)), True).values()
    figures = []
    for months in _MONTHS.values():
        losses = forced_losses(known, projected, 0, edges[months])
        weight = np.where(counted, capacity, 0) * edges[months]
        sums = (totals.add_up(losses, weight, by=names) for names in namings)
        figures.append(
            np.hstack([np.vstack([own.mean, own.quantiles])[:, own.labels != ""] for own in sums])
        )
    return {"id": known.active[counted], "figures": np.array(figures)}


def total_rows(history: KnownHistory, by_origin: Mapping[int, Arrays]) -> pd.DataFrame:
    """Gives the rows of backtest_totals."""
    if not (made := {origin: own for origin, own in by_origin.items() if own}):
        return pd.DataFrame()
    first, capacity = min(made) + 1, history.units["capacity_mw"].to_numpy(float)[:, None]
    lost = forced_mwh(history, first)
    seen = np.where(np.isnan(lost), 0, history.grid("period_hours", first) * capacity)
    whole = hours_of(np.arange(first, history.origin + 1)) * capacity
    by_month = np.array([np.nan_to_num(lost), seen, whole])
    groups = {
        scope: np.unique(names, return_inverse=True)
        for scope, names in scopes(history.units, with_plants=True).items()
    }
    rows = []
    for origin, forecast in made.items():
        ids = history.at(origin).numbers[forecast["id"]]
        ahead = by_month[:, ids, origin + 1 - first :][..., : max(_MONTHS.values())].cumsum(axis=2)
        for (period, months), figures in zip(_MONTHS.items(), forecast["figures"], strict=True):
            if origin + months <= history.origin:
                columns = stacked(_outcomes(groups, ids, ahead[..., months - 1]))
                key = {"origin": last_days(origin), "period": np.array(period, object)}
                rows.append(columns | dict(zip(_FIGURES, figures, strict=True)) | key)
    tested = pd.DataFrame(stacked(rows))
    return tested[tested["seen"] >= _LEAST_OBSERVED * tested["whole"]]


def _outcomes(
    groups: Mapping[str, tuple[np.ndarray, Integers]], ids: Integers, of_units: Floats
) -> Iterator[Arrays]:
    """Adds up the units' loss, their observed MWh and all their MWh, in the groups' order."""
    for scope, (labels, group) in groups.items():
        own = np.flatnonzero((np.bincount(group[ids], minlength=len(labels)) > 0) & (labels != ""))
        sums = (np.bincount(group[ids], values)[own] for values in of_units)
        columns = dict(zip(("observed", "seen", "whole"), sums, strict=True))
        yield columns | {"name": labels[own].astype(object), "scope": np.array(scope, object)}
