"""The rivals for the chance that a unit on forced outage is back within so many hours."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.protocol import Periods, Rivals, long_rows
from pipelines.forecasters.semi_markov import fit_outlook
from pipelines.history.known import KnownHistory
from pipelines.history.versions import kept
from relmodels.outlook import KINDS

RETURN_HOURS = (24, 168, 720)
_FORCED = KINDS.index("forced")


class TimeLeft(Protocol):
    """The law of the hours that some stops have left, from when their units were last seen."""

    def probability(self, within: Floats) -> Floats: ...

    def quantile(self, probability: float) -> Floats: ...


@dataclass(frozen=True)
class FittedReturn:
    """`stops` are rows of `KnownHistory.under_way`, and `left` is the law of their time left.

    Its horizons count from now.
    """

    stops: pd.DataFrame
    left: TimeLeft

    def predict(self, periods: Periods) -> pd.DataFrame:
        return long_rows(self.stops["unit"], periods, mean=self.chances(periods.ends))

    def chances(self, horizons: Floats) -> Floats:
        return self.left.probability(horizons[:, None] + self.stops["behind"].to_numpy())

    def hours_left(self, probability: float) -> Floats:
        """Gives the hours from now within which each stop ends with this chance."""
        return np.maximum(self.left.quantile(probability) - self.stops["behind"].to_numpy(), 0)


@dataclass(frozen=True)
class _MeanRepair:
    """It is exponential with this `mean`, or certain at `due` hours where that is not NaN."""

    mean: Floats
    due: Floats

    def probability(self, within: Floats) -> Floats:
        return np.where(np.isnan(self.due), -np.expm1(-within / self.mean), self.due <= within)

    def quantile(self, probability: float) -> Floats:
        usual = -self.mean * np.log1p(-probability)
        return np.where(np.isnan(self.due), usual, np.maximum(self.due, 0))


def _outages(known: KnownHistory) -> pd.DataFrame:
    """Gives the forced outages under way, indexed by their place among all stops under way."""
    outages = known.under_way[known.under_way["kind"] == _FORCED]
    return outages.assign(unit=known.units["unit"].array.take(outages["id"]))


def mean_lengths(known: KnownHistory) -> Floats:
    """Gives each stop under way the mean length of its fleet's past stops of that kind.

    In a fleet without one it is that of all fleets, and failing those the stop's own age.
    """
    stops, under_way = known.recent.stops, known.under_way
    done = kept(stops[["id", "kind", "start", "end"]], stops["ended"] & ~stops["is_open"])
    hours, fleets = done["end"] - done["start"], known.of_units("fleet_id", done)
    own = hours.groupby(fleets * len(KINDS) + done["kind"]).mean()
    own = (known.of_units("fleet_id", under_way) * len(KINDS) + under_way["kind"]).map(own)
    overall = under_way["kind"].map(hours.groupby(done["kind"]).mean())
    return own.fillna(overall).fillna(under_way["age"]).clip(lower=1e-3).to_numpy(float)


def _mean_repair(known: KnownHistory) -> _MeanRepair:
    mean = known.once(mean_lengths)[known.under_way["kind"] == _FORCED]
    return _MeanRepair(mean, np.full(len(mean), np.nan))


def mean_repair(known: KnownHistory) -> FittedReturn:
    """Takes every outage to end at the rate of its fleet's mean time to repair."""
    return FittedReturn(known.once(_outages), known.once(_mean_repair))


def expected_end(known: KnownHistory) -> FittedReturn:
    """Takes every outage to end when its operator expects."""
    outages = known.once(_outages)
    due = outages["expected_in"].to_numpy()
    return FittedReturn(outages, replace(known.once(_mean_repair), due=due))


def by_age(known: KnownHistory) -> FittedReturn:
    """Learns from like outages of the same age, and pays no heed to the operator's estimate."""
    return _by_the_outlook(known, heed_estimates=False)


def age_and_estimate(known: KnownHistory) -> FittedReturn:
    """Learns from like outages of the same age, and from how far such estimates have held."""
    return _by_the_outlook(known, heed_estimates=True)


def _by_the_outlook(known: KnownHistory, heed_estimates: bool) -> FittedReturn:
    outages = known.once(_outages)
    model = known.once(fit_outlook).model.with_stops(outages.index)
    return FittedReturn(outages, model.remaining(heed_estimates))


RETURN = Rivals(
    "return",
    {
        "mean_repair": mean_repair,
        "expected_end": expected_end,
        "by_age": by_age,
        "age_and_estimate": age_and_estimate,
    },
    default="age_and_estimate",
    benchmarks={},
)
