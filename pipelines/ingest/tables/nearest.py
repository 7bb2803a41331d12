"""Which profile to name for a table that none fits. One of the wrong kind would mislead."""

from functools import cache

from pipelines.ingest.tables.hour_columns import places_of
from pipelines.ingest.tables.match import Match
from pipelines.ingest.values import dates

_SAMPLE_ROWS = 20


def nearest_of(matches: list[Match]) -> Match | None:
    """Gives the best of those that header and values speak for, unless another kind ties."""
    by_header = {(id(match.grid), match.header_index): match for match in matches}
    has_clocks = cache(lambda key: _has_times_of_day(by_header[key]))
    likely = [m for m in matches if _is_likely(m, has_clocks((id(m.grid), m.header_index)))]
    closest = max(map(closeness, likely), default=0)
    leaders = [match for match in likely if closeness(match) == closest]
    # A unit and a year without a figure are far more often a record than targets or prices.
    leaders = [m for m in leaders if m.shape.name not in ("targets", "prices")] or leaders
    if len({_kind(match) for match in leaders}) != 1:
        return None
    return max(leaders, key=lambda match: match.profile.name == "events")


def closeness(match: Match) -> int:
    return len(match.positions) - len(match.missing)


def _kind(match: Match) -> str:
    return "events" if "start" in match.shape.times else match.shape.name


def _is_likely(match: Match, has_clocks: bool) -> bool:
    profile, matched = match.profile, len(set(match.positions.values()))
    if matched < 2 or (has_clocks and _kind(match) != "events"):
        return False
    if profile.hour_columns:
        return bool(places_of(profile.hour_columns.pattern, match.header))
    # Half of a profile's own headers identify it, whatever else the table has.
    if matched >= 3 and 2 * len(match.positions) >= len(profile.columns):
        return True
    if has_clocks:
        return profile.feed == "native"
    return len(match.missing) == 1 and 2 * matched >= sum(map(bool, match.header))


def _has_times_of_day(match: Match) -> bool:
    """Only a log of events has a column of them, but for a stamp that is the same in every row."""
    rows = match.grid.rows[match.header_index + 1 :][:_SAMPLE_ROWS]
    for at in range(len(match.header)):
        cells = [text for row in rows if at < len(row) and (text := row[at].strip())]
        timed = [text for text in cells if ":" in text.removesuffix("00:00:00")]
        if len(set(timed)) >= min(len(rows), 2) > 0 and all(
            dates.readings(text) or dates.readings(f"2000-01-01 {text}") for text in timed
        ):
            return True
    return False
