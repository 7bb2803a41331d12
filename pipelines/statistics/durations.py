"""Times to failure and to repair, of each unit, component and fleet."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.arrays.blocks import at_once
from pipelines.core.arrays.columns import coded, table_of
from pipelines.core.arrays.groups import (
    Flags,
    Floats,
    Integers,
    bounds,
    changes,
    ordering,
    running,
    to_the_second,
)
from pipelines.core.arrays.rows import Rows, codes_in, sorted_texts
from pipelines.core.stage import Context, Given, private, side, stage
from pipelines.core.workers import threaded
from pipelines.timeline.runs import entry_in_window
from schemas.fits import Duration, Series

_MEASURES = ("time_to_failure", "time_to_repair")
_READ = {
    "runs": (
        *("start", "service_hours", "service_before_hours", "entry_hours"),
        *("age_known", "causes_known", "failed", "component"),
    ),
    "outages": ("start", "hours", "service_before_hours", "failure", "restored", "component"),
}
# A failure at the very start is put a moment in, as MIL-HDBK-189 takes a logarithm.
_MOMENT = 1 / 3600
# The columns of durations, but for series_id, and each row's `unit` and perhaps its `component`.
Lives = dict[str, np.ndarray]


@stage(
    reads=["runs", "outages", "month_ends", "units"],
    writes=[private(Duration), side(Series)],
)
def gather_series(context: Context) -> Iterator[Given]:
    """Gather the durations of each unit, component and fleet within the fit window."""
    context.script("durations.sql")
    units, runs, outages = at_once(context, "latest", **_READ)
    components = sorted_texts(runs.column("component"), outages.column("component"))
    failures, repairs = _runs(units, runs), _repairs(units, outages, components)
    whole_units = failures, _with_positions(repairs, repairs["unit"])
    named = _only(repairs, _by_component(repairs, repairs["component"] >= 0))
    parts = (
        _component_lives(units, runs, components),
        _with_positions(named, named["unit"], named["component"]),
    )
    groups = [
        (kind, measure, lives)
        for kind, pair in (("component", parts), ("fleet", whole_units), ("unit", whole_units))
        for measure, lives in zip(_MEASURES, pair, strict=True)
    ]
    count = 0
    for series, rows in threaded(partial(_in_series, units, components), groups):
        for columns in (series, rows):
            columns["series_id"] += count
        count += len(series["series_id"])
        yield {"series": table_of(Series, series), "durations": table_of(Duration, rows)}


def _only(lives: Lives, chosen: Flags | Integers) -> Lives:
    return {name: values[chosen] for name, values in lives.items()}


def _by_component(lives: Lives, chosen: Flags) -> Integers:
    """These rows, in order of unit, component and time."""
    rows = np.flatnonzero(chosen)
    return rows[(lives["unit"][rows] << 32 | lives["component"][rows]).argsort(kind="stable")]


def _position(units: Rows, unit: Integers, service: Floats) -> Floats:
    """Gives the place of so much service within the unit's fit window. The trend tests take it."""
    opens, closes = units["window_from_hours"][unit], units["service_to_date_hours"][unit]
    return np.minimum((service - opens).clip(_MOMENT) / (closes - opens).clip(_MOMENT), 1)


def _runs(units: Rows, runs: Rows) -> Lives:
    lives = {name: runs[name] for name in ("entry_hours", "failed", "age_known")}
    ends = runs["service_before_hours"] + runs["service_hours"]
    lives |= {
        "unit": runs.unit,
        "hours": runs["service_hours"],
        "position": _position(units, runs.unit, ends),
    }
    return _only(lives, ~np.isnan(runs["entry_hours"]))


def _component_lives(units: Rows, runs: Rows, components: pa.Array) -> Lives:
    """A component is renewed only when it fails itself, so its clock counts the unit's service from
    one of its failures to the next.

    Its age at its first failure is known only in a new unit.
    """
    marks = {
        "unit": runs.unit,
        "component": runs.codes("component", components),
        "at": runs["service_before_hours"] + runs["service_hours"],
    }
    marks = _only(
        marks,
        _by_component(marks, runs["failed"] & runs["causes_known"] & (marks["component"] >= 0)),
    )
    # After its last failure comes the life that goes on.
    _, last = bounds(changes(marks["unit"], marks["component"]))
    unit, component = (np.insert(marks[n], last + 1, marks[n][last]) for n in ("unit", "component"))
    at = np.insert(marks["at"], last + 1, units["service_to_date_hours"][marks["unit"][last]])
    failed = np.insert(np.ones(len(marks["at"]), dtype=bool), last + 1, False)
    is_first = changes(unit, component)
    since = np.roll(at, 1) * ~is_first
    hours = to_the_second(at - since)
    from_new = runs["start"] == units["commissioned_at"][runs.unit]
    new = runs.unit[from_new & runs["age_known"] & (runs["service_before_hours"] == 0)]
    lives = {
        "unit": unit,
        "component": component,
        "hours": hours,
        "entry_hours": entry_in_window(since, hours, failed, units["window_from_hours"][unit]),
        "failed": failed,
        "age_known": ~is_first | np.isin(unit, new),
        "position": _position(units, unit, at),
    }
    return _only(lives, ~np.isnan(lives["entry_hours"]))


def _repairs(units: Rows, outages: Rows, components: pa.Array) -> Lives:
    """A repair that runs into another kind of outage, or past as_of, is censored."""
    opens = units["window_from_hours"][outages.unit]
    lives = {
        "unit": outages.unit,
        "component": outages.codes("component", components),
        "hours": outages["hours"],
        "entry_hours": np.zeros(len(outages)),
        "failed": outages["restored"],
        "age_known": np.ones(len(outages), dtype=bool),
    }
    within = (opens == 0) | (outages["service_before_hours"] > opens)
    return _only(lives, outages["failure"] & within)


def _with_positions(repairs: Lives, *keys: Integers) -> Lives:
    """The trend tests run on cumulative repair time, which the last repair terminates."""
    first, last = bounds(is_first := changes(*keys))
    so_far = running(np.rint(repairs["hours"] * 3600).astype(np.int64), is_first) / 3600
    total = np.repeat(so_far[last].round(9).clip(_MOMENT), last + 1 - first)
    position = np.minimum(so_far.clip(_MOMENT) / total, 1)
    position[last] = np.nan
    return repairs | {"position": position}


def _in_series(
    units: Rows, components: pa.Array, group: tuple[str, str, Lives]
) -> tuple[dict[str, np.ndarray], Lives]:
    """Gives the series of one kind and measure, numbered from 0, and their durations in order."""
    kind, measure, lives = group
    owner, texts = lives["unit"], units.column("fleet" if kind == "fleet" else "unit")
    if kind == "component":
        is_first = changes(owner, lives["component"])
        pair = (
            texts.take(owner[is_first]).dictionary_decode(),
            components.take(lives["component"][is_first]),
        )
        owner, texts = (
            is_first.cumsum() - 1,
            pc.binary_join_element_wise(*pair, " / ").dictionary_encode(),
        )
    listed = np.bincount(owner, minlength=len(texts)) > 0
    if (kind, measure) == ("unit", _MEASURES[0]):
        listed = units.given("service_to_date_hours")
    names = texts.filter(listed).dictionary_decode().unique().sort()
    series = codes_in(texts, names)[owner]
    rows = {name: lives[name] for name in ("hours", "entry_hours", "failed", "age_known")}
    rows |= {"series_id": series, "position": np.where(lives["failed"], lives["position"], np.nan)}
    seconds = np.rint(lives["hours"] * 3600).astype(np.int64)
    ids = np.arange(len(names))
    described = {
        "series_id": ids,
        "series": coded(names, ids),
        "series_kind": coded([kind], 0 * ids),
        "measure": coded([measure], 0 * ids),
    }
    key = series << 36 | seconds << 1
    # Lives that are alike in all that a fit sees may stand in any order.
    if lives["entry_hours"].any():
        return described, _only(rows, ordering(key, lives["entry_hours"], lives["failed"]))
    return described, _only(rows, (key | lives["failed"]).argsort())
