"""Durations, and columns in other units of measure. All rows are synthetic."""

import io
import random
from datetime import timedelta

import openpyxl
import pytest

from pipelines.core.errors import UserError
from pipelines.ingest.profiles import load_profiles
from tests.support.extracts import read, records, refusals, warnings
from tests.support.homes import make_home, rows, totals

BOTH = "unit,start,end,duration_hours,state\n"


def hours(found):
    return ((found.end - found.start).dt.total_seconds() / 3600).fillna(-1).tolist()


def own(folder, text):
    (folder / "own.toml").write_text(f'extends = "events"\n{text}')
    return load_profiles(folder)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("duration_hours", "1:30", 1.5),
        ("Duration", "36:15:00", 36.25),
        ("Duration [h]:mm", "100:30", 100.5),
        ("Duration", "1 days 02:00:00", 26),
        ("Duration", "1h 30m", 1.5),
        ("Duration", "PT90M", 1.5),
        ("duration_hours", "90 min", 1.5),
        ("duration_hours", "1900-01-01 12:00:00", 36),
        ("Duration (min)", "90", 1.5),
        ("Duration (min)", "4:30", 0.075),
        ("DurationSeconds", "900", 0.25),
        ("Duration (s)", "900", 0.25),
        ("duration_days", "2", 48),
    ],
)
def test_a_duration_is_read_in_the_form_and_unit_that_it_is_written_in(header, cell, expected):
    assert hours(records(f"unit,start,{header},state\nA,2024-03-04 08:00,{cell},U1")) == [expected]


@pytest.mark.parametrize("number_format", ["[h]:mm", "h:mm"])
def test_a_spreadsheets_duration_may_pass_a_day(number_format):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["unit", "start", "duration", "state"])
    for unit, length in zip("ABC", (1.5, 36, 2000), strict=True):
        book.active.append([unit, "2024-03-04 08:00", timedelta(hours=length), "U1"])
        book.active.cell(book.active.max_row, 3).number_format = number_format
    book.save(file)
    assert hours(records(file.getvalue())) == [1.5, 36, 2000]


def test_any_two_of_start_end_and_duration_make_the_event():
    found = records(BOTH + "A,2024-03-04 08:00,,4,U1\nA,,2024-03-05 14:00,1:30,U1")
    assert rows(found, "start end") == [
        "2024-03-04 08:00:00 2024-03-04 12:00:00",
        "2024-03-05 12:30:00 2024-03-05 14:00:00",
    ]
    found = records("unit,finish,duration_hours,state\nA,2024-03-05 14:00,3:00,U1")
    assert rows(found, "start") == ["2024-03-05 11:00:00"]
    ((line, reason),) = refusals(read(BOTH + "A,,2024-03-05 14:00,,U1"))
    assert (line, "start is empty" in reason) == (2, True)


def test_an_event_stays_open_if_its_end_says_so_or_its_duration_is_nothing():
    log = BOTH + "A,2024-03-04 08:00,ongoing,4,U1\nB,2024-03-04 08:00,,0,U1\nC,2024-03-04,,,U1"
    assert hours(records(log)) == [-1, -1, -1]


def test_an_end_stands_against_a_duration_and_only_more_than_rounding_is_warned_of():
    cells = ("4", "3", "40", "unknown")
    log = BOTH + "".join(f"U{c},2024-03-04 08:00,2024-03-04 11:30,{c},U1\n" for c in cells)
    assert hours(records(log)) == [3.5] * 4
    assert [(p.check, p.row) for p in read(log).problems] == [("duration_differs", 4)]


def test_a_duration_by_the_clock_is_no_disagreement_when_the_clock_changes():
    log = BOTH + "A,2024-03-31 00:00,2024-03-31 06:30,6.5,U1"
    extract = read(log, timezone="Europe/Prague")
    assert (hours(extract.tables[0].records), extract.problems) == ([5.5], [])


def test_a_duration_refines_a_bare_date_at_either_end():
    assert rows(records(BOTH + "A,2024-03-04 22:00,2024-03-05,3.5,U1"), "end") == [
        "2024-03-05 01:30:00"
    ]
    assert hours(records(BOTH + "A,2024-03-04 08:00,2024-03-04,3.5,U1")) == [3.5]
    assert rows(records(BOTH + "A,2024-03-04,2024-03-04 10:00,3.5,U1"), "start") == [
        "2024-03-04 06:30:00"
    ]


def test_outages_with_bare_dates_keep_their_hours_and_are_a_failure_each(tmp_path):
    rng = random.Random(3)
    stops = {(rng.randint(1, 28), rng.randint(1, 16) / 4) for _ in range(40)}
    lines = [f"A,2024-03-{day:02d},2024-03-{day:02d},{length},U1\n" for day, length in stops]
    log = BOTH + "".join(lines + lines[:3]) + "A,2024-03-29,2024-03-30,4,U1"
    expected = sum(length for _, length in stops) + 4
    home = make_home(tmp_path, {"2024-03/e.csv": log + "\nA,2024-02-01,2024-02-01,1,RS"})
    assert totals(home, "forced_hours failures") == [f"A {expected} {len(stops) + 1}"]


def test_a_header_that_names_no_unit_is_told_by_the_ends_or_not_at_all():
    header = "unit,start,end,duration,state\n"
    closed, unclosed = "A,2024-03-04 08:00,2024-03-04 10:00,120,U1\n", "A,2024-03-06 08:00,,30,U1"
    assert hours(records(header + closed + unclosed)) == [2, 0.5]
    assert len(warnings(read(header + unclosed), "doubtful_duration")) == 1
    ((_, reason),) = refusals(read("unit,start,duration,state\nA,2024-03-06 08:00,30,U1"))
    assert "names no unit" in reason


def test_seconds_read_as_hours_are_warned_of_until_the_profile_gives_their_unit(tmp_path):
    log = "unit,start,duration_hours,state\n" + "".join(
        f"A,2024-03-05 {at},{seconds},U1\n"
        for at, seconds in (("08:40", 120), ("08:50", 600), ("09:00", 180))
    )
    assert "column_units" in warnings(read(log), "doubtful_duration")[0]
    extract = read(log, profiles=own(tmp_path, '[column_units]\nduration_hours = "seconds"'))
    assert (sum(hours(extract.tables[0].records)), extract.problems) == (pytest.approx(0.25), [])


def test_a_profile_gives_a_column_of_kilowatts(tmp_path):
    profiles = own(tmp_path, '[column_units]\nderate_mw = "kW"')
    log = "unit,start,end,state,derate\nA,2024-03-05,,D1,100000\nB,2024-03-05,,D1,500 kW\n"
    assert records(log, profiles=profiles).derate_mw.tolist() == [100, 0.5]
    assert len(refusals(read(log + "C,2024-03-05,,D1,5 MW", profiles=profiles))) == 1


@pytest.mark.parametrize(
    ("line", "words"), [('derate_mw = "hours"', "W, kW, MW, GW"), ('cause = "kW"', '"cause"')]
)
def test_a_unit_of_measure_must_suit_its_field(tmp_path, line, words):
    with pytest.raises(UserError, match=words):
        own(tmp_path, f"[column_units]\n{line}")
