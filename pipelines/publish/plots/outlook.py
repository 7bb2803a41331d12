"""Plots of the outlook: a unit's twelve months, and the system's MW unavailable by week."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.publish.plots.plot import Axes, Plot, date_axis, legend_below

_LOSSES = {
    "Forced outages": ("forced_hours", "C1", 1),
    "Forced deratings": ("forced_derated_hours", "C1", 0.5),
    "Booked work": ("booked_hours", "C0", 1),
    "Work under way or not yet booked": ("unbooked_hours", "C0", 0.4),
    "Unknown cause": ("unclassified_hours", "grey", 0.7),
}


def system_plots(db: DuckDBPyConnection, _: Settings) -> Iterator[Plot]:
    weeks = db.execute("from latest_forecast_unavailable where scope = 'all' order by week").df()
    if len(weeks):
        title = "MW unavailable in the coming weeks"
        yield Plot("capacity", "All units", "weeks", title, partial(_weeks, weeks))


def unit_outlook_plots(db: DuckDBPyConnection, unit: str) -> Iterator[Plot]:
    months = db.execute(
        "select *, greatest(scheduled_hours - booked_hours, 0) as unbooked_hours "
        "from latest_forecast_availability where unit = ? order by month",
        [unit],
    ).df()
    if len(months):
        title = "hours that it is expected to lose in the coming months"
        yield Plot("units", unit, "outlook", title, partial(_months, months))


def _months(months: pd.DataFrame, ax: Axes) -> None:
    places, below = np.arange(len(months)), np.zeros(len(months))
    for label, (column, colour, shade) in _LOSSES.items():
        if (hours := months[column].fillna(0).to_numpy(float)).any():
            ax.bar(places, hours, bottom=below, color=colour, alpha=shade, label=label)
            below = below + hours
    least, most = (
        months["period_hours"] * (1 - months[bound] / 100) for bound in ("eaf_upper", "eaf_lower")
    )
    ax.vlines(places, least, most, color="black", linewidth=1, label="90% interval of the total")
    names = [
        f"{month:%b}\n{month:%Y}" if month.month == 1 or not place else f"{month:%b}"
        for place, month in enumerate(months["month"])
    ]
    ax.set_xticks(places, names)
    ax.set(ylabel="Equivalent hours lost", ylim=(0, max(1.05 * most.max(), 1)))
    ax.grid(axis="x", visible=False)
    legend_below(ax, columns=3)


def _weeks(weeks: pd.DataFrame, ax: Axes) -> None:
    edges = pd.date_range(weeks["week"].iloc[0], periods=len(weeks) + 1, freq="7D")
    ax.stairs(weeks["booked_mw"], edges, fill=True, color="C0", alpha=0.3, label="Booked")
    ax.stairs(weeks["expected_mw"], edges, baseline=None, color="C0", lw=2, label="Expected")
    for column, style, label in (("p90_mw", "-", "10"), ("p99_mw", ":", "100")):
        label = f"Exceeded 1 hour in {label}"
        ax.stairs(weeks[column], edges, baseline=None, color="C1", linestyle=style, label=label)
    date_axis(ax)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, None), xlabel="Week")
    ax.set_ylabel(f"MW unavailable, of {weeks['capacity_mw'].iloc[0]:,.0f}")
    legend_below(ax)
