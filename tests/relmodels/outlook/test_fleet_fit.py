"""The outlook's estimation, on a synthetic fleet with a known truth."""

import numpy as np
import pandas as pd
import pytest

from relmodels import ArgumentError, outlook

MONTHS = pd.period_range("2019-01", "2024-12", freq="M")
END = pd.Timestamp("2025-01-01")
UP_HOURS, REPAIR_HOURS, UNITS = 900, 100, 40
YEAR = np.linspace(0, 8760, 25)


@pytest.fixture(scope="module")
def record():
    """Each unit alternates between exponential runs and exponential repairs."""
    rng, start = np.random.default_rng(0), MONTHS[0].start_time
    hours = rng.exponential([UP_HOURS, REPAIR_HOURS], (UNITS, 120, 2)).reshape(UNITS, -1).cumsum(1)
    edges = (MONTHS.start_time.append(pd.Index([END])) - start) / pd.Timedelta(hours=1)
    down = np.diff(hours[:, 1::2, None].clip(max=edges) - hours[:, ::2, None].clip(max=edges))
    times = start + pd.to_timedelta(hours.ravel(), "h")
    stops = pd.DataFrame({"unit": np.arange(UNITS).repeat(120), "kind": "forced"})
    stops = stops.assign(start=times[::2], end=times[1::2].where(times[1::2] < END))
    period = np.diff(edges) + np.zeros((UNITS, 1))
    return stops[stops.start < END], {"period_hours": period, "service_hours": period - down.sum(1)}


@pytest.fixture(scope="module")
def fit(record):
    return outlook.fit_fleet(*record, "2024-12")


def test_the_rate_and_the_repair_time_are_the_true_ones(fit):
    assert fit.rate[outlook.KINDS.index("forced")].mean() == pytest.approx(1 / UP_HOURS, rel=0.08)
    assert fit.durations("forced").mean[0] == pytest.approx(REPAIR_HOURS, rel=0.08)
    assert not fit.rate[outlook.KINDS.index("planned")].any()


def test_the_outlook_starts_from_the_units_that_are_down_and_settles_at_the_true_share(record, fit):
    down = record[0].unit[record[0].end.isna()]
    projected = fit.project([0, 1, *YEAR[1:]])
    assert len(down) and set(np.flatnonzero(projected.up[0] < 0.5)) == set(down)
    assert projected.up[-1].mean() == pytest.approx(UP_HOURS / (UP_HOURS + REPAIR_HOURS), abs=0.01)
    assert fit.with_stops([]).project([0, 1]).up.min() > 0.99


def test_overlapping_bookings_take_their_hours_once_and_from_their_unit_alone(fit):
    plan = {"unit": [3, 3], "start": [730, 1000], "end": [1095, 1460]}
    booked, free = fit.project(YEAR, plan), fit.project(YEAR)
    assert np.diff(YEAR) @ booked.booked[:, 3] == pytest.approx(730)
    assert booked.up[2:4, 3].tolist() == [0, 0]
    assert np.delete(booked.up, 3, 1) == pytest.approx(np.delete(free.up, 3, 1))


def test_a_stored_fit_gives_the_same_outlook(fit, tmp_path):
    np.savez(tmp_path / "fit.npz", **fit.to_arrays())
    with np.load(tmp_path / "fit.npz") as arrays:
        loaded = outlook.SemiMarkovOutlook.from_arrays(arrays)
    assert np.array_equal(loaded.project(YEAR).eaf, fit.project(YEAR).eaf)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "tripped"}, "kind must be among"),
        ({"unit": UNITS}, "unit must hold positions"),
        ({"start": pd.Timestamp("2026-01-01")}, "each stop must start before"),
    ],
)
def test_a_stop_that_cannot_be_is_refused_by_name(record, change, message):
    with pytest.raises(ArgumentError, match=message):
        outlook.fit_fleet(record[0].assign(**change), record[1], "2024-12")
