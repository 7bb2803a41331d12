"""The layouts in ../shared/cases/meaning, with the answers that its README gives."""

import tomllib

import pytest

from pipelines.cli.add import add_files
from pipelines.core.settings import ReadingSettings
from pipelines.ingest.draft import draft
from pipelines.ingest.profiles import load_profiles
from tests.support.extracts import read
from tests.support.homes import make_home, rows, shared, tables


def published(tmp_path, path):
    """Hours, outages and quarantine of a home with that file, and no profile of its own."""
    home = make_home(tmp_path)
    add_files(home, [shared(f"cases/meaning/{path}")], None)
    return tables(home, "availability_monthly", "outages", "quarantine").values()


@pytest.mark.parametrize("path", ["notices-json/remit.json", "notices-reused-id/remit.csv"])
def test_elexons_notices_are_read_as_json_and_as_csv(tmp_path, path):
    months, _, quarantine = published(tmp_path, path)
    hours = months.groupby("unit")["forced_hours"].sum()
    assert hours[hours > 0].to_dict() == {"T_MARL-1": 58, "T_MARL-3": 10, "T_MARL-4": 24}
    assert quarantine.empty


def test_ontarios_report_gives_the_hours_without_capability(tmp_path):
    months, outages, _ = published(tmp_path, "hour-columns/capability.csv")
    assert rows(outages, "unit start hours") == ["OTTERBEND-G1 2023-06-02 11:00:00 18.0"]
    assert sorted(rows(months, "unit period_hours eaf_pct")) == [
        "OTTERBEND-G1 48.0 62.5",
        "PINEFALLS 48.0 100.0",
    ]


def test_nercs_export_is_read_in_each_rows_zone(tmp_path):
    _, outages, _ = published(tmp_path, "nerc-export/events.csv")
    assert sorted(rows(outages, "unit start hours")) == [
        "70001 2023-01-14 14:00:00 24.0",
        "70002 2023-01-20 11:00:00 12.0",
    ]


def test_a_profiles_code_page_finds_its_header():
    folder = shared("cases/meaning/profile-encoding")
    (table,) = read((folder / "stops.csv").read_bytes(), profiles=load_profiles(folder)).tables
    assert len(table.records) == 5


def test_a_register_of_reactors_is_drafted_as_one():
    text = draft(shared("cases/meaning/draft-register/reactors.csv"), ReadingSettings())
    columns = (profile := tomllib.loads(text))["columns"]
    assert (profile["shape"], columns["unit"], columns["capacity_mw"]) == (
        "units",
        "name",
        "netPower_MW",
    )


def test_a_draft_cannot_tell_the_end_among_times_whose_headers_it_does_not_know():
    text = draft(shared("cases/meaning/draft-wrong-end/stops.csv"), ReadingSettings())
    assert "end" not in tomllib.loads(text)["columns"]
    assert "cannot tell" in next(line for line in text.splitlines() if line.startswith("# end ="))
