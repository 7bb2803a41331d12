"""Lost output and its cost, by hand. June has 720 hours."""

import pandas as pd
import pytest

from tests.support.extracts import read, records, refusals
from tests.support.homes import make_home, rows, tables

UNITS = """unit,fleet,plant,capacity_mw,capacity_factor,observed_from
Metered,solar,Field,100,0.9,2024-05-01
Rated,solar,Field,100,0.25,2024-05-01
Unknown,solar,Field,150,,2024-05-01
Peaker,gas,Town,200,,2024-05-01
"""
EVENTS = """unit,start,end,state,derate_mw,component,cause
Metered,2024-06-01,2024-06-04,forced,,inverter,
Rated,2024-06-01,2024-06-04,forced,,inverter,
Unknown,2024-06-01,2024-06-04,forced,,inverter,
Peaker,2024-05-01,2024-06-14 12:00,reserve,,,
Peaker,2024-06-15,2024-06-16,forced,,boiler,Tube leak
Peaker,2024-06-16,2024-06-17,planned,,,
Peaker,2024-06-20,2024-06-21,forced,50,boiler,Tube leak
Peaker,2024-06-21,2024-06-22,forced,50,boiler,Slag
"""
GENERATION = "unit,period,generation_mwh\nMetered,2024-06,12960\n"
PRICES = """month,fleet,unit,price_per_mwh
2024,,,40
2024-06,,,50
2024-06,Gas,,80
,,rated,30
,,Nobody,1
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    texts = {"u": UNITS, "e": EVENTS, "g": GENERATION, "p": PRICES}
    home = make_home(
        tmp_path_factory.mktemp("worth"), {f"2024-06/{n}.csv": t for n, t in texts.items()}
    )
    return tables(home, "loss_causes", "warnings", "forecast_totals", "forecast_availability")


def test_output_comes_from_generation_then_the_register_then_time_in_service(found):
    lost = found["loss_causes"].set_index("unit").query("cause == 'inverter'")
    # Metered gave 12,960 MWh in the 648 hours that it was up, which is a fifth of its capacity.
    assert rows(
        lost.reset_index().round({"lost_output_mwh": 3, "cost": 3}),
        "unit mwh output_basis lost_output_mwh cost",
    ) == [
        "Metered 7200.0 generation 1440.0 72000.0",
        "Rated 7200.0 capacity_factor 1800.0 54000.0",
        "Unknown 10800.0 - - -",
    ]


def test_a_cause_gets_its_outages_and_its_own_deratings(found):
    lost = found["loss_causes"].query("unit == 'Peaker'")
    assert rows(lost, "cause component events mwh planned_share") == [
        *("Slag boiler 1 1200.0 0.0", "Tube leak boiler 2 6000.0 0.0", "- - 1 4800.0 1.0")
    ]
    in_service = 348 / (348 + 1068)
    assert list(lost.cost) == pytest.approx(list(lost.mwh * in_service * 80))
    assert set(lost.output_basis) == {"time_in_service"}


def test_what_cannot_be_valued_is_warned_of(found):
    told = found["warnings"].set_index("kind")
    assert told.loc["unknown_output"].unit == "Unknown"
    assert told.loc["unknown_price"].source_row == 6
    assert (
        '"Metered" and 2 other units in 12 months from 2025-01' in told.loc["missing_price"].message
    )


def test_a_total_says_how_many_units_it_leaves_out(found):
    company = found["forecast_totals"].query("scope == 'all' and period == 'next_year'")
    assert rows(company, "measure units units_left_out output_basis") == [
        *("cost 1 3 capacity_factor", "forced_mwh 4 0 -", "lost_output_mwh 3 1 mixed")
    ]


def test_this_year_is_what_has_happened_and_the_published_months_to_come(found):
    totals = found["forecast_totals"].set_index(["name", "period", "measure"])
    months = found["forecast_availability"]
    to_come = months[months.month.dt.year == 2024].groupby("unit").forced_mwh.sum()
    year = totals.loc["all", "this_year", "forced_mwh"]
    assert year.to_date == pytest.approx(72 * 350 + 7200)
    assert year["mean"] == pytest.approx(year.to_date + to_come.sum())
    assert year.to_date <= year.p10 < year.p50 < year.p90
    cost = totals.loc["Rated", "this_year", "cost"]
    assert cost["mean"] == pytest.approx((7200 + to_come["Rated"]) * 0.25 * 30)


def test_a_bad_price_costs_its_row_and_says_why():
    text = "month,price_per_mwh\n2024-01,50\n2024-01,50\n2024-01,55\n2024-02,-3\n2024-03,\nSoon,9\n"
    reasons = dict(refusals(read(text)))
    for line, words in {4: "same month", 5: "negative", 6: "empty", 7: '"Soon"'}.items():
        assert words in reasons.pop(line)
    assert not reasons
    assert [line for line, _ in refusals(read("price_per_mwh\n50\n60\n"))] == [3]
    assert '"Plant"' in dict(refusals(read("Plant,price_per_mwh\nNorth,50\n")))[None]


def test_prices_are_read_as_a_spreadsheet_saves_them():
    found = records(
        "Month;Price (EUR/MWh)\n01.01.2024;52,50 €\n01.02.2024;1.048,00 €\n31.03.2024;7\n"
    )
    assert list(found.period) == list(pd.date_range("2024-01", periods=3, freq="MS"))
    assert list(found.price_per_mwh) == [52.5, 1048, 7]
