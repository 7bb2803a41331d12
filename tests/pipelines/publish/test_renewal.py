"""A long history keeps its unchanged periods, and still holds what a fresh home's would."""

import shutil
from datetime import date

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.generate import write_fleet
from pipelines.core.store.published import reading
from pipelines.publish import renewal
from pipelines.publish.exports import write_csv
from tests.support.few_tables import few_tables
from tests.support.homes import assert_same, contents, deliver, make_home, one, refit

HISTORIES = tuple(renewal._HISTORIES)
_COLUMNS = pa.schema({"unit": pa.string(), "month": pa.date32(), "hours": pa.float64()})
_MONTHS = st.sampled_from([None, date(2024, 1, 1), date(2024, 2, 1), date(2024, 3, 1)])
_ROWS = st.lists(
    st.tuples(st.sampled_from(["A", "B", None]), _MONTHS, st.sampled_from([None, 1.0, 1 + 2e-16])),
    max_size=6,
)


def renewed(folder, old, new):
    for name, rows in (("old", old), ("new", new)):
        cells = [dict(zip(_COLUMNS.names, row, strict=True)) for row in rows]
        pq.write_table(pa.Table.from_pylist(cells, _COLUMNS), folder / f"{name}.parquet")
    with duckdb.connect() as db:
        db.execute("create table losses (unit varchar, month date, hours double)")
        renewal.add_rows(db, "losses", folder / "old.parquet")
        renewal.renew_rows(db, "losses", folder / "new.parquet")
        return db.sql("from losses").fetchall()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(shared=_ROWS, gone=_ROWS, added=_ROWS)
def test_any_rows_become_any_others(tmp_path_factory, shared, gone, added):
    found = renewed(tmp_path_factory.mktemp("rows"), shared + gone, added + shared)
    assert sorted(found, key=repr) == sorted(added + shared, key=repr)


def test_only_the_changed_period_is_written_again(tmp_path):
    first, second = date(2024, 1, 1), date(2024, 2, 1)
    closed = [("A", second, 5.0), ("B", second, 6.0)]
    swapped = [("A", first, 2.0), ("B", first, 1.0)]
    old = [("A", first, 1.0), ("B", first, 2.0), *closed]
    assert renewed(tmp_path, old, swapped + closed) == closed + swapped


@pytest.fixture(scope="module")
def homes(tmp_path_factory):
    """One that got a month and a correction after its first run, and a fresh one."""
    folder = tmp_path_factory.mktemp("renewal")
    grown, fresh = (make_home(folder / name, settings="backtest_origins = 3") for name in "gf")
    write_fleet(grown.inbox, 4, 2)
    (grown.inbox / "truth.csv").unlink()
    last = max(grown.inbox.iterdir())
    held = last.rename(folder / "held")
    with few_tables(*HISTORIES), pytest.MonkeyPatch.context() as patch:
        patch.setattr(renewal, "_LONG", 1)
        refit(grown)
        event = one(
            grown, "select unit, event_id, start from events where outage order by start limit 1"
        )
        held.rename(last)
        row = f"{event['unit']},{event['event_id']},{event['start']},{event['start']},withdrawn"
        deliver(grown, {f"{last.name}/corrections.csv": f"unit,event_id,start,end,state\n{row}\n"})
        shutil.copytree(grown.inbox, fresh.inbox, dirs_exist_ok=True)
        yield refit(grown), refit(fresh), event


def test_a_month_and_a_correction_give_the_tables_of_a_fresh_home(homes):
    grown, fresh, event = homes
    count = "select count(*) from events where unit = ? and event_id = ?"
    assert one(grown, count, event["unit"], event["event_id"]) == 0
    assert_same(contents(grown), contents(fresh))


@pytest.mark.parametrize("table", HISTORIES)
def test_an_export_does_not_show_which_rows_were_kept(homes, table, tmp_path):
    stored = []
    for home in homes[:2]:
        with reading(home.database) as db:
            stored.append(db.sql(f"from {table}").fetchall())
            write_csv(db, table, tmp_path / home.root.name)
    assert stored[0] != stored[1]
    assert (tmp_path / "g").read_bytes() == (tmp_path / "f").read_bytes()
