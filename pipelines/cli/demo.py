"""`relmodels demo`."""

import importlib
import os
from pathlib import Path

from pipelines.cli.add import add_files
from pipelines.cli.init import make_home
from pipelines.cli.printing.terminal import say, warn
from pipelines.cli.run import SHARED_WORK, run_refit
from pipelines.core.errors import UserError
from pipelines.core.home import HOME_VARIABLE, Home
from pipelines.core.inbox import files_under
from pipelines.core.months import is_month
from pipelines.core.second_process import second_process

_LABEL = "DEMO.txt"
_MONTH_BEFORE = "2024-11"
_TEXT = "This is the demo: a synthetic fleet, and tables from published papers."


def run_demo(folder: str | None) -> int:
    home = Home.locate(folder or os.environ.get(HOME_VARIABLE) or "demo-home")
    label = home.root / _LABEL
    if files_under(home.inbox) and not label.exists():
        raise UserError(
            f"{home.root} has extracts of its own. Give the demo another folder with --home."
        )
    make_home(home)
    label.write_text(_TEXT + "\n", encoding="utf-8")
    settings = home.settings_file.read_text(encoding="utf-8")
    labelled = settings.replace('# report_label = ""', f'report_label = "{_TEXT}"')
    labelled = labelled.replace('# currency = ""', 'currency = "EUR"')
    home.settings_file.write_text(labelled, encoding="utf-8")
    say(_TEXT)
    extracts = [p for p in files_under(_data()) if p.suffix == ".csv" and p.name != "truth.csv"]
    with second_process(*SHARED_WORK):
        if not home.database.exists():
            earlier = [
                p for p in extracts if is_month(p.parent.name) and p.parent.name <= _MONTH_BEFORE
            ]
            add_files(home, earlier, None, replace=True, most_named=0)
            _publish_month_before(home)
            extracts = [path for path in extracts if path not in earlier]
        add_files(home, extracts, None, replace=True, most_named=0)
        # A run first lets new files settle, and by the end of this import they have.
        importlib.import_module("pipelines.orchestration.launch")
        return run_refit(home)


def _publish_month_before(home: Home) -> None:
    """The last month's late correction restates a figure only if that has been published."""
    from pipelines.orchestration.graph import PUBLISHED
    from pipelines.orchestration.refit import open_refit, publish_tables

    say(f"Publishing the tables of {_MONTH_BEFORE} first, so that the next month can restate them.")
    with open_refit(home, _MONTH_BEFORE, warn) as runner:
        runner.compute_all(PUBLISHED)
        publish_tables(runner)


def _data() -> Path:
    """A wheel carries the checkout's data/ inside the package."""
    package = Path(__file__).parents[1]
    return package / "data" if (package / "data").is_dir() else package.parent / "data"
