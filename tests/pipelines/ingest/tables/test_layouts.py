"""A column for each hour, a zone for each row, and a profile's code page. All is synthetic."""

from datetime import date

import pandas as pd
import pytest

from pipelines.ingest.dating import Dates
from pipelines.ingest.profiles import load_profiles
from tests.support.extracts import read, records, refusals, warnings
from tests.support.forms import FORMS, delimited, source_samples
from tests.support.homes import make_home, rows, table

HOURLY = r"""
shape = "status"
timezone = "Europe/Prague"
hour_columns = { field = "power_pct", pattern = 'H?[\d:]+[AB]?' }
[columns]
unit = "Block"
start = "Day"
"""
ZONED = 'extends = "events"\n[columns]\ntimezone = "Zone"\n[zones]\nWest = "Australia/Perth"\n'
NUMBERS = [f"H{hour}" for hour in range(1, 26)]


@pytest.fixture
def own(tmp_path):
    def profiles(text):
        (tmp_path / "own.toml").write_text(text, encoding="utf-8")
        return load_profiles(tmp_path)

    return profiles


def day_of(labels, day, values):
    return delimited([["Block", "Day", *labels], ["A", day, *values]])


def stopped(found):
    return rows(found[found["power_pct"] == 0], "start end")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("source", source_samples())
def test_a_sources_layout_reads_the_same_in_every_form(source, form):
    sample = source_samples()[source]
    (read_table,) = read(FORMS[form][1](sample)).tables
    found = read_table.records
    assert read_table.profile.name == source
    if source == "ieso":
        out = found[found["available_mw"] == 0]
        assert (len(found), found["available_mw"].max()) == (48, 1200.5)
        assert (str(out["start"].min()), len(out)) == ("2024-01-15 11:00:00", 18)
    elif source == "nerc":
        assert rows(found, "unit start") == [
            "70001 2024-01-14 14:00:00",
            "70002 2024-01-20 11:00:00",
        ]
    else:
        assert rows(found, "sequence end") == ["1 2024-01-16 01:00:00", "2 2024-01-16 02:00:00"]


@pytest.mark.parametrize(
    ("labels", "end"),
    [
        (NUMBERS[:24], "02:00"),
        (range(24), "02:00"),
        ([f"{hour % 24:02d}:00" for hour in range(1, 25)], "02:00"),
        (range(1, 49), "00:30"),
    ],
    ids=["from 1", "from 0", "by their ends", "half hours"],
)
def test_the_third_column_is_the_third_part_of_the_day_however_it_is_named(own, labels, end):
    values = [100 * (at != 2) for at in range(len(labels))]
    found = records(day_of(labels, "2024-01-15", values), profiles=own(HOURLY))
    assert str(found["end"][found["power_pct"] == 0].item()) == f"2024-01-15 {end}:00"


@pytest.mark.parametrize(
    ("day", "labels", "values", "last_hour"),
    [
        ("2024-03-31", NUMBERS, [*[100] * 22, 0, "", ""], "21"),
        ("2024-03-31", NUMBERS[:24], [100, 100, "", *[100] * 20, 0], "21"),
        ("2024-10-27", NUMBERS, [*[100] * 24, 0], "22"),
        ("2024-10-27", [1, 2, "3A", "3B", *range(4, 25)], [*[100] * 24, 0], "22"),
        (
            "2024-10-28",
            [1, 2, "3A", "3B", *range(4, 25)],
            [100, 100, 100, "", *[100] * 20, 0],
            "22",
        ),
    ],
    ids=range(5),
)
def test_a_day_has_the_hours_that_the_clock_gives_it(own, day, labels, values, last_hour):
    extract = read(day_of(labels, day, values), profiles=own(HOURLY))
    found = extract.tables[0].records
    assert stopped(found) == [f"{day} {last_hour}:00:00 {day} {int(last_hour) + 1}:00:00"]
    assert (found["end"] - found["start"] == pd.Timedelta(hours=1)).all()
    assert extract.problems == []


def test_24_values_on_a_day_of_23_hours_are_warned_of(own):
    extract = read(day_of(NUMBERS[:24], "2024-03-31", [100] * 24), profiles=own(HOURLY))
    assert "standard time" in warnings(extract, "clock_change")[0]


@pytest.mark.parametrize(
    ("labels", "values", "line", "words"),
    [
        (NUMBERS[:23], [100] * 23, None, "name 23 times of day"),
        (NUMBERS, [100] * 25, 2, "an hour that its day does not have"),
        (NUMBERS[:24], [*[100] * 23, "off"], 2, '"off" is not a number'),
    ],
)
def test_hours_that_do_not_make_up_a_day_are_refused(own, labels, values, line, words):
    ((place, reason),) = refusals(read(day_of(labels, "2024-01-15", values), profiles=own(HOURLY)))
    assert (place, words in reason) == (line, True), reason


@pytest.mark.parametrize(("register", "derated"), [("", 1.5), ("G1,400\n", 3.75)])
def test_hourly_megawatts_count_against_the_register_or_else_the_most_seen(
    tmp_path, register, derated
):
    header, *_ = source_samples()["ieso"]
    hours = [*[200] * 3, *[100] * 3, "", *[0] * 17]
    files = {
        "2024-01/hours.csv": delimited([header, ["2024-01-15", "G1", "GAS", "Capability", *hours]])
    }
    if register:
        files["2024-01/units.csv"] = f"unit,capacity_mw\n{register}"
    (month,) = table(make_home(tmp_path, files), "availability_monthly").itertuples()
    assert (month.period_hours, month.unclassified_hours) == (23, 17)
    assert month.eaf_pct == pytest.approx(100 * (6 - derated) / 23)


@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("PPT", "19:00"),
        ("EDT", "16:00"),
        ("europe/prague", "10:00"),
        ("UTC", "12:00"),
        ("+05:30", "06:30"),
        ("UTC-3", "15:00"),
        ("west", "04:00"),
    ],
)
def test_each_row_is_read_in_its_own_zone(own, zone, start):
    log = f"unit,start,end,state,Zone\nA,2024-07-01 12:00,,U1,{zone}\nB,2024-01-01 12:00,,U1,EPT\n"
    extract = read(log, profiles=own(ZONED), timezone="Asia/Tokyo")
    expected = [f"2024-07-01 {start}:00", "2024-01-01 17:00:00"]
    assert (rows(extract.tables[0].records, "start"), extract.problems) == (expected, [])


@pytest.mark.parametrize(
    ("zone", "check", "words"),
    [("CST", "row", "[zones]"), ("", "doubtful_zone", "empty"), ("EST", "doubtful_zone", "summer")],
)
def test_a_zone_that_is_in_doubt_is_named_with_its_row(own, zone, check, words):
    log = f"unit,start,end,state,Zone\nA,2024-01-01,,U1,EST\nB,2024-07-01,,U1,{zone}\n"
    (problem,) = read(log, profiles=own(ZONED)).problems
    assert (problem.check, problem.row, words in problem.message) == (check, 3, True)


def test_a_units_months_are_those_of_its_rows_zone(tmp_path):
    header, *_ = source_samples()["nerc"]
    west = [1, 1, "U1", "2023-12-31 20:00", "2023-12-31 23:00", 1000, "PPT"]
    east = [[2, n, "U1", f"2023-12-0{n} 06:00", f"2023-12-0{n} 07:00", 1000, "EPT"] for n in (1, 2)]
    log = delimited([header, west, *east])
    assert Dates.of(read(log), "events.csv", date(2024, 6, 1)).happened == ["2023-12"]
    found = table(make_home(tmp_path, {"2023-12/events.csv": log}), "availability_monthly")
    assert sorted(rows(found, "unit period_hours forced_hours")) == ["1 744.0 3.0", "2 744.0 2.0"]


JAPANESE = """
shape = "interval"
encoding = "cp932"
[columns]
unit = "発電所名"
start = "停止日時"
end = "復旧日時"
state = "停止区分"
[codes]
"計画外停止" = "forced"
"""
STOPS = "発電所名,停止日時,復旧日時,停止区分\n青葉川,2024/03/04 06:00,2024/03/05 07:30,計画外停止\n"


@pytest.mark.parametrize("encoding", ["cp932", "utf-8", "utf-16"])
def test_a_header_is_matched_in_its_profiles_code_page(own, encoding):
    extract = read(STOPS.encode(encoding), profiles=own(JAPANESE))
    assert (extract.tables[0].records["unit"].tolist(), extract.problems) == (["青葉川"], [])


def test_a_profiles_code_page_is_not_forced_on_other_files(own):
    found = records("unit,fleet\nBlok Černá,coal\n".encode("cp1250"), profiles=own(JAPANESE))
    assert found["unit"].tolist() == ["Blok Černá"]


def test_a_refusal_names_the_column_that_is_lacking_in_its_profiles_code_page(own):
    extract = read(STOPS.replace("復旧日時", "備考").encode("cp932"), profiles=own(JAPANESE))
    assert "lacks: 復旧日時" in refusals(extract)[0][1]
