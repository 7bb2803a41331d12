"""The sensor that ends runs whose process has died, and starts a lost refit again."""

import json
import time

import dagster as dg

from pipelines.core.home import Home
from pipelines.core.store.access import is_busy
from pipelines.orchestration.history import COMMAND_TAGS, KILLED, was_lost
from pipelines.orchestration.resources import HomeResource
from pipelines.orchestration.unattended.automation import REFIT

_ATTEMPT_TAG = "relmodels/attempt"
_DAEMON_TAGS = ("dagster/schedule_name", "dagster/sensor_name")
# A refit that the system kills for its memory would be killed every time.
_ATTEMPTS = 3
# A run takes the home's lock well within this time of its start.
_LOCK_SECONDS = 60
_RUNS_SEARCHED = 50


@dg.sensor(
    job_name=REFIT, minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING
)
def lost_runs(
    context: dg.SensorEvaluationContext, home: HomeResource
) -> dg.RunRequest | dg.SkipReason:
    """Fail the runs whose process has died, and start the daemon's refit again if it was lost."""
    instance, suspected = context.instance, json.loads(context.cursor or "[]")
    idle = _started_without_lock(instance, home.locate())
    context.update_cursor(json.dumps([run.run_id for run in idle]))
    # The lock is free for an instant as it passes from one run to the next, so it takes two looks.
    for run in idle:
        if run.run_id in suspected:
            instance.report_run_failed(run, KILLED)
    refits = instance.get_runs(dg.RunsFilter(job_name=REFIT), limit=_RUNS_SEARCHED)
    last = next((run for run in refits if any(tag in run.tags for tag in _DAEMON_TAGS)), None)
    if last is None or not was_lost(instance, last):
        return dg.SkipReason("No refit is lost.")
    attempts = int(last.tags.get(_ATTEMPT_TAG, 1))
    if attempts >= _ATTEMPTS:
        return dg.SkipReason(f"The refit was lost {attempts} times, and is not started again.")
    return dg.RunRequest(run_key=last.run_id, tags={_ATTEMPT_TAG: str(attempts + 1)})


def _started_without_lock(instance: dg.DagsterInstance, home: Home) -> list[dg.DagsterRun]:
    """Dagster's run monitoring ends runs that never start, but cannot see a started one die.

    A live run holds the home's lock, or waits for another that does. A killed `relmodels run` is
    left for the next command, since no sensor would send its alert.
    """
    started = instance.get_run_records(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED]))
    runs = [
        record.dagster_run
        for record in started
        if not COMMAND_TAGS.items() <= record.dagster_run.tags.items()
        and time.time() - (record.start_time or 0) > _LOCK_SECONDS
    ]
    return runs if runs and not is_busy(home) else []
