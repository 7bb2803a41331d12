"""How long each kind of stop lasts in each fleet, and what the operators' estimates are worth."""

from typing import NamedTuple

import numpy as np

from relmodels._batch import Bools, Ints
from relmodels.outlook._durations import Durations, fit_durations
from relmodels.outlook._fleet.record import KINDS, Record
from relmodels.outlook._overrun import Overrun, fit_overrun

# Estimates are set against what came of them at moments at least this far apart.
_SPACING_HOURS = 48
# One outage is met at many such moments, so together they count as one a week.
_WORTH_HOURS = 168
_MONTHS_LEARNT = 60
# More cases than these would only cost time, so the oldest moments are left out.
_ENOUGH_CASES = 20_000


class Lengths(NamedTuple):
    """`of_fleets` has a law for each kind and fleet, kind by kind.

    `under_way` has a law for each stop that is under way, and `overrun` has a fit for each kind.
    """

    of_fleets: Durations
    under_way: Durations
    overrun: Overrun


def fit_lengths(record: Record) -> Lengths:
    """The laws are pooled by kind, then by fleet, and then by cause."""
    stops, fleets = record.stops, record.fleets
    pool = stops["kind"] * fleets + record.fleet[stops["unit"]]
    causes = np.unique(stops["cause"])
    cause = causes.searchsorted(stops["cause"])
    alike = pool * (len(causes) + 1) + cause
    # Only the causes of stops with a forecast need laws of their own. Free text has thousands.
    needed = np.isin(alike, np.append(alike[stops["under_way"]], alike[record.estimates["stop"]]))
    alike = np.where(needed, alike, alike - cause + len(causes))
    series = np.unique(alike).searchsorted(alike)
    # A row of no length for each kind and fleet stands for a new stop of any cause.
    new = np.arange(len(KINDS) * fleets)
    series, pool = len(new) + series, np.append(new, pool)

    def learnt(values: np.ndarray) -> np.ndarray:
        return np.append(0 * new, values * stops["recent"])

    laws = fit_durations(
        learnt(stops["hours"]),
        learnt(stops["ended"]),
        entry=learnt(np.minimum(stops["entry_hours"], stops["hours"])),
        by=np.append(new, series),
        pools=[pool // fleets, pool],
    )
    return Lengths(
        laws.take(new), laws.take(series[stops["under_way"]]), _fit_overrun(record, laws, series)
    )


def fit_planned_lengths(record: Record, overhauls: Bools) -> Durations:
    """Gives each fleet's law of short planned stops, and then each fleet's law of overhauls."""
    stops, new = record.stops, np.arange(2 * record.fleets)
    own = np.flatnonzero((stops["kind"] == KINDS.index("planned")) & stops["recent"])
    series = np.append(new, overhauls[own] * record.fleets + record.fleet[stops["unit"][own]])
    hours, ended, entry = (
        np.append(0 * new, stops[n][own]) for n in ("hours", "ended", "entry_hours")
    )
    pools = [series // record.fleets]
    return fit_durations(hours, ended, entry=np.minimum(entry, hours), by=series, pools=pools)


def _fit_overrun(record: Record, laws: Durations, law_of_stop: Ints) -> Overrun:
    """Its cases are the stops that were under way, with an estimate, at past moments."""
    stops, given = record.stops, record.estimates
    known = np.unique(given["known_at"])
    known = known[known > record.seen_until.max() - _MONTHS_LEARNT * 730]
    moments = known[np.diff(known // _SPACING_HOURS, prepend=-np.inf) > 0]
    stop = given["stop"]
    seen_until = stops["start"][stop] + stops["hours"][stop]
    replaced = np.where(np.diff(stop, append=-1) == 0, np.roll(given["known_at"], -1), np.inf)
    first = moments.searchsorted(np.maximum(given["known_at"], stops["start"][stop]))
    counts = np.maximum(moments.searchsorted(np.minimum(seen_until, replaced)) - first, 0)
    estimate = np.repeat(np.arange(len(stop)), counts)
    moment = first[estimate] + np.arange(len(estimate)) - (counts.cumsum() - counts)[estimate]
    if len(moment) > _ENOUGH_CASES:
        recent = moment >= np.partition(moment, -_ENOUGH_CASES)[-_ENOUGH_CASES]
        estimate, moment = estimate[recent], moment[recent]
    then, stop, kinds = moments[moment], stop[estimate], np.arange(len(KINDS))
    worth = np.minimum(np.diff(moments, prepend=-np.inf) / _WORTH_HOURS, 1)

    def padded(values: np.ndarray) -> np.ndarray:
        """Adds a row of no weight for each kind, so that every kind has a fit."""
        return np.append(0 * kinds, values)

    return fit_overrun(
        laws.take(padded(law_of_stop[stop])),
        padded(then - stops["start"][stop]),
        padded(given["expected_end"][estimate] - then),
        padded(seen_until[estimate] - then),
        padded(stops["ended"][stop]),
        by=np.append(kinds, stops["kind"][stop]),
        weights=padded(worth[moment]),
    )
