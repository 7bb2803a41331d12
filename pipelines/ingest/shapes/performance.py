"""Availability as reported for a year or a month."""

from datetime import datetime, timedelta

import pandas as pd

from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.repeats import reject_contradictions
from pipelines.ingest.shapes.shape import Shape
from pipelines.ingest.values import dates
from schemas.performance import PerformanceRecord

_KINDS = ("unplanned", "forced", "maintenance", "planned", "seasonal", "unclassified")
_DERATED = ("derated_hours", *(f"{kind}_derated_hours" for kind in _KINDS))


def _month_of_date(text: str) -> datetime | None:
    """A spreadsheet turns a month into its first day, and a report dates it by its last."""
    days = {moment.clock for moment in dates.readings(text).values()}
    edges = {
        datetime(day.year, day.month, 1) for day in days if 1 in (day.day, (day + timedelta(1)).day)
    }
    return edges.pop() if len(edges) == 1 else None


def periods_of(rows: Rows, field: str) -> tuple[pd.Series, pd.Series]:
    """Gives each row's first day, and its length in months."""
    texts = rows.cells(field)
    if rows.has("year") and not rows.shares_column("year", field):
        years, texts = rows.cells("year").str.removesuffix(".0"), texts.str.removesuffix(".0")
        texts = texts.mask(~texts.str.contains(r"\d{4}|\D\d\d$"), (years + " " + texts).str.strip())
    if texts.str.fullmatch(r"\d{4}\.0[1-9]").any():
        # As a number, 2024.10 has lost its zero.
        texts = texts.str.replace(r"^(\d{4}\.1)$", r"\g<1>0", regex=True)
    # In a column of 2011/12, 2012/13 and so on, the first is no December.
    spans = texts.str.extract(r"^\d\d(\d\d)\s*[-/]\s*(\d\d)$").dropna().astype(int)
    if len(spans) and ((spans[1] - spans[0]) % 100 == 1).all() and (spans[1] > 12).any():
        rows.reject(
            pd.Series(texts.index.isin(spans.index), texts.index),
            '{field} "{value}" spans two years. Give calendar years, or months',
            field,
        )
    periods = {text: dates.first_day(text) for text in texts.unique().tolist()}
    dated = {text: day for text in periods if not periods[text] and (day := _month_of_date(text))}
    days = set(dated.values())
    are_years = len(days) > 1 and {day.month for day in days} in ({1}, {12})
    rows.warn(
        texts.isin(list(dated)) & are_years,
        "coarse_date",
        '{field} "{value}" is taken for its year, as the dates are whole years apart.',
        field,
    )
    periods |= {
        t: (day.replace(month=1), 12) if are_years else (day, 1) for t, day in dated.items()
    }
    known = {text: period for text, period in periods.items() if period}
    return (
        texts.map({text: day for text, (day, _) in known.items()}).astype("datetime64[us]"),
        texts.map({text: months for text, (_, months) in known.items()}).astype("Int64"),
    )


def _derated_hours(rows: Rows) -> pd.Series:
    """Gives the total, or else the sum of its kinds.

    Unplanned is forced and maintenance together.
    """
    total, unplanned, forced, maintenance, *others = (rows.number(f, unit="h") for f in _DERATED)
    unplanned = unplanned.fillna(forced.fillna(0) + maintenance.fillna(0))
    return total.fillna(unplanned + sum(hours.fillna(0) for hours in others))


def _from_hours(rows: Rows, period_hours: pd.Series) -> pd.Series:
    available = rows.number("available_hours", unit="h")
    derated = _derated_hours(rows)
    rows.reject(available.notna() & period_hours.isna(), "period_hours is empty")
    rows.reject((available < 0) | (derated < 0), "hours must not be negative")
    rows.reject(available > period_hours, "available_hours is above period_hours")
    rows.reject(derated > available, "derated_hours is above available_hours")
    return 100 * ((available - derated) / period_hours.where(period_hours > 0))


def _convert(rows: Rows) -> pd.DataFrame:
    period, months = periods_of(rows, "period")
    rows.reject(
        period.isna(),
        '{field} "{value}" is neither a year nor a month, as in 2024 or 2024-03',
        "period",
    )
    period_hours, fleet = rows.number("period_hours", unit="h"), rows.name("fleet")
    stated = rows.percent("eaf_pct")
    # Seasonal hours alone say nothing of the deratings that events have.
    has_deratings = any(rows.has(field) for field in _DERATED if not field.startswith("seasonal"))
    records = pd.DataFrame(
        {
            "unit": rows.unit(),
            "utility_code": rows.utility_code(),
            "period": period,
            "period_months": months,
            "eaf_pct": stated.fillna(_from_hours(rows, period_hours)),
            "without_deratings": stated.isna()
            & ~rows.is_blank("available_hours")
            & (not has_deratings),
            "period_hours": period_hours,
            "generation_mwh": rows.number("generation_mwh"),
            "generation_only": not rows.has("eaf_pct") and not rows.has("available_hours"),
            "age": rows.number("age"),
            "outage_count": rows.count("outage_count"),
            "fleet": fleet.fillna(rows.profile.fleet) if rows.profile.fleet else fleet,
        }
    )
    unit = ("unit", "utility_code") if rows.has("utility_code") else ("unit",)
    return reject_contradictions(rows, records, *unit, "period", "period_months")


def _last_days(records: pd.DataFrame, zone: str) -> pd.Series:
    period = records["period"]
    return (period + pd.offsets.MonthEnd()).where(
        records["period_months"] == 1, period + pd.offsets.YearEnd()
    )


PERFORMANCE = Shape(
    name="performance",
    schema=PerformanceRecord,
    required=("unit", "period", "eaf_pct|period_hours+available_hours|generation_mwh"),
    convert=_convert,
    texts=("unit", "unit_suffix", "utility_code", "period", "year", "fleet"),
    numbers=(
        "eaf_pct",
        "period_hours",
        "available_hours",
        *_DERATED,
        "age",
        "outage_count",
        "generation_mwh",
    ),
    months=_last_days,
    template="unit,period,eaf_pct,age,outage_count\nExample 1,2023,91.4,15,7\n",
)
