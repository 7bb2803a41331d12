"""The benchmarks still run, and their answers agree. No time is asserted."""

import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from benchmarks.released_tests import run_released_tests
from benchmarks.same_results import differences
from pipelines.backtests.metrics import OF_TARGET
from tests.support.homes import UNITS, make_home
from tests.support.installing import ROOT


def printed(*arguments):
    done = subprocess.run(
        [sys.executable, "-m", *arguments], cwd=ROOT, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_fitters_agree_with_scipy_and_the_baselines():
    assert printed("benchmarks.peers", "--short").count("Fastest right answer") == 7


def test_the_risk_agrees_with_gen_adequacy():
    pytest.importorskip("gen_adequacy")
    assert printed("benchmarks.planning", "--short").count("times as fast") == 2


def test_the_coverage_of_intervals_is_tabulated():
    assert printed("benchmarks.coverage", "--series", "20").count(", % |") == 5


def test_the_whole_job_is_timed_step_by_step(tmp_path):
    home = make_home(tmp_path, {"2024-01/units.csv": UNITS})
    table = printed("benchmarks.whole_job", "--homes", home.root)
    for row in ("| seconds |", "| peak GB |", "| publish |", "| dagster |"):
        assert row in table


def test_a_change_in_a_published_figure_is_found_and_rounding_is_not(odd_home, tmp_path):
    changed = Path(shutil.copyfile(odd_home.database, tmp_path / "changed.duckdb"))
    with duckdb.connect(changed) as db:
        db.execute(
            "update availability_monthly set period_hours = period_hours * (1 + 1e-12); "
            "update outages set hours = hours * (1 + 1e-8); delete from runs; "
            "alter table units drop plant; alter table events add news integer"
        )
    found = [line.partition(":")[0] for line in differences(odd_home.database, changed)]
    assert found == ["outages.hours", "runs", "units"]


def test_the_record_of_a_home_has_every_target(demo_home):
    tables = printed("benchmarks.record", "--home", demo_home.root)
    assert [target for target in OF_TARGET if f"### This home, {target}:" not in tables] == []
    assert "| This home | independent |" in tables and "| This home | all | champion |" in tables


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="it needs the project's history")
def test_a_releases_own_tests_notice_a_status_that_has_changed(tmp_path, capfd):
    library = Path(shutil.copytree(ROOT / "relmodels", tmp_path / "relmodels"))
    statuses = library / "_batch.py"
    statuses.write_bytes(statuses.read_bytes().replace(b'"no_failures"', b'"quiet"'))
    assert run_released_tests("HEAD", ["-k", "test_a_ranking_says_why"], library) == 1
    assert "'quiet' != 'no_failures'" in capfd.readouterr().out
