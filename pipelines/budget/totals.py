"""The forced loss of each coming period in all, at every scope, in MWh and in money."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.budget.months import Months, budget_months
from pipelines.core.arrays.columns import stacked
from pipelines.core.stage import Context, Given, published, stage
from pipelines.core.workers import threaded
from pipelines.fits.outlook import READS, with_stored_fit
from pipelines.forecasters.outlook.totals import forced_losses
from pipelines.forecasters.protocol import Arrays
from pipelines.history.known import SETTINGS, KnownHistory
from relmodels import totals
from schemas.board.budget import BASES, MEASURES, TotalForecast

_PERCENTILES = ("p10", "p50", "p90")


@stage(
    reads=[
        *READS,
        *("model_choices", "units", "forecast_availability", "availability_monthly", "unit_worth"),
    ],
    settings=SETTINGS,
    writes=[published(TotalForecast)],
)
def add_up_losses(context: Context) -> Given:
    """Add up the units' forced losses over each period, by the sum's own distribution."""
    known = with_stored_fit(context)
    months = budget_months(context, known)
    groups = [_Groups.of(scope, known.units) for scope in ("all", "fleet", "plant", "unit")]
    year = known.origin - known.origin % 12
    periods = {
        "month": range(known.origin + 1, known.origin + 2),
        "quarter": range(known.origin + 1, known.origin + 4),
        "twelve_months": range(known.origin + 1, known.origin + 13),
        "this_year": range(year, year + 12),
        "next_year": range(year + 12, year + 24),
    }
    # In December, next year is the next twelve months.
    spans = list(dict.fromkeys(periods.values()))
    made = threaded(
        lambda span: pd.DataFrame(stacked(_of_period(known, months, span, groups))), spans
    )
    rows = dict(zip(spans, made, strict=True))
    return {
        "forecast_totals": pd.concat(
            rows[span].assign(period=name) for name, span in periods.items()
        )
    }


@dataclass(frozen=True)
class _Groups:
    """`group` is each unit's place among the `names`, where "" stands for having no plant."""

    scope: str
    names: np.ndarray
    group: np.ndarray

    @classmethod
    def of(cls, scope: str, units: pd.DataFrame) -> "_Groups":
        group, names = pd.factorize(units.assign(all="all")[scope].fillna(""))
        return cls(scope, names.to_numpy(), group)

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.group, values, len(self.names))


def _of_period(
    known: KnownHistory, months: Months, period: range, scopes: list[_Groups]
) -> Iterator[Arrays]:
    own = slice(period.start - months.first, period.stop - months.first)
    begins, ends = months.edges[own.start], months.edges[own.stop]
    losses = forced_losses(known, months.outlook, begins, ends) if ends > begins else None
    is_member = months.exists[:, own].sum(axis=1) > 0
    for measure, worth in zip(MEASURES, months.worth[..., own], strict=True):
        # A month in which a unit does not exist needs no output and no price.
        past, mean, most = (
            np.where(months.exists[:, own], mwh[:, own] * worth, 0).sum(axis=1)
            for mwh in (months.past, months.expected, months.most)
        )
        counted = is_member & np.isfinite(past + mean + most)
        past, mean, most = (np.where(counted, values, 0) for values in (past, mean, most))
        for groups in scopes:
            to_date, units = groups.sums(past), groups.sums(counted)
            figures = _to_come(losses, known.active, groups, mean, most)
            columns = {name: to_date + figures[name] for name in ("mean", *_PERCENTILES)} | {
                "name": groups.names,
                "chance_of_none": np.where(to_date > 0, 0, figures["chance_of_none"]),
                "to_date": to_date,
                "units": units,
                "units_left_out": groups.sums(is_member) - units,
                "output_basis": _basis(groups, months.basis, counted & (measure != "forced_mwh")),
            }
            listed = (units > 0) & (groups.names != "")
            key = {"scope": np.array(groups.scope, object), "measure": np.array(measure, object)}
            yield key | {name: values[listed] for name, values in columns.items()}


def _to_come(
    losses: totals.PeriodLosses | None,
    active: np.ndarray,
    groups: _Groups,
    mean: np.ndarray,
    most: np.ndarray,
) -> Arrays:
    """Gives each group's figures of what is yet to be lost. A group with no active unit has 0."""
    figures = np.zeros((5, len(groups.names)))
    figures[-1] = 1
    if losses is not None and mean.any():
        total = totals.add_up(losses, most[active], mean=mean[active], by=groups.group[active])
        figures[:, total.labels] = [total.mean, *total.quantiles, total.chance_of_none]
    return dict(zip(("mean", *_PERCENTILES, "chance_of_none"), figures, strict=True))


def _basis(groups: _Groups, basis: np.ndarray, counted: np.ndarray) -> np.ndarray:
    used = np.array([groups.sums(counted & (basis == place)) > 0 for place in range(len(BASES))])
    names = np.array([*BASES, "mixed", None], dtype=object)
    return names[np.choose(used.sum(axis=0).clip(max=2), [-1, used.argmax(axis=0), -2])]
