"""The stages of this group, each after those whose tables it reads."""

from pipelines.forecasts.changes.stage import explain_changes
from pipelines.forecasts.eaf import forecast_yearly_eaf
from pipelines.forecasts.elements import forecast_elements
from pipelines.forecasts.failures import forecast_failures
from pipelines.forecasts.growth import forecast_reliability_growth
from pipelines.forecasts.life_cycles import trace_life_cycles
from pipelines.forecasts.maintenance import advise_maintenance
from pipelines.forecasts.models import list_models
from pipelines.forecasts.outlook.months import forecast_months
from pipelines.forecasts.outlook.returns import forecast_returns
from pipelines.forecasts.outlook.weeks import forecast_days, forecast_weeks
from pipelines.forecasts.summary.stage import summarise_units

STAGES = (
    *(forecast_reliability_growth, trace_life_cycles, forecast_elements),
    *(forecast_failures, advise_maintenance),
    *(forecast_months, forecast_weeks, forecast_days, forecast_returns),
    *(forecast_yearly_eaf, explain_changes, summarise_units, list_models),
)
