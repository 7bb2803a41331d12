"""Overhauls are placed within their rules, and as well as an exhaustive search would."""

from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from matplotlib.figure import Figure

from relmodels import ArgumentError, adequacy
from tests.support.adequacy import convolved, eue_with, ieee_rts


def weekly(peaks):
    return np.outer(peaks, 0.8 + 0.2 * np.sin(np.arange(168) / 168 * 7 * np.pi) ** 2).ravel()


def take_turns(start, weeks, crew):
    return all(
        start[a] + weeks[a] <= start[b] or start[b] + weeks[b] <= start[a]
        for a, b in combinations(range(len(crew)), 2)
        if crew[a] and crew[a] == crew[b]
    )


def test_the_ieee_test_systems_overhauls_beat_the_best_known_plan():
    capacity, rate, weeks, demand = ieee_rts()
    plan = adequacy.place_overhauls(capacity, rate, demand, weeks)
    assert plan.start_week.min() >= 0 and (plan.start_week + weeks).max() <= 52
    assert plan.eue_mwh == pytest.approx(eue_with(capacity, rate, demand, plan.start_week, weeks))
    assert plan.eue_mwh < 1996
    assert plan.rule_eue_mwh == pytest.approx(2191.06, abs=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_a_tiny_fleet_gets_the_plan_of_an_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    capacity, rate = 10 * rng.integers(2, 20, 5), rng.choice([0.02, 0.1, 0.5], 5)
    demand = weekly(capacity.sum() * rng.uniform(0.3, 0.75, 7))
    weeks, crew = rng.integers(1, 4, 5), rng.choice(["", "", "a", "b"], 5)
    earliest, latest = rng.integers(0, 3, 5), rng.integers(3, 7, 5)

    @cache
    def eue(week, out):
        return convolved(capacity, np.where(out, 1, rate), demand.reshape(7, -1)[week])[1].sum()

    windows = map(range, earliest, np.minimum(latest, 7 - weeks) + 1)
    every = {
        start: sum(eue(w, tuple((start <= w) & (w < start + weeks))) for w in np.arange(7))
        for start in product(*windows)
        if take_turns(start, weeks, crew)
    }
    rules = {"earliest": earliest, "latest": latest, "crew": crew}
    if not every:
        with pytest.raises(ArgumentError, match="shares the crew"):
            adequacy.place_overhauls(capacity, rate, demand, weeks, **rules)
        return
    plan = adequacy.place_overhauls(capacity, rate, demand, weeks, **rules)
    assert [plan.eue_mwh, every[tuple(plan.start_week)]] == pytest.approx([min(every.values())] * 2)
    without = eue_with(capacity, rate, demand, plan.start_week, weeks * (np.arange(5) > 0))
    assert plan.added_eue_mwh[0] == pytest.approx(plan.eue_mwh - without)


def test_a_large_fleet_keeps_its_rules_beats_the_rule_and_gets_the_same_plan_twice():
    rng = np.random.default_rng(0)
    capacity, weeks = rng.integers(20, 200, 400), np.pad(rng.integers(1, 4, 12), (0, 388))
    demand, crew = weekly(capacity.sum() * rng.uniform(0.84, 0.88, 20)), ["a", "b", None] * 4
    rules = {"earliest": 2, "latest": 15, "crew": crew + [None] * 388}
    plan, again = (adequacy.place_overhauls(capacity, 0.08, demand, weeks, **rules) for _ in "12")
    assert plan.start_week.tolist() == again.start_week.tolist()
    assert set(plan.start_week[12:]) == {-1} and set(plan.start_week[:12]) <= set(range(2, 16))
    assert take_turns(plan.start_week, weeks, crew) and plan.eue_mwh < plan.rule_eue_mwh
    assert len(plan.to_frame()) == 12 and plan.plot(Figure().subplots()).has_data()


def test_without_a_demand_the_mw_out_are_level():
    capacity, weeks = np.array([200, 100, 100, 150, 50]), np.array([26, 13, 13, 13, 13])
    plan = adequacy.place_overhauls(capacity, 0, None, weeks)
    week = np.arange(52)[:, None]
    out = ((plan.start_week <= week) & (week < plan.start_week + weeks)) @ capacity
    assert (set(out), plan.eue_mwh) == ({200}, None)


def test_without_any_risk_overhauls_still_keep_away_from_the_peak():
    plan = adequacy.place_overhauls([100] * 50, 0.01, weekly([900, 900, 500, 900]), [1] + [0] * 49)
    assert (plan.start_week[0], plan.eue_mwh) == (2, 0)


def test_a_crew_that_fits_only_in_one_order_is_given_that_order():
    # The most urgent job must wait, and the largest would take the others' only weeks.
    rules = {"earliest": [0, 1, 0], "latest": [3, 1, 3], "crew": "one"}
    plan = adequacy.place_overhauls(
        [10, 20, 300], 0.1, weekly([50, 50, 9, 9, 9, 50]), [1, 2, 3], **rules
    )
    assert plan.start_week.tolist() == [0, 1, 3]
    rules = {"earliest": [1, 0], "latest": [2, 0], "crew": "one"}
    plan = adequacy.place_overhauls([300, 20], 0.1, weekly([9, 9, 50, 50]), [1, 2], **rules)
    assert plan.start_week.tolist() == [2, 0]


def test_as_many_jobs_as_fit_are_placed_and_the_rest_know_their_rivals():
    allowed = np.zeros((3, 6), dtype=bool)
    allowed[0, 0] = allowed[1, 1] = allowed[2, 3] = True
    supply = adequacy.Supply(np.full((6, 3), 100), 0.1)
    placed = adequacy.schedule(supply, [0, 1, 2], [4, 2, 3], allowed, crew=["x"] * 3)
    assert (placed.start.tolist(), placed.blocked_by) == ([-1, 1, 3], [[1, 2], [], []])


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"weeks": [2, 5]}, "unit 1 has no start"),
        ({"earliest": [3, 0]}, "unit 0 has no start from its earliest, 3"),
        ({"weeks": [3, 2], "crew": ["x", "x"]}, "shares the crew 'x' with unit"),
        ({"weeks": [1.5, 1]}, "weeks must be whole"),
        ({"crew": ["x"] * 3}, "crew must have one label"),
    ],
)
def test_overhauls_that_cannot_be_placed_are_named_with_their_rule(rules, words):
    with pytest.raises(ArgumentError, match=words):
        adequacy.place_overhauls([100, 50], 0.1, np.full(4 * 168 + 100, 60), **{"weeks": 2} | rules)
