"""`relmodels plan`, and the placing of requests."""

import io
import re
import subprocess
import sys

import pandas as pd
import pytest
from filelock import FileLock

from pipelines.core.inbox import files_under
from tests.support.adequacy import EVENTS, coming_demand, demand_file
from tests.support.command import invoke
from tests.support.extracts import records
from tests.support.homes import deliver, frame, make_home, one, refit, rows, table, tables
from tests.support.odd_fleet import NAMES

REQUESTS = "unit,weeks,earliest,latest,crew\n"


def weeks_of(home, *arguments):
    printed = invoke("plan", "--csv", "--home", home.root, *arguments)
    return pd.read_csv(io.StringIO(printed[printed.index("week,") :]))


def test_the_answer_is_that_of_a_refit_with_the_same_changes(small_copy, tmp_path):
    (high := tmp_path / "high.csv").write_text(demand_file(coming_demand(1200)), encoding="utf-8")
    before = table(small_copy, "forecast_adequacy")
    changes = ["--move", "a", -70, "--book", "D", "2025-08-04", "2025-08-18", "--trip", "B"]
    weeks = weeks_of(small_copy, *changes, "--retire", "C", "2025-12-01", "--demand", high)
    plans = (small_copy.inbox / "2024-12/plans.csv").read_text(encoding="utf-8")
    plans = plans.replace("A,2025-06-25,2025-06-30", "A,2025-04-16,2025-04-21")
    changed = {
        "2024-12/plans.csv": plans
        + "D,2025-08-04,2025-08-18,planned,\nB,2024-12-31 23:59,,forced,\n",
        "2024-12/demand.csv": high.read_text(encoding="utf-8"),
        "2024-12/z.csv": "unit,retired\nC,2025-12-01\n",
    }
    deliver(small_copy, changed)
    refit = tables(small_copy, "forecast_adequacy", "forecast_unavailable")
    out = refit["forecast_unavailable"].query("scope == 'all'")["expected_mw"]
    # forecast_unavailable keeps each unit's present capacity, and E grows in the 45th week.
    assert weeks["expected_mw"][:44].tolist() == pytest.approx(out[:44].tolist(), rel=0.02)
    for name in ("lolh_hours", "eue_mwh"):
        assert weeks[name].tolist() == pytest.approx(
            refit["forecast_adequacy"][name].tolist(), rel=0.02
        )
        assert weeks[f"{name}_before"].tolist() == pytest.approx(before[name].tolist())
    assert weeks["expected_mw"][0] > weeks["expected_mw_before"][0] + 50


def test_it_waits_for_no_lock_changes_nothing_and_loads_no_dagster(small_home, tmp_path):
    def state():
        return {path: path.stat().st_mtime_ns for path in files_under(small_home.root)}

    arguments = ["plan", "--trip", "A", "--home", str(small_home.root), "--output", str(tmp_path)]
    code = (
        f"import sys; from pipelines.cli import commands; commands({arguments}, "
        "standalone_mode=False); assert not {'dagster', 'pandera', 'pandas'} & set(sys.modules)"
    )
    with FileLock(small_home.store / "lock"):
        before = state()
        subprocess.run([sys.executable, "-c", code], check=True, timeout=120)
        assert state() == before
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--trip", "Neww"], 'Did you mean "New"?'),
        (["--trip", "New"], "has no record yet"),
        (["--move", "D", 7], "has no booking"),
        (["--move", "A", -200], "records already reach 1 Jan 2025"),
        (["--book", "A", "2025-05-02", "2025-05-01"], "must end after it starts"),
        (["--book", "A", "2024-05-01", "2024-05-09"], "lies in the past"),
        (["--demand", "inbox/2024-12/plans.csv"], "holds no demand"),
        (["--place", "inbox/2024-12/demand.csv"], "holds no overhaul requests"),
    ],
)
def test_a_question_that_has_no_answer_says_why(small_home, arguments, words, monkeypatch):
    monkeypatch.chdir(small_home.root)
    assert words in invoke("plan", "--csv", *arguments, status=1)


def test_a_missing_or_damaged_fit_says_how_to_make_it(small_copy, tmp_path):
    assert "Nothing is fitted" in invoke(
        "plan", "--home", make_home(tmp_path / "new").root, status=1
    )
    (small_copy.store / "tables/planning_basis.parquet").write_bytes(b"PAR1")
    assert "run --force" in invoke("plan", "--home", small_copy.root, status=1)


def test_requests_are_placed_or_named_with_the_rule_that_binds(small_copy):
    requests = (
        "A,2,2025-02-01,2025-11-30,x\nB,2,2025-01-01,2025-11-30,X\n"
        "C,3,2025-05-01,2025-05-05,y\nD,1,2025-05-07,2025-05-08,y\nE,1,2025-05-15,2025-05-16,y\n"
        "A,1,2025-06-20,2025-06-24,\nF,2,2025-08-25,2025-09-30,\nD,1,2024-05-01,2024-06-01,\n"
        "E,4,2025-12-20,2026-03-01,\nNw,1,2025-05-01,2025-06-01,\n"
    )
    before = table(small_copy, "forecast_adequacy")
    deliver(small_copy, {"2024-12/requests.csv": REQUESTS + requests})
    plan = table(small_copy, "overhaul_plan").set_index("source_row").sort_index()
    assert plan["reason"].dropna().to_dict() == {
        4: 'The crew "y" does one job at a time, and is taken by D, E.',
        7: "The unit's own bookings leave no room in its window.",
        8: "The unit is not yet commissioned, or retires before it could end.",
        9: "Its window has passed.",
        10: "It cannot end by 2025-12-30, where the outlook does.",
        11: 'There is no active unit of that name. Did you mean "New"?',
    }
    first, second = plan.loc[[2, 3]].sort_values("start").itertuples()
    assert first.end <= second.start and (first.end - first.start).days == 14
    # The new unit has come by then, and the summer is over.
    assert first.start >= pd.Timestamp("2025-10-01") and first.plan_eue_mwh <= first.rule_eue_mwh
    pd.testing.assert_frame_equal(table(small_copy, "forecast_adequacy"), before)


def test_a_proposal_is_a_booking_once_it_is_delivered(small_copy, tmp_path):
    (path := tmp_path / "requests.csv").write_text(
        REQUESTS + "A,1,2025-01-08,2025-01-20,\nD,1.5,2025-01-08,2025-01-20,\n", encoding="utf-8"
    )
    weeks = weeks_of(small_copy, "--place", path)
    invoke("add", path, small_copy.root / "plans/bookings.csv", "--home", small_copy.root)
    assert [folder.name for folder in small_copy.inbox.iterdir()] == ["2024-12"]
    found = tables(small_copy, "overhaul_plan", "forecast_adequacy")
    plan = found["overhaul_plan"].assign(days=lambda plan: (plan["end"] - plan["start"]).dt.days)
    assert rows(plan, "unit status days") == ["A booked 7", "D booked 11"]
    assert weeks["eue_mwh"].tolist() == pytest.approx(
        found["forecast_adequacy"]["eue_mwh"].tolist()
    )
    assert weeks["eue_mwh"].sum() > weeks["eue_mwh_before"].sum()


def test_with_every_unit_retired_all_demand_is_lost(small_home):
    names = [*"ABCDEF", "New", "Farm"]
    weeks = weeks_of(small_home, *(w for name in names for w in ("--retire", name, "2024-06-01")))
    assert weeks["eue_mwh"].sum() == pytest.approx(coming_demand().sum())


def test_without_a_demand_odd_names_are_placed_and_come_back_as_text(odd_home, tmp_path):
    requests = pd.DataFrame({"unit": NAMES, "weeks": 6, "earliest": "2024-04-01"})
    requests.assign(latest="2025-03-01").to_csv(tmp_path / "r.csv", index=False)
    printed = invoke(
        "plan", "--place", tmp_path / "r.csv", "--output", tmp_path, "--home", odd_home.root
    )
    assert "level the MW out" in printed and "With a demand" in printed
    text = (tmp_path / "bookings.csv").read_bytes()
    booked = records(text).sort_values("start")
    assert set(booked["unit"]) == set(NAMES) and b"\n=" not in text
    # Eight overhauls of six weeks fit in the year one after another.
    assert (booked["start"].to_numpy()[1:] >= booked["end"].to_numpy()[:-1]).all()


def test_a_storm_takes_the_shares_of_then_from_the_units_of_today(tmp_path):
    files = {
        "2024-12/u.csv": "unit,fleet,capacity_mw,observed_from,retired\nA,gas,100,2024-01-01,\n"
        "B,gas,300,2024-01-01,2024-10-01\nC,coal,200,2024-01-01,\n",
        "2024-12/e.csv": EVENTS
        + "B,2024-02-07,2024-02-09,forced,\nA,2024-12-05,2024-12-06,reserve,\n",
        "2024-12/d.csv": demand_file([250] * 8736),
    }
    home = refit(make_home(tmp_path, files, "backtest_origins = 0"))
    # Gas lost three quarters, which is 75 MW of what is left of it, and so 25 MW go unserved.
    weeks = weeks_of(home, "--like", "2024-02-07", "2024-02-09")
    for name, storm in (("expected_mw", 75 * 2 / 7), ("lolh_hours", 48), ("eue_mwh", 48 * 25)):
        wanted = storm + weeks[f"{name}_before"][5:] * 5 / 7
        assert weeks[name][5:].tolist() == pytest.approx(wanted.tolist(), rel=0.01)
    printed = invoke("plan", "--like", "2024-02-08", "2024-02-08", "--home", home.root)
    assert "scenario, not a forecast" in printed and "same shares are 75 MW" in printed
    never = invoke("plan", "--like", "2020-02-08", "2020-02-09", "--home", home.root, status=1)
    assert "It runs from 1 Jan 2024 to 31 Dec 2024" in never


def test_the_demo_has_a_risky_week_and_names_a_move_that_mends_it(demo_home):
    output = demo_home.root.with_name("output.txt").read_text(encoding="utf-8")
    unit, days = re.search(r'plan --move "(.+)" (\S+)', output).groups()
    weeks = weeks_of(demo_home, "--move", unit, days).set_index("week")
    worst = str(one(demo_home, "select arg_max(week, lolh_hours) from forecast_adequacy"))
    assert weeks["lolh_hours_before"][worst] > max(1, 3 * weeks["lolh_hours"][worst])
    assert weeks["eue_mwh"].sum() < weeks["eue_mwh_before"].sum() / 2
    assert set(frame(demo_home, "from overhaul_plan")["status"]) == {"placed"}


def test_a_feed_that_stops_in_mid_month_is_assessed_from_then_and_takes_bookings(tmp_path):
    days = pd.date_range("2024-11-01", "2024-12-20")
    reports = "".join(f"{day:%m/%d/%Y}|Alder 1|100\n{day:%m/%d/%Y}|Birch 1|100\n" for day in days)
    files = {
        "2024-12/power.txt": "ReportDt|Unit|Power\n" + reports,
        "2024-12/units.csv": "unit,capacity_mw\nAlder 1,100\nBirch 1,100\n",
        # Demand is lowest in the rest of December, but that lies in the past by now.
        "2024-12/d.csv": demand_file([10] * 24 * 14 + [150] * 8736, "2024-12-18"),
        "2024-12/r.csv": REQUESTS + "Alder 1,1,2024-12-01,2025-02-01,\n",
    }
    home = make_home(tmp_path, files, "backtest_origins = 0")
    before = tables(home, "forecast_adequacy", "overhaul_plan", "clock")
    weeks = before["forecast_adequacy"]
    assert (len(weeks), weeks["week"][0]) == (54, pd.Timestamp("2024-12-18"))
    assert weeks["hours"][:2].sum() == before["clock"]["lead_hours"][0]
    assert before["overhaul_plan"]["start"][0] >= pd.Timestamp("2025-01-01")
    weeks_of(home, "--place", home.inbox / "2024-12/r.csv")
    invoke("add", home.root / "plans/bookings.csv", "--home", home.root)
    after = tables(home, "overhaul_plan", "clock")
    assert (
        after["clock"].equals(before["clock"]) and after["overhaul_plan"]["status"][0] == "booked"
    )
