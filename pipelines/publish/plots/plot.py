"""A plot, and what painters share.

matplotlib takes most of a second to load, so only a process that draws imports it.
"""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, Any

import duckdb

from pipelines.core.settings import Settings
from relmodels import RelmodelsError

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any

# What drawing raises when a plot's data cannot be shown.
UNDRAWABLE = (RelmodelsError, ValueError, OverflowError)


@dataclass(frozen=True)
class Plot:
    """`section` is the folder under plots/, and `subject` the user's name of what is drawn.

    It must pickle: so it travels to a second process, and is known to be unchanged.
    """

    section: str
    subject: str
    kind: str
    title: str
    draw: Callable[[Axes], Any]

    @property
    def path(self) -> str:
        return f"{self.section}/{file_stem(self.subject)}-{self.kind}.png"

    def png(self) -> bytes:
        from pipelines.publish.plots.canvas import png_of

        return png_of(self.draw, f"{self.subject[:60]}: {self.title}")


# Reads the published file, and gives plots whose number does not grow with the fleet.
Painter = Callable[[duckdb.DuckDBPyConnection, Settings], Iterator[Plot]]


def legend_below(ax: Axes, columns: int = 4) -> None:
    """Puts the legend under a plot that leaves no corner free."""
    lines = ceil(len(ax.get_legend_handles_labels()[1]) / columns)
    ax.figure.subplots_adjust(bottom=0.15 + 0.042 * max(lines, 2))
    place = {"bbox_to_anchor": (0.53, 0), "bbox_transform": ax.figure.transFigure}
    ax.legend(loc="lower center", ncols=columns, frameon=False, **place)


def date_axis(ax: Axes) -> None:
    from matplotlib import dates

    locator = dates.AutoDateLocator()
    ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))


def percent_axes(ax: Axes) -> None:
    from matplotlib.ticker import PercentFormatter

    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1))


def plain(text: str) -> str:
    """Gives a user's text for a label, where $ would begin a formula and _ hide the entry."""
    return re.sub(r"^_", " _", text.replace("$", r"\$"))


def file_stem(name: str) -> str:
    """Gives a stem that is safe on every file system, and different for different names."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = "-".join(re.findall("[a-z0-9]+", letters))[:40]
    return f"{words}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")
