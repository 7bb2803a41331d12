"""The outlook as it is published: with the forced losses that a rival forecasts."""

from dataclasses import replace

import numpy as np

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.forced_loss import FORCED_LOSS
from pipelines.forecasters.protocol import Arrays, Periods, predict
from pipelines.forecasters.semi_markov import FORCED, fit_outlook
from pipelines.history.known import KnownHistory
from relmodels.outlook import Outlook, SemiMarkovOutlook

_LEVEL = 0.9


def with_champions(known: KnownHistory, edges: Floats, champions: Integers) -> Outlook:
    """Projects these steps, with each active unit's forced losses from its own model."""
    shares: Arrays = {}
    for number in np.unique(champions):
        own = predict(FORCED_LOSS.all[FORCED_LOSS.names[number]], known, Periods.between(edges))
        for name in ("mean", "derated"):
            shares[name] = np.where(champions == number, own.get(name, np.nan), shares.get(name, 0))
    return with_forced(known.once(fit_outlook).project(edges), shares["mean"], shares["derated"])


def with_forced(projected: Outlook, forced: Floats, derated: Floats) -> Outlook:
    """Puts in other forced shares, as far as the other losses leave room.

    Where `forced` is NaN, the outlook's own stand. Where `derated` is, they are parted as its own.
    """
    own = forced_share(projected)
    forced = np.where(np.isnan(forced), own, forced)
    usual = forced * projected.lost["forced_derated"] / np.maximum(own, 1e-300)
    derated = np.where(np.isnan(derated), usual, derated)
    room = projected.up + projected.lost["forced"]
    out = np.clip(forced - derated, 0, room)
    up = room - out
    scale = np.minimum(up / np.maximum(projected.up, 1e-12), 1)
    others = {
        kind: share * scale
        for kind, share in projected.lost.items()
        if kind.endswith("derated") and kind not in FORCED
    }
    booked = projected.booked_derating * scale
    derated = np.minimum(derated, np.maximum(up - booked - sum(others.values()), 0))
    lost = {**projected.lost, **others, "forced": out, "forced_derated": derated}
    return replace(projected, up=up, lost=lost, booked_derating=booked)


def forced_share(projected: Outlook) -> Floats:
    return projected.lost["forced"] + projected.lost["forced_derated"]


def exposure(model: SemiMarkovOutlook, projected: Outlook) -> Floats:
    """Gives each unit's time up in each coming month, as a multiple of its usual time up."""
    return projected.means(projected.up, model.month_edges) / np.maximum(model.usually_up, 0.01)


def eaf_interval(projected: Outlook, begins: float, ends: float) -> Floats:
    """Gives the EAF between two edges, and its 90% interval, in percent.

    A rare long outage can pull the mean below the 5th percentile, so the interval takes it in.
    """
    first, end = (int(at) for at in projected.edges.searchsorted([begins, ends]))
    eaf = projected.mean(projected.eaf, first, end)
    upper, lower = 1 - projected.loss_quantiles([(1 - _LEVEL) / 2, (1 + _LEVEL) / 2], first, end)
    return 100 * np.array([eaf, np.minimum(lower, eaf), np.maximum(upper, eaf)]).clip(0, 1)
