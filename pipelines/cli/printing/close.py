"""The month's close in the terminal: its indices, what was restated, and the year's budget."""

from duckdb import DuckDBPyConnection

from pipelines.cli.printing.terminal import say
from pipelines.core.store.published import rows_of
from pipelines.core.text.wording import counted
from pipelines.publish.closing.figures import Close, Row, large, restatement, source_of

_SHOWN = 5


def print_close(db: DuckDBPyConnection, close: Close) -> None:
    """It needs the views of `create_figures`."""
    if rows := rows_of(db, "from indices where scope = 'all'"):
        say()
    for row in rows:
        indices = filter(None, (_index(row, "EAF"), _index(row, "EFORd")))
        say(f"{close.span(row)}: {', '.join(indices)}.")
    _print_restatements(db)
    for row in rows_of(db, "from budget where scope = 'all' and period = ?", close.budget_period):
        verb = "cost" if row["measure"] == "cost" else "take"
        of = " of output" if row["measure"] == "lost_output_mwh" else ""
        left_out = counted(row["units_left_out"], "unit")
        say(
            f"\nIn {close.period(row['period'])}, expect forced outages and deratings to {verb} "
            f"{close.amount(row['mean'], row['measure'])}{of} "
            f"(P50 {large(row['p50'])}, P90 {large(row['p90'])})."
            + (f" That leaves out {left_out}." if row["units_left_out"] else "")
        )
        if row["measure"] == "cost" and not close.currency:
            say('To name the money, set currency in relmodels.toml, as in currency = "EUR".')


def _index(row: Row, name: str) -> str:
    key = name.lower()
    if (value := row[f"{key}_pct"]) is None:
        return ""
    target, verdict = row[f"target_{key}_pct"], "missed" if row[f"missed_{key}"] else "met"
    against = "" if target is None else f" (target {target:g}%, {verdict})"
    return f"{name} {value:.{1 if key == 'eaf' else 2}f}%{against}"


def _print_restatements(db: DuckDBPyConnection) -> None:
    rows = rows_of(db, "select *, count(*) over () as total from restated_units limit ?", _SHOWN)
    if rows:
        say("\nRestated since the month before, in the table restatements:")
    for row in rows:
        say(f"  {row['name']}, {restatement(row)}. {row['reason']}")
        if source := source_of(row):
            say(f"    {source}")
    if rows and (more := rows[0]["total"] - len(rows)):
        say(f"  and {more:,} more.")
