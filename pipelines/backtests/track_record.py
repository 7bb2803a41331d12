"""One target's past forecasts, and the choice that they support at each origin."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import kl_div

from pipelines.backtests.champion import choose, usable_model
from pipelines.backtests.outcomes import CountOutcomes, Outcomes, RunOutcomes, in_service
from pipelines.core.cached import cached_property
from pipelines.fits.choices import explain
from pipelines.fits.failures.candidates import DEFAULTS, FAIR, OUTAGE, OUTAGE_COUNT
from pipelines.fits.failures.history import Floats, History
from pipelines.fits.failures.origins import COUNT_MONTHS, OriginCache, blank_frame

HOURS_A_MONTH = 730
_KEY = ("origin", "id")


@dataclass(frozen=True)
class Target:
    """`figure` names its columns in `FittedCandidates.frame`. `judged` horizons choose."""

    name: str
    candidates: Mapping[str, Callable[..., object]]
    figure: str
    horizons: tuple[int, ...]
    judged: tuple[int, ...]
    loss_name: str
    loss: Callable[[Floats, Floats], Floats]
    baseline_words: str = "each unit's own constant rate"
    # Models that are scored, and never published.
    benchmarks: tuple[str, ...] = (FAIR,)
    # Whether the loss is a squared error, and not a negative log-likelihood.
    is_squared: bool = False

    @property
    def models(self) -> tuple[str, ...]:
        return tuple(self.candidates)

    @property
    def default(self) -> int:
        return self.models.index(DEFAULTS[self.name])


@dataclass(frozen=True)
class TrackRecord:
    """`cases` are rows of `FittedCandidates.frame` with their `id`, in order of `origin`.

    A choice rests on the `window` origins before it.
    """

    target: Target
    history: History
    cases: pd.DataFrame
    outcomes: Outcomes
    window: int
    cache: OriginCache
    _champions: dict[range, np.ndarray] = field(default_factory=dict, init=False)

    def between(self, first: int, end: int) -> slice:
        return slice(*self._columns["origin"].searchsorted([first, end]))

    def figures(
        self, figure: str, horizon: int, cases: slice, models: Sequence[str] | None = None
    ) -> Floats:
        """As [model, case]."""
        names = (f"{figure} {model} {horizon}" for model in models or self.target.models)
        return np.array([self._columns[name][cases] for name in names])

    def champions(self, origin: int) -> np.ndarray:
        """For each case of this origin, the model whose forecast would have been published."""
        cases = self.between(origin, origin + 1)
        if cases.start == cases.stop:
            return np.zeros(0, int)
        slot = f"{self.target.name}-champions-of-{self.window}"
        if (known := self.cache.recall(slot, origin)) is None:
            known = pd.DataFrame({"fleet": self._names, "model": self._choose(origin)[0]})
            self.cache.remember(slot, origin, known)
        by_fleet = dict(zip(known["fleet"].tolist(), known["model"].tolist(), strict=True))
        chosen = np.array([by_fleet.get(name, 0) for name in self._names.tolist()])
        return self._usable(chosen[self._fleets[cases]], cases)

    def champions_of(self, origins: range) -> np.ndarray:
        if origins not in self._champions:
            found = map(self.champions, origins)
            self._champions[origins] = np.concatenate([np.zeros(0, int), *found])
        return self._champions[origins]

    def choices(self) -> Iterator[dict[str, object]]:
        """The rows of model_choices at as_of."""
        chosen, losses, counts = self._choose(self.history.origin)
        target, history = self.target, self.history
        for fleet in np.unique(
            history.of_units("fleet_id", history.active_units[~history.causes_unknown])
        ):
            model, base = target.models[chosen[fleet]], losses[0, fleet]
            yield {"target": target.name, "fleet": self._names[fleet], "model": model} | explain(
                (inspect.getdoc(target.candidates[model]) or "").partition("\n")[0],
                is_default=chosen[fleet] == target.default,
                error=f"error ({target.loss_name})",
                baseline=target.baseline_words,
                skill=1 - losses[chosen[fleet], fleet] / base if base > 0 else np.nan,
                n=int(counts[fleet]),
            )

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        return {name: self.cases[name].to_numpy() for name in self.cases}

    @cached_property
    def _names(self) -> pd.Index:
        """Of the fleets, by number."""
        return pd.Index(self.history.units["fleet"].unique())

    @cached_property
    def _fleets(self) -> np.ndarray:
        return self.history.of_units("fleet_id", self.cases)

    def _usable(self, chosen: np.ndarray, cases: slice) -> np.ndarray:
        made = np.isfinite(self.figures(self.target.figure, self.target.horizons[0], cases))
        return usable_model(self.target.name, self.target.models, chosen, made)

    def _choose(self, origin: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By fleet: the model, every model's total loss, and the number of forecasts scored."""
        target, cases = self.target, self.between(origin - self.window, origin)
        fleets, size = self._fleets[cases], len(self._names)
        # A model is charged with what would have been published in its place.
        stand_ins = self._usable(np.arange(len(target.models))[:, None], cases)
        losses, scored = np.zeros(stand_ins.shape), np.zeros(len(fleets))
        for horizon in target.judged:
            observed, weight = self.outcomes.at(origin, cases, horizon)
            predicted = np.take_along_axis(
                self.figures(target.figure, horizon, cases), stand_ins, 0
            )
            losses += np.where(weight > 0, weight * target.loss(observed, predicted), 0)
            scored += weight > 0
        used = scored > 0
        totals = np.array([np.bincount(fleets, each, size) for each in losses])
        # The horizons overlap, so together they count as one outcome.
        scale = np.full(size, len(target.judged))
        if target.is_squared:
            # As a normal likelihood, whose variance is the default's mean squared error.
            scale = 2 * totals[target.default] / np.maximum(np.bincount(fleets, used, size), 1)
        chosen = choose(
            losses[:, used] / np.maximum(scale, 1e-300)[fleets[used]],
            target.default,
            fleets[used],
            size,
            origins=self._columns["origin"][cases][used],
            units=self._columns["id"][cases][used],
        )
        return chosen, totals, np.bincount(fleets, scored, size)


def track_records(
    history: History, past: dict[int, pd.DataFrame], window: int, cache: OriginCache
) -> tuple[TrackRecord, TrackRecord]:
    """Those of `outage` and `outage_count`. They take their rows out of `past`."""
    cases = _stacked(past or {history.origin: blank_frame(history.horizons)}, history)
    past.clear()
    hours = history.horizons
    outage = Target("outage", OUTAGE, "chance", hours, hours, "log loss", _log_loss)
    count = Target(
        "outage_count", OUTAGE_COUNT, "mean", COUNT_MONTHS, (1, 3), "deviance", _half_deviance
    )
    running = in_service(history, pd.DataFrame({name: cases[name] for name in _KEY}))
    chances = _taken(cases, "chance", running & _has_any(cases, "chance"))
    counts = _taken(cases, "", _has_any(cases, "mean"))
    return (
        TrackRecord(outage, history, chances, RunOutcomes(history, chances), window, cache),
        TrackRecord(count, history, counts, CountOutcomes(history, counts), window, cache),
    )


def _stacked(frames: Mapping[int, pd.DataFrame], history: History) -> dict[str, np.ndarray]:
    units = pd.concat([frame["unit"] for frame in frames.values()])
    figures = next(iter(frames.values())).columns.drop("unit")
    return {
        "origin": np.repeat(list(frames), [len(frame) for frame in frames.values()]),
        "id": pd.Index(history.units["unit"]).get_indexer(units),
        **{name: np.concatenate([f[name].to_numpy() for f in frames.values()]) for name in figures},
    }


def _has_any(cases: Mapping[str, np.ndarray], figure: str) -> np.ndarray:
    return ~np.all([np.isnan(cases[name]) for name in cases if name.startswith(figure)], axis=0)


def _taken(cases: dict[str, np.ndarray], figure: str, rows: np.ndarray) -> pd.DataFrame:
    """These rows of the columns of a figure, which leave `cases` so that their memory is freed."""
    names = [name for name in cases if name.startswith(figure) and name not in _KEY]
    columns = {name: cases[name][rows] for name in _KEY}
    return pd.DataFrame(columns | {name: cases.pop(name)[rows] for name in names}, copy=False)


def _log_loss(observed: Floats, predicted: Floats) -> Floats:
    return -np.log(np.maximum(np.where(observed == 1, predicted, 1 - predicted), 1e-15))


def _half_deviance(observed: Floats, predicted: Floats) -> Floats:
    return kl_div(observed, np.maximum(predicted, 1e-15))
