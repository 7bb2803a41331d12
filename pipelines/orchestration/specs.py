"""What the Dagster UI shows of each table: columns, column lineage, checks and freshness."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import dagster as dg

from pipelines.core.stage import Output, Stage
from pipelines.orchestration.freshness import STALE_AFTER_DAYS
from pipelines.orchestration.lineage import (
    Place,
    column_sources,
    described_columns,
    parents_of,
    parts_of,
)

INBOX, EXTRACTS = "inbox", "extracts"
SCHEMA_CHECK = "schema"
DATABASE = "reliability_duckdb"
FRESH_DATA = dg.AssetCheckSpec(
    "fresh_data",
    asset=DATABASE,
    description=f"The newest month of data ended at most {STALE_AFTER_DAYS} days ago.",
)
# A policy knows only when an asset was materialised, which a refit of old data renews too.
_FRESHNESS = dg.FreshnessPolicy.time_window(
    fail_window=timedelta(days=45), warn_window=timedelta(days=35)
)


def inbox_spec() -> dg.AssetSpec:
    """Dagster never calls an asset stale for a change in a month's partition, but does for this."""
    description = (
        "The files in the inbox. Its data version changes when a run sees any of them change."
    )
    return dg.AssetSpec(INBOX, group_name="ingest", description=description, kinds={"files"})


def asset_spec(
    name: str, group: str, description: str, deps: list[str], **options: Any
) -> dg.AssetSpec:
    return dg.AssetSpec(
        name,
        group_name=group,
        description=description,
        deps=deps,
        freshness_policy=_FRESHNESS,
        **options,
    )


def table_spec(stage: Stage, output: Output, code_version: str) -> dg.AssetSpec:
    described = described_columns(output)
    described += [
        (f"{part.name}.{name}", kind, text, nullable)
        for part in parts_of(output.name)
        for name, kind, text, nullable in described_columns(part)
    ]
    sources = {name: column_sources(output.name, name) for name, *_ in described}
    columns = [
        dg.TableColumn(
            name, kind, text + _in_words(sources[name]), dg.TableColumnConstraints(nullable)
        )
        for name, kind, text, nullable in described
    ]
    lineage = {
        name: [dg.TableColumnDep(dg.AssetKey(table), column) for table, column in places]
        for name, places in sources.items()
        if places
    }
    return asset_spec(
        output.name,
        stage.group,
        f"{output.description or output.schema.table_description()}\n\n{stage.description}",
        parents_of(output.name) or [INBOX, EXTRACTS],
        kinds={"duckdb" if output.published else "parquet"},
        code_version=code_version,
        metadata={
            "dagster/column_schema": dg.TableSchema(columns),
            "dagster/column_lineage": dg.TableColumnLineage(lineage),
            **({"dagster/table_name": output.name} if output.published else {}),
        },
    )


def _in_words(sources: Sequence[Place]) -> str:
    """The open-source UI does not draw column lineage, so each column's description tells it."""
    links = ", ".join(f"[{table}](/assets/{table}).{column}" for table, column in sources)
    return f"\n\nFrom {links}" if links else ""


def check_specs(output: Output) -> list[dg.AssetCheckSpec]:
    specs = [
        dg.AssetCheckSpec(c.name, asset=output.name, description=c.description)
        for c in output.checks
    ]
    if output.published:
        description = "The table passes its pandera schema. If not, nothing is published."
        specs.append(
            dg.AssetCheckSpec(
                SCHEMA_CHECK, asset=output.name, description=description, blocking=True
            )
        )
    return specs
