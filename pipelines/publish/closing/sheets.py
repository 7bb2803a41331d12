"""The sheets of close.xlsx that follow its summary."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.core.store.published import rows_of
from pipelines.core.text.wording import month
from pipelines.publish.closing.cells import HUNDREDTHS, MONTH, TENTHS, TEXT, Book, Column
from pipelines.publish.closing.figures import BASES, INDICES, Close, Row, source_of
from schemas.board.budget import PERIODS

# A board reads no more, and the tables have the rest.
_MOST_RANKED, _MOST_LISTED = 200, 1500
_SIDE_BY_SIDE = Path(__file__).with_name("side_by_side.sql").read_text(encoding="utf-8")


def missed_targets(eaf: bool | None, eford: bool | None) -> str:
    names = [name for name, missed in (("EAF", eaf), ("EFORd", eford)) if missed]
    return f"Missed {' and '.join(names)}" if names else ""


def write_indices(book: Book, db: DuckDBPyConnection, close: Close, scope: str) -> None:
    columns = [
        Column(scope.capitalize(), "name", TEXT, 26),
        Column("Fleet", "fleet", TEXT, 16),
        Column("Plant", "plant", TEXT, 24),
        Column("Capacity (MW)", "rolling_mw", width=11),
        Column("Target EAF (%)", "target_eaf_pct", TENTHS, 10),
        Column("Target EFORd (%)", "target_eford_pct", HUNDREDTHS, 11),
        Column(
            "Year to date, against target",
            lambda row: missed_targets(row["year_missed_eaf"], row["year_missed_eford"]),
            *(TEXT, 23, "missed"),
        ),
    ]
    periods = {"month": f"{close.as_of:%b %Y}", "year": "Year to date", "rolling": "12 months"}
    for key, name in periods.items():
        columns += [
            Column(f"{name}: months on record", f"{key}_months"),
            Column(f"{name}: EAF (%)", f"{key}_eaf", TENTHS, missed=f"{key}_missed_eaf"),
            Column("A year before", f"{key}_last_eaf", TENTHS, 9),
            Column(f"{name}: EFORd (%)", f"{key}_eford", HUNDREDTHS, missed=f"{key}_missed_eford"),
            Column("A year before", f"{key}_last_eford", HUNDREDTHS, 9),
            Column("Its months on record", f"{key}_last_months", width=10),
            Column(f"{name}: failures", f"{key}_failures"),
        ]
    rows, cut = rows_of(db, _SIDE_BY_SIDE, scope, _MOST_LISTED), ""
    if rows and rows[0]["total"] > len(rows):
        cut = (
            f" Of {rows[0]['total']:,}, these {len(rows):,} are those that missed their target, "
            "and then the largest. The table kpis has all."
        )
    book.listing(
        f"{scope.capitalize()}s",
        f"Indices of each {scope}, {month(close.as_of)}",
        "Hours are pooled, weighted by capacity. A red figure is worse than the year's target. "
        f"Months on record are given where a period is not whole.{cut}",
        columns,
        rows,
    )


def write_trend(book: Book, rows: Sequence[Row]) -> list[Column]:
    return book.listing(
        "Trend",
        "The company, month by month",
        "The figures are as they are known now, with every correction.",
        [
            Column("Month", "month", MONTH),
            Column("EAF (%)", "eaf_pct", TENTHS),
            Column("Target EAF (%)", "target_eaf_pct", TENTHS),
            Column("EFORd (%)", "eford_pct", HUNDREDTHS),
            Column("Target EFORd (%)", "target_eford_pct", HUNDREDTHS),
            Column("Failures", "failures"),
        ],
        rows,
    )


def _of_the_past(close: Close, ranked_by: str) -> list[Column]:
    measures = {"cost": "cost", "lost_output_mwh": "lost_output_mwh", "forced_mwh": "mwh"}
    ranking = Column(close.heading(ranked_by), "lost", width=17)
    others = (
        Column(close.heading(m), key, width=17) for m, key in measures.items() if m != ranked_by
    )
    return [ranking, *others]


def _coming_heading(db: DuckDBPyConnection, close: Close) -> str:
    headline = rows_of(db, "from leading_measures where period = 'twelve_months'")
    return f"Next 12 months, forced: {close.heading(headline[0]['measure'])}" if headline else ""


def write_causes(book: Book, db: DuckDBPyConnection, close: Close, ranked_by: str) -> int:
    """Gives the number of causes that have a figure in the sheet's second column."""
    rows = rows_of(db, "from cause_ranks limit ?", _MOST_RANKED)
    book.listing(
        "Causes",
        f"The costliest causes of the {close.lately}, outside planned work",
        f"At most {_MOST_RANKED} are listed. What is expected of a cause is its share of each "
        "fleet's forced loss over three years, times that fleet's forecast.",
        [
            Column("Cause", lambda row: row["cause"] or "none named", TEXT, 40),
            *_of_the_past(close, ranked_by),
            Column(f"Of that in {close.as_of:%B} ({close.sign(ranked_by)})", "in_month", width=17),
            Column(_coming_heading(db, close), "coming", width=20),
            Column("Events", "events", width=9),
            Column("Units", "units", width=9),
            Column(
                "Component",
                lambda r: r["component"] if r["component"] != r["cause"] else "",
                TEXT,
                24,
            ),
        ],
        rows,
    )
    return sum(row["lost"] is not None for row in rows)


def write_unit_losses(book: Book, db: DuckDBPyConnection, close: Close, ranked_by: str) -> None:
    book.listing(
        "Losses by unit",
        f"The costliest units of the {close.lately}, outside planned work",
        f"At most {_MOST_RANKED} are listed. Lost output is what a unit would have produced. "
        "A wind or solar unit whose output is not known comes last.",
        [
            Column("Unit", "unit", TEXT, 26),
            Column("Fleet", "fleet", TEXT, 16),
            *_of_the_past(close, ranked_by),
            Column(_coming_heading(db, close), "coming", width=20),
            Column("Its P90", "coming_p90", width=17),
            Column("Output is by", lambda row: BASES.get(row["output_basis"]), TEXT, 22),
        ],
        rows_of(db, "from unit_ranks limit ?", _MOST_RANKED),
    )


def total_columns(close: Close) -> list[Column]:
    def period(row: Row) -> str:
        is_month = row["period"] == "month"
        return month(close.as_of + timedelta(days=1)) if is_month else close.period(row["period"])

    return [
        Column("Period", period, TEXT, 17),
        Column("Measure", lambda row: close.heading(row["measure"]), TEXT, 23),
        Column("Expected", "mean", width=16),
        Column("P10", "p10", width=16),
        Column("P50", "p50", width=16),
        Column("P90", "p90", width=16),
        Column("Of that, to date", lambda row: row["to_date"] or None, width=16),
        Column("Units left out", lambda row: row["units_left_out"] or None, width=10),
    ]


def write_budget(book: Book, db: DuckDBPyConnection, close: Close) -> None:
    rows = rows_of(
        db,
        """select coming.* from coming join leading_measures as led using (period)
        where scope = 'all' or scope <> 'unit' and period like '%_year'
            and coming.measure in ('lost_output_mwh', led.measure)
        order by place_of(scope), name, coming.measure, list_position(?, period)""",
        list(PERIODS),
    )
    book.listing(
        "Budget",
        "What forced outages and deratings are expected to take",
        "One outcome in ten lies below P10, and one above P90. Percentiles must not be added. "
        "A unit is left out if it lacks known causes, a capacity, an output or a price.",
        [*_subject(), *total_columns(close)],
        rows,
    )


def _subject() -> list[Column]:
    return [
        Column("Name", lambda row: "Company" if row["scope"] == "all" else row["name"], TEXT, 26),
        Column("Level", lambda row: row["scope"].replace("all", "company"), TEXT, 11),
    ]


def _figure(row: Row) -> str:
    return "Failures" if row["measure"] == "failures" else f"{INDICES[row['measure']]} (%)"


def write_restatements(book: Book, db: DuckDBPyConnection, close: Close) -> None:
    rows = rows_of(db, "from restated limit ?", _MOST_LISTED)
    cut = f" These are the newest {len(rows):,}." if len(rows) == _MOST_LISTED else ""
    book.listing(
        "Restatements",
        "Earlier figures that have changed since the month before was published",
        f"An index is listed if it moved by 0.1 points or more.{cut} "
        "The table restatements has every change.",
        [
            *_subject(),
            Column("Month", "month", MONTH),
            Column("Figure", _figure, TEXT, 13),
            Column("As published", "previous", HUNDREDTHS),
            Column("Now", "current", HUNDREDTHS),
            Column("Why", "reason", TEXT, 48),
            Column("Source", source_of, TEXT, 56),
        ],
        rows,
    )
