"""What every fitter returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmodels import _display
from relmodels._batch import OK, PerSeries, check_level
from relmodels._errors import ArgumentError


class Interval(NamedTuple):
    """A two-sided interval."""

    lower: PerSeries
    upper: PerSeries


class Tabular:
    """A model with given parameters, which prints as a small table."""

    def _table(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_frame(self) -> _display.DataFrame:
        return _display.frame(self._table())

    def __repr__(self) -> str:
        return _display.table(type(self).__name__, self._table())


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """Figures of one series (scalars), or of a batch (arrays in the order of `series`).

    `status` is "ok", "invalid", "too_few", "no_maximum" or "not_converged", and `reason` says
    why. A series that is not "ok" has NaN estimates. Without `by`, the fitter raises instead.
    Two more statuses never raise, as a part of the result stands: "no_failures" has bounds but no
    estimates, and "gap" is a curve that cannot be followed to its end.
    """

    series: NDArray[Any] | None
    status: PerSeries
    reason: PerSeries

    @property
    def ok(self) -> PerSeries:
        return self.status == OK

    def _columns(self) -> dict[str, PerSeries]:
        """Gives the per-series figures that the summary and the data frame show."""
        raise NotImplementedError

    def to_frame(self) -> _display.DataFrame:
        """Gives one row per series."""
        label = {} if self.series is None else {"series": self.series}
        columns = {**label, **self._columns(), "status": self.status, "reason": self.reason}
        return _display.frame({name: np.atleast_1d(value) for name, value in columns.items()})

    def __repr__(self) -> str:
        title = type(self).__name__
        if self.series is not None:
            counts = zip(*np.unique(self.status.astype(str), return_counts=True), strict=True)
            tally = ", ".join(f"{count} {status}" for status, count in counts)
            return f"{title} of {len(self.series)} series ({tally}); see to_frame()"
        columns = self._columns() | ({} if self.ok else {self.status: self.reason})
        width = max(map(len, columns))
        lines = (
            f"  {name:<{width}}  {value:{'.6g' if isinstance(value, float) else ''}}"
            for name, value in columns.items()
        )
        return "\n".join([title, *lines])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit(Result):
    """A fitted model. Each name in `parameter_names` is an attribute.

    `log_likelihood` is NaN where the method has no likelihood.
    """

    n: PerSeries
    log_likelihood: PerSeries

    model: ClassVar[str]
    parameter_names: ClassVar[tuple[str, ...]]

    @property
    def parameters(self) -> dict[str, PerSeries]:
        return {name: getattr(self, name) for name in self.parameter_names}

    @property
    def aic(self) -> PerSeries:
        return 2 * self._n_estimated - 2 * self.log_likelihood

    @property
    def _n_estimated(self) -> int:
        return len(self.parameter_names)

    def interval(self, parameter: str, level: float = 0.9) -> Interval:
        """Gives a two-sided confidence interval of a parameter."""
        check_level(level)
        if parameter not in self.parameter_names and parameter not in self.parameters:
            known = ", ".join(self.parameters)
            raise ArgumentError(f"parameter must be one of {known}, but is {parameter!r}")
        return self._interval(parameter, level)

    def _interval(self, parameter: str, level: float) -> Interval:
        raise NotImplementedError

    def _columns(self) -> dict[str, PerSeries]:
        columns = {"n": self.n}
        for name, estimate in self.parameters.items():
            lower, upper = self.interval(name)
            columns |= {name: estimate, f"{name}_lower": lower, f"{name}_upper": upper}
        return columns | {"log_likelihood": self.log_likelihood, "aic": self.aic}
