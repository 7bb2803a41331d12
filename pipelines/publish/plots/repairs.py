"""The figures of repairable units, for the few that fail most or would save most."""

from collections.abc import Iterator
from functools import partial
from math import ceil

import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.publish.plots.plot import Axes, Plot, plain
from relmodels import lifetime, series

_MOST_FLEETS = 6
_CLOCK = """
select failed, round(3600 * sum(service_hours - entry_hours) over (order by start)) / 3600 as hours
from runs where unit = ? and entry_hours is not null
"""


def repair_plots(db: DuckDBPyConnection, settings: Settings) -> Iterator[Plot]:
    curves = db.execute(
        "from mean_cumulative_failures where fleet in (select fleet from mean_cumulative_failures "
        "group by all order by max(at_risk) desc, fleet limit ?) order by fleet, hours",
        [_MOST_FLEETS],
    ).df()
    if len(curves):
        yield Plot(
            "repairs",
            "Fleets",
            "mean-cumulative",
            "mean cumulative failures",
            partial(_mean_cumulative, curves),
        )
    most = [ceil(settings.plot_units / 3)]
    for (unit,) in db.execute(
        "select series from latest_model_fits where model = 'crow_amsaa' and status = 'ok' "
        "order by n desc, series limit ?",
        most,
    ).fetchall():
        runs = db.execute(_CLOCK, [unit]).df()
        fit = series.fit_crow_amsaa(runs["hours"][runs["failed"]], end=runs["hours"].max())
        yield Plot("repairs", unit, "cumulative", "failures against the Crow-AMSAA model", fit.plot)
        yield Plot(
            "repairs", unit, "duane", "Duane plot, with the Crow-AMSAA model", fit.plot_duane
        )
    costs = settings.model_dump(include={"preventive_cost", "failure_cost"})
    for name, kind, model in db.execute(
        "select series, series_kind, model from latest_maintenance_ages where worthwhile "
        "order by cost_per_hour / run_to_failure_cost_per_hour, series, series_kind limit ?",
        most,
    ).fetchall():
        totals = db.execute(
            "from latest_model_parameters where series = ? and series_kind = ? and model = ? "
            "and measure = 'time_to_failure'",
            [name, kind, model],
        ).df()
        life = lifetime.Weibull(**totals.set_index("parameter")["estimate"][["shape", "scale"]])
        best = lifetime.optimal_maintenance_age(life, **costs)
        yield Plot(
            "repairs", name, f"{kind}-maintenance", "cost against the age of maintenance", best.plot
        )


def _mean_cumulative(curves: pd.DataFrame, ax: Axes) -> None:
    for fleet, rows in curves.groupby("fleet"):
        (line,) = ax.step(rows["hours"], rows["mean"], where="post", label=plain(str(fleet)))
        ax.fill_between(
            rows["hours"],
            rows["lower"],
            rows["upper"],
            step="post",
            color=line.get_color(),
            alpha=0.15,
            linewidth=0,
        )
    ax.set(
        xlabel="Service hours",
        ylabel="Failures per unit, with 90% interval",
        xlim=(0, None),
        ylim=(0, None),
    )
    ax.legend(loc="upper left")
