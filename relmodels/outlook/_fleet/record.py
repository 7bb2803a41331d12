"""A fleet's record as the estimation takes it, and the checks of the caller's tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmodels._arguments import non_negative
from relmodels._batch import Floats, Ints
from relmodels._errors import ArgumentError
from relmodels._numbers import numbers
from relmodels.outlook._streams import positions, spread

_STATES = ("forced", "maintenance", "planned", "unclassified")
DERATINGS = tuple(f"{state}_derated" for state in _STATES)
KINDS = (*_STATES, *DERATINGS)
FORCED = ("forced", "forced_derated")
MONTHS_AHEAD, MOST_MONTHS = 12, 24
Columns = Mapping[str, NDArray[Any]]
# What each optional column holds if it is left out.
_OF_MONTHS = {"reserve_hours": 0, "starts": 0, "causes_known": 1} | {
    f"{kind}_hours": 0 for kind in DERATINGS
}
_OF_STOPS = {"entry_hours": 0, "depth": 1, "cause": 0, "notice_hours": 0}


@dataclass(frozen=True)
class Record:
    """Months are numbered as year * 12 + month - 1, and times are hours since 1970.

    Each of `months` is an array of [unit, month] that ends with `last_month`. A stop whose `month`
    lies before those is not `recent`, and counts only if it is `under_way`.
    """

    last_month: int
    fleet: Ints
    active: Ints
    seen_until: Floats
    unseen: Floats
    months: Mapping[str, Floats]
    stops: Columns
    estimates: Columns

    @property
    def first_month(self) -> int:
        return self.last_month + 1 - self.months["period_hours"].shape[1]

    @property
    def fleets(self) -> int:
        return int(self.fleet.max()) + 1

    def by_fleet(self, values: Floats) -> Floats:
        """Gives each unit the sum of the values over its fleet."""
        return np.bincount(self.fleet, values)[self.fleet].astype(np.float64)


def checked_record(
    stops: Any,
    months: Mapping[str, ArrayLike],
    last_month: Any,
    fleet: ArrayLike,
    estimates: Any,
    active: ArrayLike | None,
    seen_until: ArrayLike | None,
    unseen: ArrayLike,
) -> Record:
    last = int(np.datetime64(last_month, "M").astype(int)) + 1970 * 12
    grids = _checked_months(months)
    units, width = grids["period_hours"].shape
    seen = instants("seen_until", month_start(last + 1) if seen_until is None else seen_until)
    seen = spread("seen_until", seen, (units,))
    wanted = np.arange(units) if active is None else np.unique(positions("active", active, units))
    checked = _checked_stops(stops, seen, wanted, range(last + 1 - width, last + 1))
    return Record(
        last,
        np.unique(spread("fleet", np.asarray(fleet), (units,)), return_inverse=True)[1],
        wanted,
        seen,
        spread("unseen", non_negative("unseen", unseen), (units,)),
        grids,
        checked,
        _checked_estimates(estimates, len(checked["unit"])),
    )


def _checked_months(months: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    shape = np.shape(column("months", months, "period_hours"))
    if len(shape) != 2 or not all(shape):
        raise ArgumentError("period_hours must have a row for each unit, and a column a month")
    given = {name: column("months", months, name) for name in ("period_hours", "service_hours")}
    given |= {name: months.get(name, usual) for name, usual in _OF_MONTHS.items()}
    return {name: spread(name, non_negative(name, grid), shape) for name, grid in given.items()}


def _checked_stops(stops: Any, seen_until: Floats, active: Ints, months: range) -> Columns:
    unit = positions("unit", column("stops", stops, "unit"), len(seen_until))
    start, end = (instants(name, column("stops", stops, name)) for name in ("start", "end"))
    seen, is_open = seen_until[unit], ~(end <= seen_until[unit])
    if not ((start < seen) & ~(end < start)).all():
        raise ArgumentError("each stop must start before its end, and before seen_until")
    month = np.asarray(stops["month"]) if "month" in stops else _month_of(start)
    optional = {
        name: spread(name, non_negative(name, stops.get(name, usual)), unit.shape)
        for name, usual in _OF_STOPS.items()
    }
    expected = instants("expected_end", stops.get("expected_end", np.nan))
    certain = instants("certain_end", stops.get("certain_end", np.nan))
    return optional | {
        "unit": unit,
        "kind": kind_numbers(column("stops", stops, "kind")),
        "start": start,
        "hours": np.where(is_open, seen, end) - start,
        "ended": np.asarray(stops.get("ended", True), dtype=bool) & ~is_open,
        "under_way": is_open & np.isin(unit, active),
        "recent": month >= months.start,
        "month": month.clip(months.start, months.stop - 1),
        "expected_in": expected - seen,
        "ends_in": np.maximum(certain - seen, 0),
    }


def _checked_estimates(estimates: Any, stops: int) -> Columns:
    """Gives them in order of stop and time."""
    if estimates is None:
        return {"stop": np.zeros(0, np.intp), "known_at": np.zeros(0), "expected_end": np.zeros(0)}
    checked = {
        name: instants(name, column("estimates", estimates, name))
        for name in ("known_at", "expected_end")
    }
    stop = positions("stop", column("estimates", estimates, "stop"), stops)
    return rows(checked | {"stop": stop}, np.lexsort([checked["known_at"], stop]))


def column(name: str, table: Any, wanted: str) -> Any:
    if wanted not in table:
        raise ArgumentError(f"{name} must have a column {wanted}")
    return table[wanted]


def kind_numbers(kinds: ArrayLike) -> Ints:
    """A kind may be given by its name, or by its position in KINDS."""
    given = np.asarray(kinds)
    if given.dtype.kind not in "OUT":
        return positions("kind", given, len(KINDS))
    if unknown := set(given.tolist()) - set(KINDS):
        raise ArgumentError(f"kind must be among {', '.join(KINDS)}, not {unknown.pop()!r}")
    return np.array([KINDS.index(kind) for kind in given], dtype=np.intp)


def rows(columns: Columns, chosen: Any) -> dict[str, NDArray[Any]]:
    return {name: values[chosen] for name, values in columns.items()}


def month_start(month: ArrayLike) -> Floats:
    """Gives the first instant of a numbered month, in hours since 1970."""
    return (np.asarray(month) - 1970 * 12).astype("M8[M]").astype("M8[h]").astype(np.float64)


def _month_of(hours: Floats) -> Ints:
    return np.floor(hours).astype("M8[h]").astype("M8[M]").astype(np.intp) + 1970 * 12


def instants(name: str, values: ArrayLike) -> Floats:
    """Dates become hours since 1970, and numbers are taken for such hours."""
    given = np.asarray(values)
    if given.dtype.kind == "M":
        return (given - np.datetime64("1970")) / np.timedelta64(1, "h")
    return numbers(name, given)
