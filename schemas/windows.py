"""Failure counts, and the windows between overhauls."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Flag,
    Instant,
    Number,
    Schema,
    Sourced,
    Text,
    count,
    flag,
    fraction,
    instant,
    number,
    text,
)


class FailureCountRecord(Schema):
    """A row of a failure-count extract."""

    class Config:
        name = "failure_count_records"

    series: Text = text("The unit or equipment whose failures were counted.")
    window_name: Text = text("The window between overhauls, if there are several.", nullable=True)
    from_hours: Number = number("Start of the interval, from the window's start.", ge=0, le=1e12)
    to_hours: Number = number("End of the interval.", gt=0, le=1e12)
    failures: Count = count("Failures in the interval.", ge=0)
    suspensions: Count = count("Items withdrawn in the interval without failing.", ge=0)
    split_hours: Number = number(
        "Where the window's two lines on probability paper divide.", gt=0, le=1e12, nullable=True
    )

    @pa.dataframe_check(error="to_hours must be greater than from_hours")
    @classmethod
    def ends_later(cls, rows: pd.DataFrame) -> pd.Series:
        return rows["to_hours"] > rows["from_hours"]


class FailureCount(FailureCountRecord, Sourced):
    """One row per current interval of the failure-count extracts."""

    class Config:
        name = "failure_counts"


class OfWindow(Schema):
    series: Text = text('The window\'s name in model_fits: "subject / window_name".')
    series_kind: Text = text("named if an extract counts it, or window if a unit's events do.")


def _compared(description: str) -> Number:
    return number(description, ge=0, nullable=True)


class Window(OfWindow):
    """One row per window between overhauls, compared with the one before, at the latest as_of."""

    class Config:
        name = "windows"
        unique = ["series", "series_kind"]

    subject: Text = text("The unit, or the series that an extract names.")
    window_name: Text = text("As the extract names it, or by its overhaul's end.", nullable=True)
    position: Count = count("Its place among the subject's windows, from 1.", ge=1)
    start: Instant = instant("End of the overhaul before it, in UTC.", nullable=True)
    end: Instant = instant("Start of the overhaul after it, in UTC.", nullable=True)
    split_hours: Number = number(
        "Where its extract divides the graphical fit's two lines. If empty, that is searched for.",
        gt=0,
        nullable=True,
    )
    closed: Flag = flag("Whether it has ended. Only then is a mixture fitted.")
    hours: Number = number("Its length. For a unit, service hours.", ge=0)
    failures: Count = count("Failures in it.", ge=0)
    rate_ratio: Number = _compared(
        "Its failures per hour over the window before's, if both have any."
    )
    lower: Number = _compared("Lower end of that ratio's 90% interval.")
    upper: Number = _compared("Upper end of that ratio's 90% interval.")
    rate_p_value: Number = _compared("P-value of equal rates.")
    timing_p_value: Number = _compared("P-value of the same spread over the intervals they share.")


class LifeTableRow(OfWindow):
    """One row per interval of each window that has a failure, at the latest as_of."""

    class Config:
        name = "life_tables"
        unique = ["series", "series_kind", "from_hours"]

    from_hours: Number = number("Start of the interval, from the window's start.", ge=0)
    to_hours: Number = number("End of the interval.", gt=0)
    failures: Count = count("Failures in it.", ge=0)
    suspensions: Count = count("Items withdrawn in it.", ge=0)
    remaining: Count = count("Failures and suspensions still to come after it.", ge=0)
    share: Number = number("f: the fall of reliability in it.")
    unreliability: Number = number("F: the share of the window's failures that came by its end.")
    reliability: Number = number("R = 1 - F.")
    median_rank: Number = fraction("The plotting position (j - 0.3) / (n + 0.4).")
    failure_ratio: Number = number(
        "λ: failures over remaining. Empty if none remain.", nullable=True
    )
    density_per_hour: Number = number("share per hour.")
    hazard_per_hour: Number = number("The actuarial hazard.", ge=0)
