"""Time that a delivery spans, but that nobody reported on. All rows are synthetic."""

import random
from datetime import datetime, timedelta

import pytest

from tests.support.extracts import read
from tests.support.homes import make_home, rows, table, totals, warned, with_profile

HEADER = "unit,start,end,state\n"
CAISO = (
    "OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,CURTAILMENT START DATE TIME,"
    "CURTAILMENT END DATE TIME,CURTAILMENT MW,RESOURCE PMAX MW\n"
)


def trips(unit, *days):
    return "".join(f"{unit},{day} 04:00,{day} 10:00,U1\n" for day in days)


def year_of(year, days=(10,), months=range(1, 13)):
    """Each month's trips are those of one of four units, so that none is silent by itself."""
    return "".join(trips(f"U{m % 4}", f"{year}-{m:02d}-{d:02d}") for m in months for d in days)


def half_a_year(**more):
    files = {f"2024-{m:02d}/e.csv": HEADER + trips("A", f"2024-{m:02d}-09") for m in range(1, 7)}
    return files | {f"2024-0{name[1]}/f.csv": HEADER + text for name, text in more.items()}


def stretches(home):
    return sorted(set(rows(table(home, "coverage"), "start end")))


def test_years_without_a_row_of_any_unit_are_unobserved(tmp_path):
    files = {"2024-03/e.csv": HEADER + year_of(2015) + trips("U1", "2024-03-08")}
    home = make_home(tmp_path, files)
    assert stretches(home) == ["2015-01-01 2016-01-01", "2024-03-01 2024-04-01"]
    assert "2016-01 to 2024-02" in warned(home, "missing_month", "message")[0]
    make_home(tmp_path, settings="count_silence_as_service = true")
    assert stretches(home) == ["2015-01-01 2024-04-01"]


def test_a_busy_sources_empty_month_is_unobserved_unless_it_has_a_delivery(tmp_path):
    log = HEADER + year_of(2023, range(1, 28), [m for m in range(1, 13) if m != 6])
    home = make_home(tmp_path, {"2023-12/e.csv": log})
    assert stretches(home) == ["2023-01-01 2023-06-01", "2023-07-01 2024-01-01"]
    assert stretches(make_home(tmp_path, {"2023-06/e.csv": HEADER})) == ["2023-01-01 2024-01-01"]


def test_a_log_of_changes_has_holes_too(tmp_path):
    days = [f"{year}-{month:02d}" for year in (2005, 2020) for month in range(1, 13)]
    log = "u,t,s\n" + "".join(f"A,{day}-01,service\nA,{day}-20,reserve\n" for day in days)
    profile = 'shape = "state-change"\ncolumns = { unit = "u", start = "t", state = "s" }'
    home = with_profile(make_home(tmp_path, {"2020-12/e.csv": log}), profile)
    assert stretches(home) == ["2005-01-01 2006-01-01", "2020-01-01 2021-01-01"]


def test_a_sources_only_unit_has_no_row_while_it_is_down(tmp_path):
    days = [f"{year}-{m:02d}-{d}" for year in (2020, 2023) for m in range(1, 13) for d in (10, 20)]
    log = HEADER + trips("A", *days) + "A,2020-12-28,2022-11-15,PO\n"
    assert stretches(make_home(tmp_path, {"2023-12/e.csv": log})) == ["2020-01-01 2024-01-01"]


def test_sources_whose_rows_come_at_random_have_no_hole_however_sparse_or_fast_growing(tmp_path):
    home, rng = make_home(tmp_path), random.Random(5)
    home.profiles.mkdir()
    for source in range(20):
        yearly, at, days = rng.choice([0.5, 2, 6, 30]), datetime(2005, 1, 1), []
        while (at := at + timedelta(365 * rng.expovariate(yearly))).year < 2025:
            days.append(at.date())
            yearly *= 1 + 0.15 / yearly * (source % 2)
        profile = f'extends = "events"\nsource = "s{source}"\nfiles = "s{source}.csv"'
        (home.profiles / f"s{source}.toml").write_text(profile)
        make_home(tmp_path, {f"2024-12/s{source}.csv": HEADER + trips(f"U{source}", *days)})
    assert warned(home, "missing_month") + warned(home, "stray_row") == []


@pytest.mark.parametrize(
    "typed", [["2014-06-03"], ["2023-06-03"], ["2004-06-03", "2014-06-20"], ["1924-06-03"]]
)
def test_a_mistyped_year_invents_no_service_and_is_named(tmp_path, typed):
    home = make_home(tmp_path, half_a_year(m6=trips("B", *typed)))
    assert stretches(home) == ["2024-01-01 2024-07-01"]
    assert warned(home, "stray_row") == [str(line + 2) for line in range(len(typed))]


def test_a_mistyped_year_does_not_cover_a_month_that_was_never_delivered(tmp_path):
    files = half_a_year(m6=trips("A", "2014-06-03"))
    del files["2024-03/e.csv"]
    assert stretches(make_home(tmp_path, files)) == [
        "2024-01-01 2024-03-01",
        "2024-04-01 2024-07-01",
    ]


def test_a_year_typed_too_late_is_named(tmp_path):
    files = half_a_year()
    files["2025-06/e.csv"] = files.pop("2024-06/e.csv") + trips("A", "2025-06-20")
    home = make_home(tmp_path, files)
    assert stretches(home) == ["2024-01-01 2024-07-01", "2025-06-01 2025-07-01"]
    assert warned(home, "stray_row") == ["3"]


def test_a_history_that_is_delivered_later_is_no_slip(tmp_path):
    home = make_home(tmp_path, half_a_year(m6=year_of(2023, months=range(4, 13))))
    assert (stretches(home), warned(home, "stray_row")) == (["2023-04-01 2024-07-01"], [])


def test_a_wrong_year_at_one_end_is_warned_of_and_a_long_outage_is_not(tmp_path):
    files = half_a_year(
        m2="C,2024-02-03,2025-02-04,U1\nD,2024-01-01,2025-01-01,U1\nE,2024-02-01,2025-09-01,PO",
        m6="B,2023-06-03,2024-06-04,U1\nF,2024-06-01,2024-06-02,U1",
    )
    assert warned(make_home(tmp_path, files), "long_event", "unit") == ["B", "C"]


@pytest.mark.parametrize(("since", "units"), [("2020-01-01", ["Old"]), ("2023-11-01", [])])
def test_observed_from_long_before_the_first_delivery_is_warned_of(tmp_path, since, units):
    register = {"2024-06/u.csv": f"unit,observed_from\nA,2024-01-01\nOld,{since}"}
    home = make_home(tmp_path, half_a_year() | register)
    assert warned(home, "early_observed_from", "unit") == units


def test_caisos_rows_from_new_years_eve_do_not_make_december_observed(tmp_path):
    report = CAISO + (
        "1,A,FORCED,2023-12-31 20:00,2023-12-31 23:59,10,50\n"
        "2,B,FORCED,2023-12-12 00:00,2024-01-01 00:00,50,50\n"
        "3,B,FORCED,2024-01-10 00:00,2024-01-10 06:00,50,50\n"
    )
    home = make_home(tmp_path, {"2024-01/r.csv": report})
    assert totals(home, "period_hours forced_hours") == ["A 744.0 0.0", "B 744.0 6.0"]


def test_a_busy_log_that_begins_late_in_a_month_begins_on_that_day(tmp_path):
    log = HEADER + trips("U1", "2022-12-31") + year_of(2023, range(1, 28))
    assert stretches(make_home(tmp_path, {"2023-12/e.csv": log})) == ["2022-12-31 2024-01-01"]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(("month", "year"), [(3, 2023), (3, 2021), (4, 2025), (6, 2023), (1, 2025)])
def test_a_row_that_would_be_in_order_in_another_year_is_named(month, year, step):
    days = [f"{year if m == month else 2024}-{m:02d}-09" for m in range(1, 7)][::step]
    problems = read(HEADER + trips("A", *days)).problems
    line = days.index(f"{year}-{month:02d}-09") + 2
    assert [(p.check, p.row) for p in problems] == [("doubtful_year", line)]


def test_no_year_is_doubted_in_logs_by_time_by_unit_or_in_no_order():
    rng = random.Random(4)
    for _ in range(40):
        days = (datetime(2020, 1, 1) + timedelta(rng.randrange(1500)) for _ in range(12))
        events = [(rng.choice("ABC"), day.date()) for day in days]
        for order in (events, sorted(events), sorted(events, key=lambda event: event[1])):
            assert read(HEADER + "".join(trips(*event) for event in order)).problems == []
