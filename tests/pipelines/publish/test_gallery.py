"""Plots are drawn on two cores, and only when they have changed."""

import shutil
from contextlib import nullcontext

from pipelines.core.home import Home
from pipelines.core.second_process import on_two_cores, second_process
from pipelines.core.settings import load_settings
from pipelines.core.store.published import reading
from pipelines.publish.gallery import draw_gallery
from pipelines.publish.plots import all_plots
from pipelines.publish.plots.plot import Plot


def test_the_second_process_draws_as_the_run_would(odd_home):
    with second_process("pipelines.publish.gallery"), reading(odd_home.database) as db:
        *_, last = all_plots(db, load_settings(odd_home))
        assert on_two_cores(Plot.png, [last], few=1) == [last.png()]


def test_only_a_plot_that_is_missing_or_damaged_is_drawn_again(odd_home, tmp_path, monkeypatch):
    home = Home(shutil.copytree(odd_home.root, tmp_path / "home"))
    before = {path: path.read_bytes() for path in sorted(home.plots.glob("*/*.png"))}
    gone, damaged, *_ = before
    gone.unlink()
    damaged.write_bytes(b"no picture")
    drawn, png = [], Plot.png
    monkeypatch.setattr("pipelines.publish.gallery.second_process", lambda *_: nullcontext())
    monkeypatch.setattr(Plot, "png", lambda plot: drawn.append(home.plots / plot.path) or png(plot))
    draw_gallery(home, load_settings(home))
    assert sorted(drawn) == [gone, damaged]
    assert {path: path.read_bytes() for path in before} == before
