"""Each fleet's champion at an origin, chosen from the outcomes that were known then."""

import inspect
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from pipelines.backtests.cases import Cases
from pipelines.backtests.origins import OriginCache
from pipelines.backtests.targets import TARGETS, Target, squared_error
from pipelines.core.arrays.groups import Integers
from pipelines.core.workers import threaded
from pipelines.forecasters.choices import explain
from pipelines.forecasters.protocol import Arrays
from pipelines.history.known import KnownHistory
from relmodels.scoring._champion import as_likelihood, choose


class Standing(NamedTuple):
    """Holds, by fleet, the champion's number, each model's total loss, and the forecasts scored."""

    champion: Integers
    losses: np.ndarray
    scored: np.ndarray


class Champions:
    """A choice rests on the `window` origins before it. `record` has each target's cases."""

    def __init__(
        self, history: KnownHistory, record: Mapping[str, Cases], window: int, cache: OriginCache
    ) -> None:
        self._history, self._record, self._window, self._cache = history, record, window, cache
        self._chosen: dict[int, Arrays] = {}

    def of(self, target: Target, cases: Cases) -> Integers:
        """Gives each case the model whose forecast would have been published."""
        origins = np.unique(cases.origins).tolist()
        new = [origin for origin in origins if origin not in self._chosen]
        self._chosen |= zip(new, threaded(self._choose, new), strict=True)
        chosen = np.zeros(len(cases), dtype=int)
        for origin in origins:
            own = cases.origins == origin
            places = self._history.at(origin).numbers.searchsorted(cases.ids[own])
            chosen[own] = self._chosen[origin][target.name][places]
        return target.rivals.usable(chosen, np.isfinite(cases["mean"][:, 0]))

    def rows(self, target: Target) -> Iterator[dict[str, object]]:
        """Gives the rows of model_choices at as_of."""
        known, rivals = self._history, target.rivals
        champion, losses, scored = self._standing(target, known)
        forecast = known.units.iloc[known.active[~known.failures_unknown]]
        for fleet, name in forecast.groupby("fleet_id")["fleet"].first().items():
            model, baseline = rivals.names[champion[fleet]], losses[0, fleet]
            yield {"target": target.name, "fleet": name, "model": model} | explain(
                (inspect.getdoc(rivals.forecasters[model]) or "").partition("\n")[0],
                is_default=model == rivals.default,
                error=f"error ({target.loss_in_words})",
                baseline=target.baseline_in_words,
                skill=1 - losses[champion[fleet], fleet] / baseline if baseline > 0 else np.nan,
                n=int(scored[fleet]),
            )

    def _choose(self, origin: int) -> Arrays:
        """Gives, for each target, the champion of each unit that was known then."""
        first = min(int(cases.origins.min(initial=origin)) for cases in self._record.values())
        window = range(max(origin - self._window, first), origin + 1)
        histories = [self._history.at(each) for each in window]
        if (chosen := self._cache.recall("champions", *histories)) is None:
            known = histories[-1]
            fleets = known.units["fleet_id"].to_numpy()
            chosen = {n: self._standing(t, known).champion[fleets] for n, t in TARGETS.items()}
            self._cache.remember("champions", chosen, *histories)
        return chosen

    def _standing(self, target: Target, known: KnownHistory) -> Standing:
        cases = self._record[target.name].within(range(known.origin - self._window, known.origin))
        return standing(target, known, target.testable(known, cases.renumbered(known)))


def standing(target: Target, known: KnownHistory, cases: Cases) -> Standing:
    rivals, size = target.rivals, known.units["fleet_id"].max() + 1
    default, models = rivals.names.index(rivals.default), np.arange(len(rivals.names))
    if not len(cases):
        return Standing(np.full(size, default), np.zeros((len(models), size)), np.zeros(size))
    judged = [hours for hours in target.horizons_in(known) if hours <= target.longest_judged]
    observed, weight = target.observe(known, cases, judged)
    # A model is charged with what would have been published in its place.
    stand_ins = rivals.usable(models[:, None], np.isfinite(cases["mean"][:, 0]))
    predicted = np.take_along_axis(cases["mean"][:, : len(judged)], stand_ins[:, None], 0)
    losses = np.where(weight > 0, weight * target.loss(observed, predicted), 0).sum(axis=1)
    fleets, scored = known.units["fleet_id"].to_numpy()[cases.ids], (weight > 0).sum(axis=0)
    totals, used = np.array([np.bincount(fleets, own, size) for own in losses]), scored > 0
    if target.loss is squared_error:
        losses = as_likelihood(losses[:, used], default, fleets[used], power=2)
    else:
        # The horizons overlap, so together they count as one outcome.
        losses = losses[:, used] / len(judged)
    champion = choose(losses, default, fleets[used], size, cases.origins[used], cases.ids[used])
    return Standing(champion, totals, np.bincount(fleets, scored, size))
