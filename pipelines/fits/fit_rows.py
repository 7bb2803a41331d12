"""A batch of fits as rows of model_fits and model_parameters, keyed by `series_id`."""

import numpy as np
import pandas as pd

from relmodels import Fit


def fit_rows(fit: Fit, model: str | None = None) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "series_id": fit.series,
            "model": model or fit.model,
            "status": fit.status,
            "reason": np.where(fit.reason == "", None, fit.reason),
            "n": fit.n,
            "n_failures": getattr(fit, "n_failures", np.nan),
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
        }
    )


def parameter_rows(fit: Fit, model: str | None = None) -> pd.DataFrame:
    """Gives the rows of model_parameters for the series that have a fit."""
    frames = [
        pd.DataFrame(
            {
                "series_id": fit.series,
                "model": model or fit.model,
                "parameter": name,
                "estimate": estimate,
            }
            | fit.interval(name)._asdict()
        )[fit.ok]
        for name, estimate in fit.parameters.items()
    ]
    return pd.concat(frames)


def lowest_aic(fits: pd.DataFrame) -> pd.Series:
    """Marks one fitted model of each series. The first listed wins a tie."""
    aic = fits["aic"].where(fits["status"] == "ok")
    return aic.groupby(fits["series_id"]).rank(method="first") == 1
