"""The percentiles of MW unavailable in the weeks after each origin, beside the hours that came."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pipelines.forecasters.outlook.megawatts import MARGIN, Megawatts, sampled, scopes
from pipelines.forecasters.protocol import Arrays
from pipelines.forecasters.semi_markov import fit_outlook, monthly_steps
from pipelines.history.calendar import WEEK_HOURS, coming_edges, last_days
from pipelines.history.known import KnownHistory

_WEEKS_TESTED = 4


def coming_weeks(known: KnownHistory) -> Arrays:
    """Gives the figures as [week, group] for the groups of every scope, and the units in them."""
    projected = known.once(fit_outlook).project(monthly_steps(coming_edges(known.origin)))
    weekly, units = Megawatts(known, projected, _WEEKS_TESTED, np.ones(1)), known.active_units
    groups = [weekly.by_group(n)[1] for n in scopes(known.units.iloc[known.active], False).values()]
    if not groups:
        return {}
    sized = np.isfinite(known.of_units("capacity_mw", units))
    members = {name: units[name].to_numpy()[sized] for name in ("id", "month_end")}
    return members | {name: np.hstack([own[name] for own in groups]) for name in groups[0]}


def unavailable_rows(history: KnownHistory, by_origin: Mapping[int, Arrays]) -> pd.DataFrame:
    """Gives the rows of backtest_unavailable."""
    rows = [
        own
        for origin, forecast in by_origin.items()
        if forecast
        for own in _tested(history, origin, forecast)
    ]
    return pd.concat(rows) if rows else pd.DataFrame()


def _tested(history: KnownHistory, origin: int, forecast: Arrays) -> Iterator[pd.DataFrame]:
    ids, begins = history.at(origin).numbers[forecast["id"]], forecast["month_end"].max()
    ends = begins + _WEEKS_TESTED * WEEK_HOURS
    if history.seen_until[ids].max() < ends - 1:
        return
    groups, parts = [], []
    for scope, names in scopes(history.units.iloc[ids], with_plants=False).items():
        labels, group = np.unique(names, return_inverse=True)
        groups += [(scope, label) for label in labels]
        parts.append(sampled(history, ids, group, begins, ends, planned=True))
    seen = np.vstack(parts).reshape(len(groups), _WEEKS_TESTED, -1).swapaxes(0, 1)
    shared = pd.DataFrame(groups, columns=["scope", "name"]).assign(
        origin=last_days(origin)[()],
        expected_mw=forecast["expected_mw"].mean(axis=0),
        observed_mw=seen.mean(axis=(0, 2)),
        peak_mw=seen.max(axis=(0, 2)),
    )
    for model, prefix in (("champion", ""), ("independent", "independent_")):
        columns = {}
        for level in ("p90", "p99"):
            limit = forecast[f"{prefix}{level}_mw"]
            columns[f"{level}_mw"] = limit.mean(axis=0)
            columns[f"share_above_{level}"] = np.mean(seen > MARGIN * limit[..., None], axis=(0, 2))
        yield shared.assign(model=model, **columns)
