import functools
import graphlib

import dagster as dg
import pytest

from pipelines.core.errors import UserError
from pipelines.orchestration.catalog import definitions_for
from pipelines.orchestration.graph import FLOW, GRAPH, PUBLISHED
from pipelines.orchestration.lineage import described_columns
from pipelines.orchestration.unattended.automation import INGEST
from tests.support.homes import UNITS, deliver, make_home


@pytest.fixture(scope="module")
def specs(tmp_path_factory):
    definitions = definitions_for(make_home(tmp_path_factory.mktemp("home")))
    return {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}


def test_data_moves_one_way_through_the_groups(specs):
    for name, spec in specs.items():
        for dependency in spec.deps:
            source = specs[dependency.asset_key.to_user_string()]
            assert FLOW.index(source.group_name) <= FLOW.index(spec.group_name), (name, source.key)
    graph = {spec.key: [dep.asset_key for dep in spec.deps] for spec in specs.values()}
    order = [key.to_user_string() for key in graphlib.TopologicalSorter(graph).static_order()]
    assert (order[0], order[-1]) == ("extracts", "report")


def test_only_ingest_is_partitioned_and_every_asset_is_described(specs):
    assert [name for name, spec in specs.items() if spec.partitions_def] == ["extracts"]
    assert all(spec.description and spec.freshness_policy for spec in specs.values())


def test_the_edges_put_every_table_after_all_that_it_reads(specs):
    def behind(name):
        parents = {dep.asset_key.to_user_string() for dep in specs[name].deps}
        return parents.union(*map(behind, parents))

    behind = functools.cache(behind)
    for stage in GRAPH.stages:
        for output in stage.assets:
            assert set(map(GRAPH.asset_of, stage.reads)) <= behind(output.name), output.name
    assert set(PUBLISHED) <= behind("reliability_duckdb")


def test_column_lineage_names_only_columns_that_exist(specs):
    for name, output in GRAPH.outputs.items():
        for column in output.schema.table_columns():
            for source in (*column.derived_from, *GRAPH.stage_of[name].figures_from):
                table, wanted = source.split(".")
                known = [each[0] for each in described_columns(GRAPH.outputs[table])]
                assert wanted in known, (name, column.name, source)
    for name in specs.keys() & GRAPH.outputs.keys():
        lineage = specs[name].metadata["dagster/column_lineage"].deps_by_column
        for source in (source for sources in lineage.values() for source in sources):
            schema = specs[source.asset_key.to_user_string()].metadata["dagster/column_schema"]
            assert source.column_name in [column.name for column in schema.columns], (name, source)


def test_column_lineage_leads_from_a_forecast_back_to_an_extract(specs):
    reached, waiting = set(), [("forecast_outage", "probability")]
    while waiting:
        table, column = waiting.pop()
        reached.add(table)
        lineage = specs[table].metadata["dagster/column_lineage"].deps_by_column
        waiting += [(d.asset_key.to_user_string(), d.column_name) for d in lineage.get(column, [])]
    assert {"runs", "timeline", "events", "parsed_records"} <= reached


def test_the_sensor_asks_for_one_run_of_the_months_that_changed(tmp_path):
    home = make_home(tmp_path, {"2024-01/units.csv": UNITS, "2024-04/units.csv": UNITS})
    definitions = definitions_for(home)
    sensor = definitions.resolve_sensor_def("new_extracts")
    context = dg.build_sensor_context(resources={"home": definitions.resources["home"]})

    def asked():
        answer = sensor(context)
        return sorted(answer.tags.values()) if isinstance(answer, dg.RunRequest) else None

    assert sensor.job_name == INGEST
    assert asked() == ["2024-01", "2024-04"]
    assert asked() is None
    deliver(home, {"2024-04/units.csv": UNITS + "B,gas,1,2024-01-01\n", "2024-02/~$lock.xlsx": ""})
    assert asked() == ["2024-04", "2024-04"]


def test_a_schedule_that_is_no_cron_line_is_named(tmp_path):
    with pytest.raises(UserError, match="schedule must be a cron line"):
        definitions_for(make_home(tmp_path, settings='schedule = "monthly, please"'))
