"""Each monthly target: how its rivals are asked, what came of it, and the loss that judges it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from pipelines.backtests import outcomes
from pipelines.backtests.cases import Cases
from pipelines.core.arrays.groups import Flags, Floats
from pipelines.forecasters.counts import OUTAGE_COUNT
from pipelines.forecasters.forced_loss import FORCED_LOSS
from pipelines.forecasters.outage import OUTAGE
from pipelines.forecasters.outlook.published import forced_share, with_forced
from pipelines.forecasters.protocol import Arrays, Periods, Rivals, cases_with_a_forecast, predict
from pipelines.forecasters.returns import RETURN, RETURN_HOURS
from pipelines.forecasters.semi_markov import fit_outlook, monthly_steps
from pipelines.history.calendar import MONTH_HOURS, coming_edges
from pipelines.history.known import KnownHistory
from relmodels import pooled, scoring
from relmodels.outlook import Outlook

# Counts and losses are tested for the next so many months together.
MONTHS_TESTED = (1, 3, 12)
_MONTHLY = tuple(months * MONTH_HOURS for months in MONTHS_TESTED)


@dataclass(frozen=True)
class Target:
    """`forecast` gives each statistic as [model, horizon, active unit].

    `horizons` are in hours, and are the setting horizons_hours if there are none. Only those up to
    `longest_judged` choose the champion.
    """

    rivals: Rivals
    forecast: Callable[[KnownHistory], Arrays]
    observe: Callable[[KnownHistory, Cases, Sequence[int]], scoring.Outcomes]
    loss: Callable[[Floats, Floats], Floats]
    loss_in_words: str
    baseline_in_words: str
    horizons: tuple[int, ...] = ()
    longest_judged: float = np.inf
    # Which cases can have an outcome at all.
    applies: Callable[[KnownHistory, Cases], Flags] | None = None

    @property
    def name(self) -> str:
        return self.rivals.target

    def horizons_in(self, known: KnownHistory) -> tuple[int, ...]:
        return self.horizons or service_horizons(known)

    def cases_at(self, known: KnownHistory) -> Arrays:
        return cases_with_a_forecast(known, known.once(self.forecast))

    def testable(self, known: KnownHistory, cases: Cases) -> Cases:
        return cases.only(self.applies(known, cases)) if self.applies else cases


def service_horizons(known: KnownHistory) -> tuple[int, ...]:
    return tuple(sorted(set(known.settings["horizons_hours"])))


def chances_of_failure(known: KnownHistory) -> Arrays:
    return _if_failures_are_known(known, OUTAGE, Periods.until(service_horizons(known)))


def counts_of_failures(known: KnownHistory) -> Arrays:
    periods = Periods.until(coming_edges(known.origin).take(MONTHS_TESTED))
    counts = _if_failures_are_known(known, OUTAGE_COUNT, periods)
    count = pooled.FailureCount(mean=counts["mean"], variance=counts["variance"])
    return count.prediction_interval()._asdict() | counts


def _if_failures_are_known(known: KnownHistory, rivals: Rivals, periods: Periods) -> Arrays:
    statistics = rivals.predict(known, periods)
    return {name: np.where(known.failures_unknown, np.nan, own) for name, own in statistics.items()}


def rival_outlooks(known: KnownHistory) -> list[tuple[Floats, Outlook]]:
    """Gives each rival's forced shares by step, and the outlook that would be published with it."""
    edges = monthly_steps(coming_edges(known.origin))
    shares = FORCED_LOSS.predict(known, Periods.between(edges), benchmarks=False)
    projected = known.once(fit_outlook).project(edges)
    pairs = zip(shares["mean"], shares["derated"], strict=True)
    return [(forced, with_forced(projected, forced, derated)) for forced, derated in pairs]


def _forced_losses(known: KnownHistory) -> Arrays:
    """A share is "published" only as far as the unit's other losses leave room."""
    ends = coming_edges(known.origin).take(MONTHS_TESTED)
    shares = [
        [[own.means(steps, [0, end])[0] for end in ends] for steps in (forced, forced_share(own))]
        for forced, own in known.once(rival_outlooks)
    ]
    for benchmark in FORCED_LOSS.benchmarks.values():
        shares.append([list(predict(benchmark, known, Periods.until(ends))["mean"])] * 2)
    told = np.where(known.active_units["causes_known"], np.clip(shares, 0, 1), np.nan)
    return {"mean": told[:, 0], "published": told[:, 1]}


def _chances_of_return(known: KnownHistory) -> Arrays:
    return RETURN.predict(known, Periods.until(RETURN_HOURS))


def _log_loss(observed: Floats, predicted: Floats) -> Floats:
    return -np.log(np.maximum(np.where(observed == 1, predicted, 1 - predicted), 1e-15))


def _half_deviance(observed: Floats, predicted: Floats) -> Floats:
    return kl_div(observed, np.maximum(predicted, 1e-15))


def squared_error(observed: Floats, predicted: Floats) -> Floats:
    return (observed - predicted) ** 2


TARGETS = {
    target.name: target
    for target in (
        Target(
            OUTAGE,
            chances_of_failure,
            outcomes.failed_within,
            _log_loss,
            "log loss",
            "each unit's own constant rate",
            applies=outcomes.in_service,
        ),
        Target(
            OUTAGE_COUNT,
            counts_of_failures,
            outcomes.failures,
            _half_deviance,
            "deviance",
            "each unit's own constant rate",
            _MONTHLY,
            longest_judged=3 * MONTH_HOURS,
        ),
        Target(
            FORCED_LOSS,
            _forced_losses,
            outcomes.share_lost,
            squared_error,
            "squared error",
            "each unit's usual share, drawn toward its fleet's",
            _MONTHLY,
            longest_judged=3 * MONTH_HOURS,
        ),
        Target(
            RETURN,
            _chances_of_return,
            outcomes.back_within,
            squared_error,
            "Brier score",
            "the fleet's mean time to repair",
            RETURN_HOURS,
        ),
    )
}


def rival_names() -> list[list[str]]:
    return [list(target.rivals.all) for target in TARGETS.values()]
