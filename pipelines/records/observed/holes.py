"""Months that a delivery spans, but that nobody can have reported on, by the source's rate of rows.

Rows come in bursts, so what is counted is the days on which one starts.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path

import pandas as pd

from pipelines.core.stage import Context

RARE_CHANCE = 1 / 20_000
_YEAR = 12
# So few days of rows, far from all others, are more likely slips than a report.
_STRAY_DAYS = 3
_DAYS_WITHOUT_STOPPED_UNITS = Path(__file__).with_name("days_in_play.sql")


@dataclass(frozen=True)
class _Source:
    """Months are numbers. `days` has each month that a delivery spans, and its days with a row."""

    feed: str
    days: dict[int, int]
    # Those with a delivery of their own.
    delivered: set[int]
    # Those with a row that came whole years later.
    anniversaries: set[int]
    # The first that the earliest delivery spans.
    opens: int


def find_unreported_months(context: Context) -> None:
    """Make the table delivery_spans, and the tables holes and strays of a source's months."""
    db = context.db
    for name in ("holes", "strays", "lone_months"):
        db.execute(f"create table {name} (feed varchar, month date)")
    judged = list(_judged(context))
    if _insert(context, "strays", ((s.feed, _strays(s, holes)) for s, holes in judged)):
        judged = list(_judged(context))
    _insert(context, "lone_months", ((s.feed, _lone_last(s, holes)) for s, holes in judged))
    if not context.settings.count_silence_as_service:
        _insert(context, "holes", ((source.feed, holes) for source, holes in judged))


def _judged(context: Context) -> Iterator[tuple[_Source, set[int]]]:
    context.script(Path(__file__).with_name("spans.sql"))
    rows = context.db.sql("from spanned_months order by feed, number").fetchall()
    for feed, of_feed in groupby(rows, lambda row: row[0]):
        _, months, days, delivered, anniversary, is_earliest = zip(*of_feed, strict=True)
        source = _Source(
            feed,
            dict(zip(months, days, strict=True)),
            _chosen(months, delivered),
            _chosen(months, anniversary),
            min(_chosen(months, is_earliest)),
        )
        yield source, _holes(context, source)


def _chosen(months: Iterable[int], flags: Iterable[bool]) -> set[int]:
    return {month for month, flag in zip(months, flags, strict=True) if flag}


def _holes(context: Context, source: _Source) -> set[int]:
    """Each hole that is found sharpens the rate by which the others are judged."""
    quiet = (m for m, days in source.days.items() if not days and m not in source.delivered)
    runs, holes = sorted(_stretches(quiet), key=len, reverse=True), set[int]()
    while True:
        known = len(holes)
        for run in runs:
            if run[0] not in holes and _is_hole(context, source, run, holes):
                holes.update(run)
        if len(holes) == known:
            return holes


def _is_hole(context: Context, source: _Source, run: list[int], holes: set[int]) -> bool:
    """If n days of rows fall at random in m + k months, k given ones have none by (m / (m + k))^n.

    The m are the months nearest to the run, since a source may grow.
    """
    reach, others = max(len(run), _YEAR), [m for m in source.days if m not in holes]
    near = [m for m in others if m < run[0]][-reach:] + [m for m in others if m > run[-1]][:reach]
    share = len(near) / (len(near) + len(run))
    if share ** sum(source.days[month] for month in near) >= RARE_CHANCE:
        # In a source that delivers month by month, the last file jumps whole years for one row.
        return len(source.delivered) > 2 and bool(_lone_last(source, set(run)))
    bounds = {"opens": _first_day(run[0]), "closes": _first_day(run[-1] + 1)}
    query = _DAYS_WITHOUT_STOPPED_UNITS.read_text(encoding="utf-8")
    days = context.db.execute(query, bounds | {"feed": source.feed, "near": near}).fetchall()
    return bool(share ** days[0][0] < RARE_CHANCE)


def _strays(source: _Source, holes: set[int]) -> set[int]:
    """Gives sparse months that a hole cuts off, or that lie well before the first delivery."""
    islands = _stretches(month for month in source.days if month not in holes)
    suspects = [island for island in islands if source.delivered.isdisjoint(island)]
    earlier = [month for month, days in source.days.items() if month < source.opens and days]
    if earlier and (source.opens - earlier[-1] > 3 or source.anniversaries.issuperset(earlier)):
        suspects.append(earlier)
    most = min(_STRAY_DAYS, sum(source.days.values()) / 3)
    few = (months for months in suspects if sum(source.days[m] for m in months) <= most)
    return {month for months in few for month in months}


def _lone_last(source: _Source, holes: set[int]) -> set[int]:
    """Gives the last month, if it has one day of rows and a hole of whole years before it."""
    *earlier, last = (month for month in source.days if month not in holes)
    is_jump = earlier and last - 1 in holes and (last - earlier[-1]) % _YEAR == 0
    return {last} if is_jump and source.days[last] == 1 else set()


def _stretches(months: Iterable[int]) -> list[list[int]]:
    steps = groupby(enumerate(months), lambda pair: pair[1] - pair[0])
    return [[month for _, month in pairs] for _, pairs in steps]


def _first_day(month: int) -> date:
    return date(month // _YEAR, month % _YEAR + 1, 1)


def _insert(context: Context, table: str, by_source: Iterable[tuple[str, set[int]]]) -> bool:
    rows = [(feed, _first_day(month)) for feed, months in by_source for month in months]
    if rows:
        context.db.from_df(pd.DataFrame(rows)).insert_into(table)
    return bool(rows)
