"""Two clocks: when a thing happened, and when it became known. The fleet is synthetic."""

import pandas as pd
import pytest

from tests.support.command import relmodels
from tests.support.homes import deliver, make_home, query, rows, table, tables, with_profile

HEADER = "unit,start,end,state\n"
UNITS = "unit,fleet,capacity_mw,observed_from\n" + "".join(
    f"{u},coal,100,2024-01-01\n" for u in "ABC"
)


def ordinary(last):
    """Each unit has one outage of two days in each month."""
    return {"2024-01/units.csv": UNITS} | {
        f"2024-{month:02d}/events.csv": HEADER
        + "".join(
            f"{unit},2024-{month:02d}-{day:02d},2024-{month:02d}-{day + 2:02d},forced\n"
            for unit, day in zip("ABC", (3, 9, 15), strict=True)
        )
        for month in range(1, last + 1)
    }


def forecasts(home, origin):
    made = table(home, "backtest_predictions")
    made = made[(made.origin == origin) & made.target.isin(["forced_loss", "eaf_month"])]
    return made.set_index(["target", "model", "unit", "horizon_hours"]).predicted.sort_index()


def test_each_row_is_known_by_the_rule_of_its_kind(tmp_path):
    news = "unit,start,end,state,issued_at\n" + (
        "A,2024-02-20,2024-02-21,forced,\n"
        "B,2024-01-20,2024-01-21,forced,\n"
        "C,2024-02-22,2024-02-23,forced,2024-02-24 08:00\n"
        "A,2024-04-01,2024-04-09,planned,\n"
        "B,2024-05-01,2024-05-09,planned,2024-02-10\n"
    )
    home = make_home(tmp_path, ordinary(2) | {"2024-02/news.csv": news})
    profile = 'extends = "events"\nfiles = "news*"\n[columns]\nissued_at = "issued_at"\n'
    found = tables(with_profile(home, profile), "events", "bookings")
    events = found["events"][found["events"].source_file.str.endswith("news.csv")]
    assert rows(events, "unit known_at") == [
        "A 2024-02-20",
        "B 2024-03-01",
        "C 2024-02-24 08:00:00",
    ]
    assert rows(found["bookings"], "unit known_at") == ["A 2024-03-01", "B 2024-02-10"]


@pytest.mark.parametrize(
    "news",
    [
        "A,2024-03-25,2024-04-20,forced\n",
        "A,2024-03-03,2024-04-02,forced\n",
        "A,2024-03-03,2024-03-05,planned\n",
        "A,2024-03-03,,withdrawn\n",
    ],
    ids=["first reported late", "prolonged", "reclassified", "withdrawn"],
)
def test_a_backtest_knows_nothing_that_was_reported_after_its_origin(tmp_path, news):
    home = make_home(tmp_path, ordinary(6))
    before = {origin: forecasts(home, origin) for origin in ("2024-03-31", "2024-05-31")}
    deliver(home, {"2024-05/news.csv": HEADER + news})
    pd.testing.assert_series_equal(forecasts(home, "2024-03-31"), before["2024-03-31"], rtol=1e-9)
    assert (forecasts(home, "2024-05-31") - before["2024-05-31"]).abs().max() > 1e-3


def test_an_outage_that_was_open_at_an_origin_stays_so_though_a_later_row_ends_it_sooner(tmp_path):
    files = ordinary(5) | {"2024-03/open.csv": HEADER + "A,2024-03-25,,forced\n"}
    live = table(make_home(tmp_path / "then", files), "forecast_availability", "2024-03")
    home = make_home(
        tmp_path / "now", files | {"2024-04/end.csv": HEADER + "A,2024-03-25,2024-03-27,forced\n"}
    )
    april = live.query("unit == 'A'").iloc[0]
    share = forecasts(home, "2024-03-31")["forced_loss", "champion", "A", 730]
    assert share == pytest.approx(april.forced_hours / april.period_hours) and share > 0.15


def test_a_corrected_yearly_figure_is_hidden_from_the_year_ends_before_its_correction(tmp_path):
    years = "unit,year,eaf_pct\n" + "".join(
        f"{unit},{year},{80 + (7 * year + 3 * n) % 11}\n"
        for n, unit in enumerate("ABC")
        for year in range(2008, 2022)
    )
    home = make_home(tmp_path, {"2021-12/years.csv": years})
    deliver(home, {"2023-12/years.csv": "unit,year,eaf_pct\nA,2020,40\nA,2022,85\nA,2023,85\n"})
    made = table(home, "backtest_predictions").query("model == 'last_value' and unit == 'A'")
    assert made[made.origin == "2020-12-31"].predicted.iloc[0] == 80 + 7 * 2020 % 11


def test_a_run_as_known_reads_only_the_folders_up_to_its_month(tmp_path):
    home = make_home(
        tmp_path, ordinary(3) | {"2024-03/news.csv": HEADER + "A,2024-02-25,,forced\n"}
    )
    relmodels("run", "--as-of", "2024-02", "--as-known", "--home", home.root)
    assert query(home, "from forecast_return") == []
    assert len(table(home, "forecast_return", "2024-02")) == 3


def test_the_best_simple_rule_is_the_one_that_erred_least(tmp_path):
    """Each outage lasts into the next month, and ends just when its operator expects."""
    files = {"2024-01/units.csv": UNITS}
    for month in range(1, 8):
        start, end = f"2024-{month:02d}-25", f"2024-{month + 1:02d}-{2 + 7 * month % 19:02d}"
        files[f"2024-{month:02d}/e.csv"] = (
            f"unit,start,end,state,expected_end\n{'ABC'[month % 3]},{start},{end},forced,{end}\n"
        )
    scores = table(make_home(tmp_path, files), "backtest_scores")
    scores = scores.query(
        "target == 'forced_loss' and horizon_hours == 730 and metric == 'mse'"
    ).set_index("model")
    champion = scores.loc["champion"]
    assert (champion.fair_baseline, champion.best_baseline) == ("credible_rate", "expected_end")
    assert champion.best_skill == pytest.approx(1 - champion.score / scores.score["expected_end"])
    assert scores.score["expected_end"] < scores.score[["mean_repair", "credible_rate"]].min()
