"""Each fleet's past, as the model takes it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Skipped
from pipelines.fits.capacity.model import FleetPast, slots_of
from pipelines.history.calendar import month_number

READS = ("timeline", "history_months", "history_units", "units")
FIGURES_FROM = ("timeline.state", "units.capacity_mw")


def fleet_pasts(context: Context, first: int) -> Iterator[tuple[str, FleetPast]]:
    """By the fleet's name, from the month numbered `first` to as_of."""
    context.script(Path(__file__).with_name("fleets.sql"), first_month=first)
    months, outages = context.frame("from sized_months"), context.frame("from sized_outages")
    if months.empty:
        raise Skipped("No unit has both a capacity and known causes, so no MW out is forecast.")
    now, fleets = month_number(context.as_of) - first, context.frame("from sized_fleets")["fleet"]
    places = outages.groupby("fleet_id").indices
    for number, rows in months.groupby("fleet_id"):
        yield fleets[number], _fleet_past(rows, outages.iloc[places.get(number, [])], now)


def _fleet_past(months: pd.DataFrame, outages: pd.DataFrame, now: int) -> FleetPast:
    unit, month = months["id"].to_numpy(), months["month"].to_numpy()

    def grid(column: str) -> np.ndarray:
        values = np.zeros((unit.max() + 1, now + 1), dtype=months[column].dtype)
        values[unit, month] = months[column]
        return values

    edges = outages[["from_hours", "to_hours"]].to_numpy().T
    return FleetPast(
        capacity=grid("capacity_mw").max(axis=1),
        **{name: grid(name) for name in ("period_hours", "forced_hours", "down", "active")},
        unit=outages["id"].to_numpy(),
        slots=slots_of(outages["month"].to_numpy(), edges),
    )
