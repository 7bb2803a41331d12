"""An analyst's connection, opened for writing as DuckDB does by default, in another process."""

import shutil
import stat
import subprocess
import sys
from contextlib import contextmanager

import dagster as dg
import duckdb
import pytest
from filelock import FileLock
from python_calamine import CalamineWorkbook

from pipelines.core.home import Home
from pipelines.core.store.guard import log_of
from pipelines.core.store.releasing import release
from pipelines.orchestration.resources import HomeResource
from pipelines.orchestration.unattended.upkeep import published_file
from tests.support.command import invoke
from tests.support.homes import assert_same, contents, one, refit

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows keeps an open file")
UNITS = 8
_ANALYST = """
import duckdb, sys
db = duckdb.connect(sys.argv[1])
print(flush=True)
for statement in sys.stdin:
    db.execute(statement)
    print(flush=True)
"""


@pytest.fixture
def home(odd_home, tmp_path):
    return Home(shutil.copytree(odd_home.root, tmp_path / "home"))


@contextmanager
def analyst(home):
    """Gives a function that runs a statement. The process is killed at the end."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", _ANALYST, home.database], **pipes) as process:

        def execute(statement):
            print(statement, file=process.stdin, flush=True)
            assert process.stdout.readline()

        assert process.stdout.readline()
        try:
            yield execute
        finally:
            process.kill()


def units_seen(home, read_only=True):
    """By a client that knows nothing of relmodels."""
    with duckdb.connect(home.database, read_only=read_only) as db:
        return db.execute("select count(*) from units").fetchone()[0]


def daemon(home):
    context = dg.build_sensor_context(resources={"home": HomeResource(path=str(home.root))})
    return published_file(context)


LOOKS = {
    "run": lambda home: invoke("run", "--home", home.root, status=3),
    "status": lambda home: invoke("status", "--home", home.root),
    "query": lambda home: invoke("query", "select 1", "--home", home.root),
    "daemon": daemon,
}


def test_writes_to_a_file_that_was_replaced_reach_no_reader(home):
    # Last month's connection leaves a guard, which this month's finds when it opens the file.
    with analyst(home):
        release(home)
    with analyst(home) as execute:
        release(home)
        release(home)
        execute("delete from units")
        assert units_seen(home) == UNITS
    assert units_seen(home, read_only=False) == UNITS


def test_no_log_is_left_where_nobody_writes(home):
    log_of(home.database).unlink(missing_ok=True)
    with duckdb.connect(home.database, read_only=True):
        release(home)
    assert not log_of(home.database).exists()


@pytest.mark.parametrize("look", LOOKS)
@pytest.mark.parametrize("written_in", [False, True], ids=["log", "file"])
def test_writes_that_get_past_the_guard_are_noticed_and_undone(home, look, written_in):
    with analyst(home) as execute:
        release(home)
        # DuckDB removes the log, guard and all, at a checkpoint.
        execute("create table notes as select 1; checkpoint; delete from units")
    assert units_seen(home, read_only=not written_in) == 0
    printed = LOOKS[look](home)
    assert units_seen(home) == UNITS
    if look != "daemon":
        assert "as it was published again" in printed
        assert "Nothing changed" not in printed
    assert "as it was published" not in LOOKS["query"](home)


def test_an_analysts_own_table_is_left_until_a_run(home):
    with analyst(home) as execute:
        execute("create table notes as select 42 as answer")
        assert invoke("query", "select count(*) as n from units", "--csv", "--home", home.root) == (
            f"n\n{UNITS}\n"
        )
        assert log_of(home.database).exists()
        execute("checkpoint")
    assert invoke("query", "from notes", "--csv", "--home", home.root) == "answer\n42\n"


def test_query_reads_past_a_log_that_it_cannot_remove_now(home):
    with analyst(home) as execute:
        execute("delete from units")
    with FileLock(home.store / "lock"):
        printed = invoke("query", "select count(*) as n from units", "--csv", "--home", home.root)
    assert "cannot be mended now" in printed
    assert printed.endswith(f"n\n{UNITS}\n")


@pytest.mark.parametrize("mode", [0o640, 0o444, 0o666], ids=oct)
def test_the_new_file_has_the_old_ones_permissions(home, mode):
    home.database.chmod(mode)
    before = home.database.stat().st_ino
    release(home)
    after = home.database.stat()
    assert (stat.S_IMODE(after.st_mode), after.st_ino == before) == (mode, False)


ADDITIONS = """
create schema analyst;
create table analyst.notes as select [1, 2] as pages;
create table analyst.units (remark varchar);
create table analyst.vintages (remark varchar);
create view analyst.latest_alerts as select 1;
create table "my/notes" (id integer primary key, pages integer[]);
create table replies (id integer references "my/notes" (id));
create view favourites as from units
"""


def test_a_backup_with_an_analysts_tables_restores_every_vintage(home):
    with duckdb.connect(home.database) as db:
        db.execute(ADDITIONS)
    february = contents(home, "2024-02-29")
    shutil.rmtree(home.store)
    refit(home)
    assert not list(home.root.glob("*damaged*"))
    assert one(home, "select count(*) from vintages") == 2
    assert_same(contents(home, "2024-02-29"), february)
    left = "select list(table_name) from information_schema.tables where table_schema = 'analyst' "
    assert one(home, left + "or table_name in ('my/notes', 'replies', 'favourites')") is None


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_exporting_everything_leaves_out_an_analysts_tables(home, form):
    published = one(home, "select list(table_name) from duckdb_tables()")
    with duckdb.connect(home.database) as db:
        db.execute(ADDITIONS)
    invoke("export", "--all", "--format", form, "--home", home.root)
    files = sorted((home.root / "exports").iterdir())
    if form == "csv":
        assert {file.stem for file in files} == set(published)
    else:
        assert len(CalamineWorkbook.from_path(files[0]).sheet_names) == len(published)
