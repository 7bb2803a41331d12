"""What came of a forecast, as far as that was known at some later month end."""

from typing import Protocol

import numpy as np
import pandas as pd

from pipelines.fits.failures.history import History, hours_of, run_bounds
from pipelines.timeline.states import SERVICE
from relmodels import scoring

_LEAST_CASES = 50
# A month counts as observed although a daily report or two are missing.
OBSERVED_SHARE = 0.9


class Outcomes(Protocol):
    def at(self, month: int, cases: slice, horizon: int) -> scoring.Outcomes:
        """Each case's outcome and weight, as they were known at the end of `month`."""


class RunOutcomes:
    """Of units in service at an origin. Each of `cases` has an `id` and an `origin`."""

    def __init__(self, history: History, cases: pd.DataFrame) -> None:
        self._ids, self._origins = cases["id"].to_numpy(), cases["origin"].to_numpy()
        self._fleets = history.of_units("fleet_id", cases)
        self._first = int(self._origins.min(initial=history.origin))
        self._service = history.grid("service_hours", self._first).cumsum(axis=1)
        listed = (
            np.arange(self._first, history.origin + 1) >= history.units[["first_month"]].to_numpy()
        )
        self._clock = (history.grid("period_hours", self._first) * listed).max(axis=0).cumsum()
        pieces = history.pieces[history.pieces["month"] >= self._first]
        first, last = run_bounds(pieces)
        # A unit's last piece in the origin's month is the run that was under way.
        keys = pieces["id"].to_numpy(np.int64) * 2**20 + pieces["month"].to_numpy()
        now = keys.searchsorted(self._ids.astype(np.int64) * 2**20 + self._origins, "right") - 1
        end, hours = last[first.searchsorted(now, "right") - 1], pieces["running_hours"].to_numpy()
        self._to_go = hours[end] - hours[now]
        failed = pieces["failed"].to_numpy()[end]
        self._failed_in = np.where(failed, pieces["month"].to_numpy()[end], np.inf)

    def at(self, month: int, cases: slice, horizon: int) -> scoring.Outcomes:
        """No case has weight until its horizon has passed on the calendar."""
        ids, since = self._ids[cases], self._origins[cases] - self._first
        # Before the first origin there is no case.
        now = max(month - self._first, 0)
        due = self._clock[now] - self._clock[since] >= horizon
        served = self._service[ids, now] - self._service[ids, since]
        hours = np.round(3600 * np.minimum(self._to_go[cases], served)) / 3600
        # Planned stops differ by fleet and season. A small fleet's origins are taken together.
        fleets = self._fleets[cases].astype(np.int64) * len(self._clock)
        cells = pd.factorize(fleets + since)[0]
        groups = np.where(np.bincount(cells)[cells] >= _LEAST_CASES, fleets + since, -1 - fleets)
        failed = self._failed_in[cases] <= month
        observed, weight = np.full(len(ids), np.nan), np.zeros(len(ids))
        observed[due], weight[due] = scoring.censored_outcomes(
            hours[due], failed[due], horizon, by=groups[due]
        )
        return scoring.Outcomes(observed, weight)


class CountOutcomes:
    """Failures in the months after an origin. They count only if all those months were observed."""

    def __init__(self, history: History, cases: pd.DataFrame) -> None:
        self._ids, self._origins = cases["id"].to_numpy(), cases["origin"].to_numpy()
        self._first = int(self._origins.min(initial=history.origin))
        failures = history.grid("failures", self._first, np.nan)
        whole = _whole_months(history, self._first) & np.isfinite(failures)
        self._sums = np.where(whole, [failures, np.ones_like(failures)], 0).cumsum(axis=-1)

    def at(self, month: int, cases: slice, horizon: int) -> scoring.Outcomes:
        """`horizon` is in months."""
        ids, since = self._ids[cases], self._origins[cases] - self._first
        until = np.minimum(since + horizon, month - self._first)
        failures, months = self._sums[:, ids, until] - self._sums[:, ids, since]
        known = months == horizon
        return scoring.Outcomes(np.where(known, failures, np.nan), known.astype(np.float64))


def _whole_months(history: History, first: int) -> np.ndarray:
    due = np.array([hours_of(month) for month in range(first, history.origin + 1)])
    return history.grid("period_hours", first) >= OBSERVED_SHARE * due


def in_service(history: History, cases: pd.DataFrame) -> np.ndarray:
    """Which cases were running at their origin, under a source that tells of failures."""
    origins = cases["origin"].to_numpy()
    first = int(origins.min(initial=history.origin))
    running = history.grid("state", first, np.nan) == SERVICE
    running &= ~np.isnan(history.grid("failures", first, np.nan))
    return running[cases["id"].to_numpy(), origins - first]
