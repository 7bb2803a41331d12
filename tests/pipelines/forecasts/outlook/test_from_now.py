"""Forecasts start from the last instant that the records reach. The fleets are synthetic."""

from datetime import datetime

import pandas as pd
import pytest

from tests.support.homes import make_home, rows, table, tables, warned, with_profile

UNITS = "unit,fleet,capacity_mw,observed_from\nA,coal,600,2024-01-01\nB,coal,400,2024-01-01\n"
PROFILE = """shape = "snapshot"
ends_are_actual = {}
[columns]
unit = "Machine"
start = "Since"
end = "Ended"
expected_end = "Due"
state = "Kind"
reported_at = "Stamp"
"""


def snapshots(root, actual):
    """The last is of the end of 10 March. A is due back on the 14th, and B ended on the 12th."""
    header, past = (
        "Machine,Since,Ended,Due,Kind,Stamp\n",
        "A,2024-{0}-03,2024-{0}-06,,forced,2024-{0}-28\n",
    )
    files = {f"2024-{month}/s.csv": header + past.format(month) for month in ("01", "02")}
    files["2024-03/s.csv"] = header + (
        "A,2024-03-10 06:00,,2024-03-14,forced,2024-03-10 23:59\n"
        "B,2024-03-09,2024-03-12 12:00,,forced,2024-03-10 23:59\n"
    )
    home = make_home(root, files | {"2024-01/units.csv": UNITS})
    return with_profile(home, PROFILE.format(actual))


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    names = ("clock", "forecast_return", "forecast_daily", "unit_summary", "forecast_unavailable")
    return tables(snapshots(tmp_path_factory.mktemp("home"), "true"), *names)


def test_a_return_is_counted_from_the_last_snapshot_and_not_from_the_months_end(found):
    assert rows(found["clock"], "now lead_hours") == ["2024-03-11 504.0"]
    median = found["forecast_return"].query("unit == 'A'").median_hours.iloc[0]
    back = found["unit_summary"].set_index("unit").back_median["A"]
    assert 24 < median < 120
    assert abs(back - datetime(2024, 3, 11) - pd.Timedelta(hours=median)) < pd.Timedelta("1min")


def test_an_end_is_a_fact_only_if_its_profile_says_so(found, tmp_path):
    fact = found["forecast_return"].query("unit == 'B'")
    assert fact.probability.tolist() == [0, 1, 1] and set(fact.model) == {"actual_end"}
    assert fact[["median_hours", "p90_hours"]].to_numpy() == pytest.approx(36)
    estimate = table(snapshots(tmp_path, "false"), "forecast_return").query("unit == 'B'")
    assert estimate.p90_hours.iloc[0] > 40 and 0 < estimate.probability.iloc[0] < 1


def test_the_days_run_from_now_and_follow_the_units_that_are_down(found):
    days = found["forecast_daily"].query("scope == 'all'").set_index("day").expected_mw
    assert days.index.tolist() == pd.date_range("2024-03-11", periods=31).tolist()
    assert days.iloc[0] > 850 and days.iloc[2] < 620 and days.iloc[-1] < 300


def test_a_short_record_says_that_its_seasons_are_unknown(found):
    assert found["forecast_unavailable"].note.str.contains("seasons are unknown").all()


def test_bookings_overrun_as_the_homes_own_did(tmp_path):
    """Each month a fortnight is booked for the next, and the work then takes three weeks."""
    files, header = {"2024-01/units.csv": UNITS}, "unit,start,end,state,event_id\n"
    for month in range(1, 12):
        done = f"A,2024-{month:02d}-08,2024-{month:02d}-29,planned,{month}\n"
        booked = f"A,2024-{month + 1:02d}-08,2024-{month + 1:02d}-22,planned,{month + 1}\n"
        files[f"2024-{month:02d}/e.csv"] = header + done + booked
    made = tables(make_home(tmp_path, files), "forecast_availability", "forecast_daily")
    december = made["forecast_availability"].iloc[0]
    assert december.booked_hours == pytest.approx(336)
    day = made["forecast_daily"].query("scope == 'all' and day.dt.day == 25").iloc[0]
    assert day.booked_mw == 0 and 400 < day.expected_mw < 620


def test_a_units_figures_for_adequacy_say_what_they_rest_on(tmp_path):
    units = "unit,capacity_mw,observed_from,commissioned,retired\n" + (
        "Idle,100,2024-01-01,,\nOld,100,2024-01-01,,2024-06-01\nNew,100,,2025-03-01,\n"
    )
    events = "unit,start,end,state\nIdle,2023-12-20,,forced\nOld,2024-01-05,2024-01-07,forced\n"
    home = make_home(tmp_path, {"2024-01/units.csv": units, "2024-01/events.csv": events})
    idle, old = table(home, "adequacy_units").itertuples()
    assert "served 0 of its 744 hours" in idle.note and "this is EFOR" in idle.note
    assert (old.retires, old.period_hours) == (pd.Timestamp("2024-06-01"), 121 * 24)
    assert not old.reserve_reported
    assert warned(home, "not_yet_commissioned", "unit source_row") == ["New 4"]


@pytest.mark.parametrize(("last_day", "warnings"), [(15, 1), (27, 0)])
def test_a_busy_log_that_stops_well_before_its_months_end_is_warned_of(
    tmp_path, last_day, warnings
):
    days = pd.date_range("2024-01-01", f"2024-02-{last_day}").strftime("%Y-%m-%d")
    events = "".join(f"A,{day} 03:00,{day} 05:00,forced\n" for day in days)
    home = make_home(tmp_path, {"2024-02/e.csv": "unit,start,end,state\n" + events})
    assert len(warned(home, "early_stop")) == warnings
