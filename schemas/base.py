"""The base of every schema, and one constructor for each type of column."""

import importlib
import inspect
import sys
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import pandas as pd
import pandera.pandas as pa


def _load_pandera_without(*packages: str) -> None:
    """pandera imports these where they are installed, which would double every start-up."""
    hidden = [name for name in packages if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        importlib.import_module("pandera.typing.dask")
        importlib.import_module("pandera.strategies.pandas_strategies")
    finally:
        for name in hidden:
            del sys.modules[name]


_load_pandera_without("dask", "hypothesis")

# Annotations for columns. Each goes with the constructor of the same name below.
Text: TypeAlias = pd.StringDtype
Number: TypeAlias = float
Count: TypeAlias = pd.Int64Dtype
Ordinal: TypeAlias = pd.Int32Dtype
Flag: TypeAlias = pd.BooleanDtype
Date: TypeAlias = pd.Timestamp
Instant: TypeAlias = pd.Timestamp


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: str
    description: str
    nullable: bool


class Schema(pa.DataFrameModel):
    """A table. The docstring describes it, and `Config.name` is its name in DuckDB."""

    class Config:
        coerce = True

    @classmethod
    def table_name(cls) -> str:
        return str(cls.to_schema().name)

    @classmethod
    def table_description(cls) -> str:
        return " ".join(inspect.cleandoc(cls.__doc__ or "").split())

    @classmethod
    @cache
    def table_columns(cls) -> list[Column]:
        """Gives the key's columns first and the source's last, whichever class declares them."""
        key = cls.table_key()
        columns = [
            Column(
                name,
                column.metadata["sql_type"],
                column.description,
                column.nullable,
            )
            for name, column in cls.to_schema().columns.items()
        ]
        place = {name: index - len(key) for index, name in enumerate(key)}
        place |= (
            dict.fromkeys(("source_file", "source_sheet", "source_row"), 1)
            if issubclass(cls, Sourced)
            else {}
        )
        return sorted(columns, key=lambda column: place.get(column.name, 0))

    @classmethod
    def table_key(cls) -> list[str]:
        """Gives the columns that identify a row, by which the table is also ordered."""
        return list(cls.to_schema().unique or [])


def _constructor(sql_type: str) -> Any:
    def column(description: str, **checks: Any) -> Any:
        return pa.Field(description=description, metadata={"sql_type": sql_type}, **checks)

    return column


text = _constructor("VARCHAR")
number = _constructor("DOUBLE")
count = _constructor("BIGINT")
ordinal = _constructor("INTEGER")
flag = _constructor("BOOLEAN")
date = _constructor("DATE")
instant = _constructor("TIMESTAMP")


def amount(description: str, **options: Any) -> Any:
    return number(description, ge=0, **options)


def fraction(description: str, **options: Any) -> Any:
    return number(description, ge=0, le=1, **options)


def percent(description: str, **options: Any) -> Any:
    return number(description, ge=0, le=100, **options)


class Vintage(Schema):
    """A table whose rows are kept for every `as_of`."""

    as_of: Date = date("Last day of the month up to which the run used data.")


class Sourced(Schema):
    """A table whose rows each come from one row of an extract."""

    source_file: Text = text("The extract, relative to the home.")
    source_sheet: Text = text("Sheet of a workbook or member of an archive.", nullable=True)
    source_row: Count = count("Line of the file, or row of the sheet, counted from 1.", ge=1)
