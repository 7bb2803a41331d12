"""Rows of backtest_predictions, which is a large fleet's longest table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.backtests.metrics import FIGURES
from pipelines.core.arrays.columns import arrow_schema, coded, table_of
from pipelines.core.arrays.groups import days_of, month_numbers
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context
from pipelines.core.store.parquet import stored_parts
from pipelines.fits.failures.history import Floats, History
from schemas.backtests import BacktestPrediction


@dataclass(frozen=True)
class Cases:
    """Units at origins, and what came of them. `ids` are places in `units`."""

    units: pa.Array
    ids: np.ndarray
    origins: np.ndarray
    observed: Floats
    weight: Floats

    @classmethod
    def of(cls, history: History, cases: pd.DataFrame, observed: Floats, weight: Floats) -> "Cases":
        units = pa.array(history.units["unit"].to_numpy(), pa.string())
        return cls(units, cases["id"].to_numpy(), cases["origin"].to_numpy(), observed, weight)

    def rows(
        self,
        target: str,
        horizon_hours: int,
        models: Sequence[str],
        forecasts: Mapping[str, Floats],
        kept: np.ndarray,
    ) -> pa.Table:
        """`forecasts` has "predicted", and perhaps "lower" and "upper", each as [model, case]."""
        made = kept & ~np.isnan(forecasts["predicted"])
        case = np.concatenate([np.flatnonzero(own) for own in made])
        days = (days_of(self.origins + 1) - 1).astype(np.int32)
        columns = {
            "target": coded([target], np.zeros(len(case), dtype=np.int32)),
            "origin": days.take(case),
            "unit": coded(self.units, self.ids.astype(np.int32).take(case)),
            "model": coded(models, np.arange(len(made), dtype=np.int32).repeat(made.sum(axis=1))),
            "horizon_hours": np.full(len(case), horizon_hours),
            **dict.fromkeys(("lower", "upper"), pa.nulls(len(case), pa.float64())),
            **{name: values[made] for name, values in forecasts.items()},
            "observed": self.observed.take(case),
            "weight": self.weight.take(case),
        }
        return table_of(BacktestPrediction, columns)


def stored_predictions(context: Context, table: str) -> pa.Table:
    """The rows of a side table, in the form of `Cases.rows`."""
    return context.table(table).cast(arrow_schema(BacktestPrediction))


def places_of(stored: Path) -> dict[tuple[str, int], list[int]]:
    """The row groups of the stored table that have each target and horizon."""
    found: dict[tuple[str, int], list[int]] = {}
    for group, part in enumerate(stored_parts(stored, ["target", "horizon_hours"])):
        pairs = part.group_by(part.column_names, use_threads=False).aggregate([])
        for key in zip(*pairs.to_pydict().values(), strict=True):
            found.setdefault(key, []).append(group)
    return found


def cases_of(
    stored: Path, groups: list[int], target: str, horizon: int
) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    """Each model's cases with an outcome. Units, origins and their pairs (`case`) are numbers."""
    table = pa.concat_tables(stored_parts(stored, groups=groups))
    rows = Rows(table, np.zeros(0, dtype=np.int64))
    wanted = (rows.codes("target", [target]) == 0) & (rows["horizon_hours"] == horizon)
    wanted &= rows["weight"] > 0
    models, units = rows.column("model"), rows.column("unit")
    model, unit, month = (
        models.indices.to_numpy(),
        units.indices.to_numpy(),
        month_numbers(rows["origin"]),
    )
    for code, name in enumerate(models.dictionary.to_pylist()):
        if len(own := np.flatnonzero(wanted & (model == code))):
            cases = {"unit": unit[own].astype(np.int64), "origin": month[own]}
            cases |= {column: rows[column][own] for column in FIGURES}
            yield name, cases | {"case": cases["origin"] << 32 | cases["unit"]}
