import numpy as np
import pytest

from relmodels.scoring._champion import choose
from tests.support.homes import make_home, table
from tests.support.simulated import inbox, renewals

ORIGINS, UNITS = np.mgrid[:12, :20].reshape(2, -1)


def chosen(lead, cases=slice(None)):
    """In one fleet, between the default (0) and a rival (1) that leads it by so much."""
    losses = np.array([np.ones(len(ORIGINS)), np.ones(len(ORIGINS)) - lead])[:, cases]
    return choose(losses, 0, 0 * UNITS[cases], 1, ORIGINS[cases], UNITS[cases])[0]


def test_a_steady_lead_wins_from_the_third_origin():
    assert [chosen(0.2, count > ORIGINS) for count in (0, 2, 3)] == [0, 0, 1]


@pytest.mark.parametrize(
    "lead", [ORIGINS == 4, UNITS == 4, 0.001], ids=["one month", "one unit", "trifling"]
)
def test_a_lead_that_proves_nothing_leaves_the_default(lead):
    assert chosen(lead) == 0


def test_an_equal_rival_is_seldom_chosen_by_luck():
    rng = np.random.default_rng(0)
    assert np.mean([chosen(rng.normal(size=len(ORIGINS))) for _ in range(400)]) < 0.04


def test_the_champion_of_an_origin_does_not_know_who_will_win_later(tmp_path):
    rng, fleets = np.random.default_rng(1), {f"U{i}": "mixed" for i in range(30)}
    # Each has a shape of its own, which no pooled model can follow.
    events = [
        renewals(u, rng, 300 if i % 5 else 60, 30 if i % 5 else 0.5) for i, u in enumerate(fleets)
    ]
    home = make_home(tmp_path, inbox(events, fleets, "2018-10"))
    rows = table(home, "backtest_predictions").query("target == 'outage'")
    models = rows.pivot(
        index=["origin", "unit", "horizon_hours"], columns="model", values="predicted"
    )
    by_default = (models.champion == models.ensemble).groupby("origin").all()
    assert by_default.iloc[[0, 1, 2, -1]].tolist() == [True, True, True, False]
