"""The quarantine of the inbox as it is now, which may be ahead of the published one.

The published tables `quarantine` and `deliveries` belong to the latest vintage. Neither a run for
an earlier month nor the daemon's ingest renews them.
"""

from duckdb import DuckDBPyConnection

from pipelines.core.inputs import Inputs
from pipelines.core.workers import Workers
from pipelines.orchestration.freshness import unpublished

_STILL_TRUE = """
create temp table quarantine as select source_file, source_sheet, source_row, reason
from published.quarantine
where not list_contains($changed, source_file)
    and (source_row is not null or not list_contains($read, source_file))
"""
_DELIVERIES = """
create temp table deliveries as select source_file, status, rows_quarantined
from published.deliveries where not list_contains($changed, source_file)
"""


def show_present_quarantine(db: DuckDBPyConnection, inputs: Inputs, may_read: bool) -> list[str]:
    """Let this connection see it under those two names. Gives the files that are yet to be read.

    `may_read` is for a caller that holds the home's lock, and so may store what it reads.
    """
    # This import takes a second, which is needed only once the inbox has moved on.
    from pipelines.ingest.collect import Inbox

    store, changed = Inbox(inputs).parsed, unpublished(db, inputs.files)
    if may_read:
        store.parse(inputs.files, Workers())
    read = {file.name: parsed.facts for file in inputs.files if (parsed := store.stored(file))}
    db.execute(_STILL_TRUE, {"changed": changed, "read": list(read)})
    db.execute(_DELIVERIES, {"changed": changed})
    for name, facts in read.items():
        rows = [problem for problem in facts["problems"] if problem["check"] == "row"]
        refused = [problem for problem in facts["problems"] if problem["check"] == "file"]
        if name in changed:
            refused += rows
            delivery = facts["delivery"]
            if delivery["rows_read"] == delivery["rows_duplicate"] + len(rows):
                db.execute("insert into deliveries values (?, 'quarantined', ?)", [name, len(rows)])
        if refused:
            columns = [[problem[key] for problem in refused] for key in ("sheet", "row", "message")]
            db.execute(
                "insert into quarantine select ?, unnest(?), unnest(?), unnest(?)", [name, *columns]
            )
    return [file.name for file in inputs.files if file.name in changed and file.name not in read]
