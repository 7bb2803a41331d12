"""The report as a reader uses it: its first screen, its downloads, and finding the way back."""

import io
import re

import openpyxl
import pandas as pd
import pytest

from pipelines.publish.report import page as report_page
from tests.support.homes import frame, make_home, one, refit
from tests.support.odd_fleet import FORMULA, NAMES

pytestmark = pytest.mark.xdist_group("report")
OUTSIDE_ITS_CARD = """[...document.querySelectorAll('.answers section, .headlines section')]
    .filter((card) => [...card.querySelectorAll('table, p')].some(
        (part) => part.getBoundingClientRect().right > card.getBoundingClientRect().right))
    .map((card) => card.id)"""
WITHOUT_A_DOWNLOAD = """[...document.querySelectorAll('table')]
    .filter((table) => !table.closest('section').querySelector('.download'))
    .map((table) => table.closest('section').id)"""


def downloaded(page, section):
    with page.expect_download() as download:
        page.locator(f"{section} .download").first.click()
    return pd.read_csv(download.value.path(), encoding="utf-8-sig")


def test_the_first_screen_has_the_indices_and_the_budget_and_prints_on_one_page(opened, demo_home):
    month = one(demo_home, "from latest_kpis where scope = 'all' and period = 'month'")
    p90 = one(
        demo_home,
        "select p90 from latest_forecast_totals "
        "where scope = 'all' and period = 'next_year' and measure = 'cost'",
    )
    with opened(demo_home) as page:
        assert f"EAF {month['eaf_pct']:.1f}% ▲ missed target of 89%" in page.inner_text(
            ".headlines"
        )
        assert f"EFORd {month['eford_pct']:.2f}% ✓ met" in page.inner_text(".headlines")
        assert f"P90 {p90 / 1e6:.0f} million" in page.inner_text("#year-budget")
        assert "Coal 4, September 2024" in page.inner_text("#data-state")
        for width in (375, 768, 1180, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(OUTSIDE_ITS_CARD) == [], width
        page.add_style_tag(content=".answers ~ *, footer { display: none }")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1, paper


def test_a_download_is_whole_and_unrounded(opened, demo_home):
    totals = frame(
        demo_home,
        "from latest_forecast_totals where scope = 'unit' and period = 'month' "
        "and measure = 'cost' order by mean desc",
    )
    chances = frame(
        demo_home, "from latest_forecast_outage where unit = 'Gas 2' order by horizon_hours"
    )
    with opened(demo_home) as page:
        assert page.evaluate(WITHOUT_A_DOWNLOAD) == []
        assert list(downloaded(page, "#at-risk")["mean"].dropna()) == pytest.approx(
            list(totals["mean"]), rel=1e-14
        )
        page.locator("#units").get_by_role("link", name="Gas 2").click()
        page.wait_for_selector("#unit-view[data-drawn]")
        assert list(downloaded(page, "#unit-forecast")["Chance"]) == pytest.approx(
            list(chances.probability), rel=1e-14
        )


def test_no_name_in_a_download_is_a_formula(opened, odd_home):
    with opened(odd_home) as page:
        assert set(downloaded(page, "#units").unit) == {*NAMES, f"'{FORMULA}"} - {FORMULA}
        assert page.evaluate("csvOf([['=1', -1, 'a\"b', null]])") == '"\'=1",-1,"a""b",\r\n'


def test_back_returns_to_the_place_and_the_link_that_was_left(opened, demo_home):
    with opened(demo_home) as page:
        title = page.title()
        page.click("nav a[href='#plants']")
        link = page.locator("#units tbody a").nth(25)
        link.scroll_into_view_if_needed()
        name, place = link.inner_text(), page.evaluate("scrollY")
        link.click()
        page.wait_for_selector("#unit-view[data-drawn]")
        assert page.title() == f"{name} (unit) – {title}"
        page.go_back()
        page.wait_for_selector("#units")
        assert (page.evaluate("scrollY"), page.title()) == (place, title)
        assert page.evaluate("document.activeElement.textContent") == name
        page.go_back()
        page.wait_for_function("() => scrollY === 0")

        for address, wanted in (("Nobody%202", "Nobody 2"), ("50%", "50%")):
            page.evaluate("(address) => { location.hash = `unit=${address}` }", address)
            page.get_by_text(f'no unit named "{wanted}"').wait_for()

        page.fill("#units input", "down")
        down = frame(demo_home, "from outages where open")
        assert set(page.locator("#units tbody tr:visible a").all_text_contents()) == set(down.unit)


def test_wind_sun_and_deratings_are_told_for_what_they_are(opened, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Log"
    for line in (
        "unit,start,end,state,derate_mw,cause",
        "Sun,2024-01-03,2024-03-20,forced,,inverter",
        "Steam,2024-02-01,2024-02-21,forced,50,tube leak",
        "Steam,2024-12-31,,forced,,tube leak",
    ):
        book.active.append(line.split(","))
    book.save(saved := io.BytesIO())
    units = "unit,fleet,capacity_mw,observed_from\nSun,solar,900,2024-01-01\n"
    units += "Steam,coal,100,2024-01-01\nClean,nuclear,100,2015-01-01\n"
    files = {"2024-12/units.csv": units, "2024-12/log.xlsx": saved.getvalue()}
    settings = "backtest_origins = 0\ncount_silence_as_service = true"
    home = refit(make_home(tmp_path / "home", files, settings))
    report_page.write_report(home, "", [])
    with opened(home, {"width": 375, "height": 740}) as page:
        assert page.locator("#at-risk td a").all_text_contents() == ["Steam", "Clean"]
        assert "nothing, nine months in ten" in page.inner_text("#at-risk")
        assert page.locator("#costs .name").all_text_contents() == ["tube leak"]
        assert page.locator("#down td").last.bounding_box()["x"] < 375
        page.click("#at-risk td a")
        page.wait_for_selector("#unit-view[data-drawn]")
        assert 'log.xlsx, "Log", row 3' in page.inner_text("#unit-deratings")
        source = page.locator("#unit-outages td").last
        assert source.inner_text().endswith('"Log", row 4')
        assert source.bounding_box()["x"] + source.bounding_box()["width"] <= 375
