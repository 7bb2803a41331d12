"""The results of `forecast_eaf`: the coming years, and the past forecasts with their outcomes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from relmodels import _display
from relmodels._arguments import choice, whole
from relmodels._batch import Bools, Floats, Ints, PerSeries
from relmodels._errors import ArgumentError
from relmodels._result import Interval
from relmodels._selection import Selectable
from relmodels.availability._champion import DEFAULT, MODELS
from relmodels.availability._observations import Observations


def _pick(forecast: Floats, model: str, champion: Ints) -> Floats:
    """Gives [estimate / lower / upper, case] of one model, from [the same, model, case]."""
    if choice("model", model, ("champion", *MODELS)) == "champion":
        return forecast[:, champion, np.arange(len(champion))]
    return forecast[:, MODELS.index(model)]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EafBacktest:
    """One entry per case: a series, the year at whose end it was forecast, and the outcome."""

    series: NDArray[Any] | None
    origin: Ints
    ahead: Ints
    observed: Floats
    _champion: Ints
    _forecast: Floats

    def eaf(self, model: str = "champion") -> Floats:
        """Gives a model's forecasts. "champion" is whichever had been selected at each origin."""
        return _pick(self._forecast, model, self._champion)[0]

    def prediction_interval(self, model: str = "champion") -> Interval:
        return Interval(*_pick(self._forecast, model, self._champion)[1:])

    def to_frame(self) -> _display.DataFrame:
        """Gives one row per case, and a column of forecasts per model."""
        label = {} if self.series is None else {"series": self.series}
        keys = {"origin": self.origin, "ahead": self.ahead, "observed": self.observed}
        forecasts = {model: self.eaf(model) for model in ("champion", *MODELS)}
        return _display.frame({**label, **keys, **forecasts})

    def __repr__(self) -> str:
        origins = len(np.unique(self.origin))
        return f"EafBacktest of {len(self.origin)} cases at {origins} origins; see to_frame()"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EafForecast(Selectable):
    """EAF in percent for the years after `last_year`. `champion` names the selected model.

    `backtest` is that of the whole batch, also after one series has been picked from it.
    """

    n: PerSeries
    last_year: PerSeries
    champion: PerSeries
    backtest: EafBacktest
    level: float
    # [series, estimate / lower / upper, horizon, model] and [series, horizon], or one series' own.
    _forecast: Floats
    _calibrated: Bools
    _position: PerSeries
    _observations: Observations

    models: ClassVar[tuple[str, ...]] = MODELS
    default: ClassVar[str] = MODELS[DEFAULT]

    def eaf(self, ahead: int = 1, *, model: str = "champion") -> PerSeries:
        return self._of(ahead, model)[0]

    def prediction_interval(self, ahead: int = 1, *, model: str = "champion") -> Interval:
        return Interval(*self._of(ahead, model)[1:])

    def calibrated(self, ahead: int = 1) -> PerSeries:
        """Tells whether past errors set the rivals' intervals.

        If not, the series' own scatter did.
        """
        flags = self._calibrated[..., self._step(ahead)]
        return flags.item() if self.series is None else flags.copy()

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws the past years, every model's forecast, and the champion's interval."""
        self._require_one()
        ax = _display.axes(ax)
        ax.plot(*self._observations.of(self._position), "o-", color="black", label="Observed")
        ahead = np.arange(1, self._calibrated.shape[-1] + 1)
        for model, colour in zip(MODELS, _display.COLOURS, strict=False):
            eaf, lower, upper = np.array([self._of(step, model) for step in ahead.tolist()]).T
            if model == self.champion:
                label = f"{model} (selected), {self.level:.0%} interval"
                spread = [eaf - lower, upper - eaf]
                ax.errorbar(self.last_year + ahead, eaf, spread, fmt="s-", c=colour, label=label)
            else:
                ax.plot(self.last_year + ahead, eaf, ".:", color=colour, label=model)
        ax.locator_params(axis="x", integer=True)
        ax.set(xlabel="Year", ylabel="EAF (%)")
        ax.legend(fontsize="small")
        return ax

    def _step(self, ahead: int) -> int:
        if whole("ahead", ahead, least=1) > self._calibrated.shape[-1]:
            raise ArgumentError(f"ahead is {ahead}, but {self._calibrated.shape[-1]} were forecast")
        return int(ahead) - 1

    def _of(self, ahead: int, model: str) -> PerSeries:
        champion = (np.atleast_1d(self.champion)[:, None] == np.array(MODELS)).argmax(axis=1)
        at_horizon = self._forecast[..., self._step(ahead), :].reshape(-1, 3, len(MODELS))
        figures = _pick(np.moveaxis(at_horizon, 0, -1), model, champion)
        return figures[:, 0].tolist() if self.series is None else figures.copy()

    def _columns(self) -> dict[str, PerSeries]:
        columns = {"n": self.n, "last_year": self.last_year, "champion": self.champion}
        for ahead in range(1, self._calibrated.shape[-1] + 1):
            names = (f"{name}_{ahead}" for name in ("eaf_pct", "lower", "upper"))
            columns |= dict(zip(names, self._of(ahead, "champion"), strict=True))
        return columns
