"""The operator's dagster.yaml, and the history of runs."""

import json
import sqlite3
import sys

import dagster as dg
import pytest
import yaml

from pipelines.core.errors import UserError
from pipelines.core.settings import Settings
from pipelines.orchestration.event_log import open_instance
from pipelines.orchestration.instance import dagster_home, prepare_instance
from tests.support.command import invoke
from tests.support.homes import UNITS, make_home, table

OWN = "# Ticks fill the disk.\nretention:\n  sensor:\n    purge_after_days: 7\n"


@pytest.fixture
def home(tmp_path):
    return make_home(tmp_path)


def prepared(home):
    """The instance's folder, and the warnings."""
    warnings = []
    return prepare_instance(home, Settings(), warnings.append), warnings


def record_a_run(home):
    folder, _ = prepared(home)
    with dg.DagsterInstance.from_config(str(folder)) as instance:
        run = dg.DagsterRun("__ASSET_JOB", asset_selection={dg.AssetKey("runs")})
        instance.report_run_failed(instance.add_run(run), 'Execution of "__ASSET_JOB" failed.')
    return folder


def runs_in(folder):
    with dg.DagsterInstance.from_config(str(folder)) as instance:
        return instance.get_runs_count()


@pytest.mark.parametrize(
    "edit",
    [lambda text: text + OWN, lambda _: OWN, lambda _: json.dumps(yaml.safe_load(OWN))],
    ids=["added", "alone", "as JSON"],
)
def test_an_operators_settings_are_kept(home, edit):
    path = prepared(home)[0] / "dagster.yaml"
    path.write_text(written := edit(path.read_text()))
    assert prepared(home)[1] == []
    config = yaml.safe_load(path.read_text())
    assert config["retention"] == {"sensor": {"purge_after_days": 7}}
    assert config["telemetry"] == {"enabled": False}
    assert ("# Ticks" in path.read_text()) == ("# Ticks" in written)


@pytest.mark.parametrize("text", ["retention: [", "retension: {}", "nu"])
def test_settings_that_dagster_refuses_are_set_aside_with_a_warning(home, text):
    folder = record_a_run(home)
    (folder / "dagster.yaml").write_text(text)
    (warning,) = prepared(home)[1]
    (kept,) = folder.glob("dagster.yaml.damaged-*")
    assert (kept.name in warning, kept.read_text(), runs_in(folder)) == (True, text, 1)


def test_history_outlives_an_error_that_passes(home):
    folder = record_a_run(home)
    # SQLite cannot open a database whose log it cannot make, as on a full or read-only disk.
    (obstacle := folder / "history" / "runs.db-wal").mkdir()
    with pytest.raises(UserError, match="cannot be read now"):
        prepared(home)
    obstacle.rmdir()
    assert (prepared(home)[1], runs_in(folder)) == ([], 1)


def test_a_corrupt_database_is_set_aside_alone(home):
    folder = record_a_run(home)
    (folder / "schedules" / "schedules.db").write_bytes(b"not a database" * 100)
    assert "schedules.db is damaged" in prepared(home)[1][0]
    assert runs_in(folder) == 1
    (kept,) = (folder / "schedules").glob("*.damaged-*[0-9]")
    assert kept.read_bytes() == b"not a database" * 100


def test_a_database_that_a_killed_run_left_half_made_is_made_again(home):
    folder, _ = prepared(home)
    (folder / "history").mkdir()
    with sqlite3.connect(folder / "history" / "runs.db") as db:
        db.execute("create table runs (id)")
    db.close()
    assert runs_in(record_a_run(home)) == 1


def test_status_names_the_assets_of_a_run_that_has_no_job(home):
    record_a_run(home)
    printed = invoke("status", "--home", home.root)
    assert "materialisation of runs" in printed
    assert "FAILED" in printed
    assert "__ASSET_JOB" not in printed


@pytest.mark.parametrize("neighbour", [False, True], ids=["alone", "beside plant 2"])
def test_brackets_in_a_homes_name_leave_telemetry_off_and_the_history_in_place(tmp_path, neighbour):
    if neighbour:
        other, _ = prepared(make_home(tmp_path / "plant 2"))
        (other / "dagster.yaml").write_text("telemetry: {enabled: true}")
    folder, _ = prepared(make_home(tmp_path / "plant [2024]"))
    with open_instance(folder, in_sqlite=True) as command:
        command.add_run(dg.DagsterRun("refit"))
        assert (command.telemetry_enabled, command.run_monitoring_enabled) == (False, True)
    with dagster_home(folder) as given, dg.DagsterInstance.from_config(str(given)) as server:
        assert (server.telemetry_enabled, server.get_runs_count()) == (False, 1)
        assert server.root_directory == str(folder)


def test_a_home_with_brackets_in_its_name_does_not_read_its_neighbours_records(tmp_path):
    table(make_home(tmp_path / "plant 2", {"2024-01/units.csv": UNITS}), "units")
    home = make_home(tmp_path / "plant [2024]", {"2024-01/units.csv": UNITS.replace("A,", "B,")})
    assert table(home, "units")["unit"].tolist() == ["B"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such name")
def test_a_home_with_a_question_mark_is_refused_before_anything_is_written_beside_it(tmp_path):
    home = make_home(tmp_path / "which? plant", {"2024-01/units.csv": UNITS})
    assert "Rename the folder" in invoke("run", "--home", home.root, status=1)
    assert list(tmp_path.iterdir()) == [home.root]
