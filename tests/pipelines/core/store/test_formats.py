"""format_1.zip is a small synthetic home as `relmodels run` left it in format 1, less its caches.

Never make it again: every later release must open it with nothing lost.
"""

import shutil
from pathlib import Path

import pytest

from pipelines.core.home import Home
from pipelines.core.store import access, archive, published
from pipelines.publish import database as publish
from tests.support.few_tables import few_tables
from tests.support.homes import assert_same, contents, deliver, one, refit

JANUARY = "2024-01-31"


@pytest.fixture
def home(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"), tmp_path)
    home = Home(tmp_path)
    deliver(home, {"2024-02/events.csv": "unit,start,end,state\nA,2024-02-03,2024-02-04,U1\n"})
    return home


def test_home_of_format_1_keeps_every_value_of_its_vintage(home):
    before = {name: rows for name, rows in contents(home, JANUARY).items() if len(rows)}
    assert {"latest_forecast_outage", "latest_forecast_eaf", "latest_model_fits"} <= before.keys()
    leftovers = [home.store / "tables" / "old.parquet", home.store / "cache" / "old.json"]
    for path in leftovers:
        path.parent.mkdir()
        path.touch()
    after = contents(refit(home), JANUARY)
    assert not any(path.exists() for path in leftovers)

    def ordered(rows, columns):
        return rows[columns].sort_values(columns, ignore_index=True)

    assert_same(
        {name: ordered(after[name], list(rows)) for name, rows in before.items()},
        {name: ordered(rows, list(rows)) for name, rows in before.items()},
    )
    assert one(home, "select list(latest order by as_of) from vintages") == [False, True]
    assert not list(home.root.glob("*damaged*"))


def test_later_format_migrates_once_and_leaves_newer_columns_empty(home, monkeypatch):
    for module in (access, archive, publish, published):
        monkeypatch.setattr(module, "FORMAT_VERSION", 2)
    steps = ("update series_statistics set n = 2 * n", "alter table series_statistics drop cv")
    monkeypatch.setitem(archive.MIGRATIONS, 1, steps)
    totals = (
        f"select sum(n) as n, count(cv) as cvs from series_statistics where as_of = '{JANUARY}'"
    )
    before = one(home, totals)
    with few_tables():
        refit(refit(home))
    assert before["cvs"] > 0
    assert one(home, totals) == {"n": 2 * before["n"], "cvs": 0}
    assert one(home, "from file_format") == 2


def test_thinning_takes_only_an_old_vintages_fits_and_only_if_asked(home):
    kept = "select list(distinct month(as_of) order by month(as_of)) from "
    before = one(home, f"select count(*) from forecast_outage where as_of = '{JANUARY}'")
    with few_tables():
        home.settings_file.write_text("settle_seconds = 0\nthin_after_months = 1")
        assert one(refit(home), kept + "series_statistics") == [1, 2]
        deliver(home, {"2024-03/events.csv": "unit,start,end,state\nA,2024-03-03,2024-03-04,U1\n"})
        home.settings_file.write_text("settle_seconds = 0")
        assert one(refit(home), kept + "series_statistics") == [1, 2, 3]
        home.settings_file.write_text("settle_seconds = 0\nthin_after_months = 1")
        assert one(refit(home), kept + "series_statistics") == [2, 3]
    assert one(home, "select count(*) from model_fits") == 0
    assert one(home, "select count(*) from forecast_outage") == before > 0


def test_every_table_of_format_1_is_told_from_an_analysts(home):
    with published.reading(home.database) as db:
        stored = db.execute("select table_name from duckdb_tables() order by all").fetchall()
        assert published.published_tables(db) == [name for (name,) in stored]
