"""What earlier vintages published, against what has happened since."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from pipelines.backtests.cases import Cases
from pipelines.backtests.earlier import EarlierVintages
from pipelines.backtests.metrics import measures
from pipelines.backtests.targets import MONTHS_TESTED, TARGETS
from pipelines.core.arrays.groups import month_numbers
from pipelines.core.stage import Context, published, stage
from pipelines.core.workers import threaded
from pipelines.history.calendar import MONTH_HOURS
from pipelines.history.known import READS, SETTINGS, KnownHistory
from schemas.backtests import VintageScore
from schemas.deliveries import Publication
from schemas.forecasts import OutageCountForecast, OutageForecast
from schemas.outlook import AvailabilityForecast, ReturnForecast
from schemas.performance import UnitEafForecast

_MONTHS_SCORED = 24
# The last year that a vintage forecasts ends up to four years after it.
_MONTHS_SCORED_OF_EAF = 48
_CHANCE = "horizon_hours, probability as predicted"


@stage(
    reads=[*READS, "eaf_history"],
    settings=SETTINGS,
    source=EarlierVintages,
    writes=[published(VintageScore)],
)
def score_vintages(context: Context, earlier: EarlierVintages) -> dict[str, pd.DataFrame]:
    """Score the forecasts that were published, uncorrected, as their outcomes arrive."""
    forecasts = [(target, rows) for target, rows in _monthly(context, earlier) if len(rows)]
    scores = _scores("eaf", _yearly(context, earlier))
    if forecasts:
        history = KnownHistory.read(context)
        scores += chain(*threaded(lambda own: _scores(own[0], _observed(history, *own)), forecasts))
    return {"vintage_scores": pd.DataFrame(scores)}


def _scores(target: str, rows: pd.DataFrame) -> list[dict[str, object]]:
    if rows.empty:
        return []
    return [
        {"target": target, "origin": origin, "horizon_hours": horizon, "n": len(cases)}
        | {"metric": metric, "score": score}
        for (origin, horizon), cases in rows[rows["weight"] > 0].groupby(["as_of", "horizon_hours"])
        for metric, score in measures(target, cases).items()
    ]


def _since(context: Context, months: int) -> str:
    return f"as_of >= date '{context.as_of}' - interval {months} month - interval 3 day"


def _monthly(context: Context, earlier: EarlierVintages) -> Iterator[tuple[str, pd.DataFrame]]:
    """Gives what was published for each monthly target, as `horizon_hours` and `predicted`."""
    recent = _since(context, _MONTHS_SCORED)
    yield "outage", earlier.rows(OutageForecast, _CHANCE, f"{recent} and probability is not null")
    returns = earlier.rows(ReturnForecast, _CHANCE, f"{recent} and state = 'forced'")
    if len(returns) and "now" in (clocks := earlier.select(Publication, "from earlier")):
        hours = (clocks.set_index("as_of")["now"] - pd.Timestamp(0)) / pd.Timedelta(hours=1)
        returns["now"] = returns["as_of"].map(hours)
    yield "return", returns
    count = f"{MONTH_HOURS} as horizon_hours, expected as predicted, lower, upper"
    next_month = f"{recent} and month = as_of + 1 and expected is not null"
    yield "outage_count", earlier.rows(OutageCountForecast, count, next_month)
    shares = f"""select as_of, unit, months * {MONTH_HOURS} as horizon_hours,
            sum(forced_hours + forced_derated_hours) / sum(period_hours) as predicted
        from earlier, unnest({list(MONTHS_TESTED)}) as tested(months)
        where {recent} and forced_hours is not null and datediff('month', as_of, month) <= months
        group by all order by all"""
    yield "forced_loss", earlier.select(AvailabilityForecast, shares)


def _observed(history: KnownHistory, name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds the outcomes to the rows of those units that are still known by the same name."""
    target, (places, units) = TARGETS[name], pd.factorize(rows["unit"])
    ids = pd.Index(history.units["unit"]).get_indexer(units)[places]
    origins = month_numbers(rows["as_of"].to_numpy("datetime64[D]").astype(int))
    given = {"row": rows.index.to_numpy(), "now": np.full(len(rows), rows.get("now", np.nan))}
    every = Cases(ids, origins, given).only(ids >= 0)
    parts = []
    for horizon in rows["horizon_hours"].unique().tolist():
        cases = every.only(rows["horizon_hours"].to_numpy()[every["row"]] == horizon)
        if len(cases) and len(cases := target.testable(history, cases)):
            (observed,), (weight,) = target.observe(history, cases, [horizon])
            parts.append(rows.iloc[cases["row"]].assign(observed=observed, weight=weight))
    return pd.concat(parts) if parts else pd.DataFrame()


def _yearly(context: Context, earlier: EarlierVintages) -> pd.DataFrame:
    condition = f"{_since(context, _MONTHS_SCORED_OF_EAF)} and selected"
    rows = earlier.rows(UnitEafForecast, "year, eaf_pct as predicted, lower, upper", condition)
    if rows.empty:
        return rows
    ahead = rows["year"] + 1 - rows.groupby(["as_of", "unit"])["year"].transform("min")
    years = context.frame(
        "select series as unit, year, eaf_pct as observed from eaf_history "
        "where series_kind = 'unit'"
    )
    rows = rows.assign(horizon_hours=12 * MONTH_HOURS * ahead, weight=1)
    return rows.merge(years, on=["unit", "year"])
