"""Forecasts of units at past origins, held as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pipelines.core.arrays.groups import Flags, Integers, places_in
from pipelines.forecasters.protocol import Arrays
from pipelines.history.known import KnownHistory


@dataclass(frozen=True)
class Cases:
    """Each case is a unit at an origin, in order of origin. `statistics` end with that axis."""

    ids: Integers
    origins: Integers
    statistics: Arrays

    @classmethod
    def of(cls, history: KnownHistory, by_origin: Mapping[int, Arrays]) -> "Cases":
        """Joins what was computed at each origin. Its ids become those of `history`."""
        parts = {origin: own for origin, own in by_origin.items() if own}
        numbers = [history.at(origin).numbers[own["id"]] for origin, own in parts.items()]
        names = next(iter(parts.values()), {}).keys() - {"id"}
        return cls(
            history.numbers.searchsorted(np.concatenate([np.zeros(0, int), *numbers])),
            np.repeat(list(parts), [len(own) for own in numbers]).astype(int),
            {name: np.concatenate([own[name] for own in parts.values()], -1) for name in names},
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, statistic: str) -> np.ndarray:
        return self.statistics[statistic]

    def only(self, chosen: Flags | slice) -> "Cases":
        statistics = {name: values[..., chosen] for name, values in self.statistics.items()}
        return Cases(self.ids[chosen], self.origins[chosen], statistics)

    def within(self, origins: range) -> "Cases":
        return self.only(slice(*self.origins.searchsorted([origins.start, origins.stop])))

    def renumbered(self, known: KnownHistory) -> "Cases":
        """Turns the ids of as_of into those of an earlier history, which knew all these units."""
        return replace(self, ids=known.numbers.searchsorted(self.ids))

    def places_in(self, other: "Cases") -> Integers:
        """Gives the place of each case among the other's, or -1."""
        return places_in(other.origins << 32 | other.ids, self.origins << 32 | self.ids)
