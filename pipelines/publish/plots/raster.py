"""From a figure to the bytes of a small PNG file."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_PALETTE = 256


def png_bytes(figure: Figure) -> bytes:
    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    with_palette(np.asarray(canvas.buffer_rgba())).save(buffer, "png")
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
