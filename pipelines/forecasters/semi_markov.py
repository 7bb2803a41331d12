"""The library's outlook, fitted to a known history."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.protocol import Periods, long_rows
from pipelines.history.calendar import WEEK_HOURS, first_days
from pipelines.history.known import KnownHistory
from relmodels import outlook

FORCED = ("forced", "forced_derated")
# Most that is under way ends soon, so the first steps are short.
_FIRST_EDGES = 24.0 * np.array([0, 1, 2, 4, 7, 10, 14, 21, 28])
_BY_MONTH = (
    *("period_hours", "service_hours", "reserve_hours", "starts", "causes_known"),
    *(f"{kind}_hours" for kind in outlook.KINDS if kind.endswith("derated")),
)


@dataclass(frozen=True)
class FittedOutlook:
    """A fit of the named `units`, under their bookings. Each set of steps is projected once."""

    units: pd.Series
    model: outlook.SemiMarkovOutlook
    bookings: pd.DataFrame
    _projected: dict[bytes, outlook.Outlook] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, known: KnownHistory, model: outlook.SemiMarkovOutlook) -> "FittedOutlook":
        return cls(known.active_units["unit"], model, known.bookings)

    def project(self, edges: Floats) -> outlook.Outlook:
        if (key := edges.tobytes()) not in self._projected:
            self._projected[key] = self.model.project(edges, self.bookings)
        return self._projected[key]

    def predict(self, periods: Periods) -> pd.DataFrame:
        """The periods must follow one another."""
        lost = self.project(np.append(periods.starts[0], periods.ends)).lost
        out, derated = (lost[kind] for kind in FORCED)
        return long_rows(self.units, periods, mean=out + derated, derated=derated)


def fit_outlook(known: KnownHistory) -> FittedOutlook:
    recent, under_way = known.recent, known.under_way
    depth = recent.stops["depth"].to_numpy(copy=True)
    depth[under_way["row"]] = under_way["depth"]
    model = outlook.fit_fleet(
        recent.stops.assign(unit=recent.stops["id"], depth=depth),
        {name: known.grid(name, recent.since) for name in _BY_MONTH},
        first_days(known.origin),
        fleet=known.units["fleet_id"],
        estimates=recent.estimates,
        past_bookings=known.table("slips"),
        active=known.active,
        seen_until=known.seen_until,
        unseen=known.unseen,
    )
    return FittedOutlook.of(known, model)


def monthly_steps(month_edges: Floats) -> Floats:
    """Gives the edges of the steps in which these months are projected: about two in each."""
    return np.unique([*_FIRST_EDGES, *month_edges, *(month_edges[1:-1] + 15 * 24)])


def weekly_steps(weeks: int) -> Floats:
    return np.union1d(_FIRST_EDGES, WEEK_HOURS * np.arange(weeks + 1.0))
