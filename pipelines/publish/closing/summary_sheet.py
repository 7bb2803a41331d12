"""The first sheet of close.xlsx: the company on one page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.core.store.published import rows_of
from pipelines.core.text.wording import counted, month
from pipelines.publish.closing.cells import (
    BLUE,
    GREY,
    HEADING_ROW,
    HUNDREDTHS,
    TENTHS,
    TEXT,
    VERMILION,
    Book,
    Column,
    filled,
)
from pipelines.publish.closing.figures import Close, Row, restatement
from pipelines.publish.closing.sheets import missed_targets, total_columns
from pipelines.publish.exports import write_cell

_NAMED, _CHARTED_CAUSES = 3, 8
_WIDTHS = (38, 23, *[15] * 6, 10, 23)
_CHART = {"width": 620, "height": 300}
_SHORT_LAST_YEAR = (
    "from indices where scope = 'all' and last_year_months between 1 and whole_months - 1"
)
_GRID = {"major_gridlines": {"visible": True, "line": {"color": "#E6E8EB"}}, "line": {"none": True}}


class Summary:
    def __init__(self, book: Book, db: DuckDBPyConnection, close: Close) -> None:
        self._book, self._db, self._close = book, db, close
        title = f"Monthly close, {month(close.as_of)}"
        self._sheet = book.sheet("Summary", title, close.label or "All units together.")
        self._sheet.fit_to_pages(1, 1)
        self._sheet.freeze_panes(2, 0)
        for place, width in enumerate(_WIDTHS):
            self._sheet.set_column(place, place, width)
        self._row, self._charts = HEADING_ROW, 0
        self._write_indices()
        self._write_budget()
        self._section("To note")
        for note in self._notes():
            write_cell(self._sheet, self._row, 0, note, None)
            self._row += 1

    def _section(self, title: str) -> None:
        write_cell(self._sheet, self._row, 0, title, self._book.style(bold=True, font_size=12))
        self._row += 1

    def _table(self, title: str, columns: Sequence[Column], query: str) -> None:
        if rows := rows_of(self._db, query):
            self._section(title)
            shown = [
                replace(c, width=w) for c, w in zip(filled(columns, rows), _WIDTHS, strict=False)
            ]
            self._row = self._book.table(self._sheet, self._row, shown, rows) + 1

    def _write_indices(self) -> None:
        columns = [
            Column("Period", self._close.span, TEXT),
            Column("EAF (%)", "eaf_pct", TENTHS, missed="missed_eaf"),
            Column("Target", "target_eaf_pct", TENTHS),
            Column("A year before", "last_year_eaf_pct", TENTHS),
            Column("EFORd (%)", "eford_pct", HUNDREDTHS, missed="missed_eford"),
            Column("Target", "target_eford_pct", HUNDREDTHS),
            Column("A year before", "last_year_eford_pct", HUNDREDTHS),
            Column("EFOR (%)", "efor_pct", HUNDREDTHS),
            Column("Failures", "failures"),
            Column(
                "Against target",
                lambda row: missed_targets(row["missed_eaf"], row["missed_eford"]),
                TEXT,
                missed="missed",
            ),
        ]
        query = "select *, missed_eaf or missed_eford as missed from indices where scope = 'all'"
        self._table("Availability and forced outage rate", columns, query)

    def _write_budget(self) -> None:
        self._table(
            "What forced outages and deratings take",
            total_columns(self._close),
            """select coming.* from coming join leading_measures as led using (period)
            where scope = 'all' and period like '%_year'
                and coming.measure in ('cost', 'lost_output_mwh', led.measure)
            order by period desc, coming.measure""",
        )

    def _notes(self) -> Iterator[str]:
        db = self._db
        for row in rows_of(db, _SHORT_LAST_YEAR):
            yield (
                f"{self._close.period(row['period'])}: the year before has only "
                f"{counted(row['last_year_months'], 'month')} to compare with."
            )
        if not rows_of(db, "from indices limit 1"):
            yield "No unit's hours are on record for these twelve months, so there are no indices."
        elif not (misses := rows_of(db, "from misses")):
            yield f"No targets are given for {self._close.as_of.year}."
        else:
            yield from (_missed(row) for row in misses if row["scope"] != "all")
        restated = rows_of(
            db, "select *, count(*) over () as total from restated_units limit ?", _NAMED
        )
        for row in restated:
            yield f"Restated: {row['name']}, {restatement(row)}. {row['reason']}"
        if restated and (more := restated[0]["total"] - len(restated)):
            yield f"The sheet Restatements has {more:,} more."
        if not rows_of(db, "from restated limit 1"):
            yield "No earlier figure is restated."
        for row in rows_of(
            db,
            """select count(source_row) as rejected, count(*) - count(source_row) as unread
            from quarantine having count(*) > 0""",
        ):
            counts = ((row["unread"], "file"), (row["rejected"], "row"))
            left_out = " and ".join(counted(*each) for each in counts if each[0])
            yield f"These figures leave out {left_out} that could not be read."

    def chart_trend(self, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        """The columns and rows are those of the sheet Trend."""
        chart, last = self._book.workbook.add_chart({"type": "line"}), HEADING_ROW + len(rows)
        lines = {"eaf_pct": {"color": BLUE}, "target_eaf_pct": {"color": GREY, "dash_type": "dash"}}
        for place, column in enumerate(columns):
            if column.value in lines:
                chart.add_series(
                    {
                        "name": ["Trend", HEADING_ROW, place],
                        "categories": ["Trend", HEADING_ROW + 1, 0, last, 0],
                        "values": ["Trend", HEADING_ROW + 1, place, last, place],
                        "line": lines[str(column.value)] | {"width": 2},
                    }
                )
        chart.set_x_axis({"text_axis": True, "num_format": "mmm yy"})
        lowest = min(min(row["eaf_pct"], row["target_eaf_pct"] or 100, 99) for row in rows)
        chart.set_y_axis({"num_format": "0", "min": lowest // 10 * 10, "max": 100, **_GRID})
        chart.set_legend({"position": "bottom"})
        self._insert(chart, "EAF by month (%)")

    def chart_causes(self, count: int, heading: str) -> None:
        chart = self._book.workbook.add_chart({"type": "bar"})
        last = HEADING_ROW + min(count, _CHARTED_CAUSES)
        chart.add_series(
            {
                "name": ["Causes", HEADING_ROW, 1],
                "categories": ["Causes", HEADING_ROW + 1, 0, last, 0],
                "values": ["Causes", HEADING_ROW + 1, 1, last, 1],
                "fill": {"color": VERMILION},
                "gap": 50,
            }
        )
        chart.set_y_axis({"reverse": True})
        chart.set_x_axis({"num_format": '[>=1000000]#,##0.0,,"M";#,##0', **_GRID})
        chart.set_legend({"none": True})
        self._insert(chart, f"Causes in the {self._close.lately}: {heading}")

    def _insert(self, chart: Any, title: str) -> None:
        chart.set_title({"name": title, "name_font": {"size": 12}})
        chart.set_size(_CHART)
        place = {"x_offset": self._charts * (_CHART["width"] + 10), "description": title}
        self._sheet.insert_chart(self._row + 1, 0, chart, place)
        self._charts += 1


def _missed(row: Row) -> str:
    among = f"{counted(row['with_target'], row['scope'])} with a target"
    if not row["missed"]:
        return f"Of {among}, none misses it for the year to date."
    names, more = ", ".join(row["names"][:_NAMED]), row["missed"] - _NAMED
    verb = "misses" if row["missed"] == 1 else "miss"
    rest = f" and {more:,} more" if more > 0 else ""
    return f"Of {among}, {row['missed']:,} {verb} it for the year to date: {names}{rest}."
