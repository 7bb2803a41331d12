"""Columns of numbers: one decimal mark for a whole table."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from pipelines.ingest.records.columns import Columns
from pipelines.ingest.values import numbers

# Only three decimals could be a thousands separator's.
_PLAIN = r"\d{1,15}(?:\.\d\d?|\.\d{4,15})?"
_SETTING = 'Set decimal = "," or "." in relmodels.toml'


class NumberReader:
    def __init__(self, rows: Columns) -> None:
        self._rows, self._delimiter = rows, rows.match.grid.delimiter

    @cached_property
    def _mark(self) -> str | None:
        rows = self._rows
        fields = filter(rows.has, rows.match.shape.numbers)
        shown = numbers.marks_shown(t for f in fields for t in rows.texts(f)[1])
        if self._delimiter is None:
            shown.discard(".")  # Typed numbers are written with a point, whatever the locale.
        stated = rows.setting("decimal")
        if stated != "auto":
            shown = {stated} if stated in shown or not shown else set()
        return shown.pop() if len(shown) == 1 else None

    def read(
        self, field: str, required: bool, unit: str, is_possible: Callable[[float], bool]
    ) -> pd.Series:
        rows, assumed = self._rows, set()
        if not rows.has(field):
            return pd.Series(np.nan, rows.index)
        if rows.all_match(field, _PLAIN) and not rows.profile.missing:
            values = pd.Series(np.asarray(rows.filled(field).cast("float64")))
            rows.reject(values.isna() & required, "{field} is empty", field)
            return values

        def value_of(text: str) -> float:
            """Infinite if it has two readings."""
            readings = numbers.readings(text, unit)
            if len(set(readings.values())) > 1:
                readings = {
                    mark: value for mark, value in readings.items() if is_possible(value)
                } or readings
            if len(set(readings.values())) <= 1:
                return next(iter(readings.values()), np.nan)
            # Where semicolons part the cells, a comma is the usual decimal mark and 1.234 unclear.
            if self._mark is None and "." in text and self._delimiter != ";":
                assumed.add(text)
                return readings["."]
            return readings[self._mark] if self._mark else np.inf

        values, blank = rows.each(field, value_of, "float64"), rows.is_blank(field).to_numpy()
        if assumed and self._delimiter != ",":
            rows.warn(
                rows.cells(field).isin(assumed),
                "decimal_mark",
                f'In {{field}} "{{value}}" the point is taken for a decimal mark. {_SETTING}.',
                field,
            )
        doubt = '{field} "{value}" could have a decimal mark or a thousands separator. '
        rows.reject(np.isinf(values), doubt + _SETTING, field)
        rows.reject(values.isna() & ~blank, '{field} "{value}" is not a number', field)
        rows.reject(blank & required, "{field} is empty", field)
        return values.where(np.isfinite(values) & ~blank)
