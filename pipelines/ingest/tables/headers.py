"""Headers as people write them: in one row or two, with units of measure and remarks."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest

from pipelines.core.text.names import word_key

# A note that says nothing about a column's meaning: "Start (dd.mm.yyyy)", "End (local time)".
_REMARK = re.compile(
    r"[(\[](?:[dmyhsrдмгч:./\- ]{6,}|local(?: time)?|utc|gmt|optional|required"
    r"|mpa|мпа|eur|usd|czk|rub|cny|kč|руб\.?|[$€£元])[)\]]",
    re.IGNORECASE,
)
# A field's unit of measure may follow any of its names: "Výkon (MW)", "Мощность, МВт".
_MEASURES = {
    "mw": ("mw", "mwe", "inmw", "мвт", "兆瓦", "kw", "квт", "gw"),
    "mwh": ("mwh",),
    "hours": ("h", "hr", "hrs", "hours", "hod", "ч", "小时"),
    "pct": ("pct", "percent"),
    "cv": ("pct", "percent"),
}
_ZONES = {
    "utc": "UTC",
    "gmt": "UTC",
    "cet": "Europe/Berlin",
    "cet/cest": "Europe/Berlin",
    "msk": "Europe/Moscow",
    "мск": "Europe/Moscow",
}
_ZONE = re.compile(rf"(?<![^\W\d_])({'|'.join(_ZONES)})[)\]]?\s*$", re.IGNORECASE)
_NUMBERED = re.compile(r"#([1-9]\d*)")
_MEASURE = re.compile(r"|pct|[kmg]we?|[км]вт|mpa|h|hrs?|hours|hod|ч|years|[dmyhsr]{6,}|дд.*")


@lru_cache(maxsize=4096)
def header_key(cell: str) -> str:
    return word_key(_ZONE.sub("", _REMARK.sub("", cell[:200])))


@lru_cache(maxsize=1024)
def spellings(field: str, names: tuple[str, ...]) -> dict[str, int]:
    """Gives the keys of a field's headers, each with its rank."""
    endings = ("", *_MEASURES.get(field.rpartition("_")[2], ()))
    keys = dict.fromkeys(
        word_key(name) + ending
        for name in names
        if not _NUMBERED.fullmatch(name)
        for ending in endings
    )
    return {key: rank for rank, key in enumerate(keys)}


def numbered(name: str, header: list[str]) -> int | None:
    """Gives the place of a column that is given as "#2", for want of a header."""
    number = _NUMBERED.fullmatch(name)
    return int(number[1]) - 1 if number and int(number[1]) <= len(header) else None


def place_of(name: str, header: list[str]) -> int | None:
    if _NUMBERED.fullmatch(name):
        return numbered(name, header)
    keys = list(map(header_key, header))
    return keys.index(header_key(name)) if header_key(name) in keys else None


def zone_of(cell: str) -> str | None:
    zone = _ZONE.search(cell)
    return _ZONES.get(zone[1].lower()) if zone else None


def candidates(rows: list[list[str]], known: set[str]) -> Iterator[tuple[int, list[str]]]:
    """Gives what could be a header, with the index of its last row.

    `known` are the keys of names.
    """
    for index, row in enumerate(rows):
        above, below = rows[index - 1] if index else [], rows[index + 1 : index + 2]
        for header in (row, _stacked(above, row, known)):
            if known.isdisjoint(map(header_key, header)):
                continue
            if below and _names_measures(below[0]):
                yield index + 1, _with_measures(header, below[0], known)
            else:
                yield index, header


def _stacked(upper: list[str], lower: list[str], known: set[str]) -> list[str]:
    """Gives a header of two rows, such as Start over Date and Time.

    It is empty if they are none.
    """
    pairs = [(a.strip(), b.strip()) for a, b in zip_longest(upper, lower, fillvalue="")]
    if not any(b and not a for a, b in pairs) or any(map(str.isdecimal, "".join(lower))):
        return []
    header, group = [], ""
    for above, below in pairs:
        group = above or group
        names = (f"{group} {below}", below) if below else (above,)
        name = next((name for name in names if header_key(name) in known), None)
        if name is None and header_key(above) in known:
            return []  # A value under its header.
        header.append(name or names[0])
    return header


def _names_measures(row: list[str]) -> bool:
    """Tells whether it is a row such as "-, -, MW, %"."""
    return bool("".join(row).strip()) and all(_MEASURE.fullmatch(word_key(cell)) for cell in row)


def _with_measures(header: list[str], measures: list[str], known: set[str]) -> list[str]:
    joined = (f"{name} ({measure})" for name, measure in zip(header, measures, strict=False))
    return [
        both if header_key(both) in known and header_key(both) != header_key(name) else name
        for name, both in zip_longest(header, joined, fillvalue="")
    ]
