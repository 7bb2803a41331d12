"""Plots of the record: each model's skill, and how well past chances were calibrated."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.backtests.metrics import FAIR_BASELINES, OF_TARGET
from pipelines.core.settings import Settings
from pipelines.publish.labels import TARGETS, horizon_label, metric_label, model_label
from pipelines.publish.plots.plot import Axes, Plot, legend_below, percent_axes

_COMPARED = ("forced_loss", "outage", "eaf")
# Calibration is drawn at the horizon nearest to these hours.
_CALIBRATED = {"outage": (720, "Share that failed"), "return": (168, "Share that were back")}
# A model that is far worse than the baseline must not squeeze the others together.
_LOWEST_SKILL = -1
_CHAMPION = "published forecast, 90% interval"


def backtest_plots(db: DuckDBPyConnection, _: Settings) -> Iterator[Plot]:
    for target in _COMPARED:
        scores = db.execute(
            "from backtest_scores where target = ? and metric = ? and best_skill is not null "
            "order by horizon_hours, model",
            [target, OF_TARGET[target][0]],
        ).df()
        if len(scores):
            title = "skill against the best simple rule"
            yield Plot("backtests", TARGETS[target], "skill", title, partial(_skill, scores))
    for target, (wanted, outcome) in _CALIBRATED.items():
        bins = db.execute(
            """from backtest_calibration where target = ?
            qualify dense_rank() over (order by abs(horizon_hours - ?), horizon_hours) = 1
            order by model, bin""",
            [target, wanted],
        ).df()
        if len(bins):
            hours = int(bins["horizon_hours"].iloc[0])
            title = f"calibration at {horizon_label(target, hours)}"
            draw = partial(_calibration, bins, FAIR_BASELINES[target], outcome)
            yield Plot("backtests", TARGETS[target], f"calibration-{hours}", title, draw)


def _skill(scores: pd.DataFrame, ax: Axes) -> None:
    target, metric = scores[["target", "metric"]].iloc[0]
    horizons = scores["horizon_hours"].unique()
    rivals = scores[(scores["model"] != "champion") & (scores["model"] != scores["best_baseline"])]
    step = 0.5 / max(rivals["model"].nunique(), 1)
    own = scores[scores["model"] == "champion"]
    places = horizons.searchsorted(own["horizon_hours"]) - 0.25
    ax.axhline(0, color="grey", linewidth=1)
    interval = own[["best_skill_lower", "best_skill_upper"]].clip(lower=_LOWEST_SKILL)
    ax.vlines(places, *interval.to_numpy(float).T, color="black")
    ax.plot(
        places, own["best_skill"].clip(lower=_LOWEST_SKILL), "s", color="black", label=_CHAMPION
    )
    for number, (model, rows) in enumerate(rivals.groupby("model"), start=1):
        places = horizons.searchsorted(rows["horizon_hours"]) - 0.25 + number * step
        skill = rows["best_skill"].clip(lower=_LOWEST_SKILL)
        ax.plot(places, skill, "o", label=model_label(str(model)))
    ax.set_xticks(range(len(horizons)), [horizon_label(target, int(each)) for each in horizons])
    ax.set(xlim=(-0.5, len(horizons) - 0.5), xlabel="How far ahead")
    ax.set_ylabel(f"Share of {metric_label(metric)} avoided")
    ax.yaxis.set_major_formatter(
        lambda skill, _: f"{'≤' * bool(skill <= _LOWEST_SKILL)}{round(100 * skill, 2) + 0:g}%"
    )
    ax.grid(axis="x", visible=False)
    ax.figure.subplots_adjust(left=0.135)
    legend_below(ax, columns=2)


def _calibration(bins: pd.DataFrame, baseline: str, outcome: str, ax: Axes) -> None:
    own, rival = (bins[bins["model"] == model] for model in ("champion", baseline))
    ax.vlines(own["predicted"], own["lower"], own["upper"], color="black")
    ax.plot(own["predicted"], own["observed"], "s", color="black", label=_CHAMPION)
    ax.plot(rival["predicted"], rival["observed"], "o:", label=model_label(baseline))
    top = min(max(ax.get_xlim()[1], ax.get_ylim()[1]), 1.02)
    ax.plot([0, 1], [0, 1], "--", color="grey", label="perfect calibration")
    ax.set(xlim=(0, top), ylim=(0, top), xlabel="Forecast chance", ylabel=outcome)
    percent_axes(ax)
    legend_below(ax, columns=2)
