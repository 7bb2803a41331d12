"""Units as a past month end knew them, where it judged a long silence otherwise than today.

A twin is such a unit with the silences of then. It goes through the same stages as the unit, and
stands in for it when that month end is an origin of the backtest.
"""

from dataclasses import replace

import numpy as np

from pipelines.core.sql.connections import search
from pipelines.core.stage import Context
from pipelines.core.trial import run_within, whole_tables
from pipelines.statistics.availability import count_hours
from pipelines.statistics.eaf import gather_eaf
from pipelines.statistics.pieces import cut_at_month_ends
from pipelines.timeline.stages import STAGES as TIMELINE

_STAGES = (*TIMELINE, count_hours, gather_eaf)
READS = ("twin_coverage", "twin_origins", "events", "performance", "reports")
SETTINGS = tuple(dict.fromkeys(name for stage in _STAGES for name in stage.settings))
# Each table of twins, with the table of units that it has the columns of.
_TABLES = {
    "twin_months": "numbered_months",
    "twin_pieces": "numbered_pieces",
    "twin_hours": "unit_hours",
}
WRITES = (*_TABLES, "twins", "twin_years")


def follow_twins(context: Context) -> None:
    """The units' own tables must be there."""
    db = context.db
    context.script("twins.sql")
    if not db.sql("from twins limit 1").fetchall():
        for name, own in _TABLES.items():
            db.execute(f"create view {name} as select 0 as twin, * from {own} limit 0")
        db.execute("create view twin_years as select 0 as twin limit 0")
        return
    run_within(context, "twinned", _STAGES, "runs", "availability_monthly", "eaf_history")
    numbered = whole_tables(
        table for part in cut_at_month_ends(replace(context, stored={})) for table in part.items()
    )
    search(db)
    db.execute(
        "create view twin_years as select series::bigint as twin, year, eaf_pct, age "
        "from twinned.eaf_history where series_kind = 'unit' order by all"
    )
    for name, own in _TABLES.items():
        rows = numbered[own]
        db.register(f"twinned_{own}", rows.append_column("place", [np.arange(len(rows))]))
        db.execute(
            f"create view {name} as select twin, own.* exclude (place) replace (twins.id as id) "
            f"from twinned_{own} as own join twinned.numbered_units as names using (id) "
            "join (select distinct twin, id from twins) as twins on twin::varchar = names.unit "
            "order by twin, place"
        )
