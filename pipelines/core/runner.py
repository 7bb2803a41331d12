"""Computing one stage, unless the store has its tables for the same inputs and code."""

import inspect
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

import duckdb
import pandas as pd
import pyarrow as pa

from pipelines.core.code import code_digest
from pipelines.core.graph import Graph
from pipelines.core.inputs import Inputs
from pipelines.core.settings import Settings
from pipelines.core.sql.connections import Connections
from pipelines.core.stage import Context, Output, Skipped, Source, Stage
from pipelines.core.store.parquet import scan_of
from pipelines.core.store.parts import PartWriter
from pipelines.core.store.published import quoted
from pipelines.core.store.sealed import checksum_of, digest
from pipelines.core.store.tables import StoredTable, Tables, conformed
from pipelines.core.store.validation import Validation
from pipelines.core.workers import Workers


@dataclass(frozen=True)
class Outcome:
    """A stage's tables. `faults` are the breaches of their schemas, by table."""

    tables: dict[str, StoredTable]
    notes: list[str]
    faults: dict[str, list[str]]
    reused: bool
    seconds: float = 0


class InvalidTable(Exception):
    """A stage broke its own schema. That is a fault of relmodels, and nothing is published."""


class StageRunner:
    """Runs stages on the inbox as it was when the run began, in the order that it is told.

    `given` are the files of tables that no stage of the graph writes. `sources` stand in, by the
    stage's name, for what a stage would read besides tables.
    """

    def __init__(
        self,
        graph: Graph,
        inputs: Inputs,
        workers: Workers,
        given: Mapping[str, Path] | None = None,
        sources: Mapping[str, Source] | None = None,
    ) -> None:
        self.graph, self.inputs, self.workers = graph, inputs, workers
        self._store, self._given = Tables(inputs.store / "tables"), given or {}
        self._current: dict[str, Outcome] = {}
        self._sources = dict(sources or {})
        self._shared: dict[tuple[str, ...], Any] = {}
        self._connections = Connections(inputs)

    def path(self, table: str) -> Path:
        return self._given.get(table) or self._store.path(table)

    def compute(self, stage: Stage, force: bool = False) -> Outcome:
        """The tables that it reads must be current."""
        outcome = (None if force else self._stored(stage)) or self._work(stage)
        if not outcome.faults:
            self._current[stage.name] = outcome
        later = [each for each in self.graph.stages if each.name not in self._current]
        for tables in list(self._shared):
            if not any(set(tables) <= set(each.reads) for each in later):
                del self._shared[tables]
        return outcome

    def stale(self, tables: Iterable[str]) -> list[Stage]:
        """Gives the stages behind these tables that are not known to be current, in order."""
        return [stage for stage in self.graph.needed_for(tables) if not self._stored(stage)]

    def compute_all(self, tables: Iterable[str]) -> None:
        """Computes these tables and all behind them, without Dagster."""
        for stage in self.graph.needed_for(tables):
            for name, faults in self.compute(stage).faults.items():
                raise InvalidTable(f"{name}: {'; '.join(faults)}")

    def computed(self, *tables: str) -> AbstractContextManager[duckdb.DuckDBPyConnection]:
        """Computes these tables, and gives a connection with a view of each."""
        self.compute_all(tables)
        return self.connection(*tables)

    def version(self, table: str) -> str:
        """Gives Dagster's data version, which changes with all that the table came from."""
        stages = self.graph.needed_for(self.graph.stage_of[table].reads)
        keys = [self._key(stage) for stage in (*stages, self.graph.stage_of[table])]
        # A stage that reads the inbox has a new key for any new file, even one of another kind.
        return digest(keys[1:] or keys)[:16]

    def notes(self) -> list[str]:
        """Gives what the current stages have said, such as which models had no extract."""
        outcomes = filter(None, map(self._stored, self.graph.stages))
        return list(dict.fromkeys(note for outcome in outcomes for note in outcome.notes))

    @contextmanager
    def connection(self, *tables: str) -> Iterator[duckdb.DuckDBPyConnection]:
        """Opens a connection with a view of each of these stored tables."""
        with self._connections.opened() as db:
            for name in tables:
                db.execute(f"create view {quoted(name)} as {scan_of(self.path(name))}")
            yield db

    @contextmanager
    def _aside(
        self, stages: Sequence[Stage], given: Mapping[str, duckdb.DuckDBPyRelation]
    ) -> Iterator["StageRunner"]:
        with tempfile.TemporaryDirectory(dir=self.inputs.store / "scratch") as folder:
            paths = {name: Path(folder, f"{name}.parquet") for name in given}
            for name, rows in given.items():
                rows.write_parquet(str(paths[name]))
            inputs = replace(self.inputs, trial_store=Path(folder))
            yield StageRunner(Graph(stages), inputs, self.workers, paths)

    def _stored(self, stage: Stage) -> Outcome | None:
        if stage.name not in self._current:
            writers = (self.graph.stage_of[table].name for table in self.graph.made_for(stage))
            if not all(writer in self._current for writer in writers):
                return None
            if (sealed := self._store.find(stage.name, self._key(stage))) is None:
                return None
            self._current[stage.name] = Outcome(*sealed, faults={}, reused=True)
        return self._current[stage.name]

    def _key(self, stage: Stage) -> str:
        """Gives a digest of all that the stage's tables depend on."""
        source = self._source(stage)
        return digest(
            code_digest(__name__),
            code_digest(stage.work.__module__),
            (self.inputs.month, self.inputs.now) if stage.reads else None,
            self._settings(stage),
            [
                self._current[self.graph.stage_of[table].name].tables[table].checksum
                for table in self.graph.made_for(stage)
            ],
            source and source.digest,
        )

    def _settings(self, stage: Stage) -> dict[str, Any]:
        return {name: getattr(self.inputs.settings, name) for name in stage.settings}

    def _source(self, stage: Stage) -> Source | None:
        if stage.source and stage.name not in self._sources:
            self._sources[stage.name] = stage.source(self.inputs)
        return self._sources.get(stage.name)

    def _work(self, stage: Stage) -> Outcome:
        started = time.perf_counter()
        settings, source = self._settings(stage), self._source(stage)
        with self.connection(*stage.reads) as db, ThreadPoolExecutor(1) as validator:
            for name, value in settings.items():
                db.execute(f"set variable {quoted(name)} = ?", [value])
            context = Context(
                db,
                self.inputs.as_of,
                # A setting that the stage does not declare is not there to be read.
                cast(Settings, SimpleNamespace(**settings)),
                self.workers,
                Path(inspect.getfile(stage.work)).parent,
                self.inputs.store / "cache",
                {table: self.path(table) for table in stage.reads},
                self._aside,
                self._shared,
            )
            frames: dict[str, pd.DataFrame] = {}
            validations = {
                own.name: Validation(own.schema) for own in stage.writes if not own.verbatim
            }
            with PartWriter(self._store, validations) as parts:
                try:
                    for name, rows in stage.run(context, *filter(None, [source])):
                        if isinstance(rows, pa.Table):
                            parts.append(name, rows)
                        else:
                            frames[name] = rows
                except Skipped as reason:
                    context.notes += reason.args
                    frames = {output.name: pd.DataFrame() for output in stage.writes}
            tables, validated = {}, {}
            for output in stage.writes:
                name, path = output.name, self.path(output.name)
                count = parts.rows.get(name)
                if count is None:
                    count = self._write(db, output, frames.pop(name, None))
                if count and name in validations:
                    validated[name] = validator.submit(validations[name].faults, path)
                tables[name] = StoredTable(count, checksum_of(path), self._check(db, output, count))
        faults = {name: breaches for name, job in validated.items() if (breaches := job.result())}
        if not faults:
            self._store.seal(stage.name, self._key(stage), tables, context.notes)
        return Outcome(tables, context.notes, faults, False, time.perf_counter() - started)

    def _write(
        self, db: duckdb.DuckDBPyConnection, output: Output, frame: pd.DataFrame | None
    ) -> int:
        if frame is not None and len(frame):
            db.register(output.name, frame)
        return self._store.write(db, output.name, _query_for(db, output, frame))

    def _check(
        self, db: duckdb.DuckDBPyConnection, output: Output, rows: int
    ) -> dict[str, list[str]]:
        """A check sees the table as it is stored, with every column of its schema."""
        stored = f"with {quoted(output.name)} as ({scan_of(self.path(output.name))}) from"
        return {
            check.name: [line for (line,) in db.execute(f"{stored} ({check.query})").fetchall()]
            if rows
            else []
            for check in output.checks
        }


def _query_for(db: duckdb.DuckDBPyConnection, output: Output, frame: pd.DataFrame | None) -> str:
    source = quoted(output.name)
    if frame is not None and not len(frame):
        return conformed(output.schema, None, set())
    if output.verbatim:
        return f"from {source}"
    present = set(db.sql(f"from {source}").columns if frame is None else frame.columns)
    required = {column.name for column in output.schema.table_columns()} - {"as_of"}
    if missing := required - present - set(output.may_omit):
        raise InvalidTable(f"{output.name}: its stage gave no column {', '.join(sorted(missing))}")
    query = conformed(output.schema, source, present, output.ordered and not output.order_by)
    return f"{query} order by {output.order_by}" if output.order_by else query
