import shutil
import subprocess
import sys

import pytest

import relmodels
from pipelines.core.home import Home
from tests.support.command import invoke
from tests.support.extracts import read, refusals
from tests.support.homes import UNITS, deliver, make_home, one, query


def printed_by(home):
    return (home.root.parent / "output.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "code",
    [
        "import relmodels",
        "from pipelines.cli import commands; commands(['--help'], standalone_mode=False)",
    ],
)
def test_help_and_the_library_import_nothing_heavy(code):
    check = "; import sys; assert not {'dagster', 'pandas', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code + check], check=True, capture_output=True)


def test_version_is_the_librarys():
    assert relmodels.__version__ in invoke("--version")


def test_demo_names_the_unit_most_at_risk_and_where_to_look(demo_home):
    riskiest = one(
        demo_home,
        "select arg_max(unit, probability) from latest_forecast_outage where horizon_hours = 720",
    )
    for text in (riskiest, "synthetic", "index.html", "reliability.duckdb"):
        assert text in printed_by(demo_home)


def test_demo_refuses_a_home_with_extracts_of_its_own(tmp_path):
    home = make_home(tmp_path, {"2024-01/units.csv": UNITS})
    assert "extracts of its own" in invoke("demo", "--home", home.root, status=1)


def test_a_run_with_nothing_new_says_so_and_publishes_nothing(demo_copy):
    before = demo_copy.database.read_bytes()
    assert "Nothing changed" in invoke("run", "--home", demo_copy.root)
    assert demo_copy.database.read_bytes() == before


def test_a_file_that_is_no_extract_is_named_loudly_and_the_rest_is_published(odd_home):
    assert "QUARANTINED: 1 file" in printed_by(odd_home)
    assert "[a](b) & 'c'.csv" in printed_by(odd_home)
    assert one(odd_home, "select count(distinct unit) from latest_forecast_outage") == 8
    assert "Nothing changed" in invoke("run", "--home", odd_home.root, status=3)


def test_a_run_publishes_while_an_analyst_holds_the_file_open(odd_home):
    vintages = query(odd_home, "select as_of::varchar as as_of from vintages order by as_of")
    assert [row["as_of"] for row in vintages] == ["2024-02-29", "2024-03-31"]


def test_init_makes_templates_outside_the_inbox_and_keeps_what_exists(tmp_path):
    invoke("init", tmp_path)
    (tmp_path / "relmodels.toml").write_text("plot_units = 1")
    invoke("init", tmp_path)
    assert (tmp_path / "relmodels.toml").read_text() == "plot_units = 1"
    assert not list((tmp_path / "inbox").iterdir())
    assert {"units.csv", "events.csv"} <= {path.name for path in tmp_path.glob("templates/*")}


def test_each_template_is_read_whole_by_the_profile_of_its_name(tmp_path):
    invoke("init", tmp_path)
    extracts = {path.stem: read(path.read_bytes()) for path in tmp_path.glob("templates/*")}
    assert {"performance", "gads", "gads-summary", "load-modes"} <= extracts.keys()
    for name, extract in extracts.items():
        assert (extract.tables[0].profile.name, refusals(extract)) == (name, [])


def test_a_run_for_an_earlier_month_reports_the_inbox_as_it_is_now(odd_home, tmp_path):
    home = Home(shutil.copytree(odd_home.root, tmp_path / "home"))
    gone = one(home, "select source_file from quarantine where source_row is null")
    (home.root / gone).unlink()
    assert "QUARANTINED" not in invoke("status", "--home", home.root)
    bad_row = "unit,start,end,state\nA,soon,,forced\n"
    deliver(home, {"2024-02/junk.csv": "No table.", "2024-02/typos.csv": bad_row})
    assert "No run has read 2 files yet" in invoke("status", "--home", home.root)
    february = ("run", "--as-of", "2024-02", "--home", home.root)
    # The second run finds its vintage up to date.
    runs = [invoke(*february, status=3), invoke(*february, status=3)]
    for printed in (*runs, invoke("status", "--home", home.root)):
        files = printed.partition("QUARANTINED: 2 files")[2]
        assert ("junk.csv" in files, "typos.csv" in files, gone in files) == (True, True, False)
        assert "inbox/2024-02/typos.csv, line 2" in printed
        assert "Nothing is in quarantine" not in printed


def test_the_home_can_come_from_the_environment(odd_home, monkeypatch):
    monkeypatch.setenv("RELMODELS_HOME", str(odd_home.root))
    assert invoke("query", "select count(*) as n from units", "--csv") == "n\n8\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run"], "has no extract"),
        (["query", "select 1"], "Nothing is published"),
        (["explain", "A"], "Nothing is published"),
        (["export"], "Nothing is published"),
        (["plot", "A"], "Nothing is published"),
    ],
)
def test_an_empty_home_gets_one_clear_message(tmp_path, arguments, message):
    assert message in invoke(*arguments, "--home", make_home(tmp_path).root, status=1)


@pytest.mark.parametrize(
    ("as_of", "message"), [("March", "such as 2024-03"), ("2099-01", "in the future")]
)
def test_a_wrong_as_of_is_refused(tmp_path, as_of, message):
    home = make_home(tmp_path, {"2024-01/units.csv": UNITS})
    assert message in invoke("run", "--as-of", as_of, "--home", home.root, status=1)


def test_a_folder_that_is_no_home_is_refused_untouched(tmp_path):
    assert "relmodels init" in invoke("run", "--home", tmp_path, status=1)
    assert not list(tmp_path.iterdir())


def test_status_shows_months_gaps_quarantine_and_the_last_run(odd_home):
    printed = invoke("status", "--home", odd_home.root)
    for text in (
        "4 files in 2 months, from 2024-01 to 2024-03",
        "Gaps       2024-02\n",
        "succeeded",
        "2 vintages kept",
        "no file has changed",
        "end is before start",
        "QUARANTINED: 1 file",
    ):
        assert text in printed


def test_status_names_the_files_that_wait_for_a_run(demo_copy):
    deliver(demo_copy, {"2025-01/units.csv": UNITS})
    printed = invoke("status", "--home", demo_copy.root)
    assert "1 file new, changed or gone since: inbox/2025-01/units.csv" in printed
    # The heaters' yearly figures end fifteen years before the events begin.
    assert "Gaps       none" in printed


def test_a_file_left_directly_in_the_inbox_is_named(tmp_path):
    home = make_home(tmp_path, {"events.csv": "unit,start,end,state\n"})
    named = "inbox/events.csv is in no month's folder"
    assert named in invoke("run", "--home", home.root, status=1)
    assert named in invoke("status", "--home", home.root)


def test_status_of_a_new_home_says_what_to_do(tmp_path):
    assert "relmodels add" in invoke("status", "--home", make_home(tmp_path).root)
