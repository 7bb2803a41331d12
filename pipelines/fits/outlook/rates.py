"""How often each kind of stop starts, for each unit and coming month, while the unit is up."""

import numpy as np

from pipelines.core.cached import cached_property
from pipelines.fits.failures.fitted import MONTHS_AHEAD, coming_hours
from pipelines.fits.failures.history import Floats
from pipelines.fits.outlook.past import FORCED, KINDS, Columns, Past, rows

_HALF_LIFE_MONTHS = 24
# A unit's own shares of time are drawn toward its fleet's with the weight of so many hours.
_PRIOR_HOURS = 1460
# A unit in reserve can still fail to start, so this share of its time up always counts as duty.
_LEAST_DUTY = 0.02
# The units' factors have this variance, until so many expected pairs of stops show another.
_USUAL_VARIANCE, _PRIOR_PAIRS = 1 / 3, 20
# A season's or a cycle's factor is drawn toward 1 with the weight of so many stops.
_PRIOR_STOPS = 2
# A stop counts by its length up to two weeks, plus a little for having happened at all.
_LONG_HOURS, _SHORT_HOURS = 336, 1
_CYCLE_MONTHS = 36
_NOTICE_MONTHS = 24


class Rates:
    """Its arrays have an entry for every unit, active or not."""

    def __init__(self, past: Past) -> None:
        self._past, self._months = past, np.arange(past.since, past.origin + 1)
        fading = 0.5 ** ((past.origin - self._months) / _HALF_LIFE_MONTHS)
        self._weights = fading * past.listed[:, None]
        self._up = self._grid("service") + self._grid("reserve")
        self._up_hours = self._total(self._up)

    @cached_property
    def usually_up(self) -> Floats:
        return self._share(self._up_hours, self._total(self._grid("period")))

    @cached_property
    def duty(self) -> Floats:
        """The share of its time up in which a unit is in service."""
        return self._share(self._total(self._grid("service")), self._up_hours, _PRIOR_HOURS / 4)

    @cached_property
    def starts_per_hour(self) -> Floats:
        return self._share(self._total(self._grid("starts")), self._up_hours)

    def of(self, kind: str) -> tuple[Floats, Floats]:
        """The rate as [coming month, unit], and its squared relative doubt."""
        stops, weights = self._stops(kind)
        counts = self._weighed(stops, weights)
        if kind in FORCED:
            # Failures come with service. Where none is known, half a one keeps the rate above 0.
            duty = np.maximum(self._grid("service"), _LEAST_DUTY * self._up)
            exposure = self._total(duty * self._grid("causes_known"))
            rate, doubt = self._credible(counts, exposure, 0.5 * (kind == "forced"))
            return np.tile(rate * np.maximum(self.duty, _LEAST_DUTY), (MONTHS_AHEAD, 1)), doubt
        rate, doubt = self._credible(counts, self._up_hours)
        if not len(weights):
            return np.tile(rate, (MONTHS_AHEAD, 1)), doubt
        due = self._weights * self._up * rate[:, None]
        seen = np.zeros(due.shape)
        np.add.at(seen, (stops["id"], stops["month"] - self._past.since), weights)
        season = np.ones((len(rate), 12))
        if len(self._months) >= 24:
            season = self._factors(seen, due, self._months % 12, 12)
        rates = rate * season[:, (self._past.origin + 1 + np.arange(MONTHS_AHEAD)) % 12].T
        rates = rates * self._unbooked(stops)
        if kind == "planned":
            rates = self._with_cycle(rates, seen, due * season[:, self._months % 12])
        return rates, doubt

    def depth(self, kind: str) -> Floats:
        """The share of capacity that a derating takes. Overlaps are allowed for."""
        stops, weights = self._stops(kind)
        hours = np.bincount(stops["id"], weights * stops["hours"], len(self._up)) * self.usually_up
        lost = np.minimum(self._total(self._grid(kind)), hours)
        return self._share(lost, hours, _PRIOR_HOURS / 4).clip(0, 1)

    def _grid(self, name: str) -> Floats:
        return self._past.grids[name][:, self._past.since - self._past.first :]

    def _total(self, grid: Floats) -> Floats:
        return np.einsum("um,um->u", grid, self._weights)

    def _stops(self, kind: str) -> tuple[Columns, Floats]:
        every = self._past.stops
        wanted = {name: every[name] for name in ("id", "month", "hours", "notice_hours")}
        stops = rows(wanted, np.flatnonzero(self._learnt_kinds == KINDS.index(kind)))
        return stops, self._weights[stops["id"], stops["month"] - self._past.since]

    @cached_property
    def _learnt_kinds(self) -> np.ndarray:
        """Each stop's kind, or -1 if its start was long ago or unseen."""
        every = self._past.stops
        is_learnt = every["recent"] & (every["entry_hours"] == 0)
        return np.where(is_learnt, every["kind"], -1).astype(np.int8)

    def _weighed(self, stops: Columns, weights: Floats) -> Floats:
        """Each unit's stops, and the sum of their squares, with a usual one of its fleet as 1.

        A unit that stops often but briefly must not be charged with its fleet's long outages.
        """
        ids, size, by_fleet = stops["id"], len(self._up), self._past.by_fleet
        hours = np.minimum(stops["hours"], _LONG_HOURS) + _SHORT_HOURS
        total, count = (by_fleet(np.bincount(ids, w, size)) for w in (weights * hours, weights))
        worth = hours * (count / np.maximum(total, 1e-300))[ids]
        return np.array([np.bincount(ids, weights * worth**k, size) for k in (1, 2)], dtype=float)

    def _share(self, top: Floats, bottom: Floats, prior: float = _PRIOR_HOURS) -> Floats:
        overall = top.sum() / max(bottom.sum(), 1e-9)
        fleet = (self._past.by_fleet(top) + overall) / (self._past.by_fleet(bottom) + 1)
        return (top + prior * fleet) / (bottom + prior)

    def _credible(self, sums: Floats, hours: Floats, least: float = 0) -> tuple[Floats, Floats]:
        """The mean of each unit's gamma posterior, with the prior's variance found by moments."""
        counts, squares = sums
        overall = (counts.sum() + least) / max(hours.sum(), _PRIOR_HOURS / 2)
        if overall == 0:
            return 0 * counts, 0 * counts
        by_fleet = self._past.by_fleet
        usual = (by_fleet(counts) + 1) / (by_fleet(hours) + 1 / overall)
        due = usual * hours
        excess, pairs = (counts - due) ** 2 - squares, due**2
        shared = (excess.sum() + _PRIOR_PAIRS * _USUAL_VARIANCE) / (pairs.sum() + _PRIOR_PAIRS)
        variance = (by_fleet(excess) + _PRIOR_PAIRS * shared) / (by_fleet(pairs) + _PRIOR_PAIRS)
        noise = (by_fleet(squares) + 1) / (by_fleet(counts) + 1)
        shape = noise / variance.clip(0.01, 10)
        return usual * (shape + counts) / (shape + due), noise / (shape + counts)

    def _factors(self, seen: Floats, due: Floats, classes: np.ndarray, size: int) -> Floats:
        """As [unit, class]: how many more stops its fleet had in months of each class than due."""
        fleet = self._past.fleet
        cells = (fleet[:, None] * size + classes).ravel()
        top, bottom = (np.bincount(cells, v.ravel(), (fleet[-1] + 1) * size) for v in (seen, due))
        return ((top + _PRIOR_STOPS) / (bottom + _PRIOR_STOPS)).reshape(-1, size)[fleet]

    def _unbooked(self, stops: Columns) -> Floats:
        """By coming month: the share of such stops that have not been booked so long before."""
        lately = stops["month"] > self._past.origin - _NOTICE_MONTHS
        fleet, size = self._past.fleet[stops["id"][lately]], self._past.fleet[-1] + 1
        notice = stops["notice_hours"][lately]
        booked = [np.bincount(fleet, notice >= 730 * (m + 0.5), size) for m in range(MONTHS_AHEAD)]
        shares = np.array(booked) / (np.bincount(fleet, minlength=size) + _PRIOR_STOPS)
        return 1 - shares[:, self._past.fleet]

    def _with_cycle(self, rates: Floats, seen: Floats, due: Floats) -> Floats:
        """Planned outages follow a cycle: their rate depends on the months since the last.

        Class 0 is a unit with none on record. A booked one starts the cycle anew.
        """
        places = np.arange(1, seen.shape[1] + 2)
        last = np.maximum.accumulate(np.pad((seen > 0) * places[:-1], ((0, 0), (1, 0))), axis=1)
        classes = np.where(last > 0, np.minimum(places - last, _CYCLE_MONTHS), 0)
        factors = self._factors(seen, due, classes[:, :-1], _CYCLE_MONTHS + 1)
        plan, hours = self._past.bookings, coming_hours(self._past.origin)[:, 0]
        booked_in = np.where(
            plan["kind"] == KINDS.index("planned"),
            hours.cumsum().searchsorted(plan["start"], "right"),
            -1,
        )
        # A unit is still in the class that it began in, or has renewed in one of the months since.
        found, state, units = np.zeros_like(rates), np.ones((1, len(seen))), np.arange(len(seen))
        for month, rate in enumerate(rates):
            oldest = np.minimum(classes[:, -1] + month, _CYCLE_MONTHS) * (classes[:, -1] > 0)
            own = np.vstack([factors[units, oldest], factors.T[month:0:-1]])
            found[month] = rate * np.einsum("cu,cu->u", state, own)
            renewed = -state * np.expm1(-rate * hours[month] * own)
            certain = plan["id"][booked_in == month]
            renewed[:, certain] = state[:, certain]
            state = np.vstack([state - renewed, renewed.sum(axis=0)])
        return found
