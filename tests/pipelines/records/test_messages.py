"""Which of several messages about an event stands. All rows are synthetic."""

import random

import pytest

from tests.support.homes import make_home, rows, table, totals, with_profile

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
