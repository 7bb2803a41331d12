"""Earlier figures that change, however the correction comes. April and June have 720 hours."""

import shutil

import pytest

from pipelines.core.home import Home
from tests.support.few_tables import few_tables
from tests.support.homes import deliver, frame, make_home, refit, rows, table

UNITS = (
    "unit,fleet,plant,capacity_mw,observed_from\n"
    "A,coal,North,300,2024-04-01\nB,coal,North,100,2024-04-01\n"
)
HEADER = "event_id,unit,start,end,state,outside_control\n"
KEPT = "1,A,2024-04-02,2024-04-03,planned,\n"
FAILURE = "2,A,2024-04-10,2024-04-13,forced,yes\n"
RECLASSIFIED = "2,A,2024-04-10,2024-04-13,maintenance,\n"
JUNE = HEADER + "4,B,2024-06-05,2024-06-06,forced,\n"
APRIL_FILE, JUNE_FILE = "inbox/2024-04/events.csv", "inbox/2024-06/events.csv"
# 72 forced hours, beside 624 in service.
EFORD = 100 * 72 / 696


def publish(home, as_of=None):
    with few_tables("units", "events", "availability_monthly", "kpis", "restatements"):
        return refit(home, as_of)


@pytest.fixture(scope="module")
def may(tmp_path_factory):
    """May is published with an outage still open, and June's file is not yet there."""
    files = {
        "2024-04/units.csv": UNITS,
        "2024-04/events.csv": HEADER + KEPT + FAILURE,
        "2024-05/events.csv": HEADER + "3,B,2024-05-30,,forced,\n",
    }
    return publish(make_home(tmp_path_factory.mktemp("may"), files))


@pytest.fixture
def home(may, tmp_path):
    copy = Home(shutil.copytree(may.root, tmp_path / "home"))
    deliver(
        copy,
        {
            "2024-06/events.csv": JUNE,
            "2024-06/end.csv": HEADER + "3,B,2024-05-30,2024-06-02,forced,\n",
        },
    )
    return copy


def eford_of(found, name):
    (row,) = found.query("name == @name and measure == 'eford_pct'").itertuples()
    return row


def test_closing_an_open_outage_restates_nothing(home):
    assert table(home, "restatements").empty


@pytest.mark.parametrize(
    ("files", "setting", "source", "reason"),
    [
        ({"2024-06/events.csv": JUNE + RECLASSIFIED}, "", (JUNE_FILE, 3), "added or changed"),
        ({"2024-04/events.csv": HEADER + RECLASSIFIED + KEPT}, "", (APRIL_FILE, 2), "changed"),
        ({"2024-04/events.csv": HEADER + KEPT}, "", (APRIL_FILE, 3), "removed"),
        (
            {"2024-06/events.csv": JUNE + FAILURE.replace("forced", "withdrawn")},
            *("", (JUNE_FILE, 3), "withdrawn"),
        ),
        ({}, "exclude_outside_control = true", (APRIL_FILE, 3), "exclude_outside_control"),
    ],
)
def test_a_correction_is_found_with_its_row_however_it_came(home, files, setting, source, reason):
    found = table(make_home(home.root, files, setting), "restatements")
    assert set(rows(found, "scope name month")) == {
        f"{subject} 2024-04-01" for subject in ("unit A", "plant North", "fleet coal", "all all")
    }
    unit, company = eford_of(found, "A"), eford_of(found, "all")
    assert (unit.previous, unit.current) == pytest.approx((EFORD, 0))
    assert company.previous == pytest.approx(100 * 300 * 72 / (300 * 696 + 100 * 720))
    assert {(row.source_file, row.source_row) for row in found.itertuples()} == {source}
    assert reason in unit.reason
    assert unit.material


def test_a_new_capacity_restates_the_groups_and_names_the_register(home):
    deliver(home, {"2024-04/units.csv": UNITS.replace("300", "100")})
    found = table(home, "restatements")
    assert "unit" not in set(found.scope)
    april = eford_of(found[found.month == "2024-04-01"], "coal")
    assert april.current == pytest.approx(100 * 72 / (696 + 720))
    assert (april.source_file, april.source_row) == ("inbox/2024-04/units.csv", 2)


def test_a_month_that_is_run_again_is_still_set_against_the_month_before(home):
    deliver(home, {"2024-06/events.csv": JUNE + RECLASSIFIED})
    first = frame(publish(home), "from latest_restatements")
    shutil.rmtree(home.store)
    assert table(home, "restatements").equals(first)

    deliver(home, {"2024-06/events.csv": JUNE + FAILURE.replace("04-13", "04-11")})
    again = eford_of(frame(publish(home), "from latest_restatements"), "A")
    assert (again.previous, again.current) == pytest.approx((EFORD, 100 * 24 / 696))

    deliver(home, {"2024-06/events.csv": JUNE})
    assert table(home, "restatements").empty


def test_a_correction_is_restated_once_and_a_past_vintage_keeps_it(home):
    deliver(home, {"2024-06/events.csv": JUNE + RECLASSIFIED})
    june = frame(publish(home), "from latest_restatements")
    deliver(home, {"2024-07/events.csv": HEADER + "5,B,2024-07-05,2024-07-06,forced,\n"})
    assert frame(publish(home), "from latest_restatements").empty
    assert table(home, "restatements", "2024-06").equals(june)
    assert len(june)


def test_the_rest_of_a_month_that_was_published_early_is_no_material_restatement(tmp_path):
    def days(month, first, last, power):
        lines = (f"{month}/{day}/2024 12:00:00 AM|A|{power}\n" for day in range(first, last + 1))
        return "ReportDt|Unit|Power\n" + "".join(lines)

    home = publish(make_home(tmp_path, {"2024-04/first.txt": days(4, 1, 15, 100)}))
    deliver(home, {"2024-04/rest.txt": days(4, 16, 30, 0), "2024-05/may.txt": days(5, 1, 3, 100)})
    found = table(home, "restatements").query("scope == 'unit'")
    assert rows(found, "measure previous current material") == ["eaf_pct 100.0 50.0 False"]
    assert "before its end" in found.reason.item()
