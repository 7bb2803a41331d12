"""Putting each version of a unit in its place, for the month ends at which that version stood."""

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.core.stage import Context


class AsKnownThen:
    """The stage reads version_spans and each `earlier_` table that it asks for."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._spans = context.frame(
            "from version_spans join history_units using (unit) order by all"
        )

    def today(self, rows: pa.Table) -> pa.Table:
        """Keeps today's rows out of the month ends at which another version of their unit stood."""
        spans = self._spans[self._spans["version"] == 0]
        if spans.empty:
            return rows
        has_versions = np.isin(rows["id"], spans["id"])
        own = _within(rows.filter(has_versions), spans.assign(owner=spans["id"]))
        return pa.concat_tables([rows.filter(~has_versions), own])

    def earlier(self, name: str, schema: pa.Schema) -> pa.Table:
        """Gives the rows of the other versions."""
        rows = self._context.table(f"earlier_{name}").cast(schema)
        return _within(rows, self._spans.assign(owner=self._spans["version"]))

    def both(self, name: str, rows: pa.Table) -> pa.Table:
        return pa.concat_tables([self.today(rows), self.earlier(name, rows.schema)])


def _within(rows: pa.Table, spans: pd.DataFrame) -> pa.Table:
    """Gives each row once for every span whose `owner` is its `id`, cut to that span."""
    keys = rows.select(["id", "known_from", "known_until"]).to_pandas().reset_index()
    keys = keys.rename(columns={"id": "owner"}).merge(spans[["owner", "id", "since", "until"]])
    keys["known_from"] = np.maximum(keys["known_from"], keys["since"])
    keys["known_until"] = np.minimum(keys["known_until"], keys["until"])
    keys = keys[keys["known_from"] < keys["known_until"]]
    rows = rows.take(keys["index"].to_numpy())
    for name in ("id", "known_from", "known_until"):
        place = rows.schema.get_field_index(name)
        rows = rows.set_column(place, rows.field(place), [keys[name].to_numpy(np.int32)])
    return rows
