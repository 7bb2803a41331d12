"""Expected figures are the sources' own, or a separate reader's; see ../shared/real/README.md."""

import pandas as pd
import pytest

from pipelines.cli.add import add_files
from pipelines.orchestration.refit import open_refit
from tests.support.homes import make_home, shared, table

ONS_HOURS = [
    [18, 286.20, 35.78, 2941.03, 34037.63, 141187.35],
    [30, 14678.10, 56.80, 4102.90, 54181.37, 111348.83],
    [30, 430.95, 711.22, 4014.58, 34519.25, 148100.00],
    [21, 5370.67, 370.08, 5884.78, 46680.02, 134558.45],
    [21, 3240.68, 160.80, 5717.87, 16283.47, 167437.18],
    [23, 6608.63, 204.50, 5667.15, 18889.88, 161445.83],
]


def loaded(tmp_path, name, settings=""):
    home = make_home(tmp_path, settings=settings)
    add_files(home, [shared(f"real/{name}")], None)
    assert table(home, "quarantine").empty
    return home


@pytest.mark.long
def test_nrc_has_104_units_and_a_forecast_for_each(tmp_path):
    home = loaded(tmp_path, "nrc-monthly", "backtest_origins = 3")
    assert table(home, "deliveries")[["rows_read", "rows_duplicate"]].sum().tolist() == [455_733, 5]
    assert table(home, "availability_monthly").period_hours.sum() == 455_728 * 24
    assert len(table(home, "units")) == 104
    assert table(home, "forecast_outage").dropna(subset="probability").unit.nunique() == 104


def test_nrc_daily_has_availability_but_no_known_failure(tmp_path):
    home = loaded(tmp_path, "nrc-daily")
    assert table(home, "availability_monthly").period_hours.sum() == 34_076 * 24
    assert "River Bend 1" in set(table(home, "units").unit)
    assert table(home, "forecast_outage").probability.isna().all()


def test_ons_hours_and_failures_of_each_unit(tmp_path):
    years = table(loaded(tmp_path, "ons"), "availability_yearly")
    columns = [
        "failures",
        *(f"{s}_hours" for s in ("forced", "maintenance", "planned", "reserve", "service")),
    ]
    totals = years.groupby("unit")[columns].sum().to_numpy(float)
    assert totals.ravel() == pytest.approx([value for row in ONS_HOURS for value in row], abs=0.01)


def test_ons_planned_rate_equals_the_operators_own_in_165_months(tmp_path):
    months = table(
        loaded(tmp_path, "ons", "exclude_outside_control = true"), "fleet_availability_monthly"
    ).set_index("month")
    ours = (
        months.planned_hours + months.maintenance_hours + months.planned_derated_hours
    ) / months.period_hours
    rates = pd.read_csv(
        shared("real/ons-published/monthly_rates.csv"), sep=";", decimal=",", index_col=False
    )
    rates.index = pd.to_datetime({"year": rates.ano_apur, "month": rates.mes_apur, "day": 1})
    theirs = rates.val_teipmes.sort_index()["2001-01":"2014-09"]
    assert len(theirs) == 165
    assert ours[theirs.index].tolist() == pytest.approx(theirs.tolist(), abs=1e-4)


@pytest.mark.long
def test_ercot_rows_units_and_failures(tmp_path):
    home = loaded(tmp_path, "ercot")
    assert (table(home, "deliveries").rows_read.sum(), len(table(home, "units"))) == (163_279, 1091)
    failures = (
        table(home, "availability_monthly").groupby("month").failures.sum()["2023-02":"2023-06"]
    )
    # Of 1,656, those that follow another outage within a minute are none. The separate reader
    # misses the outages of COTTON_PAP2 on 2 March, LGE_LGE_STG on 23 May and BRAUNIG_VHB3 on
    # 13 June, each of which leaves the report while a derating of the same start stays.
    assert failures.sum() == 1656 - 56 + 3


@pytest.mark.long
def test_ercot_backtests_agree_with_live_runs_of_what_was_known_then(tmp_path):
    """January ends in an ice storm. Its live run is 5.1% lower, since it has the actual ends."""
    home = loaded(tmp_path, "ercot")
    tested = table(home, "backtest_unavailable").query("scope == 'all' and model == 'champion'")
    for month in ("2023-03", "2023-05"):
        with (
            open_refit(home, month, as_known=True) as runner,
            runner.computed("forecast_unavailable") as db,
        ):
            weeks = db.sql("from forecast_unavailable where scope = 'all' order by week").df()
        (backtest,) = tested.expected_mw[tested.origin.dt.strftime("%Y-%m") == month]
        assert backtest == pytest.approx(weeks.expected_mw[:4].mean(), rel=0.05)
