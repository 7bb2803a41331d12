"""The close's files: what a board gets, and what may change them afterwards."""

import shutil

import openpyxl
import pytest

from pipelines.core.home import Home
from pipelines.orchestration.closing import close_month
from pipelines.orchestration.refit import open_refit
from pipelines.publish.closing.folder import files_of_close
from tests.support.command import invoke
from tests.support.homes import deliver, make_home, one, query
from tests.support.odd_fleet import NAMES

SHEETS = "Summary, Fleets, Plants, Units, Trend, Causes, Losses by unit, Budget, Restatements"


def workbook(home, month):
    return openpyxl.load_workbook(files_of_close(home, month)[1])


def records(sheet):
    """Gives the cells of each row under the sheet's headings, by the first such heading."""
    headings, *rows = sheet.iter_rows(min_row=4)
    return [{h.value: cell for h, cell in [*zip(headings, row, strict=True)][::-1]} for row in rows]


def test_the_workbook_opens_with_the_companys_figures_and_has_no_empty_sheet(demo_home):
    book = workbook(demo_home, "2024-12")
    assert book.sheetnames == SHEETS.split(", ")
    assert all(sheet.freeze_panes and sheet.max_row > 4 for sheet in book)
    assert len(book["Summary"]._charts) == 2
    values = [value for row in book["Summary"].values for value in row]
    for query_of_one in (
        "select eford_pct from latest_kpis where scope = 'all' and period = 'month'",
        "select p90 from latest_forecast_totals "
        "where scope = 'all' and period = 'next_year' and measure = 'cost'",
    ):
        assert pytest.approx(one(demo_home, query_of_one)) in values
    assert "Cost (EUR)" in values


def test_what_missed_its_target_is_marked_and_nothing_else(demo_home):
    rows = records(workbook(demo_home, "2024-12")["Units"])
    missed = query(
        demo_home,
        "select name from latest_kpis "
        "where scope = 'unit' and period = 'year_to_date' and eaf_pct < target_eaf_pct",
    )
    marked = {row["Unit"].value for row in rows if row["Year to date: EAF (%)"].font.bold}
    assert marked == {row["name"] for row in missed}
    assert 0 < len(marked) < len(rows)
    assert rows[0]["Year to date: EAF (%)"].number_format == "0.0"


def test_the_demos_late_correction_is_told_in_the_terminal_and_the_workbook(demo_home):
    source = "inbox/2024-12/synthetic-late-correction.csv, line 2"
    told = (demo_home.root.parent / "output.txt").read_text(encoding="utf-8")
    assert "Coal 4, September 2024: EFORd from" in told
    assert source in told
    assert "is filed under" not in told
    assert {
        row["Source"].value for row in records(workbook(demo_home, "2024-12")["Restatements"])
    } == {source}


def test_names_stay_text_and_subjects_without_figures_have_no_sheet(odd_home):
    book = workbook(odd_home, "2024-03")
    assert {row["Unit"].value for row in records(book["Units"])} == set(NAMES)
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    assert "Plants" not in book.sheetnames


def test_a_month_whose_records_stop_short_gets_no_close(tmp_path):
    days = "".join(f"4/{day}/2024 12:00:00 AM|A|100\n" for day in range(1, 20))
    home = make_home(tmp_path, {"2024-04/status.txt": "ReportDt|Unit|Power\n" + days})
    with open_refit(home) as runner:
        runner.compute_all(["clock"])
        assert close_month(runner, reclose=True) == "open"
    assert not home.closes.exists()


def test_a_close_is_kept_once_a_later_month_is_published(odd_home, tmp_path):
    home = Home(shutil.copytree(odd_home.root, tmp_path / "home"))
    files = files_of_close(home, "2024-02")
    shutil.copytree(home.closes / "2024-03", files[0].parent)
    before = [file.read_bytes() for file in files]
    with open_refit(home, "2024-02") as runner:
        runner.compute_all(["clock"])
        assert close_month(runner, reclose=False) == "kept"
    assert [file.read_bytes() for file in files] == before


@pytest.mark.long
def test_only_reclose_changes_a_close_once_a_later_month_is_published(odd_home, tmp_path):
    home = Home(shutil.copytree(odd_home.root, tmp_path / "home"))
    report, book = files_of_close(home, "2024-02")
    # February's tables were published before March's, and this stands for its close.
    report.parent.mkdir()
    for file in (report, book):
        file.write_text("as it went out")
    march = [file.read_bytes() for file in files_of_close(home, "2024-03")]
    late = f"unit,start,end,state\n{NAMES[0]},2024-02-01 00:01,2024-02-28,forced\n"
    deliver(home, {"2024-03/late.csv": late})
    command = ("run", "--as-of", "2024-02", "--home", home.root)

    told = invoke(*command, status=3)
    assert [report.read_text(), book.read_text()] == ["as it went out"] * 2
    assert f"{NAMES[0]}, February 2024: EFORd from" in told.partition("What moved:")[2]
    assert str(report) in told
    assert "index.html" not in told

    invoke(*command, "--reclose", status=3)
    assert "<title>Reliability report, February 2024" in report.read_text(encoding="utf-8")
    units = {row["Unit"].value: row for row in records(workbook(home, "2024-02")["Units"])}
    assert units[NAMES[0]]["Feb 2024: EAF (%)"].value < 100 * 2.01 / 29
    assert [file.read_bytes() for file in files_of_close(home, "2024-03")] == march
