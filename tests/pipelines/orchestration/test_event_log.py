"""A command makes each run's file itself. Dagster's own storage must find it to be its own."""

import sqlite3
from contextlib import closing

import dagster as dg

from pipelines.orchestration.event_log import open_instance


@dg.asset
def answer():
    return dg.MaterializeResult()


def form_of(folder, run):
    with closing(sqlite3.connect(folder / "history" / "runs" / f"{run.run_id}.db")) as db:
        queries = (
            "select type, name, sql from sqlite_master order by name",
            "select * from alembic_version",
            "pragma journal_mode",
        )
        return [db.execute(query).fetchall() for query in queries]


def test_a_runs_file_is_as_dagster_makes_it(tmp_path):
    with open_instance(tmp_path, in_sqlite=True) as instance:
        ours = dg.materialize([answer], instance=instance)
    with dg.DagsterInstance.local_temp(str(tmp_path)) as instance:
        theirs = dg.materialize([answer], instance=instance)
        events = [
            [entry.dagster_event_type for entry in instance.all_logs(run.run_id)]
            for run in (ours, theirs)
        ]
    assert form_of(tmp_path, ours) == form_of(tmp_path, theirs)
    assert events[0] == events[1]
    assert dg.DagsterEventType.ASSET_MATERIALIZATION in events[0]


def test_a_half_made_file_of_a_killed_run_is_completed(tmp_path):
    with open_instance(tmp_path, in_sqlite=True) as instance:
        run = instance.add_run(dg.DagsterRun("refit"))
        (tmp_path / "history" / "runs" / f"{run.run_id}.db").touch()
        instance.report_run_failed(run, "Its process was killed.")
        assert [entry.message for entry in instance.all_logs(run.run_id)] == [
            "Its process was killed."
        ]
