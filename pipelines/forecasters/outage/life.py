"""A lifetime model of the active units, as a forecaster of failures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.forecasters.protocol import Periods, long_rows
from relmodels import Fit, pooled


@dataclass(frozen=True)
class FittedLife:
    """`life` is asked at the running hours of `units`, and `basis` is whose failures it rests on.

    `fit` is published in model_fits, unless the model has rows there already.
    """

    units: pd.DataFrame
    life: pooled.Forecaster
    basis: NDArray[np.str_] | str
    fit: Fit | None = None

    def predict(self, periods: Periods) -> pd.DataFrame:
        running = self.units["running_hours"].to_numpy()
        chances = self.life.failure_probability(periods.ends[:, None], running)
        return long_rows(self.units["unit"], periods, mean=chances)
