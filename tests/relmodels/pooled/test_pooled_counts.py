import numpy as np
import pytest
from scipy import special, stats

from relmodels import pooled
from relmodels.pooled._likelihood import _trigamma

RATE, VARIANCE = 1 / 1500, 0.5


def months(units, count, seed, burst=1):
    """Failures as [unit, month]. They come `burst` at a time."""
    rng = np.random.default_rng(seed)
    rates = RATE * rng.gamma(1 / VARIANCE, VARIANCE, (units, 1))
    return burst * rng.poisson(730 * rates / burst, (units, count))


def fit(failures):
    by = np.indices(failures.shape)[0].ravel()
    return pooled.fit_rate(failures.ravel(), np.full(failures.size, 730), by=by)


@pytest.mark.parametrize(("mean", "variance"), [(0.02, 0.03), (3, 9), (40, 41), (500, 9000)])
def test_a_count_is_negative_binomial(mean, variance):
    law = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    count = pooled.FailureCount(mean=mean, variance=variance)
    assert count.at_least([0, 1, 7]) == pytest.approx(law.sf([-1, 0, 6]))
    assert tuple(count.prediction_interval()) == tuple(law.ppf([0.05, 0.95]))


@pytest.mark.parametrize("level", [0.9, 0.999])
def test_the_intervals_of_a_large_fleet_are_scipys_too(level):
    rng = np.random.default_rng(3)
    mean = 10 ** rng.uniform(-3, 2.2, 3000)
    variance = mean * (1 + 10 ** rng.uniform(-3, 2, 3000))
    law = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    lower, upper = pooled.FailureCount(mean=mean, variance=variance).prediction_interval(level)
    assert upper.max() > 200
    assert lower.tolist() == law.ppf((1 - level) / 2).tolist()
    assert upper.tolist() == law.ppf((1 + level) / 2).tolist()


def test_the_quick_trigamma_of_many_units_is_scipys():
    x = np.geomspace(1e-6, 1e7, 500)
    assert _trigamma(x) == pytest.approx(special.polygamma(1, x), rel=1e-14, abs=0)


def test_a_count_with_no_extra_variance_is_poisson():
    mean = np.array([0, 0.3, 12, np.nan])
    count = pooled.FailureCount(mean=mean, variance=mean)
    assert count.at_least(2) == pytest.approx(stats.poisson.sf(1, mean), nan_ok=True)
    assert count.prediction_interval().upper == pytest.approx([0, 1, 18, np.nan], nan_ok=True)


def test_a_large_fleet_gives_back_its_rate_and_spread():
    unit = fit(months(3000, 24, seed=1))[0]
    assert unit.rate == pytest.approx(RATE, rel=0.04)
    assert unit.factor_variance == pytest.approx(VARIANCE, rel=0.1)
    assert unit.dispersion == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("burst", [1, 3])
def test_the_next_years_count_falls_in_its_interval_even_if_failures_come_in_bursts(burst):
    failures = months(2000, 36, seed=2, burst=burst)
    past = fit(failures[:, :24])
    count, seen = past.failure_count(12 * 730), failures[:, 24:].sum(axis=1)
    lower, upper = count.prediction_interval()
    assert past[0].dispersion == pytest.approx(burst, rel=0.05)
    assert np.mean((seen - count.mean) ** 2) == pytest.approx(count.variance.mean(), rel=0.12)
    # The ends are whole numbers, and are included.
    assert 0.9 <= np.mean((lower <= seen) & (seen <= upper)) < 0.97
