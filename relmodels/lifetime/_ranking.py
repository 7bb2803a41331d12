"""Which family describes a series best."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._batch import PerSeries
from relmodels._errors import FitError
from relmodels._labels import aligns_rows
from relmodels._ranking import RankedFits
from relmodels.lifetime._fits import LifetimeFit
from relmodels.lifetime._fitting import FITTERS


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FamilyRanking(RankedFits[LifetimeFit]):
    """Each family's fit and AIC, by name. `best` names the lowest AIC.

    For one series, the families come best first, and `unfitted` says why any is missing.
    """

    @property
    @np.errstate(invalid="ignore")
    def weights(self) -> dict[str, PerSeries]:
        """Akaike's weights: each family's share of the evidence, and 0 where it has no fit."""
        aic = np.array(list(self.aic.values()))
        support = np.nan_to_num(np.exp((np.fmin.reduce(aic) - aic) / 2))
        return dict(zip(self.fits, support / support.sum(axis=0), strict=True))

    def _columns(self) -> dict[str, PerSeries]:
        return super()._columns() | {f"weight_{name}": w for name, w in self.weights.items()}

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws each family's reliability.

        Pass the axes of a Kaplan-Meier curve to see the data too.
        """
        self._require_one()
        if not self.ok:
            raise FitError(f"no family has a curve to plot: {self.reason}")
        ax, best = _display.axes(ax), self.fits[self.best]
        hours = np.linspace(0, ax.get_xlim()[1] if ax.has_data() else best.quantile(0.99), 301)
        for (name, fit), colour in zip(self.fits.items(), _display.COLOURS, strict=False):
            note = "best" if fit is best else f"AIC +{fit.aic - best.aic:.1f}"
            label = f"{name.capitalize()} ({note})"
            ax.plot(hours, fit.survival(hours), label=label, color=colour, lw=1 + (fit is best))
        ax.set(xlabel="Hours", ylabel="Reliability R", xlim=(0, hours[-1]), ylim=(0, 1.02))
        ax.legend()
        return ax


@aligns_rows
def rank_families(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> FamilyRanking:
    """Fit the exponential, Weibull, lognormal and gamma, and rank them by AIC.

    The arguments are those of `fit_weibull`.
    """
    fits, unfitted = {}, {}
    for name, fitter in FITTERS.items():
        try:
            fits[name] = fitter(
                hours, failed, entry=entry, counts=counts, failed_by=failed_by, by=by
            )
        except FitError as error:
            if not fits:
                raise
            unfitted[name] = str(error)
    return FamilyRanking._of(fits, unfitted)
