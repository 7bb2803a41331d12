"""Each week's risk, against a simulation of the true fleet and against hand calculations."""

import numpy as np
import pandas as pd
import pytest

from tests.support import adequacy as truth
from tests.support.adequacy import EVENTS, demand_file, simulated_log
from tests.support.homes import frame, make_home, rows, table, tables

# It has no record, and is out a tenth of the time.
ONE_UNIT = {
    "2024-12/units.csv": "unit,capacity_mw,assumed_eford_pct,commissioned\nA,100,10,2025-01-01\n"
}


def simulated_supply(years=1000):
    """The MW available in each hour of the small fleet's coming year, as [hour, simulated year]."""
    rng, day = np.random.default_rng(0), np.arange(52 * 168) // 24
    size = np.tile([*truth.CAPACITY.values()], (len(day), 1)).astype(float)
    size[(day >= 175) & (day < 180), 0] = size[(day >= 180) & (day < 182), 1] = 0
    size[(day >= 63) & (day < 77), 2] -= 120
    size[day >= 308, 4], size[day >= 245, 5] = 240, 0
    is_out, is_derated = np.zeros((2, years, 6), dtype=bool)
    supply = np.zeros((len(day), years))
    for hour, mw in enumerate(size):
        is_out ^= rng.random(is_out.shape) < 1 / np.where(
            is_out, truth.REPAIR_HOURS, truth.UP_HOURS
        )
        hours = np.where(is_derated, truth.DERATED_HOURS, truth.WHOLE_HOURS)
        is_derated ^= rng.random(is_out.shape) < 1 / hours
        supply[hour] = (~is_out * (1 - truth.DEPTH * is_derated)) @ mw
    new = 250 * (day >= 273)[:, None] * (rng.random(supply.shape) > 0.2)
    return supply + new + 50 * (day >= 35)[:, None]


def test_the_risk_is_that_of_a_brute_force_simulation_of_the_true_fleet(small_home):
    weeks, supply = table(small_home, "forecast_adequacy"), simulated_supply()
    short = (truth.coming_demand()[:, None] - supply).reshape(52, 168, -1)
    lolh, eue = (short > 0).mean(axis=2).sum(axis=1), short.clip(0).mean(axis=2).sum(axis=1)
    lole = (short[:, 12::24] > 0).mean(axis=2).sum()
    # The fitted rates are off by a few percent, and the risk goes with their square.
    totals = weeks[["lolh_hours", "eue_mwh", "lole_days"]].sum().tolist()
    assert totals == pytest.approx([lolh.sum(), eue.sum(), lole], rel=0.12)
    assert weeks["lolh_hours"].idxmax() == 25
    assert weeks["lolh_hours"][25] == pytest.approx(lolh[25], rel=0.1)
    available = supply.reshape(52, -1).mean(axis=1)
    assert weeks["available_mw"].to_numpy() == pytest.approx(available, rel=0.025)
    assert weeks["lolh_hours"].tolist() == weeks["independent_lolh_hours"].tolist()
    peaks = truth.coming_demand().reshape(52, -1).max(axis=1)
    assert (weeks["available_mw"] - weeks["margin_mw"]).to_numpy() == pytest.approx(peaks)


def test_new_units_wind_and_retirements_count_from_their_day(small_home):
    capacity = table(small_home, "forecast_adequacy")["capacity_mw"].round(6)
    steps = capacity[capacity.diff() != 0].to_dict()
    assert steps == {0: 1500, 5: 1550, 35: 1450, 39: 1700, 44: 1740}


def test_a_weeks_drivers_are_its_bookings_first(small_home):
    drivers = table(small_home, "week_drivers").sort_values("expected_mw", ascending=False)
    june = drivers[drivers["week"] == "2025-06-25"]
    assert rows(june[:3], "unit reason") == ["A booked", "B booked", "C forced"]
    assert 400 * 5 / 7 < june["expected_mw"].iloc[0] < 400 * (5 + 2 * 0.2) / 7
    assert not {"Roof", "Farm"} & set(drivers["unit"])


def test_the_supply_is_what_forecast_unavailable_leaves(demo_home):
    weeks = frame(
        demo_home,
        """select a.capacity_mw - available_mw as out, expected_mw
        from latest_forecast_adequacy as a join latest_forecast_unavailable using (week)
        where scope = 'all'""",
    )
    assert len(weeks) == 52 and weeks["out"].tolist() == pytest.approx(
        weeks["expected_mw"].tolist()
    )


def test_past_storms_raise_the_risk_above_that_of_independent_units(tmp_path):
    # Six days in three years had no unit at all, which independent ones would never show.
    files = simulated_log(3, seed=1, storms=6) | {"2024-12/d.csv": demand_file([350] * 8736)}
    found = tables(make_home(tmp_path, files, "backtest_origins = 0"), "forecast_adequacy")
    weeks = found["forecast_adequacy"][8:]
    assert weeks["lolh_hours"].mean() / 168 == pytest.approx(6 / 1096, rel=0.35)
    assert (weeks["independent_lolh_hours"] < weeks["lolh_hours"] / 5).all()


def weeks_of(tmp_path, demand, settings=""):
    files = ONE_UNIT | {f"2024-12/d{n}.csv": text for n, text in enumerate(demand)}
    return table(make_home(tmp_path, files, settings), "forecast_adequacy")


def test_past_years_are_equally_likely_moved_by_whole_weeks_and_grown(tmp_path):
    times = pd.date_range("2023-01-01", "2024-12-31 23:00", freq="h")
    # Only Saturdays have any demand, and in 2024 more than the unit can give once it has grown.
    history = demand_file((times.day_of_week == 5) * np.where(times.year == 2023, 50, 95), times[0])
    forecast = demand_file([40] * 24 * 2 * 10, step="30min", other_supply_mw=10)
    weeks = weeks_of(tmp_path, [history, forecast], "demand_growth_pct = 10")
    columns = ["peak_demand_mw", "lolh_hours", "lole_days", "eue_mwh"]
    assert weeks.loc[0, columns].tolist() == pytest.approx([30, 16.8, 0.7, 16.8 * 30])
    eue = 24 * (0.1 * 60.5 + 14.5) / 2
    assert weeks.loc[9, columns].tolist() == pytest.approx([82.5, 24 * 0.55, 0.55, eue])
    # The forecast ends on a Friday, and history gives the Saturday after it.
    assert weeks.loc[1, "lolh_hours"] == pytest.approx(72 * 0.1 + 24 * 0.55)
    assert rows(weeks.loc[[0, 9]], "demand_from scenarios") == ["forecast 1", "history 2"]


def test_peaks_give_days_alone_and_a_week_without_demand_says_so(tmp_path):
    weeks = weeks_of(tmp_path, [demand_file([50] * 6 + [120] * 4, step="D")])
    assert weeks["lole_days"][:2].tolist() == pytest.approx([1.6, 3])
    assert weeks["lolh_hours"].isna().all() and weeks["margin_mw"][2:].isna().all()
    assert [" ".join(note.split()[-4:]) for note in weeks["note"][:3]] == [
        "which give lole_days alone.",
        "a part of it.",
        "covers none of it.",
    ]


def test_weeks_are_those_of_the_plants_clock(tmp_path):
    times = pd.date_range("2025-01-01", "2025-12-31", freq="h", tz="Europe/Prague")
    late = pd.DataFrame({"time": times, "load": 200 * (times == "2025-07-01 23:00+02:00")})
    weeks = weeks_of(tmp_path, [late.to_csv(index=False)], 'timezone = "Europe/Prague"')
    assert rows(weeks[weeks["lolh_hours"] > 0], "week lolh_hours") == ["2025-06-25 1.0"]
    assert set(weeks["hours"]) == {168}


def test_the_past_by_hour_has_the_mean_mw_of_each_kind(tmp_path):
    files = {
        "2024-01/u.csv": "unit,fleet,capacity_mw,observed_from\nA,coal,600,2024-01-01\n"
        "B,all,100,2024-01-10\n",
        "2024-01/e.csv": EVENTS + "A,2024-01-20 10:30,2024-01-20 12:00,forced,\n"
        "A,2024-01-20 11:00,2024-01-20 13:00,forced,60\n"
        "B,2024-01-20 11:00,2024-01-20 11:15,planned,\n",
    }
    home = make_home(tmp_path, files)
    hours = table(home, "unavailable_hourly")
    every = hours[hours["scope"] == "all"].set_index("hour")
    assert rows(every["2024-01-20 10:00":"2024-01-20 13:00"], "forced_mw scheduled_mw") == [
        *("300.0 0.0", "600.0 25.0", "60.0 0.0", "0.0 0.0")
    ]
    assert every["capacity_mw"].value_counts().to_dict() == {700: 22 * 24, 600: 9 * 24}
    assert hours.groupby("scope")["forced_mw"].sum().tolist() == [960, 960]
    assert table(home, "forecast_adequacy").empty and len(table(home, "week_drivers"))
