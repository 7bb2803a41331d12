"""Finding the unit that a user has typed."""

from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.core.errors import UserError, suggestion
from pipelines.core.store.published import rows_of
from pipelines.core.text.names import name_key


def find_unit(db: DuckDBPyConnection, name: str) -> dict[str, Any]:
    """Gives its row of the table units. Case and spacing do not matter, as in extracts."""
    matches = rows_of(db, "from units where unit = ? or unit_key = ?", name, name_key(name))
    if not matches:
        known = [unit for (unit,) in db.execute("select unit from units").fetchall()]
        hint = suggestion(name, known) or ' To list them: relmodels query "from units".'
        raise UserError(f'There is no unit "{name}".{hint}')
    return matches[0]
