"""The published totals, against fleets with a known truth and against real ones."""

import numpy as np
import pytest

from benchmarks.record_totals import ORIGINS, shares_outside
from pipelines.core.home import Home
from tests.support.homes import frame, make_home, one, shared, table
from tests.support.simulated import inbox, outages

RATE, MEAN_REPAIR, UNITS = 1 / 1500, 40, 24


def forced_outages(rng, shape):
    """Gives starts and lengths, along the last axis, of units that fail and mend at fixed rates."""
    lengths = rng.exponential(MEAN_REPAIR, shape)
    return (rng.exponential(1 / RATE, shape) + lengths).cumsum(axis=-1) - lengths, lengths


def test_the_percentiles_of_a_year_are_those_of_the_process_that_made_the_records(tmp_path):
    rng = np.random.default_rng(24)
    events = [outages(f"U{n}", *forced_outages(rng, 120)) for n in range(UNITS)]
    files = inbox(events, {f"U{n}": "coal" for n in range(UNITS)}, "2025-12")
    totals = table(make_home(tmp_path, files, "backtest_origins = 0"), "forecast_totals")
    totals = totals.query("measure == 'forced_mwh' and period == 'next_year'")
    starts, lengths = forced_outages(rng, (4000, UNITS, 25))
    truth = 100 * np.clip(8760 - starts, 0, lengths).sum(axis=(1, 2))
    (fleet,) = totals.query("scope == 'fleet'").itertuples()
    assert [fleet.mean, fleet.p50] == pytest.approx([truth.mean(), np.median(truth)], rel=0.08)
    # The forecast does not know the rates, so it may be wider than the truth, but not narrower.
    assert 0.01 < np.mean(truth > fleet.p90) < 0.15
    assert 0.01 < np.mean(truth < fleet.p10) < 0.15
    assert totals.query("scope == 'unit'").p90.sum() > 1.25 * fleet.p90


def test_the_demos_means_are_the_sums_of_its_published_months(demo_home):
    sums = frame(
        demo_home,
        """select name, period, any_value(mean) as mean, sum(forced_mwh) as added
        from latest_forecast_totals join units on scope = 'plant' and name = plant
        join latest_forecast_availability as own using (unit)
        where measure = 'forced_mwh' and period <> 'this_year'
            and datediff('month', own.as_of, month)
                <= case period when 'month' then 1 when 'quarter' then 3 else 12 end
        group by all""",
    )
    assert len(sums) == 10 * 4
    assert list(sums["mean"]) == pytest.approx(list(sums.added))


def test_a_backtest_is_set_against_what_was_then_lost(demo_home):
    tested = (
        "from backtest_totals where name = 'coal' and period = 'quarter' and origin = '2024-03-31'"
    )
    lost = """select sum(mwh) from losses join units using (unit)
        where fleet = 'coal' and state = 'forced' and month between '2024-04-01' and '2024-06-01'"""
    assert one(demo_home, tested)["observed"] == pytest.approx(one(demo_home, lost))
    months = frame(demo_home, "from backtest_totals where scope = 'fleet' and period = 'month'")
    assert 0.04 <= (months.observed > months.p90).mean() <= 0.18


@pytest.mark.long
@pytest.mark.parametrize("name", ORIGINS)
def test_about_one_month_in_ten_of_a_real_fleet_lies_above_its_p90(name, tmp_path):
    shares = shares_outside(shared(f"real/{name}"), Home(tmp_path))
    assert 0.04 <= shares.above_p90["month"] <= 0.18
