"""closes/YYYY-MM: the report and the workbook of a month, as they went out."""

import shutil
from pathlib import Path

from pipelines.core.home import Home
from pipelines.core.store.archive import archive_path
from pipelines.core.store.atomic import replacing
from pipelines.core.store.published import reading


def files_of_close(home: Home, month: str) -> tuple[Path, Path]:
    return home.closes / month / "report.html", home.closes / month / "close.xlsx"


def keep_close(home: Home, month: str, shown_in: Home, only_missing: bool = False) -> None:
    """`shown_in` is a home whose latest vintage and report are those of the month."""
    from pipelines.publish.closing.workbook import write_close_workbook

    report, workbook = files_of_close(home, month)
    # Both are made before either is replaced, so that a fault leaves no mixed pair.
    scratch = home.store / "scratch"
    made = {report: shown_in.report / "index.html", workbook: scratch / workbook.name}
    with reading(archive_path(shown_in)) as db:
        write_close_workbook(db, made[workbook])
    for left_by_a_killed_run in report.parent.glob(".*.tmp"):
        left_by_a_killed_run.unlink()
    for path, source in made.items():
        if not (only_missing and path.exists()):
            with replacing(path) as temporary:
                shutil.copyfile(source, temporary)
