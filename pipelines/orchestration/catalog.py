"""All Dagster definitions of one home."""

from contextlib import nullcontext
from datetime import date

import dagster as dg

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.inbox import month_signatures
from pipelines.core.months import month_of, shift
from pipelines.core.settings import load_settings
from pipelines.orchestration.assets import extracts_asset, stage_assets
from pipelines.orchestration.graph import GRAPH
from pipelines.orchestration.publishing import publishing_assets
from pipelines.orchestration.resources import HomeResource, StoreResource, Watcher
from pipelines.orchestration.specs import EXTRACTS, inbox_spec
from pipelines.orchestration.unattended import automation, upkeep
from pipelines.orchestration.unattended.lost_runs import lost_runs

# The open-source UI saves a selection only as a job, whose page draws just those assets.
_SELECTIONS = {
    "availability": "availability_monthly",
    "lost_energy": "forecast_availability",
    "chance_of_failure": "forecast_outage",
    "risk_by_week": "forecast_adequacy",
}


def inbox_partitions(home: Home) -> dg.MonthlyPartitionsDefinition:
    """Gives the months from the inbox's first to the present one."""
    first = min([*month_signatures(home), shift(month_of(date.today()), -12)])
    return dg.MonthlyPartitionsDefinition(start_date=first, fmt="%Y-%m", end_offset=1)


def definitions_for(
    home: Home, watch: Watcher = nullcontext, with_selections: bool = True
) -> dg.Definitions:
    """A command has no use for the saved selections, which take time to resolve."""
    months, place = inbox_partitions(home), HomeResource(path=str(home.root))
    extracts = dg.AssetSelection.assets(EXTRACTS)
    # Dagster logs a planned event for every asset in every month of a ranged run, which takes
    # minutes. So only ingest is partitioned, and it is a run of its own.
    jobs = [
        dg.define_asset_job(
            automation.INGEST, extracts, description="Read a range of inbox months."
        ),
        dg.define_asset_job(
            automation.REFIT,
            dg.AssetSelection.all() - extracts,
            description="Refit and publish. For a past vintage, set as_of of the resource store.",
        ),
    ]
    jobs += [
        dg.define_asset_job(
            f"from_inbox_to_{name}",
            dg.AssetSelection.assets(table).upstream() - extracts,
            description=f"All that {table} is made from. It publishes nothing.",
        )
        for name, table in _SELECTIONS.items()
        if with_selections
    ]
    settings = load_settings(home)
    try:
        schedule = automation.monthly_schedule(settings)
    except dg.DagsterInvalidDefinitionError:
        raise UserError(
            f'{home.settings_file}: schedule must be a cron line, such as "0 6 5 * *".'
        ) from None
    return dg.Definitions(
        assets=[
            inbox_spec(),
            extracts_asset(months, watch),
            *(stage_assets(stage, watch) for stage in GRAPH.stages),
            *publishing_assets(watch),
        ],
        jobs=jobs,
        schedules=[schedule],
        sensors=[
            automation.inbox_sensor(months),
            automation.late_sensor(settings),
            lost_runs,
            *upkeep.SENSORS,
        ],
        resources={"home": place, "store": StoreResource(home=place)},
        # One process holds the home's lock for the whole run, and pays for imports once.
        executor=dg.in_process_executor,
    )
