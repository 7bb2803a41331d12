"""Plots of MW on forced outage: the percentiles against what followed, and the coming year."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.publish.plots.plot import Axes, Plot, date_axis, legend_below

_MOST_FLEETS = 4
_MONTH = pd.DateOffset(months=1)
_MIDDLE = pd.Timedelta(days=15)


def capacity_plots(db: DuckDBPyConnection, _: Settings) -> Iterator[Plot]:
    """Plots the fleets with the most MW out."""
    fleets = db.execute(
        "select fleet from latest_forecast_capacity group by fleet "
        "order by sum(expected_mw_out) desc, fleet limit ?",
        [_MOST_FLEETS],
    ).fetchall()
    for (fleet,) in fleets:
        # An empty whole number would not pickle alike every time, and the plot be drawn anew.
        months = db.execute(
            """select origin + 1 as month, * from backtest_capacity
            where fleet = $fleet and model = 'champion'
            union all by name select * replace (units::double as units)
            from latest_forecast_capacity where fleet = $fleet
            order by month""",
            {"fleet": fleet},
        ).df()
        title = "MW on forced outage, at its usual rates"
        yield Plot("capacity", fleet, "mw-out", title, partial(_mw_out, months))


def _mw_out(months: pd.DataFrame, ax: Axes) -> None:
    """Each past month is drawn with the forecast that was made as it began."""
    past = months.dropna(subset="observed_mw_out")
    edges = pd.date_range(months["month"].iloc[0], months["month"].iloc[-1] + _MONTH, freq="MS")
    months = months.set_index("month").reindex(edges[:-1])
    # One unit is wholly out or not at all, so its percentiles and its worst hour say nothing.
    is_several = months["units"].max() > 1
    for figure, odds, style in (("p99", 100, ":"), ("p90", 10, "-")) if is_several else ():
        label = f"Exceeded 1 hour in {odds}"
        if len(past):
            label += f" (so far {past[f'share_above_{figure}'].mean():.1%})"
        levels = months[f"{figure}_mw_out"]
        ax.stairs(levels, edges, baseline=None, color="C1", linestyle=style, label=label)
    ax.stairs(months["expected_mw_out"], edges, baseline=None, color="C0", lw=2, label="Expected")
    if len(past):
        middle = past["month"] + _MIDDLE
        ax.plot(middle, past["observed_mw_out"], "o", color="black", ms=4, label="Observed mean")
        if is_several:
            ax.plot(middle, past["peak_mw_out"], "v", color="grey", ms=4, label="Worst hour")
        ax.axvline(months["as_of"].max(), color="grey", linestyle="--")
    date_axis(ax)
    ax.set(xlabel="Month", ylabel="MW", xlim=(edges[0], edges[-1]))
    ax.set_ylim(bottom=0)
    legend_below(ax, columns=3)
