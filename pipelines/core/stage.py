"""A stage: a plain function from named tables to named tables. Each is one step of Dagster's."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Literal, Protocol, TypeVar

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.core.code import code_digest
from pipelines.core.inputs import Inputs
from pipelines.core.settings import Settings
from pipelines.core.store.cache import Cache
from pipelines.core.store.parquet import stored_table
from pipelines.core.store.published import quoted
from pipelines.core.workers import Workers
from schemas.base import Schema

Result = TypeVar("Result")


@dataclass(frozen=True)
class Check:
    """An asset check. Its query gives one line of text for each thing amiss."""

    name: str
    description: str
    query: str
    # Whether Dagster shows a finding as an error, and not as a warning. Neither stops the refit.
    serious: bool = False


@dataclass(frozen=True)
class Output:
    """A table that a stage writes.

    One that is "published" or "private" is a Dagster asset. One that is "side" is not: it travels
    with the asset that its stage lists before it.
    """

    name: str
    schema: type[Schema]
    role: Literal["published", "private", "side"]
    # Whether it is stored as the stage gives it, since pandera saw its rows when they were parsed.
    verbatim: bool = False
    # Whether its rows are put in the order of its key.
    ordered: bool = True
    # The order of its rows, if not that of its key, by columns that the stage gives.
    order_by: str = ""
    # The columns that the stage may leave out, which are then empty. To omit another is a fault.
    may_omit: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    description: str = ""

    @property
    def published(self) -> bool:
        return self.role == "published"


def published(schema: type[Schema], *checks: Check, **options: Any) -> Output:
    """Declares a table of reliability.duckdb.

    It is validated, and kept by vintage if it has as_of.
    """
    return Output(schema.table_name(), schema, "published", checks=checks, **options)


def private(schema: type[Schema], name: str = "", **options: Any) -> Output:
    """Declares an asset that only later stages read."""
    return Output(name or schema.table_name(), schema, "private", **options)


def side(schema: type[Schema], name: str = "", **options: Any) -> Output:
    """Declares a table that later stages read, and that belongs with the asset before it."""
    return Output(name or schema.table_name(), schema, "side", ordered=False, **options)


class Skipped(Exception):
    """Raised by a stage that has nothing to work on. The run prints its reason, if it gives one."""


@dataclass
class Context:
    """What a stage works with. It holds only the tables and the settings that the stage declares.

    `db` has a view of each of those tables, and each of those settings as a variable.
    """

    db: duckdb.DuckDBPyConnection
    as_of: date
    settings: Settings
    workers: Workers
    scripts: Path
    cache_folder: Path
    # The files of those tables, for reading them without SQL.
    stored: Mapping[str, Path]
    # It runs other stages, whose settings this one declares, on given rows in a store of their own.
    aside: Callable[
        [Sequence["Stage"], Mapping[str, duckdb.DuckDBPyRelation]], AbstractContextManager[Any]
    ]
    _shared: dict[tuple[str, ...], Any]
    notes: list[str] = field(default_factory=list)

    def frame(self, query: str, *parameters: Any) -> pd.DataFrame:
        return self.db.execute(query, list(parameters)).df()

    def table(self, name: str, columns: Sequence[str] | None = None) -> pa.Table:
        """Gives a table that the stage reads, without the cost of SQL."""
        return stored_table(self.stored[name], columns)

    def arrays(self, name: str, columns: Sequence[str] | None = None) -> dict[str, np.ndarray]:
        table = self.table(name, columns)
        return {column: table[column].to_numpy() for column in table.column_names}

    def shared(self, tables: tuple[str, ...], read: Callable[["Context"], Result]) -> Result:
        """Reads something from these tables once, for all of a run's stages that read them."""
        if tables not in self._shared:
            self._shared[tables] = read(self)
        return self._shared[tables]

    def script(self, name: str | Path, **variables: Any) -> None:
        """Run the SQL file beside the stage. It reads `variables`, and as_of, by getvariable()."""
        for variable, value in variables.items():
            self.db.execute(f"set variable {quoted(variable)} = ?", [value])
        self.db.execute((self.scripts / name).read_text(encoding="utf-8"))

    def union(self, name: str, parts: Iterable[str]) -> None:
        """Make the view `name` of the rows of all these tables."""
        rows = " union all by name ".join(f"from {quoted(part)}" for part in parts)
        self.db.execute(f"create view {quoted(name)} as {rows}")

    def cache(self, module: str) -> Cache:
        """What it holds counts until the code behind this module changes."""
        return Cache(self.cache_folder, code_digest(module))


class Source(Protocol):
    """Something that a stage reads besides tables, such as the inbox."""

    @property
    def digest(self) -> str:
        """It changes whenever the stage would read something else."""


# A stage gets its context, and its source if it has one. It gives its outputs as data frames by
# name. Any that it leaves out are taken from the tables or views of that name in its `db`. An
# Arrow table is stored as it is, so it must have its schema's columns and order. A stage that
# yields can give such a table in parts.
Given = Mapping[str, pd.DataFrame | pa.Table]
Work = Callable[..., Given | Iterator[Given] | None]


@dataclass(frozen=True)
class Stage:
    work: Work
    reads: tuple[str, ...]
    writes: tuple[Output, ...]
    settings: tuple[str, ...]
    source: Callable[[Inputs], Source] | None
    # Its asset group, which is the package that it is written in unless it names another.
    group: str

    def run(
        self, context: Context, *sources: Source
    ) -> Iterator[tuple[str, pd.DataFrame | pa.Table]]:
        given = self.work(context, *sources)
        for part in given if isinstance(given, Iterator) else [given or {}]:
            yield from part.items()

    @property
    def name(self) -> str:
        return self.work.__name__

    @property
    def description(self) -> str:
        return inspect.getdoc(self.work) or ""

    @property
    def assets(self) -> list[Output]:
        return [output for output in self.writes if output.role != "side"]


def stage(
    *,
    reads: Sequence[str],
    writes: Sequence[Output],
    settings: Sequence[str] = (),
    source: Callable[[Inputs], Source] | None = None,
    group: str = "",
) -> Callable[[Work], Stage]:
    def declared(work: Work) -> Stage:
        own_group = group or work.__module__.split(".")[1]
        tables = tuple(dict.fromkeys(reads))
        return Stage(work, tables, tuple(writes), tuple(settings), source, own_group)

    return declared
