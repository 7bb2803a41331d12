"""The stops that are worth learning from at an origin, and those that are under way."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.history.versions import kept

# Stops are learnt from until there are so many that more would only cost time.
_ENOUGH_STOPS, _LEAST_MONTHS = 100_000, 36


@dataclass(frozen=True)
class RecentStops:
    """The stops since the month `since` or still open, and the estimates of their ends.

    Each stop tells whether it `is_open`, its latest `expected_end`, and any `certain_end`. An
    estimate's `stop` is a row of `stops`.
    """

    since: int
    stops: pd.DataFrame
    estimates: pd.DataFrame

    @classmethod
    def of(
        cls, stops: pd.DataFrame, estimates: pd.DataFrame, seen_until: Floats, months: range
    ) -> "RecentStops":
        """`months` are those on record, and `seen_until` is when each unit was last observed."""
        seen, since = seen_until[stops["id"]], months.start
        begun = (stops["start"] < seen).to_numpy()
        if begun.sum() > _ENOUGH_STOPS:
            enough = int(stops["month"][begun].iloc[-_ENOUGH_STOPS])
            since = max(min(enough, months.stop - _LEAST_MONTHS), since)
        stops = stops.assign(month=stops["month"].clip(months.start), is_open=stops["end"] > seen)
        stops = kept(stops, begun & ((stops["month"] >= since) | stops["is_open"]))
        rows = pd.Index(stops["stop"]).get_indexer(estimates["stop"])
        estimates = kept(estimates.assign(stop=rows), rows >= 0)
        expected_end = np.full(len(stops), np.nan)
        expected_end[estimates["stop"]] = estimates["expected_end"]
        return cls(since, stops.assign(expected_end=expected_end, certain_end=np.nan), estimates)

    def under_way(self, units: pd.DataFrame) -> pd.DataFrame:
        """Gives the open stops of these rows of history_months, each with its `row` in `stops`.

        `place` is its unit's among them. That was last seen `unseen` hours before the month's end,
        when the stop was `age` hours old and expected to end in `expected_in` hours.
        """
        stops = self.stops.assign(row=np.arange(len(self.stops)))
        stops = kept(stops, stops["is_open"] & stops["id"].isin(units["id"]))
        place = units["id"].searchsorted(stops["id"])
        seen, month_end = (units[name].to_numpy()[place] for name in ("seen_until", "month_end"))
        # Deratings of which only the deepest counts share its depth.
        group = stops["overlap_group"].where(stops["overlap_group"] > 0, -1 - stops["row"])
        depths = stops["depth"].groupby([stops["id"], group])
        return stops.assign(
            place=place,
            age=seen - stops["start"],
            expected_in=stops["expected_end"] - seen,
            unseen=month_end - seen,
            own_depth=stops["depth"],
            depth=stops["depth"] * depths.transform("max") / depths.transform("sum"),
        )
