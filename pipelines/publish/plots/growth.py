"""Plots of reliability stepping up by modification, and over a life cycle."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.core.text.wording import words
from pipelines.forecasts.growth import STAGES_AHEAD, newest, results
from pipelines.publish.plots.plot import Axes, Plot
from pipelines.records.life_cycles import curve_of
from relmodels import growth


def growth_plots(db: DuckDBPyConnection, settings: Settings) -> Iterator[Plot]:
    """Plots the series that are least reliable, and the first life cycles by name."""
    selected = db.execute(
        "select series, model from latest_forecast_growth where selected "
        "group by all order by arg_max(reliability, stage), series limit ?",
        [settings.plot_units],
    ).fetchall()
    for series, model in selected:
        stages = db.execute("from test_stages where series = ?", [series]).df()
        yield Plot(
            "growth", series, "stages", "growth by modification", partial(_steps, stages, model)
        )
    scenarios = db.execute(
        "select distinct series from latest_life_cycles order by series limit ?",
        [settings.plot_units],
    ).fetchall()
    for (series,) in scenarios:
        phases = db.execute("from latest_life_cycles where series = ?", [series]).df()
        yield Plot(
            "growth", series, "life-cycle", "reliability over its life", partial(_life, phases)
        )


def _steps(stages: pd.DataFrame, model: str, ax: Axes) -> None:
    in_hours, exposure, outcome = results(stages)
    if in_hours:
        required = newest(stages, "required_hours")
        growth.fit_mtbf(exposure, outcome, required_hours=required).plot(ax, ahead=STAGES_AHEAD)
    elif model == "smoothing":
        growth.fit_smoothing(exposure, outcome).plot(ax, ahead=STAGES_AHEAD)
    else:
        ranking = growth.rank_forms(exposure, outcome, required=newest(stages, "required"))
        ranking.plot(ax, ahead=STAGES_AHEAD)
    if legend := ax.get_legend():
        for text in legend.get_texts():
            text.set_text(words(text.get_text()))
    offset = stages["stage"].min() - 1
    ax.xaxis.set_major_formatter(lambda stage, _: f"{stage + offset:g}")


def _life(phases: pd.DataFrame, ax: Axes) -> None:
    curve_of(phases).plot(ax).set_xlabel("Years")
