"""Which profile a table has, and which of its rows is the header."""

from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatchcase

from pipelines.core.errors import Unreadable
from pipelines.core.text.names import word_key
from pipelines.ingest.grids.grid import Grid
from pipelines.ingest.grids.sheet import HEADER_SEARCH_ROWS
from pipelines.ingest.tables.fields import Fields
from pipelines.ingest.tables.headers import (
    candidates,
    header_key,
    numbered,
    place_of,
    spellings,
)
from pipelines.ingest.tables.hour_columns import places_of
from pipelines.ingest.tables.match import Match
from pipelines.ingest.tables.nearest import closeness, nearest_of
from pipelines.ingest.tables.profile import Profile


class Unrecognised(Unreadable):
    """No profile fits. `near` says whether the table looks like an extract all the same."""

    def __init__(self, message: str, near: bool, nearest: Profile | None = None) -> None:
        super().__init__(message)
        self.near, self.nearest = near, nearest


def recognise(
    grids: Iterable[Grid],
    profiles: Iterable[tuple[Profile, Fields]],
    file_name: str,
    preferred: str,
) -> Match:
    """Gives the best profile for the first row that any fits.

    `grids` are rival splits of one table.
    """
    usable = [
        (p, shape) for p, shape in profiles if fnmatchcase(file_name.casefold(), p.files.casefold())
    ]
    known = set().union(*(spellings(*column) for p, _ in usable for column in p.columns.items()))
    matches = [
        _match(profile, shape, grid, index, header)
        for grid in grids
        for index, header in candidates(grid.rows[:HEADER_SEARCH_ROWS], known)
        for profile, shape in usable
    ]
    fitting = [match for match in matches if not match.missing and not _is_barred(match)]
    if not fitting:
        raise _refusal([match for match in matches if match.missing])

    def merit(match: Match) -> tuple[bool, bool, bool, int, int, int]:
        profile = match.profile
        return (
            profile.name == preferred,
            not profile.built_in,
            profile.files != "*",
            len(match.positions),
            len(profile.require),
            -match.grid.lines[match.header_index],
        )

    best = max(fitting, key=merit)
    rivals = sorted({match.profile.name for match in fitting if merit(match) == merit(best)})
    if len(rivals) > 1:
        raise Unreadable(
            f"its header fits the profiles {' and '.join(rivals)} equally. Name one as profile in "
            "relmodels.toml, or give each a pattern of file names as files."
        )
    _refuse_twin_columns(best)
    # Not a title such as "Plant: | North | Unit: | 3".
    tables = (m for m in fitting if m.grid is best.grid and ":" not in "".join(m.header))
    above = [m for m in tables if m.header_index < best.header_index - 1]
    return replace(best, table_above=best.grid.lines[above[0].header_index]) if above else best


def _match(profile: Profile, shape: Fields, grid: Grid, index: int, header: list[str]) -> Match:
    keys = list(map(header_key, header))
    while keys and not keys[-1]:
        keys.pop()
    # A header that was cut short still stands over rows with the profile's whole layout.
    if profile.layout and keys == list(map(header_key, profile.layout))[: len(keys)]:
        header = [*profile.layout, *header[len(profile.layout) :]]
        keys = list(map(header_key, header))
    positions: dict[str, int] = {}
    for field, names in profile.columns.items():
        ranks = spellings(field, names)
        if shared := ranks.keys() & keys:
            positions[field] = keys.index(min(shared, key=ranks.__getitem__))
        elif names and (at := numbered(names[-1], header)) is not None:
            positions[field] = at
    if positions.get("unit_code", -1) == positions.get("unit"):
        del positions["unit_code"]
    for field in shape.times:
        if positions.get(f"{field}_clock", -1) == positions.get(field):
            del positions[f"{field}_clock"]
    missing = [name for name in profile.steering if place_of(name, header) is None]
    if profile.hour_columns and not places_of(profile.hour_columns.pattern, header):
        missing.append("a column for each hour")
    given = profile.supplied.union(positions)
    for need in (*shape.required, *profile.require):
        options = [option.split("+") for option in need.split("|")]
        if not any(given.issuperset(option) for option in options):
            mapped = [o for o in options if all(field in profile.columns for field in o)] or options
            missing.append(
                " or ".join(
                    " and ".join(profile.columns.get(f, (f,))[0] for f in o) for o in mapped
                )
            )
    return Match(profile, shape, grid, index, header, positions, missing)


def _is_barred(match: Match) -> bool:
    return not set(map(word_key, match.profile.unless)).isdisjoint(map(header_key, match.header))


def _refuse_twin_columns(match: Match) -> None:
    keys = list(map(header_key, match.header))
    for position in match.positions.values():
        if keys[position] and keys.count(keys[position]) > 1:
            raise Unreadable(
                f"line {match.grid.lines[match.header_index]}: two columns are named "
                f'"{match.header[position].strip()}". Remove or rename the one that is not meant.'
            )


def _refusal(matches: list[Match]) -> Unrecognised:
    advice = "Rename the columns, or draft a profile with `relmodels draft-profile FILE`."
    if not matches:
        message = f"none of its first {HEADER_SEARCH_ROWS} rows is a header that a profile knows."
        return Unrecognised(f"{message} {advice}", near=False)
    closest = max(matches, key=lambda match: (closeness(match), match.profile.name == "events"))
    near = len(closest.positions) >= 3
    if (best := nearest_of([match for match in matches if not _is_barred(match)])) is None:
        message = "no profile fits its header, and too little of it is known to name the nearest."
        return Unrecognised(f"{message} {advice}", near)
    return Unrecognised(
        f'no profile fits its header. The nearest is "{best.profile.name}", for which line '
        f"{best.grid.lines[best.header_index]} lacks: {'; '.join(dict.fromkeys(best.missing))}. "
        + advice,
        near,
        best.profile,
    )
