"""Time and memory of `relmodels run`: `python -m benchmarks.whole_job --units 700 7000`.

Each synthetic fleet is loaded but for its last month, then given that month, then run with nothing
new. With --against, another commit does each thing just before this checkout does.
"""

import argparse
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import zip_longest
from pathlib import Path

import duckdb

from benchmarks.checkouts import Checkout, Measured
from data.generate import write_fleet

# Prepares a home, and measures one thing after another in it.
Trial = Callable[[Checkout, Path], Iterator[tuple[str, Measured]]]


def synthetic_fleet(inbox: Path, vintages: int) -> Trial:
    """Only this checkout is tried with more `vintages`, right after its month with one."""

    def trial(checkout: Checkout, home: Path) -> Iterator[tuple[str, Measured]]:
        shutil.copytree(inbox, home / "inbox", ignore=shutil.ignore_patterns("truth.csv"))
        last = max((home / "inbox").iterdir())
        held_back = last.rename(home / last.name)
        first_load = checkout.run("run", "--home", home, "--timings")
        homes = {"one more month": home}
        if vintages > 1 and checkout == Checkout():
            aged = shutil.copytree(home, home.with_suffix(".aged"))
            _repeat_the_vintage(checkout, aged, vintages)
            homes[f"a month with {vintages} vintages"] = aged
        # Ageing takes minutes, and must not come between the months that are compared.
        yield "first load", first_load
        months = {}
        for title, each in homes.items():
            (each / held_back.name).rename(each / "inbox" / last.name)
            months[title] = checkout.run("run", "--home", each, "--timings")
        unchanged = checkout.run("run", "--home", home)
        if "Nothing changed" not in unchanged.output:
            sys.exit("A run with nothing new did not say so.")
        yield from (months | {"nothing new": unchanged}).items()

    return trial


def _repeat_the_vintage(checkout: Checkout, home: Path, vintages: int) -> None:
    """Copies under earlier dates stand in for real vintages, which would take an hour to make."""
    with duckdb.connect(home / "reliability.duckdb") as db:
        tables = db.sql(
            "select table_name, 'month' in list(column_name) from duckdb_columns() "
            "semi join duckdb_tables() using (table_name) "
            "group by table_name having 'as_of' in list(column_name)"
        ).fetchall()
        (newest,) = db.sql("select as_of from vintages").fetchall()[0]
        for back in range(1, vintages):
            for table, has_months in tables:
                changed = f"last_day(as_of - interval {back} month) as as_of"
                if has_months:
                    changed += f", month - interval {back} month as month"
                if table == "vintages":
                    changed += ", false as latest, published_at + interval 1 second as published_at"
                copy = f"select * replace ({changed}) from {table} where as_of = ?"
                db.execute(f"insert into {table} {copy}", [newest])
    # The store takes the changed file in, as if its own runs had written it.
    (home / ".store" / "presented.json").unlink()
    checkout.run("run", "--home", home)


def extracts(folder: Path) -> Trial:
    def trial(checkout: Checkout, home: Path) -> Iterator[tuple[str, Measured]]:
        checkout.run("init", home)
        yield "add", checkout.run("add", folder, "--home", home)
        yield "first load", checkout.run("run", "--home", home, "--timings")

    return trial


def copied_home(folder: Path) -> Trial:
    def trial(checkout: Checkout, home: Path) -> Iterator[tuple[str, Measured]]:
        shutil.copytree(folder, home, copy_function=shutil.copyfile)
        for each in (home, *home.rglob("*/")):
            each.chmod(0o755)
        (home / "relmodels.toml").touch()
        with (home / "relmodels.toml").open("r+", encoding="utf-8") as settings:
            # The files were copied this instant, and a run would wait for them to settle.
            text = settings.read()
            settings.seek(0)
            settings.write(text if "settle_seconds" in text else f"settle_seconds = 0\n{text}")
        yield "first load", checkout.run("run", "--home", home, "--timings")

    return trial


def demo(checkout: Checkout, home: Path) -> Iterator[tuple[str, Measured]]:
    yield "demo", checkout.run("demo", "--home", home)


def report(title: str, trial: Trial, checkouts: list[Checkout], folder: Path) -> None:
    """The last of `checkouts` is the one that is judged."""
    homes = [Path(tempfile.mkdtemp(dir=folder)) / "home" for _ in checkouts]
    measured: list[dict[str, Measured]] = [{} for _ in checkouts]
    for turn in zip_longest(*map(trial, checkouts, homes)):
        for own, each in zip(measured, turn, strict=True):
            own.update([each] if each else [])
    titles, runs = list(measured[-1]), list(measured[-1].values())
    with duckdb.connect(homes[-1] / "reliability.duckdb", read_only=True) as db:
        (rows,) = db.execute("select sum(rows_read) from deliveries").fetchall()[0]
    database, page = (
        (homes[-1] / name).stat().st_size / 1e6
        for name in ("reliability.duckdb", "report/index.html")
    )
    lines = {
        "seconds": [f"{run.seconds:.1f}" for run in runs],
        "peak GB": [f"{run.gigabytes:.2f}" for run in runs],
    }
    if len(checkouts) > 1:
        theirs = {title: run.seconds for title, run in measured[0].items()}
        lines[f"seconds of {checkouts[0].name}"] = [
            f"{theirs[title]:.1f}" if title in theirs else "" for title in titles
        ]
        lines["times as fast"] = [
            f"{theirs[title] / run.seconds:.2f}" if title in theirs else ""
            for title, run in measured[-1].items()
        ]
    for step in dict.fromkeys(step for run in runs for step in run.steps):
        lines[step] = [f"{run.steps[step]:.1f}" if step in run.steps else "" for run in runs]
    print(f"\n### {title}: {rows:,} rows; database {database:.0f} MB, report {page:.0f} MB\n")
    print(f"| | {' | '.join(titles)} |\n|---|{'--:|' * len(runs)}")
    for label, cells in lines.items():
        print(f"| {label} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, nargs="*", default=[], help="sizes of fleet")
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--vintages", type=int, default=1, help="also a month with so many kept")
    parser.add_argument("--extracts", type=Path, nargs="*", default=[], help="folders to add")
    parser.add_argument("--homes", type=Path, nargs="*", default=[], help="homes to copy and run")
    parser.add_argument("--demo", action="store_true")
    parser.add_argument("--against", metavar="COMMIT", help="a commit to measure beside this one")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the homes")
    options = parser.parse_args()
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        checkouts = [Checkout.of(commit, folder) for commit in (options.against, ".") if commit]
        if options.demo:
            report("The demo", demo, checkouts, folder)
        for trial, paths in ((copied_home, options.homes), (extracts, options.extracts)):
            for path in paths:
                if path.exists():
                    report(path.name, trial(path), checkouts, folder)
                else:
                    print(f"Skipped: {path} is absent.")
        for units in options.units:
            inbox = Path(tempfile.mkdtemp(dir=folder))
            write_fleet(inbox, units, options.years)
            trial_of_fleet = synthetic_fleet(inbox, options.vintages)
            report(f"{units:,} synthetic units", trial_of_fleet, checkouts, folder)


if __name__ == "__main__":
    main()
