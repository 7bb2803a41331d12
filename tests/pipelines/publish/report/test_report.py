"""The report in a real browser, opened as a file with the network off."""

import re
from datetime import datetime, timedelta

import pandas as pd
import pytest

from pipelines.publish.report import page as report_page
from tests.support.homes import frame, make_home, one, refit
from tests.support.odd_fleet import NAMES

pytestmark = pytest.mark.xdist_group("report")
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 375, "height": 740}
PLANT = "<img src=x onerror=alert(1)> 100% #1"
AT_720 = "from latest_forecast_outage join units using (unit) where horizon_hours = 720"


def shown_units(page):
    return page.locator("#units tbody tr:visible a").all_text_contents()


def open_unit(page, name):
    page.locator("#units").get_by_role("link", name=name, exact=True).click()
    page.wait_for_selector("#unit-view[data-drawn]")


def numbers(page, selector):
    """The figures in each row of a table, where a cell is one."""
    return [
        [float(cell.replace(",", "")) for cell in row.split("\t") if re.fullmatch("[0-9,.]+", cell)]
        for row in page.locator(f"{selector} tr:has(td)").all_inner_texts()
    ]


def test_the_first_screen_fits_a_laptop_and_says_what_is_down_and_until_when(opened, demo_home):
    down = frame(demo_home, "from outages join units using (unit) where open")
    hours = one(
        demo_home, "select min(median_hours) from latest_forecast_return where state = 'forced'"
    )
    back = datetime(2025, 1, 1) + timedelta(hours=hours)
    with opened(demo_home) as page:
        box = page.locator(".answers").bounding_box()
        assert box["y"] + box["height"] <= LAPTOP["height"]
        assert "synthetic" in page.inner_text("header")
        assert "3 findings" in page.inner_text("#data-state")
        assert f"{len(down)} units ({down.capacity_mw.sum():,.0f}" in page.inner_text("#down-now")
        assert f"\t{back.day} {back:%b %Y}\t" in page.inner_text("#down-now table")
        assert set(page.locator("#down tbody a").all_text_contents()) == set(down.unit)


def test_the_first_screen_gives_losses_ahead_and_behind_in_money(opened, demo_home):
    ahead = frame(
        demo_home,
        "select name as unit, mean, p90 from latest_forecast_totals where scope = 'unit' "
        "and period = 'month' and measure = 'cost' order by mean desc limit 5",
    )
    behind = frame(
        demo_home,
        "select component, sum(cost * (1 - planned_share)) as cost from loss_causes "
        "where year(month) = 2024 group by all order by cost desc limit 5",
    )
    with opened(demo_home) as page:
        assert page.locator("#at-risk a").all_text_contents() == list(ahead.unit)
        for shown, wanted in (
            ("#at-risk", ahead[["mean", "p90"]]),
            ("#costs", behind[["cost"]]),
        ):
            assert numbers(page, shown) == pytest.approx(wanted.to_numpy(), rel=0.005)
        assert page.locator("#costs .name").all_text_contents() == list(behind.component)


def test_the_record_leads_with_the_skill_against_the_best_simple_rule(opened, demo_home):
    scores = frame(
        demo_home,
        """from backtest_scores where model = 'champion' and (target, horizon_hours, metric) in
        (('forced_loss', 730, 'mse'), ('return', 168, 'brier'), ('outage', 720, 'log_loss'))""",
    ).set_index("target")
    with opened(demo_home) as page:
        said = page.locator("#record li b").all_inner_texts()[:3]
        for text, target in zip(said, ["forced_loss", "return", "outage"], strict=True):
            own = scores.loc[target]
            assert ("less" in text) == (own.score <= own.best_baseline_score)
            if own.best_baseline_score:
                assert float(text.split("%")[0]) == pytest.approx(
                    100 * abs(own.best_skill), abs=0.5
                )
        assert "over 24 months" in page.inner_text("#record li")


def test_the_papers_come_after_the_fleet_and_no_code_name_is_shown(opened, demo_home):
    with opened(demo_home) as page:
        sections = page.eval_on_selector_all("main > section", "all => all.map(s => s.id)")
        assert sections[-3:] == ["backtests", "studies", "data"]
        for section in ("studies #growth", "studies #elements", "capacity", "backtests"):
            assert page.locator(f"#{section} tbody tr").count() > 0
            assert page.locator(f"#{section} img").count() > 0
        for section in (".answers", "#units", "#backtests"):
            assert "_" not in page.text_content(section)


def test_a_plant_is_set_against_its_fleet(opened, tmp_path):
    units = "unit,fleet,plant,capacity_mw,observed_from\n" + "".join(
        f"{unit},gas,{plant},{mw},2024-04-01\n"
        for unit, plant, mw in (("A", PLANT, 300), ("B", PLANT, 100), ("C", "Sea", 400))
    )
    events = "unit,start,end,state,component\nA,2024-04-03,2024-04-09,forced,rotor\n"
    home = make_home(tmp_path / "home", {"2024-04/units.csv": units, "2024-04/events.csv": events})
    report_page.write_report(refit(home), "", [])
    with opened(home) as page:
        assert page.locator("#studies, nav a[href='#studies']").count() == 0
        page.locator("#plants").get_by_role("link", name=PLANT).click()
        page.wait_for_selector("#plant-view[data-drawn]")
        assert page.text_content("#plant-name") == PLANT
        # A lost 6 days in 30, and is 3/4 of its plant and 3/8 of its fleet.
        assert "EAF was 85.0%, against 92.5% in its fleet" in page.inner_text("#plant-facts")
        assert "ranks 2 of 2 plants" in page.inner_text("#plant-facts")
        assert numbers(page, "#plant-components") == [[43200, 10, 6.67]]
        assert page.is_visible("#plant-weeks svg")
        page.locator("#plant-members").get_by_role("link", name="A", exact=True).click()
        page.wait_for_selector("#unit-view[data-drawn]")
        assert "ranks 3 of 3" in page.inner_text("#unit-facts")


def test_the_fleet_table_sorts_by_number_and_by_name_and_searches(opened, demo_home):
    with opened(demo_home) as page:
        page.locator("#units").get_by_role("button", name="Capacity (MW)").click()
        capacities = frame(demo_home, "from units").set_index("unit").capacity_mw
        assert capacities[shown_units(page)].dropna().is_monotonic_decreasing
        page.get_by_role("button", name="Unit", exact=True).click()
        assert shown_units(page)[:2] == ["Coal 1", "Coal 2"]
        page.fill("#units input", "NUCLEAR")
        expected = frame(demo_home, "from units where fleet = 'nuclear' order by unit")
        assert shown_units(page) == list(expected.unit)


def test_a_units_view_has_its_history_forecast_paper_and_reason(opened, demo_home):
    row = one(demo_home, f"{AT_720} and unit = 'Gas 2'")
    reason = one(
        demo_home,
        "select reason from latest_model_choices where fleet = 'gas' and target = 'outage'",
    )
    outages = one(demo_home, "select count(*) from outages where unit = 'Gas 2'")
    with opened(demo_home) as page:
        open_unit(page, "Gas 2")
        assert f"{row['probability']:.1%}" in page.inner_text("#unit-forecast table")
        assert reason in page.inner_text("#unit-why")
        assert page.locator("#unit-history .bars .point").count() == outages
        assert page.locator("#unit-paper .scatterlayer .point").count() > 5
        assert page.locator("#unit-forecast .errorbar").count() == 4
        assert page.locator("#unit-outlook .bars").first.locator(".point").count() == 12
        page.go_back()
        page.wait_for_selector("#units")


def test_nothing_is_wider_than_a_phone_or_a_printed_page(opened, demo_home):
    fits = "document.documentElement.scrollWidth <= innerWidth"
    with opened(demo_home, PHONE) as page:
        assert page.evaluate(fits)
        open_unit(page, "Coal 1")
        assert page.evaluate(fits)
        page.click("#unit-facts a")
        page.wait_for_selector("#plant-view[data-drawn]")
        assert page.evaluate(fits)
    with opened(demo_home, {"width": 703, "height": 1000}) as page:
        page.emulate_media(media="print")
        assert page.evaluate(fits)
        assert not page.is_visible("#units input")


def test_names_are_shown_as_text_and_do_nothing(opened, odd_home):
    with opened(odd_home) as page:
        assert sorted(shown_units(page)) == sorted(NAMES)
        for name in NAMES:
            open_unit(page, name)
            assert page.text_content("#unit-name") == name
            page.click("#unit-view .controls a")
        page.fill("#units input", "detmar")
        assert shown_units(page) == ["Dětmarovice 3"]
        assert page.title() == "Reliability report, March 2024"
        assert page.locator("img[src=x], td b").count() == 0


def test_bad_data_and_the_largest_change_with_its_reason_are_on_the_first_screen(opened, odd_home):
    mover = one(
        odd_home,
        "select unit, arg_max(explanation, share) as why from latest_forecast_changes "
        "group by unit order by abs(sum(change_mwh)) desc limit 1",
    )
    with opened(odd_home) as page:
        assert "1 file not read, 1 row rejected" in page.inner_text("#data-state")
        assert "[a](b) & 'c'.csv" in page.inner_text("#data-state")
        assert page.text_content("#changes li a") == mover["unit"]
        assert mover["why"] in page.inner_text("#changes li")


def test_a_source_without_causes_or_capacities_is_told_in_hours_and_eaf(opened, tmp_path):
    days = pd.date_range("2024-01-01", "2024-04-30")
    lines = "".join(
        f"{day.month}/{day.day}/2024 12:00:00 AM|{unit}|{0 if day.day > last_up else 100}\n"
        for day in days
        for unit, last_up in (("Steady", 31), ("Shaky", 25))
    )
    home = make_home(tmp_path / "home", {"2024-04/status.txt": "ReportDt|Unit|Power\n" + lines})
    report_page.write_report(refit(home), "", [])
    with opened(home) as page:
        assert page.locator("#down-now tbody a").all_text_contents() == ["Shaky"]
        assert page.locator("#at-risk a").all_text_contents() == ["Shaky", "Steady"]
        assert numbers(page, "#costs") == [[24 * (6 + 4 + 6 + 5)]]
        assert "Next month's EAF" in page.inner_text("#record")
        assert "capacity_mw" in page.inner_text("#tight-weeks")


def test_a_long_fleet_shows_a_page_at_a_time_and_any_unit_opens(opened, tmp_path):
    rows = "".join(
        f"U{n},{y},{50 + n / 10 + y % 3}\n" for n in range(230) for y in range(2018, 2024)
    )
    home = refit(make_home(tmp_path / "home", {"2023-12/eaf.csv": "unit,period,eaf_pct\n" + rows}))
    report_page.write_report(home, "", [])
    with opened(home) as page:
        assert "lowest forecast availability" in page.inner_text("#at-risk")
        assert len(shown_units(page)) == 50
        page.click("#units .more")
        assert len(shown_units(page)) == 200
        page.fill("#units input", "U229")
        open_unit(page, "U229")
        assert page.text_content("#unit-name") == "U229"
        assert page.is_visible("#unit-availability svg")
        assert not page.is_visible("#unit-forecast")


def test_without_a_demand_the_tight_weeks_are_those_with_most_mw_out(opened, odd_home):
    weeks = frame(odd_home, "from latest_forecast_unavailable where scope = 'all'")
    figures = weeks[["booked_mw", "expected_mw", "p90_mw"]].round().to_numpy().tolist()
    with opened(odd_home) as page:
        assert [row in figures for row in numbers(page, "#tight-weeks")] == [True] * 3
        assert "A demand would add" in page.inner_text("#tight-weeks")
        page.locator("#tight-weeks td a").first.click()
        page.wait_for_selector("#planning td a:visible")
        assert set(page.locator("#planning td a:visible").all_text_contents()) == set(NAMES)
