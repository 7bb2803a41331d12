import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

from relmodels import ArgumentError, FitError
from relmodels.availability import fit_power_law

AGES = [10, 11, 12, 13, 14]
HEATERS = [88.723, 90.472, 90.916, 91.642]


@pytest.fixture
def heaters():
    return fit_power_law(AGES[:4], HEATERS)


def test_heaters_give_the_published_parameters_and_f_test(heaters):
    assert heaters.beta == pytest.approx(1.2074900, abs=5e-8)
    assert heaters.eta == pytest.approx(1.9946041, abs=5e-8)
    assert heaters.f_statistic == pytest.approx(36.882726, abs=5e-7)
    assert heaters.f_critical() == pytest.approx(18.512821, abs=5e-7)


def test_heaters_give_the_published_table(heaters):
    lower, upper = heaters.outage_bounds(AGES, outages=837, level=0.95)
    table = [
        (heaters.eaf(AGES), [88.9918, 90.0697, 90.9706, 91.7337, 92.3874]),
        (lower, [88.0172, 89.1789, 90.1519, 90.9773, 91.6854]),
        (upper, [89.8962, 90.8946, 91.7276, 92.4320, 93.0347]),
        (heaters.prediction_interval(14, 0.95), (90.3942, 93.9945)),
    ]
    for computed, published in table:
        assert computed == pytest.approx(published, abs=5e-5)


def test_the_test_and_intervals_are_those_of_a_linear_regression(heaters):
    line = stats.linregress(np.log(AGES[:4]), np.log(100 / np.array(HEATERS) - 1))
    t = stats.t.ppf([0.05, 0.95], 2)
    assert heaters.p_value == pytest.approx(line.pvalue)
    assert heaters.interval("beta") == pytest.approx(-line.slope + t * line.stderr)
    assert np.log(heaters.interval("eta")) == pytest.approx(
        line.intercept + t * line.intercept_stderr
    )


def test_simulated_fleets_give_back_their_parameters_and_nominal_coverage():
    age = np.arange(1, 10)
    noise = np.random.default_rng(0).normal(0, 0.3, (5000, 9))
    eaf = 100 / (1 + 0.4 * age**-0.6 * np.exp(noise))
    fits = fit_power_law(np.tile(age[:8], 5000), eaf[:, :8].ravel(), by=np.arange(5000).repeat(8))
    lower, upper = fits.prediction_interval(9)
    assert (fits.beta.mean(), np.median(fits.eta)) == pytest.approx((0.6, 0.4), abs=0.01)
    assert np.mean((lower < eaf[:, 8]) & (eaf[:, 8] < upper)) == pytest.approx(0.9, abs=0.015)


@pytest.mark.parametrize(
    ("given_pct", "fitted_as"),
    [([0, 80, 90, 100], [0.5, 80, 90, 99.5]), ([98, 99.9, 99, 100], [98, 99.9, 99, 99.9])],
)
def test_a_year_at_a_limit_moves_inward_but_never_past_another(given_pct, fitted_as):
    fit = fit_power_law([1, 2, 3, 4], given_pct)
    assert fit.beta == pytest.approx(fit_power_law([1, 2, 3, 4], fitted_as).beta)
    assert fit.n_at_limit == given_pct.count(0) + given_pct.count(100)


def test_a_constant_series_shows_no_growth():
    fit = fit_power_law([3, 4, 5], [91.7] * 3)
    assert (fit.beta, fit.p_value, fit.eaf(9)) == pytest.approx((0, 1, 91.7))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.integers(0, 1000), min_size=3, max_size=8), st.integers(1, 60))
def test_forecasts_stay_ordered_within_the_scale(tenths, first):
    fit = fit_power_law(first + np.arange(len(tenths)), np.array(tenths) / 10)
    lower, upper = fit.prediction_interval(first + 10)
    assert 0 <= lower <= fit.eaf(first + 10) <= upper <= 100
    assert "beta_lower" in repr(fit)


def test_one_bad_series_does_not_stop_a_batch(heaters):
    fits = fit_power_law([*AGES[:4], 1, 2, 3, 1], [*HEATERS, 90, 101, 90, 90], by=list("aaaabbbc"))
    assert fits.to_frame()["status"].tolist() == ["ok", "invalid", "too_few"]
    assert fits["a"].eaf(14) == heaters.eaf(14)
    points = fits["a"].plot(Figure().subplots(), outages=837).lines[-1]
    assert points.get_ydata().tolist() == HEATERS


def test_bad_arguments_are_named(heaters):
    with pytest.raises(ArgumentError, match=r"^age"):
        fit_power_law([0, 1, 2], [90, 90, 90])
    with pytest.raises(FitError, match=r"^age"):
        fit_power_law([7, 7, 7], [90, 91, 92])
    with pytest.raises(ArgumentError, match=r"^outages"):
        heaters.outage_bounds(14, outages=0)


@pytest.mark.parametrize(
    "ask",
    [
        lambda fit: fit.eaf(2024),
        lambda fit: fit.eaf([[14], [2024]]),
        lambda fit: fit.prediction_interval(2024),
        lambda fit: fit.outage_bounds(2024, outages=10),
    ],
)
@pytest.mark.parametrize("by", [None, list("aaa")])
def test_a_calendar_year_is_no_age_to_forecast_for(ask, by):
    with pytest.raises(ArgumentError, match="calendar year"):
        ask(fit_power_law([10, 11, 12], [88, 90, 91], by=by))


def test_ages_in_days_may_reach_2024():
    years = fit_power_law([1, 2, 3], [88, 90, 91])
    days = fit_power_law([365, 730, 1095], [88, 90, 91])
    assert days.eaf(2024) == pytest.approx(years.eaf(2024 / 365))
