"""The indices of a period, against hand calculations and the released yearly tables."""

import pandas as pd
import pytest

from tests.support.extracts import read, records, refusals
from tests.support.homes import frame, make_home, rows, tables

UNITS = """unit,fleet,plant,capacity_mw,observed_from
A,coal,North,300,2023-02-01
B,coal,South,100,2023-02-01
C,gas,coal,200,2024-02-01
"""
EVENTS = """unit,start,end,state
A,2023-02-10,2023-02-17,forced
A,2024-01-01,2024-01-21,reserve
A,2024-02-10,2024-02-12,forced
B,2024-02-01,2024-02-28,planned
B,2024-02-28,2024-02-29,forced
"""
TARGETS = """name,scope,year,target_eaf_pct,target_eford_pct
Our Company,all,2024,90,0.8
old a,,2024,91,
NORTH,,2024,,4
coal,,2024,80,
coal,fleet,2024,81,
Nort,,2024,80,
B,,2023,70,
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    files = {"2023-02/u.csv": UNITS, "2024-02/e.csv": EVENTS, "2024-02/t.csv": TARGETS}
    home = make_home(tmp_path_factory.mktemp("kpis"), files, 'aliases = { "Old A" = "A" }')
    found = tables(home, "kpis", "warnings")
    return found | {"kpis": found["kpis"].set_index(["scope", "name", "period"])}


def test_a_group_pools_hours_by_capacity_and_never_averages_indices(found):
    fleet = found["kpis"].loc["fleet", "coal", "month"]
    # February 2024 has 696 hours. B was in service for 24 of them, and forced out for 24.
    assert fleet.efor_pct == pytest.approx(100 * (300 * 48 + 100 * 24) / (300 * 696 + 100 * 48))
    assert fleet.eaf_pct == pytest.approx(100 * (300 * 648 + 100 * 24) / (400 * 696))
    assert fleet.last_year_eaf_pct == pytest.approx(100 * (300 * 504 + 100 * 672) / (400 * 672))


def test_the_demand_factor_is_that_of_the_whole_period(found):
    forced, reserve, service, starts = 48, 480, 1440 - 528, 2
    factor = (1 / forced + starts / reserve) / (1 / forced + starts / reserve + starts / service)
    expected = 100 * factor * forced / (factor * forced + service)
    assert found["kpis"].loc["unit", "A", "year_to_date"].eford_pct == pytest.approx(expected)


def test_a_period_that_is_not_whole_says_how_many_months_it_has(found):
    months = found["kpis"][["months", "last_year_months"]]
    assert list(months.loc["unit", "C", "rolling_12"]) == [1, 0]
    assert list(months.loc["all", "all", "rolling_12"]) == [12, 1]
    assert list(months.loc["all", "all", "year_to_date"]) == [2, 1]
    assert pd.isna(found["kpis"].loc["unit", "C", "month"].last_year_eaf_pct)


def test_a_target_goes_to_what_it_names_and_to_nothing_else(found):
    given = found["kpis"].reset_index().query("period == 'month'")
    given = given.dropna(subset=["target_eaf_pct", "target_eford_pct"], how="all")
    assert rows(given, "scope name target_eaf_pct target_eford_pct") == [
        *("all all 90.0 0.8", "fleet coal 81.0 -", "plant North - 4.0", "unit A 91.0 -")
    ]
    warnings = found["warnings"][found["warnings"].kind.str.endswith("target")]
    assert rows(warnings, "kind source_row") == ["ambiguous_target 5", "unknown_target 7"]
    assert '"Nort". Did you mean "North"?' in warnings.message.iloc[1]


def test_a_bad_target_costs_its_row_and_says_why():
    text = "name,scope,year,target_eaf_pct\nA,,2024,90\nA,,2024,91\nB,site,2024,9\n"
    text += "C,,2024,\nD,,24,90\n"
    reasons = dict(refusals(read(text)))
    for line, words in {3: "earlier row", 4: '"site"', 5: "neither", 6: "at least 1900"}.items():
        assert words in reasons.pop(line)
    assert not reasons


def test_targets_that_could_be_fractions_are_not_guessed_at():
    text = "name,year,target_eford_pct\nA,2024,0.05\n"
    assert "percent_scale" in refusals(read(text))[0][1]
    assert list(records(text, percent_scale="fraction").target_eford_pct) == [5]


@pytest.mark.parametrize(("period", "span"), [("month", "monthly"), ("year_to_date", "yearly")])
@pytest.mark.parametrize(("scope", "prefix"), [("unit", ""), ("fleet", "fleet_")])
def test_the_demos_indices_are_those_of_the_released_tables(demo_home, period, span, scope, prefix):
    figures = "eaf_pct, efor_pct, eford_pct, failures"
    when = "month = '2024-12-01'" if span == "monthly" else "year = 2024"
    pd.testing.assert_frame_equal(
        frame(
            demo_home,
            f"select name, {figures} from latest_kpis "
            f"where scope = '{scope}' and period = '{period}' order by 1",
        ),
        frame(
            demo_home,
            f"select {scope} as name, {figures} from {prefix}availability_{span} "
            f"where {when} order by 1",
        ),
        rtol=1e-7,
    )
