"""From a figure to the bytes of a PNG file. Labels and the palette are made for speed."""

import io
from functools import cache, lru_cache
from math import ceil
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from PIL import Image

_PALETTE = 256
_LONGEST_LABEL = 40


def png_bytes(figure: Figure) -> bytes:
    renderer = _renderer(*figure.canvas.get_width_height(), figure.dpi)
    renderer.clear()
    figure.draw(renderer)
    buffer = io.BytesIO()
    with_palette(np.asarray(renderer.buffer_rgba())).save(buffer, "png")
    return buffer.getvalue()


def with_palette(rgba: np.ndarray) -> Image.Image:
    """The most used colours stay as they are, and any other becomes the nearest of them.

    The file is then a third of the size, which counts in the report.
    """
    pixels = rgba.reshape(-1).view(np.uint32)
    starts = np.append(0, np.flatnonzero(pixels[1:] != pixels[:-1]) + 1)
    lengths = np.diff(starts, append=len(pixels))
    packed, of_stretch = np.unique(pixels[starts], return_inverse=True)
    colours = packed.view(np.uint8).reshape(-1, 4)[:, :3].astype(np.float32)
    commonest = np.argsort(-np.bincount(of_stretch, lengths), kind="stable")
    # The first of each kind goes first, or a rare marker would lose to the many greys of letters.
    firsts = np.unique((colours[commonest] // 32) @ [64, 8, 1], return_index=True)[1]
    palette = colours[[*dict.fromkeys([*commonest[np.sort(firsts)], *commonest[:_PALETTE]])]]
    palette = palette[:_PALETTE]
    nearest = ((palette**2).sum(axis=1) - 2 * colours @ palette.T).argmin(axis=1).astype(np.uint8)
    image = Image.fromarray(nearest[of_stretch].repeat(lengths).reshape(rgba.shape[:2]))
    image.putpalette(palette.astype(np.uint8).tobytes())
    return image


class _Stamping(RendererAgg):
    """Plots share most of their labels, so each is set in type once and then copied."""

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *more: Any, **given: Any
    ) -> None:
        if angle or more or given.get("ismath") or len(s) > _LONGEST_LABEL:
            super().draw_text(gc, x, y, s, prop, angle, *more, **given)
        else:
            stamp, margin = _stamp(s, prop.copy(), gc.get_rgb(), self.dpi)
            self.draw_image(gc, round(x) - margin, round(self.height - y) - margin, stamp)


@lru_cache(maxsize=2000)
def _stamp(text: str, font: FontProperties, colour: Any, dpi: float) -> tuple[np.ndarray, int]:
    """The text's image, bottom row first, and the margin left of it and below its baseline."""
    margin = ceil(font.get_size_in_points() * dpi / 72)
    # No letter is twice as wide as it is high.
    sheet = RendererAgg(2 * margin * (len(text) + 1), 3 * margin, dpi)
    pen = sheet.new_gc()
    pen.set_foreground(colour, isRGBA=True)
    sheet.draw_text(pen, margin, 2 * margin, text, font, 0)
    image = np.asarray(sheet.buffer_rgba())
    width = np.flatnonzero(image[..., 3].any(axis=0)).max(initial=0) + 1
    return image[::-1, :width].copy(), margin


@cache
def _renderer(width: int, height: int, dpi: float) -> RendererAgg:
    """One for all plots, since it remembers the size of every text that it has drawn."""
    return _Stamping(width, height, dpi)
