"""Five years of two synthetic fleets: one fails at random, and in one each unit has its own way."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from tests.support.homes import make_home, table
from tests.support.simulated import inbox, outages, renewals

FLEETS = {f"{fleet} {i}": fleet for fleet in ("random", "mixed") for i in range(8)}
ORIGIN = pd.Timestamp("2021-12-31")


def events():
    rng = np.random.default_rng(0)
    for i in range(8):
        yield renewals(f"random {i}", rng, rng.uniform(900, 1400))
        yield outages(f"random {i}", np.arange(rng.uniform(0, 4000), 50_000, 4000), 100, "planned")
        yield renewals(f"mixed {i}", rng, 600, shape=12 if i else 0.4)
    # Unregistered: one is first heard of shortly before the origin, and one after it. Only
    # later does it become plain that their first years were not reported on.
    yield renewals("early", rng, 300, since=33_000)
    yield renewals("late", rng, 300, since=36_000)
    # Its silence begins before the origin, and is plain only a year on.
    yield renewals("gone", rng, 300, until=32_000)


def home_until(month, folder):
    files = inbox(list(events()), FLEETS, month)
    return make_home(folder.mktemp("record"), files, "backtest_origins = 12")


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return home_until("2022-12", tmp_path_factory)


@pytest.fixture(scope="module")
def then(tmp_path_factory):
    return home_until("2021-12", tmp_path_factory)


@pytest.fixture(scope="module")
def past(today):
    return table(today, "backtest_predictions")


def assert_same(backtest, live):
    assert len(backtest) > 15
    pd.testing.assert_frame_equal(
        backtest.sort_index(), live.sort_index().set_axis(backtest.columns, axis=1), rtol=1e-9
    )


def test_a_past_chance_of_an_outage_is_the_live_one_of_an_inbox_cut_off_there(past, then):
    key = ["unit", "horizon_hours"]
    rows = past.query("target == 'outage' and origin == @ORIGIN and model == 'champion'")
    live = table(then, "forecast_outage").query("state == 'service' and unit != 'gone'")
    assert live.model.nunique() > 1
    assert "late" in set(past.unit) - set(rows.unit)
    assert_same(rows.set_index(key)[["predicted"]], live.set_index(key)[["probability"]])


def test_a_past_count_is_the_live_one_of_an_inbox_cut_off_there(past, then):
    rows = past.query("target == 'outage_count' and origin == @ORIGIN and model == 'outlook'")
    live = table(then, "forecast_outage_count").query("unit != 'gone'")
    assert_same(
        rows.query("horizon_hours == 730").set_index("unit")[["predicted", "lower", "upper"]],
        live.query("month.dt.month == 1").set_index("unit")[["expected", "lower", "upper"]],
    )
    rows = past.query("target == 'outage_count' and origin == @ORIGIN and model == 'champion'")
    usual = table(then, "usual_counts").merge(table(then, "history_units")).query("unit != 'gone'")
    assert_same(
        rows.query("horizon_hours == 8760").set_index("unit")[["predicted"]],
        usual.groupby("unit")[["mean"]].sum(),
    )


def test_a_past_loss_is_the_live_one_although_silences_were_found_later(past, then, today):
    assert set(table(today, "unobserved").unit) == {"early", "late", "gone"}
    assert table(then, "unobserved").empty
    rows = past.query("target == 'forced_loss' and origin == @ORIGIN and model == 'champion'")
    live = table(then, "forecast_availability").query("month.dt.month == 1 and unit != 'gone'")
    assert_same(
        rows.query("horizon_hours == 730").set_index("unit")[["predicted"]],
        live.set_index("unit").eval("(forced_hours + forced_derated_hours) / 744").to_frame(),
    )


def test_a_past_eaf_is_the_live_one_of_an_inbox_cut_off_there(past, then):
    key = ["unit", "model"]
    live = table(then, "eaf_of_units").query("year == 2022 and unit in @FLEETS")
    live = pd.concat([live, live[live.selected].assign(model="champion")])
    rows = past.query("target == 'eaf' and origin == @ORIGIN")
    assert_same(
        rows.set_index(key)[["predicted", "lower", "upper"]],
        live.set_index(key)[["eaf_pct", "lower", "upper"]],
    )


def test_past_counts_meet_the_failures_that_followed(past, today):
    rows = past.query("target == 'outage_count' and origin == @ORIGIN and horizon_hours == 2190")
    months = table(today, "availability_monthly").query("'2022-01-01' <= month <= '2022-03-01'")
    failures = months.groupby("unit").failures.sum()
    assert rows.observed.tolist() == failures[rows.unit].tolist()


def test_a_fleet_publishes_the_model_that_earned_it(today):
    choices = table(today, "model_choices").query("target == 'outage'").set_index("fleet")
    assert choices.model["random"] == "ensemble"
    assert choices.model["mixed"] == "weibull"
    assert "clearly beaten the default" in choices.reason["mixed"]
    published = table(today, "forecast_outage").groupby("unit").model.first()
    assert published[list(FLEETS)].tolist() == choices.model[list(FLEETS.values())].tolist()
    selected = table(today, "model_fits").query(
        "selected and series_kind == 'unit' and measure == 'time_to_failure' and series != 'gone'"
    )
    assert selected.set_index("series").model.sort_index().tolist() == published.tolist()


def test_scores_are_the_weighted_losses_of_the_published_predictions(past, today):
    rows = past.query("target == 'outage' and horizon_hours == 720 and weight > 0")
    chance = rows.predicted.where(rows.observed == 1, 1 - rows.predicted)
    totals = rows.assign(loss=-rows.weight * np.log(chance)).groupby("model")[["loss", "weight"]]
    loss = totals.sum().eval("loss / weight")
    scores = table(today, "backtest_scores").set_index(
        ["target", "model", "horizon_hours", "metric"]
    )
    row = scores.loc["outage", "champion", 720, "log_loss"]
    assert (row.score, row.baseline_score) == pytest.approx((loss.champion, loss.constant_rate))
    assert 0 < row.skill_lower < 1 - loss.champion / loss.constant_rate < row.skill_upper
    assert rows.origin.nunique() == 12
    assert rows.weight.max() > 1


def test_the_record_and_the_capacity_out_are_drawn(demo_home):
    drawn = json.loads((demo_home.plots / "index.json").read_text(encoding="utf-8"))["plots"]
    kinds = [
        plot["kind"]
        for plot in drawn
        if plot["section"] in ("capacity", "backtests") and "path" in plot
    ]
    assert Counter(kinds) == {
        "weeks": 1,
        "mw-out": 4,
        "skill": 3,
        "calibration-168": 1,
        "calibration-720": 1,
    }
