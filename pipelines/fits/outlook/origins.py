"""Every candidate's outlook at a past origin, by the code that makes the live one."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from pipelines.core.workers import Workers
from pipelines.fits.failures.origins import COUNT_MONTHS, FEW_UNITS, OriginCache
from pipelines.fits.outlook.megawatts import Megawatts, scopes
from pipelines.fits.outlook.model import Model, eaf_interval, forced_share, means
from pipelines.fits.outlook.past import KINDS, Past
from pipelines.fits.outlook.rivals import (
    FORCED_LOSS,
    RETURN,
    RETURN_HOURS,
    credible_share,
    with_forced,
)
from relmodels import outlook

# The weeks ahead whose percentiles of MW are tested.
WEEKS_TESTED = 4
# Origins that only serve to choose the first champions need no more than this.
_FOR_CHOOSING = ("losses", "returns")
# The rows of "intervals" are those of "losses".
_SLOTS = (*_FOR_CHOOSING, "intervals", "megawatts")
_MOST_SHARDS = 6
Frames = dict[str, pd.DataFrame]


def past_outlooks(
    workers: Workers, cache: OriginCache, past: Past, origins: range, tested: range
) -> Frames:
    """For each slot, the rows of all origins that need it. Only new origins are fitted."""
    found: dict[int, Frames] = {}
    missing = []
    for origin in origins:
        slots = _SLOTS if origin in tested else _FOR_CHOOSING
        recalled = {slot: cache.recall(slot, origin) for slot in slots}
        found[origin] = {slot: frame for slot, frame in recalled.items() if frame is not None}
        if len(found[origin]) < len(slots):
            missing.append(origin)
    batches = [missing[start::_MOST_SHARDS] for start in range(min(len(missing), _MOST_SHARDS))]
    fit = partial(_at_origins, past, tested)
    for fitted in workers.map(fit, batches, len(past.units) < FEW_UNITS):
        for origin, frames in fitted.items():
            found[origin] = frames
            for slot, frame in frames.items():
                cache.remember(slot, origin, frame)
    stacked = {}
    for slot in _SLOTS:
        parts = [own[slot].assign(origin=at) for at, own in found.items() if len(own.get(slot, ()))]
        stacked[slot] = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return stacked


def _at_origins(past: Past, tested: range, origins: list[int]) -> dict[int, Frames]:
    return {origin: _frames_at(past.until(origin), origin in tested) for origin in origins}


def _frames_at(past: Past, is_tested: bool) -> Frames:
    if not len(past.active):
        return {slot: pd.DataFrame({"unit": pd.Series(dtype=str)}) for slot in _SLOTS}
    model = Model(past)
    found = model.by_month()
    frames = {"losses": _losses(model, found), "returns": _returns(model)}
    if not is_tested:
        return frames
    _, lower, upper = eaf_interval(found, 0, model.month_edges[1])
    weekly = list(_megawatts(model, found))
    return frames | {
        "intervals": pd.DataFrame({"lower": lower, "upper": upper}),
        "megawatts": pd.concat(weekly) if weekly else pd.DataFrame({"name": pd.Series(dtype=str)}),
    }


def _losses(model: Model, found: outlook.Outlook) -> pd.DataFrame:
    """A row per active unit, and a column per figure, model and months ahead."""
    past, edges, columns = model.past, model.month_edges, {}
    columns["usual eaf"] = 100 * (1 - credible_share(past, *KINDS)).clip(0, 1)
    for name, rival in FORCED_LOSS.items():
        shares = rival(model, found)
        published = with_forced(found, shares)
        for months in COUNT_MONTHS:
            span = edges[[0, months]]
            for figure, own in (
                ("share", shares.sum(axis=0)),
                ("published", forced_share(published)),
            ):
                mean = means(found, own, span)[0].clip(0, 1)
                columns[f"{figure} {name} {months}"] = np.where(past.causes_known, mean, np.nan)
        columns[f"eaf {name}"] = 100 * means(found, published.eaf, edges[:2])[0].clip(0, 1)
        columns[f"exposure {name}"] = exposure(model, published)[0]
    return pd.DataFrame(columns).assign(unit=past.units["unit"].array.take(past.active))


def exposure(model: Model, found: outlook.Outlook) -> np.ndarray:
    """By coming month: each unit's time up, as a multiple of its usual. Failures go with it."""
    usual = np.maximum(model.rates.usually_up[model.past.active], 0.01)
    return means(found, found.up, model.month_edges) / usual


def _returns(model: Model) -> pd.DataFrame:
    """A row per forced outage under way."""
    begun = model.lengths.under_way
    cases = np.flatnonzero(begun["kind"] == KINDS.index("forced"))
    within = np.array(RETURN_HOURS)[:, None] + begun["unseen"][cases]
    columns = {
        f"chance {name} {hours}": chance
        for name, rival in RETURN.items()
        for hours, chance in zip(RETURN_HOURS, rival(model, cases).probability(within), strict=True)
    }
    return pd.DataFrame(columns).assign(
        unit=model.past.units["unit"].array.take(begun["id"][cases])
    )


def _megawatts(model: Model, found: outlook.Outlook) -> Iterator[pd.DataFrame]:
    weekly = Megawatts(model, found, WEEKS_TESTED, np.ones(1))
    for scope, names in scopes(model.past, with_plants=False).items():
        if (names != "").any():
            yield weekly.frame(names).assign(scope=scope)
