"""Homes for tests: written from text, refitted without Dagster, and queried."""

import os
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from pipelines.core.home import Home
from pipelines.core.inbox import files_under
from pipelines.core.store.published import reading, rows_of
from pipelines.orchestration.graph import PUBLISHED
from pipelines.orchestration.refit import open_refit, publish_tables

SHARED = Path(__file__).parents[3] / "shared"
UNITS = "unit,fleet,capacity_mw,observed_from\nA,coal,600,2024-01-01\n"


def shared(path):
    """A path under ../shared, which is not part of the project. Without it the test skips.

    In CI it fails if the folder is there and only this is missing, so that no loss goes unseen.
    """
    if not (SHARED / path).exists() or (
        (SHARED / path).is_dir() and not files_under(SHARED / path)
    ):
        stop = pytest.fail if os.environ.get("CI") and SHARED.exists() else pytest.skip
        stop(f"../shared/{path} is absent or empty")
    return SHARED / path


def make_home(root, files=None, settings=""):
    """`files` maps paths under the inbox to their text or bytes."""
    home = Home(Path(root))
    home.inbox.mkdir(parents=True, exist_ok=True)
    home.settings_file.write_text(f"settle_seconds = 0\n{settings}\n", encoding="utf-8")
    deliver(home, files or {})
    return home


def deliver(home, files):
    for name, content in files.items():
        path = home.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def refit(home, as_of=None):
    """Run every stage and publish."""
    with open_refit(home, as_of) as runner:
        runner.compute_all(PUBLISHED)
        publish_tables(runner, PUBLISHED)
    return home


def table(home, name, as_of=None):
    """One table as a data frame, running only the stages that it needs. Far quicker than refit."""
    with open_refit(home, as_of) as runner, runner.computed(name) as db:
        return db.sql(f"from {name}").df()


def tables(home, *names, as_of=None):
    with open_refit(home, as_of) as runner, runner.computed(*names) as db:
        return {name: db.sql(f"from {name}").df() for name in names}


def rows(frame, columns):
    """Each row as one line of text, with - for an empty cell, and no time of day at midnight."""
    return [
        " ".join("-" if pd.isna(cell) else str(cell).removesuffix(" 00:00:00") for cell in row)
        for row in frame[columns.split()].itertuples(index=False)
    ]


def query(home, sql, *parameters):
    with reading(home.database) as db:
        return rows_of(db, sql, *parameters)


def one(home, sql, *parameters):
    (row,) = query(home, sql, *parameters)
    return next(iter(row.values())) if len(row) == 1 else row


def frame(home, sql):
    with duckdb.connect(home.database, read_only=True) as db:
        return db.sql(sql).df()


def contents(home, as_of=None):
    """Every published table but the log of vintages, for comparing two homes.

    With `as_of`, only that vintage.
    """
    with reading(home.database) as db:
        names = [name for (name,) in db.execute("show tables").fetchall() if name != "vintages"]
        if as_of:
            queries = {
                n: f"from {n[7:]} where as_of = '{as_of}'" for n in names if n.startswith("latest_")
            }
        else:
            queries = {n: f"from {n}" for n in names if f"latest_{n}" not in names}
        return {name: db.sql(f"{sql} order by all").df() for name, sql in queries.items()}


def assert_same(one, other, ignoring=()):
    assert one.keys() == other.keys()
    for name in one.keys() - set(ignoring):
        pd.testing.assert_frame_equal(one[name], other[name], rtol=1e-7, obj=name)


def with_profile(home, text):
    home.profiles.mkdir(exist_ok=True)
    (home.profiles / "own.toml").write_text(text, encoding="utf-8")
    return home


def totals(home, columns):
    """These columns of availability_monthly, added up for each unit, as `rows` gives them."""
    months = table(home, "availability_monthly")
    found = months.groupby("unit")[columns.split()].sum().round(6).reset_index()
    return rows(found, f"unit {columns}")


def warned(home, kind, columns="source_row"):
    found = table(home, "warnings")
    return rows(found[found.kind == kind], columns)
