"""Labels: those that name the series, and those of pandas objects, which are aligned.

pandas is never imported. Its objects are known by their `iloc` and `index`.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from relmodels._errors import ArgumentError
from relmodels._numbers import is_missing

P = ParamSpec("P")
R = TypeVar("R")
_PLAIN = frozenset({np.ndarray, float, int, list, str, bool, type(None), np.float64})
# Arguments that tell of a whole unit or series, and so may be indexed by its label.
_OF_A_SERIES = frozenset({
    "end", "entry", "fleet", "shape", "survivors", "running", "required", "required_hours",
    "known_from", "split",
})  # fmt: skip
_BY_POSITION = "Give it the same labels, or pass .to_numpy() to go by position"


def label_array(name: str, given: Any, length: int) -> NDArray[Any]:
    """Gives a label for each row. Several columns of labels become a tuple for each."""
    if _is_columns(given):
        given = list(zip(*given, strict=True))
    try:
        labels = np.asarray(given)
    except ValueError:
        labels = np.zeros(())
    if labels.dtype.kind == "U" and not hasattr(given, "dtype"):
        # Among text, numpy spells a missing label "nan".
        whole = np.array(given, dtype=object)
        labels = labels if all(isinstance(cell, str) for cell in whole.flat) else whole
        if labels.ndim == 1 and not any(map(is_missing, labels)):
            labels = labels.astype(str)
    if labels.ndim == 2 and len(labels) == length:
        rows = labels.tolist()
        labels = np.fromiter((r[0] if len(r) == 1 else tuple(r) for r in rows), object, length)
    if labels.shape != (length,):
        raise ArgumentError(f"{name} must hold one label for each of the {length} observations")
    return labels


def unusable_labels(name: str, labels: NDArray[Any]) -> ArgumentError:
    for row, label in enumerate(labels):
        if is_missing(label):
            return ArgumentError(
                f"{name} has no label in row {row}. Leave such rows out, or give them a label "
                "of their own, as with .fillna('unknown')"
            )
    return ArgumentError(f"{name} must hold labels of one type. Convert them, as with .astype(str)")


def aligns_rows(function: Callable[P, R]) -> Callable[P, R]:
    """Puts a function's pandas arguments into the row order of the first of them."""
    return _aligning(function, _rows)


def aligns_series(verb: Callable[P, R]) -> Callable[P, R]:
    """Puts labelled arguments into the order of the series of the first argument, a result."""

    def align(given: dict[str, Any]) -> dict[str, Any]:
        labels = labels_of(next(iter(given.values())))
        if labels is None:
            return _rows(given)
        return {name: for_series(name, value, labels) for name, value in given.items()}

    return _aligning(verb, align)


def labels_of(model: Any) -> NDArray[Any] | None:
    """Gives a batch's series, or the labels that a model's given parameters came with."""
    labels = getattr(model, "series", None)
    return getattr(model, "_labels", None) if labels is None else labels


def align_fields(model: Any, names: list[str]) -> dict[str, Any]:
    """Gives a frozen model's given parameters, aligned. It remembers their labels for its verbs."""
    given = {name: getattr(model, name) for name in names}
    first = next((value for value in given.values() if _is_labelled(value)), None)
    if first is not None and first.ndim == 1 and not _numbers_rows(first.index):
        object.__setattr__(model, "_labels", np.asarray(first.index))
    return _rows(given)


def for_series(name: str, values: Any, labels: NDArray[Any] | None) -> Any:
    """Gives a Series, a dict, or a DataFrame with a column for each series, ordered by `labels`."""
    if labels is None:
        return values
    if isinstance(values, Mapping):
        return [values[label] for label in _require(name, labels, [x in values for x in labels])]
    if not _is_labelled(values) or (values.ndim == 2 and values.shape[1] == 1 < len(labels)):
        return values
    index = values.axes[-1]
    wanted = labels.tolist() if labels.dtype.kind in "OU" else labels
    if index.name is None and index.dtype.kind in "iu" and len(index) == len(labels):
        # The numbers that pandas gave to a table's rows are no labels.
        of_another_type = not isinstance(labels[0], int | np.integer | float)
        if _numbers_rows(index) or of_another_type:
            return values
    if index.tolist() == list(wanted):
        return values
    if not index.is_unique:
        raise ArgumentError(f"{name} has a label twice in its index. {_BY_POSITION}")
    positions = index.get_indexer(wanted)
    _require(name, labels, positions >= 0)
    return values.take(positions, axis=values.ndim - 1)


def named_columns(covariates: Any) -> dict[str, Any]:
    """Gives the columns of a mapping or of a DataFrame."""
    if not (isinstance(covariates, Mapping) or hasattr(covariates, "columns")):
        raise ArgumentError(
            "covariates must map each name to its values, as a dict or a DataFrame does"
        )
    return dict(covariates.items())


def _require(name: str, labels: NDArray[Any], positions: Any) -> NDArray[Any]:
    if not np.all(positions):
        label = labels.tolist()[np.argmin(positions)]
        raise ArgumentError(f"{name} has no value for the series {label!r}. {_BY_POSITION}")
    return labels


def _aligning(
    function: Callable[P, R], align: Callable[[dict[str, Any]], dict[str, Any]]
) -> Callable[P, R]:
    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        for value in (*args, *kwargs.values()):
            if type(value) not in _PLAIN and (_is_labelled(value) or isinstance(value, Mapping)):
                bound = signature(function).bind(*args, **kwargs)
                bound.arguments.update(align(bound.arguments))
                return function(*bound.args, **bound.kwargs)
        return function(*args, **kwargs)

    return call


def _rows(given: dict[str, Any]) -> dict[str, Any]:
    owners = next((name for name in ("unit", "by") if given.get(name) is not None), None)
    skipped = _OF_A_SERIES if owners else ()
    indexed = [(n, v) for n, v in given.items() if _is_labelled(v) and n not in skipped]
    first, rows = (indexed[0][0], indexed[0][1].index) if indexed else ("", None)

    def in_order(name: str, values: Any) -> Any:
        if name == "covariates" and isinstance(values, Mapping):
            return {key: in_order(key, column) for key, column in values.items()}
        if not _is_labelled(values) or rows is None or values.index.equals(rows):
            return values
        if len(values) == len(rows) and rows.is_unique and values.index.is_unique:
            positions = values.index.get_indexer(rows)
            if (positions >= 0).all():
                return values.take(positions)
        if len(values) != len(rows) or _unnamed_numbers(rows) or _unnamed_numbers(values.index):
            return values
        raise ArgumentError(f"{name} and {first} have different labels. {_BY_POSITION}")

    if owners is None:
        return {name: in_order(name, values) for name, values in given.items()}
    labels = in_order(owners, given[owners])
    length = len(np.atleast_1d(labels[0] if _is_columns(labels) else labels))
    aligned = {}
    for name, values in given.items():
        if name in _OF_A_SERIES and _of_series(values, rows, labels, length):
            owner = label_array(owners, labels, length)
            # One split is asked for each series, and all else for each row.
            aligned[name] = for_series(name, values, np.unique(owner) if name == "split" else owner)
        else:
            aligned[name] = in_order(name, values)
    return aligned


def _of_series(values: Any, rows: Any, labels: Any, length: int) -> bool:
    """Tells whether the values are indexed by series, and not by row."""
    if not _is_labelled(values):
        return isinstance(values, Mapping)
    if len(values) != length:
        return True
    if (rows is not None and values.index.equals(rows)) or _unnamed_numbers(values.index):
        return False
    return bool(values.index.isin(label_array("by", labels, length)).all())


def _is_labelled(values: Any) -> bool:
    return hasattr(values, "iloc") and hasattr(values, "index")


def _is_columns(given: Any) -> bool:
    return isinstance(given, list) and len(given) > 0 and all(map(_is_labelled, given))


def _unnamed_numbers(index: Any) -> bool:
    return index.name is None and index.dtype.kind in "iu"


def _numbers_rows(index: Any) -> bool:
    return _unnamed_numbers(index) and np.array_equal(index, np.arange(len(index)))
