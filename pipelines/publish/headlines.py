"""The record in a sentence: how each forecast did against the best simple rule."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.core.text.wording import counted, share
from pipelines.publish.labels import TARGETS, model_label

# The loss that each target is judged by. It is repeated here so that no command loads the models.
_METRICS = {"return": "brier", "outage": "log_loss", "outage_count": "deviance"} | dict.fromkeys(
    ("eaf", "eaf_twelve_months"), "mae"
)
_FEW_CASES = 100


def create_scores(db: DuckDBPyConnection) -> None:
    """Make the views `judged_scores` and `headline_scores`."""
    script = Path(__file__).with_name("headlines.sql").read_text(encoding="utf-8")
    db.execute("set variable targets = ?", [list(TARGETS)])
    db.execute("set variable metrics = ?", [[_METRICS.get(target, "mse") for target in TARGETS]])
    db.execute(script)


def gain(score: Mapping[str, Any]) -> str:
    """Words a row of headline_scores, as in "45% less error than"."""
    skill = score["best_skill"]
    if skill is None:
        return "more error than"
    if skill < -1:
        return "over twice the error of"
    return f"{share(abs(skill))} {'less' if skill >= 0 else 'more'} error than"


def grounds(score: Mapping[str, Any]) -> str:
    """Gives what follows `gain`: the rival, and how much the comparison rests on."""
    lower, upper = score["best_skill_lower"], score["best_skill_upper"]
    doubt = ""
    if score["n"] < _FEW_CASES:
        doubt = f", but only {counted(score['n'], 'case')}"
    elif lower is None or lower < 0 < upper:
        doubt = ", which could be chance"
    tested = counted(score["origins"], "year" if score["target"] == "eaf" else "month")
    return f"{model_label(score['best_baseline'])}, over {tested}{doubt}"
