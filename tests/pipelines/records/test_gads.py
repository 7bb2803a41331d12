"""What GADS tables mean. All rows are synthetic."""

import pytest

from tests.support.homes import make_home, rows, table, totals, warned

EVENTS = (
    "Utility Code,Unit Code,Year,Event Number,Event Type,Start of Event,End of Event,"
    "Net Available Capacity,Cause Code,Event Contribution Code\n"
)
TWO = (
    EVENTS
    + "111,101,2023,1,U1,01100000,01120000,,1000,1\n222,101,2023,1,U1,01200000,01210000,,1000,1\n"
)
HOURS = "unit,period,period_hours,available_hours"


@pytest.mark.parametrize("step", [1, -1])
def test_the_row_with_contribution_code_1_gives_the_cause(tmp_path, step):
    causes = [(201, "1000,1"), (201, "3611,3"), (202, "0310,3"), (202, "4200,1")][::step]
    log = EVENTS + "".join(f"111,{u},2023,1,U1,01100000,01200000,,{c}\n" for u, c in causes)
    home = make_home(tmp_path, {"2023-01/e.csv": log})
    assert rows(table(home, "outages"), "component hours") == [
        "boiler 240.0",
        "steam turbine 240.0",
    ]
    months = table(home, "availability_monthly")
    assert months.xeford_pct.tolist() == pytest.approx([100 * 240 / 744] * 2)


def test_several_causes_without_a_primary_one_are_warned_of(tmp_path):
    log = EVENTS + "".join(f"111,1,2023,1,U1,01100000,01200000,,{c},3\n" for c in (4200, 1000))
    home = make_home(tmp_path, {"2023-01/e.csv": log})
    assert (warned(home, "no_primary_cause"), rows(table(home, "events"), "cause")) == (
        ["2"],
        ["4200"],
    )


def test_one_code_in_two_utilities_is_two_units_in_every_table(tmp_path):
    files = {
        "2023-01/e.csv": TWO + "222,102,2023,1,U1,01200000,01200600,,1000,1\n",
        "2023-01/u.csv": "Utility Code,Unit Code,NMC\n0111,101,100\n222,101,300\n",
        "2023-01/p.csv": "Utility Code,Unit Code,Year,EAF\n111,101,2022,80\n222,101,2022,90\n",
    }
    home = make_home(tmp_path, files)
    assert totals(home, "forced_hours") == ["102 6.0", "111/101 48.0", "222/101 24.0"]
    assert rows(table(home, "units"), "capacity_mw") == ["-", "100.0", "300.0"]
    assert rows(table(home, "performance"), "unit eaf_pct") == ["111/101 80.0", "222/101 90.0"]


def test_a_register_that_leaves_out_the_utility_of_a_shared_code_is_warned_of(tmp_path):
    files = {"2023-01/e.csv": TWO, "2023-01/u.csv": "unit,capacity_mw\n101,100\n"}
    assert warned(make_home(tmp_path, files), "unknown_utility", "unit source_row") == ["101 2"]


def test_an_alias_renames_one_utilitys_unit(tmp_path):
    home = make_home(tmp_path, {"2023-01/e.csv": TWO}, 'aliases = { "222/101" = "Elm" }')
    assert totals(home, "forced_hours") == ["101 48.0", "Elm 24.0"]


@pytest.mark.parametrize(
    ("column", "first_end", "expected"),
    [("", "01030000", 50), ("", "12030000", 50), (",derated_hours", "01030000", 100)],
)
def test_only_a_table_with_derated_hours_overrules_the_events(
    tmp_path, column, first_end, expected
):
    log = f"1,A,2023,1,D1,01010000,12312400,50,1000,1\n1,A,2023,2,NC,01020000,{first_end},,1000,1"
    files = {
        "2023-12/e.csv": EVENTS + log,
        "2023-12/u.csv": "unit,capacity_mw\nA,100\n",
        "2023-12/p.csv": f"{HOURS}{column}\nA,2023,8760,8760{column and ',0'}\n",
    }
    home = make_home(tmp_path, files)
    assert table(home, "eaf_history").query("series == 'A'").eaf_pct.tolist() == [expected]
    assert warned(home, "no_derated_hours") == []


def test_an_availability_factor_that_stands_for_the_eaf_is_warned_of(tmp_path):
    home = make_home(tmp_path, {"2023-12/p.csv": f"{HOURS}\nA,2023,8760,7884\n"})
    assert table(home, "eaf_history").eaf_pct.tolist() == [90, 90]
    assert warned(home, "no_derated_hours") == ["2"]
