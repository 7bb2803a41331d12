"""`relmodels run`."""

import gc
from collections.abc import Callable

from pipelines.cli.failures import explanation
from pipelines.cli.present_quarantine import show_present_quarantine
from pipelines.cli.printing.progress import StepDisplay
from pipelines.cli.printing.replaced import Figures, print_moves
from pipelines.cli.printing.summary import print_findings, print_problems
from pipelines.cli.printing.terminal import say, warn
from pipelines.core.home import Home
from pipelines.core.inputs import Inputs
from pipelines.core.second_process import second_process
from pipelines.core.settings import load_settings
from pipelines.core.store.access import writing
from pipelines.core.store.mending import mend
from pipelines.core.store.published import reading_home, rows_of
from pipelines.orchestration.unattended.webhook import report_failure, send_waiting
from pipelines.publish.completion import is_up_to_date, last_notes

FILE_QUARANTINED = 3
SHARED_WORK = (
    "pipelines.ingest.parsed",
    "pipelines.backtests.models",
    "pipelines.publish.gallery",
    "pipelines.publish.plots.canvas",
)


def run_refit(
    home: Home,
    as_of: str | None = None,
    force: bool = False,
    timings: bool = False,
    as_known: bool = False,
    reclose: bool = False,
) -> int:
    """The daemon does not see this command's runs, so it reports its own failure."""
    for refused in send_waiting(home):
        warn(refused)
    runs = [("refit", "")]
    try:
        return _refit(home, as_of, as_known, force, timings, reclose, lambda *run: runs.append(run))
    except Exception as error:
        cause = explanation(error) or f"{type(error).__name__}: {error}"
        if not isinstance(error, BrokenPipeError) and (
            warning := report_failure(home, *runs[-1], cause)
        ):
            warn(warning)
        raise


def _refit(
    home: Home,
    as_of: str | None,
    as_known: bool,
    force: bool,
    timings: bool,
    reclose: bool,
    on_start: Callable[[str, str], None],
) -> int:
    with writing(home, load_settings(home).wait_seconds, warn):
        if mended := mend(home, spare_writer=False):
            warn(mended)
        inputs = Inputs.of(home, as_of, as_known)
        if inputs.month > inputs.newest_month:
            warn(
                f"Warning: the inbox ends at {inputs.newest_month}. "
                "The time after that is unobserved."
            )
        if not (force or reclose) and is_up_to_date(inputs):
            opening = "Mended" if mended else "Nothing changed"
            say(f"{opening}: the vintage {inputs.as_of} is up to date.")
        else:
            damaged = set(home.root.glob("reliability.damaged-*"))
            replaced = Figures.of(home, inputs.as_of)
            with StepDisplay() as display, second_process(*SHARED_WORK):
                from pipelines.orchestration.graph import GRAPH
                from pipelines.orchestration.launch import launch

                # The imports' many objects would be searched for garbage again and again.
                gc.freeze()
                display.expect(len(GRAPH.stages) + 5)
                launch(inputs, display.step, warn, on_start, force, reclose)
            if timings:
                display.print_timings()
            for path in set(home.root.glob("reliability.damaged-*")) - damaged:
                warn(f"Warning: the published file was damaged. It is kept as {path}.")
            say(f"Published the vintage {inputs.as_of}.")
            if replaced:
                print_moves(home, inputs.as_of, replaced)
        with reading_home(home) as db:
            print_findings(db, inputs, last_notes(home))
            is_latest = bool(rows_of(db, "from vintages where latest and as_of = ?", inputs.as_of))
            if not is_latest:
                show_present_quarantine(db, Inputs.of(home, as_of), may_read=True)
            return FILE_QUARANTINED if print_problems(db, warn, is_latest) else 0
