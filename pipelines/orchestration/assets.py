"""The assets of the tables. Each is thin: the work is in its group's package."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from itertools import groupby
from typing import Any

import dagster as dg
from dagster._core.definitions.data_version import (
    DATA_VERSION_IS_USER_PROVIDED_TAG,
    DATA_VERSION_TAG,
)
from dagster._core.events import EngineEventData

from pipelines.core.code import code_digest
from pipelines.core.runner import Outcome, StageRunner
from pipelines.core.stage import Output, Stage
from pipelines.core.store.sealed import digest
from pipelines.ingest.collect import Inbox
from pipelines.orchestration.previews import preview_of
from pipelines.orchestration.resources import StoreResource, Watcher
from pipelines.orchestration.specs import (
    EXTRACTS,
    INBOX,
    SCHEMA_CHECK,
    asset_spec,
    check_specs,
    table_spec,
)
from schemas.base import Vintage

# A run with this tag computes its stages even if their inputs and code have not changed.
FORCE_TAG = "relmodels/force"
_FINDINGS_SHOWN = 50
_REUSED = "Reused from the store: its inputs and code have not changed."


def extracts_asset(months: dg.PartitionsDefinition, watch: Watcher) -> dg.AssetsDefinition:
    description = "Each inbox month's files, read into records that keep their file and row."

    @dg.multi_asset(
        name="read_extracts",
        specs=[
            asset_spec(
                EXTRACTS, "ingest", description, [INBOX], partitions_def=months, skippable=True
            )
        ],
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
    def read_extracts(context: dg.AssetExecutionContext, store: StoreResource) -> Iterator[object]:
        wanted = set(context.partition_keys)
        with watch("read_extracts"):
            inbox = Inbox(store.runner.inputs)
            files = [file for file in inbox.files if file.month in wanted]
            parsed = inbox.parsed.parse(files, store.runner.workers)
        yield _inbox_as_seen(store)
        # A result would stand for every month of the run's range, though most may have no file.
        for month, own in groupby(files, lambda file: file.month):
            read = [parsed[file.name].facts["delivery"] for file in own if file.name in parsed]
            metadata = {
                "dagster/partition_row_count": sum(delivery["rows_read"] for delivery in read),
                "files": _lines("file", [delivery["source_file"] for delivery in read]),
            }
            yield dg.AssetMaterialization(EXTRACTS, partition=month, metadata=metadata)

    return read_extracts


def _inbox_as_seen(store: StoreResource) -> dg.AssetMaterialization:
    files = [(file.name, file.sha256) for file in store.runner.inputs.files]
    tags = {DATA_VERSION_TAG: digest(files)[:16], DATA_VERSION_IS_USER_PROVIDED_TAG: "true"}
    return dg.AssetMaterialization(INBOX, metadata={"files": len(files)}, tags=tags)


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
        earlier_run = bring_up_to_date(context, store, stage.reads)
        if not stage.reads:
            yield _inbox_as_seen(store)
            _note_inputs_anew(context)
        with watch(stage.name):
            outcome = store.runner.compute(stage, force=FORCE_TAG in context.run.tags)
        if outcome.reused:
            context.log.info(f"{stage.name} is reused: its inputs and code have not changed.")
        for output in stage.assets:
            if dg.AssetKey(output.name) in context.selected_asset_keys:
                yield _materialised(store.runner, output, outcome, earlier_run)
            for result in _check_results(output, outcome):
                key = dg.AssetCheckKey(dg.AssetKey(output.name), str(result.check_name))
                if key in context.selected_asset_check_keys:
                    yield result

    return run_stage


def bring_up_to_date(
    context: dg.AssetExecutionContext, store: StoreResource, tables: Iterable[str]
) -> dict[str, dg.MetadataValue]:
    """Has Dagster materialise what is stale behind these tables, and gives a link to that run.

    Something is stale only if this run's selection left it out, or the store has lost it.
    """
    if not (stages := store.runner.stale(tables)):
        return {}
    run = dg.materialize(
        [stage_assets(stage, nullcontext) for stage in stages],
        instance=context.instance,
        # That run shares this one's lock and its look at the inbox.
        resources={"store": dg.ResourceDefinition.hardcoded_resource(store)},
        run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
        tags={"relmodels/needed_by": context.run.run_id},
    )
    link: dict[str, dg.MetadataValue] = {"inputs_made_by": dg.MetadataValue.dagster_run(run.run_id)}
    names = ", ".join(stage.name for stage in stages)
    context.instance.report_engine_event(
        f"Its inputs were stale, so another run made them first: {names}.",
        context.run,
        EngineEventData(link),
        step_key=context.op_execution_context.op_handle.name,
    )
    _note_inputs_anew(context)
    return link


def _note_inputs_anew(context: dg.AssetExecutionContext) -> None:
    """Dagster notes its inputs' versions as a step starts, and would call the result stale."""
    step = context.get_step_execution_context()
    for key in context.assets_def.dependency_keys:
        step.wipe_input_asset_version_info(key)


def _materialised(
    runner: StageRunner, output: Output, outcome: Outcome, more: Mapping[str, Any]
) -> dg.MaterializeResult:
    table = outcome.tables[output.name]
    metadata: dict[str, Any] = {
        "step": _REUSED if outcome.reused else f"Computed in {outcome.seconds:.2f} s.",
        "dagster/row_count": table.rows,
        "as_of": str(runner.inputs.as_of),
        "seconds": round(outcome.seconds, 3),
        "unchanged": outcome.reused,
        **more,
    }
    if outcome.notes:
        metadata["note"] = dg.MetadataValue.text(" ".join(outcome.notes))
    if table.rows and output.published and issubclass(output.schema, Vintage):
        metadata["preview"] = preview_of(runner.path(output.name))
    version = dg.DataVersion(runner.version(output.name))
    return dg.MaterializeResult(asset_key=output.name, metadata=metadata, data_version=version)


def _lines(heading: str, lines: Sequence[str]) -> dg.MetadataValue:
    """They quote the users' text, and the UI shows a table's cells as plain text."""
    records = [dg.TableRecord({heading: line}) for line in lines]
    return dg.MetadataValue.table(records, dg.TableSchema([dg.TableColumn(heading)]))


def _check_results(output: Output, outcome: Outcome) -> Iterator[dg.AssetCheckResult]:
    schema = {SCHEMA_CHECK: outcome.faults.get(output.name, [])} if output.published else {}
    serious = {SCHEMA_CHECK, *(check.name for check in output.checks if check.serious)}
    for name, findings in (outcome.tables[output.name].findings | schema).items():
        shown = {"findings": _lines("finding", findings[:_FINDINGS_SHOWN])} if findings else {}
        yield dg.AssetCheckResult(
            asset_key=output.name,
            check_name=name,
            passed=not findings,
            severity=dg.AssetCheckSeverity.ERROR if name in serious else dg.AssetCheckSeverity.WARN,
            metadata={"count": len(findings), **shown},
        )
