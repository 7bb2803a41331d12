"""A stage must give the tables that it declares, whole and valid."""

import numpy as np
import pandas as pd
import pytest

from pipelines.core.arrays.columns import coded, table_of
from pipelines.core.graph import Graph
from pipelines.core.inputs import Inputs
from pipelines.core.runner import InvalidTable, StageRunner
from pipelines.core.stage import side, stage
from pipelines.core.workers import Workers
from schemas.base import Number, Schema, Text, number, text
from tests.support.homes import UNITS, make_home


class Energy(Schema):
    class Config:
        name = "energy"

    unit: Text = text("The unit.")
    forced_mwh: Number = number("What it loses.", ge=0, nullable=True)


def run(tmp_path, columns, **options):
    return run_parts(tmp_path, [pd.DataFrame({"unit": ["A"], **columns})], **options)


def run_parts(tmp_path, parts, **options):
    @stage(reads=[], writes=[side(Energy, **options)])
    def give(_):
        return ({"energy": part} for part in parts)

    inputs = Inputs.of(make_home(tmp_path, {"2024-01/units.csv": UNITS}))
    with StageRunner(Graph([give]), inputs, Workers()).computed("energy") as db:
        return db.table("energy").fetchall()


def test_a_misspelt_column_fails_its_stage(tmp_path):
    with pytest.raises(InvalidTable, match="energy: its stage gave no column forced_mwh"):
        run(tmp_path, {"forced_mhw": 5.0})


def test_a_column_that_may_be_omitted_is_empty(tmp_path):
    assert run(tmp_path, {}, may_omit=("forced_mwh",)) == [("A", None)]


def test_a_table_that_is_not_published_is_validated_too(tmp_path):
    with pytest.raises(InvalidTable, match="greater_than_or_equal_to"):
        run(tmp_path, {"forced_mwh": -5.0})


@pytest.mark.parametrize("wrong_part", [0, 2])
def test_every_part_of_a_long_table_is_validated(tmp_path, wrong_part):
    losses = np.ones((3, 200_000))
    losses[wrong_part, 123_456] = -5
    unit = coded(["A"], np.zeros(200_000))
    parts = [table_of(Energy, {"unit": unit, "forced_mwh": own}) for own in losses]
    with pytest.raises(InvalidTable, match=r"-5\.0 fails greater_than_or_equal_to"):
        run_parts(tmp_path, parts)
