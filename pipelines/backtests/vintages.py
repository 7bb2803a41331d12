"""What earlier vintages published, against what has happened since."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import pandas as pd

from pipelines.backtests.earlier import EarlierVintages
from pipelines.backtests.metrics import measures
from pipelines.backtests.outcomes import CountOutcomes, RunOutcomes, in_service
from pipelines.backtests.outlook_outcomes import LossOutcomes, ReturnOutcomes
from pipelines.backtests.track_record import HOURS_A_MONTH
from pipelines.core.arrays.groups import month_numbers
from pipelines.core.stage import Context, published, stage
from pipelines.fits.failures.history import FIGURES_FROM, READS, SETTINGS, History
from pipelines.fits.failures.origins import COUNT_MONTHS
from pipelines.fits.outlook import past as outlook_past
from schemas.backtests import VintageScore
from schemas.forecasts import OutageCountForecast, OutageForecast
from schemas.outlook import AvailabilityForecast, ReturnForecast
from schemas.performance import UnitEafForecast

_MONTHS_SCORED = 24
# The last year that a vintage forecasts ends up to four years after it.
_MONTHS_SCORED_OF_EAF = 48
_CHANCE = "horizon_hours, probability as predicted"
Scored = Iterator[tuple[str, pd.DataFrame]]


@stage(
    reads=[*READS, *outlook_past.READS, "eaf_history"],
    settings=SETTINGS,
    source=EarlierVintages,
    writes=[published(VintageScore)],
    figures_from=[*FIGURES_FROM, "eaf_history.eaf_pct"],
)
def score_vintages(context: Context, earlier: EarlierVintages) -> dict[str, pd.DataFrame]:
    """Score the forecasts that were published, uncorrected, as their outcomes arrive."""
    with ThreadPoolExecutor(1) as pool:
        # These need no SQL of the stage's, whose connection serves one thread.
        failures = pool.submit(_rows, _failures(context, earlier))
        others = _rows(chain(_availability(context, earlier), _outlook(context, earlier)))
    return {"vintage_scores": pd.DataFrame(failures.result() + others)}


def _rows(targets: Scored) -> list[dict[str, object]]:
    return [
        {"target": target, "origin": origin, "horizon_hours": horizon, "n": len(cases)}
        | {"metric": metric, "score": score}
        for target, scored in targets
        for (origin, horizon), cases in scored[scored["weight"] > 0].groupby(
            ["as_of", "horizon_hours"]
        )
        for metric, score in measures(target, cases).items()
    ]


def _since(context: Context, months: int) -> str:
    return f"as_of >= date '{context.as_of}' - interval {months} month - interval 3 day"


def _failures(context: Context, earlier: EarlierVintages) -> Scored:
    recent = _since(context, _MONTHS_SCORED)
    chances = earlier.rows(OutageForecast, _CHANCE, f"{recent} and probability is not null")
    if chances.empty:
        return
    history = History.read(context)
    chances = _cases(history.units, chances)
    if chances.empty:
        return
    for horizon, cases in chances[in_service(history, chances)].groupby("horizon_hours"):
        outcomes = RunOutcomes(history, cases).at(history.origin, slice(None), horizon)
        yield "outage", cases.assign(**outcomes._asdict())
    condition = f"{recent} and month = as_of + 1 and expected is not null"
    counts = earlier.rows(OutageCountForecast, "expected as predicted, lower, upper", condition)
    if len(counts):
        cases = _cases(history.units, counts)
        outcomes = CountOutcomes(history, cases).at(history.origin, slice(None), 1)
        yield "outage_count", cases.assign(horizon_hours=HOURS_A_MONTH, **outcomes._asdict())


def _cases(units: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Of the units that are still known by the same name."""
    origin = month_numbers(rows["as_of"].to_numpy("datetime64[D]").astype(int))
    places, names = pd.factorize(rows["unit"])
    ids = pd.Index(units["unit"]).get_indexer(names)[places]
    return rows.drop(columns="unit").assign(id=ids, origin=origin)[ids >= 0]


def _outlook(context: Context, earlier: EarlierVintages) -> Scored:
    recent = _since(context, _MONTHS_SCORED)
    shares = ", ".join(
        f"sum(forced_hours + forced_derated_hours) filter (ahead <= {months}) "
        f"/ sum(period_hours) filter (ahead <= {months}) as share_{months}"
        for months in COUNT_MONTHS
    )
    losses = earlier.select(
        AvailabilityForecast,
        f"select as_of, unit, {shares} from (select *, datediff('month', as_of, month) as ahead "
        f"from earlier where {recent} and forced_hours is not null) group by all order by all",
    )
    if losses.empty:
        return
    past = outlook_past.Past.read(context)
    cases = _cases(past.units, losses).query(f"origin >= {past.first}")
    lost = LossOutcomes(past, cases)
    for months in COUNT_MONTHS:
        outcomes = lost.at(past.origin, slice(None), months)._asdict()
        forecast = {"predicted": cases[f"share_{months}"], "horizon_hours": months * HOURS_A_MONTH}
        yield "forced_loss", cases.assign(**forecast, **outcomes)
    chances = earlier.rows(ReturnForecast, _CHANCE, f"{recent} and state = 'forced'")
    if len(chances):
        chances = _cases(past.units, chances).query(f"origin >= {past.first}")
        for horizon, cases in chances.groupby("horizon_hours"):
            outcomes = ReturnOutcomes(past, cases).at(past.origin, slice(None), horizon)._asdict()
            yield "return", cases.assign(**outcomes)


def _availability(context: Context, earlier: EarlierVintages) -> Scored:
    condition = f"{_since(context, _MONTHS_SCORED_OF_EAF)} and selected"
    rows = earlier.rows(UnitEafForecast, "year, eaf_pct as predicted, lower, upper", condition)
    if rows.empty:
        return
    ahead = rows["year"] + 1 - rows.groupby(["as_of", "unit"])["year"].transform("min")
    years = context.frame(
        "select series as unit, year, eaf_pct as observed from eaf_history "
        "where series_kind = 'unit'"
    )
    rows = rows.assign(horizon_hours=12 * HOURS_A_MONTH * ahead, weight=1)
    yield "eaf", rows.merge(years, on=["unit", "year"])
