"""`relmodels ui` from the wheel: the real webserver and daemon, on loopback. The tests share one
server and run in order. What they launch, they launch by the requests that the UI's buttons send.
"""

import json
import shutil
import signal
import socket
import urllib.request
from dataclasses import dataclass
from functools import partial

import psutil
import pytest

from pipelines.core.home import Home
from tests.support.command import free_port, invoke, wait_until
from tests.support.homes import deliver, make_home, one, query
from tests.support.system import serving
from tests.support.webhooks import receiving

pytestmark = pytest.mark.xdist_group("ui")
LOCATION = {"repositoryLocationName": "relmodels", "repositoryName": "__repository__"}


@dataclass
class Ui:
    home: Home
    address: str
    process: psutil.Process
    posted: list

    def ask(self, document, **variables):
        body = json.dumps({"query": document, "variables": variables}).encode()
        request = urllib.request.Request(
            f"{self.address}/graphql", body, {"Content-Type": "application/json"}
        )
        with urllib.request.urlopen(request, timeout=120) as response:
            answer = json.load(response)
        assert "errors" not in answer, answer
        return next(iter(answer["data"].values()))

    def is_up(self):
        assert self.process.poll() is None
        try:
            return self.ask("{ assetNodes { id } }")
        except OSError:
            return False

    def runs(self, **wanted):
        document = """query ($wanted: RunsFilter) { runsOrError(filter: $wanted) {
            ... on Runs { results { id status } } } }"""
        return self.ask(document, wanted=wanted)["results"]

    def outcome(self, **wanted):
        def ended():
            statuses = [run["status"] for run in self.runs(**wanted)]
            return statuses and statuses[-1] in ("SUCCESS", "FAILURE") and statuses[-1]

        return wait_until(ended, f"a run with {wanted}", 400)

    def launch(self, job, config=None, **selection):
        document = """mutation ($wanted: ExecutionParams!) { launchRun(executionParams: $wanted) {
            __typename ... on LaunchRunSuccess { run { id } } ... on Error { message } } }"""
        wanted = {
            "selector": LOCATION | {"jobName": job} | selection,
            "runConfigData": config or {},
        }
        answer = self.ask(document, wanted=wanted)
        assert "run" in answer, answer
        return self.outcome(runIds=[answer["run"]["id"]])

    def switch_schedule(self, on):
        selector = LOCATION | {"scheduleName": "monthly_refit"}
        if on:
            start = """mutation ($selector: ScheduleSelector!) {
                startSchedule(scheduleSelector: $selector) { __typename } }"""
            return self.ask(start, selector=selector)
        find = """query ($selector: ScheduleSelector!) {
            scheduleOrError(scheduleSelector: $selector) {
                ... on Schedule { scheduleState { id } } } }"""
        state = self.ask(find, selector=selector)["scheduleState"]["id"]
        stop = "mutation ($id: String) { stopRunningSchedule(id: $id) { __typename } }"
        return self.ask(stop, id=state)


def tagged(key, value):
    return {"tags": [{"key": key, "value": value}]}


@pytest.fixture(scope="module")
def webhook():
    with receiving() as webhook:
        yield webhook


@pytest.fixture(scope="module")
def ui(installed, odd_home, webhook, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("ui"), free_port()
    settings = f'plot_units = 0\nschedule = "* * * * *"\nwebhook_url = "{webhook.url}"'
    home = make_home(folder / "home", settings=settings)
    shutil.copytree(odd_home.inbox, home.inbox, dirs_exist_ok=True)
    shutil.copy(odd_home.database, home.database)
    # With these the runs have nothing to compute.
    shutil.copytree(odd_home.store / "tables", home.store / "tables")
    shutil.copy(odd_home.store / "layout.json", home.store)
    command = [installed, "ui", "--port", port, "--home", home.root]
    # As a shell starts a background job.
    deaf = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    with serving(command, folder / "log", cwd=folder, preexec_fn=deaf) as process:
        ui = Ui(home, f"http://127.0.0.1:{port}", process, webhook.posted)
        wait_until(ui.is_up, "the webserver")
        yield ui


def test_the_schedule_and_the_sensor_each_start_a_run_that_succeeds(ui, odd_home):
    scheduled = tagged("dagster/schedule_name", "monthly_refit")
    wait_until(lambda: ui.runs(**scheduled), "the schedule")
    ui.switch_schedule(on=False)
    assert ui.outcome(**tagged("dagster/sensor_name", "new_extracts")) == "SUCCESS"
    assert ui.outcome(**scheduled) == "SUCCESS"
    published_at = "select max(published_at) from vintages"
    assert one(ui.home, published_at) > one(odd_home, published_at)
    assert not ui.runs(**tagged("dagster/sensor_name", "late_extracts"))
    assert (ui.home.report / "index.html").exists()


@pytest.mark.long
def test_a_late_file_is_published_and_no_sensor_has_failed(ui):
    deliver(ui.home, {"2024-03/late.txt": "No table."})
    assert ui.outcome(**tagged("dagster/sensor_name", "late_extracts")) == "SUCCESS"
    assert query(ui.home, "from deliveries where source_file = 'inbox/2024-03/late.txt'")
    document = """query ($where: RepositorySelector!) { sensorsOrError(repositorySelector: $where) {
        ... on Sensors { results { name sensorState { ticks { error { message } } } } } } }"""
    ticks = {
        s["name"]: s["sensorState"]["ticks"] for s in ui.ask(document, where=LOCATION)["results"]
    }
    assert ticks["published_file"]
    assert [tick["error"] for own in ticks.values() for tick in own if tick["error"]] == []


def test_it_listens_on_loopback_alone_with_telemetry_off(ui):
    listening = {
        connection.laddr.ip
        for process in ui.process.children(recursive=True)
        if process.is_running()
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert listening
    with urllib.request.urlopen(ui.address) as response:
        assert '"telemetryEnabled": false' in response.read().decode()


def test_the_browser_shows_the_flow_the_columns_and_a_failed_checks_rows(ui, browser):
    with browser.new_context(viewport={"width": 1440, "height": 810}) as context:
        context.route(lambda url: not url.startswith(ui.address), lambda route: route.abort())
        context.set_default_timeout(90_000)
        page = context.new_page()
        page.goto(f"{ui.address}/asset-groups")
        lefts = [
            page.locator("foreignObject").get_by_text(group, exact=True).first.bounding_box()["x"]
            for group in ("ingest", "records", "timeline", "statistics")
        ]
        assert lefts == sorted(set(lefts))
        page.goto(f"{ui.address}/assets/forecast_outage")
        page.get_by_text("Service hours ahead.").wait_for()
        page.get_by_text("From history_months.history_pieces.running_hours").first.wait_for()
        page.goto(f"{ui.address}/assets/quarantine?view=checks&checkDetail=rows_valid")
        page.get_by_text("inbox/2024-03/events.csv, line").first.wait_for()


def test_one_asset_can_be_materialised_alone(ui):
    history = """{ assetNodeOrError(assetKey: {path: ["runs"]}) { ... on AssetNode {
        assetMaterializations { metadataEntries {
            label ... on IntMetadataEntry { intValue } } } } } }"""
    before = len(ui.ask(history)["assetMaterializations"])
    assert ui.launch("refit", assetSelection=[{"path": ["runs"]}]) == "SUCCESS"
    after = ui.ask(history)["assetMaterializations"]
    rows = {"label": "dagster/row_count", "intValue": len(query(ui.home, "from runs"))}
    assert len(after) > before
    assert rows in after[0]["metadataEntries"]


def test_a_backfill_of_three_months_is_one_run(ui):
    document = """mutation { launchPartitionBackfill(backfillParams: {
        assetSelection: [{path: ["extracts"]}], partitionNames: ["2024-01", "2024-02", "2024-03"]
    }) { ... on LaunchBackfillSuccess { backfillId } } }"""
    backfill = tagged("dagster/backfill", ui.ask(document)["backfillId"])
    assert ui.outcome(**backfill) == "SUCCESS"
    assert len(ui.runs(**backfill)) == 1


def test_the_launchpad_takes_a_past_as_of(ui):
    config = {"resources": {"store": {"config": {"as_of": "2024-01"}}}}
    assert ui.launch("refit", config, assetSelection=[{"path": ["units"]}]) == "SUCCESS"
    newest = """{ assetNodeOrError(assetKey: {path: ["units"]}) { ... on AssetNode {
        assetMaterializations(limit: 1) { metadataEntries {
            label ... on TextMetadataEntry { text } } } } } }"""
    (made,) = ui.ask(newest)["assetMaterializations"]
    assert {"label": "as_of", "text": "2024-01-31"} in made["metadataEntries"]


@pytest.mark.long
def test_a_failed_scheduled_run_notifies_the_webhook_and_shows_in_status(ui):
    assert not ui.posted
    shutil.rmtree(ui.home.inbox)
    ui.switch_schedule(on=True)
    wait_until(lambda: ui.runs(statuses=["FAILURE"]), "the run to fail")
    ui.switch_schedule(on=False)
    message = wait_until(lambda: ui.posted, "the webhook")[0]
    assert message["job"] == "refit"
    assert "has no extract" in message["text"]
    assert "FAILED" in invoke("status", "--home", ui.home.root)


def test_sigterm_stops_the_server(ui):
    (server,) = ui.process.children()
    ui.process.terminate()
    assert ui.process.wait(120) == 0
    assert not server.is_running()


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        printed = invoke("ui", "--port", port, "--home", make_home(tmp_path).root, status=1)
    assert f"Port {port} cannot be used" in printed
