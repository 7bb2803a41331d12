"""Which component stops each unit next, and how well that was forecast before."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from pipelines.core.stage import Context
from relmodels import FitError, pooled, scoring

_RANKS = (1, 2, 3)
_LEAST_UNITS = 3


def component_tables(context: Context) -> dict[str, pd.DataFrame]:
    context.script("components.sql")
    tallies = context.frame(
        "select unit_id, fleet_id, component_id, fleet from tallies order by tally"
    )
    if tallies.empty:
        context.notes.append("No failure names its component, so the next one is not forecast.")
        return dict.fromkeys(("forecast_next_component", "backtest_next_component"), pd.DataFrame())
    known, tested = context.frame("from known_failures"), context.frame("from tested_failures")
    cases = list(_past_forecasts(tallies, known, tested))
    return {
        "forecast_next_component": _forecasts(context.frame("from component_rows")),
        "backtest_next_component": pd.DataFrame(_scores(pd.concat(cases)) if cases else []),
    }


def _forecasts(rows: pd.DataFrame) -> pd.DataFrame:
    fit = pooled.fit_mode_shares(
        rows["component"], by=rows["unit"], fleet=rows["fleet"], counts=rows["failures"]
    )
    ranked = []
    for rank in _RANKS:
        component = fit.likeliest(rank)
        figures = {
            "unit": fit.series,
            "rank": rank,
            "component": component,
            "probability": fit.share(component),
            "fleet_share": fit.new_unit().share(component),
        }
        ranked.append(pd.DataFrame(figures | fit.share_interval(component)._asdict()))
    table = pd.concat(ranked).dropna(subset="component")
    table = table[table["unit"].isin(rows.loc[rows["active"], "unit"])]
    return table.merge(rows[["unit", "component", "failures"]], how="left").fillna({"failures": 0})


def _past_forecasts(
    tallies: pd.DataFrame, known: pd.DataFrame, tested: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    """Gives each month the fit of the failures known before it, on its first failures."""
    component, unit, fleet = (
        tallies[f"{name}_id"].to_numpy() for name in ("component", "unit", "fleet")
    )
    tally, age, failures = known.to_numpy().T
    for months_ago, cases in tested.groupby("months_ago")["tally"]:
        counts = np.bincount(tally, failures * (age > months_ago), len(tallies))
        fit = pooled.fit_mode_shares(component, by=unit, fleet=fleet, counts=counts)
        rows = cases.to_numpy()
        if len(rows := rows[fit.ok[unit[rows]]]):
            own, came = fit.take(unit[rows]), component[rows]
            scores = {"fleet": tallies["fleet"].array.take(rows), "unit": unit[rows]}
            for prefix, shares in (("", own), ("baseline_", own.new_unit())):
                scores[f"{prefix}brier_score"] = shares.brier_score(came)
                scores[f"{prefix}hit_rate"] = shares.likeliest() == came
            yield pd.DataFrame(scores)


def _scores(cases: pd.DataFrame) -> Iterator[dict[str, object]]:
    groups = [(True, "all", cases), *((False, name, own) for name, own in cases.groupby("fleet"))]
    for overall, fleet, own in groups:
        row = {"all_fleets": overall, "fleet": fleet, "n": len(own)}
        row |= own.drop(columns=["fleet", "unit"]).mean().to_dict()
        row |= dict.fromkeys(("skill", "skill_lower", "skill_upper"), np.nan)
        # Against a baseline that made no error, the skill stays empty.
        with suppress(FitError):
            losses = own["brier_score"], own["baseline_brier_score"]
            skill = scoring.skill(
                0 * losses[0], *losses, metric="absolute_error", cluster=own["unit"]
            )
            row["skill"] = skill.skill
            if skill.clusters >= _LEAST_UNITS:
                row |= {"skill_lower": skill.lower, "skill_upper": skill.upper}
        yield row
