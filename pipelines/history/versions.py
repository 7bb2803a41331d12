"""A table whose rows each stood for a span of month ends, and a digest of those that stood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.core.arrays.groups import Flags

# These only number things, and change when a unit or a stop is added elsewhere.
_NUMBERING = ("id", "stop")


@dataclass(frozen=True)
class Versions:
    """`unit_hashes` stand for the units that the column `id` numbers."""

    columns: dict[str, np.ndarray]
    known_from: np.ndarray
    known_until: np.ndarray
    unit_hashes: np.ndarray
    # The months at which the digest changes, and its values before, between and after them.
    _digests: tuple[np.ndarray, np.ndarray]

    @classmethod
    def of(cls, table: pa.Table, first_months: np.ndarray, unit_hashes: np.ndarray) -> "Versions":
        """No row is known before the first month of its unit."""
        columns = {name: table[name].to_numpy() for name in table.column_names}
        first = np.maximum(columns.pop("known_from"), first_months[columns["id"]])
        until = np.maximum(columns.pop("known_until"), first)
        facts = {name: values for name, values in columns.items() if name not in _NUMBERING}
        digests = _running_digest(facts | {"unit": unit_hashes[columns["id"]]}, first, until)
        return cls(columns, first, until, unit_hashes, digests)

    def at(self, origin: int) -> dict[str, np.ndarray]:
        """Gives the rows that stood at the end of this month."""
        stood = (self.known_from <= origin) & (origin < self.known_until)
        if stood.all():
            return dict(self.columns)
        places = np.flatnonzero(stood)
        return {name: values.take(places) for name, values in self.columns.items()}

    def digest(self, origin: int) -> int:
        """It covers every cell that `at` gives, without the cost of cutting the table."""
        months, sums = self._digests
        return int(sums[months.searchsorted(origin, "right")])


def _running_digest(
    facts: dict[str, np.ndarray], known_from: np.ndarray, known_until: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's hash is added when it becomes known, and taken off when it stands no more."""
    hashes = pd.util.hash_pandas_object(pd.DataFrame(facts, copy=False), index=False).to_numpy()
    added, removed = (
        pd.Series(signed).groupby(months).sum()
        for signed, months in ((hashes, known_from), (-hashes, known_until))
    )
    changes = pd.concat([added, removed]).sort_index()
    return changes.index.to_numpy(), np.append(np.uint64(0), changes.to_numpy().cumsum())


def kept(rows: pd.DataFrame, wanted: Flags | pd.Series) -> pd.DataFrame:
    """Gives these rows of a frame of numbers, numbered anew. pandas' own indexing is slower."""
    if (wanted := np.asarray(wanted)).all():
        return rows
    places = np.flatnonzero(wanted)
    return pd.DataFrame({name: rows[name].to_numpy().take(places) for name in rows}, copy=False)
