"""Plots of one unit or fleet: its fit, what the fit foretells, and its availability."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.publish.closing.figures import create_figures
from pipelines.publish.plots.outlook import unit_outlook_plots
from pipelines.publish.plots.plot import Axes, Plot, date_axis, legend_below
from relmodels import RelmodelsError, lifetime

_MOST_FLEETS = 20


def fleet_plots(db: DuckDBPyConnection, settings: Settings) -> Iterator[Plot]:
    fleets = db.execute(
        "select fleet from fleet_availability_yearly group by fleet "
        "order by sum(period_hours) desc, fleet limit ?",
        [_MOST_FLEETS],
    ).fetchall()
    for (fleet,) in fleets:
        months = db.execute("from fleet_availability_monthly where fleet = ?", [fleet]).df()
        yield Plot(
            "fleets", fleet, "availability", "availability by month", partial(_availability, months)
        )
        runs = _runs(db, "fleet", fleet)
        if fit := _weibull(runs, settings):
            yield Plot(
                "fleets",
                fleet,
                "paper",
                "runs on Weibull probability paper",
                partial(_paper, fit, runs),
            )


def riskiest_unit_plots(db: DuckDBPyConnection, settings: Settings) -> Iterator[Plot]:
    """Gives those expected to lose most.

    Each plot costs time, so only the first third get them all.
    """
    create_figures(db)
    units = db.execute(
        """select unit from latest_unit_summary left join next_month using (unit)
        where next_month_eaf_pct is not null
        order by next_loss desc, next_month_forced_hours desc, next_month_eaf_pct, unit
        limit ?""",
        [settings.plot_units],
    ).fetchall()
    for place, (unit,) in enumerate(units):
        for plot in unit_plots(db, settings, unit):
            if place < len(units) // 3 or plot.kind not in ("paper", "residual-life"):
                yield plot


def unit_plots(db: DuckDBPyConnection, settings: Settings, unit: str) -> Iterator[Plot]:
    yield from unit_outlook_plots(db, unit)
    months = db.execute("from availability_monthly where unit = ? order by month", [unit]).df()
    if len(months):
        yield Plot(
            "units", unit, "availability", "availability by month", partial(_availability, months)
        )
    runs, whose = _runs(db, "unit", unit), "its own"
    fit = _weibull(runs, settings)
    if fit is None:
        (fleet,) = db.execute("select fleet from units where unit = ?", [unit]).fetchall()[0]
        runs, whose = _runs(db, "fleet", fleet), "its fleet's"
        fit = _weibull(runs, settings)
    if fit is not None:
        yield Plot(
            "units",
            unit,
            "paper",
            f"{whose} runs on Weibull probability paper",
            partial(_paper, fit, runs),
        )
    forecast = db.execute(
        "from latest_forecast_outage where unit = ? and probability is not null", [unit]
    ).df()
    if len(forecast):
        yield Plot(
            "units",
            unit,
            "failure-probability",
            "chance of a failure",
            partial(_chance, forecast, fit, whose),
        )
        life = db.execute("from latest_forecast_residual_life where unit = ?", [unit]).df()
        yield Plot(
            "units",
            unit,
            "residual-life",
            "mean service hours to its next failure",
            partial(_residual_life, life, fit, whose),
        )


def _runs(db: DuckDBPyConnection, column: str, name: str) -> pd.DataFrame:
    """Gives the runs that the published lifetime fits rest on."""
    return db.execute(
        f"""select service_hours as hours, failed, entry_hours
        from runs join units using (unit)
        where {column} = ? and age_known and entry_hours is not null""",
        [name],
    ).df()


def _weibull(runs: pd.DataFrame, settings: Settings) -> lifetime.WeibullFit | None:
    if runs["failed"].sum() < settings.min_failures:
        return None
    try:
        return lifetime.fit_weibull(runs["hours"], runs["failed"], entry=runs["entry_hours"])
    except RelmodelsError:
        return None


def _paper(fit: lifetime.WeibullFit, runs: pd.DataFrame, ax: Axes) -> None:
    fit.plot_probability_paper(runs["hours"], runs["failed"], entry=runs["entry_hours"], ax=ax)


def _chance(forecast: pd.DataFrame, fit: lifetime.WeibullFit | None, whose: str, ax: Axes) -> None:
    horizons, chance = forecast["horizon_hours"], forecast["probability"]
    running = forecast["running_hours"].iloc[0]
    if fit is not None:
        hours = pd.Series(range(201)) * horizons.max() / 200
        ax.plot(
            hours,
            fit.failure_probability(hours, running),
            "--",
            color="C1",
            label=f"Weibull of {whose} runs",
        )
    spread = (
        (chance - forecast["lower"]).clip(lower=0),
        (forecast["upper"] - chance).clip(lower=0),
    )
    label = "Published forecast, 90% interval"
    ax.errorbar(horizons, chance, spread, fmt="o", color="C0", capsize=4, label=label)
    ax.set(
        xlabel=f"Service hours ahead, having run {running:,.0f} h",
        ylabel="Probability of failure",
        ylim=(0, 1.02),
    )
    ax.legend()


def _residual_life(
    life: pd.DataFrame, fit: lifetime.WeibullFit | None, whose: str, ax: Axes
) -> None:
    running = life["running_hours"].iloc[0]
    if fit is not None:
        hours = pd.Series(range(201)) * max(1.5 * running, min(fit.quantile(0.9), 1e5)) / 200
        ax.plot(
            hours, fit.mean_residual_life(hours), "--", color="C1", label=f"Weibull of {whose} runs"
        )
    ax.plot(
        running,
        life["mean_hours"].iloc[0],
        "o",
        color="C0",
        label="Published forecast",
    )
    top = ax.get_ylim()[1]
    lower, upper = life[["mean_lower_hours", "mean_upper_hours"]].iloc[0].astype(float)
    if upper > lower:
        ax.vlines(running, lower, min(upper, 3 * top), color="C0", label="Its 90% interval")
    ax.set(
        xlabel="Running hours since the last outage (h)",
        ylabel="Service hours to go (mean residual life)",
    )
    ax.set_ylim(0, 1.1 * min(ax.get_ylim()[1], 2.5 * top))
    ax.legend()


def _availability(months: pd.DataFrame, ax: Axes) -> None:
    rows = months.set_index("month").asfreq("MS")
    available = (rows["eaf_pct"] * rows["period_hours"]).rolling(12).sum() / rows[
        "period_hours"
    ].rolling(12).sum()
    ax.plot(rows["eaf_pct"], ".-", linewidth=0.8, markersize=3, label="Availability (EAF)")
    if available.notna().any():
        ax.plot(available, color="black", linewidth=2, label="EAF of the last 12 months")
    if rows["efor_pct"].notna().any():
        ax.plot(
            rows["efor_pct"],
            "x:",
            color="C1",
            linewidth=0.8,
            markersize=3,
            label="Forced outage rate (EFOR)",
        )
    margin = pd.Timedelta(days=45)
    ax.set(
        xlabel="Month",
        ylabel="Percent (%)",
        ylim=(-2, 102),
        xlim=(rows.index[0] - margin, rows.index[-1] + margin),
    )
    date_axis(ax)
    legend_below(ax)
