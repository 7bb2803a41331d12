"""Synthetic fleets of 100 MW units, which fail alone or also together."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.homes import make_home, table
from tests.support.simulated import START, inbox, outages, renewals

UNITS = 40
# Hours into the record at which a storm takes out half of a fleet for two days.
STORMS = {
    "calm": [],
    "stormy": np.random.default_rng(0).uniform(0, 43_000, 30),
    "wintry": [
        (pd.Timestamp(year, 1, day) - START) / pd.Timedelta(hours=1)
        for year, day in product(range(2018, 2023), (5, 15, 25))
    ],
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    rng = np.random.default_rng(1)
    fleets = {f"{fleet} {i}": fleet for fleet in STORMS for i in range(UNITS)}
    events = [renewals(unit, rng, 950, repair=50) for unit in fleets]
    for unit, fleet in fleets.items():
        storms = np.array(STORMS[fleet])
        events.append(outages(unit, storms[rng.random(len(storms)) < 0.5], 48))
    return make_home(tmp_path_factory.mktemp("capacity"), inbox(events, fleets, "2022-12"))


def test_a_fleet_whose_units_fail_alone_gets_binomial_percentiles(home):
    rows = table(home, "forecast_capacity").query("fleet == 'calm'")
    p90, p99 = 100 * stats.binom.ppf([0.9, 0.99], UNITS, 0.05)
    assert len(rows) == 12
    assert rows.expected_mw_out.mean() == pytest.approx(100 * UNITS * 0.05, rel=0.07)
    assert (rows.p90_mw_out.median(), rows.p99_mw_out.median()) == pytest.approx((p90, p99), abs=20)


def test_units_that_fail_together_break_independence_but_not_the_published_percentiles(home):
    past = table(home, "backtest_capacity").query("fleet == 'stormy'").groupby("model")
    assert past.share_above_p99.mean()["independent"] > 0.025
    assert past.share_above_p99.mean()["champion"] < 0.015
    assert past.share_above_p90.mean()["champion"] < 0.12
    rows = table(home, "forecast_capacity").query("fleet == 'stormy'")
    assert set(rows.basis) == {"history"}
    assert rows.p99_mw_out.min() > 1500


def test_storms_that_come_each_january_raise_that_month(home):
    january, *rest = table(home, "forecast_capacity").query("fleet == 'wintry'").itertuples()
    # Storms fill 144 of January's 744 hours, with half of the fleet out.
    assert january.expected_mw_out == pytest.approx(200 + 0.95 * 2000 * 144 / 744, rel=0.15)
    assert january.p90_mw_out > 1500
    assert max(month.p99_mw_out for month in rest) < 1000
