"""Which form describes a series best."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import whole
from relmodels._batch import vector
from relmodels._errors import FitError
from relmodels._labels import aligns_rows
from relmodels._ranking import RankedFits
from relmodels.growth import _fitting
from relmodels.growth._fits import GrowthFit


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Ranking(RankedFits[GrowthFit]):
    """Each form's fit and AIC, by name. `best` names the lowest AIC.

    For one series, the forms come best first, and `unfitted` says why any is missing.
    """

    def plot(self, ax: _display.Axes | None = None, *, ahead: int = 5) -> _display.Axes:
        """Draws the best form with its interval, and the others beside it."""
        self._require_one()
        (_, best), *others = self.fits.items()
        ax = best.plot(ax, ahead=ahead)
        ax.patches[-1].set_label(f"{self.best} (best)")
        stage = np.arange(1, best.n + whole("ahead", ahead, least=0) + 1)
        for (name, fit), colour in zip(others, (*_display.COLOURS[1:], "grey"), strict=False):
            label = f"{name}, AIC +{fit.aic - best.aic:.1f}"
            ax.plot(stage, fit.reliability(stage), color=colour, lw=1, label=label)
        ax.legend(fontsize="small", loc="lower right")
        return ax


@aligns_rows
def rank_forms(
    trials: ArrayLike,
    successes: ArrayLike,
    *,
    required: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> Ranking:
    """Fit every form by maximum likelihood, and rank them by AIC.

    The two-parameter form takes part if `required` is given. The indicative law does not, as
    it is the exponential curve again, nor does smoothing, which has no likelihood.
    """
    fitters: dict[str, Callable[..., GrowthFit]] = {
        "exponential": _fitting.fit_exponential,
        "logistic": _fitting.fit_logistic,
        "three_parameter": _fitting.fit_three_parameter,
        "general_root": partial(_fitting.fit_general, decay=0.5, method="mle"),
        "general_square": partial(_fitting.fit_general, decay=2, method="mle"),
        "general_cube": partial(_fitting.fit_general, decay=3, method="mle"),
    }
    if required is not None:
        goal = vector("required", required, len(vector("successes", successes)))
        fitters["two_parameter"] = partial(_fitting.fit_two_parameter, required=goal)
    # The hyperbola fits whatever any form does, so its status is the ranking's.
    plainest = _fitting.fit_hyperbolic(trials, successes, by=by)
    fits: dict[str, GrowthFit] = {"hyperbolic": plainest}
    unfitted = {}
    for name, fitter in fitters.items():
        try:
            fits[name] = fitter(trials, successes, by=by)
        except FitError as error:
            unfitted[name] = str(error)
    return Ranking._of(fits, unfitted)
