"""Which columns of times are an event's start and end.

That one time follows another is no evidence: the time of a row's last update does so too.
"""

from collections.abc import Callable
from itertools import permutations

from pipelines.ingest.draft import words
from pipelines.ingest.draft.columns import Column

IsNamed = Callable[[Column, str], bool]
_WORDS = {"start": words.START, "end": words.END}


def span_of(times: list[Column], is_named: IsNamed) -> dict[str, Column]:
    """Gives the columns of start and end, as far as their headers and their order agree on them."""
    actual = [column for column in times if not column.words & words.EXPECTED]
    times = actual if len(actual) >= 2 else times

    def says(column: Column, field: str) -> bool:
        return is_named(column, field) or bool(column.words & _WORDS[field])

    def evidence(start: Column, end: Column) -> int:
        if start.kind != "number" and not precedes(start, end):
            return 0
        if says(end, "end"):
            return 2 + says(start, "start") if says(start, "start") or len(times) == 2 else 0
        return int(bool(end.words & words.SWITCH and start.words & (words.SWITCH | words.START)))

    pairs = {pair: evidence(*pair) for pair in permutations(times, 2)}
    best = [pair for pair, score in pairs.items() if score == max(pairs.values()) > 0]
    if len(best) == 1:
        return dict(zip(("start", "end"), best[0], strict=True))
    named = {field: [column for column in times if says(column, field)] for field in _WORDS}
    if len(times) == 1:
        return {"end" if named["end"] and not named["start"] else "start": times[0]}
    return {"start": named["start"][0]} if len(named["start"]) == 1 else {}


def precedes(first: Column, second: Column) -> bool:
    """A bare date lasts all its day, so it may end an event that begins on that day."""
    both = [(a, b) for a, b in zip(first.moments, second.moments, strict=True) if a and b]
    if second.has_clock:
        later = sum(min(a) <= max(b) for a, b in both)
    else:
        later = sum(min(a).date() <= max(b).date() for a, b in both)
    return later >= 0.9 * len(both) and (
        not both or any(a != b and min(a) < max(b) for a, b in both)
    )
