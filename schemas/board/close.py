"""The monthly close: the indices against last year and target, and what was restated."""

from schemas.base import (
    Count,
    Date,
    Flag,
    Number,
    Schema,
    Text,
    Vintage,
    count,
    date,
    flag,
    number,
    percent,
    text,
)
from schemas.board.extracts import SCOPES

PERIODS = ("month", "year_to_date", "rolling_12")
MEASURES = ("eaf_pct", "efor_pct", "eford_pct", "failures")


class DemandCount(Schema):
    """One row per unit and month of the last two years: what else its demand factor needs."""

    class Config:
        name = "demand_counts"

    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    forced_outages: Number = number("Forced outages that began, excluded ones too.", ge=0)
    reported_forced: Number = number("Hours of forced outage, excluded ones too.", ge=0)
    reported_reserve: Number = number("Hours in reserve, without excluded outages.", ge=0)


class Kpi(Vintage):
    """One row per unit, plant, fleet or the company, and period that ends at as_of.

    Hours are pooled, weighted by capacity, and each unit has its own demand factor for the period.
    A period in which nothing was observed has no row.
    """

    class Config:
        name = "kpis"
        unique = ["as_of", "scope", "name", "period"]

    scope: Text = text("all, fleet, plant or unit.", isin=SCOPES)
    name: Text = text('The fleet, the plant, the unit, or "all".')
    period: Text = text("month, year_to_date or rolling_12.", isin=PERIODS)
    months: Count = count("The period's months that have observed time.", ge=1, le=12)
    units: Count = count("The units that were observed in it.", ge=1)
    capacity_mw: Number = number("Their capacity.", gt=0, nullable=True)
    eaf_pct: Number = percent("Equivalent availability factor.")
    efor_pct: Number = percent(
        "Equivalent forced outage rate. Empty with no service or forced hours, or if a unit's "
        "source gives no causes.",
        nullable=True,
    )
    eford_pct: Number = percent("The same, in hours of demand. Empty likewise.", nullable=True)
    failures: Count = count(
        "Entries into forced outage. Empty if a unit's source gives no causes.", ge=0, nullable=True
    )
    last_year_months: Count = count("months of the same period a year before.", ge=0, le=12)
    last_year_eaf_pct: Number = percent(
        "eaf_pct of that period, as it is known now.", nullable=True
    )
    last_year_eford_pct: Number = percent("Its eford_pct.", nullable=True)
    target_eaf_pct: Number = percent("Its own target for the year of as_of.", nullable=True)
    target_eford_pct: Number = percent("Likewise.", nullable=True)


class Restatement(Vintage):
    """One row per figure of an earlier month that differs from what the vintage before published.

    It records what was published, and so depends on more than the inbox.
    """

    class Config:
        name = "restatements"
        unique = ["as_of", "scope", "name", "month", "measure"]

    scope: Text = text("all, fleet, plant or unit.", isin=SCOPES)
    name: Text = text('The fleet, the plant, the unit, or "all".')
    month: Date = date("First day of the month that the figure is of.")
    measure: Text = text("eaf_pct, efor_pct, eford_pct or failures.", isin=MEASURES)
    previous: Number = number("As it was published. Empty if there was none.", nullable=True)
    current: Number = number("As it is now. Empty if there is none any more.", nullable=True)
    material: Flag = flag(
        "Whether the report, the workbook and the terminal show it: an index has moved by 0.1 "
        "points or more, or a count by any, in a month that had been published whole."
    )
    reason: Text = text("What changed, in plain words.")
    source_file: Text = text(
        "The extract with the row that changed the figure most. For a row that was removed, it is "
        "where that stood. Empty if no row did.",
        nullable=True,
    )
    source_sheet: Text = text("Sheet of a workbook or member of an archive.", nullable=True)
    source_row: Count = count("Line or row in that extract.", nullable=True)
