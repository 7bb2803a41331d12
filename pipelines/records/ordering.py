"""Putting the events in order. SQL would move every column at each step of its sort."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.columns import arrow_schema, coded
from pipelines.core.arrays.groups import ordering
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context
from pipelines.core.store.parquet import ROW_GROUP
from pipelines.core.store.tables import conformed
from pipelines.core.workers import threaded
from schemas.timeline import Event

EVENT_ORDER = "unit, start, state, lost_fraction, stated_end, component, place"
# Nearly every event has its own, so codes would save nothing.
_AS_TEXT = ("event_id", "cause", "derating_group")


def events_in_order(context: Context) -> Iterator[pa.Table]:
    """The parts of the table, from the view of that name. There is at least one."""
    fields = arrow_schema(Event)
    # Numbers stand in for the longest texts, which are then never copied.
    query = conformed(Event, "events", set(fields.names) - {"unit", "source_file"}, ordered=False)
    query = query.replace("select", "select stated_end, place, unit_number, delivery,", 1)
    query = f"select * exclude (unit, source_file) from ({query})"
    events = context.db.sql(query).to_arrow_table()

    def packed(name: str) -> pa.Array:
        is_coded = pa.types.is_string(events[name].type) and name not in _AS_TEXT
        return (events[name].dictionary_encode() if is_coded else events[name]).combine_chunks()

    table = pa.table(list(threaded(packed, events.column_names)), events.column_names)
    events = None
    rows = Rows(table, table["unit_number"].to_numpy().astype(np.int64))
    for name, source, numbers in (
        ("unit", "known_units order by unit_number", rows.unit),
        ("source_file", "files order by delivery", rows["delivery"]),
    ):
        texts = context.db.sql(f"select {name} from {source}").to_arrow_table()[0]
        table = table.append_column(name, coded(texts.combine_chunks(), numbers))
    further = (
        *(rows["start"], rows.ranks("state"), rows["lost_fraction"]),
        *(rows["stated_end"], rows.ranks("component"), rows["place"]),
    )
    order = ordering((rows.unit << 40) + rows["start"] // 10**6, *further)
    parts = (order[at : at + ROW_GROUP] for at in range(0, max(len(order), 1), ROW_GROUP))
    return threaded(table.select(fields.names).take, parts)
