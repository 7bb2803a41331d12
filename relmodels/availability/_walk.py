"""Walking through the years: forecast at each year's end, then learn from the next year."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relmodels._batch import Batch, Bools, Floats, Ints
from relmodels.availability import _rivals
from relmodels.availability._bands import Bands, error_scales
from relmodels.availability._blend import Blend, predictors
from relmodels.availability._champion import MODELS, Standings
from relmodels.availability._history import WINDOW_YEARS, History
from relmodels.availability._power_law import power_law_of


@dataclass(frozen=True)
class Origin:
    """The forecasts made at the end of one year, for the units that reported it."""

    column: int
    units: Ints
    champion: Ints
    calibrated: Bools
    # [estimate / lower / upper, horizon, model, unit]
    forecast: Floats
    # What learning from the outcomes will need, by horizon.
    typical: Floats
    predictors: list[Floats]
    scales: list[Floats]


class Walk:
    """Every forecast is made here, live or past, from the columns up to its origin alone."""

    def __init__(self, eaf: Floats, age: Floats, fleet: Ints, ahead: int, level: float) -> None:
        self._eaf, self._age, self._fleet, self._level = eaf, age, fleet, level
        self._blends = [Blend() for _ in range(ahead)]
        self._bands = [Bands(level) for _ in range(ahead)]
        self._standings = Standings(fleet)
        self._pending: deque[Origin] = deque(maxlen=ahead)

    def origins(self, ready: Bools) -> Iterator[Origin]:
        """`ready` tells, as [unit, year], who is forecast when."""
        for column in np.flatnonzero(ready.any(axis=0)).tolist():
            self._learn(column)
            self._pending.append(self._forecast(column, np.flatnonzero(ready[:, column])))
            yield self._pending[-1]

    def _learn(self, column: int) -> None:
        total, count = np.zeros((len(MODELS), len(self._eaf))), np.zeros(len(self._eaf))
        for origin in self._pending:
            step = column - origin.column - 1
            observed = self._eaf[origin.units, column]
            seen = np.isfinite(observed)
            if step >= len(self._blends) or not seen.any():
                continue
            error = (observed - origin.forecast[0, step])[:, seen]
            departure = (observed - origin.typical)[seen]
            self._blends[step].learn(origin.predictors[step][seen], departure)
            self._bands[step].learn(error, origin.scales[step][..., seen])
            total[:, origin.units[seen]] += np.abs(error)
            count[origin.units[seen]] += 1
        # A unit's year is one case, however many origins had forecast it.
        scored = count > 0
        self._standings.learn(total[:, scored] / count[scored], np.flatnonzero(scored))

    def _forecast(self, column: int, units: Ints) -> Origin:
        past = self._eaf[units, : column + 1]
        recent = past[:, ::-1][:, :WINDOW_YEARS]
        padding = ((0, 0), (0, WINDOW_YEARS - recent.shape[1]))
        history = History(np.pad(recent, padding, constant_values=np.nan), self._fleet[units])
        rows, columns = np.nonzero(np.isfinite(past))
        power_law = power_law_of(
            Batch(rows, len(rows)), self._age[units[rows], columns], past[rows, columns]
        )
        smoothed, shrunk = _rivals.smoothing(history), _rivals.shrinkage(history)
        correlations = np.array([_rivals.autocorrelation(history, p) for p in _rivals.PERIODS])

        forecast = np.empty((3, len(self._blends), len(MODELS), len(units)))
        inputs, scales = [], []
        for step, (blend, bands) in enumerate(zip(self._blends, self._bands, strict=True)):
            age = self._age[units, column] + step + 1
            cyclic = _rivals.cycle(history, correlations, step + 1)
            inputs.append(predictors(history, correlations, smoothed, cyclic, step + 1))
            blended = history.typical + blend.predict(inputs[-1])
            estimates = [power_law.eaf(age), history.last, smoothed, shrunk, cyclic, blended]
            forecast[0, step] = predicted = np.clip(estimates, 0, 100)
            scales.append(error_scales(history, predicted))
            forecast[1:, step] = bands.around(predicted, scales[-1], history)
            forecast[1:, step, 0] = power_law.prediction_interval(age, self._level)
        return Origin(
            column=column,
            units=units,
            champion=self._standings.champions()[history.fleet],
            calibrated=np.array([bands.calibrated for bands in self._bands]),
            forecast=forecast,
            typical=history.typical,
            predictors=inputs,
            scales=scales,
        )
