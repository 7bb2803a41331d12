"""How the rows of CAISO and ERCOT add up. All rows are synthetic."""

import random
from datetime import datetime, timedelta

from tests.support.homes import make_home, table, totals

CAISO = (
    "Outage MRID,Resource ID,Outage Type,Curtailment Start Time,Curtailment End Time,"
    "Curtailment MW,Resource PMAX MW"
)
ERCOT = (
    "Current As Of,Publish Time,Actual Outage Start,Planned End Date,Actual End Date,"
    "Resource Unit Code,Outage Type,Available MW Maximum,Available MW During Outage"
)


def curtailed(root, *parts):
    """Each is an id, unit and type, its hours from the start of July 2024, and its MW of 200."""

    def at(hour):
        return datetime(2024, 7, 1) + timedelta(hours=hour)

    lines = [f"{i},{u},{kind},{at(a)},{at(b)},{mw},200" for i, u, kind, a, b, mw in parts]
    return make_home(root, {"2024-07/r.csv": "\n".join([CAISO, *lines])})


def test_curtailments_that_leave_nothing_are_an_outage_of_the_state_that_takes_most(tmp_path):
    home = curtailed(
        tmp_path,
        *((1, "A", "FORCED", 24, 48, 20), (2, "A", "FORCED", 30, 40, 180)),
        *((3, "B", "PLANNED", 24, 48, 180), (4, "B", "FORCED", 30, 40, 20)),
        *((5, "C", "FORCED", 24, 48, 20), (6, "C", "FORCED", 30, 40, 179)),
        *((7, "D", "FORCED", 24, 48, 100), (7, "D", "FORCED", 30, 40, 100)),
        *((mrid, "E", "FORCED", 24, 30, 66.666) for mrid in (8, 9, 10)),
    )
    assert totals(home, "forced_hours planned_hours failures") == [
        "A 10.0 0.0 1",
        "B 0.0 10.0 0",
        "C 0.0 0.0 0",
        "D 0.0 0.0 0",
        "E 6.0 0.0 1",
    ]


def test_random_curtailments_equal_an_hour_by_hour_count(tmp_path):
    rng = random.Random(2)
    spans = [(rng.randrange(1, 300), rng.randint(1, 40)) for _ in range(120)]
    parts = [
        (i, f"U{i % 5}", "FORCED", start, start + length, rng.choice([20, 80, 100, 120, 200]))
        for i, (start, length) in enumerate(spans)
    ]
    expected = []
    for unit in sorted({part[1] for part in parts}):
        lost = [sum(p[5] for p in parts if p[1] == unit and p[3] <= h < p[4]) for h in range(400)]
        down = "".join("x" if mw >= 200 else " " for mw in lost)
        derated = sum(mw for mw in lost if mw < 200) / 200
        expected.append(f"{unit} {down.count('x'):.1f} {derated} {len(down.split())}")
    home = curtailed(tmp_path, *parts)
    assert totals(home, "forced_hours forced_derated_hours failures") == expected


def test_caisos_reports_as_gridstatus_saves_them_speak_for_the_day_before(tmp_path):
    lines = [
        f"2024-03-0{day} 00:00:00-08:00,1,A,FORCED,2024-03-01 06:00-08:00,,100,100"
        for day in (2, 3)
    ]
    lines += [
        f"2024-03-0{day + 1},{day},B,FORCED,2024-03-0{day} 14:00,2024-03-0{day} 16:00,10,100"
        for day in range(2, 7)
    ]
    home = make_home(tmp_path, {"2024-03/r.csv": "\n".join([f"Publish Time,{CAISO}", *lines])})
    assert totals(home, "period_hours forced_hours failures")[0] == "A 144.0 42.0 1"


def snapshots(root, *said):
    """Each is a day of March 2024, and a row's start, end and MW left of 300."""
    lines = [
        f"2024-03-0{day} 23:59:00-06:00,2024-03-0{day + 4} 05:00:00-06:00,"
        f"2024-03-{start}:00-06:00,,"
        f"{end and f'2024-03-{end}:00-06:00'},G1,Forced,300,{left}"
        for day, start, end, left in said
    ]
    return make_home(root, {"2024-03/r.csv": "\n".join([ERCOT, *lines])})


def test_ercots_reports_as_gridstatus_saves_them_need_no_profile(tmp_path):
    home = snapshots(
        tmp_path, *((day, "01 06", "", 0) for day in (1, 2, 3)), (4, "01 06", "04 06", 0)
    )
    assert totals(home, "period_hours forced_hours failures") == ["G1 96.0 72.0 1"]
    assert table(home, "warnings").empty


def test_ercots_available_mw_is_a_level_so_the_lowest_counts(tmp_path):
    home = snapshots(tmp_path, (2, "01 00", "02 00", 200), (2, "01 12", "01 18", 150))
    assert totals(home, "forced_derated_hours") == [f"G1 {18 / 3 + 6 / 2}"]


def test_an_outage_that_has_ended_stands_while_a_derating_of_its_start_is_still_listed(tmp_path):
    outage, derating = ("01 06", "01 18", 0), ("01 06", "", 200)
    home = snapshots(tmp_path, (1, *outage), (1, *derating), (2, *derating))
    assert totals(home, "forced_hours forced_derated_hours failures") == ["G1 12.0 10.0 1"]
