"""A large fleet is worked through in blocks of units. No result may depend on the cuts."""

import pandas as pd
import pyarrow.parquet as pq

from data.generate import write_fleet
from pipelines.core.arrays import blocks
from pipelines.core.store import parquet
from pipelines.orchestration.graph import GRAPH
from tests.support.homes import make_home, tables

NAMES = [
    output.name
    for stage in GRAPH.stages
    for output in stage.writes
    if stage.group in ("timeline", "statistics")
]


def test_a_unit_to_a_block_gives_the_tables_of_one_block(tmp_path, monkeypatch):
    whole, cut = make_home(tmp_path / "whole"), make_home(tmp_path / "cut")
    for home in (whole, cut):
        write_fleet(home.inbox, 7, 2)
        (home.inbox / "truth.csv").unlink()
    wanted = tables(whole, *NAMES)
    monkeypatch.setattr(blocks, "_BLOCK_ROWS", 1)
    # A unit's rows then lie in several row groups of a stored table.
    monkeypatch.setattr(parquet, "ROW_GROUP", 20)
    found = tables(cut, *NAMES)
    assert pq.read_metadata(cut.store / "tables/timeline.parquet").num_row_groups > 14
    for name in NAMES:
        rows = (
            each[name].sort_values(list(each[name]), ignore_index=True) for each in (wanted, found)
        )
        pd.testing.assert_frame_equal(*rows, rtol=1e-12, obj=name)
