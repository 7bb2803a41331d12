"""What the home's Dagster instance remembers of runs."""

import re
from dataclasses import dataclass
from datetime import datetime

import dagster as dg
from dagster._utils.error import SerializableErrorInfo

from pipelines.core.home import Home
from pipelines.core.settings import Settings
from pipelines.orchestration.instance import find_instance, instance_in

COMMAND_TAGS = {"relmodels/launched_by": "command"}
KILLED = "Its process was killed."
_OUTCOMES = {
    dg.DagsterRunStatus.SUCCESS: "succeeded",
    dg.DagsterRunStatus.FAILURE: "FAILED",
    dg.DagsterRunStatus.CANCELED: "was cancelled",
}
_FAILURES = {
    dg.DagsterEventType.STEP_FAILURE,
    dg.DagsterEventType.RESOURCE_INIT_FAILURE,
    dg.DagsterEventType.RUN_FAILURE,
}
# All that Dagster says in the failure of a run that it could not launch, or whose process died.
_NO_CAUSE = "This run has been marked as failed from outside the execution context."


@dataclass(frozen=True)
class PastRun:
    job: str
    started: datetime
    outcome: str
    cause: str


def last_run(home: Home, settings: Settings) -> PastRun | None:
    folder = find_instance(home, settings)
    if folder is None:
        return None
    with instance_in(folder) as instance:
        for record in instance.get_run_records(limit=1):
            run = record.dagster_run
            outcome = _OUTCOMES.get(run.status, "is running, or was killed")
            cause = failure_cause(instance, run.run_id)
            return PastRun(job_of(run), record.create_timestamp, outcome, cause)
    return None


def job_of(run: dg.DagsterRun) -> str:
    """A run of chosen assets has no job, and Dagster names it __ASSET_JOB or the like."""
    if not run.job_name.startswith("__"):
        return run.job_name
    names = sorted(key.to_user_string() for key in run.asset_selection or ())
    return f"materialisation of {', '.join(names) if 0 < len(names) <= 3 else 'chosen assets'}"


def failure_cause(instance: dg.DagsterInstance, run_id: str) -> str:
    """Gives the innermost error of the run's first failure. It is empty if nothing failed."""
    failures = _events(instance, run_id, _FAILURES)
    if not failures:
        return ""
    event = failures[0]
    if event.message == _NO_CAUSE:
        reports = _events(instance, run_id, {dg.DagsterEventType.ENGINE_EVENT})
        event = ([report for report in reports if _errors(report)] or reports or [event])[-1]
    message = errors[-1].message if (errors := _errors(event)) else event.message or ""
    message = message.removeprefix("pipelines.core.errors.UserError: ")
    return " ".join(re.sub(r'"?__ASSET_JOB\w*"?', "chosen assets", message).split())


def was_lost(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    """Tells whether it failed because it never started or was killed, and not in its own work."""
    own = _events(instance, run.run_id, _FAILURES - {dg.DagsterEventType.RUN_FAILURE})
    return run.is_failure and all(
        any(error.cls_name == "DagsterExecutionInterruptedError" for error in _errors(event))
        for event in own
    )


def _events(
    instance: dg.DagsterInstance, run_id: str, kinds: set[dg.DagsterEventType]
) -> list[dg.DagsterEvent]:
    entries = instance.all_logs(run_id, of_type=kinds)
    return [entry.dagster_event for entry in entries if entry.dagster_event]


def _errors(event: dg.DagsterEvent) -> list[SerializableErrorInfo]:
    """Gives the event's error, and then whatever led to it."""
    errors, error = [], getattr(event.event_specific_data, "error", None)
    while error is not None:
        errors.append(error)
        error = error.cause
    return errors
