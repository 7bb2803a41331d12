import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from relmodels import FitError, lifetime

TRUTH = {"weight": 0.4, "shape_1": 1.3, "scale_1": 200, "shape_2": 5, "scale_2": 1000}


def draw(size, seed=0):
    random = np.random.default_rng(seed)
    early, late = 200 * random.weibull(1.3, size), 1000 * random.weibull(5, size)
    return np.where(random.random(size) < 0.4, early, late)


def mixed(verb, hours, weight, shape_1, scale_1, shape_2, scale_2):
    formula = getattr(stats.weibull_min, verb)
    return weight * formula(hours, shape_1, 0, scale_1) + (1 - weight) * formula(
        hours, shape_2, 0, scale_2
    )


def test_verbs_follow_from_the_mixed_reliability():
    life, hours = lifetime.MixedWeibull(**TRUTH), np.array([1, 300, 1200])
    survival, density = mixed("sf", hours, **TRUTH), mixed("pdf", hours, **TRUTH)
    assert life.density(hours) == pytest.approx(density)
    assert life.hazard(hours) == pytest.approx(density / survival)
    assert life.cumulative_hazard(hours) == pytest.approx(-np.log(survival))
    assert life.quantile(1 - survival) == pytest.approx(hours)
    assert life.failure_probability(900, 300) == pytest.approx(1 - survival[2] / survival[1])
    assert life.survival(300 + life.median_residual_life(300)) == pytest.approx(survival[1] / 2)
    area = integrate.quad(lambda t: mixed("sf", t, **TRUTH), 300, 9000)[0]
    assert life.mean_residual_life(300) == pytest.approx(area / survival[1])


@pytest.mark.parametrize("width", [0, 80])
def test_fit_is_the_peak_of_the_likelihood_written_with_scipy(width):
    ages = draw(150)
    failed, entry = ages < 1100, np.where(np.arange(150) % 5 == 0, ages // 160 * 80, 0)
    hours = np.where(failed, ages // width * width if width else ages, 1100)

    def loss(x):
        beyond, after, start = (mixed("sf", t, *np.exp(x)) for t in (hours, hours + width, entry))
        density = beyond - after if width else mixed("pdf", hours, *np.exp(x))
        return -np.log(np.where(failed, density, beyond) / start).sum()

    fit = lifetime.fit_mixed_weibull(hours, failed, entry=entry, failed_by=hours + width)
    found = np.log([*fit.parameters.values()])
    best = optimize.minimize(loss, found + 0.02)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    assert found == pytest.approx(best.x, abs=1e-3)


def test_known_components_are_recovered_and_covered():
    ages, by = draw(200 * 150), np.repeat(np.arange(150), 200)
    fits = lifetime.fit_mixed_weibull(np.minimum(ages, 1150), ages < 1150, by=by)
    for name, truth in TRUTH.items():
        lower, upper = fits.interval(name)
        assert np.median(fits.parameters[name]) == pytest.approx(truth, rel=0.05)
        assert 0.82 < np.mean((lower < truth) & (truth < upper)) < 0.97


def test_graphical_fit_finds_well_separated_components():
    fit = lifetime.fit_mixed_weibull_graphical(draw(3000))
    assert fit.parameters == pytest.approx(TRUTH, rel=0.2)


def test_fit_ignores_the_unit_of_time_and_the_order_of_rows():
    hours = np.append(draw(60), 0)
    fit, other = lifetime.fit_mixed_weibull(hours), lifetime.fit_mixed_weibull(hours[::-1] * 1e6)
    assert (other.shape_1, other.scale_2 / 1e6) == pytest.approx(
        (fit.shape_1, fit.scale_2), rel=1e-4
    )
    assert fit.n_failures == 61


def test_tied_failures_do_not_become_a_component():
    fit = lifetime.fit_mixed_weibull(np.append(draw(80), [500] * 6))
    assert max(fit.shape_1, fit.shape_2) < 10


def test_four_distinct_times_cannot_carry_five_parameters():
    with pytest.raises(FitError, match="distinct times"):
        lifetime.fit_mixed_weibull(
            [24, 96, 120, 240, 240], [1, 1, 1, 1, 0], counts=[1, 7, 4, 12, 60]
        )


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(0, 12) | st.floats(0.1, 1e5), st.integers(0, 4)),
        min_size=9,
        max_size=40,
    )
)
def test_any_sample_gets_a_sound_mixture_or_a_reason(rows):
    hours, failed = np.array(rows).T
    by = np.arange(len(rows)) == 0
    fits = lifetime.fit_mixed_weibull(hours, failed > 0, by=by)
    assert (np.minimum(fits.weight, 1 - fits.weight) * fits.n >= 2.5).tolist() == fits.ok.tolist()
    lines = lifetime.fit_mixed_weibull_graphical(hours, failed > 0, by=by)
    assert (lines.max_error < 1).tolist() == (lines.reason == "").tolist()


def test_known_components_are_recovered_from_counts():
    counts, edges = np.histogram(draw(20_000), 40)
    fit = lifetime.life_table([0, *edges[1:-1]], edges[1:], counts).fit_mixed_weibull()
    assert fit.parameters == pytest.approx(TRUTH, rel=0.05)


@pytest.mark.parametrize(
    "fitter", [lifetime.fit_mixed_weibull, lifetime.fit_mixed_weibull_graphical]
)
def test_a_fit_owes_not_one_bit_to_the_other_series_of_its_batch(fitter):
    """A home remembers its windows' fits, and fits only the new ones together."""
    rng = np.random.default_rng(5)
    by = np.arange(150).repeat(rng.integers(9, 70, 150))
    hours = rng.weibull(3, len(by)) * rng.choice([300, 4000], len(by))
    together, apart = fitter(hours, by=by), fitter(hours[by % 2 == 1], by=by[by % 2 == 1])
    assert apart.ok.sum() > 60
    for name, values in apart.parameters.items():
        np.testing.assert_array_equal(values, together.parameters[name][1::2])
