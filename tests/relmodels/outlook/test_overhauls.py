"""Overhauls by their own cycle, and bookings that slip, on synthetic fleets with a known truth."""

import numpy as np
import pandas as pd
import pytest

from relmodels import outlook

MONTHS = pd.period_range("2013-01", "2024-12", freq="M")
START, END = MONTHS[0].start_time, pd.Timestamp("2025-01-01")
EDGES = (MONTHS.start_time.append(pd.Index([END])) - START) / pd.Timedelta(hours=1)
OVERHAUL_HOURS, MONTH_HOURS = 600, 730


def fitted(spans, **options):
    """`spans` are each unit's planned outages, as hours from START."""
    rows = [(unit, *span) for unit, own in enumerate(spans) for span in own]
    stops = pd.DataFrame(rows, columns=["unit", "start", "end"]).assign(kind="planned")
    period = np.diff(EDGES) + np.zeros((len(spans), 1))
    down = [np.diff(sum(np.clip(EDGES, *span) for span in own)) for own in spans]
    stops[["start", "end"]] = stops[["start", "end"]].apply(
        lambda at: START + pd.to_timedelta(at, "h")
    )
    months = {"period_hours": period, "service_hours": period - down}
    return outlook.fit_fleet(stops, months, "2024-12", **options)


def cycle(every, since, rng):
    """Overhauls `every` so many months, the last `since` months ago, and short stops between."""
    starts = EDGES[-1] - MONTH_HOURS * np.arange(since, 143, every)
    starts += rng.normal(0, 100, len(starts))
    short = [(start - 3000, start - 2970) for start in starts if start > 3000]
    return sorted([*((start, start + OVERHAUL_HOURS) for start in starts), *short])


@pytest.fixture(scope="module")
def planned_hours():
    """Two units that have just been overhauled, two that are due, and others of both cycles."""
    rng = np.random.default_rng(0)
    units = [
        (18, 2),
        (24, 2),
        (18, 14),
        (24, 14),
        *((n, s) for n in (18, 24) for s in range(3, 17, 2)),
    ]
    fit = fitted([cycle(*unit, rng) for unit in units])
    projected = fit.project(np.linspace(0, 8760, 25))
    return MONTH_HOURS * projected.means(projected.lost["planned"], np.linspace(0, 8760, 13))


def test_a_unit_that_was_just_overhauled_is_forecast_only_its_short_stops(planned_hours):
    assert planned_hours[:, :2].sum(axis=0) == pytest.approx([20, 20], abs=35)


def test_each_unit_is_due_by_its_own_cycle_and_for_an_overhauls_length(planned_hours):
    assert planned_hours[:, 2].argmax() in (3, 4)
    assert planned_hours[:, 3].argmax() in (9, 10)
    assert planned_hours[:, 2].sum() == pytest.approx(OVERHAUL_HOURS + 20, rel=0.15)


def test_a_booked_overhaul_takes_the_place_of_the_one_that_was_due():
    rng = np.random.default_rng(1)
    fit = fitted([cycle(18, 14, rng) for _ in range(6)])
    projected = fit.project(np.linspace(0, 8760, 25), {"unit": [0], "start": [700], "end": [1300]})
    unbooked = 8760 * projected.lost["planned"].mean(axis=0)
    assert unbooked[0] < 100 < 500 < unbooked[1]


def test_bookings_overrun_as_past_ones_did_and_stay_as_written_for_the_count_of_hours():
    """Of 200 past bookings of three weeks, every other one ended a week late."""
    start = 1000.0 * np.arange(200)
    past = {"start": start, "end": start + 504, "known_at": start - 1000, "actual_start": start}
    past["actual_end"] = start + 504 + 168 * (np.arange(200) % 2)
    fit = fitted([[(1000, 1010)]], past_bookings=past)
    weeks, plan = 168.0 * np.arange(8), {"unit": [0], "start": [336], "end": [840]}
    assert fit.project(weeks, plan).booked[:, 0] == pytest.approx(
        [0, 0, 1, 1, 1, 0.5, 0], abs=0.051
    )
    assert fit.as_written(weeks, plan)[:, 0].tolist() == [0, 0, 1, 1, 1, 0, 0]


def test_a_lasting_limit_that_is_reported_day_by_day_is_not_forecast_to_grow():
    """Unit 0 always lacks half its capacity. Its fleet's other deratings are few and long."""
    days = np.arange(0, EDGES[-1] - 24, 24)
    long = [(unit, start, start + 6000) for unit in range(1, 40) for start in (2e4, 6e4)]
    stops = pd.DataFrame(
        [(0, day, day + 24) for day in days[-300:]] + long, columns=["unit", "start", "end"]
    )
    lost = np.array(
        [
            np.diff(sum(np.clip(EDGES, *span) for span in own[["start", "end"]].to_numpy())) / 2
            for _, own in stops.groupby("unit")
        ]
    )
    period = np.diff(EDGES) + 0 * lost
    period[0, :-10] = 0
    stops[["start", "end"]] += (START - pd.Timestamp(0)) / pd.Timedelta(hours=1)
    months = {"period_hours": period, "service_hours": period, "forced_derated_hours": lost}
    fit = outlook.fit_fleet(stops.assign(kind="forced_derated", depth=0.5), months, "2024-12")
    assert 0.3 < fit.project(np.linspace(0, 8760, 25)).lost["forced_derated"][-1, 0] < 0.51
