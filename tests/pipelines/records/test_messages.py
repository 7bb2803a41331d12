"""Which of several messages about an event stands. All rows are synthetic."""

import random

import pytest

from tests.support.homes import make_home, rows, table, totals, warned, with_profile

HEADER = "unit,event_id,version,sent,start,end,state\n"


def home_of(root, files, field="issued_at"):
    files = {f"{name}.csv": HEADER + "".join(lines) for name, lines in files.items()}
    profile = f'extends = "events"\n[columns]\nsequence = "version"\n{field} = "sent"'
    return with_profile(make_home(root, files), profile)


def message(unit, version, sent, start, end, state="forced", event_id="n"):
    """Times are days of March 2024."""
    days = ",".join(f"2024-03-{day:02d}" for day in (sent, start, end))
    return f"{unit},{event_id and unit + event_id},{version},{days},{state}\n"


# Each unit's messages as version, day of issue, start and end, and its days of forced outage.
HISTORIES = {
    "id comes back": ([(1, 2, 2, 3), (2, 3, 2, 6), (3, 4, 2, 4), (1, 20, 20, 22)], 4),
    "version repeats": ([(1, 10, 10, 15), (1, 11, 10, 11)], 1),
    "version falls": ([(3, 10, 10, 15), (1, 11, 10, 11)], 1),
    "withdrawn": ([(1, 5, 5, 6), (1, 6, 5, 6, "withdrawn")], 0),
    "restored": ([(1, 5, 5, 6, "withdrawn"), (1, 6, 5, 7)], 2),
    "second use withdrawn": ([(1, 2, 2, 3), (1, 9, 9, 12), (2, 10, 9, 12, "withdrawn")], 1),
    "first use mended late": ([(2, 2, 2, 3), (1, 9, 9, 12), (3, 15, 2, 4)], 5),
    "moved by a version": ([(1, 3, 2, 3), (2, 12, 9, 11)], 2),
    "moved before it began": ([(1, 2, 10, 11), (1, 3, 20, 22)], 2),
    "no version": ([("", 10, 10, 15), ("", 11, 9, 11)], 2),
    "no id": ([("", 10, 10, 15, "forced", ""), ("", 11, 10, 11, "forced", "")], 1),
}


@pytest.mark.parametrize(("field", "seed"), [("issued_at", 0), ("issued_at", 1), ("updated_at", 2)])
def test_the_last_message_issued_stands_in_whatever_file_and_order(tmp_path, field, seed):
    rng, files = random.Random(seed), {"2024-03/a": [], "2024-03/b": [], "2024-04/a": []}
    for unit, (history, _) in HISTORIES.items():
        for said in history:
            rng.choice(list(files.values())).insert(0, message(unit, *said))
    files["2024-03/c"] = [message("withdrawn", 1, 1, 1, 2, "reserve", "other")]
    assert totals(home_of(tmp_path, files, field), "forced_hours") == [
        f"{unit} {24.0 * days}" for unit, (_, days) in sorted(HISTORIES.items())
    ]


def test_a_record_keeps_the_time_of_its_issue(tmp_path):
    home = home_of(tmp_path, {"2024-03/a": [message("A", 1, 4, 2, 3)]})
    assert rows(table(home, "event_records"), "issued_at") == ["2024-03-04"]


def test_entsoes_highest_version_stands_though_an_older_was_written_later(tmp_path):
    notices = (
        "MRID,Version,UpdateTime,Type,StartTS,EndTS,AvailableCapacity,UnitName\n"
        "m,2,2024-03-05,Forced,2024-03-02,2024-03-03,0,A\n"
        "m,1,2024-03-06,Forced,2024-03-02,2024-03-09,0,A\n"
    )
    assert totals(make_home(tmp_path, {"2024-03/n.csv": notices}), "forced_hours") == ["A 24.0"]


OUTAGE, DERATING = "2024-02-01,forced,", ",forced,50"
CLOSED = "2024-02-10,forced,50"
# What January, February and March say of one start, and the state, size and end of what stands.
SAME_START = {
    "derating closed": (
        [[OUTAGE, DERATING], [CLOSED]],
        ["forced 50.0 2024-02-10", "forced - 2024-02-01"],
    ),
    "each in its own month": (
        [[OUTAGE, DERATING], ["2024-02-02,forced,"], ["2024-02-10,planned,50"]],
        ["forced - 2024-02-02", "planned 50.0 2024-02-10"],
    ),
    "one of two deratings": (
        [[DERATING, ",planned,20"], [CLOSED]],
        ["forced 50.0 2024-02-10", "planned 20.0 -"],
    ),
    "one of two sizes": (
        [[DERATING, ",forced,20"], [CLOSED]],
        ["forced 20.0 -", "forced 50.0 2024-02-10"],
    ),
    "one of two withdrawn": ([[DERATING, ",forced,20"], [",withdrawn,50"]], ["forced 20.0 -"]),
    "size corrected": ([[DERATING], [",forced,20"]], ["forced 20.0 -"]),
    "derating withdrawn": ([[OUTAGE, DERATING], [",withdrawn,50"]], ["forced - 2024-02-01"]),
    "outage withdrawn": ([[OUTAGE, DERATING], [",withdrawn,"]], ["forced 50.0 -"]),
    "lone derating withdrawn": ([[DERATING], [",withdrawn,"]], []),
    "all of its capacity": (
        [["2024-02-01,forced,200", DERATING], [CLOSED]],
        ["forced 50.0 2024-02-10", "forced - 2024-02-01"],
    ),
    "state changed back": ([[OUTAGE], ["2024-02-01,planned,"], [OUTAGE]], ["forced - 2024-02-01"]),
    "outage was a derating": ([[OUTAGE], [CLOSED]], ["forced 50.0 2024-02-10"]),
}


def test_a_correction_replaces_only_its_own_event_of_those_with_one_start(tmp_path):
    files = {f"2024-0{month}/e.csv": "unit,start,end,state,derate_mw\n" for month in (1, 2, 3)}
    for unit, (months, _) in SAME_START.items():
        for name, said in zip(list(files), months, strict=False):
            files[name] += "".join(f"{unit},2024-01-30,{row}\n" for row in said)
    files["2024-01/u.csv"] = "unit,capacity_mw\n" + "".join(f"{u},200\n" for u in SAME_START)
    home = make_home(tmp_path, files)
    events = table(home, "events")
    assert {u: rows(events[events.unit == u], "state derate_mw end") for u in SAME_START} == {
        unit: standing for unit, (_, standing) in SAME_START.items()
    }
    assert warned(home, "doubtful_correction", "unit") == ["outage was a derating"]


def test_a_corrected_booking_leaves_the_other_of_its_start(tmp_path):
    header = "unit,start,end,state,derate_mw\nA,2024-05-01,"
    files = {
        "2024-01/e.csv": header + "2024-05-03,PO,\nA,2024-05-01,2024-05-09,PD,50",
        "2024-02/e.csv": header + "2024-05-20,PD,50",
        "2024-01/u.csv": "unit,capacity_mw\nA,100",
    }
    found = table(make_home(tmp_path, files), "bookings")
    assert rows(found, "end") == ["2024-05-03", "2024-05-20"]


@pytest.mark.parametrize(
    ("instant", "step", "hours"),
    [
        (["reserve", "forced", "reserve"], 1, "0.0 48.0"),
        (["reserve", "forced", "forced", "reserve", "forced"], 1, "48.0 0.0"),
        (["forced", "reserve"], -1, "0.0 48.0"),
    ],
)
def test_the_last_state_of_an_instant_holds_though_it_repeats_one(tmp_path, instant, step, hours):
    lines = ["01,service", *(f"14,{state}" for state in instant), "16,service"][::step]
    log = "u,t,s\n" + "".join(f"A,2024-03-{line}\n" for line in lines)
    profile = 'shape = "state-change"\ncolumns = { unit = "u", start = "t", state = "s" }'
    home = with_profile(make_home(tmp_path, {"2024-03/e.csv": log}), profile)
    assert totals(home, "forced_hours reserve_hours") == [f"A {hours}"]
    assert len(warned(home, "same_instant")) == (step < 0)
