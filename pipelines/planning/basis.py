"""All that a plan starts from, as arrays in one stored table.

One file is replaced in one step, so `relmodels plan` can read it while a run is writing. This
module and the others that the command needs do without pandas and pandera, which load slowly.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from relmodels.outlook import SemiMarkovOutlook

Columns = dict[str, np.ndarray]
WEEKS, WEEK_HOURS = 52, 168
HOUR = np.timedelta64(3600, "s")
_GROUPS = ("units", "resized", "bookings", "planned", "stops", "other_forced", "past", "demand")


class UnreadableBasis(Exception):
    """The file is missing or damaged, or another release wrote it."""


@dataclass(frozen=True)
class Basis:
    """Times are hours from `begins`, the midnight after as_of, on the clocks of `zone`.

    Now is at the first of the `steps` in which the `model` is projected. Its units stand first
    among the `units`, and in the other tables `unit` is a place among those.
    """

    begins: np.datetime64
    zone: str
    steps: np.ndarray
    # An event that starts before this hour is no booking: the month's end, or the present hour.
    bookable_from: np.ndarray
    model: SemiMarkovOutlook | None
    # Each has a `name`, a `fleet`, a `capacity_mw` and the share of that which `counts`. It exists
    # `since` and `until` those hours. One that the model lacks is out for the share `usually_out`.
    units: Columns
    # From `since`, the `unit` has this `capacity_mw`.
    resized: Columns
    # As the model takes them.
    bookings: Columns
    # The planned outages that may answer a request: `unit`, `start`, `end` and `event_id`.
    planned: Columns
    # The model's stops under way: `unit`, `depth`, and whether each `is_outage`.
    stops: Columns
    # For each `unit` whose forced losses are not the model's, the shares `out` and `derated`.
    other_forced: Columns
    # By `probability`, the `scatter` of the past and the `swing` of unknown seasons, in MW. They
    # are empty unless the units fail together.
    past: Columns
    # What `scenarios` gives. It is empty without a demand.
    demand: Columns

    @property
    def now(self) -> float:
        return float(self.steps[0])

    @property
    def modelled(self) -> int:
        return len(self.model.unseen) if self.model else 0

    @property
    def week_edges(self) -> np.ndarray:
        """The first week may have begun before now."""
        return WEEK_HOURS * np.arange(np.floor(self.now / WEEK_HOURS), WEEKS + 1)

    def hours_to(self, times: Any) -> np.ndarray:
        return (np.asarray(times, dtype="M8[s]") - self.begins) / HOUR

    def day_at(self, hours: Any) -> np.ndarray:
        """Gives the days in which these hours lie. NaN gives NaT."""
        days = np.floor(np.asarray(hours, dtype=float) / 24)
        return self.begins.astype("M8[D]") + days * np.timedelta64(1, "D")

    def to_table(self) -> pa.Table:
        arrays = {f"{g}.{name}": own for g in _GROUPS for name, own in getattr(self, g).items()}
        if self.model:
            arrays |= {f"model.{name}": own for name, own in self.model.to_arrays().items()}
        arrays |= {"begins": np.array(str(self.begins)), "zone": np.array(self.zone)}
        arrays |= {"steps": self.steps, "bookable_from": self.bookable_from}
        return pa.concat_tables(_rows(*each) for each in arrays.items())

    @classmethod
    def read(cls, path: Path) -> "Basis | None":
        """Gives none if no unit can be planned with."""
        try:
            with pq.ParquetFile(path, read_dictionary=["parameter", "layout"]) as file:
                table = file.read()
            return cls._from_arrays(_arrays(table)) if len(table) else None
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise UnreadableBasis(path) from error

    @classmethod
    def _from_arrays(cls, arrays: Columns) -> "Basis":
        given: dict[str, Any] = {name: {} for name in (*_GROUPS, "model")}
        for name, array in arrays.items():
            group, _, part = name.partition(".")
            given[group] = given[group] | {part: array} if part else array
        model = SemiMarkovOutlook.from_arrays(given["model"]) if given["model"] else None
        begins, zone = np.datetime64(str(given["begins"]), "s"), str(given["zone"])
        given.update(model=model, begins=begins, zone=zone)
        return cls(**given)


def kept(columns: Columns, rows: np.ndarray) -> Columns:
    return {name: own[rows] for name, own in columns.items()}


def joined(*tables: Columns) -> Columns:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _rows(name: str, array: np.ndarray) -> pa.Table:
    is_text, rows = array.dtype.kind in "OU", max(array.size, 1)
    layout = " ".join(map(str, ("str" if is_text else array.dtype, *array.shape)))
    cells = {"value": pa.nulls(rows, pa.float64()), "text": pa.nulls(rows, pa.string())}
    if array.size and is_text:
        cells["text"] = pa.array(array.ravel().tolist(), pa.string())
    elif array.size:
        cells["value"] = pa.array(array.ravel().astype(float))
    first = np.zeros(rows, dtype=np.int32)
    labels = {"parameter": name, "layout": layout}
    coded = {key: pa.DictionaryArray.from_arrays(first, [text]) for key, text in labels.items()}
    return pa.table(coded | cells)


def _arrays(table: pa.Table) -> Columns:
    arrays, row = {}, 0
    while row < len(table):
        kind, *lengths = table["layout"][row].as_py().split()
        shape = tuple(map(int, lengths))
        own = table.slice(row, size := int(np.prod(shape)))
        if kind == "str" or not size:
            cells = np.array(own["text"].to_pylist(), dtype=kind)
        else:
            # Arrow's own way to numpy would load pandas.
            cells = np.from_dlpack(pa.concat_arrays(own["value"].chunks)).astype(kind)
        arrays[table["parameter"][row].as_py()], row = cells.reshape(shape), row + max(size, 1)
    return arrays
