"""One small fleet with a known truth, which all tests of planning share."""

import shutil

import pytest

from pipelines.core.home import Home
from tests.support.adequacy import EVENTS, coming_demand, demand_file, simulated_log
from tests.support.homes import make_home, tables

PLANS = {
    "2024-12/demand.csv": demand_file(coming_demand()),
    # A is booked on the working days of one week, and B takes over when it is back.
    "2024-12/plans.csv": EVENTS + "A,2025-06-25,2025-06-30,planned,\n"
    "B,2025-06-30,2025-07-02,planned,\nC,2025-03-05,2025-03-19,planned,120\n",
    "2024-12/works.csv": "unit,fleet,capacity_mw,observed_from,commissioned,retired,"
    "capacity_factor,assumed_eford_pct\nF,steam,100,2005-01-01,,2025-09-03,,\n"
    "New,steam,250,,2025-10-01,,,20\nFarm,wind,200,,2025-02-05,,0.25,0\nRoof,solar,900,,2025-01-15,,,0\n",
    "2024-12/uprate.csv": "unit,capacity_mw,valid_from\nE,240,2025-11-05\n",
}


@pytest.fixture(scope="session")
def small_home(shared_note):
    """It has its planning tables in its store, and nothing published. No test may change it."""
    with shared_note("planning") as note:
        if not note.exists():
            files = simulated_log(years=20, seed=5) | PLANS
            tables(make_home(note.parent / "home", files, "backtest_origins = 0"), "week_drivers")
            note.touch()
    return Home(note.parent / "home")


@pytest.fixture
def small_copy(small_home, tmp_path):
    return Home(shutil.copytree(small_home.root, tmp_path / "home"))
