import dagster as dg
import pytest
from dagster._core.events import EngineEventData
from dagster._utils.error import SerializableErrorInfo

from pipelines.orchestration.resources import HomeResource
from pipelines.orchestration.unattended import webhook as alerts
from pipelines.orchestration.unattended.upkeep import failure_webhook
from pipelines.orchestration.unattended.webhook import payload, report_failure, send_waiting
from tests.support.command import free_port, invoke
from tests.support.homes import UNITS, deliver, make_home
from tests.support.webhooks import receiving


@pytest.fixture
def webhook(monkeypatch):
    monkeypatch.setattr("pipelines.orchestration.unattended.webhook._PAUSES_SECONDS", (0, 0, 0))
    with receiving() as webhook:
        yield webhook


@pytest.fixture
def home(webhook, tmp_path):
    return make_home(tmp_path, settings=f'webhook_url = "{webhook.url}"')


def test_a_failed_command_is_reported_once_though_the_server_is_busy_at_first(home, webhook):
    webhook.refusals += [503, 429]
    assert "alert" not in invoke("run", "--home", home.root, status=1)
    (message,) = webhook.posted
    assert (message["job"], message["status"]) == ("refit", "failure")
    assert "has no extract" in message["cause"]


def test_a_mistake_in_another_setting_is_reported(home, webhook):
    with home.settings_file.open("a") as settings:
        settings.write("plot_unit = 3\n")
    invoke("run", "--home", home.root, status=1)
    assert 'there is no setting "plot_unit"' in webhook.posted[0]["text"]


def test_an_alert_that_cannot_be_delivered_is_sent_later_and_once(home, webhook):
    webhook.refusals += [503] * 5
    warning = report_failure(home, "refit", "1", "The disk is full.")
    assert "HTTP 503" in warning
    assert "secret" not in warning
    send_waiting(home)
    assert not webhook.posted
    send_waiting(home)
    send_waiting(home)
    assert [message["cause"] for message in webhook.posted] == ["The disk is full."]


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308, 404])
def test_an_address_that_is_refused_or_redirected_is_not_tried_again(home, webhook, status):
    webhook.refusals += [status]
    assert "Check the address" in report_failure(home, "refit", "1", "")
    send_waiting(home)
    assert not webhook.posted


@pytest.mark.parametrize("filler", ["&", "电"])
def test_teams_gets_an_adaptive_card_within_its_limit(home, webhook, filler):
    """The form of "Send Adaptive Cards using an Incoming Webhook" in Teams' documentation."""
    assert report_failure(home, "refit", "1", "a < b" + filler * 50_000) is None
    (message,) = webhook.posted
    (attachment,) = message["attachments"]
    assert message["type"] == "message"
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert attachment["content"]["type"] == "AdaptiveCard"
    (block,) = attachment["content"]["body"]
    assert block["type"] == "TextBlock"
    assert "a < b" in block["text"]


def test_slack_gets_escaped_text_and_no_card(home):
    alert = {"job": "refit", "cause": "<!channel> & co"}
    message = payload(home, "https://hooks.slack.com/services/T/B/X", alert)
    assert message["text"].endswith("&lt;!channel&gt; &amp; co")
    assert "attachments" not in message


def test_a_commands_failure_inside_dagster_names_its_run(home, webhook, monkeypatch):
    monkeypatch.setattr("pipelines.core.workers._CONNECT_SECONDS", 0.1)
    deliver(home, {"2024-01/units.csv": UNITS})
    with home.settings_file.open("a") as settings:
        settings.write(f'dask_scheduler = "tcp://127.0.0.1:{free_port()}"\n')
    invoke("run", "--home", home.root, status=1)
    (message,) = webhook.posted
    assert "cannot be reached" in message["cause"]
    with dg.DagsterInstance.from_config(str(home.store / "dagster")) as instance:
        run = instance.get_run_by_id(message["run_id"])
    assert (run.job_name, run.is_failure) == (message["job"], True)


def sense(home, instance, run):
    """Fail the run as Dagster does from outside it, and have the daemon's sensor see that."""
    context = dg.build_run_status_sensor_context(
        "failure_webhook",
        instance.report_run_failed(run),
        instance,
        run,
        resources={"home": HomeResource(path=str(home.root))},
    )
    failure_webhook(context.for_run_failure())


def test_a_hanging_webhook_gets_one_attempt_and_later_each_alert_once(home, webhook, monkeypatch):
    attempts, post = [], alerts._post
    monkeypatch.setattr(alerts, "_post", lambda *given: attempts.append(given) or post(*given))
    with monkeypatch.context() as impatient, dg.DagsterInstance.ephemeral() as instance:
        impatient.setattr(alerts, "_TIMEOUT_SECONDS", 0.5)
        webhook.hangs = True
        runs = [instance.add_run(dg.DagsterRun(job)) for job in ("ingest", "refit")]
        # Dagster repeats a tick that was cut short.
        for run in runs * 2:
            sense(home, instance, run)
    assert len(attempts) == 1
    webhook.hangs = False
    assert send_waiting(home) == []
    assert [message["job"] for message in webhook.posted] == ["ingest", "refit"]


@pytest.mark.parametrize(("status", "sent"), [(404, ["2"]), (500, ["2", "1"])])
def test_a_kept_alert_that_is_refused_does_not_block_the_next(home, webhook, status, sent):
    webhook.refusals += [503] * 8
    for run_id in "12":
        report_failure(home, "refit", run_id, f"Cause {run_id}.")
    webhook.refusals += [status]
    warnings = send_waiting(home)
    assert [message["run_id"] for message in webhook.posted] == ["2"]
    assert ["Cause 1." in warning for warning in warnings] == [True] * (status == 404)
    send_waiting(home)
    assert [message["run_id"] for message in webhook.posted] == sent


@pytest.mark.parametrize("has_error", [True, False], ids=["launch", "crash"])
def test_a_run_that_is_failed_from_outside_is_alerted_with_its_cause(home, webhook, has_error):
    cause = "The code server is gone."
    error = SerializableErrorInfo(
        "Wrapped.", [], "Error", SerializableErrorInfo(cause, [], "Error")
    )
    with dg.DagsterInstance.ephemeral() as instance:
        run = instance.add_run(dg.DagsterRun("refit"))
        instance.report_engine_event("Launching.", run)
        if has_error:
            instance.report_engine_event("", run, EngineEventData.engine_error(error))
        else:
            instance.report_engine_event(cause, run)
        sense(home, instance, run)
    assert webhook.posted[0]["cause"] == cause
