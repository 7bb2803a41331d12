"""The last assets: the published file, the plots and the report that show it, and the close."""

import base64
from pathlib import Path

import dagster as dg

from pipelines.core.home import Home
from pipelines.orchestration.assets import bring_up_to_date
from pipelines.orchestration.closing import close_month
from pipelines.orchestration.graph import PUBLISHED
from pipelines.orchestration.refit import is_published, publish_tables
from pipelines.orchestration.resources import StoreResource, Watcher
from pipelines.orchestration.specs import DATABASE, FRESH_DATA, INBOX, asset_spec
from pipelines.orchestration.unattended.upkeep import freshness_of
from pipelines.publish.completion import is_presented, mark_presented

_PLOTS = "plots"


def publishing_assets(watch: Watcher) -> list[dg.AssetsDefinition]:
    return [_database(watch), _plots(watch), _report(watch), _close(watch)]


def _database(watch: Watcher) -> dg.AssetsDefinition:
    description = "reliability.duckdb: every published table, renamed into place once it is whole."
    tables = [*PUBLISHED, "clock", INBOX]

    @dg.multi_asset(
        name="publish",
        specs=[asset_spec(DATABASE, "publish", description, tables, kinds={"duckdb"})],
        check_specs=[FRESH_DATA],
    )
    def publish(context: dg.AssetExecutionContext, store: StoreResource) -> dg.MaterializeResult:
        earlier_run = bring_up_to_date(context, store, PUBLISHED)
        with watch("publish"):
            publish_tables(store.runner)
        path = store.runner.inputs.home.database
        fresh, findings = freshness_of(store.runner.inputs.home)
        return dg.MaterializeResult(
            check_results=[dg.AssetCheckResult(passed=fresh, metadata=findings)],
            metadata={
                "path": dg.MetadataValue.path(path),
                "as_of": str(store.runner.inputs.as_of),
                "megabytes": round(path.stat().st_size / 1e6, 1),
                **earlier_run,
            },
        )

    return publish


def _published_home(context: dg.AssetExecutionContext, store: StoreResource) -> Home:
    """What is drawn from the published file may be asked for before there is one."""
    home = store.runner.inputs.home
    if not is_published(home):
        bring_up_to_date(context, store, PUBLISHED)
        publish_tables(store.runner)
    return home


def _plots(watch: Watcher) -> dg.AssetsDefinition:
    description = "Pictures of the fleets, and of the units most at risk."

    @dg.multi_asset(
        name="draw_plots",
        specs=[asset_spec(_PLOTS, "publish", description, [DATABASE], kinds={"matplotlib"})],
    )
    def draw_plots(context: dg.AssetExecutionContext, store: StoreResource) -> dg.MaterializeResult:
        inputs, home = store.runner.inputs, _published_home(context, store)
        with watch("draw_plots"):
            from pipelines.publish.gallery import draw_gallery

            drawn = [entry for entry in draw_gallery(home, inputs.settings) if "path" in entry]
        previews: dict[str, dg.MetadataValue] = {}
        for entry in drawn:
            if entry["section"] not in previews:
                previews[entry["section"]] = _preview(home.plots / entry["path"])
        return dg.MaterializeResult(
            metadata={"path": dg.MetadataValue.path(home.plots), "plots": len(drawn), **previews}
        )

    return draw_plots


def _preview(path: Path) -> dg.MetadataValue:
    image = base64.b64encode(path.read_bytes()).decode()
    return dg.MetadataValue.md(f"![preview](data:image/png;base64,{image})")


def _report(watch: Watcher) -> dg.AssetsDefinition:
    description = "report/index.html: the month in one file that needs no network."

    @dg.multi_asset(
        name="write_report",
        specs=[asset_spec("report", "publish", description, [DATABASE, _PLOTS], kinds={"plotly"})],
    )
    def report(context: dg.AssetExecutionContext, store: StoreResource) -> dg.MaterializeResult:
        inputs, home = store.runner.inputs, _published_home(context, store)
        with watch("write_report"):
            from pipelines.publish.report.page import write_report

            path = write_report(home, inputs.settings.report_label, store.runner.notes())
            mark_presented(home, store.runner.notes())
        megabytes = round(path.stat().st_size / 1e6, 1)
        return dg.MaterializeResult(
            metadata={"path": dg.MetadataValue.path(path), "megabytes": megabytes}
        )

    return report


def _close(watch: Watcher) -> dg.AssetsDefinition:
    description = "closes/YYYY-MM: a whole month's report and workbook, kept as they went out."

    @dg.multi_asset(
        name="write_close",
        specs=[
            asset_spec(
                "close", "publish", description, [DATABASE, "report", "clock"], kinds={"excel"}
            )
        ],
    )
    def close(context: dg.AssetExecutionContext, store: StoreResource) -> dg.MaterializeResult:
        inputs = store.runner.inputs
        if not is_presented(inputs):
            raise dg.Failure(
                f"The published file and its report are not those of today's inbox for "
                f"{inputs.month}, so nothing is closed. Run the job refit."
            )
        bring_up_to_date(context, store, PUBLISHED)
        with watch("write_close"):
            outcome = close_month(store.runner, store.reclose)
        path = dg.MetadataValue.path(inputs.home.closes / inputs.month)
        return dg.MaterializeResult(metadata={"path": path, "outcome": outcome})

    return close
