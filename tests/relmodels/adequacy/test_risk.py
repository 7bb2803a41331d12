"""LOLH, LOLE and unserved energy, against the published values and plainer calculations."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from relmodels import ArgumentError, adequacy
from tests.support.adequacy import convolved, enumerated, ieee_rts


def test_the_ieee_test_system_has_its_published_indices():
    capacity, rate, _, demand = ieee_rts()
    risk = adequacy.assess(capacity, rate, demand)
    found = risk.lolh_hours, risk.lole_days, risk.eue_mwh
    assert found == pytest.approx((9.39418, 1.36886, 1176.30), rel=1e-5)


def test_a_demand_that_is_just_met_is_not_lost():
    risk = adequacy.assess([100, 100], [0.1, 0.2], [0, 100, 100.5, 200, 250])
    assert risk.probability == pytest.approx([0, 0.02, 0.28, 0.28, 1])
    assert risk.unserved_mw == pytest.approx([0, 2, 2.14, 30, 80])
    assert risk.lole_days == pytest.approx(1)
    assert "lolh_hours" in repr(risk) and risk.plot(Figure().subplots()).has_data()


@pytest.mark.parametrize("seed", range(12))
def test_any_small_fleet_agrees_with_the_list_of_all_its_states(seed):
    rng = np.random.default_rng(seed)
    capacity = rng.uniform(0, 10.0 ** rng.integers(1, 4), rng.integers(1, 9)).round(seed % 3) + 1
    rate = rng.choice([0, 0.01, 0.1, 0.5, 0.9, 1], len(capacity))
    demand = np.append(rng.uniform(-0.1, 1.1, 50) * capacity.sum(), capacity.cumsum())
    risk, (chance, unserved) = (
        adequacy.assess(capacity, rate, demand),
        enumerated(capacity, rate, demand),
    )
    assert risk.probability == pytest.approx(chance, abs=1e-10)
    assert risk.unserved_mw == pytest.approx(unserved, abs=1e-7)


@pytest.mark.parametrize(
    "sizes", [range(20, 300), [100] * 40 + [7], [3, 5, 8] * 60 + [1500]], ids=["any", "even", "one"]
)
def test_a_large_fleet_agrees_with_the_textbook_table(sizes):
    rng = np.random.default_rng(1)
    capacity, rate = rng.choice(sizes, 600), rng.uniform(0.02, 0.2, 600)
    spread = np.sqrt(capacity**2 @ (rate * (1 - rate)))
    demand = capacity @ (1 - rate) - spread * rng.uniform(2, 6, 200)
    risk, (chance, unserved) = (
        adequacy.assess(capacity, rate, demand),
        convolved(capacity, rate, demand),
    )
    assert (risk.lolh_hours, risk.eue_mwh) == pytest.approx(
        (chance.sum(), unserved.sum()), rel=1e-8
    )


def test_a_very_safe_fleet_keeps_the_digits_of_its_risk():
    risk = adequacy.assess([50] * 200, 0.02, [50 * 160])
    assert risk.lolh_hours == pytest.approx(stats.binom.sf(40, 200, 0.02), rel=1e-6, abs=0)


def test_capacities_on_no_lattice_give_nearly_the_same_risk():
    rng = np.random.default_rng(2)
    capacity, demand = rng.uniform(10, 500, 12), rng.uniform(1500, 2800, 500)
    risk, (chance, unserved) = (
        adequacy.assess(capacity, 0.1, demand),
        enumerated(capacity, 0.1, demand),
    )
    assert (risk.lolh_hours, risk.eue_mwh) == pytest.approx(
        (chance.sum(), unserved.sum()), rel=1e-4
    )


def test_a_derating_is_a_third_state():
    # Out a tenth of the time, and at 60 MW a fifth of it.
    risk = adequacy.assess([100], 0.1, [50, 80], derated=0.2 * 0.4, depth=0.4)
    assert risk.probability == pytest.approx([0.1, 0.3])
    assert risk.unserved_mw == pytest.approx([5, 8 + 4])


def test_each_period_has_the_risk_of_its_own_rates_and_capacities():
    rng = np.random.default_rng(3)
    capacity = rng.integers(20, 400, 300) * (rng.random((4, 300)) > 0.05)
    rate = rng.uniform(0, 0.3, (4, 300)) * [[0.01], [1], [1], [0.5]]
    supply = adequacy.Supply(capacity, rate)
    demand = supply.available_mw[:, None] - np.array([100.5, 900.5, 2500.5])
    found = supply.shortfall(demand, np.arange(4)[:, None])
    wanted = np.array([convolved(*each) for each in zip(capacity, rate, demand, strict=True)])
    assert np.array(found) == pytest.approx(wanted.swapaxes(0, 1), rel=1e-6, abs=1e-9)


def test_units_that_fail_together_have_the_higher_of_the_two_percentiles():
    apart = adequacy.Supply([10] * 1000, 0.1)
    together = adequacy.Supply([10] * 1000, 0.1, together={0.9: 20, 0.99: 2000})
    assert together.quantile(0.01) == pytest.approx(9000 - 2000, abs=10)
    assert together.quantile(0.1) == apart.quantile(0.1) == 10 * stats.binom.ppf(0.1, 1000, 0.9)
    alone = together.shortfall(8800, independent=True).probability
    assert alone == pytest.approx(stats.binom.cdf(879, 1000, 0.9))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("capacity_mw", [100, -1]),
        ("capacity_mw", []),
        ("capacity_mw", [0, 0]),
        ("outage_rate", [0.1, 5]),
        ("outage_rate", [0.1] * 3),
        ("outage_rate", [[0.1, 0.1]] * 2),
        ("demand_mw", [50, np.nan]),
        ("demand_mw", []),
    ],
)
def test_a_bad_argument_is_named(name, value):
    good = {"capacity_mw": [100, 50], "outage_rate": 0.1, "demand_mw": [80]}
    with pytest.raises(ArgumentError, match=name):
        adequacy.assess(**good | {name: value})
