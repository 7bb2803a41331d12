"""Rows of backtest_predictions, which is a large fleet's longest table."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipelines.backtests.cases import Cases
from pipelines.backtests.metrics import CHANCES, FIGURES
from pipelines.core.arrays.columns import arrow_schema, coded, table_of
from pipelines.core.arrays.groups import Floats, days_of, month_numbers
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context
from pipelines.core.store.parquet import stored_parts
from pipelines.history.known import KnownHistory
from schemas.backtests import BacktestPrediction


def prediction_rows(
    history: KnownHistory,
    cases: Cases,
    target: str,
    horizon_hours: int,
    models: Sequence[str],
    forecasts: Mapping[str, Floats],
    outcome: tuple[Floats, Floats],
) -> pa.Table:
    """`forecasts` has "predicted", and perhaps "lower" and "upper", each as [model, case].

    `outcome` is what was observed, and its weight. Only a chance is listed without one.
    """
    observed, weight = outcome
    made = ~np.isnan(forecasts["predicted"]) & ((weight > 0) | (target in CHANCES))
    model, case = np.nonzero(made)
    columns = {
        "target": coded([target], np.zeros(len(case), dtype=np.int32)),
        "origin": (days_of(cases.origins + 1) - 1).take(case),
        "unit": coded(history.units["unit"].to_numpy(), cases.ids.take(case)),
        "model": coded(models, model),
        "horizon_hours": np.full(len(case), horizon_hours),
        **dict.fromkeys(("lower", "upper"), pa.nulls(len(case), pa.float64())),
        **{name: values[made] for name, values in forecasts.items()},
        "observed": observed.take(case),
        "weight": weight.take(case),
    }
    return table_of(BacktestPrediction, columns)


def stored_predictions(context: Context, table: str) -> pa.Table:
    """Gives the rows of a side table, in the form of `prediction_rows`."""
    return context.table(table).cast(arrow_schema(BacktestPrediction))


def places_of(stored: Path) -> dict[tuple[str, int], list[int]]:
    """Gives the row groups of the stored table that have each target and horizon."""
    places: dict[tuple[str, int], list[int]] = {}
    for group, part in enumerate(stored_parts(stored, ["target", "horizon_hours"])):
        pairs = part.group_by(part.column_names, use_threads=False).aggregate([])
        for key in zip(*pairs.to_pydict().values(), strict=True):
            places.setdefault(key, []).append(group)
    return places


def cases_of(
    stored: Path, groups: list[int], target: str, horizon: int
) -> Iterator[tuple[str, dict[str, np.ndarray]]]:
    """Gives each model's cases with an outcome. Units, origins and their pairs are numbers."""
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
