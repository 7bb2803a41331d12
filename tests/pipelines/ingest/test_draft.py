"""Drafts and refusals say no more than the evidence does. All tables are synthetic."""

import re
import tomllib

import pytest

from pipelines.core.settings import ReadingSettings
from pipelines.ingest.draft import draft
from pipelines.ingest.profiles import load_profiles
from tests.support.extracts import read, refusals
from tests.support.forms import delimited, source_samples

REGISTER = """\
name,plantId,reactorIndex,stage,thermalPower_MW,netPower_MW,buildStartDate,gridLinkDate
Alder-1,ALDER,1,K1,2700,900,01/02/1975,14/06/1981
Alder-2,ALDER,2,K1,2700,900,01/09/1975,23/03/1982
Beech-1,BEECH,1,K2,3800,1300,01/04/1979,19/10/1986
"""
SIGNALS = "Date,Time,Machine,Power\n14.03.2023,08:00,GT,45.5\n14.03.2023,08:10,GT,47.1\n"


@pytest.fixture
def drafted(tmp_path):
    def text_and_profile(content):
        (tmp_path / "table.csv").write_text(content, encoding="utf-8")
        text = draft(tmp_path / "table.csv", ReadingSettings())
        return text, tomllib.loads(text)

    return text_and_profile


def doubt_of(field, text):
    return re.search(rf'(?m)^# {field} = "" .*cannot tell.*', text)[0]


def test_a_register_with_dates_is_no_log(drafted):
    text, profile = drafted(REGISTER)
    columns = {"unit": "name", "plant": "plantId", "capacity_mw": "netPower_MW"}
    assert (profile["shape"], profile["columns"]) == ("units", columns)
    assert "gridLinkDate" in doubt_of("commissioned", text)


def test_a_number_that_plants_share_is_not_the_unit_alone(drafted):
    _, profile = drafted("Site,Turbine No,Hub height\nGorse,1,78\nGorse,2,78\nHeath,1,68\n")
    assert [profile["columns"][field] for field in ("unit", "unit_suffix")] == [
        "Site",
        "Turbine No",
    ]


@pytest.mark.parametrize("later", ["Zuletzt", "最終更新日時"])
def test_a_later_time_is_not_the_end_for_being_later(drafted, later):
    text, profile = drafted(
        f"Machine,Start,{later},Kind\nA1,2024-03-02 06:00,2024-03-04 09:00,forced\n"
        "A1,2024-03-12 06:00,2024-03-14 09:10,planned\n"
    )
    assert (profile["columns"]["start"], "end" in profile["columns"]) == ("Start", False)
    assert later in doubt_of("end", text)


def test_a_day_of_return_is_the_end_and_the_last_update_is_not(drafted):
    _, profile = drafted(
        "Machine,From,Return date,Last updated,Kind\n"
        "A1,2024-03-02 06:00,2024-03-02,2024-03-04 09:00,forced\n"
        "A1,2024-03-12 06:00,2024-03-13,2024-03-14 09:10,planned\n"
    )
    assert profile["columns"]["end"] == "Return date"


def test_a_duration_without_a_unit_is_not_taken_for_hours(drafted):
    text, _ = drafted("Machine,Begin,Duration\nA1,2024-03-02 06:00,90\nA1,2024-03-12 06:00,45\n")
    assert "Duration" in doubt_of("duration_hours", text)


@pytest.mark.parametrize(
    "content",
    [SIGNALS, "hour,demand_mw\n1,1530.7\n2,1439.4\n", "Machine,Year,Starts\nA,2023,4\nA,2024,5\n"],
)
def test_a_table_of_readings_gets_no_shape(drafted, content):
    text, profile = drafted(content)
    assert "shape" not in profile
    assert "no extract" in doubt_of("shape", text)


def test_a_draft_of_hours_reads_its_table_once_their_field_is_named(drafted, tmp_path):
    content = delimited([["Day", "Plant", *range(1, 25)], ["2024-03-01", "A", *[90] * 24]])
    text = drafted(content)[0].replace(
        '# hour_columns = { field = ""', 'hour_columns = { field = "available_mw"'
    )
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    assert len(read(content, profiles=load_profiles(tmp_path)).tables[0].records) == 24


@pytest.mark.parametrize("source", source_samples())
def test_a_table_that_a_built_in_profile_reads_is_drafted_from_that(drafted, tmp_path, source):
    content = delimited(source_samples()[source])
    text, profile = drafted(content)
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    (own,) = read(content, profiles=load_profiles(tmp_path)).tables
    assert (profile["extends"], own.profile.name) == (source, "own")
    assert own.records.equals(read(content).tables[0].records)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (REGISTER, []),
        (SIGNALS, []),
        ("a,b\n1,2\n", []),
        ("name,type,status,start date,size\nA,coal,operating,1999-01-02,500\n", []),
        ("name,stage,since\nA,1,2024-01-05 08:00\nA,2,2024-01-06 09:00\n", []),
        ("Machine,Start,End,Type\nA,2024-01-05 08:00,2024-01-06 09:00,U1\n", ["events"]),
        ("series,from_hours,failures\nA,0,3\n", ["failure-counts"]),
        (delimited([row[0], *row[2:]] for row in source_samples()["ieso"]), ["ieso"]),
    ],
    ids=range(8),
)
def test_a_refusal_names_no_profile_of_another_kind(content, named):
    ((_, reason),) = refusals(read(content))
    assert [name for name in load_profiles(None) if f'"{name}"' in reason] == named
