"""Hours by state, and the indices of availability."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.columns import coded, table_of
from pipelines.core.arrays.groups import (
    Flags,
    Floats,
    Integers,
    changes,
    days_of,
    in_hours,
    month_numbers,
    numbered,
    places_in,
    sums,
    take_or_default,
    unit_time_key,
)
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context, Given, private, published, stage
from pipelines.statistics import indices
from pipelines.timeline.states import (
    CODES,
    DERATINGS,
    FORCED,
    INACTIVE,
    RESERVE,
    SERVICE,
    is_down,
    is_up,
)
from schemas.availability import (
    MonthlyAvailability,
    MonthlyFleetAvailability,
    YearlyAvailability,
    YearlyFleetAvailability,
)
from schemas.board.close import DemandCount
from schemas.extracts import OUTAGE_STATES

_COLUMNS = (
    *("start", "end", "month", "state", "previous_state", "reported_state", "causes_known"),
    *("failure", "failed_start", "forced_began", "outside_control", "outside_derating", *DERATINGS),
)
_GENERATED = ("period", "generation_mwh", "potential_mwh")
_SIZES = ("capacity_mw", "seasonal_share")
_OF_UNITS, _OF_FLEETS = (
    (MonthlyAvailability, YearlyAvailability),
    (MonthlyFleetAvailability, YearlyFleetAvailability),
)
_COUNTS = ("failures", "outage_count", "starts", "failed_starts")
# Sums by unit or fleet and period. Their "key" has the one in its high bits, and the other below.
Sums = dict[str, np.ndarray]
_PERIOD_BITS = 20
_MONTHS_IN_KPIS = 24


@stage(
    reads=["timeline", "units", "capacities", "performance"],
    writes=[
        published(MonthlyAvailability),
        private(DemandCount, ordered=False),
        published(YearlyAvailability),
        published(MonthlyFleetAvailability),
        published(YearlyFleetAvailability),
    ],
)
def count_hours(context: Context) -> Iterator[Given]:
    """Count the hours of IEEE 762, and derive its indices."""
    context.script("availability.sql")
    given = {"resized": ("period", *_SIZES)}
    given |= dict.fromkeys(("generated_monthly", "generated_yearly"), _GENERATED)
    pooled = []
    count = partial(_count, 12 * context.as_of.year + context.as_of.month - _MONTHS_IN_KPIS)
    for tables, own in by_blocks(context, count, "sized_units", timeline=_COLUMNS, **given):
        pooled.append(own)
        yield tables
    fleets = context.db.sql("select distinct fleet from sized_units order by 1").to_arrow_table()
    for schema, parts in zip(_OF_FLEETS, zip(*pooled, strict=True), strict=True):
        total = _added_up({name: np.concatenate([p[name] for p in parts]) for name in parts[0]})
        columns = _of_fleets(total, fleets["fleet"].combine_chunks())
        yield {schema.table_name(): table_of(schema, columns)}


def _count(
    recent_from: int, units: Rows, segments: Rows, resized: Rows, *generated: Rows
) -> tuple[Given, list[Sums]]:
    monthly = _monthly(segments)
    unit, month = _unpacked(monthly["key"])
    yearly = _added_up(monthly | {"key": unit << _PERIOD_BITS | month // 12})
    yearly = {name: values.round(9) for name, values in yearly.items()}
    _add_sizes(units, resized, monthly, yearly)
    recent = np.flatnonzero(month >= recent_from)
    counts = {name: values[recent] for name, values in monthly.items()} | {
        "unit": coded(units.table["unit"].combine_chunks(), unit[recent]),
        "month": days_of(month[recent]),
    }
    tables, pooled = {"demand_counts": table_of(DemandCount, counts)}, []
    for schema, hours, given in zip(_OF_UNITS, (monthly, yearly), generated, strict=True):
        unit, period = _unpacked(hours["key"])
        places = places_in(unit_time_key(given.unit, given["period"]), unit_time_key(unit, period))
        hours |= {name: take_or_default(given[name], places, np.nan) for name in _GENERATED[1:]}
        hours["seasonal_derated_hours"] = indices.seasonal_hours(hours, hours["seasonal_share"])
        ratios = indices.ratios(hours)
        figures = {name: indices.percent(*ratio) for name, ratio in ratios.items()}
        figures["capacity_factor_pct"] = 100 * hours["generation_mwh"] / hours["potential_mwh"]
        figures["mean_capacity_mw"] = hours["capacity_mw"]
        figures["unit"] = coded(units.table["unit"].combine_chunks(), unit)
        tables[schema.table_name()] = table_of(schema, _published(hours, figures))
        key = units["fleet_id"][unit] << _PERIOD_BITS | period
        pooled.append(_pooled(key, hours, ratios, hours["capacity_mw"]))
    return tables, pooled


def _add_sizes(units: Rows, resized: Rows, monthly: Sums, yearly: Sums) -> None:
    """A year has the mean of its months, by their hours."""
    (unit, month), (owner, _) = _unpacked(monthly["key"]), _unpacked(yearly["key"])
    places = places_in(unit_time_key(resized.unit, resized["period"]), unit_time_key(unit, month))
    own = np.flatnonzero(places >= 0)
    year = yearly["key"].searchsorted(unit[own] << _PERIOD_BITS | month[own] // 12)
    available = monthly["service_hours"] + monthly["reserve_hours"]
    for name, weight in zip(_SIZES, (monthly["period_hours"], available), strict=True):
        monthly[name], yearly[name] = units[name][unit], units[name][owner]
        monthly[name][own] = resized[name][places[own]]
        top, bottom = (sums(year, w[own], len(owner)) for w in (weight * monthly[name], weight))
        np.divide(top, bottom, out=yearly[name], where=bottom > 0)


def _monthly(rows: Rows) -> Sums:
    state, previous, reported = (
        rows.codes(f"{p}state", CODES) for p in ("", "previous_", "reported_")
    )
    is_first = changes(rows.unit, rows["month"])
    first, group = np.flatnonzero(is_first), is_first.cumsum() - 1
    counts, length = state != INACTIVE, (rows["end"] - rows["start"]).astype(float)

    def by_state(states: Integers) -> Floats:
        cells = sums(states * len(first) + group, length, len(CODES) * len(first))
        return cells.reshape(len(CODES), len(first))

    def count(flags: Flags) -> Floats:
        return sums(group[flags & counts], None, len(first))

    def equivalent(shares: Floats, among: Flags = counts) -> Floats:
        own = np.flatnonzero((shares > 0) & among)
        return (
            sums(group[own], shares[own] * np.rint(length[own] / 1e6), len(first)) / 3600
        ).round(9)

    lengths, as_reported = by_state(state), in_hours(by_state(reported))
    outside = np.flatnonzero(rows["outside_control"] & (state == FORCED))
    columns = {
        "key": rows.unit[first] << _PERIOD_BITS | month_numbers(rows["month"][first]),
        "causes_unknown": count(~rows["causes_known"]),
        "period_hours": in_hours(lengths.sum(axis=0) - lengths[INACTIVE]),
        **{
            f"{name}_hours": in_hours(lengths[CODES.index(name)])
            for name in ("service", "reserve", *OUTAGE_STATES)
        },
        **{f"{s}_derated_hours": equivalent(rows[f"{s}_derating"]) for s in OUTAGE_STATES},
        "reserve_forced_derated_hours": equivalent(rows["forced_derating"], state == RESERVE),
        "failures": count(rows["failure"]),
        "outage_count": count(is_down(state) & is_up(previous)),
        "starts": count((state == SERVICE) & (previous != SERVICE) & (previous >= 0)),
        "failed_starts": count(rows["failed_start"]),
        "forced_outages": count(rows["forced_began"]),
        "reported_forced": as_reported[FORCED],
        "reported_reserve": as_reported[RESERVE],
        "outside_forced": in_hours(sums(group[outside], length[outside], len(first))),
        "outside_derated": equivalent(rows["outside_derating"], state == SERVICE),
    }
    observed = np.flatnonzero(columns["period_hours"])
    return {name: values[observed] for name, values in columns.items()}


def _unpacked(key: Integers) -> tuple[Integers, Integers]:
    return key >> _PERIOD_BITS, key & (2**_PERIOD_BITS - 1)


def _added_up(parts: Sums) -> Sums:
    one, group = numbered(parts["key"])
    totals = {name: sums(group, values, len(one)) for name, values in parts.items()}
    return totals | {"key": parts["key"][one]}


def _pooled(
    key: Integers, hours: Sums, ratios: dict[str, tuple[Floats, Floats]], capacity: Floats
) -> Sums:
    """Both with and without weights, since the fleet may have no capacity in any block."""
    capacity = np.nan_to_num(capacity)
    parts = {
        n: v for n, v in hours.items() if n.endswith("_hours") or n in (*_COUNTS, "causes_unknown")
    }
    parts |= {name: np.nan_to_num(hours[name]) for name in _GENERATED[1:]}
    for name, (top, bottom) in ratios.items():
        parts |= {f"{name} top": top, f"{name} bottom": bottom}
        parts |= {f"{name} top mw": top * capacity, f"{name} bottom mw": bottom * capacity}
    return _added_up(parts | {"key": key, "units": np.ones(len(key)), "capacity_mw": capacity})


def _of_fleets(total: Sums, fleets: pa.Array) -> dict[str, Any]:
    weighted = total["capacity_mw"] > 0
    figures = {name: values.round(6) for name, values in total.items() if name.endswith("_hours")}
    for name in (key.removesuffix(" top") for key in total if key.endswith(" top")):
        by_mw = weighted & (name != indices.UNWEIGHTED)
        ratio = (
            np.where(by_mw, total[f"{name} {p} mw"], total[f"{name} {p}"])
            for p in ("top", "bottom")
        )
        figures[name] = indices.percent(*ratio).round(9)
    used = 100 * total["generation_mwh"] / indices.positive(total["potential_mwh"])
    fleet = coded(fleets, _unpacked(total["key"])[0])
    return _published(
        total,
        figures
        | {"fleet": fleet, "capacity_weighted": weighted, "capacity_factor_pct": used.round(9)},
    )


def _published(hours: Sums, figures: dict[str, Any]) -> dict[str, Any]:
    """What needs causes is empty where the source gave none."""
    period, columns = _unpacked(hours["key"])[1], hours | figures
    needless = (*indices.OF_ANY_SOURCE, "capacity_factor_pct")
    for name in ("failures", "failed_starts", *(n for n in figures if n.endswith("_pct"))):
        if name not in needless:
            columns[name] = np.where(hours["causes_unknown"] > 0, np.nan, columns[name])
    return columns | {"month": days_of(period), "year": period}
