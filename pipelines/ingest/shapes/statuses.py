"""Whether a row's status lets its event stand."""

import re
from collections.abc import Iterable

import pandas as pd

from pipelines.core.text.names import word_key
from pipelines.ingest.records.rows import Rows

VALID = (
    "approved", "accepted", "active", "actual", "closed", "complete", "completed", "confirmed",
    "done", "ended", "final", "finished", "implemented", "in progress", "new", "ok", "ongoing",
    "open", "original", "planned", "resolved", "revised", "scheduled", "updated", "valid",
    "verified",
)  # fmt: skip
_MOST_WARNINGS = 20


def begins_with(status: str, known: Iterable[str]) -> bool:
    """Compares whole words: "Cancelled by owner" is cancelled, and "Cancellation asked" is not."""
    words = re.findall(r"[^\W_]+", status[:200])
    beginnings = {word_key("".join(words[: count + 1])) for count in range(len(words))}
    return not beginnings.isdisjoint(map(word_key, known))


def are_withdrawn(rows: Rows) -> pd.Series:
    """Warns of each status that is known neither to withdraw nor to stand."""
    profile = rows.profile
    valid = set(map(word_key, profile.valid_statuses))

    def withdraws(status: str) -> bool:
        return word_key(status) not in valid and begins_with(status, profile.withdrawn_statuses)

    unknown = [
        status
        for status in rows.cells("status")[~rows.is_blank("status")].unique().tolist()
        if not begins_with(status, (*profile.withdrawn_statuses, *profile.valid_statuses))
        and word_key(status) not in map(word_key, VALID)
        and not (status.removesuffix(".0").isdecimal() and rows.shares_column("status", "revision"))
    ]
    for status in unknown[:_MOST_WARNINGS]:
        rows.warn_once(
            rows.cells("status") == status,
            "unknown_status",
            'The status "{value}" of {rows} is not known, and the events count. List it under '
            "withdrawn_statuses or valid_statuses in a profile.",
            "status",
        )
    return rows.each("status", withdraws, bool)
