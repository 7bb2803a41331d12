"""What has moved, when a run replaces a vintage that was published before."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from pipelines.cli.printing.terminal import say
from pipelines.core.home import Home
from pipelines.core.store.published import read_state, reading, rows_of
from pipelines.core.text.wording import month
from pipelines.publish.closing.figures import INDICES, Close, index_value, large

_SHOWN = 5
_OF_THE_VINTAGE = """
select scope, name, period, null::date as month, eaf_pct, eford_pct, failures, null::double as mean
from kpis where as_of = $as_of and (scope = 'all' or scope = 'unit' and not $is_latest)
union all by name
select scope, name, period, mean from forecast_totals
where as_of = $as_of and scope = 'all' and period = 'twelve_months' and measure = 'forced_mwh'
union all by name
"""
_OF_THE_MONTHS = """
select 'unit' as scope, unit as name, '' as period, month, eaf_pct, eford_pct, failures,
    null::double as mean
from availability_monthly where $is_latest and month <= $as_of
"""
_MOVED = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Figures:
    """A vintage's figures. Those of single months are there only if it is the latest."""

    is_latest: bool
    has_kpis: bool
    rows: Any

    @classmethod
    def of(cls, home: Home, as_of: date, is_latest: bool | None = None) -> "Figures | None":
        if (state := read_state(home.database)) is None or as_of not in state.fingerprints:
            return None
        is_latest = state.latest == as_of if is_latest is None else is_latest
        try:
            with reading(home.database) as db:
                # An older release published the months, and neither kpis nor totals.
                has_kpis = ("kpis",) in db.execute("show tables").fetchall() and bool(
                    rows_of(db, "from kpis where as_of = ? limit 1", as_of)
                )
                query = (_OF_THE_VINTAGE if has_kpis else "") + _OF_THE_MONTHS
                rows = db.sql(
                    query, params={"as_of": as_of, "is_latest": is_latest}
                ).to_arrow_table()
        except duckdb.Error:
            # The run finds the damage itself, and restores the file.
            return None
        return cls(is_latest, has_kpis, rows)


def print_moves(home: Home, as_of: date, before: Figures) -> None:
    after = Figures.of(home, as_of, before.is_latest)
    if after is None or not (before.has_kpis or before.is_latest):
        say("It replaces the one that was published before, whose figures cannot be compared.")
        return
    with duckdb.connect() as db:
        db.register("before", before.rows)
        db.register("after", after.rows)
        moved = db.sql(_MOVED, params={"has_kpis": before.has_kpis, "most": 4 + _SHOWN})
        rows = [dict(zip(moved.columns, row, strict=True)) for row in moved.fetchall()]
    verdict = "What moved:" if rows else "No index has moved."
    say(f"It replaces the one that was published before. {verdict}")
    for row in rows:
        say(f"  {_move(row, Close(as_of))}.")
    if rows and (more := rows[0]["total"] - len(rows)):
        say(f"  and {more:,} more.")


def _move(row: dict[str, Any], close: Close) -> str:
    name, measure = "All units" if row["scope"] == "all" else row["name"], row["measure"]
    when = month(row["month"]) if row["month"] else close.period(row["period"])
    when = when if row["month"] or row["period"] == "month" else when.lower()
    if measure == "mean":
        old, new = large(row["previous"]), large(row["current"])
        return f"{name}, {when}: expected forced loss from {old} to {new} MWh"
    old, new = (index_value(row[key], measure) for key in ("previous", "current"))
    return f"{name}, {when}: {INDICES[measure]} from {old} to {new}"
