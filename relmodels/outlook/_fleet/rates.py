"""How often each kind of stop starts, for each unit and coming month, while the unit is up."""

from typing import NamedTuple

import numpy as np

from relmodels._batch import Bools, Floats
from relmodels.outlook._fleet.record import (
    FORCED,
    KINDS,
    MONTHS_AHEAD,
    MOST_MONTHS,
    Columns,
    Record,
    rows,
)

_HALF_LIFE_MONTHS = 24
# A unit's own shares of time are drawn toward its fleet's with the weight of so many hours.
_PRIOR_HOURS = 1460
# A unit in reserve can still fail to start, so this share of its time up always counts as duty.
_LEAST_DUTY = 0.02
# The units' factors have this variance, until so many expected pairs of stops show another.
_USUAL_VARIANCE, _PRIOR_PAIRS = 1 / 3, 20
# A season's factor is drawn toward 1 with the weight of so many stops.
_PRIOR_STOPS = 2
# A stop counts by its length up to two weeks, plus a little for having happened at all.
_LONG_HOURS, _SHORT_HOURS = 336, 1
_NOTICE_MONTHS = 24
# A unit's deratings take no more than they have, or than so many times its fleet's share.
_MOST_TIMES_USUAL = 3


class Rate(NamedTuple):
    """`by_month` is [coming month, unit]. `relative_variance` is the estimate's, by unit."""

    by_month: Floats
    relative_variance: Floats


class Rates:
    """Estimates rates and shares of time for every unit of a record, active or not.

    `usually_up` is the share of its time that a unit is on no outage, and `duty` is the share of
    that in which it is in service. The stops that are `overhauls` are a kind of their own.
    """

    def __init__(self, record: Record, overhauls: Bools) -> None:
        self._record, self._grids = record, record.months
        self._months = np.arange(record.first_month, record.last_month + 1)
        self._fading = 0.5 ** ((record.last_month - self._months) / _HALF_LIFE_MONTHS)
        self._up = self._grids["service_hours"] + self._grids["reserve_hours"]
        self._up_hours = self._up @ self._fading
        self.usually_up = self._share(self._up_hours, self._total("period_hours"))
        self.duty = self._share(self._total("service_hours"), self._up_hours, _PRIOR_HOURS / 4)
        self.starts_per_hour = self._share(self._total("starts"), self._up_hours)
        stops = record.stops
        # A stop whose start was long ago, or was not seen, tells nothing of a rate.
        kinds = np.where(overhauls, len(KINDS), stops["kind"])
        kinds = np.where(stops["recent"] & (stops["entry_hours"] == 0), kinds, -1)
        needed = {name: stops[name] for name in ("unit", "month", "hours", "notice_hours")}
        needed["weight"] = self._fading[stops["month"] - record.first_month]
        self._stops = {
            kind: rows(needed, np.flatnonzero(kinds == number))
            for number, kind in enumerate((*KINDS, "overhaul"))
        }
        self._coming = (record.last_month + 1 + np.arange(MONTHS_AHEAD)) % 12

    def of(self, kind: str) -> Rate:
        """Failures come with service. Other stops follow the seasons."""
        stops = self._stops[kind]
        if kind in FORCED:
            duty = np.maximum(self._grids["service_hours"], _LEAST_DUTY * self._up)
            exposure = (duty * self._grids["causes_known"]) @ self._fading
            # Where no failure is known, half a one keeps the rate above 0.
            rate, variance = self._credible(stops, exposure, 0.5 * (kind == "forced"))
            rate = rate * np.maximum(self.duty, _LEAST_DUTY) * self._grids["causes_known"][:, -1]
            return Rate(np.tile(rate, (MONTHS_AHEAD, 1)), variance)
        rate, variance = self._credible(stops, self._up_hours)
        if not rate.any():
            return Rate(np.tile(rate, (MONTHS_AHEAD, 1)), variance)
        due = self._fading * self._up * rate[:, None]
        return Rate(rate * self._seasons(stops, due)[self._record.fleet].T, variance)

    def depth(self, kind: str) -> Floats:
        """Gives the share of capacity that a derating takes, allowing for overlaps."""
        stops = self._stops[kind]
        hours = self._by_unit(stops, stops["hours"]) * self.usually_up
        lost = np.minimum(self._total(f"{kind}_hours"), hours)
        return self._share(lost, hours, _PRIOR_HOURS / 4).clip(0, 1)

    def bounded(self, kind: str, rate: Rate, hours_lost: Floats) -> Rate:
        """Lowers a rate of deratings that would lose more than the unit's record bears out.

        `hours_lost` is what one costs by its fleet's law. That is too much for a unit that reports
        one lasting limit as many short deratings.
        """
        lost, by_fleet = self._total(f"{kind}_hours"), self._record.by_fleet
        usual = by_fleet(lost) / np.maximum(by_fleet(self._up_hours), 1e-9)
        most = np.maximum(lost / np.maximum(self._up_hours, 1e-9), _MOST_TIMES_USUAL * usual)
        implied = np.maximum(rate.by_month.mean(axis=0) * hours_lost, 1e-300)
        factor = np.where(most > 0, np.minimum(most, implied) / implied, 1)
        return rate._replace(by_month=rate.by_month * factor)

    def overhaul_seasons(self) -> Floats:
        """Gives each fleet's factor on the starts of overhauls, as [coming month, fleet]."""
        stops, hours = self._stops["overhaul"], self._fading * self._grids["period_hours"]
        by_fleet = self._record.by_fleet
        rate = by_fleet(self._by_unit(stops, 1)) / np.maximum(by_fleet(hours.sum(axis=1)), 1e-9)
        return self._seasons(stops, hours * rate[:, None]).T

    def unbooked(self, kind: str) -> Floats:
        """Gives the share of such stops that are not booked so long before, as [month, fleet]."""
        record, stops = self._record, self._stops[kind]
        lately = (stops["month"] > record.last_month - _NOTICE_MONTHS) & (kind not in FORCED)
        fleet, notice = record.fleet[stops["unit"][lately]], stops["notice_hours"][lately]
        booked = [
            np.bincount(fleet[notice >= 730 * (month + 0.5)], minlength=record.fleets)
            for month in range(MOST_MONTHS)
        ]
        return 1 - np.array(booked) / (np.bincount(fleet, minlength=record.fleets) + _PRIOR_STOPS)

    def _total(self, name: str) -> Floats:
        return self._grids[name] @ self._fading

    def _by_unit(self, stops: Columns, values: Floats | float) -> Floats:
        return np.bincount(stops["unit"], stops["weight"] * values, len(self._up)).astype(float)

    def _seen(self, stops: Columns) -> Floats:
        cells = stops["unit"] * len(self._months) + stops["month"] - self._months[0]
        return (
            np.bincount(cells, stops["weight"], self._up.size).astype(float).reshape(self._up.shape)
        )

    def _seasons(self, stops: Columns, due: Floats) -> Floats:
        """Gives how many times the stops `due` each fleet had, as [fleet, coming month].

        Seasons count once each calendar month has been seen twice.
        """
        fleets = self._record.fleets
        if len(self._months) < 24:
            return np.ones((fleets, 12))
        cells = (self._record.fleet[:, None] * 12 + self._months % 12).ravel()
        top, bottom = (np.bincount(cells, v.ravel(), fleets * 12) for v in (self._seen(stops), due))
        return ((top + _PRIOR_STOPS) / (bottom + _PRIOR_STOPS)).reshape(fleets, 12)[:, self._coming]

    def _share(self, top: Floats, bottom: Floats, prior: float = _PRIOR_HOURS) -> Floats:
        by_fleet, overall = self._record.by_fleet, top.sum() / max(bottom.sum(), 1e-9)
        return (top + prior * (by_fleet(top) + overall) / (by_fleet(bottom) + 1)) / (bottom + prior)

    def _counts(self, stops: Columns) -> tuple[Floats, Floats]:
        """Gives each unit's stops and the sum of their squares, with its fleet's usual one as 1.

        A unit that stops often but briefly must not be charged with its fleet's long outages.
        """
        hours = np.minimum(stops["hours"], _LONG_HOURS) + _SHORT_HOURS
        total, count = (self._record.by_fleet(self._by_unit(stops, each)) for each in (hours, 1))
        worth = hours * (count / np.maximum(total, 1e-300))[stops["unit"]]
        return self._by_unit(stops, worth), self._by_unit(stops, worth**2)

    def _credible(self, stops: Columns, hours: Floats, least: float = 0) -> tuple[Floats, Floats]:
        """Gives the mean and relative variance of each unit's gamma posterior.

        The prior's variance is found by moments.
        """
        counts, squares = self._counts(stops)
        overall = (counts.sum() + least) / max(hours.sum(), _PRIOR_HOURS / 2)
        if overall == 0:
            return 0 * counts, 0 * counts
        by_fleet = self._record.by_fleet
        usual = (by_fleet(counts) + 1) / (by_fleet(hours) + 1 / overall)
        due = usual * hours
        excess, pairs = (counts - due) ** 2 - squares, due**2
        shared = (excess.sum() + _PRIOR_PAIRS * _USUAL_VARIANCE) / (pairs.sum() + _PRIOR_PAIRS)
        variance = (by_fleet(excess) + _PRIOR_PAIRS * shared) / (by_fleet(pairs) + _PRIOR_PAIRS)
        noise = (by_fleet(squares) + 1) / (by_fleet(counts) + 1)
        shape = noise / variance.clip(0.01, 10)
        return usual * (shape + counts) / (shape + due), noise / (shape + counts)
