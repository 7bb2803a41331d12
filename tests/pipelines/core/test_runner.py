"""A stage must give the tables that it declares, whole and valid."""

import pandas as pd
import pytest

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
    @stage(reads=[], writes=[side(Energy, **options)])
    def give(_):
        return {"energy": pd.DataFrame({"unit": ["A"], **columns})}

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
