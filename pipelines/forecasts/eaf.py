"""The EAF of the coming years."""

from pipelines.core.stage import Context, published, stage
from schemas.performance import SeriesEafForecast, UnitEafForecast


@stage(
    group="summaries",
    reads=["eaf_of_units", "eaf_of_series", "eaf_of_this_year"],
    writes=[published(UnitEafForecast), published(SeriesEafForecast)],
)
def forecast_yearly_eaf(context: Context) -> None:
    """Give each model's EAF for the next three years, and select the outlook or the champion."""
    context.db.execute(
        """create view forecast_eaf as
        select own.* replace (own.selected and outlook.unit is null as selected)
        from eaf_of_units as own left join eaf_of_this_year as outlook using (unit, year)
        union all by name from eaf_of_this_year"""
    )
    context.union("forecast_series_eaf", ["eaf_of_series"])
