"""The stages of this group, each after those whose tables it reads."""

from pipelines.records.board import resolve_targets_and_prices
from pipelines.records.demand import resolve_demand
from pipelines.records.events import resolve_events
from pipelines.records.performance import resolve_performance
from pipelines.records.quality.accounting import account_for_rows
from pipelines.records.units import register_units

STAGES = (
    register_units,
    resolve_events,
    resolve_performance,
    resolve_demand,
    resolve_targets_and_prices,
    account_for_rows,
)
