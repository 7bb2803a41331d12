"""One refit of a home, with no Dagster in it: the lock, the tables, and publishing them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from pipelines.core import workers
from pipelines.core.home import Home
from pipelines.core.inputs import Inputs
from pipelines.core.runner import StageRunner
from pipelines.core.settings import load_settings
from pipelines.core.store.access import writing
from pipelines.core.store.archive import recover_archive
from pipelines.orchestration.graph import GRAPH, PUBLISHED
from pipelines.publish.database import publish


@contextmanager
def open_refit(
    home: Home,
    as_of: str | None = None,
    on_wait: Callable[[str], None] = print,
    as_known: bool = False,
) -> Iterator[StageRunner]:
    """It holds the home's lock."""
    settings = load_settings(home.require())
    with (
        writing(home, settings.wait_seconds, on_wait),
        workers.connect(settings.dask_scheduler) as pool,
    ):
        yield StageRunner(GRAPH, Inputs.of(home, as_of, as_known), pool)


def publish_tables(
    runner: StageRunner, names: tuple[str, ...] = PUBLISHED, home: Home | None = None
) -> None:
    """The tables must be current. They go to this home, or else to the runner's own."""
    tables = {runner.graph.outputs[name].schema: runner.path(name) for name in names}
    with runner.computed("clock") as db:
        ((now,),) = db.sql("select now from clock").fetchall()
    with runner.connection() as db:
        publish(db, replace(runner.inputs, home=home or runner.inputs.home), tables, now)


def is_published(home: Home) -> bool:
    return recover_archive(home) is not None and home.database.exists()
