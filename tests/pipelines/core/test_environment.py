"""Results depend neither on pandera's variables nor on the system's time zones."""

import os
import subprocess
import sys
from datetime import datetime
from importlib import resources

import pytest

from pipelines.orchestration.refit import open_refit
from tests.support.homes import UNITS, make_home, shared
from tests.support.installing import ROOT

_PROGRAM = """
import sys
from pipelines.core.home import Home
from pipelines.core.store.validation import Validation
from schemas.availability import MonthlyAvailability
from tests.support.homes import tables
home = Home.locate(sys.argv[1])
found = tables(home, "availability_monthly", "quarantine")
print(found["availability_monthly"][["period_hours", "forced_hours"]].values.tolist())
print(found["quarantine"].reason.tolist())
found["availability_monthly"].assign(eaf_pct=101.0).to_parquet(home.root / "wrong.parquet")
print(Validation(MonthlyAvailability).faults(home.root / "wrong.parquet"))
"""


def test_validation_and_zones_are_the_same_in_any_environment(tmp_path):
    files = {
        "2024-03/units.csv": "unit,capacity_mw,observed_from\nA,600,2024-03-01\nB,-5,2024-03-01\n",
        "2024-03/events.csv": "unit,start,end,state\nA,2024-03-31 00:00,2024-03-31 08:00,U1\n",
    }
    home = make_home(tmp_path / "home", files, 'timezone = "Europe/Prague"')
    # A system to which Prague has no summer time.
    (tmp_path / "Europe").mkdir()
    (tmp_path / "Europe/Prague").write_bytes(
        resources.files("tzdata").joinpath("zoneinfo/Asia/Tokyo").read_bytes()
    )
    variables = {
        "PYTHONTZPATH": str(tmp_path),
        "PANDERA_VALIDATION_ENABLED": "False",
        "PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY",
    }
    hours, reasons, faults = subprocess.check_output(
        [sys.executable, "-c", _PROGRAM, home.root], env=os.environ | variables, cwd=ROOT, text=True
    ).splitlines()
    assert hours == "[[743.0, 7.0]]"
    assert "capacity_mw must be" in reasons
    assert "eaf_pct: 101.0 fails" in faults


@pytest.fixture
def db(tmp_path):
    home = make_home(tmp_path, {"2024-01/units.csv": UNITS})
    with open_refit(home) as runner, runner.connection() as db:
        yield db


@pytest.mark.parametrize(
    ("zone", "clock", "instant"),
    [
        # Kazakhstan moved to UTC+5 in March 2024, and Paraguay kept UTC-3 from October 2024.
        ("Asia/Almaty", "2024-04-01", "2024-03-31 19:00"),
        ("America/Asuncion", "2025-06-01", "2025-06-01 03:00"),
        # This midnight came twice, and the month began with the first.
        ("America/Havana", "2020-11-01", "2020-11-01 04:00"),
        ("Asia/Tokyo", "2999-01-01", "2998-12-31 15:00"),
    ],
)
def test_sql_converts_times_by_the_present_rules(db, zone, clock, instant):
    found = db.execute("select to_utc($2, $1), to_local($3, $1)", [zone, clock, instant]).fetchone()
    assert found == (datetime.fromisoformat(instant), datetime.fromisoformat(clock))


def test_an_index_out_of_range_is_left_for_its_check_and_only_rounding_is_taken_off(db):
    found = db.execute("select pct(745, 744), pct(-1, 744), pct(744 + 1e-9, 744)").fetchone()
    assert found == (pytest.approx(100.1344, abs=1e-4), pytest.approx(-0.1344, abs=1e-4), 100)


@pytest.mark.parametrize(
    ("ci", "folder", "outcome"),
    [("true", ".", pytest.fail), ("", ".", pytest.skip), ("true", "absent", pytest.skip)],
)
def test_in_ci_a_shared_folder_without_its_data_fails(tmp_path, monkeypatch, ci, folder, outcome):
    (tmp_path / "real" / "ons").mkdir(parents=True)
    monkeypatch.setattr("tests.support.homes.SHARED", tmp_path / folder)
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as stopped:
        shared("real/ons")
    assert stopped.type is outcome.Exception
