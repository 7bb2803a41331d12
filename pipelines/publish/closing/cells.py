"""Formatted tables on the sheets of a workbook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pipelines.publish.closing.figures import Row
from pipelines.publish.exports import write_cell

BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#57606A"
TEXT, WHOLE, TENTHS, HUNDREDTHS, MONTH = "@", "#,##0", "0.0", "0.00", "mmm yyyy"
# A sheet has its title and a line of explanation above its headings.
HEADING_ROW = 3
_HEADING = {
    "bold": True,
    "font_color": "white",
    "bg_color": BLUE,
    "text_wrap": True,
    "valign": "top",
}
_MISSED = {"font_color": "#9C0006", "bg_color": "#FFC7CE", "bold": True}
_LONGEST_TEXT = 1000


@dataclass(frozen=True)
class Column:
    """`value` is a key of the rows or a function of one. `missed` is the key that marks a cell."""

    heading: str
    value: str | Callable[[Row], Any]
    form: str = WHOLE
    width: int = 13
    missed: str = ""

    def of(self, row: Row) -> Any:
        return row[self.value] if isinstance(self.value, str) else self.value(row)


def filled(columns: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """Leaves out the columns that would be empty."""
    return [c for c in columns if any(c.of(row) not in (None, "") for row in rows)]


class Book:
    """An XlsxWriter workbook, with the close's styles."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[str, Any] = {}

    def style(self, **properties: Any) -> Any:
        if (key := repr(properties)) not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str, title: str, explanation: str) -> Any:
        """Adds a sheet that prints one page wide."""
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        write_cell(sheet, 0, 0, title, self.style(bold=True, font_size=16, font_color=BLUE))
        write_cell(sheet, 1, 0, explanation, self.style(font_color=GREY))
        return sheet

    def table(self, sheet: Any, top: int, columns: Sequence[Column], rows: Sequence[Row]) -> int:
        """Writes headings and rows from the row `top` on, and gives the first row after them."""
        lines = max(1 + len(column.heading) // max(column.width - 3, 1) for column in columns)
        sheet.set_row(top, 15 * lines + 3)
        for place, column in enumerate(columns):
            is_text = column.form in (TEXT, MONTH)
            side = {"align": "left" if is_text else "right", "indent": int(is_text and place > 0)}
            write_cell(sheet, top, place, column.heading, self.style(**_HEADING, **side))
            look = {"num_format": column.form, "bottom": 1, "bottom_color": "#D8DCE1", **side}
            plain, marked = self.style(**look), self.style(**look, **_MISSED)
            for number, row in enumerate(rows, top + 1):
                value = column.of(row)
                value = value[:_LONGEST_TEXT] or None if isinstance(value, str) else value
                is_marked = column.missed and row[column.missed]
                write_cell(sheet, number, place, value, marked if is_marked else plain)
        return top + 1 + len(rows)

    def listing(
        self,
        name: str,
        title: str,
        explanation: str,
        columns: Sequence[Column],
        rows: Sequence[Row],
    ) -> list[Column]:
        """Adds a sheet with one table, unless that has no rows. Gives the columns that it shows."""
        if not rows:
            return []
        sheet, shown = self.sheet(name, title, explanation), filled(columns, rows)
        for place, column in enumerate(shown):
            sheet.set_column(place, place, column.width)
        end = self.table(sheet, HEADING_ROW, shown, rows)
        sheet.freeze_panes(HEADING_ROW + 1, 1)
        sheet.repeat_rows(HEADING_ROW)
        sheet.autofilter(HEADING_ROW, 0, end - 1, len(shown) - 1)
        return shown
