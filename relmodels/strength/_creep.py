"""Creep: long-term strength, and hours in several load modes reduced to the nominal one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import non_negative, positive, real, single, whole
from relmodels._batch import Floats, PerSeries, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels._result import Tabular
from relmodels.strength._section import Scatter, check_scatter


@aligns_rows
def long_term_strength(hours: ArrayLike, *, log10_a: ArrayLike, exponent: ArrayLike) -> PerSeries:
    """Gives the stress σ of rupture after `hours`: lg hours = log10_a − exponent·lg σ."""
    constant = real("log10_a", log10_a)
    return 10 ** ((constant - np.log10(positive("hours", hours))) / positive("exponent", exponent))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LoadModes(Tabular):
    """The modes in which one section runs. `hours` has one value per mode on its last axis."""

    stress: Floats
    log10_a: Floats
    exponent: Floats
    scatter: Scatter
    nominal: int

    def equivalent_hours(self, hours: ArrayLike) -> Floats:
        """Gives, for each mode, the nominal hours that have the same failure probability."""
        spent = non_negative("hours", hours)
        if spent.shape[-1:] != self.stress.shape:
            raise ArgumentError(f"hours must hold a value for each of {len(self.stress)} modes")
        law = {"log10_a": self.log10_a, "exponent": self.exponent}
        factor = long_term_strength(np.where(spent > 0, spent, 1), **law) / self.stress
        # At equal scatter, equal failure probability is equal safety factor.
        own = self._nominal_scatter
        differs = np.broadcast_to(
            (self.scatter.strength_cv != own.strength_cv)
            | (self.scatter.stress_cv != own.stress_cv)
            | (self.scatter._pairing != own._pairing),
            factor.shape,
        )
        if differs.any():
            factor[differs] = own._factor(self.scatter._log_q(factor)[differs])
        stress, log10_a, exponent = self._nominal_law
        with np.errstate(divide="ignore", over="ignore"):
            equivalent = 10 ** (log10_a - exponent * np.log10(factor * stress))
        return np.where(spent > 0, equivalent, 0)

    def reduced_hours(self, hours: ArrayLike) -> PerSeries:
        return self.equivalent_hours(hours).sum(axis=-1)

    def strength(self, hours: ArrayLike) -> PerSeries:
        """Gives the mean long-term strength in the nominal mode; inf before any service."""
        _, log10_a, exponent = self._nominal_law
        with np.errstate(divide="ignore"):
            return 10 ** ((log10_a - np.log10(self.reduced_hours(hours))) / exponent)

    def failure_probability(self, hours: ArrayLike) -> PerSeries:
        """Gives the probability of rupture within these hours, counted from new."""
        factor = np.clip(self.strength(hours) / self.stress[self.nominal], 1e-9, 1e9)
        return self._nominal_scatter.failure_probability(factor) * (factor < 1e9)

    def _table(self) -> dict[str, Any]:
        """Gives one row per mode, with the hours at which its mean strength falls to its stress."""
        life = 10 ** (self.log10_a - self.exponent * np.log10(self.stress))
        law = {"stress": self.stress, "log10_a": self.log10_a, "exponent": self.exponent}
        nominal = np.arange(len(life)) == self.nominal
        return {**law, "nominal": nominal, "rupture_hours": life}

    def plot(
        self, ax: _display.Axes | None = None, *, hours: ArrayLike | None = None
    ) -> _display.Axes:
        """Draws the nominal mode's long-term strength, and where these hours have brought it."""
        reduced = 3e4 if hours is None else single(positive, "hours", self.reduced_hours(hours))
        stress, log10_a, exponent = self._nominal_law
        ax = _display.axes(ax)
        time = np.geomspace(reduced / 30, reduced * 30)
        strength = long_term_strength(time, log10_a=log10_a, exponent=exponent)
        ax.semilogx(time, strength, color=_display.COLOURS[0], label="Mean long-term strength")
        ax.axhline(stress, color=_display.COLOURS[1], label="Nominal stress")
        if hours is not None:
            label = f"{np.sum(hours):,.0f} h run, {reduced:,.0f} h reduced"
            ax.plot(reduced, self.strength(hours), "o", color="black", label=label)
        ax.set(xlabel="Hours in the nominal mode", ylabel="Stress")
        ax.legend()
        return ax

    @property
    def _nominal_law(self) -> tuple[float, float, float]:
        return self.stress[self.nominal], self.log10_a[self.nominal], self.exponent[self.nominal]

    @property
    def _nominal_scatter(self) -> Scatter:
        each = self.scatter._each()
        return each[self.nominal if len(each) > 1 else 0]


@aligns_rows
def load_modes(
    stress: ArrayLike,
    scatter: Scatter,
    *,
    log10_a: ArrayLike,
    exponent: ArrayLike,
    nominal: int = 0,
) -> LoadModes:
    """Gives the mean `stress` of each mode, with the creep law at that mode's temperature.

    `log10_a`, `exponent` and `scatter` have a value per mode, or one for all. `nominal` is the
    position of the mode that the others are reduced to.
    """
    stresses = vector("stress", positive("stress", stress))
    if whole("nominal", nominal, least=0) >= len(stresses):
        raise ArgumentError(f"nominal is {nominal}, but stress holds {len(stresses)} modes")
    check_scatter(scatter, len(stresses), "mode")
    return LoadModes(
        stress=stresses,
        log10_a=vector("log10_a", real("log10_a", log10_a), len(stresses)),
        exponent=vector("exponent", positive("exponent", exponent), len(stresses)),
        scatter=scatter,
        nominal=nominal,
    )
