"""What came of forecasts, as far as a later history knows. Each result is [horizon, case]."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipelines.backtests.cases import Cases
from pipelines.core.arrays.groups import Flags, Floats
from pipelines.forecasters.semi_markov import FORCED
from pipelines.history.calendar import MONTH_HOURS, hours_of
from pipelines.history.known import KnownHistory, run_bounds
from pipelines.history.versions import kept
from pipelines.timeline.states import SERVICE
from relmodels import outlook, scoring

_LEAST_CASES = 50
# A month counts as observed although a daily report or two are missing.
_OBSERVED_SHARE = 0.9
# The stops' ends are exact to a second.
_MINUTE = 1 / 60


def in_service(known: KnownHistory, cases: Cases) -> Flags:
    """Tells which cases were running at their origin, under a source that tells of failures."""
    first = _first_origin(known, cases)
    running = known.grid("state", first, np.nan) == SERVICE
    running &= ~np.isnan(known.grid("failures", first, np.nan))
    return running[cases.ids, cases.origins - first]


def failed_within(known: KnownHistory, cases: Cases, horizons: Sequence[int]) -> scoring.Outcomes:
    """Tells whether each unit in service failed within so many hours of service.

    No case has weight until its horizon has passed on the calendar.
    """
    first = _first_origin(known, cases)
    since = cases.origins - first
    service = known.grid("service_hours", first).cumsum(axis=1)
    listed = np.arange(first, known.origin + 1) >= known.units[["first_month"]].to_numpy()
    clock = (known.grid("period_hours", first) * listed).max(axis=0).cumsum()
    to_go, failed = _rest_of_runs(kept(known.pieces, known.pieces["month"] >= first), cases)
    served = service[cases.ids, -1] - service[cases.ids, since]
    hours = np.round(3600 * np.minimum(to_go, served)) / 3600
    # Planned stops differ by fleet and season. A small fleet's origins are taken together.
    fleets = known.units["fleet_id"].to_numpy()[cases.ids] * len(clock)
    is_large = np.bincount(fleets + since)[fleets + since] >= _LEAST_CASES
    groups = np.where(is_large, fleets + since, -1 - fleets)
    shape = len(horizons), len(cases)
    observed, weight = np.full(shape, np.nan), np.zeros(shape)
    for row, horizon in enumerate(horizons):
        due = clock[-1] - clock[since] >= horizon
        observed[row, due], weight[row, due] = scoring.censored_outcomes(
            hours[due], failed[due], horizon, by=groups[due]
        )
    return scoring.Outcomes(observed, weight)


def _rest_of_runs(pieces: pd.DataFrame, cases: Cases) -> tuple[Floats, Flags]:
    """Gives the service left in the run under way at each origin, and whether it then failed."""
    first, last = run_bounds(pieces)
    keys = pieces["id"].to_numpy(np.int64) * 2**20 + pieces["month"].to_numpy()
    # A unit's last piece in the origin's month is of that run.
    then = keys.searchsorted(cases.ids * 2**20 + cases.origins, "right") - 1
    end, hours = last[first.searchsorted(then, "right") - 1], pieces["running_hours"].to_numpy()
    return hours[end] - hours[then], pieces["failed"].to_numpy()[end]


def failures(known: KnownHistory, cases: Cases, horizons: Sequence[int]) -> scoring.Outcomes:
    """Counts the failures in the months after each origin, if all of those were observed."""
    counts = known.grid("failures", _first_origin(known, cases), np.nan)
    (total,) = _after_origins(known, cases, horizons, np.isfinite(counts), counts)
    return scoring.Outcomes(total, np.isfinite(total).astype(np.float64))


def share_lost(
    known: KnownHistory,
    cases: Cases,
    horizons: Sequence[int],
    kinds: Sequence[str] = FORCED,
    last_month_alone: bool = False,
) -> scoring.Outcomes:
    """Gives the share lost to these kinds in the months after each origin, if all were observed.

    A forced loss counts by the unit's capacity. A unit without one gets the mean of the others.
    """
    first = _first_origin(known, cases)
    period, weights = known.grid("period_hours", first), np.ones(len(known.units))
    counted = period > 0
    if kinds == FORCED:
        counted, capacity = known.grid("causes_known", first) > 0, known.units["capacity_mw"]
        weights = capacity.fillna(capacity.mean()).fillna(1).to_numpy()
    lost = np.sum([known.grid(f"{kind}_hours", first) for kind in kinds], axis=0)
    lost, period = _after_origins(
        known, cases, horizons, counted, lost, period, last_month_alone=last_month_alone
    )
    share = (lost / np.maximum(period, 1)).clip(0, 1)
    return scoring.Outcomes(share, np.isfinite(share) * weights[cases.ids])


def _after_origins(
    known: KnownHistory,
    cases: Cases,
    horizons: Sequence[int],
    counted: Flags,
    *grids: Floats,
    last_month_alone: bool = False,
) -> Floats:
    """Adds up each grid over each horizon. The sum is NaN unless every month of it is `counted`."""
    first, ahead = _first_origin(known, cases), np.array(horizons)[:, None] // MONTH_HOURS
    due = hours_of(np.arange(first, known.origin + 1))
    whole = counted & (known.grid("period_hours", first) >= _OBSERVED_SHARE * due)
    running = np.where(whole, [whole, *grids], 0).cumsum(axis=-1)
    ends = cases.origins - first + ahead
    months = np.ones_like(ahead) if last_month_alone else ahead
    since, until = (np.minimum(at, known.origin - first) for at in (ends - months, ends))
    totals = running[:, cases.ids, until] - running[:, cases.ids, since]
    return np.where(totals[0] == months, totals[1:], np.nan)


def back_within(known: KnownHistory, cases: Cases, horizons: Sequence[int]) -> scoring.Outcomes:
    """Tells whether the forced outage that was under way at each origin ended within the horizon.

    Horizons count from the statistic "now" of the cases, or else from the end of their records. No
    case has weight until its horizon has passed, or short outages would count most.
    """
    first = _first_origin(known, cases)
    place = cases.ids, cases.origins - first
    month_end, seen = (known.grid(name, first, np.nan) for name in ("month_end", "seen_until"))
    lead = np.nan_to_num(month_end - seen, nan=np.inf).min(axis=0)
    now = cases.statistics.get("now", np.nan)
    now = np.where(np.isnan(now), (month_end - lead)[place], now)
    seen = np.fmin(seen[place], now)
    stops = known.table("stops")
    is_forced = stops["kind"] == outlook.KINDS.index("forced")
    stops = kept(stops, is_forced & (stops["end"] > np.fmin.reduce(seen, initial=np.inf)))
    # A unit's outages do not overlap, so the last to begin before the origin is the one.
    keys = np.append(-np.inf, stops["id"] * 2.0**22 + stops["start"])
    order = np.argsort(keys)
    own = order[keys[order].searchsorted(cases.ids * 2.0**22 + seen) - 1]
    unit, end, ended = (np.append(-1, stops[name])[own] for name in ("id", "end", "ended"))
    due = now + np.array(horizons)[:, None]
    back = (ended > 0) & (end <= due + _MINUTE)
    is_known = (due + _MINUTE < known.seen_until[cases.ids]) & (back | (end > due))
    is_known &= (unit == cases.ids) & (end > seen)
    return scoring.Outcomes(np.where(is_known, back, np.nan), is_known.astype(np.float64))


def _first_origin(known: KnownHistory, cases: Cases) -> int:
    return int(cases.origins.min(initial=known.origin))
