"""The tight weeks and the calendar, in a real browser."""

import pytest

from tests.support.homes import frame, one

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture
def page(opened, demo_home):
    with opened(demo_home) as page:
        yield page


def test_the_tightest_weeks_are_those_at_risk_and_each_opens_to_its_units(page, demo_home):
    weeks = frame(demo_home, "from latest_forecast_adequacy order by lolh_hours desc")
    shown = [row.split("\t") for row in page.locator("#tight-weeks tr:has(td)").all_inner_texts()]
    for cells, week in zip(shown, weeks[:3].itertuples(), strict=True):
        assert cells[:2] == [f"{week.week.day} {week.week:%b %Y}", f"{week.margin_mw:,.0f}"]
        assert float(cells[2]) == pytest.approx(week.lolh_hours, rel=0.05)
    for link, week in (("td a", weeks["week"][0]), ("svg a", weeks["week"].min())):
        units = page.locator(f"#week-{week:%F} td:first-child")
        assert not units.first.is_visible()
        page.locator(f"#tight-weeks {link}").first.click()
        units.first.wait_for()
        wanted = (
            f"select list(unit order by expected_mw desc) from week_drivers where week = '{week}'"
        )
        assert units.all_inner_texts() == one(demo_home, wanted)


def test_the_calendar_puts_bookings_and_proposals_on_their_days(page, demo_home):
    track = page.locator("#calendar > div").first.bounding_box()
    for kind, table in (("booking", "bookings"), ("proposal", "latest_overhaul_plan")):
        days = "select list(start::date - date '2025-01-01' order by start) from " + table
        boxes = [bar.bounding_box() for bar in page.locator(f"#calendar i.{kind}").all()]
        starts = sorted(364 * (box["x"] - track["x"]) / track["width"] for box in boxes)
        assert starts == pytest.approx(one(demo_home, days), abs=0.5)
