"""The home and its store, as Dagster resources."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
from pydantic import Field, PrivateAttr

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.lanes import Lanes, Watcher
from pipelines.core.runner import StageRunner
from pipelines.orchestration.refit import open_refit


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
    _lanes: Lanes | None = PrivateAttr(None)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["StoreResource"]:
        try:
            report = context.log.info if context.log else print
            with open_refit(
                self.home.locate(), self.as_of or None, report, self.as_known
            ) as self._runner:
                try:
                    yield self
                finally:
                    if self._lanes:
                        self._lanes.close()
                    self._lanes = None
        except UserError as error:
            raise dg.Failure(str(error)) from error

    @property
    def runner(self) -> StageRunner:
        return self._runner

    def lanes(self, force: bool, watch: Watcher) -> Lanes:
        """Gives the lanes that compute every stage for this run."""
        self._lanes = self._lanes or Lanes(self._runner, force, watch)
        return self._lanes
