"""The views of a vintage's close, and the words for what is in them."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.core.text.wording import counted, figure, month, rough

Row = Mapping[str, Any]
_FOLDER = Path(__file__).parent
INDICES = {"eaf_pct": "EAF", "efor_pct": "EFOR", "eford_pct": "EFORd", "failures": "failures"}
BASES = {
    "generation": "reported generation",
    "capacity_factor": "capacity factor",
    "time_in_service": "time in service",
    "mixed": "several",
}
RARE_LOSS = (
    '"Rare" means nothing, nine months in ten. The figure is the mean of a loss that does come.'
)
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


@dataclass(frozen=True)
class Close:
    """The vintage that the views show, with the settings that it was published under."""

    as_of: date
    currency: str = ""
    label: str = ""
    # How many of the last twelve months are on record.
    months: int = 12

    @property
    def lately(self) -> str:
        """Names the last twelve months, or as many of them as are on record."""
        return "last month" if self.months == 1 else f"last {self.months} months"

    def sign(self, measure: str) -> str:
        """Gives the unit that a measure of loss is in."""
        return {"cost": self.currency or "currency units", "hours": "hours"}.get(measure, "MWh")

    def noun(self, measure: str) -> str:
        nouns = {"cost": "Cost", "lost_output_mwh": "Lost output", "hours": "Lost time"}
        return nouns.get(measure, "Lost capacity")

    def heading(self, measure: str, case: Callable[[str], str] = str) -> str:
        return f"{case(self.noun(measure))} ({self.sign(measure)})"

    def amount(self, value: float, measure: str) -> str:
        return f"{large(value)} {self.sign(measure)}"

    def period(self, name: str) -> str:
        """Names a period of kpis or of forecast_totals, where "month" is the one that has ended."""
        return {
            "month": month(self.as_of),
            "year_to_date": f"{self.as_of.year} to date",
            "rolling_12": "Last 12 months",
            "quarter": "Next 3 months",
            "twelve_months": "Next 12 months",
            "this_year": str(self.as_of.year),
            "next_year": str(self.as_of.year + 1),
        }[name]

    def span(self, row: Row) -> str:
        """Names the period of a row of `indices`, and says so if it is not whole."""
        return self.period(row["period"]) + (f" ({coverage(row)})" if coverage(row) else "")

    @property
    def budget_period(self) -> str:
        """Gives the year that is being budgeted for. From October on, that is the next."""
        return "next_year" if self.as_of.month >= 10 else "this_year"


def create_figures(db: DuckDBPyConnection, as_of: date | None = None) -> Close:
    """Makes the views of figures.sql, for this vintage or else the latest."""
    query = "select as_of, settings from vintages where coalesce(as_of = ?, latest)"
    ((as_of, text),) = db.execute(query, [as_of]).fetchall()
    db.execute("set variable as_of = ?", [as_of])
    db.execute((_FOLDER / "figures.sql").read_text(encoding="utf-8"))
    settings = json.loads(text)
    assert as_of
    ((months,),) = db.execute(
        "select count(distinct month) from availability_monthly "
        "where month between $1::date - interval 12 month and $1",
        [as_of],
    ).fetchall()
    return Close(
        as_of, settings.get("currency", ""), settings.get("report_label", ""), months or 12
    )


def create_causes(db: DuckDBPyConnection) -> str:
    """Adds the views of causes.sql, for the latest vintage. Gives the measure that ranks them."""
    db.execute((_FOLDER / "causes.sql").read_text(encoding="utf-8"))
    return str(db.execute("from past_measure").fetchall()[0][0])


def large(value: float | None) -> str:
    """Writes a number to three significant figures, and in words from a million on."""
    for size, word in _LARGE:
        if value is not None and abs(rounded := float(f"{value:.3g}")) >= size:
            return f"{rounded / size:,g} {word}"
    return rough(value)


def is_usually_clean(unit: Row) -> bool:
    """Tells of a row of `next_month` whether nine months in ten lose nothing, and some do."""
    return unit["next_rare_loss"] is not None


def bad_month(unit: Row) -> str:
    """Gives the loss that one month in ten exceeds, or else the rare loss."""
    return (
        f"rare: {rough(unit['next_rare_loss'])}"
        if is_usually_clean(unit)
        else rough(unit["next_p90"])
    )


def index_value(value: float | None, measure: str) -> str:
    if value is None:
        return "none"
    return figure(value) if measure == "failures" else f"{value:.2f}%"


def coverage(row: Row) -> str:
    """Says of a row of `indices` how many months it has, if it is not whole."""
    is_whole = row["months"] == row["whole_months"]
    return "" if is_whole else f"only {counted(row['months'], 'month')} on record"


def restatement(row: Row) -> str:
    """Words a row of restatements, as in "March 2024: EFORd from 11.28% to 0.00%"."""
    before, now = (index_value(row[name], row["measure"]) for name in ("previous", "current"))
    return f"{month(row['month'])}: {INDICES[row['measure']]} from {before} to {now}"


def source_of(row: Row) -> str:
    """Gives the file, sheet and row that a row of a table came from."""
    sheet, line = row["source_sheet"], row["source_row"]
    parts = (
        row["source_file"],
        sheet and f'"{sheet}"',
        line and f"{'row' if sheet else 'line'} {line}",
    )
    return ", ".join(filter(None, parts))
