"""The quick way to a PNG file gives the picture that matplotlib's own way gives."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from pipelines.publish.plots.raster import png_bytes, with_palette


def ink_of(image):
    """How much there is in each colour channel, and the box around it."""
    ink = 255 - np.asarray(image)[..., :3].astype(float)
    return ink.sum(axis=(0, 1)), [
        f(at) for at in np.nonzero(ink.max(axis=2) > 60) for f in (min, max)
    ]


@pytest.mark.parametrize("text", ["2024", "Žďár gjy", "WW‰‱@", "Блок 3", "$x^2$", "long " * 9])
@pytest.mark.parametrize("style", [{}, {"color": "tab:red", "alpha": 0.6}, {"rotation": 90}])
def test_a_text_has_its_place_and_its_colour(text, style):
    ours, theirs = Figure((5, 5), 100), Figure((5, 5), 100)
    for figure in (ours, theirs):
        figure.text(0.503, 0.497, text, ha="center", va="center", **style)
    canvas = FigureCanvasAgg(theirs)
    canvas.draw()
    amount, box = ink_of(Image.open(io.BytesIO(png_bytes(ours))).convert("RGB"))
    expected = ink_of(canvas.buffer_rgba())
    assert amount == pytest.approx(expected[0], rel=0.05)
    assert box == pytest.approx(expected[1], abs=1)


def test_the_background_and_a_rare_colour_survive_a_thousand_greys():
    rgba = np.full((100, 100, 4), 255, np.uint8)
    shades = np.linspace(0, 250, 1000)[:, None] + np.random.default_rng(0).integers(0, 4, (1000, 3))
    rgba[:40, :, :3] = shades.repeat(4, axis=0).reshape(40, 100, 3)
    rgba[70, 70, :3] = 213, 94, 0
    found = np.asarray(with_palette(rgba).convert("RGB")).astype(int)
    assert (found[40:] == rgba[40:, :, :3]).all()
    assert np.abs(found - rgba[..., :3]).max() <= 16
