"""A new database for each stage, so that its memory is freed when the stage ends."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import duckdb

from pipelines.core.inputs import Inputs
from pipelines.core.zones import define_zones

# Past this DuckDB spills to the store, so that a large fleet costs time and not memory.
_SQL_MEMORY = "1500MB"
_MACROS = Path(__file__).with_name("macros.sql").read_text(encoding="utf-8")


class Connections:
    """They share one engine, since starting that takes as long as a small stage."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    @contextmanager
    def opened(self) -> Iterator[duckdb.DuckDBPyConnection]:
        (self._inputs.store / "scratch").mkdir(parents=True, exist_ok=True)
        try:
            with self._engine.cursor() as db:
                name = f"stage_{uuid.uuid4().hex}"
                db.execute(f"attach ':memory:' as {name}; use {name}")
                # The engine's own database has the macros.
                db.execute(f"set search_path = '{name}.main,memory.main'")
                db.execute("set enable_progress_bar = false; set TimeZone = 'UTC'")
                db.execute(f"set variable as_of = date '{self._inputs.as_of}'")
                if now := self._inputs.now:
                    db.execute(f"set variable now = timestamp '{now}'")
                yield db
        except BaseException:
            # A failure may have left a file attached, or the engine unusable.
            if engine := vars(self).pop("_engine", None):
                engine.close()
            raise
        self._engine.execute(f"detach {name}")

    @cached_property
    def _engine(self) -> duckdb.DuckDBPyConnection:
        spill = self._inputs.store / "scratch" / f"spill-{uuid.uuid4().hex}"
        db = duckdb.connect(config={"memory_limit": _SQL_MEMORY, "temp_directory": str(spill)})
        define_zones(db)
        db.execute(_MACROS)
        return db
