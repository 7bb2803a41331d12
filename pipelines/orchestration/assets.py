"""The assets of the tables. Each is thin: the work is in its group's package."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import Any

import dagster as dg

from pipelines.core.code import code_digest
from pipelines.core.runner import Outcome, StageRunner
from pipelines.core.stage import Output, Stage
from pipelines.ingest.collect import Inbox
from pipelines.orchestration.graph import GRAPH
from pipelines.orchestration.previews import preview_of
from pipelines.orchestration.resources import StoreResource, Watcher
from pipelines.orchestration.specs import (
    EXTRACTS,
    SCHEMA_CHECK,
    asset_spec,
    check_specs,
    table_spec,
)

# A run with this tag computes its stages even if their inputs and code have not changed.
FORCE_TAG = "relmodels/force"
_FINDINGS_SHOWN = 50


def extracts_asset(months: dg.PartitionsDefinition, watch: Watcher) -> dg.AssetsDefinition:
    description = "Each inbox month's files, read into records that keep their file and row."

    @dg.multi_asset(
        name="read_extracts",
        specs=[
            asset_spec(
                EXTRACTS, "ingest", description, [], partitions_def=months, kinds={"parquet"}
            )
        ],
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
    def read_extracts(
        context: dg.AssetExecutionContext, store: StoreResource
    ) -> dg.MaterializeResult:
        wanted = set(context.partition_keys)
        with watch("read_extracts"):
            inbox = Inbox(store.runner.inputs)
            files = [file for file in inbox.files if file.month in wanted]
            parsed = inbox.parsed.parse(files, store.runner.workers)
        for month in context.partition_keys:
            read = [
                parsed[f.name].facts["delivery"]
                for f in files
                if f.month == month and f.name in parsed
            ]
            metadata = {
                "dagster/partition_row_count": sum(delivery["rows_read"] for delivery in read),
                "files": dg.MetadataValue.text(
                    "\n".join(delivery["source_file"] for delivery in read)
                ),
            }
            context.add_asset_metadata(metadata, partition_key=month)
        return dg.MaterializeResult()

    return read_extracts


def stage_assets(stage: Stage, watch: Watcher) -> dg.AssetsDefinition:
    code = code_digest(stage.work.__module__)[:16]

    @dg.multi_asset(
        name=stage.name,
        description=stage.description,
        specs=[table_spec(stage, output, code) for output in stage.assets],
        check_specs=[spec for output in stage.assets for spec in check_specs(output)],
        can_subset=True,
    )
    def run_stage(context: dg.AssetExecutionContext, store: StoreResource) -> Iterator[object]:
        bring_up_to_date(context, store, stage.reads)
        with watch(stage.name):
            outcome = store.runner.compute(stage, force=FORCE_TAG in context.run.tags)
        for output in stage.assets:
            if dg.AssetKey(output.name) in context.selected_asset_keys:
                yield _materialised(store.runner, output, outcome)
            for result in _check_results(output, outcome):
                key = dg.AssetCheckKey(dg.AssetKey(output.name), str(result.check_name))
                if key in context.selected_asset_check_keys:
                    yield result

    return run_stage


def bring_up_to_date(
    context: dg.AssetExecutionContext, store: StoreResource, tables: Iterable[str]
) -> None:
    """Have Dagster materialise what is stale behind these tables, in a run of its own.

    Something is stale only if this run's selection left it out, or the store has lost it.
    """
    if stages := store.runner.stale(tables):
        context.log.info(f"Stale, and materialised first: {', '.join(s.name for s in stages)}.")
        dg.materialize(
            [stage_assets(stage, nullcontext) for stage in stages],
            instance=context.instance,
            # That run shares this one's lock and its look at the inbox.
            resources={"store": dg.ResourceDefinition.hardcoded_resource(store)},
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            tags={"relmodels/needed_by": context.run.run_id},
        )


def _materialised(runner: StageRunner, output: Output, outcome: Outcome) -> dg.MaterializeResult:
    table = outcome.tables[output.name]
    metadata: dict[str, Any] = {
        "dagster/row_count": table.rows,
        "as_of": str(runner.inputs.as_of),
        "seconds": round(outcome.seconds, 3),
        "unchanged": outcome.reused,
    }
    if outcome.notes:
        metadata["note"] = dg.MetadataValue.text(" ".join(outcome.notes))
    if table.rows and GRAPH.stage_of[output.name].group == "forecasts":
        metadata["preview"] = preview_of(runner.path(output.name))
    version = dg.DataVersion(runner.version(output.name))
    return dg.MaterializeResult(asset_key=output.name, metadata=metadata, data_version=version)


def _check_results(output: Output, outcome: Outcome) -> Iterator[dg.AssetCheckResult]:
    schema = {SCHEMA_CHECK: outcome.faults.get(output.name, [])} if output.published else {}
    serious = {SCHEMA_CHECK, *(check.name for check in output.checks if check.serious)}
    for name, found in (outcome.tables[output.name].findings | schema).items():
        # Findings quote the users' text, so they go out as plain text and never as Markdown.
        shown = (
            {"findings": dg.MetadataValue.text("\n".join(found[:_FINDINGS_SHOWN]))} if found else {}
        )
        yield dg.AssetCheckResult(
            asset_key=output.name,
            check_name=name,
            passed=not found,
            severity=dg.AssetCheckSeverity.ERROR if name in serious else dg.AssetCheckSeverity.WARN,
            metadata={"count": len(found), **shown},
        )
