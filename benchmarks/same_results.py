"""Whether two commits publish the same: `python -m benchmarks.same_results OLD NEW [FOLDER...]`.

Each commit refits the first one's demo, and each folder of extracts, in a home of its own. "." is
the working tree. Every table and column that the first publishes must be in the second, with
equal rows. The status is 1 if any differs.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from benchmarks.checkouts import Checkout

TOLERANCE = 1e-9
# It tells when and by which code a vintage was published.
_LOG = "vintages"


def differences(old: Path, new: Path, tolerance: float = TOLERANCE) -> Iterator[str]:
    """A line for each table or column in which two published files differ."""
    with duckdb.connect(old, read_only=True) as one, duckdb.connect(new, read_only=True) as other:
        for db in (one, other):
            db.execute("set enable_progress_bar = false")
        theirs = _columns(other)
        for table, columns in _columns(one).items():
            if missing := [name for name in columns if name not in theirs.get(table, {})]:
                yield f"{table}: {', '.join(missing)} gone"
            elif table != _LOG:
                rows = (_rows(db, table, columns) for db in (one, other))
                yield from _compare(table, tolerance, *rows)


def _columns(db: duckdb.DuckDBPyConnection) -> dict[str, dict[str, str]]:
    found = db.sql(
        "select table_name, list((column_name, data_type) order by column_index) "
        "from duckdb_columns() semi join duckdb_tables() using (table_name) group by 1 order by 1"
    )
    return {table: dict(columns) for table, columns in found.fetchall()}


def _rows(db: duckdb.DuckDBPyConnection, table: str, columns: dict[str, str]) -> pd.DataFrame:
    """Figures are the last to order the rows, since they may differ in their last digits."""
    names = ", ".join(f'"{name}"' for name in sorted(columns, key=lambda c: columns[c] == "DOUBLE"))
    return db.sql(f'select {names} from "{table}" order by all').df()


def _compare(table: str, tolerance: float, old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    if len(old) != len(new):
        yield f"{table}: {len(old):,} rows became {len(new):,}"
        return
    for name in old:
        if old[name].dtype.kind == new[name].dtype.kind == "f":
            same = np.isclose(old[name], new[name], rtol=tolerance, atol=1e-12, equal_nan=True)
        else:
            same = (old[name] == new[name]).fillna(False) | (old[name].isna() & new[name].isna())
        if len(rows := np.flatnonzero(~same)):
            was, became = old[name].iloc[rows[0]], new[name].iloc[rows[0]]
            yield f"{table}.{name}: {len(rows):,} of {len(old):,} rows, such as {was} and {became}"


def published(commits: list[Checkout], extracts: Path | None, scratch: Path) -> list[Path]:
    """Gives each commit's published file, with one vintage of the same extracts."""
    demo, *homes = (Path(tempfile.mkdtemp(dir=scratch)) / "home" for _ in range(1 + len(commits)))
    if not extracts:
        commits[0].run("demo", "--home", demo)
    for checkout, home in zip(commits, homes, strict=True):
        if extracts:
            checkout.run("init", home)
            checkout.run("add", extracts, "--home", home)
        else:
            made = shutil.ignore_patterns(".store", "*.duckdb", "plots", "report", "closes")
            shutil.copytree(demo, home, ignore=made)
        checkout.run("run", "--home", home)
    return [home / "reliability.duckdb" for home in homes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs=2)
    parser.add_argument("extracts", type=Path, nargs="*", help="folders of extracts")
    parser.add_argument("--no-demo", action="store_true")
    options = parser.parse_args()
    found = 0
    with tempfile.TemporaryDirectory() as folder:
        commits = [Checkout.of(commit, Path(folder)) for commit in options.commits]
        for extracts in [None] * (not options.no_demo) + options.extracts:
            lines = list(differences(*published(commits, extracts, Path(folder))))
            name = extracts.name if extracts else "demo"
            print(f"{name}: {len(lines) or 'no'} differences", *lines, sep="\n  ", flush=True)
            found += len(lines)
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
