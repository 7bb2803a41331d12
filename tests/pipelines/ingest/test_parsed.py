"""A backlog of files is parsed by two processes."""

import time

from pipelines.core.inputs import Inputs
from pipelines.core.workers import Workers
from pipelines.ingest.collect import Inbox
from pipelines.ingest.reader import Reader
from tests.support.extracts import HEADER
from tests.support.homes import make_home


def test_files_that_the_second_process_parses_are_stored_under_their_own_names(
    tmp_path, monkeypatch
):
    rows = {f"inbox/2024-01/{count:02d}.csv": count for count in range(1, 29)}
    files = {
        name.removeprefix("inbox/"): HEADER
        + "".join(f"A,2024-01-{day:02d},,U1,\n" for day in range(1, count + 1))
        for name, count in rows.items()
    }
    inbox = Inbox(Inputs.of(make_home(tmp_path, files)))
    read, read_here = Reader.read, []

    def after_the_other_process(self, name, data):
        deadline = time.monotonic() + 60
        while not inbox.parsed.stored(inbox.files[-2]) and time.monotonic() < deadline:
            time.sleep(0.05)
        read_here.append(name)
        return read(self, name, data)

    monkeypatch.setattr(Reader, "read", after_the_other_process)
    parsed = inbox.parsed.parse(inbox.files, Workers())
    assert read_here == ["28.csv"]
    assert {name: each.facts["delivery"]["rows_read"] for name, each in parsed.items()} == rows
    assert all(map(inbox.parsed.stored, inbox.files))
