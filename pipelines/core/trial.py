"""Stages computed for one look at their tables: in one database, with nothing stored."""

import inspect
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa

from pipelines.core.computer import Computer
from pipelines.core.graph import Graph
from pipelines.core.inputs import Inputs
from pipelines.core.sql.connections import search
from pipelines.core.stage import Context, Source, Stage
from pipelines.core.store.published import quoted
from pipelines.core.store.tables import conformed
from pipelines.core.workers import Workers


@contextmanager
def tried(
    graph: Graph, inputs: Inputs, source: Source, *tables: str
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection with these tables, in no order. `source` is for the stage that has one."""
    stages = graph.needed_for(tables)
    wanted = {*tables, *(table for stage in stages for table in stage.reads)}
    with Computer(graph, inputs, Workers()).connection() as db:
        context = Context(
            db, inputs.as_of, inputs.settings, Workers(), Path(), inputs.store / "cache"
        )
        for stage in stages:
            # A schema each keeps the stages' own tables apart.
            db.execute(f"create schema {stage.name}")
            search(db, stage.name)
            for name in stage.settings:
                db.execute(f"set variable {quoted(name)} = ?", [getattr(inputs.settings, name)])
            _compute(context, stage, [source] if stage.source else [], wanted, "main")
        search(db)
        yield db


def run_within(context: Context, schema: str, stages: Sequence[Stage], *tables: str) -> None:
    """Run stages inside another, which declares their settings, on the tables in this schema.

    Their results join that schema, and it stays first on the search path.
    """
    wanted = {*tables, *(table for stage in stages for table in stage.reads)}
    for stage in stages:
        context.db.execute(f"create schema {stage.name}")
        search(context.db, stage.name, schema)
        _compute(context, stage, [], wanted, schema)
    search(context.db, schema)


def whole_tables(
    given: Iterable[tuple[str, pd.DataFrame | pa.Table]],
) -> dict[str, pd.DataFrame | pa.Table]:
    parts: dict[str, list[pd.DataFrame | pa.Table]] = {}
    for name, rows in given:
        parts.setdefault(name, []).append(rows)
    return {name: pa.concat_tables(own) if own[1:] else own[0] for name, own in parts.items()}


def _compute(
    context: Context, stage: Stage, sources: list[Source], wanted: set[str], schema: str
) -> None:
    db, scripts = context.db, Path(inspect.getfile(stage.work)).parent
    frames = whole_tables(stage.run(replace(context, scripts=scripts, stored={}), *sources))
    for output in (output for output in stage.writes if output.name in wanted):
        source, frame = f"{stage.name}.{quoted(output.name)}", frames.get(output.name)
        if frame is not None:
            source = f"frame_{output.name}" if len(frame) or isinstance(frame, pa.Table) else ""
            if source:
                db.register(source, frame)
        if output.verbatim:
            db.execute(f"create view {schema}.{quoted(output.name)} as from {source}")
            continue
        present = set(db.sql(f"from {source}").columns) if source else set()
        query = conformed(output.schema, source or None, present, ordered=False)
        db.execute(f"create table {schema}.{quoted(output.name)} as {query}")
