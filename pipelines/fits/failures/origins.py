"""Every candidate's forecasts at an origin: the same code for the past and for as_of."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from pipelines.core.cached import cached_property
from pipelines.core.stage import Context
from pipelines.core.store.sealed import digest
from pipelines.core.workers import Workers
from pipelines.fits.failures.candidates import FAIR, OUTAGE, OUTAGE_COUNT, credible
from pipelines.fits.failures.fitted import FittedCount, FittedOutage
from pipelines.fits.failures.history import History, first_days

# The counts that are tested are those of the next so many months together.
COUNT_MONTHS = (1, 3, 12)
# Each shard carries the whole history, so there are few.
_MOST_SHARDS = 6
# With fewer, an origin's arrays are too short to keep threads busy.
FEW_UNITS = 500
# Where `OriginCache` keeps `FittedCandidates.frame`.
FORECASTS = "forecasts"


@dataclass(frozen=True)
class FittedCandidates:
    known: History
    outage: dict[str, FittedOutage]
    count: dict[str, FittedCount]

    @classmethod
    def at(cls, known: History) -> "FittedCandidates":
        return cls(known, outage_candidates(known), count_candidates(known))

    @cached_property
    def frame(self) -> pd.DataFrame:
        """A row per active unit, and a column per figure, model and horizon."""
        columns = {}
        within = np.array(self.known.horizons)[:, None]
        running = self.known.active_units["running_hours"].to_numpy()
        made = {m: f.life.failure_probability(within, running) for m, f in self.outage.items()}
        for model, chances in (made | {FAIR: credible.chances(self.known)}).items():
            for horizon, chance in zip(self.known.horizons, chances, strict=True):
                columns[f"chance {model} {horizon}"] = chance
        for model, rival in (self.count | {FAIR: credible.count(self.known)}).items():
            count = rival.count(rival.hours.cumsum(axis=0)[np.array(COUNT_MONTHS) - 1])
            figures = {"mean": count.mean, "variance": count.variance}
            for figure, values in (figures | count.prediction_interval()._asdict()).items():
                for months, row in zip(COUNT_MONTHS, values, strict=True):
                    columns[f"{figure} {model} {months}"] = row
        values = np.where(self.known.causes_unknown, np.nan, list(columns.values()))
        frame = pd.DataFrame(values.T, columns=list(columns))
        return frame.assign(unit=self.known.units["unit"].array.take(self.known.active_units["id"]))


def outage_candidates(known: History) -> dict[str, FittedOutage]:
    fitted: dict[str, FittedOutage] = {}
    for name, candidate in OUTAGE.items():
        fitted[name] = candidate(known, fitted)
    return fitted


def count_candidates(known: History) -> dict[str, FittedCount]:
    return {name: candidate(known) for name, candidate in OUTAGE_COUNT.items()}


def blank_frame(horizons: Sequence[int]) -> pd.DataFrame:
    """`FittedCandidates.frame` of no unit."""
    figures = ("mean", "variance", "lower", "upper")
    names = [f"chance {model} {horizon}" for model, horizon in product([*OUTAGE, FAIR], horizons)]
    names += [
        " ".join(map(str, each)) for each in product(figures, [*OUTAGE_COUNT, FAIR], COUNT_MONTHS)
    ]
    return pd.DataFrame(columns=names, dtype=float).assign(unit=pd.Series(dtype=str))


class OriginCache:
    """Work of earlier runs. Each piece counts until something known at its origin changes."""

    def __init__(
        self, context: Context, module: str = __name__, digests: str = "month_digests"
    ) -> None:
        """It counts only for the present code behind `module`, and by the table `digests`."""
        self._cache = context.cache(module)
        self._digests = context.db.table(digests).fetchall()
        settings = context.settings
        self._terms = [settings.horizons_hours, settings.min_failures, *OUTAGE, *OUTAGE_COUNT]

    def recall(self, slot: str, origin: int) -> pd.DataFrame | None:
        return self._cache.recall(*self._place(slot, origin))

    def remember(self, slot: str, origin: int, frame: pd.DataFrame) -> None:
        self._cache.remember(*self._place(slot, origin), frame)

    def _place(self, slot: str, origin: int) -> tuple[str, str]:
        known = [entry for entry in self._digests if entry[0] <= origin]
        return f"{slot}-{first_days(origin).astype('datetime64[M]')}", digest(known, self._terms)


def past_forecasts(
    workers: Workers, cache: OriginCache, history: History, origins: Sequence[int]
) -> dict[int, pd.DataFrame]:
    """`FittedCandidates.frame` at each origin, computed only where none is remembered."""
    found = {origin: cache.recall(FORECASTS, origin) for origin in origins}
    missing = [origin for origin, frame in found.items() if frame is None]
    batches = [missing[start::_MOST_SHARDS] for start in range(min(len(missing), _MOST_SHARDS))]
    shards = ((history, batch) for batch in batches)
    for frames in workers.map(_forecast, shards, len(history.units) < FEW_UNITS):
        for origin, frame in frames.items():
            cache.remember(FORECASTS, origin, frame)
            found[origin] = frame
    return found


def _forecast(shard: tuple[History, list[int]]) -> dict[int, pd.DataFrame]:
    history, origins = shard
    return {
        known.origin: FittedCandidates.at(known).frame
        if len(known.active_units)
        else blank_frame(known.horizons)
        for known in map(history.until, origins)
    }
