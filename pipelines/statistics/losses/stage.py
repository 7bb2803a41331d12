"""Lost hours and energy, by month, state and component, and by month and cause."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.columns import coded, stacked, table_of
from pipelines.core.arrays.groups import Integers, month_numbers, numbered, sums, unit_time_key
from pipelines.core.arrays.rows import Rows, sorted_texts
from pipelines.core.stage import Context, Given, private, published, side, stage
from pipelines.statistics import deratings
from pipelines.statistics.losses.shares import COLUMNS, Attribution, Shares
from schemas.board.budget import CauseHours
from schemas.extracts import OUTAGE_STATES
from schemas.losses import ComponentLoss, Loss

_STATES = (*OUTAGE_STATES, "seasonal")
_ALPHABETICAL = np.argsort(np.argsort(_STATES))
_SEASONAL = "seasonal_derated_hours"


@stage(
    reads=["timeline", "events", "availability_monthly", "units"],
    settings=["exclude_outside_control"],
    writes=[published(Loss), side(ComponentLoss), private(CauseHours, ordered=False)],
)
def attribute_losses(context: Context) -> Iterator[Given]:
    """Share out what each month's EAF lacks among the outages and deratings behind it."""
    return by_blocks(
        context,
        partial(_of_block, context.settings.exclude_outside_control),
        "units",
        timeline=COLUMNS,
        events=(*deratings.COLUMNS, "cause"),
        availability_monthly=("month", "mean_capacity_mw", _SEASONAL),
    )


def _of_block(exclude: bool, units: Rows, segments: Rows, events: Rows, months: Rows) -> Given:
    names = units.table["unit"].combine_chunks()
    components = sorted_texts(segments.column("component"), events.column("component"))
    counted = deratings.Deratings(events, exclude)
    attribution = Attribution(segments, counted, components)

    def placed(shares: Shares, **constants: int) -> Shares:
        rows = shares["segment"]
        columns = shares | {"unit": segments.unit[rows], "month": segments["month"][rows]}
        return columns | {name: np.full(len(rows), value) for name, value in constants.items()}

    outages = placed(attribution.outages(), outage=True)
    own = np.flatnonzero(months[_SEASONAL])
    constants = {
        "outage": False,
        "state": _STATES.index("seasonal"),
        "component": -1,
        "began": False,
    }
    seasons = {
        "unit": months.unit[own],
        "month": months["month"][own],
        "hours": months[_SEASONAL][own],
    }
    seasons |= {name: np.full(len(own), value) for name, value in constants.items()}
    derated = placed(attribution.by_state(), outage=False)
    losses = stacked([seasons, outages, derated])

    if events.given("cause").any():
        derated = Attribution(segments, counted, components, by="cause").by_state()
        derated = placed(derated, outage=False)
    causes = sorted_texts(components.dictionary_encode(), events.column("cause"))
    by_cause = stacked(
        [
            seasons | {"cause": seasons["component"]},
            outages | {"cause": _causes(segments, causes)[outages["segment"]]},
            derated | {"cause": _causes(events, causes)[derated["event"]]},
        ]
    )
    return {
        "cause_hours": _of_causes(by_cause, names, components, causes, months),
        "losses": _monthly(losses, names, components, months),
        "component_losses": _yearly(
            stacked([placed(attribution.by_depth()), outages]), names, components
        ),
    }


def _monthly(shares: Shares, units: pa.Array, components: pa.Array, months: Rows) -> pa.Table:
    key = (shares["unit"] << 16 | month_numbers(shares["month"])) << 1 | shares["outage"]
    key = (key << 3 | _ALPHABETICAL[shares["state"]]) << 32 | shares["component"] % 2**32
    one, group = numbered(key)
    hours, unit = sums(group, shares["hours"], len(one)).round(9), shares["unit"][one]
    columns = {
        "unit": coded(units, unit),
        "month": shares["month"][one],
        "state": coded(_STATES, shares["state"][one]),
        "component": coded(components, shares["component"][one]),
        "outage": shares["outage"][one],
        "events": sums(group, shares["began"], len(one)),
        "equivalent_hours": hours,
        "mwh": hours * _capacity(months, unit, shares["month"][one]),
    }
    return table_of(Loss, columns)


def _causes(rows: Rows, causes: pa.Array) -> Integers:
    """Gives the place of each row's cause among the causes, or else that of its component."""
    own = rows.codes("cause", causes)
    return np.where(own >= 0, own, rows.codes("component", causes))


def _of_causes(
    shares: Shares, units: pa.Array, components: pa.Array, causes: pa.Array, months: Rows
) -> pa.Table:
    key = (shares["unit"] << 16 | month_numbers(shares["month"])) << 32 | shares["cause"] % 2**32
    one, group = numbered(key)
    hours, unit = sums(group, shares["hours"], len(one)), shares["unit"][one]
    longest = np.zeros(len(one))
    np.maximum.at(longest, group, shares["hours"])
    leading = np.flatnonzero(shares["hours"] == longest[group])
    component = np.full(len(one), -1)
    np.maximum.at(component, group[leading], shares["component"][leading])

    def share_of(*states: str) -> np.ndarray:
        # An outage of no length is a failure all the same.
        weights = shares["hours"] + (hours == 0)[group]
        own = np.isin(shares["state"], [_STATES.index(state) for state in states])
        return (sums(group, weights * own, len(one)) / sums(group, weights, len(one))).round(9)

    columns = {
        "unit": coded(units, unit),
        "month": shares["month"][one],
        "cause": coded(causes, shares["cause"][one]),
        "component": coded(components, component),
        "events": sums(group, shares["began"], len(one)),
        "equivalent_hours": hours.round(9),
        "forced_share": share_of("forced"),
        "planned_share": share_of("planned", "seasonal"),
        "mwh": hours.round(9) * _capacity(months, unit, shares["month"][one]),
    }
    return table_of(CauseHours, columns)


def _capacity(months: Rows, unit: Integers, month: Integers) -> np.ndarray:
    places = unit_time_key(months.unit, months["month"]).searchsorted(unit_time_key(unit, month))
    return months["mean_capacity_mw"][places]


def _yearly(shares: Shares, units: pa.Array, components: pa.Array) -> pa.Table:
    named = np.flatnonzero(shares["component"] >= 0)
    unit, component = shares["unit"][named], shares["component"][named]
    year = month_numbers(shares["month"][named]) // 12
    one, group = numbered((unit << 32 | component) << 16 | year)
    return table_of(
        ComponentLoss,
        {
            "unit": coded(units, unit[one]),
            "component": coded(components, component[one]),
            "year": year[one],
            "lost": sums(group, shares["hours"][named], len(one)).round(6),
            "outage_count": np.bincount(group[shares["stopped"][named]], minlength=len(one)),
        },
    )
