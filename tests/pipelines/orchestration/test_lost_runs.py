"""Runs that die with the daemon."""

import shutil

import dagster as dg
import pytest
from filelock import FileLock

from pipelines.core.home import Home
from pipelines.orchestration.history import COMMAND_TAGS
from pipelines.orchestration.instance import instance_in
from pipelines.orchestration.resources import HomeResource
from pipelines.orchestration.unattended import lost_runs as module
from tests.support.command import COMMAND, free_port, wait_until
from tests.support.homes import UNITS, deliver, make_home, query
from tests.support.system import serving
from tests.support.webhooks import receiving

LATE = {"dagster/sensor_name": "late_extracts"}


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral() as instance:
        yield instance


@pytest.fixture
def tick(instance, tmp_path, monkeypatch):
    """Gives a function that gives the sensor's next request for a run, or None."""
    monkeypatch.setattr(module, "_LOCK_SECONDS", -1)
    home = HomeResource(path=str(make_home(tmp_path).root))
    context = dg.build_sensor_context(instance, resources={"home": home})
    return lambda: (
        answer if isinstance(answer := module.lost_runs(context), dg.RunRequest) else None
    )


def started(instance, tags):
    run = instance.add_run(dg.DagsterRun("refit", tags=tags))
    instance.report_dagster_event(dg.DagsterEvent("PIPELINE_START", "refit"), run.run_id)
    return run.run_id


def test_a_refit_that_never_starts_is_tried_three_times(instance, tick):
    tags, keys = {"dagster/schedule_name": "monthly_refit"}, []
    while tags and len(keys) < 5:
        instance.report_run_failed(run := instance.add_run(dg.DagsterRun("refit", tags=tags)))
        keys.append(run.run_id)
        request = tick()
        assert request is None or request.run_key == run.run_id
        tags = request and request.tags | {"dagster/sensor_name": "lost_runs"}
    assert len(keys) == 3


def test_a_refit_that_fails_in_its_own_work_is_not_started_again(instance, tick):
    @dg.op
    def publish():
        raise OSError("The disk is full.")

    @dg.job
    def refit():
        publish()

    assert not refit.execute_in_process(instance=instance, tags=LATE, raise_on_error=False).success
    assert tick() is None


def test_a_started_run_is_dead_once_the_lock_is_free_at_two_looks(instance, tick, tmp_path):
    commands, daemons = started(instance, COMMAND_TAGS), started(instance, LATE)
    with FileLock(tmp_path / ".store" / "lock"):
        assert [tick(), tick()] == [None, None]
    assert tick() is None
    assert tick().run_key == daemons
    assert [instance.get_run_by_id(run).is_failure for run in (commands, daemons)] == [False, True]


@pytest.mark.long
def test_a_late_delivery_is_published_though_the_daemon_is_killed_as_its_run_starts(
    odd_home, tmp_path
):
    home = Home(shutil.copytree(odd_home.root, tmp_path / "plant [2024]"))
    folder = home.store / "dagster"
    (folder / "dagster.yaml").write_text("run_monitoring: {start_timeout_seconds: 90}")
    deliver(home, {"2024-03/late.csv": UNITS})
    starting = dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTING], tags=LATE)
    with receiving() as webhook, instance_in(folder) as instance:
        make_home(home.root, settings=f'plot_units = 0\nwebhook_url = "{webhook.url}"')
        ui = [*COMMAND, "ui", "--home", home.root, "--port"]
        with serving([*ui, free_port()], tmp_path / "first.log"):
            (killed,) = wait_until(lambda: instance.get_runs(starting), "the run to start")
        with serving([*ui, free_port()], tmp_path / "second.log"):
            published = "from deliveries where source_file = 'inbox/2024-03/late.csv'"
            wait_until(lambda: query(home, published), "the delivery", 600)
            alerts = wait_until(
                lambda: [alert for alert in webhook.posted if alert["run_id"] == killed.run_id],
                "the alert",
            )
    assert ["seconds to start" in alert["cause"] for alert in alerts] == [True]
