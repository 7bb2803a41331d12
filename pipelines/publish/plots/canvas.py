"""The size, style and title that all plots share."""

import logging
import textwrap
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipelines.publish.plots.raster import png_bytes
from relmodels._display import COLOURS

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


def png_of(draw: Callable[[Axes], Any], title: str) -> bytes:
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
        draw(axes)
        title = textwrap.fill(title, 72)
        axes.set_title(title, y=1, parse_math=False, fontsize="medium", fontweight="bold")
        return png_bytes(figure)


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *[name for name in _CJK_FONTS if name in installed][:1]]
