"""When a run writes the close of its month, and from what."""

import tempfile
from pathlib import Path

from pipelines.core.home import Home
from pipelines.core.runner import StageRunner
from pipelines.core.store.archive import archive_path
from pipelines.core.store.published import read_state
from pipelines.orchestration.refit import publish_tables
from pipelines.publish.closing.folder import files_of_close, keep_close
from pipelines.publish.completion import mark_closed


def close_month(runner: StageRunner, reclose: bool) -> str:
    """Gives what became of the close: "written", "kept", or "open" if the month is not whole.

    The runner's tables must be current, and the vintage published with its report.
    """
    inputs, home = runner.inputs, runner.inputs.home
    state = read_state(archive_path(home))
    is_latest = state is not None and state.latest == inputs.as_of
    with runner.connection("clock") as db:
        ((is_whole,),) = db.sql("select lead_hours <= 0 from clock").fetchall()
    outcome = "written"
    if not is_whole:
        outcome = "open"
    elif is_latest:
        keep_close(home, inputs.month, home)
    elif reclose or not all(map(Path.exists, files_of_close(home, inputs.month))):
        with tempfile.TemporaryDirectory(dir=home.store / "scratch") as folder:
            keep_close(home, inputs.month, _presented(runner, Home(Path(folder))), not reclose)
    else:
        outcome = "kept"
    mark_closed(inputs, outcome)
    return outcome


def _presented(runner: StageRunner, aside: Home) -> Home:
    """Publishes a past vintage as the latest of a home of its own, to draw its report from."""
    from pipelines.publish.gallery import draw_gallery
    from pipelines.publish.report.page import write_report

    settings = runner.inputs.settings
    (aside.store / "scratch").mkdir(parents=True)
    publish_tables(runner, home=aside)
    draw_gallery(aside, settings)
    write_report(aside, settings.report_label, runner.notes())
    return aside
