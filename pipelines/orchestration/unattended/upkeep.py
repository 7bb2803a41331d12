"""The sensors that look after the published file, and report what fails."""

from datetime import date

import dagster as dg

from pipelines.core.home import Home
from pipelines.core.store.mending import mend
from pipelines.core.store.published import reading_home
from pipelines.orchestration.freshness import staleness
from pipelines.orchestration.history import failure_cause, job_of
from pipelines.orchestration.resources import HomeResource
from pipelines.orchestration.specs import FRESH_DATA
from pipelines.orchestration.unattended.webhook import report_failure, send_waiting

_ON = dg.DefaultSensorStatus.RUNNING


def freshness_of(home: Home) -> tuple[bool, dict[str, dg.MetadataValue]]:
    """Gives whether the check FRESH_DATA passes, and its metadata."""
    with reading_home(home) as db:
        finding = staleness(db, date.today())
    return finding is None, {"findings": dg.MetadataValue.text(finding)} if finding else {}


@dg.sensor(default_status=_ON, minimum_interval_seconds=30)
def published_file(context: dg.SensorEvaluationContext, home: HomeResource) -> dg.SensorResult:
    """Undo another program's changes to the published tables, and check their age each day."""
    place, today = home.locate(), str(date.today())
    if warning := mend(place):
        context.log.warning(warning)
    if context.cursor == today or not place.database.is_file():
        return dg.SensorResult(skip_reason=warning or "Nothing to mend.")
    passed, metadata = freshness_of(place)
    evaluation = dg.AssetCheckEvaluation(
        asset_key=FRESH_DATA.asset_key, check_name=FRESH_DATA.name, passed=passed, metadata=metadata
    )
    return dg.SensorResult(asset_events=[evaluation], cursor=today)


@dg.run_failure_sensor(default_status=_ON, minimum_interval_seconds=10)
def failure_webhook(context: dg.RunFailureSensorContext, home: HomeResource) -> None:
    """Tell the setting webhook_url, if there is one, that a run has failed."""
    run = context.dagster_run
    cause = failure_cause(context.instance, run.run_id)
    if warning := report_failure(home.locate(), job_of(run), run.run_id, cause, may_wait=False):
        context.log.warning(warning)


@dg.sensor(default_status=_ON, minimum_interval_seconds=60)
def waiting_alerts(context: dg.SensorEvaluationContext, home: HomeResource) -> None:
    """Send the alerts that webhook_url could not take at the time."""
    for warning in send_waiting(home.locate()):
        context.log.warning(warning)


SENSORS = (published_file, failure_webhook, waiting_alerts)
