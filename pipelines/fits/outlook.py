"""The outlook's fit at as_of, stored so that it can be projected under any plan."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.core.arrays.columns import coded, table_of
from pipelines.core.stage import Context, Given, Skipped, private, stage
from pipelines.forecasters import semi_markov
from pipelines.history import known
from pipelines.history.known import KnownHistory
from relmodels.outlook import SemiMarkovOutlook
from schemas.history import FittedNumber

READS = (*known.READS, "open_stops", "outlook_fit")
NO_OUTLOOK = "No unit is active at as_of, so there is no outlook."


@stage(reads=READS[:-1], settings=known.SETTINGS, writes=[private(FittedNumber)])
def fit_outlook(context: Context) -> Given:
    """Fit each unit's rates of outages and deratings, and each fleet's laws of their durations."""
    arrays = semi_markov.fit_outlook(_live_history(context)).model.to_arrays()
    flat = [own.ravel() if own.size else [np.nan] for own in arrays.values()]
    owner = np.arange(len(flat)).repeat([len(own) for own in flat])
    layouts = [" ".join(map(str, (own.dtype, *own.shape))) for own in arrays.values()]
    distinct, places = np.unique(layouts, return_inverse=True)
    columns = {
        "parameter": coded(list(arrays), owner),
        "layout": coded(distinct.tolist(), places[owner]),
        "value": np.concatenate(flat, dtype=np.float64),
    }
    return {"outlook_fit": table_of(FittedNumber, columns)}


def with_stored_fit(context: Context) -> KnownHistory:
    """Gives the history of as_of, in which the outlook is already fitted. The stage has READS."""
    history = context.shared(READS, _live_history).supposing()
    model = SemiMarkovOutlook.from_arrays(_arrays(context.table("outlook_fit")))
    history.results[semi_markov.fit_outlook] = semi_markov.FittedOutlook.of(history, model)
    return history


def _live_history(context: Context) -> KnownHistory:
    """An end after now is hindsight in a backtest. Here it is the expected end, or the actual."""
    history = KnownHistory.read(context)
    if not len(history.active):
        raise Skipped(NO_OUTLOOK)
    stops, later = history.recent.stops, context.frame("from open_stops").set_index("stop")
    stops = stops.assign(
        expected_end=stops["stop"].map(later["later_end"]).fillna(stops["expected_end"]),
        certain_end=stops["stop"].map(later["later_end"].where(later["is_actual"])),
    )
    return history.supposing(recent=replace(history.recent, stops=stops))


def _arrays(table: pa.Table) -> dict[str, np.ndarray]:
    arrays = {}
    rows: pd.DataFrame = table.to_pandas(strings_to_categorical=True)
    for (name, layout), own in rows.groupby(["parameter", "layout"])["value"]:
        kind, *lengths = layout.split()
        shape = tuple(map(int, lengths))
        arrays[name] = own.to_numpy()[: np.prod(shape)].reshape(shape).astype(kind)
    return arrays
