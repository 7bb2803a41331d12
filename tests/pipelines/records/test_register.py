"""What a register says of capacities and plants. All rows are synthetic."""

import pytest

from tests.support.extracts import read, records, warnings
from tests.support.homes import make_home, rows, table, totals, warned

LOG = "unit,start,end,state,derate_mw\n"
PLAIN, DATED = "unit,capacity_mw\n", "unit,capacity_mw,valid_from\n"
FIRST = {"2024-01/u.csv": "unit,fleet,capacity_mw\nA,coal,200\nB,coal,200\n"}
CHANGE = {"2024-04/u.csv": DATED + "B,100,2024-04-01"}


def derated(root, registers):
    """B loses 100 MW for ten days of January, and 50 MW for ten of May."""
    log = LOG + "B,2024-01-10,2024-01-20,D1,100\nB,2024-05-10,2024-05-20,D1,50\n"
    return make_home(root, {"2024-06/e.csv": log} | registers)


@pytest.mark.parametrize(
    "registers",
    [
        FIRST | CHANGE,
        FIRST | CHANGE | {"2024-06/u.csv": PLAIN + "B,100"},
        FIRST | {"2024-04/u.csv": PLAIN + "B,100", "2024-06/u.csv": DATED + "B,100,2024-04-01"},
        FIRST | {"2024-06/u.csv": DATED + "B,60,2025-01-01\nB,100,2024-04-01\nB,200,"},
    ],
)
def test_a_capacity_holds_from_its_valid_from(tmp_path, registers):
    home = derated(tmp_path, registers)
    assert totals(home, "forced_derated_hours failures") == ["A 0.0 0", "B 240.0 0"]
    assert rows(table(home, "units"), "fleet capacity_mw") == ["coal 200.0", "coal 100.0"]
    assert warned(home, "capacity_changed") == []


def test_lost_energy_and_a_fleets_weights_go_by_the_capacity_of_their_time(tmp_path):
    home = derated(tmp_path, FIRST | CHANGE)
    assert table(home, "losses").mwh.tolist() == [240 * 100, 240 * 50]
    eaf = table(home, "fleet_availability_monthly").eaf_pct
    assert [eaf[0], eaf[4]] == pytest.approx([100 - 24e5 / (744 * 400), 100 - 12e5 / (744 * 300)])
    assert table(home, "availability_yearly").mean_capacity_mw.tolist() == [200, 150]
    assert table(home, "units", "2024-03").capacity_mw.tolist() == [200, 200]


def test_another_capacity_with_no_date_is_a_correction_with_a_warning(tmp_path):
    home = derated(tmp_path, FIRST | {"2024-04/u.csv": PLAIN + "A,200\nB,100"})
    assert totals(home, "forced_hours failures")[1] == "B 240.0 1"
    (warning,) = warned(home, "capacity_changed", "source_row message")
    assert warning.startswith("3 ") and "valid_from" in warning
    make_home(tmp_path, {"2024-05/u.csv": DATED + "B,100,2005-01-01"})
    assert (warned(home, "capacity_changed"), totals(home, "failures")[1]) == ([], "B 1")


def test_a_unit_without_capacity_is_left_out_of_its_fleets_indices(tmp_path):
    files = {
        "2023-01/u.csv": "unit,fleet,capacity_mw\nA,gas,900\nB,gas,100\nC,gas,\nD,oil,\nE,oil,",
        "2023-04/e.csv": LOG + "A,2023-04-01,2023-04-16,U1\nB,2023-04-20,2023-04-23,U1\n"
        "C,2023-04-25,2023-04-26,U1\nD,2023-04-01,2023-04-16,U1",
        "2023-04/p.csv": "unit,period,eaf_pct\nA,2022,50\nB,2022,90\nC,2022,10",
    }
    home = make_home(tmp_path, files)
    fleets = table(home, "fleet_availability_monthly")
    assert rows(fleets, "fleet eaf_pct capacity_weighted") == ["gas 54.0 True", "oil 75.0 False"]
    assert table(home, "eaf_history").query("series == 'gas'").eaf_pct.tolist() == [54]
    assert warned(home, "unweighted_unit", "unit source_row") == ["C 4"]


def test_a_capacity_that_no_plant_has_is_warned_of(tmp_path):
    home = make_home(tmp_path, {"2024-01/u.csv": PLAIN + "A,400000\nB,22500"})
    assert warned(home, "huge_capacity", "unit") == ["A"]


def test_plants_that_differ_by_case_are_one(tmp_path):
    home = make_home(tmp_path, {"2024-01/u.csv": "unit,plant\nA,NORTH\nB,North\nC,north "})
    assert set(table(home, "units").plant) == {"North"}


@pytest.mark.parametrize(
    "row",
    [
        "Total coal,,,500",
        "Coal total,coal,North,500",
        "Sub-total North,coal,North,500",
        ",Total coal,,500",
        "Sum of all,coal,North,500",
        "Итого по станции,,,499",
        "煤电合计,,,500",
    ],
)
def test_a_subtotal_is_no_unit(row):
    register = (
        f"unit,fleet,plant,capacity_mw\nA,coal,North,200\nB,coal,North,300\n{row}\nC,gas,East,9"
    )
    assert records(register).unit.tolist() == ["A", "B", "C"]
    assert len(warnings(read(register), "not_a_record")) == 1


def test_a_unit_may_have_total_in_its_name():
    register = "unit,fleet,capacity_mw\nA,gas,200\nTotal Gas,gas,60\nSummer,gas,260\nTotal 1,gas,5"
    assert (len(records(register)), read(register).problems) == (4, [])


def test_a_subtotal_of_a_performance_table_is_no_unit():
    table = "unit,fleet,year,eaf\nA,coal,2023,80\nAverage coal,coal,2023,80\nB,gas,2023,90"
    assert records(table).unit.tolist() == ["A", "B"]


def test_a_subtotal_of_a_log_is_no_event():
    log = "unit,start,duration_hours,state\nA,2024-01-05,4,U1\nA Total,,4,\nTotal 1,2024-01-05,2,U1"
    assert records(log).unit.tolist() == ["A", "Total 1"]


def test_the_register_or_else_the_fuel_says_which_units_are_variable(tmp_path):
    register = (
        "unit,fuel,variable,capacity_factor,assumed_eford_pct\n"
        "A,Wind Onshore,,35%,\nB,SOLAR,no,,\nC,Windsor coal,,55,7.5\nD,hydro,yes,0.4,\n"
    )
    later = "unit,capacity_mw\nD,50\n"
    home = make_home(tmp_path, {"2024-01/u.csv": register, "2024-02/u.csv": later})
    assert rows(table(home, "units"), "unit variable capacity_factor assumed_eford_pct") == [
        "A True 0.35 -",
        "B False - -",
        "C False - 7.5",
        "D True 0.4 -",
    ]
    assert warned(home, "unread_capacity_factor") == ["4"]
