"""The totals of forced loss that were forecast at each origin, beside what was then lost."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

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
    rows = []
    for origin, forecast in made.items():
        ids = history.at(origin).numbers[forecast["id"]]
        namings = scopes(history.units.iloc[ids], with_plants=True)
        for (period, months), figures in zip(_MONTHS.items(), forecast["figures"], strict=True):
            if origin + months <= history.origin:
                own = by_month[:, ids, origin + 1 - first :][..., :months].sum(axis=2)
                groups = _outcomes(namings, own).assign(**dict(zip(_FIGURES, figures, strict=True)))
                rows.append(groups.assign(origin=last_days(origin)[()], period=period))
    tested = pd.concat(rows)
    return tested[tested["seen"] >= _LEAST_OBSERVED * tested["whole"]]


def _outcomes(namings: Mapping[str, np.ndarray], of_units: np.ndarray) -> pd.DataFrame:
    """Adds up the units' loss, their observed MWh and all their MWh, in the groups' order."""
    parts: dict[str, list[np.ndarray]] = {}
    for scope, names in namings.items():
        labels, group = np.unique(names, return_inverse=True)
        sums = (np.bincount(group, values) for values in of_units)
        columns = dict(zip(("observed", "seen", "whole"), sums, strict=True))
        for name, values in (
            columns | {"name": labels, "scope": np.full(len(labels), scope)}
        ).items():
            parts.setdefault(name, []).append(values[labels != ""])
    return pd.DataFrame({name: np.concatenate(own) for name, own in parts.items()})
