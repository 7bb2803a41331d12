"""Plots of yearly EAF: the power law with its bands, and the selected forecast."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.publish.plots.plot import Axes, Plot, legend_below
from relmodels import availability

_MOST_FLEETS = 6
_HISTORY = "from eaf_history where series = ? and series_kind = ? order by year"


def eaf_plots(db: DuckDBPyConnection, settings: Settings) -> Iterator[Plot]:
    """Plots the fleets with the longest history, and each fleet's lowest units in turn."""
    fleets = db.execute(
        """select series from eaf_history
        semi join latest_forecast_series_eaf using (series, series_kind)
        where series_kind = 'fleet' group by series order by count(*) desc, series limit ?""",
        [_MOST_FLEETS],
    ).fetchall()
    for (fleet,) in fleets:
        ahead = db.execute(
            "from latest_forecast_series_eaf where series = ? and series_kind = 'fleet' "
            "and selected order by year",
            [fleet],
        ).df()
        draw = partial(_forecast, db.execute(_HISTORY, [fleet, "fleet"]).df(), ahead)
        yield Plot("fleets", fleet, "eaf", "yearly EAF and its forecast", draw)
    units = db.execute(
        """select unit from latest_forecast_eaf join units using (unit)
        where selected group by unit, fleet having bool_or(model <> 'outlook')
        order by row_number() over (partition by fleet order by avg(eaf_pct), unit),
            avg(eaf_pct), unit
        limit ?""",
        [settings.plot_units],
    ).fetchall()
    for (unit,) in units:
        yield from unit_eaf_plots(db, unit)


def unit_eaf_plots(db: DuckDBPyConnection, unit: str) -> Iterator[Plot]:
    years = db.execute(_HISTORY, [unit, "unit"]).df()
    ahead = db.execute("from latest_forecast_eaf where unit = ? order by year", [unit]).df()
    if (ahead["model"] != "outlook").any():
        for kind, title, draw in (
            ("eaf", "yearly EAF and its forecast", partial(_forecast, years, ahead)),
            ("power-law", "availability growth", partial(_power_law, years)),
        ):
            yield Plot("availability", unit, kind, title, draw)


def _power_law(years: pd.DataFrame, ax: Axes) -> None:
    outages = years["outage_count"].fillna(0).iloc[-1]
    availability.fit_power_law(years["age"], years["eaf_pct"]).plot(ax, outages=outages or None)


def _forecast(years: pd.DataFrame, ahead: pd.DataFrame, ax: Axes) -> None:
    eaf = years.set_index("year")["eaf_pct"]
    ax.plot(
        eaf.reindex(range(eaf.index[0], eaf.index[-1] + 1)),
        "o-",
        color="black",
        ms=4,
        label="Observed",
    )
    chosen = ahead[ahead["selected"]]
    spread = chosen["eaf_pct"] - chosen["lower"], chosen["upper"] - chosen["eaf_pct"]
    label = "Forecast, 90% interval"
    ax.errorbar(chosen["year"], chosen["eaf_pct"], spread, fmt="s-", capsize=3, label=label)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="Year", ylabel="EAF (%)")
    legend_below(ax)
