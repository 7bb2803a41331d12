"""The coming month's forced loss, built up from one kind of knowledge after another."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Flags, Floats
from pipelines.forecasters.forced_loss import FORCED_LOSS
from pipelines.forecasters.outlook.published import forced_share, with_forced
from pipelines.forecasters.protocol import Arrays, Periods
from pipelines.forecasters.semi_markov import FittedOutlook, fit_outlook, monthly_steps
from pipelines.history.calendar import coming_edges
from pipelines.history.known import KnownHistory
from schemas.extracts import OUTAGE_STATES

_SHARES = ("with_record", "with_bookings", "with_derating", "with_outage")


def loss_parts(known: KnownHistory) -> Arrays:
    """Gives the columns of loss_parts for the units with known causes.

    The shares, and the share that is booked, are by each model: [model, unit].
    """
    stops = known.under_way
    is_outage = stops["kind"].to_numpy() < len(OUTAGE_STATES)
    none = np.zeros(len(stops), dtype=bool)
    supposed = (
        _supposing(known, none, booked=False),
        _supposing(known, none),
        _supposing(known, ~is_outage),
        known,
    )
    figures = [_first_month(each) for each in supposed]
    outage = np.full(len(known.active), -1)
    outage[stops["place"][is_outage]] = stops["kind"][is_outage]
    columns = {name: forced for name, (forced, _) in zip(_SHARES, figures, strict=True)} | {
        "id": known.active,
        "booked": figures[-1][1],
        "outage": np.array([*OUTAGE_STATES, "none"])[outage],
        "derated": np.isin(known.active, stops["id"][~is_outage]),
    }
    wanted = known.active_units["causes_known"].to_numpy()
    return {name: values[..., wanted] for name, values in columns.items()}


def loss_part_rows(known: KnownHistory, parts: Arrays) -> pd.DataFrame:
    """Gives a row for each model and unit, from what `loss_parts` gave for this history."""
    if not parts:
        return pd.DataFrame()
    models = np.array(FORCED_LOSS.names)[:, None]
    columns = parts | {"model": models, "unit": known.units["unit"].to_numpy()[parts["id"]]}
    shape = len(models), len(parts["id"])
    return pd.DataFrame({n: np.broadcast_to(own, shape).ravel() for n, own in columns.items()})


def _supposing(known: KnownHistory, under_way: Flags, booked: bool = True) -> KnownHistory:
    """Supposes that only these stops are under way. The outlook's fit stays as it is."""
    supposed = known.supposing(
        under_way=known.under_way[under_way], bookings=known.bookings[: None if booked else 0]
    )
    model = known.once(fit_outlook).model.with_stops(np.flatnonzero(under_way))
    supposed.results[fit_outlook] = FittedOutlook.of(supposed, model)
    return supposed


def _first_month(known: KnownHistory) -> Floats:
    """Gives the shares that are lost by force and that are booked, as [share, model, unit]."""
    month = coming_edges(known.origin)[:2]
    edges = monthly_steps(month)
    shares = FORCED_LOSS.predict(known, Periods.between(edges), benchmarks=False)
    projected, figures = known.once(fit_outlook).project(edges), []
    for forced, derated in zip(shares["mean"], shares["derated"], strict=True):
        own = with_forced(projected, forced, derated)
        lost, booked = forced_share(own), own.booked + own.booked_derating
        figures.append([own.means(lost, month)[0].clip(0, 1), own.means(booked, month)[0]])
    return np.array(figures).swapaxes(0, 1)
