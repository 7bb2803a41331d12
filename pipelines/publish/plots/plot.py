"""A plot, and how it becomes a file."""

import hashlib
import io
import logging
import re
import textwrap
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from math import ceil
from typing import Any

import duckdb
import matplotlib
import numpy as np
from cycler import cycler
from matplotlib import dates, font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from pipelines.core.settings import Settings
from relmodels import RelmodelsError
from relmodels._display import COLOURS

# What drawing raises when a plot's data cannot be shown.
UNDRAWABLE = (RelmodelsError, ValueError, OverflowError)
_CJK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "SimHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
)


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
        style: Any = {
            "font.family": _fonts(),
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "grid.alpha": 0.25,
            "legend.fontsize": "small",
        }
        logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
        with matplotlib.rc_context(style), warnings.catch_warnings():
            # Without a Chinese font the title shows boxes. The report's caption has the name.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            # The margins and the title's place are fixed: working them out draws all twice more.
            figure = Figure(figsize=(7.2, 4.4), dpi=100)
            axes = figure.subplots()
            figure.subplots_adjust(left=0.115, right=0.97, bottom=0.12, top=0.89)
            self.draw(axes)
            title = textwrap.fill(f"{self.subject[:60]}: {self.title}", 72)
            axes.set_title(title, y=1, parse_math=False, fontsize="medium", fontweight="bold")
            canvas = _canvas()
            canvas.figure = figure
            figure.set_canvas(canvas)
            canvas.draw()
        # With a palette the file is a third of the size, which counts in the report.
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        buffer = io.BytesIO()
        image.quantize(256, Image.Quantize.MAXCOVERAGE).save(buffer, "png")
        return buffer.getvalue()


# Reads the published file, and gives plots whose number does not grow with the fleet.
Painter = Callable[[duckdb.DuckDBPyConnection, Settings], Iterator[Plot]]


def legend_below(ax: Axes, columns: int = 4) -> None:
    """For a plot that leaves no corner free."""
    lines = ceil(len(ax.get_legend_handles_labels()[1]) / columns)
    ax.figure.subplots_adjust(bottom=0.15 + 0.042 * max(lines, 2))
    place = {"bbox_to_anchor": (0.53, 0), "bbox_transform": ax.figure.transFigure}
    ax.legend(loc="lower center", ncols=columns, frameon=False, **place)


def date_axis(ax: Axes) -> None:
    locator = dates.AutoDateLocator()
    ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))


def plain(text: str) -> str:
    """A user's text for a legend or label, where $ would begin a formula and _ hide the entry."""
    return re.sub(r"^_", " _", text.replace("$", r"\$"))


def file_stem(name: str) -> str:
    """Safe on every file system, and different for different names."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = "-".join(re.findall("[a-z0-9]+", letters))[:40]
    return f"{words}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


@cache
def _canvas() -> FigureCanvasAgg:
    """One for all plots, since it remembers the size of every text that it has drawn."""
    return FigureCanvasAgg()


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *[name for name in _CJK_FONTS if name in installed][:1]]
