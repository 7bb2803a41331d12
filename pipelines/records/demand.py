"""The demand and the overhaul requests that stand at as_of, and what is doubtful in them."""

from collections.abc import Iterator

import pandas as pd

from pipelines.core.errors import suggestion
from pipelines.core.stage import Context, Given, published, side, stage
from pipelines.core.text.names import name_key
from pipelines.core.text.wording import counted, figure
from pipelines.core.zones import to_local
from schemas.deliveries import Notice
from schemas.planning.demand import DAY_HOURS, Demand, OverhaulRequest

_PLACE = ["source_file", "source_sheet", "source_row"]
_HOUR = pd.Timedelta(hours=1)
# A peak so many times above or below the fleet's capacity is likely in another unit of measure.
_OTHER_MEASURE = 100


@stage(
    reads=["demand_records", "request_records", "units", "coming_units"],
    writes=[published(Demand), side(Notice, "demand_warnings"), published(OverhaulRequest)],
)
def resolve_demand(context: Context) -> Given:
    """Let later deliveries of demand and of requests replace earlier ones."""
    context.script("demand.sql")
    units = context.frame("from units_to_plan")
    doubts = [
        *demand_doubts(context.frame("from demand"), units["capacity_mw"].sum()),
        *_unknown_units(context.frame("from overhaul_requests"), units["unit"]),
    ]
    return {"demand_warnings": pd.DataFrame(doubts)}


def demand_doubts(demand: pd.DataFrame, capacity_mw: float) -> Iterator[dict[str, object]]:
    """Gives rows of the table warnings, for rows of the table demand and a fleet of that size."""
    yield from _gaps(demand)
    if not capacity_mw:
        return
    fleet = f"the fleet's {figure(capacity_mw)} MW"
    net = demand["demand_mw"] - demand["other_supply_mw"].fillna(0)
    for _, own in demand.assign(net=net).groupby("source_file"):
        peak, above = own.loc[own["net"].idxmax()], int((own["net"] > capacity_mw).sum())
        if peak["net"] > _OTHER_MEASURE * capacity_mw:
            yield _warning(
                peak,
                "demand_in_kw",
                f"Demand peaks at {figure(peak['demand_mw'])} MW against {fleet}, so it looks "
                'like kW. If it is, name the column "demand (kW)".',
            )
        elif above:
            yield _warning(
                peak,
                "demand_above_capacity",
                f"Demand peaks at {figure(peak['net'])} MW, and in {counted(above, 'row')} "
                f"{fleet} could never meet it. If others cover a part, give that as "
                "other_supply_mw.",
            )
        elif own["demand_mw"].max() < capacity_mw / _OTHER_MEASURE:
            yield _warning(
                peak,
                "demand_in_gw",
                f"Demand peaks at {peak['demand_mw']:g} MW against {fleet}, so it looks like GW. "
                'If it is, name the column "demand (GW)".',
            )


def _gaps(demand: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Time between two files is no gap: one may be history, and the other a forecast."""
    rows = demand.sort_values("time", kind="stable")
    case = rows["scenario"].fillna("").map(name_key)
    ends = (rows["time"] + rows["hours"] * _HOUR).groupby(case).cummax()
    rows["since"] = ends.groupby(case).shift()
    rows["gap"] = (rows["time"] - rows["since"]) / _HOUR
    is_within = rows["source_file"] == rows["source_file"].groupby(case).shift()
    # A day on which the clocks go back is an hour longer than its peak stands for.
    is_gap = is_within & (rows["gap"] > 1e-6 + (rows["hours"] >= DAY_HOURS))
    for _, own in rows[is_gap].groupby("source_file"):
        first, zone = own.iloc[0], own["timezone"].iloc[0]
        message = (
            f"Demand has a gap of {_hours(first['gap'])} before this row, from "
            f"{to_local(own['since'], zone).iloc[0]:%Y-%m-%d %H:%M} ({zone})."
        )
        if len(own) > 1:
            message += f" The file has {len(own):,} gaps, of {_hours(own['gap'].sum())} in all."
        if first["gap"] == 1 and first["since"].month in (3, 4, 9, 10) and zone == "UTC":
            message += " If the clocks went forward then, set timezone in relmodels.toml."
        yield _warning(first, "demand_gap", message)


def _hours(hours: float) -> str:
    return f"{hours:,g} hour{'s' * bool(hours != 1)}"


def _unknown_units(requests: pd.DataFrame, units: pd.Series) -> Iterator[dict[str, object]]:
    for _, row in requests[~requests["unit"].isin(units)].iterrows():
        message = f'There is no unit "{row["unit"]}".{suggestion(row["unit"], units)}'
        yield _warning(row, "request_unknown_unit", message) | {"unit": row["unit"]}


def _warning(row: pd.Series, kind: str, message: str) -> dict[str, object]:
    return {"kind": kind, "unit": None, "message": message, **row[_PLACE].to_dict()}
