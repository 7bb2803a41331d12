"""How large an extract may be. Each limit is far above real use."""

from pipelines.core.errors import Unreadable

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
ARCHIVE_MEMBERS = 2_000
ARCHIVE_DEPTH = 2
ROWS = 3_000_000
COLUMNS = 1_000
CELLS = 40_000_000
CELL_CHARACTERS = 100_000
JSON_CONTAINERS = 3_000_000
JSON_DEPTH = 32


def enforce(what: str, amount: int, limit: int) -> None:
    if amount > limit:
        raise Unreadable(
            f"it is over the limit of {limit:,} {what}. Split it, or leave out what is not needed."
        )


def enforce_grid(rows: int, columns: int) -> None:
    enforce("rows", rows, ROWS)
    enforce("columns", columns, COLUMNS)
    enforce("cells", rows * columns, CELLS)
