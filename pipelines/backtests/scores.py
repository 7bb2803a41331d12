"""The scores of the backtest's forecasts."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pipelines.backtests.metrics import (
    BASELINES,
    CHANCES,
    FAIR_BASELINES,
    LOSSES,
    OF_TARGET,
    SIMPLE_RULES,
    Scored,
)
from pipelines.backtests.predictions import cases_of, places_of
from pipelines.core.stage import Check, Context, Skipped, published, stage
from pipelines.core.workers import threaded
from relmodels import FitError, scoring
from schemas.backtests import BacktestScore, CalibrationBin

_LEAST_CLUSTERS = 3
_COMPARED = ("baseline_score", "skill", "skill_lower", "skill_upper")
_PLACE = "printf('%s at %d hours: ', target, horizon_hours)"
_JUDGED = [f"{target} {metrics[0]}" for target, metrics in OF_TARGET.items()]
_CHECKS = (
    Check(
        "champion_beats_fair_baseline",
        "No champion is worse than its fair baseline, by more than its 90% interval.",
        f"""select {_PLACE} || printf(
            'its %s is %.1f%% above that of %s.', metric, -100 * fair_skill, fair_baseline)
        from backtest_scores where model = 'champion' and target || ' ' || metric in {_JUDGED}
            and fair_skill_upper < 0 order by 1""",
    ),
    Check(
        "champion_is_calibrated",
        "Chances come true within five points, and at most 8% of months fall below the EAF's "
        "interval, besides what so few cases explain.",
        f"""select {_PLACE} || printf('%s is %.1f%% in %d cases.', metric, 100 * score, n)
        from backtest_scores where model = 'champion' and score > case metric
            when 'calibration_error' then 0.05 + 1.5 / sqrt(n)
            when 'below_lower' then 0.08 + 0.5 / sqrt(n) end order by 1""",
    ),
)


@stage(
    reads=["backtest_predictions"],
    writes=[published(BacktestScore, *_CHECKS), published(CalibrationBin)],
)
def score_backtests(context: Context) -> dict[str, pd.DataFrame]:
    """Score every model against its baseline, on the cases that both forecast."""
    stored = context.stored["backtest_predictions"]
    if not any(scored := list(threaded(partial(_score, stored), places_of(stored).items()))):
        raise Skipped("The history is too short to test any forecast, so defaults are used.")
    bins = [each for own in scored if own for each in own[1]]
    return {
        "backtest_scores": pd.DataFrame([row for own in scored if own for row in own[0]]),
        "backtest_calibration": pd.concat(bins) if bins else pd.DataFrame(),
    }


def _score(
    stored: Path, place: tuple[tuple[str, int], list[int]]
) -> tuple[list[dict[str, object]], list[pd.DataFrame]] | None:
    """Gives the scores and calibration bins of every model, at one target's horizon."""
    (target, horizon), groups = place
    rows = {model: Scored(target, own) for model, own in cases_of(stored, groups, target, horizon)}
    scores, bins = [], []
    if BASELINES[target] not in rows:
        return None
    baselines = {
        "": BASELINES[target],
        "fair_": FAIR_BASELINES[target],
        "best_": _best_rule(target, rows),
    }
    for model, own in rows.items():
        key = {"target": target, "horizon_hours": horizon, "model": model}
        if target in CHANCES:
            calibration = own.calibration.to_frame()
            bins.append(
                calibration.assign(
                    bin=calibration.index + 1, observed=calibration["observed"].clip(0, 1), **key
                )
            )
        against = {name: _against(own, rows[name]) for name in {*baselines.values()} & rows.keys()}
        for metric, plain in against[BASELINES[target]].items():
            row = key | plain | {"metric": metric}
            for prefix, name in baselines.items():
                figures = against.get(name, {}).get(metric, {})
                row |= {f"{prefix}{each}": figures.get(each, np.nan) for each in _COMPARED}
                row[f"{prefix}baseline"] = name
            scores.append(row)
    return scores, bins


def _best_rule(target: str, rows: dict[str, Scored]) -> str:
    """Gives the simple rule with the least loss beside the baseline's, on the cases of both."""

    metric = OF_TARGET[target][0]

    def relative_loss(rule: str) -> float:
        own, baseline = _on_shared_cases(rows[rule], rows[BASELINES[target]])
        if not len(own.cases["case"]):
            return np.inf
        return own.measures[metric] / max(baseline.measures[metric], 1e-300)

    return min((rule for rule in SIMPLE_RULES[target] if rule in rows), key=relative_loss)


def _on_shared_cases(own: Scored, baseline: Scored) -> tuple[Scored, Scored]:
    if np.array_equal(own.cases["case"], baseline.cases["case"]):
        return own, baseline
    places = pd.Index(baseline.cases["case"]).get_indexer(own.cases["case"])
    return own.only(places >= 0), baseline.only(places[places >= 0])


def _against(own: Scored, baseline: Scored) -> dict[str, dict[str, float]]:
    """Gives each metric's figures, on the cases that both forecast."""
    own, baseline = _on_shared_cases(own, baseline)
    if not len(own.cases["case"]):
        return {}
    # If every outage ended in time, a baseline that is always sure has no loss to divide by.
    telling = own.target != "return" or np.ptp(own.cases["observed"]) > 0
    return {
        metric: {
            "score": score,
            "n": len(own.cases["case"]),
            "baseline_score": baseline.measures.get(metric, np.nan),
        }
        | (_skill(metric, own, baseline) if metric in LOSSES and telling else {})
        for metric, score in own.measures.items()
    }


def _skill(metric: str, own: Scored, baseline: Scored) -> dict[str, float]:
    """Gives the wider of two intervals: a unit's errors persist, and an origin's come together."""
    pairs = zip(own.clustered[metric], baseline.clustered[metric], strict=True)
    try:
        # A cluster's sum of losses is its distance from 0.
        both = [
            scoring.skill(0 * ours, ours, theirs, metric="absolute_error") for ours, theirs in pairs
        ]
    except FitError:
        return {}
    usable = [each for each in both if each.clusters >= _LEAST_CLUSTERS]
    return {
        "skill": both[0].skill,
        "skill_lower": min((each.lower for each in usable), default=np.nan),
        "skill_upper": max((each.upper for each in usable), default=np.nan),
    }
