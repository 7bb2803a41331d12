"""What can be said of times to failure and to repair without a model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.core.arrays.columns import table_of
from pipelines.core.arrays.groups import changes
from pipelines.core.arrays.shards import shards_of
from pipelines.core.stage import Context, Given, Skipped, published, stage
from relmodels import lifetime, series
from schemas.fits import SeriesStatistic, SurvivalPoint

_QUANTILES = {
    "p10_hours": 0.1,
    "p25_hours": 0.25,
    "median_hours": 0.5,
    "p75_hours": 0.75,
    "p90_hours": 0.9,
}
_GAPS = {
    "mean_hours": "no complete duration of known age",
    "sd_hours": "no spread from fewer than two",
    "p90_hours": "the Kaplan-Meier curve ends above the quantiles left empty",
    "trend_p_value": "too few for a trend test",
}


@stage(reads=["series", "durations"], writes=[published(SurvivalPoint), published(SeriesStatistic)])
def describe_series(context: Context) -> Iterator[Given]:
    """Work out counts, moments, Kaplan-Meier curves and trend tests."""
    durations = pd.DataFrame(context.arrays("durations"), copy=False)
    if durations.empty:
        raise Skipped("No unit has a run with known causes, so no lifetime is fitted.")
    names, figures = context.table("series").combine_chunks(), []
    for summary, curves in context.workers.map(_describe, shards_of(durations, "series_id")):
        figures.append(summary)
        yield {"survival_curves": _named_points(curves, names)}
    table = names.to_pandas().join(pd.concat(figures), on="series_id")
    table = table.fillna({"n": 0, "n_censored": 0, "n_unknown_age": 0})
    note = pd.Series("", table.index)
    for column, cause in _GAPS.items():
        note += np.where(table[column].isna(), f"{cause}; ", "")
    yield {"series_statistics": table.assign(note=note.str.removesuffix("; ").replace("", None))}


def _named_points(curves: pd.DataFrame, names: pa.Table) -> pa.Table:
    columns = {name: curves[name].to_numpy() for name in curves}
    is_first = changes(columns["series_id"])
    own, places = names.take(columns["series_id"][is_first].astype(int)), is_first.cumsum() - 1
    for name in ("series", "series_kind", "measure"):
        columns[name] = own[name].combine_chunks().dictionary_encode().take(places)
    return table_of(SurvivalPoint, columns)


def _describe(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    known, placed = rows[rows["age_known"]], rows[rows["position"].notna()]
    everything, moments = (
        series.describe(p["hours"], p["failed"], entry=p["entry_hours"], by=p["series_id"])
        for p in (rows, known)
    )
    curves = lifetime.kaplan_meier(
        known["hours"], known["failed"], entry=known["entry_hours"], by=known["series_id"]
    )
    laplace, handbook = (
        test(placed["position"], end=1, by=placed["series_id"])
        for test in (series.laplace_test, series.mil_hdbk_189_test)
    )
    columns = {
        "n": pd.Series(everything.n, everything.series),
        "n_censored": pd.Series(everything.n_censored, everything.series),
        "n_unknown_age": (~rows["age_known"]).groupby(rows["series_id"]).sum(),
        "hours_per_event": pd.Series(everything.hours_per_event, everything.series),
        "mean_hours": pd.Series(moments.mean, moments.series),
        "sd_hours": pd.Series(moments.sd, moments.series),
        "cv": pd.Series(moments.cv, moments.series),
        **{name: pd.Series(curves.quantile(p), curves.series) for name, p in _QUANTILES.items()},
        "trend_statistic": pd.Series(laplace.statistic, laplace.series),
        "trend_p_value": pd.Series(laplace.p_value, laplace.series),
        "mil_hdbk_p_value": pd.Series(handbook.p_value, handbook.series),
    }
    return pd.DataFrame(columns), curves.to_frame().rename(columns={"series": "series_id"})
