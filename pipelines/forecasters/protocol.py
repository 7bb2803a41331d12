"""What every forecaster is: a function of the known history, which gives a fitted model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.history.known import KnownHistory

# By statistic, an array whose last axis has an entry for each unit or case.
Arrays = dict[str, np.ndarray]


class Periods(NamedTuple):
    """The times that a forecast is asked for, in hours from the origin. `ends` rise.

    They begin before 0 where the records end before the origin does.
    """

    starts: Floats
    ends: Floats

    @classmethod
    def until(cls, horizons: ArrayLike) -> "Periods":
        ends = np.asarray(horizons, dtype=float)
        return cls(0 * ends, ends)

    @classmethod
    def between(cls, edges: Floats) -> "Periods":
        return cls(edges[:-1], edges[1:])

    def shares_before(self, hours: Floats) -> Floats:
        """Gives the share of each period that lies before each of these hours: [period, hour]."""
        return ((hours - self.starts[:, None]) / (self.ends - self.starts)[:, None]).clip(0, 1)


class Fitted(Protocol):
    def predict(self, periods: Periods) -> pd.DataFrame:
        """Gives rows of `unit`, `horizon_hours` (a period's end), `statistic` and `value`.

        The statistic "mean" is the forecast. A unit without rows has none.
        """


Forecaster = Callable[[KnownHistory], Fitted]
Model = TypeVar("Model", bound=Fitted)


@dataclass
class Rivals(Generic[Model]):
    """The forecasters of one target, of which the first is its baseline.

    The `default` is published until another has proved better. `benchmarks` are scored and never
    published. The first line of a forecaster's docstring describes it in model_choices.
    """

    target: str
    forecasters: dict[str, Callable[[KnownHistory], Model]]
    default: str
    benchmarks: dict[str, Forecaster]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.forecasters)

    @property
    def all(self) -> dict[str, Forecaster]:
        return {**self.forecasters, **self.benchmarks}

    def predict(self, known: KnownHistory, periods: Periods, benchmarks: bool = True) -> Arrays:
        """Gives each statistic as [model, period, active unit], with NaN where there is none."""
        asked = self.all if benchmarks else self.forecasters
        own = [predict(forecaster, known, periods) for forecaster in asked.values()]
        none = np.full((len(periods.ends), len(known.active)), np.nan)
        names = dict.fromkeys(["mean", *(name for each in own for name in each)])
        return {name: np.array([each.get(name, none) for each in own]) for name in names}

    def usable(self, chosen: Integers, made: np.ndarray) -> Integers:
        """Gives each unit the chosen model if that `made` it a forecast, as [model, unit].

        Otherwise the default stands in, and then the first model that made one.
        """
        made, default = made[: len(self.forecasters)], self.names.index(self.default)
        other = np.where(made[default], default, made.argmax(axis=0))
        return np.where(made[chosen, np.arange(made.shape[1])], chosen, other)

    def champions(self, choices: pd.DataFrame, known: KnownHistory) -> Integers:
        """Gives each active unit the number of its fleet's model in the rows of model_choices."""
        by_fleet = choices[choices["target"] == self.target].set_index("fleet")["model"]
        names = by_fleet.reindex(known.units["fleet"][known.active], fill_value=self.default)
        return pd.Index(self.names).get_indexer(names)


def long_rows(units: ArrayLike, periods: Periods, **statistics: ArrayLike) -> pd.DataFrame:
    """Makes what `predict` gives from each statistic's values, which are [period, unit]."""
    names = pd.Index(units)
    shape = len(periods.ends), len(names)
    values = np.array([np.broadcast_to(each, shape) for each in statistics.values()], dtype=float)
    unit = np.tile(np.arange(len(names), dtype=np.int32), len(values) * len(periods.ends))
    statistic = np.arange(len(values), dtype=np.int8).repeat(values[0].size)
    columns = {
        "unit": pd.Categorical.from_codes(unit, names, validate=False),
        "horizon_hours": np.tile(periods.ends.repeat(len(names)), len(values)),
        "statistic": pd.Categorical.from_codes(statistic, list(statistics), validate=False),
        "value": values.ravel(),
    }
    return pd.DataFrame(columns, copy=False)


def predict(forecaster: Forecaster, known: KnownHistory, periods: Periods) -> Arrays:
    """Gives each of a forecaster's statistics as [period, active unit]."""
    rows = known.once(forecaster).predict(periods)
    units, statistics = (pd.Categorical(rows[name]) for name in ("unit", "statistic"))
    place = pd.Index(known.active_units["unit"]).get_indexer(units.categories)
    horizons = rows["horizon_hours"].to_numpy()
    period = periods.ends.searchsorted(horizons).clip(max=len(periods.ends) - 1)
    if (place < 0).any() or (periods.ends[period] != horizons).any():
        raise ValueError(f"{forecaster} gave rows for a unit or a horizon that was not asked for")
    values = np.full((len(statistics.categories), len(periods.ends), len(known.active)), np.nan)
    values[statistics.codes, period, place[units.codes]] = rows["value"]
    return dict(zip(statistics.categories, values, strict=True))


def of_models(values: Floats, models: Integers) -> Floats:
    """Takes each unit's values from its own model. `values` are [model, ..., unit]."""
    return np.moveaxis(values[models, ..., np.arange(len(models))], 0, -1)


def cases_with_a_forecast(known: KnownHistory, statistics: Mapping[str, Floats]) -> Arrays:
    """Leaves out the units that no model forecasts, and adds the `id` of the others."""
    made = ~np.isnan(statistics["mean"]).all(axis=(0, 1))
    return {name: values[..., made] for name, values in statistics.items()} | {
        "id": known.active[made]
    }
