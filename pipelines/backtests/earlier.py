"""The vintages before as_of, as they were published."""

import pandas as pd

from pipelines.core.inputs import Inputs
from pipelines.core.store.archive import archive_path, recover_archive
from pipelines.core.store.published import quoted, reading
from pipelines.core.store.sealed import digest
from schemas.base import Schema, Vintage


class EarlierVintages:
    def __init__(self, inputs: Inputs) -> None:
        state = recover_archive(inputs.home)
        self._archive, self._as_of = archive_path(inputs.home), inputs.as_of
        published = state.fingerprints.items() if state else ()
        self._vintages = sorted(each for each in published if each[0] < inputs.as_of)
        self.digest = digest(self._vintages)

    def rows(self, schema: type[Vintage], columns: str, condition: str) -> pd.DataFrame:
        """Gives `as_of`, `unit` and these columns of the rows that meet the condition."""
        return self.select(schema, f"select as_of, unit, {columns} from earlier where {condition}")

    def select(self, schema: type[Schema], query: str) -> pd.DataFrame:
        """`query` reads the table as `earlier`. It has no result if no vintage had the table."""
        if self._vintages:
            with reading(self._archive) as db:
                if (schema.table_name(),) in db.execute("show tables").fetchall():
                    earlier = f"from {quoted(schema.table_name())} where as_of < '{self._as_of}'"
                    result = db.sql(f"with earlier as ({earlier}) {query}").to_arrow_table()
                    return result.to_pandas(date_as_object=False)
        return pd.DataFrame()
