"""The stage that publishes each week's risk, the units behind it, and the proposed overhauls."""

import numpy as np
import pandas as pd

from pipelines.core.stage import Check, Context, Given, Skipped, published, stage
from pipelines.core.text.wording import counted, day, figure
from pipelines.planning.basis import WEEK_HOURS, Basis
from pipelines.planning.drivers import driver_rows
from pipelines.planning.mending import better_move
from pipelines.planning.placing import place_requests
from pipelines.planning.projecting import Projection
from pipelines.planning.risk import Readings, weekly_percentile, weekly_risk
from pipelines.planning.words import chance_figure, gain_in_words, move_command
from schemas.planning.tables import AdequacyForecast, ProposedOverhaul, WeekDriver

NO_DEMAND = (
    "With a demand extract, as in templates/demand.csv, each coming week would get its margin and "
    "its risk of lost load."
)
_COVERED = Check(
    "demand_covers_every_week",
    "Each coming week has a demand for all its hours.",
    "select week || ': ' || note from forecast_adequacy where note like 'The demand covers%'",
)
_MARGIN = Check(
    "margin_above_zero",
    "No week's peak demand is above the mean MW available.",
    "select printf('%s: %.0f MW short', week::varchar, -margin_mw) from forecast_adequacy "
    "where margin_mw < 0",
)
_PLACED = Check(
    "every_request_placed",
    "Each overhaul request is placed or booked.",
    "select unit || ': ' || reason from overhaul_plan where status = 'unplaced'",
)


@stage(
    reads=["planning_basis", "overhaul_requests"],
    writes=[
        published(AdequacyForecast, _COVERED, _MARGIN),
        published(WeekDriver),
        published(ProposedOverhaul, _PLACED),
    ],
)
def assess_weeks(context: Context) -> Given:
    """Set each coming week's supply against its demand, and place the requested overhauls."""
    requests = context.frame("from overhaul_requests")
    if (basis := Basis.read(context.stored["planning_basis"])) is None:
        raise Skipped(*["No unit has a capacity, so no overhaul is placed."] * (len(requests) > 0))
    projection = Projection.of(basis)
    weeks = _week_rows(projection) if basis.demand else pd.DataFrame()
    drivers = driver_rows(projection).assign(move_days=pd.Series(dtype="Int64"))
    context.notes += _notes_on_weeks(weeks)
    if basis.demand and (move := better_move(projection, week := _tightest(weeks))):
        unit = basis.units["name"][move[0]]
        is_own = (drivers["week"] == weeks["week"][week]) & (drivers["unit"] == unit)
        drivers.loc[is_own, "move_days"] = move[1]
        context.notes.append(f"{unit} is booked then. Try: {move_command(unit, move[1])}")
    if len(requests):
        columns = {name: own.to_numpy() for name, own in requests.items()}
        requests = requests.assign(state="planned", **place_requests(projection.by_day(), columns))
        context.notes += _notes_on_requests(requests)
    return {
        "forecast_adequacy": weeks,
        "week_drivers": drivers,
        "overhaul_plan": requests,
    }


def _week_rows(projection: Projection) -> pd.DataFrame:
    readings, basis = Readings(projection), projection.basis
    apart = readings.against(projection.supply, independent=True)
    hours, scenarios = readings.hours.sum(axis=(0, 2)), readings.is_used.sum(axis=0)
    whole = np.minimum(basis.week_edges[1:] - basis.now, WEEK_HOURS)
    notes = {
        "The demand covers none of it.": scenarios == 0,
        "The demand covers only a part of it.": hours < whole - 1e-6,
        "Its demand is peaks, which give lole_days alone.": readings.weeks_with("is_peak"),
    }
    source = np.where(readings.weeks_with("is_forecast"), "forecast", "history")
    return pd.DataFrame(weekly_risk(projection)).assign(
        hours=hours.round(6),
        scenarios=scenarios,
        demand_from=pd.Series(source).where(scenarios > 0),
        available_p10_mw=weekly_percentile(projection, 0.1),
        available_p1_mw=weekly_percentile(projection, 0.01),
        independent_lolh_hours=readings.total(apart.probability),
        note=pd.Series(np.select(list(notes.values()), list(notes), "")).replace("", None),
    )


def _measure(weeks: pd.DataFrame) -> str:
    """Peaks give no hours, and weeks can be compared only by one measure."""
    return "lole_days" if weeks["lolh_hours"].count() < weeks["lole_days"].count() else "lolh_hours"


def _tightest(weeks: pd.DataFrame) -> int:
    risks = weeks.assign(risk=weeks[_measure(weeks)].round(6))
    return int(risks.sort_values(["risk", "margin_mw"], ascending=[False, True]).index[0])


def _notes_on_weeks(weeks: pd.DataFrame) -> list[str]:
    if weeks.empty:
        return [NO_DEMAND]
    notes, assessed = [], weeks[weeks["scenarios"] > 0]
    if len(assessed):
        measure, week = _measure(weeks), weeks.loc[_tightest(weeks)]
        unit = measure.partition("_")[2]
        notes.append(
            f"The tightest week is that of {day(week['week'])}, with a margin of "
            f"{figure(week['margin_mw'])} MW. It has {chance_figure(week[measure])} of the "
            f"{chance_figure(assessed[measure].sum())} {unit} of lost load that are expected in "
            f"{counted(len(assessed), 'week')}."
        )
    if lacking := len(weeks) - len(assessed):
        notes.append(f"The demand leaves {counted(lacking, 'coming week')} without a risk.")
    return notes


def _notes_on_requests(plan: pd.DataFrame) -> list[str]:
    notes = []
    if placed := int((plan["status"] == "placed").sum()):
        eue, by_rule = plan.iloc[0][["plan_eue_mwh", "rule_eue_mwh"]]
        notes.append(
            f"Proposed dates for {counted(placed, 'overhaul')} are in the table overhaul_plan."
            + ("" if np.isnan(by_rule) else f" {gain_in_words(eue, by_rule)}")
        )
    unplaced = plan[plan["status"] == "unplaced"]
    notes += [f"Not placed: {row.unit}. {row.reason}" for row in unplaced[:5].itertuples()]
    return notes + [f"Not placed: {len(unplaced) - 5:,} more."] * (len(unplaced) > 5)
