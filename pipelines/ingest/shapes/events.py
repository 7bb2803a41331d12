"""The four shapes in which systems export events."""

from dataclasses import replace

import pandas as pd

from pipelines.core.errors import Unreadable
from pipelines.core.text.names import name_key, word_key
from pipelines.core.zones import from_local, to_local
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.contributions import with_primary_causes
from pipelines.ingest.shapes.durations import spans_of
from pipelines.ingest.shapes.hours import hours_of
from pipelines.ingest.shapes.periods import are_daily, warn_of_inclusive_ends
from pipelines.ingest.shapes.repeats import newest_first_in_turn
from pipelines.ingest.shapes.report_times import as_parts, issue_times, stamp_above_header
from pipelines.ingest.shapes.shape import Shape
from pipelines.ingest.shapes.sizes import with_state
from pipelines.ingest.shapes.states import causes_of, codes_of, keyword_state
from pipelines.ingest.shapes.years import warn_of_mistyped_years
from schemas.extracts import EventRecord

_IDENTITY = (
    "unit",
    "unit_suffix",
    "unit_code",
    "utility_code",
    "fleet",
    "plant",
    "component",
    "cause",
    "outside_control",
    "origin",
    "timezone",
)
_CODED = (*_IDENTITY, "state", "status", "event_id", "year", "revision", "dominant", "asset_type")
_PLANTS = ("production", "productionunit", "plant", "station")
_LAST_REVISION = 999
_POWER = ("derate_mw", "derate_pct", "available_mw", "capacity_mw")


def _common(rows: Rows, unit: pd.Series, start: pd.Series) -> pd.DataFrame:
    fleet, capacity = rows.name("fleet"), rows.number("capacity_mw", unit="mw")
    event_id = rows.text("event_id")
    if rows.has("event_id"):
        event_id = event_id.mask(rows.is_blank("event_id"))
        if event_id.str.endswith(".0").any():
            event_id = event_id.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    if rows.profile.ids_restart_yearly:
        event_id = to_local(start, rows.zones).dt.strftime("%Y-") + event_id.str.lstrip("0")
    return pd.DataFrame(
        {
            "unit": unit,
            "unit_code": rows.unit_code(),
            "utility_code": rows.utility_code(),
            "start": start,
            "event_id": event_id,
            "fleet": fleet.fillna(rows.profile.fleet) if rows.profile.fleet else fleet,
            "plant": rows.name("plant"),
            "capacity_mw": capacity.mask(capacity == 0),
            "sequence": rows.count("sequence"),
            "revision": rows.each("revision", _revision, "Int64"),
            "whole_plant": _are_plants(rows),
            **causes_of(rows),
        }
    )


def _revision(text: str) -> int | None:
    """A letter, such as the X that deletes a GADS event, comes after every number."""
    text = text.removesuffix(".0")
    return (
        min(int(text[:9]), _LAST_REVISION) if text.isdecimal() else _LAST_REVISION if text else None
    )


def _are_plants(rows: Rows) -> pd.Series:
    if rows.profile.unit_defaults_to_plant:
        return (rows.cells("unit") == "") | rows.shares_column("unit", "plant")
    return rows.each("asset_type", lambda text: word_key(text) in _PLANTS, bool)


def _interval(rows: Rows) -> pd.DataFrame:
    unit = rows.unit()
    start, end = spans_of(rows, unit)
    records = _common(rows, unit, start).assign(end=end, issued_at=issue_times(rows))
    expected = rows.estimate("expected_end")
    records["expected_end"] = expected.where(expected >= records["start"])
    return with_state(rows, with_primary_causes(rows, records), codes_of(rows))


def _log(rows: Rows) -> pd.DataFrame:
    records = _interval(rows)
    if rows.profile.rows_are_parts:
        records = as_parts(rows, records)
    elif rows.has("end") and not rows.profile.inclusive_end_minutes:
        warn_of_inclusive_ends(rows, records)
    warn_of_mistyped_years(rows, records)
    records["daily"] = are_daily(rows, records)
    local = to_local(records["start"], rows.zones)
    rows.warn(
        (records["end"] == records["start"]) & (local == local.dt.normalize()),
        "no_duration",
        "It starts and ends at the same midnight, so it lasts no time. A date alone is 00:00. "
        "If an end names the last day, set inclusive_end_minutes = 1440 in a profile.",
    )
    if rows.has("plant") and not rows.has("unit_code"):
        units, plants = (records[f].map(name_key, na_action="ignore") for f in ("unit", "plant"))
        if rows.has("utility_code"):
            units = records["utility_code"].fillna("") + "/" + units.astype("str")
        rows.warn(
            (plants.groupby(units).transform("nunique") > 1) & ~units.duplicated(),
            "shared_name",
            'Several plants have a unit "{value}", and they count as one unit. Give each its own '
            'name, or set unit = "Plant" and unit_suffix = "Unit" in a profile.',
            "unit",
        )
    written = (rows.estimate("updated_at", quiet=True).max(), records["issued_at"].max())
    if known := [latest for latest in written if pd.notna(latest)]:
        records.attrs["updated_at"] = max(known)
    return records


def _state_change(rows: Rows) -> pd.DataFrame:
    codes = codes_of(rows)
    kinds = {word_key(code): state for code, state in rows.profile.derating_codes.items()}
    kind = rows.each("derating", lambda text: kinds.get(word_key(text)), "str")
    derated = kind.notna() & (codes["state"] == "service")
    codes = codes.assign(
        state=codes["state"].mask(derated, kind), derating=codes["derating"] | derated
    )
    records = _common(rows, rows.unit(), rows.time("start", required=True))
    return newest_first_in_turn(rows, with_state(rows, records, codes)).assign(
        commissioning=codes["commissioning"], in_service=derated
    )


def _status(rows: Rows) -> pd.DataFrame:
    records = _common(rows, rows.unit(), rows.time("start", required=True))
    power, left = _power_left(rows)
    is_out = (power == 0) | (left == 0)
    tripped = rows.number("trips") > 0
    states = [
        rows.each("cause", lambda text, o=outage: keyword_state(rows.profile, text, o), "str")  # type: ignore[misc]
        for outage in (True, False)
    ]
    state = states[0].where(is_out, states[1]).mask(power >= 100, "service")
    if rows.profile.hour_columns:
        start, end = hours_of(rows, records["start"])
    else:
        start = records["start"]
        local = to_local(start, rows.zones)
        # A day's report lasts until the next midnight, also when the clock changes.
        end = from_local(local + pd.Timedelta(hours=rows.profile.report_hours), rows.zones)
    return records.assign(
        start=start,
        end=end,
        state=state.mask(tripped & is_out, "forced"),
        available_mw=left,
        power_pct=power.mask(power.between(100, 110), 100),
        tripped=tripped if rows.has("trips") or rows.has("cause") else pd.NA,
    ).astype({"tripped": "boolean"})


def _power_left(rows: Rows) -> tuple[pd.Series, pd.Series]:
    """Reads the power left in per cent, or else in MW, whose share needs the unit's capacity."""
    none = rows.constant(None, "float64")
    if rows.has("power_pct"):
        return rows.percent("power_pct", required=True), none
    return none, rows.number("available_mw", required=True, unit="mw")


def _snapshot(rows: Rows) -> pd.DataFrame:
    records = _interval(rows)
    if rows.has("reported_at"):
        records["reported_at"] = rows.time("reported_at", required=True)
    elif (taken := stamp_above_header(rows)) is not None:
        records["reported_at"] = taken
        # A snapshot with no rows still says that nothing is open.
        records.attrs["reported_at"] = taken
    else:
        raise Unreadable(
            "nothing dates the snapshot: it has no reported_at column, and no row above its "
            f'header matches the snapshot_time of the profile "{rows.profile.name}".'
        )
    if rows.shares_column("expected_end", "end"):
        records["expected_end"] = records["end"].where(records["end"] > records["reported_at"])
    return records


def _reported_days(records: pd.DataFrame, zone: str) -> pd.Series:
    times = records["reported_at"].fillna(records["start"])
    return to_local(times, records.get("timezone", zone)).dt.normalize()


INTERVAL = Shape(
    name="interval",
    schema=EventRecord,
    required=("unit", "start|end+duration_hours", "end|duration_hours", "state"),
    convert=_log,
    texts=(*_CODED, "contribution_code", "recurrence"),
    numbers=(*_POWER, "duration_hours", "sequence"),
    times=("start", "end", "expected_end", "reported_at", "issued_at", "updated_at"),
    months=_reported_days,
    template="unit,start,end,state,event_id,derate_mw,component,cause,outside_control\n"
    "Example 1,2024-01-05 08:00,2024-01-06 14:30,forced,101,,boiler,tube leak,no\n"
    "Example 1,2024-01-20 06:00,2024-01-20 18:00,forced,102,50,feed pump,,no\n",
)
STATE_CHANGE = replace(
    INTERVAL,
    name="state-change",
    required=("unit", "start", "state"),
    convert=_state_change,
    texts=(*_CODED, "derating"),
    numbers=(*_POWER, "sequence"),
    times=("start",),
    template="",
)
STATUS = replace(
    STATE_CHANGE,
    name="status",
    required=("unit", "start", "power_pct|available_mw"),
    convert=_status,
    texts=_IDENTITY,
    numbers=("power_pct", "available_mw", "trips", "capacity_mw"),
)
SNAPSHOT = replace(INTERVAL, name="snapshot", convert=_snapshot, texts=_CODED, template="")
