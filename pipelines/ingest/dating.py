"""The month that an extract reports on, which is that of its last events that have happened."""

import re
from dataclasses import dataclass
from datetime import date

import pandas as pd

from pipelines.core import months
from pipelines.core.text.proposals import PROPOSAL
from pipelines.core.zones import to_local
from pipelines.ingest.extract import Extract, Table
from pipelines.ingest.shapes import SHAPES

_BOOKABLE = ("planned", "maintenance")
_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_. ]?(0[1-9]|1[0-2])(?![-_.]?\d)")


@dataclass(frozen=True)
class Choice:
    """`doubt` says why another month may be meant."""

    month: str | None
    doubt: str = ""


@dataclass(frozen=True)
class Dates:
    """The months of an extract's rows. A day still to come is a plan or a slip."""

    # Those in which something is known to have happened.
    happened: list[str]
    # Those in which planned or maintenance events start, which may be mere bookings.
    scheduled: list[str]
    # The month in which the last events that happened end, if all of them outlast their own.
    spills_into: str | None
    has_events: bool
    # The one that the file's name gives.
    named: str | None

    @classmethod
    def of(cls, extract: Extract, name: str, today: date) -> "Dates":
        dated = [t for t in extract.tables if SHAPES[t.profile.shape].months and not _is_plan(t)]
        spans = [_days(table) for table in dated if len(table.records)]
        stamps = [t.reported_at for t in dated if t.reported_at is not None and t.records.empty]
        if stamps:
            day = to_local(pd.Series(stamps), dated[0].timezone)
            spans.append(pd.DataFrame({"day": day, "end": day, "bookable": False}))
        named = [f"{year}-{month}" for year, month in _IN_NAME.findall(name)]
        only_named = named[0] if len(named) == 1 else None
        if not spans:
            return cls([], [], None, bool(dated), only_named)
        days = pd.concat(spans)
        days = days[days["day"] < pd.Timestamp(today) + pd.Timedelta(days=1)]
        firm = days[~days["bookable"]]
        happened, spills_into = _months(firm["day"]), None
        if happened:
            ends = firm["end"][firm["day"] >= pd.Timestamp(months.first_day(happened[-1]))]
            if ends.notna().any() and (first_end := f"{ends.min():%Y-%m}") > happened[-1]:
                spills_into = first_end
        return cls(happened, _months(days["day"][days["bookable"]]), spills_into, True, only_named)

    def choose(self, newest: str | None) -> Choice:
        """`newest` is the last month that other files report on."""
        if self.happened:
            return self._by_what_happened()
        if not self.scheduled:
            if self.has_events and self.named and self.named <= months.month_of(date.today()):
                return Choice(self.named, "no row dates it, but its name does")
            return Choice(None, "no row dates it" if self.has_events else "")
        last = self.scheduled[-1]
        if (newest and last <= newest) or self.named == last:
            return Choice(last)
        doubt = "it has only planned and maintenance events, which are taken "
        if newest and last > months.shift(newest, 1):
            return Choice(newest, doubt + "for bookings")
        return Choice(last, doubt + "to have happened")

    def _by_what_happened(self) -> Choice:
        last = self.happened[-1]
        later = [month for month in self.scheduled if month > last]
        if self.named in later:
            return Choice(
                self.named, f"its name says so, but nothing unplanned starts after {last}"
            )
        if self.spills_into:
            return Choice(last, f"its last events start then, and end in {self.spills_into}")
        if later:
            return Choice(
                last,
                f"its planned and maintenance events from {later[0]} on are taken for bookings",
            )
        # The rows of a table of years lie twelve months apart.
        usual_gap = 12 if all(month.endswith("-12") for month in self.happened) else 11
        if len(self.happened) > 1 and self.happened[-2] < months.shift(last, -usual_gap):
            return Choice(last, f"nothing else in it is later than {self.happened[-2]}")
        return Choice(last)


def _is_plan(table: Table) -> bool:
    """Proposed overhauls are bookings, however soon they start."""
    ids = table.records.get("event_id")
    return ids is not None and len(ids) > 0 and bool(ids.str.startswith(PROPOSAL, na=False).all())


def _days(table: Table) -> pd.DataFrame:
    records, shape = table.records, SHAPES[table.profile.shape]
    assert shape.months
    day = shape.months(records, table.timezone)
    if shape.name != "interval" or records["reported_at"].notna().any():
        return pd.DataFrame({"day": day, "end": day, "bookable": False})
    # An event that ends at midnight says nothing of the day that begins then.
    zones = records.get("timezone", table.timezone)
    end = to_local(records["end"] - pd.Timedelta(seconds=1), zones)
    stands = records["state"] != "withdrawn"
    bookable = records["state"].isin(_BOOKABLE) | ~stands
    if table.updated_at is not None:
        # The source was still writing in that month, so the table reaches that far.
        bookable &= day.dt.to_period("M") > table.updated_at.to_period("M")
    days = pd.DataFrame({"day": day, "end": end, "bookable": bookable})
    return days[stands] if stands.any() else days


def _months(days: pd.Series) -> list[str]:
    return sorted({f"{day:%Y-%m}" for day in days.unique()})
