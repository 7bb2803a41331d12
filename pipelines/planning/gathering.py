"""The stage that gathers what plans start from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Given, Skipped, private, stage
from pipelines.core.text.wording import counted, figure
from pipelines.fits.outlook import READS, with_stored_fit
from pipelines.forecasters.forced_loss import FORCED_LOSS, credible_share
from pipelines.forecasters.protocol import Periods, predict
from pipelines.forecasters.semi_markov import FORCED, fit_outlook, weekly_steps
from pipelines.forecasts.outlook.live import loss_champions
from pipelines.history.known import SETTINGS, KnownHistory
from pipelines.planning.basis import WEEK_HOURS, WEEKS, Basis, Columns, joined
from pipelines.planning.scenarios import scenarios
from pipelines.planning.together import past_scatter
from relmodels.outlook import KINDS
from schemas.planning.tables import BasisCell

# A unit's assumed rate stands until its record is this long.
_RECORD_HOURS = 8760
_NAMED = 3


@stage(
    reads=[*READS, "model_choices", "units", "coming_units", "bookings", "events", "demand"],
    settings=[*SETTINGS, "demand_growth_pct", "timezone"],
    writes=[private(BasisCell, verbatim=True)],
)
def gather_basis(context: Context) -> Given:
    """Gather the fit, the units that count, their bookings and the scenarios of demand."""
    known = with_stored_fit(context) if len(KnownHistory.read(context).active) else None
    context.db.register("recorded", _recorded(KnownHistory.read(context)))
    context.script("gathering.sql")
    units, demand = context.frame("from plan_units"), context.frame("from demand")
    if not units["capacity_mw"].any():
        raise Skipped(
            *["No unit has a capacity, so the demand is not assessed."] * (len(demand) > 0)
        )
    numbers = ("name", "fleet", "capacity_mw", "counts", "since", "until")
    of_new = _columns(context, "bookings_of_new_units")
    ((zone, bookable_from),) = context.db.table("plan_clock").fetchall()
    basis = Basis(
        begins=np.datetime64(context.as_of, "s") + np.timedelta64(1, "D"),
        zone=zone,
        bookable_from=np.array(bookable_from),
        steps=_steps(known.lead_hours if known else 0),
        model=known.once(fit_outlook).model if known else None,
        units={name: units[name].to_numpy() for name in numbers}
        | {"usually_out": _usually_out(units, known)},
        resized=_columns(context, "resized"),
        bookings=of_new | {"kind": np.full(len(of_new["unit"]), KINDS.index("planned"))},
        planned=_columns(context, "planned"),
        stops={"unit": np.zeros(0, int), "depth": np.zeros(0), "is_outage": np.zeros(0, bool)},
        other_forced={},
        past={},
        demand={},
    )
    if known:
        basis = _with_record(basis, known, units[: basis.modelled], loss_champions(context, known))
    context.notes += _notes(units, basis.modelled) if len(demand) else []
    basis = replace(basis, demand=scenarios(demand, basis, context.settings.demand_growth_pct))
    return {"planning_basis": basis.to_table()}


def _columns(context: Context, view: str) -> Columns:
    return {name: own.to_numpy() for name, own in context.frame(f"from {view}").items()}


def _recorded(known: KnownHistory) -> pd.DataFrame:
    """Gives each unit that has been observed, with its `place` if it is active."""
    hours = np.bincount(known.months["id"], known.months["period_hours"], len(known.units))
    places = pd.Series(np.arange(len(known.active)), known.active, dtype="Int64")
    rows = known.units[["unit"]].assign(hours_on_record=hours, place=places)
    return rows[(hours > 0) | rows["place"].notna()].astype({"unit": "string"})


def _steps(lead_hours: float) -> np.ndarray:
    """Gives those of forecast_unavailable, after short ones from now."""
    days = 24 * (np.floor(-lead_hours / 24) + np.array([1, 2, 3, 5, 8]))
    before = np.array([-lead_hours, *days, *(-WEEK_HOURS * np.arange(1, 6))])
    return np.union1d(before[(before >= -lead_hours) & (before < 0)], weekly_steps(WEEKS))


def _usually_out(units: pd.DataFrame, known: KnownHistory | None) -> np.ndarray:
    """Without an assumed rate, a new unit has the forced losses of its fleet, or else of all."""
    shares = pd.Series(credible_share(known, *FORCED) if known else [], dtype=float)
    of_fleet = units["fleet"].map(shares.groupby(units["fleet"]).mean())
    usual = of_fleet.fillna(shares.mean() if known else 0)
    return (units["assumed_eford_pct"] / 100).fillna(usual).to_numpy(float)


def _with_record(
    basis: Basis, known: KnownHistory, units: pd.DataFrame, champions: np.ndarray
) -> Basis:
    stops = known.under_way
    return replace(
        basis,
        bookings=joined(basis.bookings, {n: known.bookings[n].to_numpy() for n in basis.bookings}),
        stops={
            "unit": stops["place"].to_numpy(),
            "depth": stops["depth"].to_numpy(),
            "is_outage": ~np.char.endswith(np.take(KINDS, stops["kind"]), "derated"),
        },
        other_forced=_other_forced(known, units, champions, Periods.between(basis.steps)),
        past=past_scatter(known, (units["capacity_mw"] * units["counts"]).to_numpy()),
    )


def _other_forced(
    known: KnownHistory, units: pd.DataFrame, champions: np.ndarray, periods: Periods
) -> Columns:
    """Gives the forced losses of a rival that is champion, and those that a register assumes."""
    total, derated = np.full((2, len(periods.ends), len(units)), np.nan)
    for number, (name, rival) in enumerate(FORCED_LOSS.forecasters.items()):
        if name != FORCED_LOSS.default and (own := champions == number).any():
            shares = predict(rival, known, periods)
            total[:, own] = shares["mean"][:, own]
            derated[:, own] = shares.get("derated", 0 * total)[:, own]
    assumed = units["assumed_eford_pct"].to_numpy(float, na_value=np.nan) / 100
    is_young = ~np.isnan(assumed) & (units["hours_on_record"].to_numpy(float) < _RECORD_HOURS)
    total[:, is_young], derated[:, is_young] = assumed[is_young], 0
    unit = np.flatnonzero(~np.isnan(total).any(axis=0))
    return {"unit": unit, "out": (total - derated).T[unit], "derated": derated.T[unit]}


def _notes(units: pd.DataFrame, modelled: int) -> Iterator[str]:
    def named(rows: pd.DataFrame) -> str:
        more = f" and {len(rows) - _NAMED:,} more" if len(rows) > _NAMED else ""
        return f"{counted(len(rows), 'unit')} ({', '.join(rows['name'][:_NAMED])}{more})"

    sized = units[units["capacity_mw"] > 0]
    if len(left_out := sized[sized["variable"] & sized["capacity_factor"].isna()]):
        yield (
            f"Wind and sun without a capacity_factor are left out of the supply: "
            f"{figure(left_out['capacity_mw'].sum())} MW in {named(left_out)}."
        )
    if len(unsized := units[units["capacity_mw"] == 0]):
        yield f"Left out of the supply for want of a capacity: {named(unsized)}."
    if len(new := sized[(sized["unit"] >= modelled) & sized["assumed_eford_pct"].isna()]):
        rate = "their fleet's forced losses" if modelled else "no outages"
        yield f"New units without an assumed_eford_pct are given {rate}: {named(new)}."
