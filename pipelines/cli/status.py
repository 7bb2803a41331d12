"""`relmodels status`: what has been delivered, what is amiss, and how the last run went."""

from datetime import date
from itertools import groupby

from duckdb import DuckDBPyConnection

from pipelines.cli.present_quarantine import show_present_quarantine
from pipelines.cli.printing.summary import print_problems
from pipelines.cli.printing.terminal import print_query_result, say, warn
from pipelines.core import months
from pipelines.core.home import Home
from pipelines.core.inbox import InboxFile, describe_strays, list_inbox
from pipelines.core.inputs import Inputs
from pipelines.core.settings import load_settings
from pipelines.core.store.mending import mend
from pipelines.core.store.published import reading_home, rows_of
from pipelines.core.text.wording import counted
from pipelines.orchestration.freshness import staleness, unpublished
from pipelines.publish.summaries import last_day_on_record

_SOURCES = """
select
    coalesce(profile, '(not recognised)') as profile, strftime(min(month), '%Y-%m') as first,
    strftime(max(month), '%Y-%m') as last, count(*) as files, sum(rows_read) as rows_read,
    sum(rows_accepted) as accepted, sum(rows_duplicate) as duplicate,
    sum(rows_quarantined) as quarantined
from deliveries group by all order by all
"""
_SHOWN = 5


def print_status(home: Home) -> None:
    if warning := mend(home):
        warn(warning)
    files = list_inbox(home)
    delivered = sorted({file.month for file in files if file.month})
    say(f"Home       {home.root}")
    if delivered:
        span = f"{counted(len(delivered), 'month')}, from {delivered[0]} to {delivered[-1]}"
        say(f"Delivered  {counted(sum(bool(f.month) for f in files), 'file')} in {span}")
        say(f"Gaps       {', '.join(_gaps(delivered, _monthly_from(home))) or 'none'}")
    else:
        say("Delivered  nothing yet. Add extracts with `relmodels add PATH`.")
    if strays := describe_strays(files):
        say(f"Not filed  {strays}")
    say(f"Last run   {_last_run(home)}")
    if closed := sorted(path.parent.name for path in home.closes.glob("*/close.xlsx")):
        say(f"Closed     {counted(len(closed), 'month')}, the last being {closed[-1]}")
    if not home.database.exists():
        say("Published  nothing yet")
        return
    with reading_home(home) as db:
        vintages = rows_of(db, "from vintages order by latest desc")
        latest, kept = vintages[0], counted(len(vintages), "vintage")
        when = f"{latest['published_at']:%Y-%m-%d %H:%M} UTC"
        last_day = last_day_on_record(db, latest["as_of"])
        say(f"Published  as of {last_day}, on {when}; {kept} kept")
        if finding := staleness(db, date.today()):
            say(f"Stale      {finding}")
        say(f"Waiting    {_waiting(db, files)}\n")
        print_query_result(db, _SOURCES, for_reading=True)
        for gap in rows_of(db, "from warnings where kind = 'missing_month' limit ?", _SHOWN):
            say(gap["message"])
        is_current = not unpublished(db, files) and latest["published_at"] == max(
            vintage["published_at"] for vintage in vintages
        )
        unread = []
        if not is_current:
            month = months.month_of(latest["as_of"])
            inputs = Inputs(home, load_settings(home), files, month, month)
            unread = show_present_quarantine(db, inputs, may_read=False)
        if unread:
            say(
                f"\nNo run has read {counted(len(unread), 'file')} yet, so the quarantine may "
                "grow. `relmodels check FILE` tries one."
            )
        elif not rows_of(db, "from quarantine limit 1"):
            say("\nNothing is in quarantine.")
        print_problems(db, say, is_current)


def _monthly_from(home: Home) -> str | None:
    """Gives the first month that delivered events.

    Yearly figures and registers are not due monthly.
    """
    if not home.database.exists():
        return ""
    with reading_home(home) as db:
        (first,) = db.execute(
            "select strftime(min(month), '%Y-%m') from deliveries "
            "semi join events using (source_file)"
        ).fetchall()[0]
    return first


def _gaps(delivered: list[str], since: str | None) -> list[str]:
    """Gives the stretches of months without a file."""
    if since is None:
        return []
    every = months.between(max(since, delivered[0]), delivered[-1])
    stretches = [
        list(run)
        for is_delivered, run in groupby(every, delivered.__contains__)
        if not is_delivered
    ]
    return [run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in stretches]


def _waiting(db: DuckDBPyConnection, files: list[InboxFile]) -> str:
    changed = unpublished(db, files)
    if not changed:
        return "no file has changed since"
    names = ", ".join(changed[:_SHOWN]) + (", ..." if len(changed) > _SHOWN else "")
    return f"{counted(len(changed), 'file')} new, changed or gone since: {names}"


def _last_run(home: Home) -> str:
    from pipelines.orchestration.history import last_run

    run = last_run(home, load_settings(home))
    if run is None:
        return "none on record"
    cause = f": {run.cause}" if run.cause else ""
    return f"{run.job}, started {run.started:%Y-%m-%d %H:%M} UTC, {run.outcome}{cause}"
