"""Each unit as a repairable system."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.shards import shards_of
from pipelines.core.stage import Context, Skipped, private, published, side, stage
from pipelines.fits.fit_rows import fit_rows, lowest_aic, parameter_rows
from relmodels import lifetime, series
from schemas.fits import OF_SOME_FITS, ModelFit, ModelParameter
from schemas.repairs import CumulativeFailures

MEASURE = "failure_process"
_MODELS = ("constant_rate", "crow_amsaa", "duane", "kijima_1", "kijima_2")
_CURVE_POINTS = 200
_NO_EVENTS = "No unit has a run with known causes, so no model of repair is fitted."


@stage(
    reads=["runs", "units"],
    settings=["min_failures"],
    writes=[
        private(
            ModelFit,
            "repair_fits",
            may_omit=OF_SOME_FITS,
            ordered=False,
            description="Crow-AMSAA, Duane and Kijima models of each unit.",
        ),
        side(ModelParameter, "repair_parameters"),
        published(CumulativeFailures),
    ],
)
def fit_repairable_units(context: Context) -> dict[str, pd.DataFrame]:
    """Fit each unit's failures against its cumulative service, and average them by fleet."""
    context.script("repairs.sql", models=list(_MODELS))
    units = context.frame(
        "select series_id, series, 'unit' as series_kind, ? as measure from processes", MEASURE
    )
    if units.empty:
        raise Skipped(_NO_EVENTS)
    fitted = list(
        context.workers.map(_fit, shards_of(context.frame("from histories"), "series_id"))
    )
    unfitted = context.frame("from unfitted").assign(aic=np.nan)
    fits = pd.concat([*(rows for rows, _ in fitted), unfitted], ignore_index=True)
    parameters = [rows for _, rows in fitted]
    return {
        "repair_fits": fits.assign(selected=lowest_aic(fits)).merge(units),
        "repair_parameters": pd.concat(parameters).merge(units) if fitted else pd.DataFrame(),
        "mean_cumulative_failures": _fleet_curves(context),
    }


def _fit(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    hours, end, by = (rows[name].to_numpy() for name in ("hours", "end_hours", "series_id"))
    # At a constant rate only the count and the hours matter, so equal runs stand for the real ones.
    constant = lifetime.fit_exponential(end / np.bincount(by)[by], by=by)
    crow, duane = series.fit_crow_amsaa(hours, end=end, by=by), series.fit_duane(hours, by=by)
    kijima = (series.fit_kijima(hours, kind=kind, end=end, by=by) for kind in (1, 2))
    pairs = list(zip((constant, crow, duane, *kijima), _MODELS, strict=True))
    customary = [
        pd.DataFrame(
            {"series_id": fit.series, "model": fit.model, "parameter": name, "estimate": value}
        )[fit.ok]
        for fit, name, value in (
            (crow, "lambda", crow.lambda_),
            (duane, "growth_rate", duane.growth_rate),
        )
    ]
    fits = pd.concat(fit_rows(*pair) for pair in pairs)
    return fits.assign(n_failures=fits["n"]), pd.concat(
        [*(parameter_rows(*pair) for pair in pairs), *customary]
    )


def _fleet_curves(context: Context) -> pd.DataFrame:
    events = context.frame("from fleet_events")
    curves = series.mean_cumulative_function(
        events["hours"], events["failed"], unit=events["series_id"], by=events["fleet_id"]
    )
    fleets = context.frame("select distinct fleet from processes order by fleet")["fleet"]
    points = curves.to_frame().assign(fleet=fleets.to_numpy()[curves.index])
    stride = np.ceil(curves.n_points[curves.index] / _CURVE_POINTS)
    return points[points.groupby("series").cumcount(ascending=False) % stride == 0]
