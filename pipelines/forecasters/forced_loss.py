"""The rivals for the share of each period that a unit loses to forced outages and deratings.

Besides the "mean", one may give the part of it that is "derated", and its own "p90".
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.protocol import Fitted, Periods, Rivals, long_rows
from pipelines.forecasters.returns import mean_lengths
from pipelines.forecasters.semi_markov import FORCED, FittedOutlook, fit_outlook
from pipelines.history.known import KnownHistory
from relmodels.outlook import KINDS

_PRIOR_HOURS = 4380


def credible_share(known: KnownHistory, *kinds: str) -> Floats:
    """Gives each active unit's share of hours lost to these kinds, drawn toward its fleet's."""
    months = known.months
    counted = months["causes_known"] if set(kinds) <= set(FORCED) else months["period_hours"] > 0
    lost = sum(known.sums(months, months[f"{kind}_hours"] * counted) for kind in kinds)
    period = known.sums(months, months["period_hours"] * counted)
    usual = known.by_fleet(np.asarray(lost)) / np.maximum(known.by_fleet(period), 1e-9)
    return ((lost + _PRIOR_HOURS * usual) / (period + _PRIOR_HOURS))[known.active]


@dataclass(frozen=True)
class _UsualShares:
    """`usual` are the shares of outages and of deratings. They hold once `stops` have ended.

    Each of those lasts for its `expected_in` hours, from when it was last seen.
    """

    units: pd.Series
    usual: Floats
    stops: pd.DataFrame

    def predict(self, periods: Periods) -> pd.DataFrame:
        lasts = lasting_shares(self.stops, periods)
        out, derated, spoken = np.zeros((3, len(self.units), len(periods.ends)))
        place, depth = self.stops["place"].to_numpy(), self.stops["depth"].to_numpy()
        for kind, total in zip(FORCED, (out, derated), strict=True):
            own = self.stops["kind"].to_numpy() == KINDS.index(kind)
            np.add.at(total, place[own], (lasts * depth[:, None])[own])
            np.maximum.at(spoken, place[own], lasts[own])
        out, derated = [out, np.minimum(derated, spoken - out)] + self.usual[..., None] * (
            1 - spoken
        )
        return long_rows(self.units, periods, mean=(out + derated).T, derated=derated.T)


def lasting_shares(stops: pd.DataFrame, periods: Periods) -> Floats:
    """Gives the share of each period before each stop's expected end, as [stop, period]."""
    ends = (stops["expected_in"].fillna(0) - stops["unseen"]).to_numpy()
    return periods.shares_before(ends).T


def credible_rate(known: KnownHistory) -> _UsualShares:
    """Takes each unit to go on losing its past share of hours, drawn toward its fleet's."""
    usual = np.array([credible_share(known, kind) for kind in FORCED])
    return _UsualShares(known.active_units["unit"], usual, known.under_way[:0])


def expected_end(known: KnownHistory) -> _UsualShares:
    """Takes each outage and derating to last until its expected end, then the usual share."""
    return replace(known.once(credible_rate), stops=known.under_way)


def mean_repair(known: KnownHistory) -> _UsualShares:
    """Takes what is down to stay down for its fleet's mean repair time, then the usual share."""
    stops = known.under_way.assign(expected_in=known.once(mean_lengths))
    return replace(known.once(credible_rate), stops=stops)


def semi_markov(known: KnownHistory) -> FittedOutlook:
    """Follows each unit from its present state, through its bookings and its usual outages."""
    return known.once(fit_outlook)


FORCED_LOSS: Rivals[Fitted] = Rivals(
    "forced_loss",
    {"credible_rate": credible_rate, "expected_end": expected_end, "semi_markov": semi_markov},
    default="semi_markov",
    benchmarks={"mean_repair": mean_repair},
)
