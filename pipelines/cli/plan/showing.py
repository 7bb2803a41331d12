"""The tables that `relmodels plan` prints."""

from collections.abc import Callable

import numpy as np

from pipelines.cli.printing.terminal import print_csv, print_table, say
from pipelines.core.text.wording import counted, day, figure
from pipelines.planning.basis import Columns
from pipelines.planning.words import chance_figure, gain_in_words

_WEEKS_SHOWN = 12
_FIRST, _FURTHER = ("expected_mw", "lolh_hours", "eue_mwh"), ("margin_mw", "lole_days")
_HEADINGS = {
    "expected_mw": "MW out",
    "margin_mw": "margin, MW",
    "lolh_hours": "lost load, hours",
    "lole_days": "lost load, days",
    "eue_mwh": "unserved MWh",
}


def print_weeks_csv(before: Columns, after: Columns) -> None:
    columns = {"week": after["week"].tolist()} | {
        name + ending: [None if np.isnan(value) else value for value in weeks[name].tolist()]
        for names in (_FIRST, _FURTHER)
        for ending, weeks in (("", after), ("_before", before))
        for name in names
    }
    print_csv(list(columns), zip(*columns.values(), strict=True))


def risk_measure(before: Columns, after: Columns) -> str | None:
    """Gives the index that the demand allows in the most weeks, if there is a demand."""
    known = {n: np.isfinite([before[n], after[n]]).sum() for n in ("lolh_hours", "lole_days")}
    return max(known, key=known.__getitem__) if any(known.values()) else None


def print_comparison(before: Columns, after: Columns, is_changed: bool, adds_up: bool) -> None:
    """Prints the weeks that change most, or else the tightest."""
    measure = risk_measure(before, after)
    risks = {"lolh_hours": ["lolh_hours", "eue_mwh"], "lole_days": ["lole_days"], None: []}[measure]
    names = ["expected_mw", *["margin_mw"] * bool(risks), *risks]
    both = (before, after) if is_changed else (after,)

    def cell(name: str, values: list[float]) -> str:
        form = chance_figure if name in risks else lambda mw: figure(None if np.isnan(mw) else mw)
        return " → ".join(map(form, values))

    weeks, title = _shown(before, after, measure, is_changed)
    say(f"\n{title}")
    rows = [
        [
            day(after["week"][week].item()),
            *(cell(n, [float(w[n][week]) for w in both]) for n in names),
        ]
        for week in weeks
    ]
    if risks and adds_up:
        totals = (cell(name, [_total(each[name]) for each in both]) for name in risks)
        rows.append([f"all {len(after['week'])} weeks", "", "", *totals])
    if rows:
        say()
        print_table(["week from", *map(_HEADINGS.__getitem__, names)], rows)
    if not measure:
        say("\nWith a demand, each week would get its margin and its risk. Try --demand FILE.")
    elif lacking := int(np.isnan(after[measure]).sum()):
        say(f"\nThe demand gives no such risk for {counted(lacking, 'week')}.")


def _total(values: np.ndarray) -> float:
    return float(np.nansum(values)) if np.isfinite(values).any() else np.nan


def _shown(
    before: Columns, after: Columns, measure: str | None, is_changed: bool
) -> tuple[np.ndarray, str]:
    tightness = -np.nan_to_num(after["margin_mw"], nan=np.inf) if measure else after["expected_mw"]
    risk, risk_before = (np.nan_to_num(w[measure or "lolh_hours"]) for w in (after, before))
    if not is_changed:
        title = "The tightest weeks:" if measure else "The weeks with the most MW out:"
        return np.sort(np.lexsort((-tightness, -risk.round(6)))[:_WEEKS_SHOWN]), title
    names = ("expected_mw", "available_mw", "margin_mw")
    mw = np.nan_to_num([abs(after[name] - before[name]) for name in names]).max(axis=0)
    change = abs(risk - risk_before).round(3)
    order = np.lexsort((-tightness, -mw.round(), -change))
    is_new = np.isnan(before["margin_mw"]) != np.isnan(after["margin_mw"])
    if not len(order := order[((mw >= 0.5) | (change > 0) | is_new)[order]]):
        return order, "No week changes."
    most = f", of which these {_WEEKS_SHOWN} most" if len(order) > _WEEKS_SHOWN else ""
    verb = "changes" if len(order) == 1 else "change"
    title = f"{counted(len(order), 'week')} {verb}{most}. Before → after:"
    return np.sort(order[:_WEEKS_SHOWN]), title


def print_proposals(plan: Columns, has_demand: bool, tell: Callable[[str], None]) -> None:
    for row in np.lexsort((plan["start"], plan["status"] == "unplaced")):
        unit, added = plan["unit"][row], plan["added_eue_mwh"][row]
        span = f"{day(plan['start'][row].item())} until {day(plan['end'][row].item())}"
        cost = "" if np.isnan(added) else f", which adds {chance_figure(added)} MWh unserved"
        lines = {
            "placed": f"{unit}: {span}{cost}.",
            "booked": f"{unit} is booked already, from {span}.",
            "unplaced": f"{unit} cannot be placed. {plan['reason'][row]}",
        }
        tell(lines[plan["status"][row]])
    if not (plan["status"] == "placed").any():
        return
    eue, by_rule = plan["plan_eue_mwh"][0], plan["rule_eue_mwh"][0]
    if not has_demand:
        tell("Without a demand, these dates level the MW out.")
    elif np.isnat(plan["rule_start"]).all():
        tell("A planner's rule, the largest unit first, would find room for fewer.")
    elif np.isfinite(eue):
        tell(gain_in_words(eue, by_rule))
