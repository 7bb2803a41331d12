"""The home and its store, as Dagster resources."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import dagster as dg
from pydantic import Field, PrivateAttr

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.runner import StageRunner
from pipelines.orchestration.refit import open_refit

# Wraps each step, by its name: for a progress display.
Watcher = Callable[[str], AbstractContextManager[object]]


class HomeResource(dg.ConfigurableResource):
    """The folder with the settings, the inbox and the published file."""

    path: str

    def locate(self) -> Home:
        return Home.locate(self.path)


class StoreResource(dg.ConfigurableResource):
    """The home's private store. A run holds its lock from first step to last, so runs queue."""

    home: dg.ResourceDependency[HomeResource]
    as_of: str = Field(
        default="", description="The month to refit for, as YYYY-MM. Empty for the newest."
    )
    as_known: bool = Field(
        default=False, description="Whether to read only the inbox's folders up to that month."
    )
    reclose: bool = Field(
        default=False,
        description="Write the close of as_of again, though a later month is published.",
    )
    _runner: StageRunner = PrivateAttr()

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["StoreResource"]:
        try:
            report = context.log.info if context.log else print
            with open_refit(
                self.home.locate(), self.as_of or None, report, self.as_known
            ) as self._runner:
                yield self
        except UserError as error:
            raise dg.Failure(str(error)) from error

    @property
    def runner(self) -> StageRunner:
        return self._runner
