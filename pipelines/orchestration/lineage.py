"""What each asset and each of its columns comes from.

The files in `columns/` name the sources of each table's columns. A column that they do not list
names none. A key is one column, several with the same sources, or * for all that its source has.

- `table.column` is a column of a table that the stage reads.
- `table` alone is that table's column of the same name.
- `.column` is another column of the same table, and stands for its sources. So does a column of
  another table that the same stage writes.
"""

import tomllib
from functools import cache
from pathlib import Path

from pipelines.core.stage import Output
from pipelines.orchestration.graph import GRAPH

PROVENANCE = {
    "source_file": ("VARCHAR", "The extract, relative to the home."),
    "source_sheet": ("VARCHAR", "Sheet of a workbook or member of an archive."),
    "source_row": ("BIGINT", "Line of the file, or row of the sheet."),
}
Place = tuple[str, str]


def parents_of(asset: str) -> list[str]:
    """Gives the assets that its stage reads, or whose side tables it reads."""
    return list(dict.fromkeys(map(GRAPH.asset_of, GRAPH.stage_of[asset].reads)))


def parts_of(asset: str) -> list[Output]:
    """Gives its side tables that hold the extracts' records, or whose columns name sources."""
    return [
        output
        for output in GRAPH.stage_of[asset].writes
        if output.role == "side"
        and GRAPH.asset_of(output.name) == asset
        and (not GRAPH.stage_of[asset].reads or declared_sources(output.name))
    ]


def column_sources(table: str, column: str) -> tuple[Place, ...]:
    """Gives the columns of its parents that this one comes from.

    The columns of an asset's parts count as its own, and are named "table.column".
    """
    if "." in column:
        table, column = column.split(".")
    sources: list[Place] = []
    for source, name in declared_sources(table).get(column, ()):
        if GRAPH.stage_of[source] is GRAPH.stage_of[table]:
            sources += column_sources(source, name)
        elif (asset := GRAPH.asset_of(source)) == source:
            sources.append((source, name))
        else:
            sources.append((asset, f"{source}.{name}"))
    return tuple(dict.fromkeys(sources))


@cache
def declared_sources(table: str) -> dict[str, list[Place]]:
    """Gives each column's sources as the files name them."""
    declared = {}
    for key, sources in _declarations().get(table, {}).items():
        columns = _names(table) & _names(sources) if key == "*" else key.split()
        for column in columns:
            parts = (source.partition(".") for source in sources.split())
            declared[column] = [(other or table, name or column) for other, _, name in parts]
    return declared


def described_columns(output: Output) -> list[tuple[str, str, str, bool]]:
    """Gives each column's name, type and description, and whether it may be empty."""
    columns = [
        (c.name, c.sql_type, c.description, c.nullable) for c in output.schema.table_columns()
    ]
    if output.verbatim and columns:
        columns += [(name, *facts, True) for name, facts in PROVENANCE.items()]
    return columns


def _names(table: str) -> set[str]:
    return {name for name, *_ in described_columns(GRAPH.outputs[table])}


@cache
def _declarations() -> dict[str, dict[str, str]]:
    files = sorted(Path(__file__).with_name("columns").glob("*.toml"))
    parsed = (tomllib.loads(file.read_text(encoding="utf-8")) for file in files)
    return {table: columns for each in parsed for table, columns in each.items()}
