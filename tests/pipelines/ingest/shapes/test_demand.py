"""Demand in the forms in which system operators and spreadsheets write it."""

import pandas as pd
import pytest

from tests.support.extracts import read, records, refusals, warnings
from tests.support.homes import UNITS, make_home, rows, table, warned

CHICAGO = "America/Chicago"


def lines(header, template, values):
    return (
        header + "\n" + "".join(template.format(v) + f",{100 + n}\n" for n, v in enumerate(values))
    )


def is_unbroken(found, first, step="h"):
    """Whether the rows follow one another from that instant, in the order of the file."""
    return found["time"].tolist() == pd.date_range(first, periods=len(found), freq=step).tolist()


@pytest.mark.parametrize(
    "text",
    [
        lines("time,demand_mw", "2024-07-15 {:02d}:00", range(24)),
        lines("hour_start,load_mw", "2024-07-15 {:02d}:00:00-05:00", range(24)),
        lines("time,demand", "2024-07-15 {:02d}:00", range(1, 25)),
        lines("Hour Ending,COAST,ERCOT", "07/15/2024 {:02d}:00,7", range(1, 25)),
        lines("Date,Hour Ending,Load (MW)", "2024-07-15,{}", range(1, 25)),
        lines("Date,HE,Load", "2024-07-15,HE {:02d}", range(1, 25)),
        lines("Date,Hour,Demand", "2024-07-15,{}", range(1, 25)),
        lines("Date,Hour,Demand", "2024-07-15,{}", range(24)),
        lines("timestamp,hour,load", "2024-07-15 {0:02d}:00-05:00,7", range(24)),
        lines("Date,Time,Demand", "15.07.2024,{}:00", range(24)),
        lines("Date,Hour Ending,Demand", "2024-07-15,{:02d}00", range(1, 25)),
    ],
    ids=lambda text: " ".join(text.splitlines()[:2]),
)
def test_a_day_is_the_same_however_its_hours_are_marked(text):
    found = records(text, timezone=CHICAGO)
    assert is_unbroken(found, "2024-07-15 05:00") and set(found["hours"]) == {1}
    assert found["demand_mw"].tolist() == list(range(100, 124))


@pytest.mark.parametrize(
    ("header", "template", "values"),
    [
        ("time", "2024-11-03 {:02d}:00", [0, 1, *range(1, 24)]),
        ("Hour Ending", "2024-11-03 {}", ["01:00", "02:00", "02:00 DST", "03:00"]),
        ("Hour Ending", "2024-11-03 {:02d}:00", [1, 1, *range(2, 25)]),
        ("Date,Hour Ending", "2024-11-03,{}", range(1, 26)),
        ("Date,Hour Ending", "2024-11-03,{}", [1, 2, "2*", *range(3, 25)]),
        ("time", "2024-03-10 {:02d}:00", [0, 1, *range(3, 24)]),
        ("Hour Ending", "2024-03-10 {:02d}:00", [1, 2, *range(4, 25)]),
        ("Hour Ending", "2024-03-10 {:02d}:00", [1, *range(3, 25)]),
        ("Date,Hour Ending", "2024-03-10,{}", range(1, 24)),
        ("Date,Hour Ending", "2024-03-10,{}", [1, 2, *range(4, 25)]),
    ],
)
def test_no_hour_is_lost_or_doubled_when_the_clocks_change(header, template, values):
    found = records(lines(f"{header},load", template, values), timezone=CHICAGO)
    assert is_unbroken(found, "2024-11-03 05:00" if "-11-" in template else "2024-03-10 06:00")
    assert len(found) == len(values)


def test_half_hours_are_read_by_time_or_by_their_number():
    ends = [f"{n // 2}:{n % 2 * 30:02d}" for n in range(1, 49)]
    for text, first in (
        (lines("Interval Ending,Demand", "2024-01-05 {}", ends), "2024-01-05"),
        (
            lines("SETTLEMENT_DATE,SETTLEMENT_PERIOD,Demand", "2024-10-27,{}", range(1, 51)),
            "2024-10-26 23:00",
        ),
    ):
        found = records(text, timezone="Europe/London")
        assert is_unbroken(found, first, "30min") and set(found["hours"]) == {0.5}


@pytest.mark.parametrize(
    ("header", "days", "first", "hours"),
    [
        ("date,peak_mw", ["01-06", "01-07", "01-08"], "01-06", 24),
        ("time,peak demand", ["01-06 18:00", "01-07 17:30", "01-08 08:00"], "01-06", 24),
        ("time,demand_mw", ["01-01", "01-08", "01-15"], "01-01", 168),
        ("week ending,peak", ["01-12", "01-19"], "01-06", 168),
        ("date,peak", ["01-07", "01-16", "01-22"], "01-06", 168),
    ],
)
def test_peaks_stand_for_their_day_or_week(header, days, first, hours):
    found = records(lines(header, "2025-{}", days))
    assert is_unbroken(found, f"2025-{first}", f"{hours}h") and set(found["hours"]) == {hours}


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (lines("time,load", "2024-11-03 0{}:00", [0, 1, 1, 2]), 4, "is doubled"),
        (lines("date,hour,load", "2024-11-03,{}", range(1, 26)), 26, "no 25th hour in UTC"),
        (
            lines("date,hour,load", "2024-11-03,{}", range(7, 12)),
            None,
            "their starts or their ends",
        ),
        (lines("date,peak", "2024-0{}-01", range(1, 5)), None, "31 days apart"),
        ("time,load\n2024-01-01 00:00,5\n2024-01-01 01:00,\n", 3, "demand_mw is empty"),
        ("unit,weeks,earliest,latest\nA,2,2025-05-01,2025-04-01\n", 2, "latest is before earliest"),
    ],
)
def test_what_cannot_be_meant_is_refused_with_its_line(text, line, words):
    ((found_line, message),) = refusals(read(text))
    assert (found_line, words in message) == (line, True)


def test_a_repeated_row_counts_once_and_scenarios_share_their_times():
    text = "time,load (kW),scenario\n" + "".join(
        f"2025-01-01 0{hour}:00,5000,{case}\n" for hour, case in ("0a", "1a", "1a", "0b", "1b")
    )
    assert records(text)["demand_mw"].tolist() == [5] * 4
    assert len(warnings(read(text), "doubled_hour")) == 1


def test_gaps_and_implausible_sizes_are_told_with_their_place(tmp_path):
    def hours(day, mw, which=range(4)):
        return "time,demand_mw\n" + "".join(f"2024-02-0{day} 0{h}:00,{mw}\n" for h in which)

    files = {
        "2024-01/units.csv": UNITS,
        "2024-01/gap.csv": hours(1, 500, [0, 1, 2, 8, 9]),
        "2024-01/kw.csv": hours(2, 500_000),
        "2024-01/high.csv": hours(3, 700),
        "2024-01/gw.csv": hours(4, 0.5),
        "2024-01/requests.csv": "unit,weeks,earliest,latest\nAa,1,2024-03-01,2024-04-01\n",
    }
    home = make_home(tmp_path, files)
    assert warned(home, "demand_gap", "source_row message") == [
        "5 Demand has a gap of 5 hours before this row, from 2024-02-01 03:00 (UTC)."
    ]
    found = table(home, "warnings").set_index("kind")["source_file"].str[14:-4]
    kinds = ["demand_in_kw", "demand_above_capacity", "demand_in_gw", "request_unknown_unit"]
    assert found[kinds].tolist() == ["kw", "high", "gw", "requests"]
    assert len(table(home, "demand")) == 17


def test_a_later_month_replaces_an_hours_scenarios_and_a_units_requests(tmp_path):
    header, requests = "time,demand_mw,scenario\n", "unit,weeks,earliest,latest\n"
    forecast = "2024-02-01 00:00,{0},{1}\n2024-02-01 01:00,{0},{1}\n"
    files = {
        "2024-01/units.csv": UNITS + "B,coal,100,2024-01-01\n",
        "2024-01/high.csv": header + forecast.format(500, "high"),
        "2024-01/low.csv": header + forecast.format(300, "low"),
        "2024-02/actual.csv": header + "2024-02-01 01:00,410,\n",
        "2024-01/r.csv": requests + "A,1,2024-05-01,2024-06-01\nB,1,2024-05-01,2024-06-01\n",
        "2024-02/r.csv": requests + "a,3,2024-07-01,2024-08-01\nB,0,2024-05-01,2024-06-01\n",
    }
    home = make_home(tmp_path, files)
    assert rows(table(home, "demand"), "scenario demand_mw") == [
        "high 500.0",
        "low 300.0",
        "- 410.0",
    ]
    assert rows(table(home, "overhaul_requests"), "unit weeks") == ["A 3.0"]
    assert len(table(home, "demand", "2024-01")) == 4
