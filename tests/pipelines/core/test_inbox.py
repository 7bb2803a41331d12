from types import SimpleNamespace

from pipelines.core import inbox
from pipelines.ingest.collect import Inbox
from pipelines.orchestration.refit import open_refit
from tests.support.homes import UNITS, deliver, make_home, table


def test_lock_files_and_unfinished_downloads_are_left_alone(tmp_path):
    names = ["~$a.xlsx", ".~lock.a.ods#", "a.csv.part", "a.crdownload", ".DS_Store", "Thumbs.db"]
    home = make_home(tmp_path, {f"2024-01/{name}": "x" for name in [*names, "a.csv"]})
    assert [file.name for file in inbox.list_inbox(home)] == ["inbox/2024-01/a.csv"]


def test_deliveries_rank_by_month_and_then_by_name(tmp_path):
    names = ["2024-01/a.csv", "2024-01/a.2.csv", "2024-01/a.10.csv", "2024-01/B.csv", "2024-02/a"]
    home = make_home(tmp_path, dict.fromkeys(names, "x"))
    assert [file.name.removeprefix("inbox/") for file in inbox.list_inbox(home)] == names


def test_file_still_being_copied_keeps_the_records_that_it_had(tmp_path, monkeypatch):
    home = make_home(tmp_path, {"2024-01/a.csv": UNITS, "2024-01/b.csv": "unit,fleet\nB,gas\n"})
    assert sorted(table(home, "unit_records").unit) == ["A", "B"]
    names = ["2024-01/b.csv", "2024-02/c.csv"]
    deliver(home, dict.fromkeys(names, "unit,fleet\nC,"))

    def copy_more(seconds):
        deliver(home, dict.fromkeys(names, "unit,fleet\nC,ga"))

    with monkeypatch.context() as patch:
        patch.setattr(inbox, "time", SimpleNamespace(time=inbox.time.time, sleep=copy_more))
        with open_refit(home) as runner, runner.computed("unit_records") as db:
            assert sorted(db.sql("from unit_records").df().unit) == ["A", "B"]
            assert runner.inputs.month == "2024-01"
            assert (
                "inbox/2024-02/c.csv is still being written, and is left alone." in runner.notes()
            )
    assert sorted(table(home, "unit_records").unit) == ["A", "C", "C"]


def test_file_that_goes_during_a_run_is_read_when_it_is_back(tmp_path):
    home = make_home(tmp_path, {"2024-01/a.csv": UNITS})
    with open_refit(home) as runner:
        (home.inbox / "2024-01/a.csv").unlink()
        Inbox(runner.inputs).parsed.parse(runner.inputs.files, runner.workers)
    deliver(home, {"2024-01/a.csv": UNITS})
    assert sorted(table(home, "unit_records").unit) == ["A"]


def test_file_outside_a_month_is_quarantined_with_the_way_out(tmp_path):
    home = make_home(tmp_path, {"2024-01/a.csv": UNITS, "January/b.csv": UNITS})
    (row,) = table(home, "quarantine").itertuples()
    assert (row.source_file, "relmodels add" in row.reason) == ("inbox/January/b.csv", True)
