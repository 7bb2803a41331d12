"""The demo's published tables hold the papers' results, and its plots their figures."""

import numpy as np
import pytest
from scipy import stats

from pipelines.orchestration.refit import open_refit
from tests.support.homes import UNITS, make_home, one, query


def parameters(home, series, model):
    sql = "from latest_model_parameters where series = ? and model = ?"
    return {row["parameter"]: row["estimate"] for row in query(home, sql, series, model)}


def fit(home, series, model):
    return one(home, "from latest_model_fits where series = ? and model = ?", series, model)


def test_heaters_grow_as_cao_found(demo_home):
    heaters = "HP heaters (Cao 2002)"
    expected = {"beta": 1.2074900, "eta": 1.9946041}
    assert parameters(demo_home, heaters, "power_law") == pytest.approx(expected, abs=1e-6)
    assert fit(demo_home, heaters, "power_law")["statistic"] == pytest.approx(36.882726, abs=1e-6)
    sql = "from latest_forecast_eaf where unit = ? and model = 'power_law' and year = 2000"
    assert one(demo_home, sql, heaters)["eaf_pct"] == pytest.approx(92.3874, abs=5e-5)


def test_tent_b1_has_kalabas_table_and_the_known_peaks(demo_home):
    sql = "select list(failure_ratio order by from_hours) from life_tables where series = ?"
    assert one(demo_home, sql, "TENT-B1 / a")[:6] == pytest.approx(
        [0.151, 0.177, 0.476, 0.235, 0.308, 1], abs=5e-4
    )
    for window, peak, p_value in (("a", -162.2925, 0.21), ("b", -113.3836, 0.07)):
        mixed, even = (
            fit(demo_home, f"TENT-B1 / {window}", m) for m in ("mixed_weibull", "constant_rate")
        )
        assert mixed["log_likelihood"] == pytest.approx(peak, abs=5e-5)
        assert even["p_value"] == pytest.approx(p_value, abs=5e-3)


def test_the_heaters_fleet_is_as_old_as_its_heaters(demo_home):
    expected = {"beta": 1.2074900, "eta": 1.9946041}
    assert parameters(demo_home, "heaters", "power_law") == pytest.approx(expected, abs=1e-6)


def test_tent_b1_is_split_where_kalaba_split_it(demo_home):
    for window, expected in (("a", (0.5952, 2.0549, 8.0893)), ("b", (0.4545, 1.8112, 5.7726))):
        found = parameters(demo_home, f"TENT-B1 / {window}", "mixed_weibull_graphical")
        shown = [found[name] for name in ("weight", "shape_1", "shape_2")]
        assert shown == pytest.approx(expected, abs=5e-5)


def test_the_evaporator_tubes_margin_scatters_under_its_pulsation(demo_home):
    tube = "Synthetic evaporator tube"
    section = one(demo_home, "from latest_element_sections where element = ?", tube)
    margins = stats.norm(90, np.hypot(15.2, 10)).ppf((np.arange(100_000) + 0.5) / 100_000)
    rates = 160 / 13 / (2 * np.pi) * np.exp(-(margins.clip(0) ** 2) / (2 * 13**2))
    expected = np.mean(-np.expm1(-rates * section["service_hours"]))
    assert section["failure_probability"] == pytest.approx(expected, rel=1e-3)


def test_lloyd_lipow_example_has_its_published_limit(demo_home):
    found = parameters(demo_home, "Lloyd-Lipow example 1", "hyperbolic")
    assert found == pytest.approx({"limit": 0.715742, "alpha": 0.530896}, abs=5e-7)


def test_ankudinovas_safety_factor_has_its_failure_probabilities(demo_home):
    sql = (
        "select list(failure_probability order by element) from latest_forecast_element "
        "where horizon_hours = 0 and element like '%Ankudinova%'"
    )
    assert one(demo_home, sql) == pytest.approx([9.2485e-6, 3.19711e-4], rel=1e-5)


@pytest.mark.parametrize(
    "figure",
    [
        "growth/*-stages",
        "growth/*-life-cycle",
        "availability/hp-heaters*-power-law",
        *(f"windows/tent-b1*-{kind}" for kind in ("paper", "reliability", "hazard", "together")),
        "elements/*-interference",
        "elements/*-safety-factor",
    ],
)
def test_each_figure_of_the_papers_has_a_counterpart(demo_home, figure):
    assert list(demo_home.plots.glob(f"{figure}.png"))


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        ("life_tables", "failure-count"),
        ("forecast_growth", "test-stage"),
        ("life_cycles", "life-cycle"),
        ("forecast_element", "elements"),
    ],
)
def test_home_without_a_kind_of_extract_skips_its_models_in_silence(bare_home, table, kind):
    with open_refit(bare_home) as runner, runner.computed(table) as db:
        assert db.sql(f"from {table}").fetchall() == []
        assert kind not in " ".join(runner.notes())


@pytest.fixture(scope="module")
def bare_home(tmp_path_factory):
    return make_home(tmp_path_factory.mktemp("bare"), {"2024-01/units.csv": UNITS})
