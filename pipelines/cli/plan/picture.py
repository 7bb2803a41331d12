"""The picture of a what-if: MW by week above, and the risk below."""

from pathlib import Path

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipelines.cli.plan.showing import risk_measure
from pipelines.core.store.atomic import replacing
from pipelines.planning.basis import Columns
from relmodels._display import COLOURS

_BEFORE, _AFTER, _DEMAND = "#57606a", COLOURS[0], COLOURS[1]
_RISKS = {"lolh_hours": "Hours of lost load", "lole_days": "Days with lost load"}


def draw(before: Columns, after: Columns, is_changed: bool, is_storm: bool, path: Path) -> Path:
    measure = risk_measure(before, after)
    edges = dates.date2num(np.append(after["week"], after["week"][-1] + 7))
    figure = Figure(figsize=(9, 5.6 if measure else 4.2), dpi=100)
    shares = (3, 2) if measure else (1,)
    panels = figure.subplots(len(shares), sharex=True, squeeze=False, height_ratios=shares)[:, 0]
    figure.subplots_adjust(left=0.1, right=0.98, bottom=0.08, top=0.85, hspace=0.08)

    def pair(ax: Axes, name: str, label: str, colour: str) -> None:
        if is_changed and not np.array_equal(before[name], after[name], equal_nan=True):
            faint = _BEFORE if colour == _AFTER else colour
            ax.stairs(
                before[name], edges, baseline=None, label=f"{label} before", color=faint, ls="--"
            )
            label += " after"
        ax.stairs(after[name], edges, baseline=None, color=colour, linewidth=1.8, label=label)

    if measure:
        pair(panels[0], "available_mw", "Available", _AFTER)
        pair(panels[0], "peak_demand_mw", "Peak demand", _DEMAND)
        if is_changed:
            panels[1].stairs(
                np.nan_to_num(before[measure]), edges, fill=True, color="#d0d5da", label="Before"
            )
        panels[1].stairs(
            after[measure], edges, baseline=None, color=_AFTER, linewidth=1.8, label="After"
        )
        if is_changed:
            panels[1].legend(frameon=False)
        panels[1].set(ylabel=_RISKS[measure], ylim=(0, None))
    else:
        pair(panels[0], "expected_mw", "MW out", _AFTER)
    panels[0].set(ylabel="MW", xlim=edges[[0, -1]])
    panels[0].yaxis.set_major_formatter("{x:,.0f}")
    panels[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False)
    months = dates.MonthLocator()
    panels[-1].xaxis.set(
        major_locator=months, major_formatter=dates.ConciseDateFormatter(months, show_offset=False)
    )
    for ax in panels:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25)
    title = "The coming weeks" + ", before and after" * is_changed
    title = (
        "A scenario, not a forecast: each week as if the storm came in it" if is_storm else title
    )
    figure.suptitle(title, x=0.1, ha="left", fontweight="bold")
    with replacing(path) as temporary:
        figure.savefig(temporary, format="png")
    return path
