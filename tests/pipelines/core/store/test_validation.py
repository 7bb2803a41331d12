"""A table is validated part by part. One wrong row among thousands must be found."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pandera.pandas import dataframe_check

from pipelines.core.store.validation import Validation
from schemas.base import Count, Number, Schema, Text, count, fraction, number, text

ROWS, WRONG = 9000, 7654


class Readings(Schema):
    class Config:
        name = "readings"
        unique = ("unit", "place")

    unit: Text = text("A name.")
    place: Count = count("Counts within the unit.", ge=0)
    state: Text = text("One of two.", isin=["up", "down"])
    share: Number = fraction("May be empty.", nullable=True)
    low: Number = number("At most high.", unique=True)
    high: Number = number("At least low.")
    code: Text = text("Two letters.", str_matches="^[a-z]{2}$")

    @dataframe_check
    def in_order(cls, frame):
        return frame.low <= frame.high


@pytest.fixture(autouse=True, params=[ROWS + 1, 2400], ids=["at once", "in parts"])
def _rows_at_once(monkeypatch, request):
    monkeypatch.setattr("pipelines.core.store.validation._ROWS_A_PART", request.param)


@pytest.fixture(params=["read back", "as it is stored"])
def faults(request, tmp_path):
    def found_in(**wrong):
        table, validation = readings(**wrong), Validation(Readings)
        pq.write_table(table, tmp_path / "readings.parquet", row_group_size=300)
        if request.param == "as it is stored":
            coded = table.set_column(2, "state", table["state"].dictionary_encode())
            for start in range(0, ROWS, 700):
                validation.add(coded[start : start + 700])
        return validation.faults(tmp_path / "readings.parquet")

    return found_in


def readings(**wrong):
    rng, place = np.random.default_rng(1), np.arange(ROWS)
    frame = pd.DataFrame({"unit": [f"U{n // 100}" for n in place], "place": place % 100})
    frame["state"] = rng.choice(["up", "down"], ROWS)
    frame["share"] = np.where(place % 7, rng.random(ROWS), np.nan)
    frame["low"], frame["high"], frame["code"] = place * 1.0, place + 0.5, "ab"
    for name, value in wrong.items():
        frame[name] = frame[name].astype("str" if value == "much" else frame[name].dtype)
        frame.loc[WRONG, name] = value
    return pa.table(frame)


def test_a_sound_table_has_no_fault(faults):
    assert faults() == []


@pytest.mark.parametrize(
    ("wrong", "check"),
    [
        ({"share": 1.01}, "less_than_or_equal_to"),
        ({"share": -0.01}, "greater_than_or_equal_to"),
        ({"state": "idle"}, "isin"),
        ({"state": None}, "not_nullable"),
        ({"low": np.nan}, "not_nullable"),
        ({"low": WRONG + 1.0}, "in_order"),
        ({"low": 1.0}, "uniqueness"),
        ({"high": "much"}, "coerce_dtype"),
        ({"code": "abc"}, "str_matches"),
    ],
)
def test_one_wrong_cell_is_found_with_its_row(faults, wrong, check):
    found = [fault for fault in faults(**wrong) if check in fault]
    assert any("'unit': 'U76', 'place': 54" in fault for fault in found)


@pytest.mark.parametrize("unit", ["U75", "U0"], ids=["in its part", "in another"])
def test_a_repeated_key_is_found(faults, unit):
    found = faults(unit=unit)
    assert found
    assert all("uniqueness" in fault and f"'{unit}', 'place': 54" in fault for fault in found)
