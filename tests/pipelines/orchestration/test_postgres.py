"""Dagster's instance on a real PostgreSQL, which the test starts on loopback."""

import os
import shutil
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import psycopg2
import pytest

from tests.support.command import free_port, invoke, wait_until
from tests.support.homes import UNITS, assert_same, contents, deliver, make_home, one
from tests.support.system import program, serving
from tests.support.webhooks import receiving


@pytest.fixture
def postgres():
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), reverse=True)
    initdb = Path(program(*debian, "initdb", install="postgresql"))
    # PostgreSQL refuses to run as root.
    account = {"user": "postgres"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        data, options = Path(folder, "data"), {"cwd": folder, **account}
        setup = [initdb, "-D", data, "-U", "relmodels", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(setup, check=True, capture_output=True, **options)
        server = [initdb.with_name("postgres"), "-D", data, "-F", "-h", "127.0.0.1", "-p", port]
        url = f"postgresql://relmodels:secret@127.0.0.1:{port}/postgres"

        def answers():
            with suppress(psycopg2.OperationalError), closing(psycopg2.connect(url)):
                return True

        with serving([*server, "-k", ""], Path(folder, "log"), **options):
            wait_until(answers, "PostgreSQL", 60)
            yield url


def test_runs_are_recorded_in_postgres(postgres, odd_home, tmp_path):
    # The form of the service in docs/deployment.md, in a home whose path looks like a glob.
    url = postgres.replace("postgresql://", "postgresql+psycopg2://")
    home = make_home(tmp_path / "plant [2024]", settings=f'plot_units = 0\npostgres_url = "{url}"')
    files = odd_home.inbox.glob("*/*")
    deliver(home, {path.relative_to(odd_home.inbox): path.read_bytes() for path in files})
    # With these the run has nothing to compute.
    shutil.copytree(odd_home.store / "tables", home.store / "tables")
    shutil.copy(odd_home.store / "layout.json", home.store)
    invoke("run", "--home", home.root, status=3)
    with closing(psycopg2.connect(postgres)) as db, db.cursor() as cursor:
        cursor.execute("select pipeline_name, status from runs order by id")
        assert cursor.fetchall() == [("ingest", "SUCCESS"), ("refit", "SUCCESS")]
    assert not list(home.store.rglob("*.db"))
    assert_same(contents(home, "2024-03-31"), contents(odd_home, "2024-03-31"))
    assert "succeeded" in invoke("status", "--home", home.root)
    written = one(home, "select settings from vintages")
    assert "secret" not in written + (home.store / "dagster" / "dagster.yaml").read_text()


def test_an_unreachable_database_gets_a_clear_error(tmp_path):
    settings = f'postgres_url = "postgresql://relmodels@127.0.0.1:{free_port()}/none"'
    home = make_home(tmp_path, {"2024-01/units.csv": UNITS}, settings)
    assert "postgres_url cannot be reached" in invoke("run", "--home", home.root, status=1)


@pytest.mark.parametrize(
    "address",
    [
        '"postgresql+psycopg2://me:hunter2@127.0.0.1:PORT/none"',
        '"postgres://me@127.0.0.1:PORT/none?password=hunter2"',
        '"postgresql://me:x@hunter2@127.0.0.1:PORT/none"',
        '"postgresql://me:hunter2/x@127.0.0.1:PORT/none"',
        '"postgresql://me:hunter2%zz@127.0.0.1:PORT/none"',
        '"postgresql://me:hunter2@127.0.0.1:PORT/none?sslmod=require"',
        '"postgresql://me:hunter2"',
        '"postgresql:/me:hunter2@127.0.0.1:PORT/none"',
        '"jdbc:postgresql://127.0.0.1:PORT/none?password=hunter2"',
        '"mysql://me:hunter2@127.0.0.1:PORT/none"',
        '"host=127.0.0.1 port=PORT password=hunter2"',
        '["postgresql://me:hunter2@127.0.0.1:PORT/none"]',
    ],
)
def test_a_refused_address_shows_its_password_nowhere(tmp_path, address):
    with receiving() as webhook:
        settings = f'webhook_url = "{webhook.url}"\npostgres_url = {address}'
        files = {"2024-01/units.csv": UNITS}
        home = make_home(tmp_path, files, settings.replace("PORT", str(free_port())))
        printed = invoke("run", "--home", home.root, status=1)
    (alert,) = webhook.posted
    assert "postgres_url" in alert["cause"]
    assert "hunter2" not in f"{printed} {alert}"
