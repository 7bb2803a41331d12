"""The report, opened in a real browser."""

import shutil
from contextlib import contextmanager

import pytest

LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a copy of index.html alone, as if it were mailed. Any error or request fails."""

    @contextmanager
    def open_report(home, viewport=LAPTOP):
        faults = []
        with browser.new_context(viewport=viewport, offline=True) as context:
            page = context.new_page()
            page.on("pageerror", faults.append)
            page.on("dialog", faults.append)
            page.on("console", lambda line: line.type == "error" and faults.append(line.text))
            page.on("request", lambda r: r.url.startswith("http") and faults.append(r.url))
            page.goto(shutil.copy(home.report / "index.html", tmp_path / "sent.html").as_uri())
            yield page
        assert not faults

    return open_report
