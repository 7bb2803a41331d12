"""Overhauls: telling them from short planned stops, and when each unit's next ones will start.

The next starts at t with a density proportional to g((t - last start) / C) * season(t) ** 0.5.
C is the mean of the unit's last two gaps, drawn toward its fleet's usual gap, and g is the smoothed
law of the fleet's past gaps as multiples of that guess.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from relmodels._batch import Bools, Floats, Ints
from relmodels.outlook._fleet.record import KINDS, Record
from relmodels.outlook._process import overlaps

# An overhaul lasts at least this share of the fleet's typical planned outage, and at least so long.
_SHARE_OF_TYPICAL, _LEAST_HOURS = 1 / 3, 96
# A fleet has a cycle once it has shown so many gaps.
_LEAST_GAPS = 2
# A record that is short beside the cycle shows only the shortest gaps, and teaches nothing.
_MOST_UNDERSTATED = 1.5
_OWN_WEIGHTS = np.array([0.5, 0.75, 0.25, 1, 0])
_LOG_RATIOS = np.linspace(-4, 4, 401)
# One made-up error, of a Student law with this scale, keeps any date possible.
_PRIOR_SCALE, _PRIOR_DEGREES, _LEAST_BANDWIDTH = 0.15, 2, 0.02
# Starts are placed in half months, from before the record's end until two years after it.
_CELL_HOURS = 365
CELLS = _CELL_HOURS * np.arange(-3.0, 50)
# A unit that has shown no overhaul may have begun its record at any point of its cycle.
_PHASES = (np.arange(6) + 0.5) / 6


@dataclass(frozen=True)
class Cycles:
    """Has a value for each active unit. `errors` is instead the law of g, as [fleet, point].

    `since` is the hours from the last overhaul's start to the outlook's. Where none was `seen`, it
    is the length of the unit's record. `gap_hours` is C, and is 0 in a fleet without a cycle.
    `least_hours` is the length from which a planned outage is an overhaul.
    """

    gap_hours: Floats
    since: Floats
    seen: Bools
    least_hours: Floats
    errors: Floats

    def rates(
        self, edges: Floats, fleet: Ints, weights: Floats, opens: Floats, booked: Floats
    ) -> Floats:
        """Gives the starts per hour in the steps between `edges`, as [step, unit].

        None starts before the unit's hour `opens`. `weights` are [cell, unit], and say how likely
        each of CELLS is by its season. `booked` is the start of a booked overhaul, or NaN.
        """
        starts, own = np.zeros((len(CELLS) - 1, len(fleet))), np.flatnonzero(self.gap_hours)
        since = np.where(np.isnan(booked), self.since, -booked)[own]
        hours = since + np.maximum(CELLS[:, None], opens[own])
        gap, laws = self.gap_hours[own], fleet[own]
        later = 1 - self._below(hours / gap, laws)
        unseen = ~self.seen[own] & np.isnan(booked[own])
        ratios = hours[:, unseen] / gap[unseen] + _PHASES[:, None, None]
        later[:, unseen] = 1 - self._below(ratios, laws[unseen]).mean(axis=0)
        first = -np.diff(later, axis=0) * weights[:, own]
        first /= np.maximum(first.sum(axis=0) + later[-1], 1e-12)
        lags = _CELL_HOURS * (np.arange(len(CELLS))[:, None] - 0.5)
        starts[:, own] = _renewed(first, np.diff(self._below(lags / gap, laws), axis=0))
        open_hours = np.diff(np.maximum(CELLS[:, None], opens), axis=0)
        return overlaps(CELLS[:-1], CELLS[1:], edges) @ (starts / np.maximum(open_hours, 1))

    def _below(self, ratios: Floats, fleet: Ints) -> Floats:
        """Gives the chance that a gap is at most so many times the guess."""
        logs = np.log(np.maximum(ratios, 1e-9)).clip(_LOG_RATIOS[0], _LOG_RATIOS[-1] - 1e-9)
        place = (logs - _LOG_RATIOS[0]) / (_LOG_RATIOS[1] - _LOG_RATIOS[0])
        whole, flat = place.astype(np.intp), self.errors.ravel()
        at = fleet * len(_LOG_RATIOS) + whole
        return flat[at] + (flat[at + 1] - flat[at]) * (place - whole)


def _renewed(first: Floats, gaps: Floats) -> Floats:
    """Adds the overhauls after the first, by the renewal equation. Cells are on the first axis."""
    starts = first.copy()
    for cell in range(1, len(starts)):
        starts[cell] += np.einsum("cu,cu->u", starts[:cell], gaps[cell:0:-1])
    return starts


def fit_cycles(record: Record) -> tuple[Cycles, Bools]:
    """Gives the cycles, and which stops are overhauls. A fleet without a cycle has none."""
    stops, units = record.stops, len(record.fleet)
    planned = np.flatnonzero(stops["kind"] == KINDS.index("planned"))
    planned = planned[np.lexsort((stops["start"][planned], stops["unit"][planned]))]
    is_overhaul, errors = (
        np.zeros(len(stops["kind"]), bool),
        np.zeros((record.fleets, len(_LOG_RATIOS))),
    )
    gap_hours, last, least = np.zeros(units), np.full(units, np.nan), np.full(units, np.inf)
    observed_hours = record.months["period_hours"].sum(axis=1)
    for fleet in np.unique(fleets := record.fleet[stops["unit"][planned]]):
        own, members = planned[fleets == fleet], record.fleet == fleet
        shortest, long = _long_ones(record, own)
        begun = long[_are_apart(record, long, shortest / _SHARE_OF_TYPICAL)]
        unit, start = stops["unit"][begun], stops["start"][begun]
        gaps = np.where(np.diff(unit, prepend=-1) == 0, np.diff(start, prepend=0), np.nan)
        overall = observed_hours[members].sum() / max(stops["recent"][begun].sum(), 1)
        if np.isfinite(gaps).sum() < _LEAST_GAPS or overall > _MOST_UNDERSTATED * np.nanmean(gaps):
            continue
        guesses, errors[fleet] = _guesses(gaps)
        is_overhaul[long], least[members], gap_hours[members] = True, shortest, np.nanmedian(gaps)
        # The rows are in order of time, so each unit keeps its last.
        gap_hours[unit], last[unit] = guesses, start
    since = record.unseen + np.where(np.isnan(last), observed_hours, record.seen_until - last)
    own = record.active
    return Cycles(gap_hours[own], since[own], ~np.isnan(last[own]), least[own], errors), is_overhaul


def _long_ones(record: Record, planned: Ints) -> tuple[float, Ints]:
    """Gives the least length of an overhaul, and those of one fleet's stops that reach it.

    Half of all planned hours lie in outages longer than the typical one. A stop under way counts
    if it is expected to reach that length, or if most of its age did.
    """
    hours, ended = record.stops["hours"][planned], record.stops["ended"][planned]
    done = np.sort(hours[ended])
    if not done.sum():
        return np.inf, planned[:0]
    # A few stops of a year or more must not set the scale.
    counted = np.minimum(done, np.quantile(done, 0.95)).cumsum()
    shortest = max(_SHARE_OF_TYPICAL * done[counted.searchsorted(counted[-1] / 2)], _LEAST_HOURS)
    expected = hours + record.stops["expected_in"][planned]
    older, long = (len(done) - done.searchsorted(at) for at in (hours, shortest))
    will_be = np.where(np.isnan(expected), 2 * long > older, expected >= shortest)
    return shortest, planned[(hours >= shortest) | (~ended & will_be)]


def _are_apart(record: Record, overhauls: Ints, within: float) -> Bools:
    """Work that resumes `within` so many hours of an overhaul's end is part of that overhaul."""
    unit, start, hours = (record.stops[name][overhauls] for name in ("unit", "start", "hours"))
    return (np.diff(unit, prepend=-1) != 0) | (start - np.roll(start + hours, 1) > 2 * within)


def _guesses(gaps: Floats) -> tuple[Floats, Floats]:
    """Gives the guess at the gap after each of a fleet's overhauls, and the law of its error.

    `gaps` are those before each overhaul, and NaN before a unit's first. The weight of a unit's own
    gaps is the one that would have erred least.
    """
    usual, before = np.nanmedian(gaps), np.roll(gaps, 1)
    own = np.where(np.isnan(gaps), usual, np.where(np.isnan(before), gaps, (gaps + before) / 2))
    guesses = usual + _OWN_WEIGHTS[:, None] * (own - usual)
    errors = np.log(gaps / np.roll(guesses, 1, axis=1))[:, np.isfinite(gaps)]
    best = np.abs(errors).sum(axis=1).round(9).argmin()
    return guesses[best], _smoothed(errors[best])


def _smoothed(errors: Floats) -> Floats:
    """Gives their distribution at _LOG_RATIOS, with Silverman's bandwidth for a normal kernel."""
    low, high = np.quantile(errors, [0.25, 0.75])
    bandwidth = max(0.9 * (high - low) / 1.34 * len(errors) ** -0.2, _LEAST_BANDWIDTH)
    places, counts = np.unique(errors.round(2), return_counts=True)
    seen = special.ndtr((_LOG_RATIOS[:, None] - places) / bandwidth) @ counts
    prior = special.stdtr(_PRIOR_DEGREES, _LOG_RATIOS / _PRIOR_SCALE)
    return (seen + prior) / (len(errors) + 1)
