"""The runs that the daemon starts: ingest of new files, the monthly refit, and a late one."""

import json
import time
from collections.abc import Iterable
from datetime import date

import dagster as dg
from dagster._utils.schedules import reverse_cron_string_iterator

from pipelines.core.home import Home
from pipelines.core.inbox import list_inbox, month_signatures
from pipelines.core.months import month_of, shift
from pipelines.core.settings import Settings, load_settings
from pipelines.core.store.access import is_busy
from pipelines.core.store.published import read_state, reading
from pipelines.core.store.sealed import digest
from pipelines.orchestration.freshness import unpublished
from pipelines.orchestration.resources import HomeResource

INGEST, REFIT = "ingest", "refit"
# By this long after its time, a scheduled run has taken the home's lock.
_LAUNCH_SECONDS = 180


def range_tags(changed: Iterable[str], months: dg.PartitionsDefinition) -> dict[str, str]:
    """Gives tags that make one run of every month from the first changed to the last.

    A month outside the partitions is not lost: the refit reads whatever ingest has not.
    """
    keys = months.get_partition_keys()
    inside = [min(max(month, keys[0]), keys[-1]) for month in changed]
    return {
        "dagster/asset_partition_range_start": min(inside),
        "dagster/asset_partition_range_end": max(inside),
    }


def inbox_sensor(months: dg.PartitionsDefinition) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=INGEST, minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def new_extracts(
        context: dg.SensorEvaluationContext, home: HomeResource
    ) -> dg.RunRequest | dg.SkipReason:
        """Ingest the months in which a file is new, changed or gone."""
        seen = json.loads(context.cursor or "{}")
        settle_seconds = load_settings(home.locate()).settle_seconds
        digests = {
            month: digest(files)[:16] if _has_settled(files, settle_seconds) else seen.get(month)
            for month, files in month_signatures(home.locate()).items()
        }
        changed = [
            month for month in digests.keys() | seen.keys() if digests.get(month) != seen.get(month)
        ]
        if not changed or not any(digests.values()):
            return dg.SkipReason("No file in the inbox is new or changed.")
        context.update_cursor(json.dumps(digests))
        return dg.RunRequest(tags=range_tags(changed, months))

    return new_extracts


def monthly_schedule(settings: Settings) -> dg.ScheduleDefinition:
    return dg.ScheduleDefinition(
        name="monthly_refit",
        job_name=REFIT,
        cron_schedule=settings.schedule,
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Refit and publish, as of the newest inbox month.",
    )


def late_sensor(settings: Settings) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=REFIT, minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def late_extracts(
        context: dg.SensorEvaluationContext, home: HomeResource
    ) -> dg.RunRequest | dg.SkipReason:
        """Refit when a delivery that has missed its scheduled refit has settled."""
        place, due = home.locate(), _due_month(settings)
        signatures = month_signatures(place)
        if any(due < month < month_of(date.today()) for month in signatures):
            return dg.SkipReason("Last month's extracts wait for the schedule.")
        overdue = {month: files for month, files in signatures.items() if month <= due}
        seen = digest(overdue)[:16]
        if not overdue or seen == context.cursor:
            return dg.SkipReason("No delivery is late.")
        settle_seconds = load_settings(place).settle_seconds
        if not all(_has_settled(files, settle_seconds) for files in overdue.values()):
            return dg.SkipReason("A late delivery is still arriving.")
        if is_busy(place):
            return dg.SkipReason("A run is under way, which may publish the delivery.")
        context.update_cursor(seen)
        return dg.RunRequest() if _lacks(place, overdue) else dg.SkipReason("It is published.")

    return late_extracts


def _due_month(settings: Settings) -> str:
    """Gives the last month that had ended when the schedule last started a refit."""
    ticks = reverse_cron_string_iterator(
        time.time() - _LAUNCH_SECONDS, settings.schedule, settings.timezone
    )
    return shift(month_of(next(ticks)), -1)


def _lacks(home: Home, months: Iterable[str]) -> bool:
    """Tells whether the published file is behind the inbox in any of these months."""
    if read_state(home.database) is None:
        return True
    with reading(home.database) as db:
        waiting = unpublished(db, list_inbox(home))
    return not {name.split("/")[1] for name in waiting}.isdisjoint(months)


def _has_settled(files: Iterable[tuple[str, int, int]], settle_seconds: float) -> bool:
    """A time of change that lies ahead comes from a wrong clock, and tells nothing."""
    ages = (time.time() - changed / 1e9 for _, _, changed in files)
    return all(age >= settle_seconds or age < -60 for age in ages)
