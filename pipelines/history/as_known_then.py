"""Units as a past month end knew them, where it judged a long silence otherwise than today.

Each such version of a unit goes through the same stages as the unit itself. Its rows then stand in
the history for the month ends at which it held, and the unit's own rows for all the others.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from pipelines.core.sql.connections import search
from pipelines.core.stage import Context
from pipelines.core.trial import run_within
from pipelines.history.calendar import FOREVER
from pipelines.history.pieces import cut_at_month_ends, in_order_of_unit
from pipelines.statistics.availability import count_hours
from pipelines.statistics.eaf import gather_eaf
from pipelines.timeline.stages import STAGES as TIMELINE

_STAGES = (*TIMELINE, count_hours, gather_eaf)
READS = ("twin_coverage", "twin_origins", "events", "performance", "capacities", "reports")
SETTINGS = tuple(dict.fromkeys(name for stage in _STAGES for name in stage.settings))


def with_earlier_versions(context: Context, today: dict[str, pa.Table]) -> dict[str, pa.Table]:
    """Adds the versions' rows to today's tables, and makes years_as_known_then."""
    db = context.db
    context.script("as_known_then.sql", forever=FOREVER)
    if not db.sql("from versions limit 1").fetchall():
        return today
    run_within(context, "as_known_then", _STAGES, "runs", "availability_monthly", "eaf_history")
    earlier = cut_at_month_ends(replace(context, stored={}))
    search(db)
    context.script("years_as_known_then.sql")
    versioned, merged = db.sql("select distinct id from versions").fetchnumpy()["id"], {}
    for name, rows in today.items():
        is_versioned = np.isin(rows["id"], versioned)
        for view, part in (("of_today", rows.filter(is_versioned)), ("of_then", earlier[name])):
            db.register(view, part.append_column("place", [np.arange(len(part))]))
        context.script("merge_versions.sql")
        own = db.table("merged").to_arrow_table().cast(rows.schema)
        merged[name] = in_order_of_unit([rows.filter(~is_versioned), own])
    return merged
