import graphlib

import dagster as dg
import pytest

from pipelines.core.errors import UserError
from pipelines.orchestration.catalog import definitions_for
from pipelines.orchestration.graph import FLOW, GRAPH
from pipelines.orchestration.lineage import declared_sources, described_columns
from pipelines.orchestration.unattended.automation import INGEST
from tests.support.homes import UNITS, deliver, make_home, tables

HEADER = "unit,start,end,state\n"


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
    assert (order[0], order[-1]) == ("inbox", "close")


def test_only_ingest_is_partitioned_and_every_asset_is_described(specs):
    assert [name for name, spec in specs.items() if spec.partitions_def] == ["extracts"]
    assert all(spec.description for spec in specs.values())


def behind(specs, name):
    graph = {
        key: [dep.asset_key.to_user_string() for dep in spec.deps] for key, spec in specs.items()
    }
    reached, waiting = set(), [name]
    while waiting:
        new = set(graph[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return reached


def sources(specs, table, column):
    lineage = specs[table].metadata["dagster/column_lineage"].deps_by_column
    return {(d.asset_key.to_user_string(), d.column_name) for d in lineage.get(column, [])}


@pytest.mark.parametrize(
    ("changed", "extract"),
    [
        ("bookings", "unit,start,end,state\nA,2024-05-01,2024-05-20,planned\n"),
        ("units", "unit,capacity_mw\nA,300\n"),
        ("performance", "unit,month,generation_mwh\nA,2024-02,1000\n"),
    ],
)
def test_every_table_that_changes_with_an_input_is_downstream_of_it(
    specs, tmp_path, changed, extract
):
    files = {
        f"2024-0{month}/events.csv": f"{HEADER}A,2024-0{month}-03,2024-0{month}-06,U1\n"
        for month in (1, 2, 3)
    }
    home = make_home(tmp_path, files | {"2024-01/units.csv": UNITS})
    # Any new file shows in the account of the rows.
    assets = [
        name
        for name in specs
        if name in GRAPH.outputs and specs[name].group_name not in ("ingest", "quality")
    ]
    before = tables(home, *assets)
    deliver(home, {"2024-03/more.csv": extract})
    after = tables(home, *assets)
    moved = {name for name in assets if not before[name].equals(after[name])} - {changed}
    assert moved and not {name for name in moved if changed not in behind(specs, name)}
    if changed == "bookings":
        assert "forecast_availability" in moved


def test_column_lineage_names_only_columns_of_an_assets_parents(specs):
    def columns(asset):
        return {column.name for column in specs[asset].metadata["dagster/column_schema"].columns}

    for name, output in GRAPH.outputs.items():
        assert declared_sources(name).keys() <= {each[0] for each in described_columns(output)}, (
            name
        )
    for name in specs.keys() & GRAPH.outputs.keys():
        parents = {dep.asset_key.to_user_string() for dep in specs[name].deps}
        for column in columns(name):
            for table, wanted in sources(specs, name, column):
                assert table in parents and wanted in columns(table), (name, column, table, wanted)


def test_column_lineage_leads_from_a_forecast_back_to_an_extract(specs):
    reached, waiting = set(), [("forecast_availability", "forced_mwh")]
    while waiting:
        new = sources(specs, *waiting.pop()) - reached
        reached |= new
        waiting += new
    wanted = ("event_records.start", "event_records.derate_mw", "unit_records.capacity_mw")
    assert {("parsed_records", column) for column in wanted} <= reached
    assert {table for table, _ in sources(specs, "availability_monthly", "eaf_pct")} == {"timeline"}


def test_a_saved_selection_has_what_its_table_is_made_from_and_no_more(specs, tmp_path):
    job = definitions_for(make_home(tmp_path)).resolve_job_def("from_inbox_to_lost_energy")
    selected = {key.to_user_string() for key in job.asset_layer.selected_asset_keys}
    made_from = behind(specs, "forecast_availability") - {"inbox", "extracts"}
    assert selected == made_from | {"forecast_availability"}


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
