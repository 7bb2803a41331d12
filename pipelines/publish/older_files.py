"""Reading a file that an older release published, before a run has added today's tables."""

from duckdb import DuckDBPyConnection

from pipelines.core.store.published import quoted


def add_missing_tables(db: DuckDBPyConnection) -> None:
    """Let this connection see the newer tables as empty, and the newer columns likewise."""
    stored = {name for (name,) in db.execute("show tables").fetchall()}
    if "kpis" in stored:
        return
    # These imports take a second, which a file of today need not wait for.
    from pipelines.core.store.tables import conformed
    from schemas.backtests import BacktestScore
    from schemas.board.budget import LossCause, TotalForecast
    from schemas.board.close import Kpi, Restatement
    from schemas.deliveries import Publication
    from schemas.forecasts import ResidualLifeForecast
    from schemas.losses import ForecastChange, Loss, UnitSummary
    from schemas.outlook import AvailabilityForecast
    from schemas.planning.tables import AdequacyForecast, ProposedOverhaul, WeekDriver
    from schemas.timeline import Event, Outage, Unit

    for name, schema in {
        "latest_unit_summary": UnitSummary,
        "latest_forecast_changes": ForecastChange,
        "latest_forecast_availability": AvailabilityForecast,
        "latest_forecast_residual_life": ResidualLifeForecast,
        "latest_forecast_adequacy": AdequacyForecast,
        "latest_week_drivers": WeekDriver,
        "latest_overhaul_plan": ProposedOverhaul,
        "losses": Loss,
        "backtest_scores": BacktestScore,
        "outages": Outage,
        "units": Unit,
        "events": Event,
        "vintages": Publication,
        "kpis": Kpi,
        "restatements": Restatement,
        "forecast_totals": TotalForecast,
        "loss_causes": LossCause,
    }.items():
        source = f"published.{quoted(name)}" if name in stored else None
        present = set(db.sql(f"from {source}").columns) if source else set()
        db.execute(f"create temp view {quoted(name)} as {conformed(schema, source, present)}")
