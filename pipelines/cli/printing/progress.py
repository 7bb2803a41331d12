"""A run's progress: a bar in a terminal, and a line for each step in a log."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

from pipelines.cli.printing.terminal import print_table, warn

# Most homes have no extract for these, and should not be told of them at every run.
_UNANNOUNCED = ("forecast_reliability_growth", "trace_life_cycles", "forecast_elements")


class StepDisplay:
    def __init__(self) -> None:
        console = Console(stderr=True)
        self._bar = Progress(
            SpinnerColumn(),
            "{task.description:<28}",
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        )
        self._task = self._bar.add_task("starting Dagster", total=None)
        self._seconds: dict[str, float] = {}
        self._started = time.perf_counter()

    def __enter__(self) -> "StepDisplay":
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def expect(self, steps: int) -> None:
        self._seconds["imports"] = time.perf_counter() - self._started
        self._bar.update(self._task, total=steps)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        label, started = name.replace("_", " "), time.perf_counter()
        if name not in _UNANNOUNCED:
            self._bar.update(self._task, description=label)
        yield
        self._seconds[name] = time.perf_counter() - started
        self._bar.advance(self._task)
        if self._bar.disable and name not in _UNANNOUNCED:
            warn(f"[{time.perf_counter() - self._started:5.1f} s] {label}")

    def print_timings(self) -> None:
        """What no step and no import took is Dagster's."""
        total = time.perf_counter() - self._started
        seconds = self._seconds | {"dagster": total - sum(self._seconds.values()), "total": total}
        rows = [(name, round(s, 2), round(100 * s / total, 1)) for name, s in seconds.items()]
        print_table(("step", "seconds", "share_pct"), rows)
