"""Telling the setting webhook_url that a run has failed."""

import html
import json
import threading
import time
import urllib.error
import urllib.request
import uuid
from concurrent.futures import Future
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.store.atomic import read_json, write_json
from pipelines.core.text.toml_files import read_toml

_PAUSES_SECONDS = (1.0, 2.0, 4.0)
_LONGEST_PAUSE_SECONDS = 6
# Dagster gives a sensor a minute, in which it may report five runs.
_TIMEOUT_SECONDS = 8
_SENDING_SECONDS = 30
# Teams refuses a message of more than 28 KB, and the cause is in it three times.
_CAUSE_CHARACTERS = 1500
_SLACK = ("hooks.slack.com", "hooks.slack-gov.com")


class _NotDelivered(Exception):
    """`pause` is the wait that the server asks for, or None if asking again will not help.

    A fault that `affects_all` would stop any other alert too.
    """

    def __init__(self, cause: object, pause: float | None = 0, affects_all: bool = True) -> None:
        super().__init__(cause)
        self.pause, self.affects_all = pause, affects_all

    @property
    def warning(self) -> str:
        advice = " Check the address." if self.pause is None else ""
        return f"Warning: the alert to webhook_url was not delivered ({self}).{advice}"


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would follow a redirect with a GET, without the alert, and report that as done."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def report_failure(
    home: Home, job: str, run_id: str, cause: str, may_wait: bool = True
) -> str | None:
    """Gives a warning if the alert did not arrive. It is then kept for `send_waiting`.

    A sensor may not wait. It makes one attempt, and none while earlier alerts are kept.
    """
    if not (url := _address(home)):
        return None
    alert = {"job": job, "run_id": run_id, "status": "failure", "cause": cause[:_CAUSE_CHARACTERS]}
    if not may_wait and _waiting(home) and _keep(home, alert):
        return "Warning: the alert to webhook_url waits behind earlier ones."
    pauses = list(_PAUSES_SECONDS) if may_wait else []
    while True:
        try:
            _post(url, payload(home, url, alert))
            return None
        except _NotDelivered as error:
            if error.pause is None:
                return error.warning
            if not pauses or error.pause > _LONGEST_PAUSE_SECONDS:
                later = " The daemon or the next run will send it." if _keep(home, alert) else ""
                return error.warning + later
            time.sleep(max(pauses.pop(0), error.pause))


def send_waiting(home: Home) -> list[str]:
    """Makes one more attempt at the kept alerts, oldest first.

    Gives a warning for each that is lost.
    """
    warnings: list[str] = []
    if not _waiting(home) or not (url := _address(home)):
        return warnings
    deadline = time.monotonic() + _SENDING_SECONDS
    with suppress(OSError), FileLock(home.store / "alerts" / "lock", timeout=0):
        for path in _waiting(home):
            if time.monotonic() > deadline:
                break
            try:
                if {"job", "cause"} <= (alert := read_json(path)).keys():
                    _post(url, payload(home, url, alert))
            except _NotDelivered as error:
                if error.pause is not None and error.affects_all:
                    break
                if error.pause is not None:
                    continue
                failure = f"The {alert['job']} run had failed. {alert['cause']}"
                warnings.append(f"{error.warning} {failure}")
            path.unlink()
    return warnings


def _waiting(home: Home) -> list[Path]:
    return sorted((home.store / "alerts").glob("*.json"))


def _keep(home: Home, alert: dict[str, str]) -> bool:
    """Tells whether it could be kept. A run has one alert, however often a sensor reports it."""
    run_id = alert["run_id"]
    if run_id and any(read_json(path).get("run_id") == run_id for path in _waiting(home)):
        return True
    try:
        write_json(home.store / "alerts" / f"{time.time_ns()}-{uuid.uuid4().hex}.json", alert)
    except OSError:
        return False
    return True


def payload(home: Home, url: str, alert: dict[str, str]) -> dict[str, Any]:
    """Slack shows `text`. A Teams workflow ignores it, and shows only an Adaptive Card."""
    text = f"relmodels: the {alert['job']} run in {home.root} failed. {alert['cause']}"
    # To Slack, <!channel> in a file's name would be a command.
    body: dict[str, Any] = {"text": html.escape(text, quote=False), **alert}
    if urlsplit(url).hostname in _SLACK:
        # Its `attachments` are of another form.
        return body
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "TextBlock", "text": text, "wrap": True}],
    }
    kind = "application/vnd.microsoft.card.adaptive"
    attachment = {"contentType": kind, "contentUrl": None, "content": card}
    return body | {"type": "message", "attachments": [attachment]}


def _address(home: Home) -> str:
    """Read by itself, since a mistake in another setting is a failure to report."""
    try:
        return str(read_toml(home.settings_file).get("webhook_url", "")).strip()
    except UserError:
        return ""


def _post(url: str, body: dict[str, Any]) -> None:
    """A socket's timeout bounds neither the look-up of a name, nor an answer that trickles in."""
    outcome: Future[None] = Future()

    def attempt() -> None:
        try:
            _request(url, body)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        outcome.result(_TIMEOUT_SECONDS)
    except TimeoutError:
        raise _NotDelivered("timed out") from None


def _request(url: str, body: dict[str, Any]) -> None:
    """No error quotes the address, which is a secret."""
    if not url.lower().startswith(("http://", "https://")):
        raise _NotDelivered("it does not begin with https:// or http://", None)
    data = json.dumps(body, ensure_ascii=False).encode("utf-8", "replace")
    try:
        request = urllib.request.Request(url, data, {"Content-Type": "application/json"})
        opener = urllib.request.build_opener(_NoRedirects)
        with opener.open(request, timeout=_TIMEOUT_SECONDS) as response:
            answer = response.read(1000)
    except urllib.error.HTTPError as error:
        asked = error.headers.get("Retry-After", "")
        may_pass = error.code in (408, 429) or error.code >= 500
        pause = (int(asked) if asked.isdecimal() else 0) if may_pass else None
        raise _NotDelivered(f"HTTP {error.code}", pause, error.code != 500) from None
    except OSError as error:
        raise _NotDelivered(getattr(error, "reason", error)) from None
    except ValueError:
        raise _NotDelivered("it is not a valid address", None) from None
    except HTTPException as error:
        raise _NotDelivered(type(error).__name__) from None
    # A Teams connector that is throttled says so with the status 200.
    if b"HTTP error 429" in answer:
        raise _NotDelivered("HTTP 429")
