"""A fit of each mode, in which the other modes' failures count as censored runs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import choice
from relmodels._batch import TOO_FEW, Floats, Ints, PerSeries, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels._ranking import NamedFits
from relmodels._runs import read_runs
from relmodels.lifetime._distributions import Distribution, Standard
from relmodels.lifetime._fits import LifetimeFit
from relmodels.lifetime._fitting import FITTERS
from relmodels.lifetime._intervals import BandIntervals, Verb
from relmodels.lifetime._modes.combined import Combined, CompetingModes
from relmodels.lifetime._modes.rows import read_modes

_POINTS, _ROUNDS, _STEP = 32, 3, 0.01


class _Mode(Standard):
    """A mode that adds no hazard in the series where it has never ended a run."""

    def __init__(self, life: Distribution, absent: PerSeries) -> None:
        super().__init__(life._family, *life._standard())
        self._absent = absent

    def _added(self, within: ArrayLike, running: ArrayLike) -> Floats:
        return np.where(self._absent, 0, super()._added(within, running))

    def cumulative_hazard(self, hours: ArrayLike) -> PerSeries:
        return np.where(self._absent, 0, super().cumulative_hazard(hours))

    def hazard(self, hours: ArrayLike) -> PerSeries:
        return np.where(self._absent, 0, super().hazard(hours))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CompetingModesFit(NamedFits[LifetimeFit], BandIntervals, Combined):
    """Each mode's fit, by name, and the verbs of the unit that has them all.

    A mode that has never ended a run of a series adds nothing to its hazard, or to its intervals.
    """

    n: PerSeries
    n_failures: PerSeries

    model = "competing_modes"

    @cached_property
    def _lives(self) -> Mapping[Any, Distribution]:
        return {mode: _Mode(fit, self._absent(fit)) for mode, fit in self.fits.items()}

    def _absent(self, fit: LifetimeFit) -> PerSeries:
        return self.ok & (fit.n_failures == 0)

    def _hazard_bounds(self, within: ArrayLike, running: ArrayLike, level: float) -> Floats:
        """The modes' estimates are independent, so their margins add in quadrature."""
        total = self._added(within, running)
        squares = np.zeros((2, *np.shape(total)))
        for fit in self.fits.values():
            margins = fit._hazard_bounds(within, running, level) - fit._added(within, running)
            squares += np.where(self._absent(fit), 0, margins**2)
        return np.array([total - np.sqrt(squares[0]), total + np.sqrt(squares[1])]).clip(min=0)

    def _bounds(self, verb: Verb, level: float) -> Floats:
        """Gives the least and the greatest answer on the edge of the modes' joint region.

        The modes move together, since one that lasts longer leaves more to the other's error.
        Margins that are found apart and then added miss this.
        """
        alone = {
            mode: np.array([verb(self._with({mode: life})) for life in fit._edge(level, _POINTS)])
            for mode, fit in self.fits.items()
        }
        least, most = (
            self._greatest(
                lambda life, sign=sign: sign * verb(life),  # type: ignore[misc]
                level,
                {mode: np.argmax(sign * answers, axis=0) for mode, answers in alone.items()},
            )
            for sign in (-1, 1)
        )
        return np.array([-least, most])

    def _greatest(self, verb: Verb, level: float, points: Mapping[Any, Ints]) -> Floats:
        """Each mode goes towards its point, and the squares of their reaches add up to 1.

        By Lagrange's condition, the best reaches are in proportion to the answer's slopes in them.
        """

        def answer(reaches: Mapping[Any, Any]) -> Floats:
            lives = {m: _on_edge(self.fits[m], level, points[m], reaches[m]) for m in reaches}
            return verb(self._with(lives))

        best = verb(self)
        reaches: dict[Any, Any] = dict.fromkeys(self.fits, len(self.fits) ** -0.5)
        here = answer(reaches)
        for _ in range(_ROUNDS):
            rises = {m: here - answer(reaches | {m: reaches[m] - _STEP}) for m in reaches}
            slopes = {m: np.nan_to_num(rises[m], posinf=1e99).clip(min=1e-99) for m in rises}
            steepest = reduce(np.hypot, slopes.values())
            reaches = {mode: slope / steepest for mode, slope in slopes.items()}
            best, here = np.maximum(best, here), answer(reaches)
        return np.maximum(best, here)

    def _with(self, lives: Mapping[Any, Distribution]) -> CompetingModes:
        """Gives the unit with these lifetimes in place of the estimates."""
        moved = {mode: _Mode(life, self._absent(self.fits[mode])) for mode, life in lives.items()}
        return CompetingModes({**self._lives, **moved})

    def _columns(self) -> dict[str, PerSeries]:
        shares = {f"share_{mode}": share for mode, share in self.mode_probabilities().items()}
        return {"n": self.n, "n_failures": self.n_failures, "mean": self.mean()} | shares


def _on_edge(fit: LifetimeFit, level: float, point: Ints, reach: Floats) -> Distribution:
    """Gives each series' lifetime on the way to the point of that number on its edge."""
    lives = [life._standard() for life in fit._edge(level, _POINTS, reach)]
    return Standard(fit._family, *(np.choose(point, each) for each in zip(*lives, strict=True)))


@aligns_rows
def fit_competing_modes(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    mode: ArrayLike,
    family: str | Mapping[Any, str] = "weibull",
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> CompetingModesFit:
    """Fit a lifetime to each mode, taking the modes to be independent.

    mode    a label for each failure. Without `failed`, a run is censored where it is missing.
    family  "exponential", "weibull", "lognormal" or "gamma". A dict names it for some modes, and
            leaves the rest Weibull.

    The other arguments are those of `fit_weibull`.
    """
    modes, place = read_modes(mode, failed, len(vector("hours", hours)))
    batch, runs = read_runs(hours, place >= 0 if failed is None else failed, by, entry, counts)
    if not modes:
        raise ArgumentError("mode names no failure, so there is no mode to fit")
    batch.fail(runs.n_failures == 0, TOO_FEW, "failed marks no failure, and a fit needs one")
    families = family if isinstance(family, Mapping) else dict.fromkeys(modes, family)
    if strangers := [name for name in families if name not in modes]:
        raise ArgumentError(f"family names {strangers[0]!r}, which is the mode of no failure")
    # Always a batch, so that a mode without a fit is reported by its name.
    labels = np.zeros(len(place), dtype=np.intp) if by is None else by
    fits = {}
    for number, name in enumerate(modes):
        fitter = FITTERS[choice("family", families.get(name, "weibull"), list(FITTERS))]
        fit = fits[name] = fitter(hours, place == number, entry=entry, counts=counts, by=labels)
        unfitted = ~fit.ok & (fit.n_failures > 0)
        for status, reason in set(zip(fit.status[unfitted], fit.reason[unfitted], strict=True)):
            hint = f"mode {name!r} has no fit. Join it to another, or change its family: {reason}"
            batch.fail(unfitted & (fit.reason == reason), status, hint)
    absent = {name: fit.reason[0] for name, fit in fits.items() if by is None and not fit.ok[0]}
    if by is None:
        fits = {name: fit[0] for name, fit in fits.items() if name not in absent}
    return CompetingModesFit(
        **batch.outcome(),
        **runs.tally(batch),
        fits=MappingProxyType(fits),
        unfitted=MappingProxyType(absent),
    )
