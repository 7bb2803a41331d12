"""What the published file holds while the next vintage is being made."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta

from duckdb import DuckDBPyConnection

from pipelines.core.inputs import Inputs
from pipelines.core.settings import ReadingSettings
from pipelines.core.store.archive import archive_path, recover_archive
from pipelines.core.store.published import quoted, reading, rows_of
from pipelines.core.store.sealed import digest
from pipelines.core.store.tables import conformed
from schemas.base import Schema

_DECIDE_HOURS = (
    *ReadingSettings.model_fields,
    "exclude_outside_control",
    "count_silence_as_service",
)


class PublishedBefore:
    """`previous` is the vintage before as_of, if there is one.

    Its digest leaves out the vintage of as_of itself, since a second run of a month finds the same
    restatements as the first.
    """

    def __init__(self, inputs: Inputs) -> None:
        state = recover_archive(inputs.home)
        earlier = (
            sorted(v for v in state.fingerprints.items() if v[0] < inputs.as_of) if state else []
        )
        self._archive = archive_path(inputs.home)
        self._settings = json.loads(inputs.settings.results_digest())
        self.previous: date | None = earlier[-1][0] if earlier else None
        self.becomes_latest = state is None or inputs.supersedes(state.latest)
        self.digest = digest(earlier, self.becomes_latest)

    @contextmanager
    def opened(self) -> Iterator[DuckDBPyConnection]:
        with reading(self._archive) as db:
            yield db

    def changed_settings(self, archive: DuckDBPyConnection) -> list[str]:
        """Names the settings that decide hours, and were others for the vintage before."""
        query = "select settings from vintages where as_of = ?"
        then = json.loads(archive.execute(query, [self.previous]).fetchall()[0][0])
        return [
            name for name in _DECIDE_HOURS if name in then and then[name] != self._settings[name]
        ]

    def was_partial(self, archive: DuckDBPyConnection) -> bool:
        """Tells whether the vintage before had records of only part of its month, in any zone."""
        (row,) = rows_of(archive, "from vintages where as_of = ?", self.previous)
        now, last_day = row.get("now"), datetime.combine(row["as_of"], time())
        return now is not None and now < last_day + timedelta(hours=10)


def in_todays_form(archive: DuckDBPyConnection, schema: type[Schema]) -> str:
    """Gives a query for a table, with empty columns or no rows where an older release had none."""
    name = schema.table_name()
    if (name,) not in archive.execute("show tables").fetchall():
        return conformed(schema, None, set())
    return conformed(schema, quoted(name), set(archive.table(name).columns), ordered=False)
