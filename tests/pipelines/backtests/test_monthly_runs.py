"""What one month's run keeps for the next."""

import numpy as np
import pandas as pd
import pytest

from pipelines.forecasters.outage import OUTAGE
from tests.support.few_tables import few_tables
from tests.support.homes import deliver, make_home, refit, table
from tests.support.simulated import inbox, renewals

FLEETS = {f"U{i}": "gas" for i in range(12)}
EVENTS = [renewals(unit, np.random.default_rng(i), 500) for i, unit in enumerate(FLEETS)]


def test_a_run_refits_only_the_new_month_unless_an_older_delivery_is_changed(tmp_path, monkeypatch):
    refitted, fit = [], OUTAGE.forecasters["weibull"]

    def noted(known):
        refitted.append(known.origin % 12 + 1)
        return fit(known)

    def months_refitted(files):
        deliver(home, files)
        refitted.clear()
        table(home, "forecast_outage")
        return sorted(refitted)

    monkeypatch.setitem(OUTAGE.forecasters, "weibull", noted)
    home = make_home(tmp_path / "monthly")
    may, june = inbox(EVENTS, FLEETS, "2018-05"), inbox(EVENTS, FLEETS, "2018-06")
    late = {"2018-06/late.csv": "unit,start,end,state\nU1,2018-04-09 03:00,2018-04-11,forced\n"}
    assert months_refitted(may) == [1, 2, 3, 4, 5]
    assert months_refitted(june) == [6]
    assert months_refitted(late) == [6]
    late = {"2018-04/more.csv": late["2018-06/late.csv"].replace("U1", "U2")} | late
    assert months_refitted(late) == [4, 5, 6]
    at_once = make_home(tmp_path / "at once", may | june | late)
    pd.testing.assert_frame_equal(
        table(home, "backtest_predictions"), table(at_once, "backtest_predictions")
    )


def test_what_a_vintage_published_is_scored_once_its_outcomes_arrive(tmp_path):
    home = make_home(tmp_path, inbox(EVENTS, FLEETS, "2018-02"))
    with few_tables("forecast_outage", "forecast_outage_count"):
        refit(home)
    chances = table(home, "forecast_outage").query("horizon_hours == 168 and state == 'service'")
    counts = table(home, "forecast_outage_count").query("month.dt.month == 3")
    deliver(home, inbox(EVENTS, FLEETS, "2018-03"))
    scores = table(home, "vintage_scores").set_index(["target", "horizon_hours", "metric"]).score

    march = pd.concat(EVENTS).query("'2018-03-01' <= start < '2018-04-01'")
    failed = chances.unit.isin(march.query("start <= '2018-03-08'").unit)
    failures = march.groupby("unit").size().reindex(counts.unit, fill_value=0).to_numpy()
    assert scores["outage", 168, "brier"] == pytest.approx(
        ((chances.probability - failed) ** 2).mean()
    )
    assert scores["outage_count", 730, "mae"] == pytest.approx(
        (counts.expected - failures).abs().mean()
    )
    assert 2160 not in scores.index.get_level_values("horizon_hours")


def test_a_vintage_of_eaf_is_scored_when_the_year_is_reported(tmp_path):
    years = "".join(f"A,{2016 + i},{eaf}\n" for i, eaf in enumerate([80, 85, 70, 88, 90]))
    home = make_home(tmp_path, {"2020-12/p.csv": f"unit,period,eaf_pct\n{years}"})
    with few_tables("forecast_eaf"):
        refit(home)
    (forecast,) = table(home, "forecast_eaf").query("selected and year == 2021").eaf_pct
    deliver(home, {"2021-12/p.csv": "unit,period,eaf_pct\nA,2021,60\n"})
    (row,) = table(home, "vintage_scores").query("metric == 'mae'").itertuples()
    assert (row.horizon_hours, row.score) == (8760, pytest.approx(forecast - 60))
