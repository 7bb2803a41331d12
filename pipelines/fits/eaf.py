"""Yearly EAF: the power law and its rivals.

One walk through the years fits them at every year end, so it gives their past forecasts too.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Skipped, private, side, stage
from pipelines.core.workers import threaded
from pipelines.fits.fit_rows import fit_rows, parameter_rows
from pipelines.forecasters.choices import explain
from relmodels import availability
from schemas.backtests import BacktestPrediction
from schemas.fits import OF_SOME_FITS, ModelFit, ModelParameter
from schemas.forecasts import ModelChoice
from schemas.performance import SeriesEafForecast, UnitEafForecast

_YEARS_AHEAD = 3
_HOURS_A_YEAR = 8760
_DESCRIPTIONS = {
    "power_law": "Extends each unit's curve of availability against age.",
    "last_value": "Repeats each unit's latest year.",
    "smoothing": "Averages each unit's past years, and counts the latest most.",
    "shrinkage": "Averages each unit's recent years, and draws that toward its fleet's.",
    "cycle": "Follows each unit's cycle of refuellings or overhauls.",
    "blend": "Weighs each unit's recent years, its overhaul cycle and its fleet.",
}


@stage(
    reads=["eaf_history", "units", "years_as_known_then"],
    settings=["backtest_origins"],
    writes=[
        private(
            ModelFit,
            "eaf_fits",
            may_omit=OF_SOME_FITS,
            ordered=False,
            description="The power law of availability growth, and its rivals.",
        ),
        side(ModelParameter, "eaf_parameters"),
        private(
            UnitEafForecast,
            "eaf_of_units",
            ordered=False,
            description="Each model's EAF of each unit's coming years.",
        ),
        side(SeriesEafForecast, "eaf_of_series"),
        private(
            BacktestPrediction,
            "eaf_predictions",
            ordered=False,
            description="What past year ends would have forecast of EAF.",
        ),
        side(ModelChoice, "eaf_choices"),
    ],
)
def fit_eaf(context: Context) -> dict[str, pd.DataFrame]:
    """Fit the power law and its rivals at every year end, and select each fleet's champion."""
    history = context.frame(
        "select dense_rank() over (partition by series_kind order by series) - 1 as series_id, "
        "dense_rank() over (order by pool) as pool_id, eaf_history.*, "
        "coalesce(year(first_heard), 0) as known_from, "
        # A retirement to come is a plan, known if the register's month is not after as_of.
        "if(split_part(units.source_file, '/', 2) <= strftime(getvariable('as_of'), '%Y-%m'), "
        "year(retired), null)::double as retires_in "
        "from eaf_history left join units on (series, series_kind) = (unit, 'unit') "
        "order by series_kind, series, year"
    )
    if history.empty:
        raise Skipped("No year is on record as a whole, so the EAF of later years is not forecast.")
    tables: dict[str, list[pd.DataFrame]] = {output.name: [] for output in fit_eaf.writes}
    # Units, components and fleets vary on different scales, so each kind learns from its own.
    origins, kinds = context.settings.backtest_origins, history.groupby("series_kind")
    for of_kind in threaded(lambda own: list(_model(own[1], own[0] == "unit", origins)), kinds):
        for name, rows in of_kind:
            tables[name].append(rows)
    if tables["eaf_predictions"]:
        units = history[history["series_kind"] == "unit"]
        tables["eaf_predictions"] = [
            _as_known_then(context, units, pd.concat(tables["eaf_predictions"], ignore_index=True))
        ]
    return {name: pd.concat(parts) if parts else pd.DataFrame() for name, parts in tables.items()}


def _forecast(years: pd.DataFrame, origins: int) -> availability.EafForecast:
    return availability.forecast_eaf(
        years["year"],
        years["eaf_pct"].to_numpy(),
        by=years["series_id"].to_numpy(),
        fleet=years["pool_id"],
        age=years["age"].to_numpy(),
        known_from=years["known_from"],
        ahead=_YEARS_AHEAD,
        origins=origins,
    )


def _as_known_then(context: Context, years: pd.DataFrame, past: pd.DataFrame) -> pd.DataFrame:
    """Makes the past forecasts again for each year end that knew some units' years otherwise."""
    names = years.drop_duplicates("series")[["series", "series_id", "pool_id", "known_from"]]
    versions = context.frame("select * rename (unit as series) from years_as_known_then")
    for last, own in versions.groupby("origin_year"):
        cases = past[past["origin"].dt.year == last]
        if cases.empty:
            continue
        then = own.dropna(subset="year").astype({"year": int}).merge(names)
        known = pd.concat([years[~years["series"].isin(own["series"])], then])
        known = known[known[["year", "known_from"]].max(axis=1) <= last]
        forecast = _forecast(known.sort_values(["series_id", "year"]), 0)
        ids = names.set_index("series")["series_id"][cases["unit"]]
        cases = cases.assign(place=pd.Index(forecast.series).get_indexer(ids)).query("place >= 0")
        for (model, hours), rows in cases.groupby(["model", "horizon_hours"]):
            ahead = hours // _HOURS_A_YEAR
            figures = (
                forecast.eaf(ahead, model=model),
                *forecast.prediction_interval(ahead, model=model),
            )
            made = np.array(figures).T[rows["place"]]
            finite = np.isfinite(made[:, 0])
            past.loc[rows.index[finite], ["predicted", "lower", "upper"]] = made[finite]
    return past


def _model(years: pd.DataFrame, of_units: bool, origins: int) -> Iterator[tuple[str, pd.DataFrame]]:
    by, age, eaf = (years[column].to_numpy() for column in ("series_id", "age", "eaf_pct"))
    law = availability.fit_power_law(age, eaf, by=by)
    forecast = _forecast(years, origins if of_units else 0)
    last = years.drop_duplicates("series_id", keep="last").reset_index(drop=True)
    names = last[["series_id", "series", "series_kind"]].assign(measure="eaf")
    yield "eaf_fits", _fits(law, forecast).merge(names)
    yield "eaf_parameters", parameter_rows(law).merge(names)
    for rows in _coming_years(law, forecast, last):
        if of_units:
            yield "eaf_of_units", rows.rename(columns={"series": "unit"})
        else:
            yield "eaf_of_series", rows[rows["selected"] | (rows["model"] == law.model)]
    for rows in _past_forecasts(forecast, last["series"]):
        yield "eaf_predictions", rows
    if of_units:
        yield "eaf_choices", pd.DataFrame(_choices(forecast, last))


def _choices(forecast: availability.EafForecast, last: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Explains the champions of the units with the latest values, by their next-year skill."""
    past = forecast.backtest
    cases = past.to_frame()[past.ahead == 1]
    errors = cases[list(forecast.models)].sub(cases["observed"], axis=0).abs()
    by_fleet = errors.assign(n=1).groupby(last["pool"].to_numpy()[cases["series"]]).sum()
    units = last.assign(model=forecast.champion)[forecast.ok & last["current"].to_numpy()]
    newest = units.sort_values("year", kind="stable").drop_duplicates("pool", keep="last")
    for fleet, model in zip(newest["pool"], newest["model"], strict=True):
        total = by_fleet.reindex([fleet], fill_value=0).iloc[0]
        yield {"target": "eaf", "fleet": fleet, "model": model} | explain(
            _DESCRIPTIONS[model],
            is_default=model == forecast.default,
            error="mean error",
            baseline="a growth curve (the power law)",
            skill=1 - total[model] / total["power_law"] if total["power_law"] else np.nan,
            n=int(total["n"]),
        )


def _fits(law: availability.PowerLawFit, forecast: availability.EafForecast) -> pd.DataFrame:
    tested = fit_rows(law).assign(
        test=pd.Series("regression_f", range(len(law.ok))).where(law.ok),
        statistic=law.f_statistic,
        p_value=law.p_value,
    )
    moved = law.ok & (law.n_at_limit > 0)
    tested.loc[moved, "reason"] = (
        "years at exactly 0 or 100 were moved inward, by half a point at most"
    )
    outcome = {
        "series_id": forecast.series,
        "status": forecast.status,
        "reason": np.where(forecast.ok, None, forecast.reason),
        "n": forecast.n,
    }
    rivals = [pd.DataFrame(outcome | {"model": m}) for m in forecast.models if m != law.model]
    fits = pd.concat([tested, *rivals], ignore_index=True)
    return fits.assign(selected=fits["model"] == forecast.champion[fits["series_id"]])


def _coming_years(
    law: availability.PowerLawFit, forecast: availability.EafForecast, last: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    outages = last["outage_count"].to_numpy(float, na_value=0)
    for ahead in range(1, _YEARS_AHEAD + 1):
        wanted = forecast.ok & last["current"] & ~(last["retires_in"] <= last["year"] + ahead)
        age = np.where(law.ok, last["age"], 1) + ahead
        bounds = np.where(
            outages > 0, law.outage_bounds(age, outages=np.maximum(outages, 1)), np.nan
        )
        basis = np.where(forecast.calibrated(ahead), "past_errors", "own_scatter")
        for model in forecast.models:
            is_law = model == law.model
            yield last[["series", "series_kind"]].assign(
                year=last["year"] + ahead,
                model=model,
                selected=forecast.champion == model,
                eaf_pct=forecast.eaf(ahead, model=model),
                **forecast.prediction_interval(ahead, model=model)._asdict(),
                interval_basis="regression" if is_law else basis,
                outage_lower=bounds[0] if is_law else np.nan,
                outage_upper=bounds[1] if is_law else np.nan,
            )[wanted]


def _past_forecasts(forecast: availability.EafForecast, units: pd.Series) -> Iterator[pd.DataFrame]:
    past = forecast.backtest
    cases = pd.DataFrame(
        {
            "target": "eaf",
            "origin": pd.to_datetime({"year": past.origin, "month": 12, "day": 31}),
            "unit": units.array.take(past.series),
            "horizon_hours": _HOURS_A_YEAR * past.ahead,
            "observed": past.observed,
            "weight": 1.0,
        }
    )
    for model in ("champion", *forecast.models) if len(cases) else ():
        yield cases.assign(
            model=model, predicted=past.eaf(model), **past.prediction_interval(model)._asdict()
        )
