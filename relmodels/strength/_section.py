"""One limit state of one section: from safety factor to failure probability, and back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmodels import _display
from relmodels._arguments import checked, non_negative, positive
from relmodels._batch import Floats, PerSeries
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels._result import Tabular
from relmodels.strength._interference import log_failure_probability
from relmodels.strength._laws import LAWS, Law

# Safety factors are sought between e to the minus and the plus of this.
_SEARCH = 20.0


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Scatter(Tabular):
    """The laws and coefficients of variation of a strength and a stress. Arrays broadcast."""

    strength_cv: Floats
    stress_cv: Floats
    strength_law: NDArray[np.str_]
    stress_law: NDArray[np.str_]

    def failure_probability(self, safety_factor: ArrayLike) -> PerSeries:
        """Gives q = P(stress > strength), for K = mean strength / mean stress.

        Accurate to 1e-300.
        """
        return np.exp(self._log_q(positive("safety_factor", safety_factor)))

    def required_safety_factor(self, failure_probability: ArrayLike) -> PerSeries:
        """Gives the K that gives this q."""
        rule = "between 1e-300 and 1"
        q = checked(
            "failure_probability", failure_probability, lambda q: (q >= 1e-300) & (q < 1), rule
        )
        factor = self._factor(np.log(q))
        if not (np.isfinite(factor) & (factor > 0)).all():
            floor, ceiling = (np.exp(self._log_q(np.exp(k))) for k in (_SEARCH, -_SEARCH))
            raise ArgumentError(
                f"failure_probability is out of reach: with this scatter, safety factors give "
                f"{floor.max():.3g} to {ceiling.min():.3g}. A normal strength can be negative, "
                'which sets a floor; lower strength_cv, or use strength_law="lognormal"'
            )
        return factor[()]

    def _table(self) -> dict[str, Any]:
        columns = map(np.ravel, np.broadcast_arrays(*vars(self).values()))
        return dict(zip(vars(self), columns, strict=True))

    def plot(self, ax: _display.Axes | None = None, *, up_to: float = 3.0) -> _display.Axes:
        """Draws q against K from 1 `up_to`, with a line for each scatter."""
        ax = _display.axes(ax)
        factor = np.linspace(1, checked("up_to", up_to, lambda k: k > 1, "above 1"), 100)
        for number, one in enumerate(self._each()):
            ax.semilogy(
                factor,
                np.maximum(one.failure_probability(factor), 1e-300),
                color=_display.COLOURS[number % len(_display.COLOURS)],
                label=f"v strength {one.strength_cv:.3g}, v stress {one.stress_cv:.3g}",
            )
        ax.set(xlabel="Safety factor K", ylabel="Failure probability q")
        ax.grid(alpha=0.3)
        ax.legend(fontsize="small")
        return ax

    def plot_densities(
        self, ax: _display.Axes | None = None, *, strength: float, stress: float
    ) -> _display.Axes:
        """Draws the densities of stress and strength about these means, and their overlap."""
        one, *others = self._each()
        if others:
            raise ArgumentError("plot_densities draws one scatter, but this holds several")
        laws = {
            "Stress": Law(str(one.stress_law), positive("stress", stress), one.stress_cv),
            "Strength": Law(str(one.strength_law), positive("strength", strength), one.strength_cv),
        }
        ax = _display.axes(ax)
        x = np.sort(np.concatenate([law.at(np.linspace(-4, 4, 200)) for law in laws.values()]))
        x = x[x > 0]
        densities = []
        for (label, law), colour in zip(laws.items(), _display.COLOURS[1::-1], strict=True):
            if law.cv == 0:
                ax.axvline(float(law.mean), color=colour, label=label)
            else:
                densities.append(np.exp(law.log_density(x)))
                name = law.name.replace("_", " ")
                ax.plot(x, densities[-1], color=colour, label=f"{label} ({name})")
                ax.fill_between(x, densities[-1], color=colour, alpha=0.1, linewidth=0)
        if len(densities) == 2:
            ax.fill_between(x, np.minimum(*densities), color="grey", alpha=0.5, label="Overlap")
        q = one.failure_probability(strength / stress)
        ax.set(xlabel="Stress", ylabel="Density", ylim=(0, None))
        ax.legend(title=f"K = {strength / stress:.3g}, q = {q:.3g}")
        return ax

    def _each(self) -> list[Scatter]:
        rows = np.broadcast(*vars(self).values())
        return [Scatter(**dict(zip(vars(self), row, strict=True))) for row in rows]

    @property
    def _pairing(self) -> np.ndarray:
        strength, stress = (
            (np.asarray(law)[..., None] == LAWS).argmax(axis=-1)
            for law in (self.strength_law, self.stress_law)
        )
        return len(LAWS) * strength + stress

    def _log_q(self, factor: Floats) -> Floats:
        try:
            np.broadcast(factor, *vars(self).values())
        except ValueError:
            raise ArgumentError("safety_factor must match the scatter's shape") from None
        return log_failure_probability(factor, self.strength_cv, self.stress_cv, self._pairing)

    def _factor(self, log_q: Floats) -> Floats:
        """Gives inf where no K gives so low a q, and 0 where none gives so high a one."""
        # It is slow to import, and most runs have no element.
        from scipy.optimize.elementwise import find_root

        def excess(log_k: Floats, target: Floats, *scatter: np.ndarray) -> Floats:
            return np.maximum(log_failure_probability(np.exp(log_k), *scatter), -1e6) - target

        arguments = (np.maximum(log_q, -1e5), self.strength_cv, self.stress_cv, self._pairing)
        root = find_root(excess, (-_SEARCH, _SEARCH), args=arguments, tolerances={"xatol": 1e-13})
        return np.where(root.success, np.exp(root.x), np.where(root.f_bracket[1] > 0, np.inf, 0))


def check_scatter(given: Scatter, count: int, each: str) -> None:
    if not isinstance(given, Scatter):
        raise ArgumentError("scatter must be made by scatter(strength_cv=..., stress_cv=...)")
    if np.broadcast(*vars(given).values()).shape not in ((), (1,), (count,)):
        raise ArgumentError(f"scatter must hold one value, or one for each {each}")


@aligns_rows
def scatter(
    *,
    strength_cv: ArrayLike,
    stress_cv: ArrayLike,
    stress_global_cv: ArrayLike = 0.0,
    strength_law: ArrayLike = "normal",
    stress_law: ArrayLike = "normal",
) -> Scatter:
    """Tells how strength and stress vary: each "normal", "lognormal" or "truncated_normal".

    The stress's variance is the sum of a local part, `stress_cv`, and a global one. A truncated
    normal's mean and coefficient of variation are those of the normal law before the cut.
    """
    local, wide = (
        non_negative("stress_cv", stress_cv),
        non_negative("stress_global_cv", stress_global_cv),
    )
    own = non_negative("strength_cv", strength_cv)
    laws = {"strength_law": np.array(strength_law, str), "stress_law": np.array(stress_law, str)}
    for name, law in laws.items():
        if not np.isin(law, LAWS).all():
            raise ArgumentError(f"{name} must be one of {', '.join(LAWS)}")
    try:
        np.broadcast(own, local, wide, *laws.values())
    except ValueError:
        raise ArgumentError("strength_cv, stress_cv and the laws must match in length") from None
    if (own + local + wide == 0).any():
        raise ArgumentError("strength_cv and stress_cv must not both be 0")
    return Scatter(strength_cv=own, stress_cv=np.hypot(local, wide), **laws)
