"""The command line. Commands import what they need when they run, so that --help is instant."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pipelines.cli.failures import explained
from pipelines.cli.memory import reuse_memory
from pipelines.cli.plan.options import Question, plan_options
from pipelines.core.home import HOME_VARIABLE, Home


@click.group(
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done; 1 failed; 2 wrong usage; "
    "3 published, but a whole file is quarantined.",
)
@click.version_option(package_name="relmodels", prog_name="relmodels")
def commands() -> None:
    """Monthly reliability forecasts for power-plant fleets."""


def main() -> None:
    # Shards already have a thread each, and numpy's own threads would fight them for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    reuse_memory()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Imports make many objects and no garbage, and searching them costs a fifth of a start-up.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    with explained():
        commands()


def _home(command: Callable[..., Any]) -> Callable[..., Any]:
    return click.option(
        "--home",
        metavar="DIR",
        callback=lambda _context, _option, given: Home.locate(given),
        help=f"The folder with all state. Default: {HOME_VARIABLE}, else the current folder.",
    )(command)


_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@commands.command("demo")
@click.option(
    "--home", metavar="DIR", help=f"Where to make it. Default: {HOME_VARIABLE}, else ./demo-home."
)
def demo_command(home: str | None) -> None:
    """Refit the bundled synthetic fleet and the papers' data."""
    from pipelines.cli.demo import run_demo

    sys.exit(run_demo(home))


@commands.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False))
def init_command(folder: str) -> None:
    """Make an empty home, with settings and templates."""
    from pipelines.cli.init import make_home

    home = Home.locate(folder)
    make_home(home)
    click.echo(
        f"Made {home.root}, with settings in relmodels.toml and sample extracts in templates/."
    )
    click.echo(f"Next: relmodels add PATH --home {folder}")


@commands.command("add")
@click.argument(
    "paths",
    metavar="PATH...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
)
@click.option("--month", metavar="YYYY-MM", help="File everything under this month.")
@click.option("--replace", is_flag=True, help="Overwrite a file of the same name and month.")
@_home
def add_command(paths: tuple[Path, ...], month: str | None, replace: bool, home: Home) -> None:
    """Copy extracts into the inbox, each under its last month."""
    from pipelines.cli.add import add_files

    add_files(home.require(), paths, month, replace)


@commands.command("check")
@click.argument("file", type=_FILE)
@click.option("--csv", "as_csv", is_flag=True, help="Print the normalised records.")
@_home
def check_command(file: Path, as_csv: bool, home: Home) -> None:
    """Read one extract and report on it, changing nothing.

    Exits with 0 only if no row would be quarantined.
    """
    from pipelines.cli.check import check_file

    sys.exit(check_file(home, file, as_csv))


@commands.command("run")
@click.option("--as-of", metavar="YYYY-MM", help="The vintage. Default: the newest inbox month.")
@click.option("--as-known", is_flag=True, help="Read only the inbox's folders up to that month.")
@click.option("--force", is_flag=True, help="Refit even if nothing has changed.")
@click.option(
    "--reclose",
    is_flag=True,
    help="Write the close of --as-of again, though a later month is published.",
)
@click.option("--timings", is_flag=True, help="Print the time of each step, and Dagster's share.")
@_home
def run_command(
    as_of: str | None, as_known: bool, force: bool, reclose: bool, timings: bool, home: Home
) -> None:
    """Ingest, refit, publish, and close the month."""
    from pipelines.cli.run import run_refit

    if reclose and not as_of:
        raise click.UsageError("--reclose needs the month to close again: add --as-of YYYY-MM.")
    sys.exit(
        run_refit(
            home.require(), as_of, force=force, timings=timings, as_known=as_known, reclose=reclose
        )
    )


@commands.command("plan")
@plan_options
@_home
def plan_command(home: Home, **question: Any) -> None:
    """Ask what if, and place overhauls, publishing nothing.

    It starts from the last run's fit, and shows the coming weeks before and after. --move, --book,
    --trip and --retire can be repeated, and all options can be combined.
    """
    from pipelines.cli.plan.answer import answer

    answer(home.require(), Question(**question))


@commands.command("ui")
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
@_home
def ui_command(port: int, home: Home) -> None:
    """Serve the Dagster UI, with the schedule and sensors on."""
    from pipelines.cli.ui import serve

    sys.exit(serve(home.require(), port))


@commands.command("query")
@click.argument("sql")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV in place of a table.")
@_home
def query_command(sql: str, as_csv: bool, home: Home) -> None:
    """Run SQL on the published file, which it cannot change."""
    from pipelines.cli.query import print_query

    print_query(home, sql, as_csv)


@commands.command("explain")
@click.argument("unit")
@click.option("--all-files", is_flag=True, help="List every source file, not only the newest.")
@click.option("--parameters", is_flag=True, help="Also list the fitted parameters.")
@_home
def explain_command(unit: str, all_files: bool, parameters: bool, home: Home) -> None:
    """Describe a unit, with its forecasts, models and source rows."""
    from pipelines.cli.explain import explain_unit

    explain_unit(home, unit, all_files, parameters)


@commands.command("export")
@click.argument("path", required=False, type=click.Path(path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(["xlsx", "csv", "parquet"]),
    help="Default: by the ending of PATH, else xlsx.",
)
@click.option("--table", "tables", metavar="NAME", multiple=True, help="A table; can be repeated.")
@click.option("--all", "everything", is_flag=True, help="Every table, with all vintages.")
@_home
def export_command(
    path: Path | None, form: str | None, tables: tuple[str, ...], everything: bool, home: Home
) -> None:
    """Write published tables as xlsx, CSV or Parquet.

    PATH is a file or a folder, by default exports/ in the home. Without --table or --all, it gets
    one row for each unit, the latest forecasts, their record, and the account of the deliveries.
    """
    from pipelines.cli.export import export_tables

    export_tables(home, path, form, tables, everything)


@commands.command("plot")
@click.argument("unit")
@click.option(
    "--output",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Default: plots/ in the home.",
)
@_home
def plot_command(unit: str, output: Path | None, home: Home) -> None:
    """Draw any unit, and print the pictures' paths."""
    from pipelines.cli.plot import plot_unit

    plot_unit(home, unit, output)


@commands.command("status")
@_home
def status_command(home: Home) -> None:
    """Show the months delivered, gaps, quarantine and last run."""
    from pipelines.cli.status import print_status

    print_status(home.require())


@commands.command("draft-profile")
@click.argument("file", type=_FILE)
@_home
def draft_profile_command(file: Path, home: Home) -> None:
    """Print a first source profile for a file of unknown layout."""
    from pipelines.core.settings import load_settings
    from pipelines.ingest.draft import draft

    click.echo(draft(file, load_settings(home).reading()))
