"""The figures of the mixed Weibull, for a few subjects' last two windows."""

from collections.abc import Callable, Iterator
from functools import partial
from math import ceil

from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.fits.windows import life_tables
from pipelines.publish.plots.plot import Axes, Plot
from relmodels import lifetime

_FITTED = """
with fitted as (
    select subject, series, series_kind, window_name, position, failures,
        bool_or(model = 'mixed_weibull') as by_likelihood,
        bool_or(model = 'mixed_weibull_graphical') as by_lines
    from windows join latest_model_fits using (series, series_kind)
    where series_kind = $kind and status = 'ok' and model like 'mixed_weibull%'
    group by subject, series, series_kind, window_name, position, failures
    qualify row_number() over (partition by subject order by position desc) <= 2
)
select subject, series, coalesce(window_name, series), by_likelihood, by_lines from fitted
where subject in (
    select subject from fitted group by all order by sum(failures) desc, subject limit $most
)
order by subject, position
"""
_TIMES = """
select hours from (
    select failed, round(3600 * sum(service_hours) over (order by runs.start)) / 3600 as hours
    from runs join windows on unit = subject
        and runs.start >= windows.start and runs.start < windows."end"
    where series = ? and series_kind = 'window'
) where failed order by hours
"""


def window_plots(db: DuckDBPyConnection, settings: Settings) -> Iterator[Plot]:
    for kind, share in (("named", 3), ("window", 6)):
        options = {"kind": kind, "most": ceil(settings.plot_units / share)}
        subjects: dict[str, list[tuple[str, lifetime.MixedWeibullFit]]] = {}
        for subject, name, label, by_likelihood, by_lines in db.execute(
            _FITTED, options
        ).fetchall():
            likeliest, lines = _fitters(db, name, kind)
            fit, method = (likeliest(), "likelihood") if by_likelihood else (lines(), "graphical")
            subjects.setdefault(subject, []).append((label, fit))
            plot = partial(Plot, "windows", name)
            paper = (lines() if by_lines else fit).plot_probability_paper
            yield plot(f"{kind}-paper", "two lines on Weibull probability paper", paper)
            yield plot(
                f"{kind}-reliability", f"empirical against fitted R and F ({method} fit)", fit.plot
            )
            yield plot(f"{kind}-hazard", f"density and hazard ({method} fit)", fit.plot_hazard)
        for subject, fits in subjects.items():
            if len(fits) > 1:
                yield Plot(
                    "windows",
                    subject,
                    f"{kind}-together",
                    "two windows together",
                    partial(_together, fits),
                )


def _fitters(
    db: DuckDBPyConnection, name: str, kind: str
) -> tuple[Callable[[], lifetime.MixedWeibullFit], ...]:
    """Gives the fitters by likelihood and by graph, on the data of the published fits."""
    if kind == "named":
        query = "from life_tables where series = ? and series_kind = 'named'"
        table = life_tables(db.execute(query, [name]).df())
        query = "select split_hours from windows where series = ? and series_kind = 'named'"
        ((split,),) = db.execute(query, [name]).fetchall()
        return table.fit_mixed_weibull, partial(table.fit_mixed_weibull_graphical, split=split)
    hours = db.execute(_TIMES, [name]).df()["hours"]
    return partial(lifetime.fit_mixed_weibull, hours), partial(
        lifetime.fit_mixed_weibull_graphical, hours
    )


def _together(fits: list[tuple[str, lifetime.MixedWeibullFit]], ax: Axes) -> None:
    for label, fit in fits:
        fit.plot_window(ax, label=f"Window {label}")
