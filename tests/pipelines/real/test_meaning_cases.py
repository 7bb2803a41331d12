"""Inputs that once gave a wrong figure. See ../shared/cases/meaning/README.md for the values."""

import pytest

from pipelines.cli.add import add_files
from tests.support.homes import deliver, make_home, rows, shared, table, totals, with_profile

KILOWATTS = '[column_units]\ncapacity_mw = "kW"\nderate_mw = "kW"'
SECONDS = '[column_units]\nduration_hours = "seconds"'
# Each case's columns of availability_monthly, and the totals of some of its units.
TOTALS = {
    "source-wide-gap": ("period_hours", [f"Quebrada {n} 9504.0" for n in range(1, 5)]),
    "year-typo-in-a-row": ("period_hours", ["B 4368.0"]),
    "caiso-stacked": ("period_hours forced_hours failures", ["DRYWSH_2_UNIT1 144.0 42.0 1"]),
    "ercot-stacked": ("forced_hours", ["MESQ_G1 72.0"]),
    "notices-reused-id": (
        "forced_hours",
        ["T_MARL-1 58.0", "T_MARL-2 0.0", "T_MARL-3 10.0", "T_MARL-4 24.0"],
    ),
    "same-start": ("forced_hours failures", ["B 24.0 1"]),
    "same-second-states": ("forced_hours reserve_hours", ["Heath 1 2.0 48.0"]),
    "caiso-split": ("forced_hours failures", ["ROWAN_2_UNIT 1 10.0 1"]),
    "gads-two-utilities": ("forced_hours", ["111/101 48.0", "222/101 24.0"]),
    "duration-beside-end": ("forced_hours", ["B 8.0"]),
    "dates-with-duration": ("forced_hours", ["Bogside 1 28.0"]),
    "finish-and-duration": ("forced_hours", ["Pump 1 4.5"]),
    "seconds-stopped": ("forced_hours", ["71 0.25"]),
}


def case(root, name, keys=""):
    folder, home = shared(f"cases/meaning/{name}"), make_home(root)
    if (profile := folder / "profile.toml").exists():
        with_profile(home, f"{profile.read_text(encoding='utf-8')}\n{keys}")
    if (inbox := folder / "inbox").exists():
        deliver(home, {path.relative_to(inbox): path.read_bytes() for path in inbox.glob("*/*")})
    else:
        add_files(home, sorted(folder.glob("*.csv")), None)
    return home


@pytest.mark.parametrize("name", TOTALS)
def test_each_unit_has_the_hours_that_its_source_means(tmp_path, name):
    columns, expected = TOTALS[name]
    home = case(tmp_path, name, SECONDS if name == "seconds-stopped" else "")
    assert set(expected) - set(totals(home, columns)) == set()


def test_a_forced_outage_in_kilowatts_loses_its_megawatt_hours(tmp_path):
    losses = table(case(tmp_path, "kilowatts", KILOWATTS), "losses")
    assert "青葉川発電所 １号機 16800.0" in rows(losses.query("outage"), "unit mwh")


def test_gads_hours_without_deratings_do_not_raise_the_eaf(tmp_path):
    years = table(case(tmp_path, "gads-performance"), "eaf_history")
    assert rows(years.query("series == '101'"), "year eaf_pct") == ["2023 50.0"]
