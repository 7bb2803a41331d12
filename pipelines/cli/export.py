"""`relmodels export`: which tables go to which files."""

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.cli.printing.terminal import say
from pipelines.core.errors import UserError, suggestion
from pipelines.core.home import Home
from pipelines.core.store.atomic import replacing
from pipelines.core.store.published import published_tables, reading_home
from pipelines.publish.exports import write_csv, write_parquet, write_workbook

_SUMMARY = "unit_summary"
_USUAL = (
    "latest_unit_summary",
    "latest_kpis",
    "latest_restatements",
    "latest_forecast_totals",
    "latest_forecast_availability",
    "latest_forecast_return",
    "latest_forecast_derating_end",
    "latest_forecast_unavailable",
    "latest_forecast_adequacy",
    "latest_week_drivers",
    "latest_overhaul_plan",
    "latest_forecast_changes",
    "latest_adequacy_units",
    "bookings",
    "latest_forecast_outage",
    "latest_forecast_residual_life",
    "latest_forecast_outage_count",
    "latest_forecast_eaf",
    "latest_forecast_capacity",
    "latest_forecast_growth",
    "latest_forecast_element",
    "latest_alerts",
    "latest_model_choices",
    "backtest_scores",
    "availability_yearly",
    "units",
    "deliveries",
    "quarantine",
    "warnings",
)
_SINGLE = {"csv": write_csv, "parquet": write_parquet}


def export_tables(
    home: Home, path: Path | None, form: str | None, names: Sequence[str], everything: bool
) -> None:
    path = home.outside_inbox(path or home.root / "exports")
    suffix = "" if path.is_dir() else path.suffix.lower().removeprefix(".")
    if suffix and suffix not in ([form] if form else ["xlsx", *_SINGLE]):
        raise UserError(f"{path} must be a folder, or end in .{form or 'xlsx, .csv or .parquet'}.")
    form = form or suffix or "xlsx"
    with reading_home(home) as db:
        tables = _chosen(db, names, everything)
        if form == "xlsx":
            workbook = path if suffix else path / "reliability.xlsx"
            with replacing(workbook) as temporary:
                write_workbook(db, tables, temporary)
            say(str(workbook))
            return
        if suffix and len(tables) > 1:
            raise UserError(
                f"{path} can hold one table. Name it with --table, or give a folder and --format."
            )
        for table in tables:
            file = path if suffix else path / f"{table}.{form}"
            with replacing(file) as temporary:
                _SINGLE[form](db, table, temporary)
            say(str(file))


def _chosen(db: DuckDBPyConnection, names: Sequence[str], everything: bool) -> list[str]:
    known = [name for (name,) in db.execute("show tables").fetchall()]
    if everything:
        return sorted(published_tables(db), key=lambda name: (name != _SUMMARY, name))
    for name in names:
        if name not in known:
            raise UserError(f'There is no table "{name}".{suggestion(name, known)}')
    return list(dict.fromkeys(names)) or [name for name in _USUAL if name in known]
