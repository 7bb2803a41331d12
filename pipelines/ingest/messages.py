"""Messages that say when they were issued: which event each is about, where ids are used again."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from pipelines.core.stage import Context


class _Message(NamedTuple):
    id: int
    turn: int
    version: int | None
    delivery: int
    issued_at: datetime
    start: datetime
    end: datetime


def order_messages(context: Context) -> None:
    """Make the view event_records, in which a later message of an event has a higher sequence."""
    context.script("messages.sql")
    doubtful = context.db.sql(
        f"select {', '.join(f'm.{name}' for name in _Message._fields)} from messages as m "
        "where id in (select id from messages where not is_next) order by id, turn"
    )
    by_id = groupby(map(_Message._make, doubtful.fetchall()), lambda message: message.id)
    if uses := [use for _, messages in by_id for use in _later_uses(messages)]:
        context.db.from_df(pd.DataFrame(uses)).insert_into("later_uses")


def _later_uses(messages: Iterable[_Message]) -> Iterator[tuple[int, int, int]]:
    """Gives the id and turn of each message not about its id's first event, and which it is."""
    standing: dict[int, _Message] = {}
    for message in messages:
        ties = {nth: (_tie(old, message), old.turn) for nth, old in standing.items()}
        nth = max(ties, key=ties.__getitem__, default=0)
        if not nth or not any(ties[nth][0]):
            nth = len(standing) + 1
        standing[nth] = message
        if nth > 1:
            yield message.id, message.turn, nth


def _tie(old: _Message, new: _Message) -> tuple[bool, ...]:
    """Gives the signs that a message is about an earlier one's event, the strongest first."""
    same_time = new.start == old.start, new.start < old.end and old.start < new.end
    was_to_come = old.start > new.issued_at
    if new.version is None or old.version is None:
        return *same_time, new.delivery != old.delivery, was_to_come
    step = new.version - old.version
    return *same_time, step == 1, step > 0, step == 0 and was_to_come
