"""The goals that are no backtest's skill: live runs of past months, MW, and slips of bookings."""

from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from benchmarks.checkouts import Checkout
from relmodels.outlook._fleet.slips import fit_slips, slipped

YEAR_ENDS = tuple(f"{year}-12" for year in range(2005, 2010))
_OVERHAUL_DAYS, _DAYS_AHEAD = 14, 28
# A booking's last version counts as what happened once it has stood so long after its end.
_SETTLED_DAYS = 7


def run_as_known(home: Path, months: tuple[str, ...]) -> None:
    for month in months:
        Checkout().run("run", "--as-of", month, "--as-known", "--home", home)


def goals(db: duckdb.DuckDBPyConnection, fleet: str) -> Iterator[list[str]]:
    """Gives this fleet's rows of the table of goals."""
    if fleet == "NRC" and (error := next_years_error(db)) is not None:
        label = "live, error of each reactor's next twelve months' EAF, in points"
        yield [
            fleet,
            label,
            f"{error:.2f}",
            *(_verdict(f"{at}", error <= at) for at in (4.95, 4.4)),
        ]
    if fleet in ("ERCOT", "ONS"):
        ((above,),) = db.execute(
            "select weighted_avg(share_above_p90, expected_mw) from backtest_unavailable "
            "where scope = 'all' and model = 'champion'"
        ).fetchall()
        ranges = ((0.03, 0.2), (0.08, 0.12))
        verdicts = (
            _verdict(f"{low:.0%} to {high:.0%}", low <= above <= high) for low, high in ranges
        )
        yield [fleet, "hours above p90 in weeks 1 to 4", f"{above:.1%}", *verdicts]


def slip_goal(real: Path | None) -> Iterator[list[str]]:
    if real and (snapshots := real / "nz-bookings" / "snapshots.parquet").is_file():
        skill, label = slip_skill(snapshots), "a booked overhaul is out on a day: Brier skill"
        yield [
            "NZ",
            label,
            f"{skill:.1%}",
            *(_verdict(f"{at:.0%}", skill >= at) for at in (0.08, 0.14)),
        ]


def _verdict(goal: str, is_met: bool) -> str:
    return f"{goal}: {'met' if is_met else 'missed'}"


def next_years_error(db: duckdb.DuckDBPyConnection) -> float | None:
    """Gives the mean error, in points, of each unit's EAF in the twelve months after a year end."""
    return db.execute(
        """select avg(error) from (
            select abs(
                weighted_avg(ahead.eaf_pct, ahead.period_hours)
                - weighted_avg(came.eaf_pct, came.period_hours)
            ) as error
            from forecast_availability as ahead join availability_monthly as came
                using (unit, month)
            where list_contains(?, strftime(as_of, '%Y-%m'))
            group by as_of, unit having count(*) = 12
        )""",
        [list(YEAR_ENDS)],
    ).fetchall()[0][0]


def slip_skill(snapshots: Path) -> float:
    """Gives the Brier skill, against "as written", that an overhaul not yet begun is out on a day.

    Each of New Zealand's weekly snapshots learns only from the bookings that had ended before it.
    The register has no capacities and no forced outages, so it cannot make a home.
    """
    errors = np.array(list(_brier_sums(_with_outcomes(pd.read_parquet(snapshots)))))
    return float(1 - errors[:, 0].sum() / errors[:, 1].sum())


def _with_outcomes(rows: pd.DataFrame) -> pd.DataFrame:
    """Gives times as hours since 1970, and adds what each booking's last version says."""
    rows = rows[rows["status"] != "Cancelled"].sort_values("snapshot")
    times = {
        name: (rows[name] - pd.Timestamp(0)) / pd.Timedelta(hours=1)
        for name in ("snapshot", "start", "end")
    }
    rows = pd.DataFrame({"id": rows["id"], **times})
    last = rows.groupby("id").transform("last")
    rows = rows.assign(actual_start=last["start"], actual_end=last["end"])
    is_final = (rows["start"] == last["start"]) & (rows["end"] == last["end"])
    final_since = rows["snapshot"].where(is_final).groupby(rows["id"]).transform("min")
    rows["settled_at"] = np.maximum(final_since, last["end"] + 24 * _SETTLED_DAYS)
    return rows[last["snapshot"] >= rows["settled_at"]]


def _brier_sums(rows: pd.DataFrame) -> Iterator[tuple[float, float]]:
    ahead = rows[rows["start"] >= rows["snapshot"]]
    ahead = ahead.assign(known_at=ahead["snapshot"], replaced_at=ahead["snapshot"] + 168)
    overhauls = ahead[ahead["end"] - ahead["start"] >= 24 * _OVERHAUL_DAYS]
    for now, booked in overhauls.groupby("snapshot"):
        start, end = booked["start"].to_numpy(), booked["end"].to_numpy()
        days = start + 24.0 * np.arange(-_DAYS_AHEAD, 365)[:, None] + 12
        counted = (days > now) & (days < end + 24 * _DAYS_AHEAD)
        plans = slipped(fit_slips(ahead[ahead["settled_at"] <= now]), start, end, start - now)
        chance = np.mean([(first <= days) & (days < last) for first, last in plans], axis=0)
        first, last = booked[["actual_start", "actual_end"]].to_numpy().T
        was_out, as_written = (first <= days) & (days < last), (start <= days) & (days < end)
        yield ((chance - was_out) ** 2)[counted].sum(), (as_written != was_out)[counted].sum()
