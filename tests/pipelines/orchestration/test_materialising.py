"""Single assets through Dagster, as the UI's button materialises them."""

import dagster as dg
import pytest
from dagster._core.definitions.data_version import CachingStaleStatusResolver, StaleStatus
from dagster._core.loader import LoadingContextForTest

from pipelines.orchestration.catalog import definitions_for
from tests.support.homes import UNITS, deliver, make_home

EVENTS = "unit,start,end,state\nA,2024-01-03,2024-01-04,U1\n"
ASSET = "availability_monthly"


@pytest.fixture
def home(tmp_path):
    return make_home(tmp_path, {"2024-01/units.csv": UNITS, "2024-01/events.csv": EVENTS})


def materialise(home, instance, *names):
    """For each asset: its data version, whether it was reused, and its rows."""
    job = definitions_for(home).resolve_job_def("refit")
    keys = [dg.AssetKey(name) for name in names]
    result = job.execute_in_process(instance=instance, asset_selection=keys)
    found = {}
    for event in result.get_asset_materialization_events():
        if event.asset_key not in keys:
            continue
        made = event.materialization
        found[event.asset_key.to_user_string()] = (
            made.tags["dagster/data_version"],
            made.metadata["unchanged"].value,
            made.metadata["dagster/row_count"].value,
        )
    return found


def test_one_asset_brings_what_it_needs_up_to_date_and_publishes_nothing(home):
    with dg.DagsterInstance.ephemeral() as instance:
        assert materialise(home, instance, ASSET)[ASSET][1:] == (False, 1)
        made = {key.to_user_string() for key in instance.all_asset_keys()}
    assert {"events", "timeline", ASSET} <= made
    assert made.isdisjoint({"availability_yearly", "forecast_outage", "reliability_duckdb"})
    assert not home.database.exists()


def test_a_stage_whose_inputs_did_not_change_is_reused_and_keeps_its_data_version(home):
    table = home.store / "tables" / "events.parquet"
    with dg.DagsterInstance.ephemeral() as instance:
        first, written = materialise(home, instance, "events", "timeline"), table.stat().st_mtime_ns
        home.settings_file.write_text("settle_seconds = 0\nexclude_outside_control = true")
        second = materialise(home, instance, "events", "timeline")
        assert second["events"] == (first["events"][0], True, 1)
        assert table.stat().st_mtime_ns == written
        assert second["timeline"][0] != first["timeline"][0]
        assert not second["timeline"][1]
        deliver(home, {"2024-01/events.csv": EVENTS + "A,2024-01-08,2024-01-09,U1\n"})
        version, *rest = materialise(home, instance, "events")["events"]
        assert (version != first["events"][0], rest) == (True, [False, 2])


def stale(home, instance):
    """The assets that the UI calls unsynced."""
    graph = definitions_for(home).resolve_asset_graph()
    status = CachingStaleStatusResolver(instance, graph, LoadingContextForTest(instance))
    keys = graph.materializable_asset_keys - {dg.AssetKey("extracts")}
    return {key.to_user_string() for key in keys if status.get_status(key) == StaleStatus.STALE}


def test_an_asset_that_made_its_inputs_first_links_to_that_run_and_is_in_sync(home):
    with dg.DagsterInstance.ephemeral() as instance:
        materialise(home, instance, ASSET)
        deliver(home, {"2024-02/events.csv": EVENTS.replace("2024-01", "2024-02")})
        materialise(home, instance, ASSET)
        made = instance.get_latest_materialization_event(dg.AssetKey(ASSET)).asset_materialization
        assert made.metadata["inputs_made_by"].run_id == instance.get_runs(limit=1)[0].run_id
        assert stale(home, instance) == set()


def test_an_ingest_marks_the_records_as_stale_and_only_the_months_with_files_as_read(home):
    months = {"dagster/asset_partition_range_start": "2024-01"}
    months["dagster/asset_partition_range_end"] = "2024-04"
    with dg.DagsterInstance.ephemeral() as instance:
        materialise(home, instance, "parsed_records")
        assert stale(home, instance) == set()
        deliver(home, {"2024-04/events.csv": EVENTS.replace("2024-01", "2024-04")})
        job = definitions_for(home).resolve_job_def("ingest")
        job.execute_in_process(instance=instance, tags=months)
        assert stale(home, instance) == {"parsed_records"}
        assert instance.get_materialized_partitions(dg.AssetKey("extracts")) == {
            "2024-01",
            "2024-04",
        }
