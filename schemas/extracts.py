"""Unit and event records, as every source profile delivers them."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Date,
    Flag,
    Instant,
    Number,
    Schema,
    Text,
    count,
    date,
    flag,
    fraction,
    instant,
    number,
    percent,
    text,
)

OUTAGE_STATES = ("forced", "maintenance", "planned", "unclassified")
STATES = (*OUTAGE_STATES, "reserve", "inactive", "service")


class UnitRecord(Schema):
    """A row of a units extract."""

    class Config:
        name = "unit_records"

    unit: Text = text("The unit's name.")
    unit_code: Text = text("A code that tells it from its namesakes.", nullable=True)
    utility_code: Text = text("The utility within which its name is unique.", nullable=True)
    fleet: Text = text("The group of like units that it is pooled with.", nullable=True)
    plant: Text = text("The plant that it stands in.", nullable=True)
    capacity_mw: Number = number("Capacity.", gt=0, nullable=True)
    dependable_mw: Number = number("Capacity less seasonal limits.", gt=0, nullable=True)
    commissioned: Date = date("First day of commercial operation.", nullable=True)
    observed_from: Date = date("Day from which its events are complete.", nullable=True)
    retired: Date = date("First day on which it no longer exists.", nullable=True)
    valid_from: Date = date("First day on which these capacities hold.", nullable=True)
    variable: Flag = flag("Whether it runs as wind or sun allow.", nullable=True)
    capacity_factor: Number = fraction("Its mean output as a share of capacity.", nullable=True)
    assumed_eford_pct: Number = percent("Its EFORd until it has a record.", nullable=True)
    stated_columns: Text = text("The columns that the file has; the others keep older values.")

    @pa.dataframe_check(error="dependable_mw is above capacity_mw")
    @classmethod
    def within_capacity(cls, rows: pd.DataFrame) -> pd.Series:
        return ~(rows["dependable_mw"] > rows["capacity_mw"])

    @pa.dataframe_check(error="retired is before commissioned or observed_from")
    @classmethod
    def retired_last(cls, rows: pd.DataFrame) -> pd.Series:
        return ~(
            (rows["retired"] < rows["commissioned"]) | (rows["retired"] < rows["observed_from"])
        )


class EventRecord(Schema):
    """A row of an events extract of any shape, before later deliveries supersede it."""

    class Config:
        name = "event_records"

    unit: Text = text("The unit's name.")
    start: Instant = instant("Start, in UTC.")
    end: Instant = instant("End, in UTC. Empty for an open event.", nullable=True)
    state: Text = text(
        "The state. Empty for a status report that does not say.",
        isin=(*STATES, "withdrawn"),
        nullable=True,
    )
    event_id: Text = text("The source's identifier of the event.", nullable=True)
    derate_mw: Number = number("Capacity lost.", ge=0, nullable=True)
    available_mw: Number = number("Capacity left.", ge=0, nullable=True)
    power_pct: Number = percent("Power left, from a status report or derate_pct.", nullable=True)
    component: Text = text("The equipment concerned.", nullable=True)
    cause: Text = text("Cause code or free text.", nullable=True)
    outside_control: Flag = flag("Whether the cause was outside the plant's control.")
    capacity_mw: Number = number("Capacity, where the row gives it.", gt=0, nullable=True)
    fleet: Text = text("Fleet, where the row or its profile gives it.", nullable=True)
    plant: Text = text("Plant, where the row gives it.", nullable=True)
    sequence: Count = count("Orders rows of one instant, or revisions of one event.", nullable=True)
    tripped: Flag = flag("Whether a status report counts a trip.", nullable=True)
    in_service: Flag = flag("Whether a derating left it in service, even at 0 MW.", nullable=True)
    in_reserve: Flag = flag("Whether the unit was in reserve while derated.", nullable=True)
    commissioning: Flag = flag("Whether observation starts with this row.", nullable=True)
    reported_at: Instant = instant("Instant of the snapshot, in UTC.", nullable=True)
    expected_end: Instant = instant("The source's estimate of the end, in UTC.", nullable=True)
    unit_code: Text = text("A code that tells the unit from its namesakes.", nullable=True)
    utility_code: Text = text("The utility within which its name is unique.", nullable=True)
    issued_at: Instant = instant("When the source issued the row, in UTC.", nullable=True)
    revision: Count = count("Orders one month's rows of an event.", nullable=True)
    whole_plant: Flag = flag("Whether it is a notice for a plant, not a unit.", nullable=True)
    dominant: Flag = flag("Whether it is a derating that shadows others.", nullable=True)
    extension: Flag = flag("Whether it takes the state of the event it prolongs.", nullable=True)
    retirement: Flag = flag("Whether the unit is retired from its start.", nullable=True)
    failed_start: Flag = flag("Whether it is a failed start, if its code says.", nullable=True)
    daily: Flag = flag("Whether it is one day of a row that repeats daily.", nullable=True)

    @pa.dataframe_check(error="end is before start")
    @classmethod
    def ends_after_start(cls, rows: pd.DataFrame) -> pd.Series:
        return ~(rows["end"] < rows["start"])
