"""The library's only door to pandas and matplotlib, which are imported on first use."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.axis import Axis
    from pandas import DataFrame as DataFrame

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def frame(columns: Mapping[str, Any]) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(dict(columns))


def table(title: str, columns: Mapping[str, Any]) -> str:
    """Columns of equal length as text, for a result that is no single row."""
    cells = [
        [name, *(f"{value:.6g}" if isinstance(value, float) else str(value) for value in values)]
        for name, values in columns.items()
    ]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in cells]
    return "\n".join(
        [title, *("  ".join(["", *row]).rstrip() for row in zip(*padded, strict=True))]
    )


def rounded(value: float) -> str:
    """Writes three digits or more, and no power of ten in the usual range: 0.25, 563, 22,842."""
    return f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


def label_logarithms(axis: Axis, span: float) -> None:
    """Plain numbers on a logarithmic axis whose largest value is `span` times its smallest."""

    def minor(value: float, _position: float) -> str:
        return rounded(value) if span < 2.5 or (span < 30 and f"{value:e}"[0] in "235") else ""

    axis.set_major_formatter(lambda value, _position: rounded(value))
    axis.set_minor_formatter(minor)


def axes(ax: Axes | None) -> Axes:
    """Gives the given axes, or those of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]
