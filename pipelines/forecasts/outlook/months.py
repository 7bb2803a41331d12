"""Each unit's coming months: its hours, its lost energy and its failures."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.core.stage import Context, Given, private, published, stage
from pipelines.core.workers import threaded
from pipelines.fits.outlook import READS, with_stored_fit
from pipelines.forecasters.counts import scaled_count
from pipelines.forecasters.forced_loss import FORCED_LOSS
from pipelines.forecasters.outlook.parts import loss_part_rows, loss_parts
from pipelines.forecasters.outlook.published import eaf_interval, exposure, with_champions
from pipelines.forecasters.protocol import Periods, predict
from pipelines.forecasters.semi_markov import FORCED, fit_outlook, monthly_steps
from pipelines.forecasts.outlook.capacity import capacity_rows
from pipelines.forecasts.outlook.live import loss_champions, shares_before_retirement
from pipelines.history.calendar import MONTHS_AHEAD, coming_edges, first_days
from pipelines.history.known import SETTINGS, KnownHistory
from relmodels.outlook import KINDS, Outlook, SemiMarkovOutlook
from schemas.forecasts import CapacityForecast, OutageCountForecast
from schemas.losses import LossParts
from schemas.outlook import AdequacyUnit, AvailabilityForecast
from schemas.performance import UnitEafForecast

_SCHEDULED = tuple(kind for kind in KINDS if kind.startswith(("planned", "maintenance")))
_NO_RESERVE = (
    "A source reports no reserve shutdowns. For its units EFORd is only EFOR, and the count of "
    "starts tells nothing."
)


@stage(
    reads=[*READS, "model_choices", "usual_counts", "units"],
    settings=SETTINGS,
    writes=[
        published(AvailabilityForecast),
        published(OutageCountForecast),
        published(AdequacyUnit),
        published(CapacityForecast),
        private(LossParts, ordered=False),
        private(
            UnitEafForecast,
            "eaf_of_this_year",
            may_omit=("outage_lower", "outage_upper"),
            ordered=False,
            description="This year's EAF: what has happened, and the outlook.",
        ),
    ],
)
def forecast_months(context: Context) -> Given:
    """Follow each unit from its present state through its bookings, for twelve months."""
    known = with_stored_fit(context)
    edges, champions = coming_edges(known.origin), loss_champions(context, known)
    projected = with_champions(known, monthly_steps(edges), champions)
    exists = shares_before_retirement(context, known, edges)
    counts = context.frame("from usual_counts order by id, month")
    columns = {
        "id": known.active,
        "month": first_days(known.origin + 1 + np.arange(MONTHS_AHEAD))[:, None],
        "exists": exists,
        "causes_known": known.active_units["causes_known"].to_numpy(),
        "model": np.take(FORCED_LOSS.names, champions),
        "forced_p90": _forced_p90(known, projected, champions),
        "booked": known.once(fit_outlook).model.as_written(edges, known.bookings),
        **_shares(projected, edges),
        **_rates(known.once(fit_outlook).model, projected, counts, exists),
    }
    months = {name: np.broadcast_to(own, exists.shape).ravel() for name, own in columns.items()}
    context.db.register("month_figures", pd.DataFrame(months))
    context.db.register("rest_of_year", _rest_of_year(known, projected, exists))
    context.db.register("hours_on_record", _hours_on_record(known))
    context.script("months.sql")
    if context.db.sql("from adequacy_units where not reserve_reported limit 1").fetchall():
        context.notes.append(_NO_RESERVE)
    if (capacity := capacity_rows(known, projected, exists)).empty:
        context.notes.append(
            "No unit has both a capacity and known causes, so no MW out is forecast."
        )
    return {"forecast_capacity": capacity, "loss_parts": loss_part_rows(known, loss_parts(known))}


def _hours_on_record(known: KnownHistory) -> pd.DataFrame:
    names = ("period_hours", "service_hours", "reserve_hours")
    return known.units[["unit"]].assign(
        **{n: known.sums(known.months, known.months[n]) for n in names}
    )


def _shares(projected: Outlook, edges: Floats) -> dict[str, Floats]:
    """Gives the shares of each month, and its EAF, as [month, unit]."""

    def lost(*kinds: str) -> Floats:
        shares = np.sum([projected.lost.get(kind, 0 * projected.up) for kind in kinds], axis=0)
        return projected.means(shares, edges)

    eaf = np.array([*threaded(lambda month: eaf_interval(projected, *month), pairwise(edges))])
    booked = projected.means(projected.booked + projected.booked_derating, edges)
    return {
        "up": projected.means(projected.up, edges),
        "forced": lost("forced"),
        "forced_derated": lost("forced_derated"),
        "scheduled": booked + lost(*_SCHEDULED),
        "unclassified": lost("unclassified", "unclassified_derated"),
        **dict(zip(("eaf_pct", "eaf_lower", "eaf_upper"), eaf.swapaxes(0, 1), strict=True)),
    }


def _forced_p90(known: KnownHistory, projected: Outlook, champions: Integers) -> Floats:
    """It is the outlook's own, unless the unit's champion gives one."""
    edges = coming_edges(known.origin)
    months = pairwise(projected.edges.searchsorted(edges).tolist())
    p90 = np.array([*threaded(lambda at: projected.loss_quantiles(0.9, *at, FORCED)[0], months)])
    for number, (name, rival) in enumerate(FORCED_LOSS.forecasters.items()):
        if name != FORCED_LOSS.default and number in champions:
            own = predict(rival, known, Periods.between(edges)).get("p90", np.nan)
            p90 = np.where((champions == number) & ~np.isnan(own), own, p90)
    return p90


def _rates(
    model: SemiMarkovOutlook, projected: Outlook, counts: pd.DataFrame, exists: Floats
) -> dict[str, Floats]:
    """`counts` are the rows of usual_counts, in order of unit and month."""
    mean, variance = (
        counts[name].to_numpy(float).reshape(-1, MONTHS_AHEAD).T for name in ("mean", "variance")
    )
    count = scaled_count(mean, variance, exposure(model, projected) * exists)
    repair, duty, starts = model.durations("forced").mean, model.duty, model.starts_per_hour
    usual_service = np.diff(model.month_edges)[:, None] * model.usually_up * duty
    # GADS' demand factor is (1/r + 1/T) / (1/r + 1/T + 1/D), at the usual duty and starts.
    not_demanded = 1 / repair + starts / np.maximum(1 - duty, 1e-12)
    return {
        "duty": duty,
        "demand": not_demanded / (not_demanded + starts / np.maximum(duty, 1e-12)),
        "expected": count.mean,
        **count.prediction_interval()._asdict(),
        "failure_probability": count.at_least(1),
        "failures_per_hour": mean / np.where(usual_service > 0, usual_service, np.nan),
        "repairs_per_hour": 1 / repair,
    }


def _rest_of_year(known: KnownHistory, projected: Outlook, exists: Floats) -> pd.DataFrame:
    """Gives the EAF of the coming month's year: what has happened in it, plus the outlook."""
    year, done = divmod(known.origin + 1, 12)
    period, *lost = (
        known.grid(f"{name}_hours", 12 * year)[known.active].sum(axis=1)
        for name in ("period", *KINDS)
    )
    edges = coming_edges(known.origin)[: 13 - done]
    hours = np.diff(edges)[:, None] * exists[: 12 - done]
    ahead, (whole, *bounds) = hours.sum(axis=0), eaf_interval(projected, 0, edges[-1])
    eaf = 100 * (projected.means(projected.eaf, edges) * hours).sum(axis=0)
    eaf /= np.maximum(ahead, 1e-9)
    rest = np.array([eaf, *(eaf + bound - whole for bound in bounds)]).clip(0, 100)
    figures = (100 * (period - sum(lost)) + rest * ahead) / np.maximum(period + ahead, 1e-9)
    columns = dict(zip(("eaf_pct", "lower", "upper"), figures.clip(0, 100), strict=True))
    return pd.DataFrame(columns).assign(id=known.active, year=year)[ahead > 0]
