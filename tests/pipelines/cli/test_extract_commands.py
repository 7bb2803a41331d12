"""add, check and draft-profile."""

import re
from datetime import date

import pytest
from click.testing import CliRunner

from pipelines.cli import commands
from pipelines.cli.printing.effects import EFFECTS
from pipelines.core import months
from pipelines.core.errors import UserError
from pipelines.core.inbox import files_under
from pipelines.ingest.reader import Reader
from tests.support.extracts import HEADER, records
from tests.support.forms import FORMS, delimited, samples
from tests.support.homes import UNITS, make_home, shared, table
from tests.support.installing import ROOT

JANUARY = HEADER + "A,2024-01-05 08:00,2024-01-31 24:00,forced,\n"


@pytest.fixture
def home(tmp_path):
    return make_home(tmp_path / "home")


@pytest.fixture
def run(home, tmp_path):
    """Runs a command. A (name, content) pair stands for a file."""

    def path_of(name, content):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def run(*arguments):
        words = [str(path_of(*a) if isinstance(a, tuple) else a) for a in arguments]
        return CliRunner().invoke(commands, [*words, "--home", home.root], catch_exceptions=False)

    return run


def listed(home):
    return [path.relative_to(home.inbox).as_posix() for path in files_under(home.inbox)]


def test_add_files_each_under_the_last_month_that_it_reports_on(run, home):
    march = ("b.csv", JANUARY + "A,2024-03-01,2124-03-02,U1,\n")
    run("add", ("a.csv", JANUARY), march, ("units.csv", UNITS), ("2023-12/c.csv", JANUARY))
    run("add", ("d.csv", JANUARY), "--month", "2024-02")
    assert listed(home) == [
        "2023-12/c.csv",
        "2024-01/a.csv",
        "2024-02/d.csv",
        "2024-03/b.csv",
        "2024-03/units.csv",
    ]


def test_add_keeps_a_namesake_unless_told_to_replace_it(run, home):
    run("add", ("a.csv", JANUARY))
    assert "1 of the same content" in run("add", ("a.csv", JANUARY)).output
    run("add", ("a.csv", JANUARY + "\n"))
    assert listed(home) == ["2024-01/a.2.csv", "2024-01/a.csv"]
    done = run("add", ("a.csv", JANUARY + "\n\n"), ("south/a.csv", JANUARY + " "), "--replace")
    assert "a.2.csv ranks after a.csv" in done.stderr
    kept = [(home.inbox / name).read_text().removeprefix(JANUARY) for name in listed(home)]
    assert kept == ["\n", " ", "\n\n"]


def test_register_added_first_moves_to_the_month_of_the_events(run, home):
    run("add", ("units.csv", UNITS))
    assert listed(home) == [f"{months.shift(months.month_of(date.today()), -1)}/units.csv"]
    run("add", ("a.csv", JANUARY))
    assert listed(home) == ["2024-01/a.csv", "2024-01/units.csv"]
    assert [path.name for path in home.inbox.iterdir()] == ["2024-01"]


def test_add_warns_of_a_file_that_will_be_quarantined(run):
    assert "Will be quarantined" in run("add", ("a.csv", "a,b\n1,2\n")).stderr
    with pytest.raises(UserError, match="--month must be a month"):
        run("add", ("a.csv", JANUARY), "--month", "January")


def test_check_prints_native_records_that_read_the_same_again(run, home):
    home.settings_file.write_text('timezone = "Europe/Prague"')
    name, save = FORMS["Czech Excel"]
    done = run("check", ("a.csv", save(samples(name)["events"])), "--csv")
    assert (done.exit_code, "profile events, encoding cp1250; 3 rows read" in done.stderr) == (
        0,
        True,
    )
    assert (
        "007,2024-01-20 06:00:00+01:00,2024-01-21 00:00:00+01:00,forced,,1050.5,,,true"
        in done.stdout
    )
    assert records(done.stdout).equals(
        records(delimited(samples(name)["events"]), timezone="Europe/Prague")
    )
    assert sorted(path.name for path in home.root.rglob("*")) == ["inbox", "relmodels.toml"]


@pytest.mark.parametrize("kind", [kind for kind in samples() if kind != "events"])
def test_what_check_prints_of_other_kinds_reads_the_same_again(run, kind, monkeypatch):
    content = delimited(samples()[kind])
    # Only the printing is under test, and the checks of sense take seconds.
    monkeypatch.setattr("pipelines.cli.check._report", lambda *_, **__: 0)
    printed = run("check", ("a.csv", content), "--csv").stdout
    first, again = (
        records(text).drop(columns="stated_columns", errors="ignore") for text in (content, printed)
    )
    assert again.equals(first)


def test_check_uses_the_homes_register_and_names_each_problem_by_line(run, home):
    make_home(home.root, {"2024-01/units.csv": "unit,capacity_mw\nRiverside,100\n"})
    rows = "Riverside,2024-01-05,,D1,900\nRiverside,2024-01-09,2024-01-08,U1,\n"
    rows += "Riversde,2024-01-09,,U1,"
    done = run("check", ("a.csv", HEADER + rows))
    assert done.exit_code == 1
    assert "a.csv, line 2: derate_mw 900 is above the capacity of 100 MW." in done.stderr
    assert "a.csv, line 3: end is before start." in done.stderr
    assert 'line 4: The new name "Riversde" is one letter from "Riverside"' in done.stderr


def test_case_of_ambiguous_dates(run):
    done = run("check", shared("cases/ambiguous-dates/events.csv"))
    assert (done.exit_code, "date_order" in done.stderr) == (1, True)


def test_drafted_profile_reads_its_file_once_the_codes_are_filled_in(run, home):
    log = (
        "a.csv",
        "Störungsbuch\n\nNr;Anlage;Von;Bis;Art;Bemerkung\n"
        "1;Kessel 1;25/01/2024 08:00;26/01/2024 09:00;Störung;Rohr\n"
        "2;Kessel 2;03/02/2024 08:00;04/02/2024 09:00;Störung;Pumpe\n"
        "3;Kessel 1;07/02/2024 08:00;08/02/2024 09:00;PO;Revision\n",
    )
    draft = run("draft-profile", log).stdout
    assert 'date_order = "day-first"' in draft
    home.profiles.mkdir()
    (home.profiles / "buch.toml").write_text(
        draft.replace('# "Störung" = ""', '"Störung" = "forced"'), encoding="utf-8"
    )
    done = run("check", log, "--csv")
    assert done.exit_code == 0
    assert "Kessel 2,2024-02-03 08:00:00,2024-02-04 09:00:00,forced" in done.stdout


def test_draft_of_what_is_no_table_says_so(run):
    with pytest.raises(UserError, match="no table"):
        run("draft-profile", ("a.txt", "Hello"))


def test_what_add_read_is_not_read_again_by_the_run(run, home, monkeypatch):
    run("add", ("a.csv", JANUARY), ("units.csv", UNITS))
    monkeypatch.setattr(Reader, "read", lambda *_: pytest.fail("It was read again."))
    assert table(home, "events")["source_file"].tolist() == ["inbox/2024-01/a.csv"]


def test_add_names_the_month_option_for_a_header_alone(run, home):
    run("add", ("a.csv", JANUARY))
    told = run("add", ("quiet.csv", HEADER)).stderr
    assert "quiet.csv is filed under 2024-01: no row dates it." in told and "--month" in told


def test_check_groups_warnings_of_one_kind_and_says_what_they_do(run):
    rows = "".join(f"A,2024-01-{day:02d} 01:00,,forced,0\n" for day in range(1, 29))
    told = run("check", ("a.csv", HEADER + rows)).stderr
    assert "Warning (zero_derating, 28 times): These rows cost nothing." in told
    assert (told.count("The derating is 0"), "and 23 more warnings" in told) == (5, True)


def test_every_kind_of_warning_has_its_effect_told():
    raised = r"'(\w+)' as kind|'kind': '(\w+)'|_warning\([\w.\[\]]+, \"(\w+)|yield \"(\w+_\w+)\","
    raised += r'|warn(?:_once)?\(\s*[^"]+?"([a-z]+_[a-z_]+)",\s+f?["\'m]'
    sources = (ROOT / "pipelines" / group for group in ("ingest", "records"))
    texts = (
        path.read_text("utf-8")
        for s in sources
        for path in s.rglob("*.[ps][yq]*")
        if path.suffix != ".pyc"
    )
    kinds = {"".join(found) for text in texts for found in re.findall(raised, text)}
    assert len(kinds) > 25
    assert kinds - EFFECTS.keys() == set()


def test_a_draft_says_unknown_where_neither_names_nor_values_tell(run):
    log = "a,b,from,to\n" + "".join(
        f"{x},{y},2024-01-0{n},2024-01-09\n" for n, (x, y) in enumerate(("pq", "pr", "sq"), 1)
    )
    draft = run("draft-profile", ("a.csv", log)).stdout
    assert '# unit = ""  # Unknown, and needed. It may be "a" or "b".' in draft
