import pytest

from pipelines.orchestration.graph import GRAPH
from pipelines.orchestration.refit import open_refit
from tests.support.homes import make_home, table

HEADER = "unit,start,end,state,derate_mw\n"


def month_of_events(month, units=("Riverside 1", "Riverside 2"), days=20):
    rows = (
        f"{unit},{month}-{day:02d} 01:00,{month}-{day:02d} 02:00,U1\n"
        for unit in units
        for day in range(1, days + 1)
    )
    return {f"{month}/events.csv": HEADER + "".join(rows)}


USUAL = {
    "2024-01/units.csv": "unit,fleet,capacity_mw,commissioned\n"
    "Riverside 1,gas,100,2023-06-01\nRiverside 2,oil,,2023-06-01\n",
    **month_of_events("2024-01"),
    **month_of_events("2024-02"),
    **month_of_events("2024-03"),
}


def extra(row):
    return {"2024-03/extra.csv": f"{HEADER}{row}\n"}


@pytest.mark.parametrize(
    ("files", "kinds", "words"),
    [
        ({}, [], ""),
        (extra("Riverside 1,2023-01-05,2023-01-06,U1"), ["before_commissioning"], "2023-06-01"),
        (extra("Riverside 1,2042-03-05,2042-03-06,U1"), ["far_future"], "2042-03-05"),
        (extra("Riverside 2,2024-03-25,2024-03-26,D1,5"), ["unknown_capacity"], "Riverside 2"),
        (
            extra("Riversde 1,2024-03-25,2024-03-26,U1"),
            ["similar_name", "unregistered_unit"],
            '"Riverside 1"',
        ),
        (extra("Riverside 3,2024-03-25,2024-03-26,U1"), ["unregistered_unit"], "Riverside 3"),
        (month_of_events("2024-05"), ["missing_month"], "2024-04"),
        (month_of_events("2024-04", days=2), ["small_month"], "4 records"),
        (
            month_of_events("2024-04", ["Riverside 1"], 28)
            | month_of_events("2024-05", ["Riverside 1"], 28),
            ["stopped_reporting"],
            "Riverside 2",
        ),
    ],
)
def test_unlikely_records_are_warned_of(tmp_path, files, kinds, words):
    warnings = table(make_home(tmp_path, USUAL | files), "warnings").sort_values("kind")
    assert warnings.kind.tolist() == kinds
    assert words in "".join(warnings.message[:1])


def test_asset_checks_name_the_file_and_line_of_each_finding(tmp_path):
    rows = (
        "Riverside 1,2024-03-25,2024-03-24,U1\nRiverside 1,2024-03-25,2024-03-26,D1,900\n"
        "Riversde 1,2024-03-25,2024-03-26,U1"
    )
    with open_refit(make_home(tmp_path, USUAL | extra(rows))) as runner:
        runner.compute_all(["warnings"])
        written = runner.compute(GRAPH.stage_of["warnings"]).tables.values()
    found = {
        check: [
            line.partition(":")[0].removeprefix("inbox/2024-03/extra.csv, ")
            for line in sorted(lines)
        ]
        for output in written
        for check, lines in output.findings.items()
        if lines
    }
    assert found == {
        "rows_valid": ["line 2", "line 3"],
        "end_after_start": ["line 2"],
        "within_capacity": ["line 3"],
        "no_similar_name": ["line 4"],
        "no_other_warning": ["line 4"],
    }
