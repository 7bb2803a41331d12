"""Which time counts as observed. Each expected value is worked out from docs/time-rules.md."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from pipelines.core.inputs import Inputs
from pipelines.core.runner import StageRunner
from pipelines.core.workers import Workers
from pipelines.orchestration.graph import GRAPH
from tests.support.homes import make_home, rows, table, tables

HEADER = "unit,start,end,state\n"


def trips(unit, *months):
    return "".join(f"{unit},{month}-10 00:00,{month}-10 06:00,U1\n" for month in months)


def year_of(unit, year):
    return trips(unit, *(f"{year}-{month:02d}" for month in range(1, 13)))


@pytest.mark.parametrize(
    ("february", "settings", "stretches"),
    [
        ({}, "", ["2024-01-01 2024-02-01", "2024-03-01 2024-04-01"]),
        ({"2024-02/e.csv": HEADER}, "", ["2024-01-01 2024-04-01"]),
        ({}, "count_silence_as_service = true", ["2024-01-01 2024-04-01"]),
    ],
)
def test_a_month_without_a_delivery_is_unobserved(tmp_path, february, settings, stretches):
    carried = "A,2023-06-01,2024-03-02,PO\n"
    files = {
        "2024-01/e.csv": HEADER + trips("A", "2024-01"),
        "2024-03/e.csv": HEADER + carried + trips("A", "2024-03"),
    }
    found = table(make_home(tmp_path, files | february, settings), "coverage")
    assert rows(found, "start end") == stretches


def test_a_quiet_unit_is_not_silent_and_a_silence_needs_a_year_to_be_known(tmp_path):
    log = HEADER + year_of("Busy", 2020) + trips("Quiet", "2020-03", "2020-04", "2022-12")
    log += year_of("Steady", 2021) + year_of("Steady", 2022) + trips("Steady", "2020-06")
    home = make_home(tmp_path, {"2022-12/e.csv": log})
    ends = ["Busy 2021-01-01", "Quiet 2023-01-01", "Steady 2023-01-01"]
    assert rows(table(home, "coverage"), "unit end") == ends
    assert set(rows(table(home, "coverage", "2021-10"), "end")) == {"2021-11-01"}
    make_home(tmp_path, settings="count_silence_as_service = true")
    assert set(rows(table(home, "coverage"), "end")) == {"2023-01-01"}


def test_no_hour_that_has_yet_to_happen_is_counted(tmp_path):
    log = HEADER + trips("A", "2024-01") + "A,2024-01-25,2024-01-26,PO\n"
    inputs = Inputs.of(make_home(tmp_path, {"2024-01/e.csv": log}))
    inputs = replace(inputs, looked_at=datetime(2024, 1, 20, 9, 40, tzinfo=UTC))
    with StageRunner(GRAPH, inputs, Workers()).computed(
        "availability_monthly", "bookings", "warnings"
    ) as db:
        assert db.sql("select period_hours from availability_monthly").fetchall() == [
            (19 * 24 + 9,)
        ]
        assert db.sql("select day(start) from bookings").fetchall() == [(25,)]
        assert ("unfinished_month",) in db.sql("select kind from warnings").fetchall()


def test_a_change_of_state_with_no_readable_time_leaves_its_neighbours_apart_unobserved(tmp_path):
    log = "desger_id;uge_id;tpestoper_id;dtini_verif\n" + "".join(
        f"{n};U;{row}\n"
        for n, row in enumerate(("LIG;01/01/2024", "DEM;13/01/2024", "LIG;soon", "RDP;20/01/2024"))
    )
    assert rows(table(make_home(tmp_path, {"2024-01/e.csv": log}), "coverage"), "start end") == [
        "2024-01-01 2024-01-13 00:00:01",
        "2024-01-20 2024-02-01",
    ]


def test_an_open_event_far_older_than_any_repair_is_warned_of(tmp_path):
    log = HEADER + trips("A", "2024-01") + "A,2024-02-01,,U1\nB,2024-03-25,,U1\n"
    found = table(make_home(tmp_path, {"2024-03/e.csv": log}), "warnings")
    assert rows(found.query("kind == 'old_open_event'"), "unit source_row") == ["A 3"]


def test_caisos_daily_reports_each_speak_for_their_own_day(tmp_path):
    def report(day, *parts):
        header = (
            ",OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,CURTAILMENT START DATE TIME,"
            "CURTAILMENT END DATE TIME,CURTAILMENT MW,RESOURCE PMAX MW"
        )
        lines = (f",7,R,FORCED,{part},50" for part in parts)
        return "\n".join([f",Trade Date: 1/{day}/2024", header, *lines])

    files = {
        "2024-01/c.csv": report(10, "2024-01-10 12:00,,50"),
        "2024-01/b.csv": report(11, "2024-01-10 12:00,2024-01-11 06:00,50", "2024-01-11 06:00,,25"),
        "2024-01/a.csv": report(12),
    }
    found = tables(make_home(tmp_path, files), "availability_monthly", "warnings")
    hours = rows(
        found["availability_monthly"], "period_hours forced_hours forced_derated_hours failures"
    )
    assert hours == ["72.0 18.0 9.0 1"]
    assert found["warnings"].kind.tolist() == ["missing_month"]


@pytest.mark.parametrize("day", ["20240131", "2024-01-31", "jan-31-2024"])
def test_caisos_report_is_dated_by_its_name_and_its_last_open_outage_stays_open(tmp_path, day):
    report = (
        "OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,CURTAILMENT START DATE TIME,"
        "CURTAILMENT END DATE TIME,CURTAILMENT MW,RESOURCE PMAX MW\n"
        "7,Open,FORCED,2024-01-31 12:00,,50,50\n"
        "8,Back,FORCED,2024-01-31 12:00,2024-02-01 00:00,50,50\n"
    )
    name = f"2024-01/curtailed-non-operational-generator-prior-trade-date-report-{day}.csv"
    found = tables(make_home(tmp_path, {name: report}), "availability_monthly", "events")
    assert rows(found["availability_monthly"], "period_hours forced_hours") == ["24.0 12.0"] * 2
    assert rows(found["events"], "unit end") == ["Back 2024-02-01 08:00:00", "Open -"]


def test_a_code_keeps_its_unit_through_a_change_of_name_and_meets_the_register(tmp_path):
    header = "InstanceCode,Type,StartTS,EndTS,AvailableCapacity,AssetCode,AssetName\n"
    files = {
        "2024-01/n.csv": header + "a,Forced,2024-01-02,2024-01-03,0,11W-1,Old\n",
        "2024-02/n.csv": header + "b,Forced,2024-02-02,2024-02-03,0,11W-1,New\n"
        "c,Forced,2024-02-02,2024-02-03,75,11W-2,Other\n",
        "2024-02/units.csv": "unit,capacity_mw\n11W-2,100\n",
    }
    events = table(make_home(tmp_path, files), "events")
    assert rows(events, "unit lost_fraction") == ["11W-2 0.25", "New 1.0", "New 1.0"]
