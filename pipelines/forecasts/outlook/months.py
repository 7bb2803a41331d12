"""Each unit's coming months, as shares of the month."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pipelines.backtests.outlook import scaled_count
from pipelines.core.workers import threaded
from pipelines.fits.failures.fitted import MONTHS_AHEAD
from pipelines.fits.failures.history import Floats, first_days
from pipelines.fits.outlook.model import Model, eaf_interval, means
from pipelines.fits.outlook.origins import exposure
from pipelines.fits.outlook.past import FORCED, KINDS
from relmodels import outlook


def before_retirement(model: Model, edges: Floats) -> Floats:
    """The share of each period in which each unit still exists, as [period, unit]."""
    retired = model.past.units["retired"].iloc[model.past.active]
    hours = (retired - first_days(model.past.origin + 1)[()]) / pd.Timedelta(hours=1)
    return ((hours.fillna(np.inf).to_numpy() - edges[:-1, None]) / np.diff(edges)[:, None]).clip(
        0, 1
    )


def month_figures(
    model: Model, found: outlook.Outlook, counts: pd.DataFrame, champions: np.ndarray
) -> pd.DataFrame:
    """`counts` are the rows of usual_counts, in order of unit and month."""
    past, edges = model.past, model.month_edges
    shape = MONTHS_AHEAD, len(past.active)

    def monthly(*kinds: str) -> Floats:
        shares = sum((found.lost[kind] for kind in kinds if kind in found.lost), 0 * found.up)
        return means(found, shares, edges)

    steps = found.edges.searchsorted(edges).tolist()
    eaf = np.array([*threaded(lambda span: eaf_interval(found, *span), pairwise(edges))])
    worst = np.array(
        [*threaded(lambda at: found.loss_quantiles(0.9, *at, FORCED)[0], pairwise(steps))]
    )
    booked, exists = (
        means(found, found.booked + found.booked_derating, edges),
        before_retirement(model, edges),
    )
    mean, variance = (
        counts[name].to_numpy(float).reshape(shape[::-1]).T for name in ("mean", "variance")
    )
    count = scaled_count(mean, variance, exposure(model, found) * exists)
    lower, upper = count.prediction_interval()
    duty = model.rates.duty[past.active]
    repair = model.streams["forced"].durations.mean[past.fleet[past.active]]
    service = means(found, found.up, edges) * duty
    usual_service = np.diff(edges)[:, None] * model.rates.usually_up[past.active] * duty
    columns = {
        "id": past.active,
        "month": first_days(past.origin + 1 + np.arange(MONTHS_AHEAD))[:, None],
        "exists": exists,
        "causes_known": past.causes_known,
        "service": service,
        "forced": monthly("forced"),
        "forced_derated": monthly("forced_derated"),
        "scheduled": booked + monthly(*(k for k in KINDS if k.startswith(("planned", "maint")))),
        "booked": booked,
        "unclassified": monthly("unclassified", "unclassified_derated"),
        "forced_p90": worst,
        **dict(zip(("eaf_pct", "eaf_lower", "eaf_upper"), eaf.swapaxes(0, 1), strict=True)),
        "duty": duty,
        "demand": _demand_factor(model, repair),
        "expected": count.mean,
        "lower": lower,
        "upper": upper,
        "failure_probability": count.at_least(1),
        "failures_per_hour": mean / np.where(usual_service > 0, usual_service, np.nan),
        "repairs_per_hour": 1 / repair,
        "model": champions,
    }
    return pd.DataFrame({name: np.broadcast_to(v, shape).ravel() for name, v in columns.items()})


def _demand_factor(model: Model, repair: Floats) -> Floats:
    """GADS' f = (1/r + 1/T) / (1/r + 1/T + 1/D), at the unit's usual duty and starts."""
    duty, starts = (
        values[model.past.active] for values in (model.rates.duty, model.rates.starts_per_hour)
    )
    not_demanded = 1 / repair + starts / np.maximum(1 - duty, 1e-12)
    return not_demanded / (not_demanded + starts / np.maximum(duty, 1e-12))


def rest_of_year(model: Model, found: outlook.Outlook) -> pd.DataFrame:
    """The EAF of the year in which the coming month lies: what has happened, plus the outlook."""
    past, done = model.past, (model.past.origin + 1) % 12
    so_far = slice(max(past.origin + 1 - past.first - done, 0), None)
    period = past.grids["period"][past.active, so_far].sum(axis=1)
    lost = sum(past.grids[kind][past.active, so_far].sum(axis=1) for kind in KINDS)
    edges = model.month_edges[: 13 - done]
    hours = np.diff(edges)[:, None] * before_retirement(model, edges)
    ahead, (whole, *bounds) = hours.sum(axis=0), eaf_interval(found, 0, edges[-1])
    eaf = 100 * (means(found, found.eaf, edges) * hours).sum(axis=0) / np.maximum(ahead, 1e-9)
    rest = np.array([eaf, *(eaf + bound - whole for bound in bounds)]).clip(0, 100)
    year = ((100 * (period - lost) + rest * ahead) / np.maximum(period + ahead, 1e-9)).clip(0, 100)
    columns = dict(zip(("eaf_pct", "lower", "upper"), year, strict=True))
    return pd.DataFrame(columns).assign(id=past.active, year=(past.origin + 1) // 12)[ahead > 0]
