"""An extract's pandera schema, applied so that each failure costs one row and no more."""

import re
from functools import cache, partial

import pandas as pd
from pandera.errors import SchemaErrors
from pandera.pandas import DataFrameSchema

from pipelines.core.store.validation import validating
from pipelines.ingest.records.rows import Rows
from schemas.base import Schema

_EMPTY = {"VARCHAR": "str", "DOUBLE": "float64", "BIGINT": "Int64", "BOOLEAN": "boolean"}
_WORDING = {
    "greater_than_or_equal_to": "must be at least",
    "greater_than": "must be above",
    "less_than_or_equal_to": "must be at most",
    "less_than": "must be below",
    "isin": "must be one of",
}


def completed(rows: Rows, records: pd.DataFrame, schema: type[Schema]) -> pd.DataFrame:
    """Gives the schema's columns in its order, with those that a shape does not give left empty."""
    empty = cache(partial(rows.constant, None))
    return pd.DataFrame(
        {
            column.name: records[column.name]
            if column.name in records
            else empty(_EMPTY.get(column.sql_type, "datetime64[us]"))
            for column in schema.table_columns()
        },
        copy=False,
    )


def reject_invalid(rows: Rows, records: pd.DataFrame, schema: type[Schema]) -> None:
    records = records if rows.accepted.all() else records[rows.accepted]
    optional = (column.name for column in schema.table_columns() if column.nullable)
    rules = _rules(schema, tuple(name for name in optional if not records[name].count()))
    try:
        with validating():
            rules.validate(records, lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases
        if cases["index"].isna().any():
            raise
        for (context, column, check), group in cases.groupby(
            ["schema_context", "column", "check"], sort=False
        ):
            failed = rows.index.isin(group["index"])
            if context != "Column":
                rows.reject(failed, check)
            elif check == "not_nullable":
                rows.reject(failed, f"{column} is empty")
            else:
                name, _, bound = check.removesuffix(")").partition("(")
                bound = re.sub(r"[()\[\]']", "", bound)
                rule = f"{_WORDING[name]} {bound}" if name in _WORDING else f"fails {check}"
                value = ', but is "{value}"' if rows.has(column) else ""
                rows.reject(failed, f"{{field}} {rule}{value}", column)


@cache
def _rules(schema: type[Schema], empty: tuple[str, ...]) -> DataFrameSchema:
    """An optional column without a value breaks no rule, and most files have twenty such."""
    return schema.to_schema().remove_columns(list(empty))
