"""The percentiles of MW that were forecast at each origin, beside the hours that came."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pipelines.core.arrays.columns import stacked
from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.outlook.megawatts import (
    EVERY_LOSS,
    FORCED_OUTAGES,
    MARGIN,
    Megawatts,
    fleets_with_causes,
    scopes,
)
from pipelines.forecasters.protocol import Arrays
from pipelines.forecasters.semi_markov import fit_outlook, monthly_steps
from pipelines.history.calendar import WEEK_HOURS, coming_edges, hours_of, last_days, midnights
from pipelines.history.known import KnownHistory
from pipelines.history.versions import kept

# Weeks are counted from 0.
FIRST_WEEKS, LATER_WEEKS = range(4), range(4, 13)
# A month of which a feed has sent only the first days is not yet an outcome.
_LEAST_HOURS = 14 * 24


def coming_weeks(known: KnownHistory) -> Arrays:
    """Forecasts the MW unavailable in all units and in each fleet."""
    projected = known.once(fit_outlook).project(monthly_steps(coming_edges(known.origin)))
    edges = WEEK_HOURS * np.arange(LATER_WEEKS.stop + 1.0)
    weekly = Megawatts.unavailable(known, projected, edges, np.ones(1))
    return _forecast(weekly, *scopes(known.units.iloc[known.active], with_plants=False).values())


def coming_month(known: KnownHistory) -> Arrays:
    """Forecasts the MW on forced outage in each fleet."""
    edges = coming_edges(known.origin)
    projected = known.once(fit_outlook).project(monthly_steps(edges))
    monthly = Megawatts.on_forced_outage(known, projected, edges[:2], np.ones(1))
    return _forecast(monthly, fleets_with_causes(known))


def _forecast(megawatts: Megawatts, *namings: np.ndarray) -> Arrays:
    """Gives the figures as [period, group], and the `id` and `month_end` of the units counted."""
    if not namings or not (counted := namings[0] != "").any():
        return {}
    groups, units = (
        [megawatts.by_group(names)[1] for names in namings],
        megawatts.known.active_units,
    )
    members = {name: units[name].to_numpy()[counted] for name in ("id", "month_end")}
    return members | {name: np.hstack([own[name] for own in groups]) for name in groups[0]}


def with_tested_losses(history: KnownHistory, origins: range) -> KnownHistory:
    """Leaves out the losses that had ended by the first origin, which are no forecast's outcome."""
    losses = history.table("losses")
    losses = kept(losses, losses["end_hour"] > midnights(origins.start))
    return history.supposing(months=history.months, losses=losses)


def unavailable_rows(
    history: KnownHistory, by_origin: Mapping[int, Arrays], weeks: range
) -> pd.DataFrame:
    """Gives the rows of backtest_unavailable, or of its like for other weeks."""
    rows: list[Arrays] = []
    namings = scopes(history.units, with_plants=False)
    for origin, ids, month_end, every_week in _forecasts(history, by_origin):
        begins, ends = (month_end + week * WEEK_HOURS for week in (weeks.start, weeks.stop))
        forecast = {name: own[weeks] for name, own in every_week.items() if own.ndim == 2}
        if history.seen_until[ids].max() < ends - 1:
            continue
        groups, parts = [], []
        for scope, names in namings.items():
            labels, group = np.unique(names[ids], return_inverse=True)
            groups.append({"origin": last_days(origin), "scope": scope, "name": labels})
            parts.append(EVERY_LOSS.megawatts(history, ids, group, begins, ends))
        seen = np.vstack(parts).reshape(sum(map(len, parts)), len(weeks), -1).swapaxes(0, 1)
        rows += _tested(stacked(groups), forecast, seen)
    return pd.DataFrame(stacked(rows))


def capacity_rows(history: KnownHistory, by_origin: Mapping[int, Arrays]) -> pd.DataFrame:
    """Gives the rows of backtest_capacity."""
    rows: list[Arrays] = []
    labels, fleets = np.unique(history.units["fleet"].to_numpy(str), return_inverse=True)
    first = min(by_origin, default=history.origin)
    periods = history.grid("period_hours", first)
    for origin, ids, begins, forecast in _forecasts(history, by_origin):
        present, group = np.unique(fleets[ids], return_inverse=True)
        month_end = begins + float(hours_of(origin + 1))
        every_hour = FORCED_OUTAGES.megawatts(history, ids, group, begins, month_end)
        for place, fleet in enumerate(present):
            own = ids[group == place]
            if periods[own, origin + 1 - first].max() >= _LEAST_HOURS:
                hours = FORCED_OUTAGES.hours(begins, min(month_end, history.seen_until[own].max()))
                figures = {name: v[:, [place]] for name, v in forecast.items() if v.ndim == 2}
                key = {"origin": last_days(origin), "fleet": labels[fleet]}
                rows += _tested(key, figures, every_hour[None, [place], : len(hours)])
    return pd.DataFrame({n.replace("_mw", "_mw_out"): own for n, own in stacked(rows).items()})


def _forecasts(
    history: KnownHistory, by_origin: Mapping[int, Arrays]
) -> Iterator[tuple[int, np.ndarray, float, Arrays]]:
    """Gives each origin, its units' ids at as_of, its last instant, and its forecast."""
    for origin, forecast in by_origin.items():
        if forecast:
            ids = history.at(origin).numbers[forecast["id"]]
            yield origin, ids, forecast["month_end"].max(), forecast


def _tested(groups: Arrays, forecast: Arrays, seen: Floats) -> Iterator[Arrays]:
    """`seen` is the MW that came, as [period, group, hour]."""
    shared = groups | {
        "expected_mw": forecast["expected_mw"].mean(axis=0),
        "observed_mw": seen.mean(axis=(0, 2)),
        "peak_mw": seen.max(axis=(0, 2)),
    }
    for model, prefix in (("champion", ""), ("independent", "independent_")):
        columns = {"model": np.array(model)}
        for level in ("p90", "p99"):
            limit = forecast[f"{prefix}{level}_mw"]
            columns[f"{level}_mw"] = limit.mean(axis=0)
            columns[f"share_above_{level}"] = np.mean(seen > MARGIN * limit[..., None], axis=(0, 2))
        yield shared | columns
