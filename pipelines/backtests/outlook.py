"""The outlook as it would have been at past month ends, and the champions that follow."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.backtests.outlook_outcomes import LossOutcomes, ReturnOutcomes
from pipelines.backtests.predictions import Cases
from pipelines.backtests.track_record import HOURS_A_MONTH, Target, TrackRecord
from pipelines.core.stage import Context
from pipelines.fits.capacity.model import MARGIN
from pipelines.fits.failures.candidates import FAIR
from pipelines.fits.failures.history import Floats, History, last_days
from pipelines.fits.failures.origins import COUNT_MONTHS, OriginCache
from pipelines.fits.outlook import origins as fitted
from pipelines.fits.outlook.megawatts import sampled, scopes
from pipelines.fits.outlook.model import WEEK_HOURS
from pipelines.fits.outlook.past import KINDS, Past
from pipelines.fits.outlook.rivals import FORCED_LOSS, RETURN, RETURN_HOURS
from relmodels import pooled


def _squared(observed: Floats, predicted: Floats) -> Floats:
    return (observed - predicted) ** 2


_LOSS = Target(
    *("forced_loss", FORCED_LOSS, "share", COUNT_MONTHS, (1, 3), "squared error", _squared),
    baseline_words="each unit's usual share, drawn toward its fleet's",
    benchmarks=(),
    is_squared=True,
)
_RETURN = Target(
    *("return", RETURN, "chance", RETURN_HOURS, RETURN_HOURS, "Brier score", _squared),
    baseline_words="the fleet's mean time to repair",
    benchmarks=(),
    is_squared=True,
)


class OutlookRecord:
    """`loss` and `back` are the records of forced_loss and of return."""

    def __init__(
        self, context: Context, history: History, origins: range, tested: range, window: int
    ) -> None:
        """Those of `origins` that come before the `tested` ones choose the first champions."""
        self._past, self._history, self._tested = Past.read(context), history, tested
        cache = OriginCache(context, fitted.__name__, "outlook_digests")
        self._frames = fitted.past_outlooks(context.workers, cache, self._past, origins, tested)
        names = pd.Index(history.units["unit"])
        for slot in ("losses", "returns"):
            if len(frame := self._frames[slot]):
                frame["id"] = names.get_indexer(frame.pop("unit"))
        cache = OriginCache(context, __name__, "outlook_digests")
        losses = self._cases("losses", _LOSS)
        losses = losses[losses[f"share {FAIR} 1"].notna()]
        returns = self._cases("returns", _RETURN)
        outcomes = LossOutcomes(self._past, losses), ReturnOutcomes(self._past, returns)
        self.loss = TrackRecord(_LOSS, history, losses, outcomes[0], window, cache)
        self.back = TrackRecord(_RETURN, history, returns, outcomes[1], window, cache)

    def _cases(self, slot: str, target: Target) -> pd.DataFrame:
        if len(self._frames[slot]):
            return self._frames[slot]
        names = [f"{target.figure} {m} {h}" for m in target.models for h in target.horizons]
        return pd.DataFrame(columns=names, dtype=float).assign(id=0, origin=0)

    def next_month(self, counts: TrackRecord) -> Iterator[pa.Table]:
        """Rows of backtest_predictions for the month's EAF, and for the published count."""
        cases, intervals = self._frames["losses"], self._frames["intervals"]
        if intervals.empty:
            return
        origins, champion = self._tested, pd.Series(_LOSS.default, cases.index)
        tested = self.loss.between(origins.start, origins.stop)
        champion.loc[self.loss.cases.index[tested]] = self.loss.champions_of(origins)
        cases = cases[cases["origin"] >= origins.start]
        chosen, places = champion.loc[cases.index].to_numpy(), np.arange(len(cases))
        eaf, exposure = (
            cases[[f"{figure} {model}" for model in _LOSS.models]].to_numpy()[places, chosen]
            for figure in ("eaf", "exposure")
        )
        lost, weight = LossOutcomes(self._past, cases, KINDS).at(self._past.origin, slice(None), 1)
        none = np.full(len(cases), np.nan)
        forecasts = {
            "predicted": np.array([eaf, cases["usual eaf"]]),
            "lower": np.array([np.minimum(intervals["lower"], eaf), none]),
            "upper": np.array([np.maximum(intervals["upper"], eaf), none]),
        }
        past = Cases.of(self._history, cases, 100 * (1 - lost), weight)
        yield past.rows("eaf_month", HOURS_A_MONTH, ("champion", FAIR), forecasts, weight > 0)
        yield _counts(counts, origins, cases[["id", "origin"]].assign(exposure=exposure))

    def megawatts(self) -> pd.DataFrame:
        """The rows of backtest_unavailable."""
        forecasts, rows = self._frames["megawatts"], []
        for (origin, scope), own in (
            forecasts.groupby(["origin", "scope"]) if len(forecasts) else ()
        ):
            rows += _tested_weeks(self._past, origin, scope, own)
        return pd.concat(rows) if rows else pd.DataFrame()


def scaled_count(mean: Floats, variance: Floats, exposure: Floats) -> pooled.FailureCount:
    """The count of failures when the unit is up for so many times its usual share."""
    excess = np.maximum(variance - mean, 0) * exposure**2
    return pooled.FailureCount(mean=mean * exposure, variance=mean * exposure + excess)


def _counts(record: TrackRecord, origins: range, exposures: pd.DataFrame) -> pa.Table:
    tested = record.between(origins.start, origins.stop)
    cases, chosen = record.cases[["id", "origin"]][tested], record.champions_of(origins)[None]
    mean, variance = (
        np.take_along_axis(record.figures(figure, 1, tested), chosen, 0)[0]
        for figure in ("mean", "variance")
    )
    count = scaled_count(mean, variance, cases.merge(exposures, "left")["exposure"].to_numpy())
    observed, weight = record.outcomes.at(record.history.origin, tested, 1)
    figures = {"predicted": count.mean, **count.prediction_interval()._asdict()}
    forecasts = {name: values[None] for name, values in figures.items()}
    past = Cases.of(record.history, cases, observed, weight)
    return past.rows("outage_count", HOURS_A_MONTH, ["outlook"], forecasts, weight > 0)


def _tested_weeks(past: Past, origin: int, scope: str, own: pd.DataFrame) -> list[pd.DataFrame]:
    then = past.until(origin)
    names = scopes(then, with_plants=False)[scope]
    ids = then.active[names != ""]
    labels, group = np.unique(names[names != ""], return_inverse=True)
    begins = then.grids["edge"][ids, -1].max()
    if past.now[ids].max() < begins + fitted.WEEKS_TESTED * WEEK_HOURS - 1:
        return []
    seen = sampled(
        past, ids, group, begins, begins + fitted.WEEKS_TESTED * WEEK_HOURS, planned=True
    )
    seen = seen.reshape(len(labels), fitted.WEEKS_TESTED, -1).swapaxes(0, 1)
    forecast = {
        name: own[name].to_numpy().reshape(-1, len(labels)) for name in own if "_mw" in name
    }
    shared = {
        "origin": last_days(origin)[()],
        "scope": scope,
        "name": labels,
        "expected_mw": forecast["expected_mw"].mean(axis=0),
        "observed_mw": seen.mean(axis=(0, 2)),
        "peak_mw": seen.max(axis=(0, 2)),
    }
    rows = []
    for model, prefix in (("champion", ""), ("independent", "independent_")):
        columns = {}
        for level in ("p90", "p99"):
            limit = forecast[f"{prefix}{level}_mw"]
            columns[f"{level}_mw"] = limit.mean(axis=0)
            columns[f"share_above_{level}"] = np.mean(seen > MARGIN * limit[..., None], axis=(0, 2))
        rows.append(pd.DataFrame(shared | columns | {"model": model}))
    return rows
