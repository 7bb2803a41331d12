"""The MW that each fleet lacked in every past hour."""

from collections.abc import Iterator

import numpy as np

from pipelines.core.arrays.columns import coded, table_of
from pipelines.core.stage import Context, Given, Skipped, published, stage
from schemas.planning.tables import UnavailableHour

_FIGURES = ("capacity_mw", "forced_mw", "scheduled_mw", "unclassified_mw")
_HOUR_MICROSECONDS = 3600 * 10**6


@stage(reads=["timeline", "units", "capacities"], writes=[published(UnavailableHour)])
def add_up_hours(context: Context) -> Iterator[Given]:
    """Add up the MW that were forced out and scheduled out, for each fleet and past hour."""
    context.script("hourly.sql")
    changes = context.db.table("changes").fetchnumpy()
    if not len(changes["hour"]):
        raise Skipped
    fleets = context.frame("from fleets order by number")["fleet"].tolist()
    first, count = changes["hour"].min(), np.ptp(changes["hour"]) + 2
    cells, by_fleet = changes["number"] * count + changes["hour"] - first, {}
    for name in _FIGURES:
        whole, late = (
            np.bincount(cells, changes[part], len(fleets) * count).reshape(len(fleets), count)
            for part in (name, f"late_{name}")
        )
        # A change counts in full from the next hour, and in its own for as much as is left of that.
        own = whole.cumsum(axis=1) - late
        by_fleet[name] = np.vstack([own.sum(axis=0), own]).round(4).clip(0) + 0
    group, hour = np.nonzero(by_fleet["capacity_mw"])
    columns = {
        "scope": coded(["all", "fleet"], group > 0),
        "name": coded(list(dict.fromkeys(["all", *fleets])), _places(["all", *fleets])[group]),
        "hour": (first + hour) * _HOUR_MICROSECONDS,
    }
    figures = {name: own[group, hour] for name, own in by_fleet.items()}
    yield {"unavailable_hourly": table_of(UnavailableHour, columns | figures)}


def _places(names: list[str]) -> np.ndarray:
    """A fleet may itself be called "all"."""
    distinct = {name: place for place, name in enumerate(dict.fromkeys(names))}
    return np.array([distinct[name] for name in names])
