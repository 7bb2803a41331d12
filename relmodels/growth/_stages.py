"""Test results, checked and laid out as [series, stage]."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import NO_MAXIMUM, TOO_FEW, Batch, Floats, Ints, vector


@dataclass(frozen=True)
class Stages:
    """`exposure` is trials or hours. It is 0 for an untested stage, and after a series' end."""

    batch: Batch
    exposure: Floats
    failures: Floats
    count: Ints

    @property
    def number(self) -> Floats:
        return np.arange(1.0, self.exposure.shape[1] + 1)

    @property
    def tested(self) -> Ints:
        return np.count_nonzero(self.exposure, axis=1)

    @property
    def successes(self) -> Floats:
        return self.exposure - self.failures

    @property
    def share(self) -> Floats:
        """Gives successes over trials, and 0 where there were none."""
        return self.successes / np.maximum(self.exposure, 1)

    def take(self, positions: Ints) -> "Stages":
        batch = Batch(np.arange(len(positions)), len(positions))
        return Stages(
            batch, self.exposure[positions], self.failures[positions], self.count[positions]
        )

    def per_series(self, name: str, values: ArrayLike, highest: float) -> Floats:
        """Gives an argument given once, or once per observation and constant within each series."""
        given = vector(name, values, len(self.batch.index))
        good = np.isfinite(given) & (given > 0) & (given <= highest)
        ceiling = f"at most {highest:g}" if np.isfinite(highest) else "finite"
        self.batch.reject(~good, f"{name} must be above 0 and {ceiling}")
        result = np.ones(self.batch.size)
        result[self.batch.index[good]] = given[good]
        self.batch.reject(result[self.batch.index] != given, f"{name} must not vary in a series")
        return result

    def require(self, name: str, parameters: int) -> None:
        reason = f"{name} must be above 0 in {parameters} or more stages for this model"
        self.batch.fail(self.tested < parameters, TOO_FEW, reason)


def read_trials(trials: ArrayLike, successes: ArrayLike, by: ArrayLike | None) -> Stages:
    passed = vector("successes", successes)
    tried = vector("trials", trials, len(passed))
    batch = Batch(by, len(tried))
    _reject_unless_counts(batch, "trials", tried)
    _reject_unless_counts(batch, "successes", passed)
    batch.reject(passed > tried, "successes must not exceed trials")
    tried, passed = np.where(batch.ok[batch.index], [tried, passed], 0)
    return _lay_out(batch, tried, tried - passed)


def read_hours(hours: ArrayLike, failures: ArrayLike, by: ArrayLike | None) -> Stages:
    failed = vector("failures", failures)
    run = vector("hours", hours, len(failed))
    batch = Batch(by, len(run))
    batch.reject(~(np.isfinite(run) & (run >= 0)), "hours must be finite and 0 or more")
    _reject_unless_counts(batch, "failures", failed)
    batch.reject((run == 0) & (failed > 0), "hours must be above 0 in a stage with failures")
    run, failed = np.where(batch.ok[batch.index], [run, failed], 0)
    return _lay_out(batch, run, failed)


def require_failures(stages: Stages, name: str) -> None:
    reason = f"{name} shows no failure in any stage, so there is no growth to estimate"
    stages.batch.fail(stages.failures.sum(axis=1) == 0, NO_MAXIMUM, reason)


def _reject_unless_counts(batch: Batch, name: str, values: Floats) -> None:
    good = np.isfinite(values) & (values >= 0) & (values == np.round(values))
    batch.reject(~good, f"{name} must hold whole numbers, 0 or more")


def _lay_out(batch: Batch, exposure: Floats, failures: Floats) -> Stages:
    count = np.bincount(batch.index, minlength=batch.size)
    order = np.argsort(batch.index, kind="stable")
    rows = batch.index[order]
    columns = np.arange(len(order)) - (count.cumsum() - count)[rows]
    table = np.zeros((2, batch.size, count.max(initial=1)))
    table[:, rows, columns] = exposure[order], failures[order]
    return Stages(batch, table[0], table[1], count)
