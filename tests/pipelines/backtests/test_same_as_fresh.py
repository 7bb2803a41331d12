"""Results depend on the inbox alone, whatever was remembered from earlier runs."""

import shutil

import numpy as np
import pandas as pd
import pytest

from pipelines.core.home import Home
from tests.support.homes import assert_same, deliver, make_home, shared, tables
from tests.support.simulated import START, renewals

COMPARED = (
    *("backtest_predictions", "backtest_unavailable", "backtest_capacity", "model_choices"),
    *("alerts", "forecast_availability", "forecast_outage", "forecast_changes"),
)
UNITS = [f"U{i}" for i in range(6)]


def assert_equals_a_fresh_home(home, folder):
    fresh = Home(shutil.copytree(home.root, folder, ignore=shutil.ignore_patterns(".store")))
    assert_same(tables(home, *COMPARED), tables(fresh, *COMPARED))


class Utility:
    """A synthetic fleet, and the ordinary things that happen to its extracts."""

    def __init__(self, root, seed):
        self.rng, self.month = np.random.default_rng(seed), pd.Period("2018-01")
        states = ("forced", "forced", "planned", "maintenance")
        events = pd.concat(renewals(unit, self.rng, 250, repair=60, until=9000) for unit in UNITS)
        self.events = events.assign(
            state=self.rng.choice(states, len(events)),
            derate_mw=self.rng.choice([np.nan, np.nan, 20], len(events)),
            expected_end=events.end + pd.to_timedelta(self.rng.integers(-9, 9, len(events)), "h"),
            event_id=np.arange(len(events)),
        )
        capacities = [100, 200, 300, 400, 500, np.nan]
        register = pd.DataFrame({"unit": UNITS, "capacity_mw": capacities, "observed_from": START})
        self.home, self.files = make_home(root, settings="backtest_origins = 4"), 0
        self.send(register.assign(fleet=["coal", "gas"] * 3))
        self.send(self.of_month())
        for _ in range(5):
            self.a_month_passes()

    def send(self, rows):
        self.files += 1
        deliver(self.home, {f"{self.month}/file.{self.files}.csv": rows.to_csv(index=False)})

    def of_month(self):
        """An event that lasts past the month is sent open, and again once it has ended."""
        begins, ends = self.month.start_time, (self.month + 1).start_time
        rows = self.events[(self.events.start < ends) & (self.events.end >= begins)]
        return rows.assign(end=rows.end.where(rows.end < ends))

    def one_earlier(self):
        return self.events[self.events.end < self.month.start_time].sample(random_state=self.rng)

    def a_month_passes(self):
        self.month += 1
        self.send(self.of_month())

    def an_event_is_corrected(self):
        self.send(self.one_earlier().assign(state="forced", derate_mw=np.nan))

    def an_event_is_withdrawn(self):
        self.send(self.one_earlier().assign(state="withdrawn"))

    def an_event_is_reported_late(self):
        self.send(self.one_earlier().assign(unit="U5", derate_mw=np.nan, event_id=-self.files))

    def an_older_unit_is_added(self):
        self.send(pd.DataFrame({"unit": ["Old"], "fleet": "coal", "observed_from": "2015-01-01"}))

    def a_new_unit_is_added(self):
        row = {"unit": ["A new one"], "capacity_mw": 1500, "commissioned": self.month.start_time}
        self.send(pd.DataFrame(row))

    def a_unit_is_described_anew(self):
        self.send(pd.DataFrame({"unit": ["U1"], "fleet": "coal", "capacity_mw": 250}))

    def an_overhaul_is_booked(self):
        start = (self.month + 2).start_time
        row = {"unit": ["U2"], "start": start, "end": start + pd.Timedelta(days=20)}
        self.send(pd.DataFrame(row).assign(state="planned"))

    def a_file_is_removed(self):
        max((self.home.inbox / "2018-03").iterdir(), default=self.home.root / "-").unlink(True)


CHANGES = [name for name in vars(Utility) if name.startswith(("a_", "an_"))]


@pytest.mark.parametrize("seed", range(2))
def test_after_any_ordinary_changes_a_home_equals_a_fresh_one(tmp_path, seed):
    utility = Utility(tmp_path / "home", seed)
    for changes in np.array_split(utility.rng.permutation([*CHANGES, "a_month_passes"]), 4):
        tables(utility.home, "forecast_outage")
        for change in changes:
            getattr(utility, change)()
        assert_equals_a_fresh_home(utility.home, tmp_path / "-".join(changes))


def test_backtests_follow_a_unit_that_is_registered_with_years_before_the_first_delivery(tmp_path):
    case = shared("cases/meaning/older-unit-added")
    files = {p.relative_to(case / "inbox"): p.read_bytes() for p in case.glob("inbox/*/*")}
    home = make_home(tmp_path / "home", files)
    tables(home, *COMPARED)
    deliver(home, {"2024-06/new-unit.csv": (case / "new-unit.csv").read_bytes()})
    assert_equals_a_fresh_home(home, tmp_path / "fresh")
