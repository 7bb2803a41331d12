"""When in a window between overhauls the failures fall: life tables and mixed Weibulls."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.shards import shards_of
from pipelines.core.stage import Context, Skipped, private, published, side, stage
from pipelines.fits.fit_rows import fit_rows, lowest_aic, parameter_rows
from relmodels import Fit, lifetime
from schemas.fits import OF_SOME_FITS, ModelFit, ModelParameter
from schemas.windows import FailureCount, LifeTableRow, Window

MEASURE = "time_in_window"
_MODELS = ("weibull", "mixed_weibull", "mixed_weibull_graphical")
_RENAMED = {"series": "series_id", "density": "density_per_hour", "hazard": "hazard_per_hour"}


@stage(
    reads=["failure_count_records", "runs", "outages"],
    settings=["window_interval_hours"],
    writes=[
        published(Window),
        published(FailureCount),
        published(LifeTableRow),
        private(
            ModelFit,
            "window_fits",
            may_omit=OF_SOME_FITS,
            ordered=False,
            description="Lifetime distributions of each window of counts.",
        ),
        side(ModelParameter, "window_parameters"),
    ],
)
def fit_windows(context: Context) -> dict[str, pd.DataFrame]:
    """Tabulate each window between overhauls, fit it, and compare it with the one before."""
    context.script("windows.sql", interval_hours=float(context.settings.window_interval_hours))
    windows = context.frame("from all_windows order by series_id")
    if windows.empty:
        raise Skipped
    intervals = context.frame("from intervals")
    tables = life_tables(intervals, intervals["series_id"])
    named = windows.loc[windows["series_kind"] == "named", "split_hours"]
    grouped = (_fit_counts(tables, named[given]) for given in (named.notna(), named.isna()))
    rows = pd.concat([*grouped, _fit_closed(context)], ignore_index=True)
    is_parameter = rows["parameter"].notna()
    fitted = pd.concat([_constant_rate(tables, windows), rows[~is_parameter]], ignore_index=True)
    fits = pd.concat([fitted, _unfitted(windows, rows)], ignore_index=True)
    # The graphical fit has a likelihood, but did not maximise it.
    selected = lowest_aic(fits.assign(aic=fits["aic"].mask(fits["model"] == _MODELS[2])))
    names = windows[["series_id", "series", "series_kind"]]
    points = tables.to_frame().rename(columns=_RENAMED).replace({"failure_ratio": {np.inf: np.nan}})
    last = ~points["series_id"].duplicated(keep="last")
    points["suspensions"] += tables.survivors[tables.index] * last
    return {
        "windows": windows.join(_against_previous(tables, windows)),
        "life_tables": points.merge(names),
        "window_fits": fits.assign(selected=selected, measure=MEASURE).merge(names),
        "window_parameters": rows[is_parameter].assign(measure=MEASURE).merge(names),
    }


def life_tables(intervals: pd.DataFrame, by: pd.Series | None = None) -> lifetime.LifeTable:
    columns = (intervals[name].astype(float) for name in ("from_hours", "to_hours", "failures"))
    return lifetime.life_table(*columns, suspensions=intervals["suspensions"].astype(float), by=by)


def _rows(*fits: Fit) -> pd.DataFrame:
    """Gives the fits of `_MODELS`, and below them their parameters."""
    pairs = zip(fits, _MODELS, strict=True)
    return pd.concat([rows(*pair) for pair in pairs for rows in (fit_rows, parameter_rows)])


def _fit_counts(tables: lifetime.LifeTable, splits: pd.Series) -> pd.DataFrame:
    """Fits windows that all give their split, or of which none does."""
    own, split = tables.take(splits.index), splits.to_numpy() if splits.notna().any() else None
    return _rows(
        own.fit_weibull(), own.fit_mixed_weibull(), own.fit_mixed_weibull_graphical(split=split)
    )


def _fit_times(times: pd.DataFrame) -> pd.DataFrame:
    fitters = (
        lifetime.fit_weibull,
        lifetime.fit_mixed_weibull,
        lifetime.fit_mixed_weibull_graphical,
    )
    return _rows(*(fitter(times["hours"], by=times["series_id"]) for fitter in fitters))


def _fit_closed(context: Context) -> pd.DataFrame:
    """Gives the units' closed windows, from their exact failure times. Only new ones are fitted."""
    digests, times = context.frame("from digests"), context.frame("from closed_times")
    cache = context.cache(__name__)
    known = cache.recall("windows", "exact")
    if known is None:
        known = pd.DataFrame({"digest": digests["digest"][:0]})
    new = digests[~digests["digest"].isin(known["digest"])].drop_duplicates("digest")
    shards = shards_of(times[times["series_id"].isin(new["series_id"])], "series_id")
    fresh = [
        rows.merge(new).drop(columns="series_id")
        for rows in context.workers.map(_fit_times, shards)
    ]
    known = pd.concat([known[known["digest"].isin(digests["digest"])], *fresh], ignore_index=True)
    cache.remember("windows", "exact", known)
    return digests.merge(known).drop(columns="digest")


def _constant_rate(tables: lifetime.LifeTable, windows: pd.DataFrame) -> pd.DataFrame:
    """Failures spread evenly over the window. It has no parameter, so its AIC is -2 ln L."""
    test, size = lifetime.constant_rate_test(tables), len(windows)
    # Counts are scored by their interval's share of the hours, and exact times by a density.
    width = np.where(
        windows["series_kind"].to_numpy()[tables.index] == "named",
        tables.to_hours - tables.from_hours,
        1,
    )
    terms = tables.failures * np.log(width / windows["hours"].to_numpy()[tables.index])
    comparable = tables.ok & (tables.n == tables.n_failures)
    log_likelihood = np.where(comparable, np.bincount(tables.index, terms, size), np.nan)
    return pd.DataFrame(
        {
            "series_id": tables.series,
            "model": "constant_rate",
            "status": tables.status,
            "reason": pd.Series("The window has no failure.", range(size)).mask(tables.ok),
            "n": tables.n,
            "n_failures": tables.n_failures,
            "log_likelihood": log_likelihood,
            "aic": -2 * log_likelihood,
            "test": pd.Series("chi_square", range(size)).where(test.ok),
            "statistic": test.statistic,
            "p_value": test.p_value,
        }
    )


def _unfitted(windows: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    left = windows[~windows["series_id"].isin(rows["series_id"])]
    reason = np.where(left["closed"], "The window has no failure.", "The window is still open.")
    return (
        left[["series_id"]]
        .assign(status="too_few", reason=reason, n=left["failures"], n_failures=left["failures"])
        .merge(pd.DataFrame({"model": _MODELS}), how="cross")
    )


def _against_previous(tables: lifetime.LifeTable, windows: pd.DataFrame) -> pd.DataFrame:
    later = np.flatnonzero(windows["position"] > 1)
    comparison = lifetime.compare_windows(tables.take(later - 1), tables.take(later)).to_frame()
    columns = ["rate_ratio", "lower", "upper", "rate_p_value", "timing_p_value"]
    comparison["timing_p_value"] = comparison["timing_p_value"].where(
        comparison["shared_intervals"] > 1
    )
    return comparison[columns].set_axis(later)
