"""`relmodels run`: the two Dagster runs, in this process."""

import uuid
from collections.abc import Callable, Sequence

import dagster as dg

from pipelines.core.errors import UserError, causes_of
from pipelines.core.inputs import Inputs
from pipelines.ingest.collect import Inbox
from pipelines.orchestration.assets import FORCE_TAG
from pipelines.orchestration.catalog import definitions_for, inbox_partitions
from pipelines.orchestration.event_log import open_instance
from pipelines.orchestration.history import COMMAND_TAGS, KILLED
from pipelines.orchestration.instance import has_default_storage, prepare_instance
from pipelines.orchestration.resources import Watcher
from pipelines.orchestration.unattended.automation import INGEST, REFIT, range_tags
from pipelines.orchestration.unattended.webhook import report_failure


def launch(
    inputs: Inputs,
    watch: Watcher,
    warn: Callable[[str], None],
    on_start: Callable[[str, str], None],
    force: bool = False,
    reclose: bool = False,
) -> None:
    """The caller holds the home's lock. `on_start` is told each run's job and id."""
    home, parsed = inputs.home, Inbox(inputs).parsed
    changed = [file.month for file in inputs.files if file.month and not parsed.stored(file)]
    definitions = definitions_for(home, watch, with_selections=False)
    config = {
        "resources": {
            "store": {
                "config": {
                    "as_of": inputs.month,
                    "as_known": bool(inputs.later_files),
                    "reclose": reclose,
                }
            }
        },
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    runs = [(INGEST, range_tags(changed, inbox_partitions(home)))] if changed else []
    refit_tags = {"as_of": inputs.month} | ({FORCE_TAG: "true"} if force else {})
    folder = prepare_instance(home, inputs.settings, warn)
    with open_instance(folder, in_sqlite=has_default_storage(folder)) as instance:
        for run in _killed_runs(instance):
            instance.report_run_failed(run, KILLED)
            if warning := report_failure(home, run.job_name, run.run_id, KILLED):
                warn(warning)
        for name, tags in (*runs, (REFIT, refit_tags)):
            run_id = str(uuid.uuid4())
            on_start(name, run_id)
            try:
                job = definitions.resolve_job_def(name)
                job.execute_in_process(config, instance, tags=tags | COMMAND_TAGS, run_id=run_id)
            except (dg.DagsterError, dg.Failure) as error:
                raise _root_of(error) from None


def _root_of(error: BaseException) -> BaseException:
    """Gives the user's mistake or the system's fault that Dagster has wrapped, if there is one."""
    return next((c for c in causes_of(error) if isinstance(c, UserError | OSError)), error)


def _killed_runs(instance: dg.DagsterInstance) -> Sequence[dg.DagsterRun]:
    """Whoever holds the lock knows that no other command is running."""
    unfinished = [
        dg.DagsterRunStatus.NOT_STARTED,
        dg.DagsterRunStatus.STARTING,
        dg.DagsterRunStatus.STARTED,
    ]
    return instance.get_runs(dg.RunsFilter(statuses=unfinished, tags=COMMAND_TAGS))
