"""Intervals of quantiles and of mean life, and the bounds that remain without a failure."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from relmodels import ArgumentError, FitError, lifetime

MIXED = lifetime.MixedWeibull(weight=0.4, shape_1=1.8, scale_1=100, shape_2=6, scale_2=400)
LOCATED = lifetime.ThreeParameterWeibull(shape=2.5, scale=100, location=60)


@pytest.mark.parametrize(
    ("life", "fitter", "n", "count"),
    [
        (lifetime.Exponential(rate=0.01), lifetime.fit_exponential, 5, 2000),
        (lifetime.Weibull(shape=1.5, scale=100), lifetime.fit_weibull, 10, 2000),
        (lifetime.Lognormal(mu=4, sigma=1), lifetime.fit_lognormal, 10, 2000),
        (lifetime.Gamma(shape=2, scale=50), lifetime.fit_gamma, 10, 1000),
        (LOCATED, lifetime.fit_three_parameter_weibull, 50, 600),
        (MIXED, lifetime.fit_mixed_weibull, 80, 400),
    ],
)
def test_intervals_of_quantiles_and_residual_life_cover_nine_times_in_ten(life, fitter, n, count):
    hours = life.quantile(np.random.default_rng(n).random(n * count))
    fits, age = fitter(hours, by=np.arange(count).repeat(n)), life.quantile(0.5)
    margin = 0.02 + 2 * np.sqrt(0.09 / count)
    for verb, at in (
        ("quantile", [0.1]),
        ("mean", []),
        ("mean_residual_life", [age]),
        ("median_residual_life", [age]),
    ):
        (lower, upper), truth = getattr(fits, f"{verb}_interval")(*at), getattr(life, verb)(*at)
        assert np.mean(((lower < truth) & (truth < upper))[fits.ok]) == pytest.approx(
            0.9, abs=margin
        )


def test_the_b10_life_of_three_parameters_is_not_overstated_from_20_runs():
    hours = LOCATED.quantile(np.random.default_rng(7).random(20 * 1500))
    fits = lifetime.fit_three_parameter_weibull(hours, by=np.arange(1500).repeat(20))
    too_high = fits.quantile_interval(0.1).lower[fits.ok] > LOCATED.quantile(0.1)
    assert too_high.mean() == pytest.approx(0.05, abs=0.02)


def test_the_mean_residual_life_of_competing_modes_is_not_understated_from_30_runs():
    modes = {
        "tube": lifetime.Weibull(shape=3, scale=120),
        "pump": lifetime.Weibull(shape=1.5, scale=100),
    }
    unit, random = lifetime.CompetingModes(modes), np.random.default_rng(7)
    ages = np.array([life.quantile(random.random(30 * 1500)) for life in modes.values()])
    fits = lifetime.fit_competing_modes(
        ages.min(axis=0), mode=ages.argmin(axis=0), by=np.arange(1500).repeat(30)
    )
    age = unit.quantile(0.5)
    too_low = fits.mean_residual_life_interval(age).upper[fits.ok] < unit.mean_residual_life(age)
    assert too_low.mean() == pytest.approx(0.05, abs=0.025)


def test_intervals_of_competing_modes_take_a_column_of_ages_and_any_family():
    random = np.random.default_rng(0)
    fits = lifetime.fit_competing_modes(
        100 * random.weibull(2, 60),
        mode=["tube", "pump", "fan"] * 10 + ["tube", "fan"] * 15,
        by=np.arange(2).repeat(30),
        family={"pump": "exponential", "fan": "gamma"},
    )
    lower, upper = fits.mean_residual_life_interval([[0], [50]])
    estimate = fits.mean_residual_life([[0], [50]])
    assert ((lower < estimate) & (estimate < upper)).all()
    assert (lower[1, 0], upper[1, 0]) == pytest.approx(fits[0].mean_residual_life_interval(50))


def test_the_mean_of_an_exponential_has_its_chi_square_interval():
    expected = 2 * 5400 / stats.chi2.ppf([0.95, 0.05], 12)
    assert lifetime.fit_exponential(
        [200, 450, 700, 950, 1300, 1800]
    ).mean_interval() == pytest.approx(expected)


def test_a_lognormal_median_has_students_interval():
    hours = np.exp(np.random.default_rng(0).normal(5, 1, 30))
    expected = stats.ttest_1samp(np.log(hours), 0).confidence_interval(0.9)
    assert np.log(lifetime.fit_lognormal(hours).quantile_interval(0.5)) == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize("fitter", [lifetime.fit_weibull, lifetime.fit_mixed_weibull])
def test_the_band_on_probability_paper_passes_through_a_quantiles_bounds(fitter):
    hours = MIXED.quantile((np.arange(40) + 0.5) / 40)
    fit = fitter(hours)
    lower, upper = fit.quantile_interval(0.1)
    assert fit.failure_probability_interval(lower).upper == pytest.approx(0.1, abs=1e-3)
    assert fit.failure_probability_interval(upper).lower == pytest.approx(0.1, abs=1e-3)
    points = [hours] if fitter is lifetime.fit_weibull else []
    ax = fit.plot_probability_paper(*points, ax=Figure().subplots())
    (outline,) = ax.collections[0].get_paths()
    inside = [
        outline.contains_point((age, np.log(-np.log(0.9)))) for age in (0.9 * lower, 1.1 * lower)
    ]
    assert inside == [False, True]


def test_without_a_failure_the_rate_has_an_upper_bound():
    fit = lifetime.fit_exponential([8760] * 3, [0, 0, 0])
    assert (fit.status, np.isnan(fit.rate)) == ("no_failures", True)
    assert fit.interval("rate", level=0.8) == pytest.approx((0, 8.7617e-5), rel=1e-5)
    assert fit.failure_probability_interval(3 * 8760, level=0.8) == pytest.approx((0, 0.9))
    assert fit.mean_interval(level=0.8) == pytest.approx((1 / 8.7617e-5, np.inf), rel=1e-5)
    with pytest.raises(FitError, match="bound"):
        fit.plot(Figure().subplots())


def test_without_a_failure_a_known_shape_bounds_the_scale():
    hours = [4000, 5000, 6000]
    fits = lifetime.fit_weibull(hours * 2, [0, 0, 0, 0, 1, 0], by=list("aaabbb"), shape=2)
    assert fits["a"].interval("scale", level=0.8) == pytest.approx((5782.8, np.inf), abs=0.05)
    assert fits["b"].scale == pytest.approx(np.linalg.norm(hours))
    with pytest.raises(FitError, match="give fit_weibull a shape"):
        lifetime.fit_weibull(hours, [0, 0, 0])
    with pytest.raises(ArgumentError, match=r"^shape"):
        lifetime.fit_weibull(hours, shape=0)


def test_a_known_shape_gives_scipys_scale_for_any_censoring():
    data = stats.CensoredData(uncensored=[310, 880], right=[95, 1750], interval=[[400, 700]])
    scale = stats.weibull_min.fit(data, f0=1.7, floc=0, scale=1000)[2]
    fit = lifetime.fit_weibull(
        [310, 880, 95, 1750, 400], [1, 1, 0, 0, 1], failed_by=[310, 880, 0, 0, 700], shape=1.7
    )
    peer = stats.weibull_min(1.7, scale=scale)
    height = (
        peer.logpdf([310, 880]).sum()
        + peer.logsf([95, 1750]).sum()
        + np.log(peer.sf(400) - peer.sf(700))
    )
    assert (fit.scale, fit.aic) == pytest.approx((scale, 2 - 2 * height), rel=1e-6)
