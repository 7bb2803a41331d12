"""The record of the forecasts on real fleets: `python -m benchmarks.record FOLDER`.

Each fleet in the folder is added to an empty home and run with the command line. Every figure is
then worked out here, from the published tables. With --home, that home has been run already.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import duckdb
import pandas as pd

from benchmarks import record_live
from benchmarks.checkouts import Checkout
from relmodels import scoring

_YEAR_HOURS = 8760
# Each target's loss, and its fair baseline.
_MEASURES = {
    "forced_loss": ("squared_error", "credible_rate"),
    "return": ("brier_score", "mean_repair"),
    "eaf_month": ("squared_error", "credible_rate"),
    "outage": ("log_loss", "credible_rate"),
    "outage_count": ("poisson_deviance", "credible_rate"),
    "eaf": ("absolute_error", "power_law"),
    "forced_loss_later_month": ("squared_error", "credible_rate"),
    "eaf_later_month": ("squared_error", "credible_rate"),
    "eaf_twelve_months": ("absolute_error", "credible_rate"),
}
_SIMPLE_RULES = (
    *("constant_rate", "credible_rate", "expected_end", "mean_repair", "as_planned"),
    *("power_law", "last_value", "shrinkage"),
)


@dataclass(frozen=True)
class Fleet:
    """Failures are scored at the origins from `first` to `last`, and EAF at every origin."""

    name: str
    folder: Path
    first: str = "1900-01-01"
    last: str = "2999-12-31"
    settings: str = ""
    # The past months that are also run live, from what was known then.
    live: tuple[str, ...] = ()


FLEETS = (
    Fleet("ERCOT", Path("ercot"), "2023-01-31", "2023-05-31"),
    Fleet(
        "NRC",
        Path("nrc-monthly"),
        "2004-12-31",
        settings="backtest_origins = 72",
        live=record_live.YEAR_ENDS,
    ),
    Fleet("PRIS", Path("pris")),
    Fleet("ONS", Path("ons"), settings="backtest_origins = 120"),
)
# No worse than the baseline, within the skill's interval.
_NO_WORSE = (0, 1)
# Fleet, target, horizon, measure, the range that it must be in, and the range that is aimed at.
# `own_rate` is the skill against constant_rate, and `best_skill` against the best simple rule.
GOALS = (
    ("ERCOT", "forced_loss", 730, "skill", (0.45, 1), (0.58, 1)),
    ("ERCOT", "forced_loss", 730, "best_skill", (0.15, 1), (0.3, 1)),
    ("ERCOT", "return", 168, "skill", (0.65, 1), (0.78, 1)),
    ("ERCOT", "outage", 720, "skill", (0.03, 1), (0.08, 1)),
    ("ERCOT", "outage", 168, "own_rate", (0.08, 1), (0.15, 1)),
    ("ERCOT", "outage", 720, "own_rate", (0.18, 1), (0.25, 1)),
    ("NRC", "return", 168, "skill", (0.4, 1), (0.6, 1)),
    ("NRC", "outage", 720, "own_rate", (-0.005, 1), (0.03, 1)),
    *((name, "forced_loss", 730, "skill", _NO_WORSE, (0.25, 1)) for name in ("NRC", "ONS")),
    *(
        (name, "eaf_month", 730, "below_lower", (0.02, 0.08), (0.04, 0.06))
        for name in ("ERCOT", "NRC", "ONS")
    ),
    ("PRIS", "eaf", _YEAR_HOURS, "skill", (0.1, 1), (0.18, 1)),
    ("PRIS", "eaf", _YEAR_HOURS, "coverage", (0.86, 0.94), (0.89, 0.91)),
)


def run(fleet: Fleet, real: Path, home: Path) -> None:
    measure = Checkout().run
    if not home.exists():
        measure("init", home)
        with (home / "relmodels.toml").open("a", encoding="utf-8") as settings:
            print(fleet.settings, file=settings)
        measure("add", real / fleet.folder, "--home", home)
    measure("run", "--home", home)
    record_live.run_as_known(home, fleet.live)


def scores(db: duckdb.DuckDBPyConnection, fleet: Fleet) -> Iterator[dict[str, object]]:
    """Each model against its baseline, on the cases that both forecast."""
    for target, (loss, baseline) in _MEASURES.items():
        cases = db.execute(
            """select own.*, base.predicted as baseline, plain.predicted as own_rate
            from backtest_predictions own
            join backtest_predictions base using (target, origin, unit, horizon_hours)
            left join (from backtest_predictions where model = 'constant_rate') plain
                using (target, origin, unit, horizon_hours)
            where target = ? and base.model = ? and own.weight > 0
                and (target = 'eaf' or origin between ? and ?)""",
            [target, baseline, fleet.first, fleet.last],
        ).df()
        for (horizon, model), own in cases.groupby(["horizon_hours", "model"]):
            observed, weight = own["observed"], own["weight"]
            if observed.nunique() < 2:
                continue
            against = partial(
                scoring.skill,
                observed,
                own["predicted"],
                metric=loss,
                weight=weight,
                cluster=own["unit"],
            )
            row = {"target": target, "horizon": horizon, "model": model}
            row |= vars(against(own["baseline"])) | {"origins": own["origin"].nunique()}
            if own["own_rate"].notna().all():
                row["own_rate"] = against(own["own_rate"]).skill
            if own["lower"].notna().all():
                # A figure of 0 or 100 may differ from a bound there by rounding alone.
                lower, upper = own["lower"] - 1e-6, own["upper"] + 1e-6
                row["coverage"] = scoring.coverage(observed, lower, upper)
                row["below_lower"] = (observed < lower).mean()
            yield row


def with_best_rule(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds each model's skill against the simple rule that did best at its target and horizon."""
    rules = rows[rows["model"].isin(_SIMPLE_RULES)].sort_values("skill")
    best = rules.groupby(["target", "horizon"])[["model", "skill"]].last()
    rows = rows.join(best.add_prefix("rule_"), on=["target", "horizon"])
    return rows.assign(best_skill=1 - (1 - rows["skill"]) / (1 - rows["rule_skill"]))


def unavailable(db: duckdb.DuckDBPyConnection, fleet: Fleet, table: str) -> Iterator[list[str]]:
    """Fleets count by the MW that they were forecast to have unavailable."""
    rows = db.execute(
        f"""select scope, model, count(distinct origin),
            weighted_avg(share_above_p90, expected_mw), weighted_avg(share_above_p99, expected_mw),
            sum(expected_mw) / count(distinct origin), sum(observed_mw) / count(distinct origin)
        from {table} group by all order by all"""
    ).fetchall()
    for scope, model, origins, *figures in rows:
        yield [fleet.name, scope, model, str(origins), *_megawatts(*figures)]


def _megawatts(above_90: float, above_99: float, expected: float, observed: float) -> list[str]:
    return [f"{above_90:.1%}", f"{above_99:.1%}", f"{expected:,.0f}", f"{observed:,.0f}"]


def capacity(db: duckdb.DuckDBPyConnection, fleet: Fleet) -> Iterator[list[str]]:
    """Fleets count by their capacity."""
    rows = db.execute(
        """with sizes as (select fleet, sum(capacity_mw) as mw from units group by fleet)
        select model, count(distinct fleet), count(distinct origin),
            weighted_avg(share_above_p90, mw), weighted_avg(share_above_p99, mw),
            sum(expected_mw_out) / count(distinct origin),
            sum(observed_mw_out) / count(distinct origin)
        from backtest_capacity join sizes using (fleet) group by model order by model"""
    ).fetchall()
    for model, fleets, origins, *figures in rows:
        yield [fleet.name, model, str(fleets), str(origins), *_megawatts(*figures)]


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    if rows:
        print(f"\n### {title}\n")
        for cells in (header, ["---"] * len(header), *rows):
            print(f"| {' | '.join(cells)} |")


def goals(found: dict[str, pd.DataFrame]) -> Iterator[list[str]]:
    for name, target, horizon, figure, must, aim in GOALS:
        lenient = "upper" if must == _NO_WORSE else None
        if name in found:
            row = found[name].loc[target, horizon, "champion"]
            value = row[figure]
            label = f"{target} at {horizon} h: {figure}"
            verdicts = [
                f"{low:.1%}{f' to {high:.1%}' * (high < 1)}: "
                + ("met" if low <= judged <= high else "missed")
                for (low, high), judged in ((must, row[lenient or figure]), (aim, value))
            ]
            yield [name, label, f"{value:.1%}", *verdicts]


def print_models(name: str, found: pd.DataFrame) -> None:
    """A table for each target: every model's skill, then the champion's further figures."""
    for target, rows in found.groupby("target", sort=False):
        skills = rows.loc[target, "skill"].unstack("horizon")
        champion = rows.loc[target].xs("champion", level="model")
        loss, baseline = _MEASURES[target]
        lines = {
            model: own.map("{:.1%}".format, na_action="ignore").fillna("")
            for model, own in skills.sort_values(skills.columns[0]).iterrows()
            if model not in (baseline, "champion")
        }
        lines |= {
            "**champion**": champion["skill"].map("**{:.1%}**".format),
            "its 90% interval": champion.apply("{0.lower:.1%} to {0.upper:.1%}".format, axis=1),
            "the best simple rule": champion["rule_model"],
            "**against that**": champion["best_skill"].map("**{:.1%}**".format),
            "its loss": champion["score"].map("{:#.4g}".format),
            "cases": champion["n"].map("{:,}".format),
            "origins": champion["origins"].map(str),
        }
        for figure in ("own_rate", "coverage", "below_lower"):
            if figure in champion and champion[figure].notna().all():
                lines[figure] = champion[figure].map("{:.1%}".format)
        print_table(
            f"{name}, {target}: skill in {loss} against {baseline}",
            ["", *(f"{horizon} h" for horizon in skills.columns)],
            [[label, *cells] for label, cells in lines.items()],
        )


def report(homes: dict[Fleet, Path], real: Path | None) -> bool:
    """Gives whether every figure that must be reached was reached."""
    found, megawatts, weekly, later, further = {}, [], [], [], []
    for fleet, home in homes.items():
        with duckdb.connect(home / "reliability.duckdb", read_only=True) as db:
            if rows := list(scores(db, fleet)):
                found[fleet.name] = with_best_rule(pd.DataFrame(rows)).set_index(
                    ["target", "horizon", "model"]
                )
            megawatts += capacity(db, fleet)
            weekly += unavailable(db, fleet, "backtest_unavailable")
            later += unavailable(db, fleet, "backtest_later_weeks")
            further += record_live.goals(db, fleet.name)
    verdicts = [*goals(found), *further, *record_live.slip_goal(real)]
    print_table("The champion", ["Data", "Measure", "Measured", "Must reach", "Aim"], verdicts)
    for name, table in found.items():
        print_models(name, table)
    figures = ["Origins", "Hours above p90", "Hours above p99", "Expected MW", "Observed MW"]
    print_table(
        "MW unavailable in the next four weeks", ["Data", "Scope", "Model", *figures], weekly
    )
    print_table("MW unavailable in weeks 5 to 13", ["Data", "Scope", "Model", *figures], later)
    print_table("Capacity out next month", ["Data", "Model", "Fleets", *figures], megawatts)
    return not any(must.endswith("missed") for *_, must, _ in verdicts)


def main() -> None:
    names = [*(fleet.name for fleet in FLEETS), "NZ"]
    parser = argparse.ArgumentParser(description=__doc__)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("real", type=Path, nargs="?", help="a folder with each fleet's folder")
    source.add_argument("--home", type=Path, help="a home that has been run")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument(
        "--keep", type=Path, help="a folder in which to leave the homes, or run them again"
    )
    options = parser.parse_args()
    homes = {Fleet("This home", options.home): options.home} if options.home else {}
    with tempfile.TemporaryDirectory() as scratch:
        for fleet in (each for each in FLEETS if options.real and each.name in options.only):
            if (options.real / fleet.folder).is_dir():
                homes[fleet] = (options.keep or Path(scratch)) / fleet.folder
                run(fleet, options.real, homes[fleet])
            else:
                print(f"Skipped: {options.real / fleet.folder} is absent.")
        if not report(homes, options.real if "NZ" in options.only else None):
            parser.exit(1, "A figure that must be reached was missed.\n")


if __name__ == "__main__":
    main()
