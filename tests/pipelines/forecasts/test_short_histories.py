"""Fleets that are small enough to work out by hand, or odd."""

import numpy as np
import pytest

from pipelines.forecasters.outage import OUTAGE
from tests.support.homes import UNITS, make_home, table
from tests.support.simulated import inbox, outages, renewals

HEADER = "unit,start,end,state\n"


def test_the_baseline_and_the_weights_of_censored_runs_by_hand(tmp_path):
    # January has 744 hours. In February A fails after 100 h, B is stopped after 50 h, C runs on,
    # and D is down at the origin.
    events = [
        outages("A", [100, 400, 844], 12 - 1 / 60),
        outages("B", [794], 24, "planned"),
        outages("D", [740], 24),
    ]
    home = make_home(tmp_path, inbox(events, dict.fromkeys("ABCD", "gas"), "2018-02"))
    past = table(home, "backtest_predictions").query("model == 'constant_rate'")
    week = past.query("target == 'outage' and horizon_hours == 168")
    assert week.unit.tolist() == ["A", "B", "C"]
    rates = np.array([2.5 / 720, 0.5 / 744, 0.5 / 744])
    assert week.predicted.tolist() == pytest.approx(1 - np.exp(-168 * rates), rel=1e-4)
    assert week.observed.tolist() == pytest.approx([1, np.nan, 0], nan_ok=True)
    assert week.weight.tolist() == [1.5, 0, 1.5]
    assert not past.query("target == 'outage' and horizon_hours == 720").weight.any()
    counts = past.query("target == 'outage_count'")
    assert counts.predicted.tolist() == pytest.approx(np.array([2.5, 0.5, 0.5, 1.5]) * 672 / 744)
    assert counts.observed.tolist() == [1, 0, 0, 0]


@pytest.fixture(scope="module")
def first_month(tmp_path_factory):
    """Beside ten units that fail every few days, one is down from the start and has never run."""
    rng, fleets = np.random.default_rng(0), {f"U{i}": "gas" for i in range(10)}
    events = [renewals(unit, rng, 40 * 1.25**i, repair=2) for i, unit in enumerate(fleets)]
    events.append(outages("new", [0], 2000, "planned"))
    return make_home(
        tmp_path_factory.mktemp("first"), inbox(events, fleets | {"new": "gas"}, "2018-01")
    )


def test_too_short_a_history_gets_the_stated_defaults(first_month):
    choices = table(first_month, "model_choices").set_index("target")
    assert choices.model.to_dict() == {
        "outage": "ensemble",
        "outage_count": "recent_rate",
        "forced_loss": "semi_markov",
        "return": "age_and_estimate",
    }
    assert choices.reason.str.contains("too short").all()
    assert set(table(first_month, "forecast_outage").model) == {"ensemble"}
    assert table(first_month, "forecast_outage_count").groupby("unit").size().eq(12).all()
    assert table(first_month, "backtest_scores").empty


def test_a_new_unit_starts_at_its_fleets_forecast_and_its_rows_say_so(first_month):
    factors = table(first_month, "model_parameters").query(
        "series == 'new' and parameter == 'factor'"
    )
    assert factors.estimate.tolist() == [1, 1, 1]
    chances = table(first_month, "forecast_outage").query("horizon_hours == 24").set_index("unit")
    others, widths = chances.probability.drop("new"), chances.upper - chances.lower
    assert others.min() < chances.probability["new"] < others.max()
    assert widths["new"] > widths["U0"]
    for rows in (chances, table(first_month, "forecast_residual_life").set_index("unit")):
        assert "its fleet" in rows.note["new"]
        assert rows.note.isna()["U0"]


def test_a_unit_that_cannot_be_fitted_alone_gets_its_fleets_weibull(tmp_path, monkeypatch):
    monkeypatch.setattr(OUTAGE, "default", "weibull")
    events = [
        renewals("A", np.random.default_rng(0), 40, repair=2),
        outages("B", [0], 900, "planned"),
    ]
    home = make_home(tmp_path, inbox(events, dict.fromkeys("AB", "gas"), "2018-01"))
    for name in ("forecast_outage", "forecast_residual_life"):
        rows = table(home, name).groupby("unit").first()
        assert rows.basis.tolist() == ["unit", "fleet"]
        assert "its fleet's fit" in rows.note["B"]


@pytest.mark.parametrize(
    ("units", "events", "month"),
    [
        (UNITS, "A,2024-01-09,2024-01-10,forced", "2024-01"),
        (UNITS, "A,2024-01-09,2024-01-10,planned", "2024-05"),
        ("unit,fleet\nA,gas\nB,oil\n", "A,2024-01-09,2024-01-10,forced", "2024-05"),
        (UNITS, "A,2024-01-01,,forced", "2024-05"),
        (UNITS, "A,2024-01-01,,reserve", "2024-05"),
        (UNITS, "A,2024-01-09,2024-01-10,forced\nA,2024-02-09,2024-04-09,inactive", "2024-05"),
    ],
    ids=[
        "one month",
        "no failure",
        "no capacity",
        "always down",
        "never run",
        "mothballed a while",
    ],
)
def test_an_odd_fleet_gets_a_forecast_or_the_reason_for_none(tmp_path, units, events, month):
    files = {"2024-01/u.csv": units, f"{month}/e.csv": HEADER + events}
    home = make_home(tmp_path, files)
    for name, figure in (("forecast_outage", "probability"), ("forecast_outage_count", "expected")):
        rows = table(home, name)
        assert "A" in set(rows.unit)
        assert (rows[figure].notna() | rows.note.notna()).all()
    assert table(home, "forecast_capacity").empty == ("capacity_mw" not in units)
    assert table(home, "alerts").empty
    assert np.isfinite(table(home, "backtest_scores").score).all()
