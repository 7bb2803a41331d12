"""The one loop over past origins. What an origin gave is kept until its known history changes."""

from collections.abc import Callable, Mapping
from functools import partial

from pipelines.core.stage import Context
from pipelines.core.store.sealed import digest
from pipelines.core.workers import threaded
from pipelines.forecasters.protocol import Arrays
from pipelines.history.calendar import first_days
from pipelines.history.known import KnownHistory

# Each shard carries the whole history, so there are few.
_MOST_SHARDS = 6
# With fewer, an origin's arrays are too short to keep threads busy.
_FEW_UNITS = 500
# A function of what was known at an origin, which has at least one active unit.
Work = Callable[[KnownHistory], Arrays]


class OriginCache:
    """Its key comes from the known history, the code of the backtest, and the `rivals`' names."""

    def __init__(self, context: Context, rivals: object) -> None:
        self._cache, self._rivals = context.cache("pipelines.backtests.models"), rivals

    def recall(self, name: str, *known: KnownHistory) -> Arrays | None:
        """The result belongs to the last of these histories, and rests on all of them."""
        return self._cache.recall_arrays(*self._place(name, known))

    def remember(self, name: str, result: Arrays, *known: KnownHistory) -> None:
        self._cache.remember_arrays(*self._place(name, known), result)

    def _place(self, name: str, known: tuple[KnownHistory, ...]) -> tuple[str, str]:
        month = first_days(known[-1].origin).astype("datetime64[M]")
        return f"{name}-{month}", digest([each.key for each in known], self._rivals)


def at_origins(
    context: Context,
    cache: OriginCache,
    history: KnownHistory,
    wanted: Mapping[str, tuple[Work, range]],
) -> dict[str, dict[int, Arrays]]:
    """Gives the result of each named work at each of its origins.

    All that an origin lacks is computed on one known history, so its models are fitted once.
    """
    results: dict[str, dict[int, Arrays]] = {name: {} for name in wanted}
    missing: dict[int, dict[str, Work]] = {}
    places = [(name, origin) for name, (_, origins) in wanted.items() for origin in origins]
    past = {origin: history.at(origin) for _, origin in places}
    recalled = threaded(lambda place: cache.recall(place[0], past[place[1]]), places)
    for (name, origin), kept in zip(places, recalled, strict=True):
        results[name][origin] = kept or {}
        if kept is None:
            missing.setdefault(origin, {})[name] = wanted[name][0]
    jobs = sorted(missing.items())
    shards = [jobs[start::_MOST_SHARDS] for start in range(min(len(jobs), _MOST_SHARDS))]
    compute = partial(_compute, history.at(history.origin))
    for computed in context.workers.map(compute, shards, len(history.units) < _FEW_UNITS):
        for name, origin, result in computed:
            cache.remember(name, result, past[origin])
            results[name][origin] = result
    return results


def _compute(
    history: KnownHistory, jobs: list[tuple[int, dict[str, Work]]]
) -> list[tuple[str, int, Arrays]]:
    computed = []
    for origin, works in jobs:
        known = history.at(origin)
        for name, work in works.items():
            computed.append((name, origin, work(known) if len(known.active) else {}))
    return computed
