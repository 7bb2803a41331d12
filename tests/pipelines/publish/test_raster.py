"""A plot's palette keeps the colours that matter."""

import numpy as np

from pipelines.publish.plots.raster import with_palette


def test_the_background_and_a_rare_colour_survive_a_thousand_greys():
    rgba = np.full((100, 100, 4), 255, np.uint8)
    shades = np.linspace(0, 250, 1000)[:, None] + np.random.default_rng(0).integers(0, 4, (1000, 3))
    rgba[:40, :, :3] = shades.repeat(4, axis=0).reshape(40, 100, 3)
    rgba[70, 70, :3] = 213, 94, 0
    found = np.asarray(with_palette(rgba).convert("RGB")).astype(int)
    assert (found[40:] == rgba[40:, :, :3]).all()
    assert np.abs(found - rgba[..., :3]).max() <= 16
