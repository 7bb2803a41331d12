import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from relmodels import ArgumentError, FitError, lifetime

PEERS = {
    lifetime.fit_exponential: lambda rate: stats.expon(scale=1 / rate),
    lifetime.fit_weibull: lambda shape, scale: stats.weibull_min(shape, scale=scale),
    lifetime.fit_lognormal: lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    lifetime.fit_gamma: lambda shape, scale: stats.gamma(shape, scale=scale),
}
FITTERS = list(PEERS)
HARD = {
    "heavy censoring": ([2, 3, 5, 7, 11], [12] * 150, 1.07826, 285.1227),
    "many ties": ([24] + [96] * 7 + [120] * 4 + [240] * 12, [240] * 60, 2.181216, 401.7621),
    "tight cluster": ([87590, 87598, 87600, 87603, 87611], [], 13609.17, 87603.83),
    "seven decades": ([0.02, 0.7, 15, 420, 9800, 260000], [], 0.2009928, 1230.623),
    "censored first": ([310, 520, 880, 1400], [5, 40, 90], 2.040568, 885.508),
    "few early": ([1, 2, 2, 6, 15, 31, 70, 190], [8760] * 3000, 0.1488172, 1.74608e21),
    "one failure": ([700], [300, 1500, 2600], 1.125485, 4501.492),
}


def runs(failures, censored):
    hours = np.array(failures + censored, dtype=float)
    return hours, np.arange(len(hours)) < len(failures)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
@pytest.mark.parametrize("case", HARD)
def test_hard_samples_get_their_exact_fit_in_any_unit_of_time(case, unit):
    hours, failed = runs(*HARD[case][:2])
    fit = lifetime.fit_weibull(hours * unit, failed)
    assert (fit.shape, fit.scale / unit) == pytest.approx(HARD[case][2:], rel=1e-6)


@pytest.mark.parametrize("fitter", FITTERS[1:])
def test_no_maximum_exists_when_the_only_failure_is_the_longest_run(fitter):
    with pytest.raises(FitError, match="no maximum"):
        fitter(*runs([9100], [4200, 6800, 8700, 8950]))


def test_no_maximum_exists_when_late_entrants_all_fail_at_once():
    with pytest.raises(FitError, match="no maximum"):
        lifetime.fit_weibull([101, 102, 9000], [1, 1, 0], entry=100)


def test_failures_known_only_by_interval_are_fitted():
    fit = lifetime.fit_weibull([2, 20, 200], failed_by=[20, 200, 2000])
    assert (fit.shape, fit.scale) == pytest.approx((0.653056, 146.7863), rel=1e-6)


def test_censored_weibull_agrees_with_scipys_fit():
    random = np.random.default_rng(1)
    hours, failed = 300 * random.weibull(1.4, 60), random.random(60) < 0.7
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(hours, ~failed), floc=0
    )
    fit = lifetime.fit_weibull(hours, failed)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize(
    ("fitter", "spans"), [(f, False) for f in FITTERS] + [(f, True) for f in FITTERS[1:]]
)
def test_fit_is_the_peak_of_the_likelihood_written_with_scipy(fitter, spans):
    random = np.random.default_rng(2)
    hours, failed = 30 * random.weibull(1.4, 50), random.random(50) < 0.7
    entry, counts = hours * random.random(50) * (random.random(50) < 0.4), random.integers(1, 4, 50)
    upper = hours + 5 * spans * (np.arange(50) % 2)

    def loss(parameters):
        peer = PEERS[fitter](*np.exp(parameters))
        density = np.where(upper > hours, peer.sf(hours) - peer.sf(upper), peer.pdf(hours))
        return -counts @ np.log(np.where(failed, density, peer.sf(hours)) / peer.sf(entry))

    fit = fitter(
        hours, failed, entry=entry, counts=counts, **({"failed_by": upper} if spans else {})
    )
    found = np.array([*fit.parameters.values()])
    best = optimize.minimize(loss, np.log(found) + 0.1, jac="3-point")
    assert found == pytest.approx(np.exp(best.x), rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-7)
    assert (fit.n, fit.n_failures) == (counts.sum(), counts[failed].sum())


def test_failed_starts_are_counted_and_leave_the_shape_standing():
    hours = np.append(1000 * np.random.default_rng(3).weibull(3, 100), [0, 0, 0])
    fits = [fitter(hours) for fitter in FITTERS]
    assert [fit.n_failures for fit in fits] == [103] * 4
    assert fits[0].rate == pytest.approx(103 / hours.sum())
    assert fits[1].shape == pytest.approx(lifetime.fit_weibull(hours[:100]).shape, rel=0.15)
    for fit, peer in zip(fits, PEERS.values(), strict=True):
        life = peer(**fit.parameters)
        expected = life.logpdf(hours[:100]).sum() + 3 * life.logcdf(hours[:100].min())
        assert fit.log_likelihood == pytest.approx(expected)


@pytest.mark.parametrize("fitter", FITTERS)
def test_one_bad_series_never_stops_the_fleet(fitter):
    by = ["good", "none", "bad", "good", "bad", "good", "none"]
    fits = fitter([5, 0, -1, 20, 3, 31, 0], [1, 0, 1, 1, 1, 0, 0], by=by)
    assert fits.ok.tolist() == [False, True, False]
    assert fits.reason[0].startswith("hours")
    alone = fitter([5, 20, 31], [1, 1, 0])
    assert repr(fits["good"]) == repr(alone)
    assert fits.to_frame()["aic"].isna().tolist() == [True, False, True]
    lower, _ = fits.take([1, 1, 2]).failure_probability_interval([[24], [168]], running=[0, 7, 0])
    assert lower[1, 1] == pytest.approx(alone.failure_probability_interval(168, running=7).lower)
    assert np.isnan(lower[:, 2]).all()
    with pytest.raises(FitError, match=r"no failure|no time at risk"):
        fits["none"]
    assert len(fitter([], [], by=[]).to_frame()) == 0


@pytest.mark.parametrize(
    ("arguments", "error", "name"),
    [
        ({"hours": [1, np.nan]}, ArgumentError, "hours"),
        ({"hours": [1, 2], "failed": [1]}, ArgumentError, "failed"),
        ({"hours": [1, 2], "failed": [1, 2]}, ArgumentError, "failed"),
        ({"hours": [1, 2], "entry": [0, 3]}, ArgumentError, "entry"),
        ({"hours": [1, 2], "counts": [1, -3]}, ArgumentError, "counts"),
        ({"hours": [1, 2], "failed_by": [0, 3]}, ArgumentError, "failed_by"),
        ({"hours": [1, 2], "failed": [0, 0]}, FitError, "failed"),
        ({"hours": [1]}, FitError, "hours"),
        ({"hours": []}, FitError, "hours"),
    ],
)
def test_unusable_input_is_named(arguments, error, name):
    with pytest.raises(error, match=f"^{name} "):
        lifetime.fit_weibull(**arguments)


ROW = st.tuples(
    st.sampled_from([0, 1, 1, 24, 25, 700, 9000]) | st.floats(0.01, 1e5),
    st.booleans(),
    st.sampled_from([0, 0, 0, 0.5, 1]),
    st.integers(0, 2),
)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(ROW, min_size=1, max_size=25), st.sampled_from(FITTERS))
def test_any_series_gets_a_forecast_or_a_reason_whatever_its_neighbours(rows, fitter):
    hours, failed, share, by = map(np.array, zip(*rows, strict=True))
    fits = fitter(hours, failed, entry=hours * share, by=by)
    lower, upper = fits.failure_probability_interval(168, running=30)
    middle = fits.failure_probability(168, running=30)
    assert ((lower <= middle + 1e-12) & (middle <= upper + 1e-12)).tolist() == fits.ok.tolist()
    assert (fits.reason == "").tolist() == fits.ok.tolist()
    assert not fits.to_frame()[fits.ok].isna().any(axis=None)
    own = by == fits.series[0]
    alone = fitter(hours[own], failed[own], entry=(hours * share)[own], by=by[own])
    assert alone.to_frame().iloc[0].equals(fits.to_frame().iloc[0])


@pytest.mark.parametrize("shape", [0.1, 1, 50])
def test_one_series_alone_gets_the_weibull_that_it_gets_in_a_batch(shape):
    random = np.random.default_rng(0)
    hours, failed = random.weibull(shape, (20, 12)), random.random((20, 12)) < 0.6
    fits = lifetime.fit_weibull(hours.ravel(), failed.ravel(), by=np.arange(20).repeat(12))
    for label in range(20):
        alone = lifetime.fit_weibull(hours[label], failed[label])
        expected = fits[label].to_frame().select_dtypes("number").to_numpy()
        assert alone.to_frame().select_dtypes("number").to_numpy() == pytest.approx(
            expected, rel=1e-8
        )


@pytest.mark.parametrize("fitter", FITTERS)
def test_a_series_with_no_failure_has_too_few_unless_it_bounds_a_rate(fitter):
    fits = fitter([5, 9, -1, 20, 31, 4], [1, 0, 1, 1, 0, 0], by=list("bcabbc"))
    quiet = "no_failures" if fitter is lifetime.fit_exponential else "too_few"
    assert fits.status.tolist() == ["invalid", "ok", quiet]
