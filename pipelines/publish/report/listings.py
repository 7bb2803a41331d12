"""The columns of the two long tables: of units, and of plants."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from pipelines.core.text.wording import figure, rough, share
from pipelines.publish.closing.figures import Close

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    """`cells` are HTML. A template would take several times as long to write so many."""

    heading: str
    is_number: bool
    cells: list[str]


@dataclass(frozen=True)
class Listing:
    """`rows` are those of the query. A column that is empty in all of them is left out."""

    rows: Sequence[Row]
    columns: list[Column]

    def add_words(self, heading: str, key: str) -> None:
        if any(row[key] for row in self.rows):
            cells = [f"<td>{escape(row[key] or '–')}</td>" for row in self.rows]
            self.columns.append(Column(heading, False, cells))

    def add_numbers(
        self,
        heading: str,
        key: str,
        form: Callable[[Any], str],
        suffix: Callable[[Row], str] = lambda _: "",
    ) -> None:
        """A cell carries the number that it sorts by."""
        if any(row[key] is not None for row in self.rows):
            cells = [
                '<td class="n" data-value="">–</td>'
                if (value := row[key]) is None
                else f'<td class="n" data-value="{value:.6g}">'
                f"{escape(form(value) + suffix(row))}</td>"
                for row in self.rows
            ]
            self.columns.append(Column(heading, True, cells))

    @property
    def lines(self) -> list[tuple[Row, str]]:
        """Gives each row, with its cells."""
        cells = zip(*(column.cells for column in self.columns), strict=True)
        return [(row, "".join(own)) for row, own in zip(self.rows, cells, strict=True)]


def unit_listing(units: Sequence[Row], close: Close) -> Listing:
    listing = Listing(units, [])
    coming = f"{units[0]['next_month']:%B}" if units else ""
    in_mwh = any(unit["next_month_forced_mwh"] is not None for unit in units)
    measure, sign = ("mwh", "MWh") if in_mwh else ("hours", "h")
    years = Counter(unit["eaf_year"] for unit in units if unit["eaf_year"])
    year = max(years, key=lambda each: (years[each], each), default=None)
    listing.add_words("Fleet", "fleet")
    listing.add_words("Plant", "plant")
    listing.add_numbers("Capacity (MW)", "capacity_mw", figure)
    listing.add_words("State now", "state")
    listing.add_numbers(
        f"Forced loss expected in {coming} ({sign})", f"next_month_forced_{measure}", rough
    )
    if worth := next((u["next_measure"] for u in units if u["next_output_mwh"] is not None), None):
        listing.add_numbers(f"Its {close.heading(worth, str.lower)}", "next_loss", rough)
    listing.add_numbers(f"Change from a month before ({sign})", f"change_{measure}", _signed)
    listing.add_numbers(f"Chance of a failure in {coming}", "next_month_failure_probability", share)
    listing.add_numbers("Failures expected in the next 12 months", "ahead_failures", _tenths)
    listing.add_numbers(
        f"EAF forecast for {year} (%)",
        "year_eaf_pct",
        _tenths,
        lambda unit: "" if unit["eaf_year"] == year else f" for {unit['eaf_year']}",
    )
    listing.add_numbers(f"EAF in the {close.lately} (%)", "past_eaf_pct", _tenths)
    listing.add_numbers("EFORd in them (%)", "past_eford_pct", _hundredths)
    listing.add_numbers(
        "Rank in its fleet by EAF", "eaf_rank", figure, lambda unit: f" of {unit['peers']:,}"
    )
    return listing


def plant_listing(plants: Sequence[Row], close: Close) -> Listing:
    listing = Listing(plants, [])
    coming = f"{plants[0]['next_month']:%B}" if plants else ""
    listing.add_words("Fleet", "fleets")
    listing.add_numbers("Units", "units", figure)
    listing.add_numbers("Capacity (MW)", "capacity_mw", figure)
    listing.add_numbers("Down now (MW)", "down_mw", figure)
    listing.add_numbers(f"Forced loss expected in {coming} (MWh)", "forced_mwh", rough)
    listing.add_numbers(f"EAF in the {close.lately} (%)", "eaf_pct", _tenths)
    listing.add_numbers("Its fleet's EAF (%)", "fleet_eaf_pct", _tenths)
    listing.add_numbers(f"EFORd in the {close.lately} (%)", "eford_pct", _hundredths)
    listing.add_numbers(
        "Rank among plants by EAF", "eaf_rank", figure, lambda plant: f" of {plant['peers']:,}"
    )
    return listing


def _tenths(value: float) -> str:
    return figure(value, 1)


def _hundredths(value: float) -> str:
    return figure(value, 2)


def _signed(value: float) -> str:
    return f"{'+' if value >= 0.05 else ''}{rough(value)}"
