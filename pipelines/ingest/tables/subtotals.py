"""Rows such as "Total coal" or "North subtotal", which stand among a table's records."""

import re

import numpy as np
import pyarrow.compute as pc

from pipelines.core.text.names import word_key
from pipelines.ingest.grids.grid import Block
from pipelines.ingest.tables.match import Match
from pipelines.ingest.values import numbers

TOTAL_WORD = (
    r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|celkem|součet|ukupno|razem|итого|всего|合计|总计"
    r"|小计|(?:fleet )?average|průměr|среднее|平均)"
)
_WORD = rf"(?:sub[- ]|zwischen)?{TOTAL_WORD}"
_LABEL = re.compile(
    rf"{_WORD}(?:\W+(?:(?:of|for|za|по|за) )?(.*))?|(.+?)(?:\W+|(?=[合总小]计)){_WORD}\W*",
    re.IGNORECASE,
)
_GROUPS = ("fleet", "plant")
_ADDED = ("capacity_mw", "dependable_mw", "generation_mwh")


def subtotals(block: Block, match: Match) -> list[int]:
    """A name alone does not tell, since a unit may be called "Total Gas 1"."""
    if "start" in match.positions:
        return _undated_labels(block, match)
    places = {f: match.positions[f] for f in ("unit", *_GROUPS, *_ADDED) if f in match.positions}
    if match.shape.name not in ("units", "performance") or "unit" not in places:
        return []
    names = [field for field in ("unit", *_GROUPS) if field in places]
    hits = (pc.match_substring_regex(block.column(places[f]), f"(?i){_WORD}") for f in names)
    suspects = np.flatnonzero(np.any(list(map(np.asarray, hits)), axis=0))
    if not len(suspects):
        return []
    cells = {field: block.column(at).to_pylist() for field, at in places.items()}
    labels = {
        row: word_key(label[1] or label[2] or "")
        for row in suspects.tolist()
        if (label := _LABEL.fullmatch(next(filter(None, (cells[f][row] for f in names)))[:200]))
    }
    plain = np.ones(len(block), dtype=bool)
    plain[list(labels)] = False
    groups = [np.array(list(map(word_key, cells[field]))) for field in names[1:]]
    always_filled = [keys for keys in groups if (keys[plain] != "").all()]
    amounts = [np.array(list(map(_amount, cells[f]))) for f in _ADDED if f in places]

    def is_subtotal(row: int, group: str) -> bool:
        members = [own for keys in groups if group and (own := plain & (keys == group)).any()]
        if not group or not cells["unit"][row] or any(not keys[row] for keys in always_filled):
            return True
        if members and not amounts:
            return True
        return any(_adds_up(values, row, plain, members) for values in amounts)

    return [row for row, group in labels.items() if is_subtotal(row, group)]


def _undated_labels(block: Block, match: Match) -> list[int]:
    """In a log, an event has a time and a subtotal has none."""
    times = (block.column(match.positions[f]) for f in ("start", "end") if f in match.positions)
    undated = np.flatnonzero(np.all([np.asarray(pc.equal(t, "")) for t in times], axis=0))
    texts = (next(filter(None, map(str.strip, row)), "") for row in block[undated].rows())
    return [
        row
        for row, text in zip(undated.tolist(), texts, strict=True)
        if _LABEL.fullmatch(text[:200])
    ]


def _adds_up(values: np.ndarray, row: int, plain: np.ndarray, members: list[np.ndarray]) -> bool:
    """Tells whether it is the sum of its group, or of two or more rows next above or below it."""
    sums = [values[own].sum() for own in members]
    for beside in (values[:row][plain[:row]][::-1], values[row:][plain[row:]]):
        sums += beside.cumsum()[1:].tolist()
    return bool(values[row] > 0 and np.isclose(sums, values[row], rtol=2e-3).any())


def _amount(text: str) -> float:
    """Of two readings, such as those of 1,200, a sum is the larger."""
    return max(numbers.readings(text, "mw").values(), default=0)
