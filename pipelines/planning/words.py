"""Figures of risk as people read them."""

import math
import re
import shlex

from pipelines.core.text.wording import figure


def chance_figure(value: float | None) -> str:
    """Gives two or three digits of an expected value that may be tiny. NaN is unknown."""
    if value is None or math.isnan(value):
        return figure(None)
    if value < 0.0005:
        return "<0.001" if value else "0"
    return figure(value, max(min(1 - math.floor(math.log10(value)), 3), int(value < 100)))


def gain_in_words(eue_mwh: float, rule_eue_mwh: float) -> str:
    """Tells what a plan of overhauls saves, beside a planner's rule."""
    if (gain := rule_eue_mwh - eue_mwh) < 0.0005:
        return "A planner's rule would leave as little energy unserved."
    return (
        f"These dates leave {chance_figure(gain)} MWh less unserved than a planner's rule would, "
        f"or {gain / rule_eue_mwh:.1%} of all."
    )


def move_command(unit: str, days: int) -> str:
    """Gives the what-if as it is typed. No shell expands anything in the unit's name."""
    name = f'"{unit}"' if re.fullmatch(r"[\w .-]+", unit) else shlex.quote(unit)
    return f"relmodels plan --move {name} {days}"
