"""Totals against fleets that are simulated outage by outage, with known rates and durations."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from relmodels import ArgumentError, outlook, totals

MEDIAN_HOURS, SIGMA, RUNS, LEVELS = 30, 1.2, 20_000, (0.1, 0.5, 0.9)
EDGES = np.append([0, 24, 72, 168, 365], 730 + 365 * np.arange(23))


@cache
def repairs():
    chances = (np.arange(20_000) + 0.5) / 20_000
    return outlook.fit_durations(stats.lognorm.ppf(chances, SIGMA, scale=MEDIAN_HOURS))


def forecast(rate, hours, doubt=0, common=0, down_for=None):
    """With `down_for`, the first unit has been down for so many hours."""
    begun = down_for and outlook.UnderWay([0], outlook.remaining(repairs(), [down_for]))
    stream = outlook.Stream(rate, repairs(), rate_variance=doubt, under_way=begun)
    projected = outlook.project(EDGES, {"forced": stream}, units=len(rate))
    end = int(EDGES.searchsorted(hours))
    factor = totals.SharedFactor(np.zeros(len(rate), dtype=int), np.full(len(rate), common))
    return totals.period_losses(projected, 0, end, shared=[factor])


def simulate(rate, hours, doubt=0, common=0, down_for=None):
    """Gives the share that each unit loses, as [run, unit]."""
    rng, shape = np.random.default_rng(1), (RUNS, len(rate))
    rates = rate * (rng.gamma(1 / doubt, doubt, shape) if doubt else np.ones(shape))
    rates *= rng.gamma(1 / common, common, (RUNS, 1)) if common else 1
    now = np.zeros(shape)
    if down_for:
        # So far out, the law that the outlook is given has a longer tail than the lognormal.
        ages = np.geomspace(1e5, down_for, 500)
        lasting = repairs().survival(ages)
        now[:, 0] = np.interp(rng.random(RUNS) * lasting[-1], lasting, ages) - down_for
    lost = np.minimum(now, hours)
    while (now < hours).any():
        now += rng.exponential(1 / rates)
        length = MEDIAN_HOURS * rng.lognormal(0, SIGMA, shape)
        lost += np.clip(hours - now, 0, length)
        now += length
    return lost / hours


@pytest.mark.parametrize(
    ("units", "rate", "hours", "options"),
    [
        (1, 1e-3, 8760, {}),
        (1, 1e-3, 730, {"down_for": 400}),
        (4, 1e-3, 730, {}),
        (4, 2e-4, 8760, {"doubt": 0.3}),
        (6, 5e-4, 2190, {"down_for": 1000}),
        (30, 1e-4, 730, {"common": 0.1}),
        (30, 1e-3, 8760, {}),
        (100, 1e-3, 730, {"doubt": 0.2, "common": 0.1}),
        (60, 3e-4, 8760, {"doubt": 0.2, "common": 0.05}),
    ],
)
def test_each_percentile_has_its_share_of_simulated_totals_below_it(units, rate, hours, options):
    rng = np.random.default_rng(units)
    rates, capacity = rate * rng.uniform(0.5, 1.5, units), rng.uniform(100, 1000, units)
    total = totals.add_up(forecast(rates, hours, **options), capacity)
    truth = simulate(rates, hours, **options) @ capacity
    assert total.mean[0] == pytest.approx(truth.mean(), rel=0.03)
    assert total.chance_of_none[0] == pytest.approx((truth == 0).mean(), abs=0.01)
    for level, (quantile,) in zip(LEVELS, total.quantiles, strict=True):
        assert (truth < quantile).mean() - 0.03 <= level <= (truth <= quantile).mean() + 0.03


def test_a_month_that_is_usually_clean_has_a_p90_of_nothing_though_its_fleet_has_not():
    losses = forecast(np.full(50, 1e-4), 730)
    alone = totals.add_up(losses, 1000, by=np.arange(50))
    assert alone.chance_of_none == pytest.approx(np.exp(-0.073), abs=1e-4)
    assert not alone.quantiles.any()
    assert totals.add_up(losses, 1000).quantiles[2, 0] > 1.5 * alone.mean.sum()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.floats(0, 1e4), min_size=6, max_size=6), st.floats(1e-3, 1e6))
def test_percentiles_rise_stay_within_all_there_is_and_follow_the_unit_of_measure(weights, price):
    weights = np.round(weights, 3)
    losses, plants = forecast(np.geomspace(1e-5, 1e-2, 6), 730, 0.3, 0.1), list("aabbbc")
    energy, money = (totals.add_up(losses, weights * k, by=plants) for k in (1, price))
    assert (np.diff(energy.quantiles, axis=0, prepend=0) >= 0).all()
    assert (energy.quantiles <= np.add.reduceat(weights, [0, 2, 5]) + 1e-9).all()
    assert money.quantiles == pytest.approx(price * energy.quantiles, rel=1e-6)


@pytest.mark.parametrize(("of_fleet", "of_plant"), [(0, 0), (0.2, 0), (0.05, 0.3)])
def test_shared_factors_are_found_in_a_long_record(of_fleet, of_plant):
    rng, plants = np.random.default_rng(2), np.arange(200) // 4

    def factor(variance, rows):
        return rng.gamma(1 / variance, variance, (rows, 400)) if variance else np.ones((rows, 400))

    past = rng.poisson(3 * factor(of_fleet, 1) * factor(of_plant, 50)[plants])
    fleet, plant = totals.fit_shared_factors(past, 1, [0 * plants, plants])
    assert fleet.variance == pytest.approx(of_fleet, rel=0.2, abs=0.005)
    assert plant.variance == pytest.approx(of_plant, rel=0.2, abs=0.005)


def test_bad_arguments_are_named():
    losses = forecast(np.full(2, 1e-3), 730)
    with pytest.raises(ArgumentError, match="weight"):
        totals.add_up(losses, [1, -1])
    with pytest.raises(ArgumentError, match="probabilities"):
        totals.add_up(losses, probabilities=90)
    with pytest.raises(ArgumentError, match="losses"):
        totals.fit_shared_factors([1, 2], 1, [])
