"""Units of measure, and lengths of time as people write them."""

import re
from datetime import datetime

from pipelines.core.text.names import word_key

# Each unit of measure as a multiple of the one that ends a field's name.
SCALES = {
    "mw": {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3},
    "mwh": {"kWh": 1e-3, "MWh": 1.0, "GWh": 1e3},
    "hours": {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0},
}
_SPELLINGS = {
    "kW": "kw|квт",
    "MW": "mwe?|мвт",
    "GW": "gw",
    "kWh": "kwh",
    "GWh": "gwh",
    "seconds": "seconds?|secs?|s",
    "minutes": "minutes?|mins?|мин",
    "hours": "hours?|hrs?|h|hod|ч|小时",
    "days": "days?|d",
}
_NUMBER = r"\d{1,9}(?:[.,]\d\d?)?"
_CLOCK = re.compile(
    r"(?:(\d{1,5})(?: ?days?,? | ?d ?|\.))?(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
)
_WORDS = re.compile(
    rf"(?:p(?=t|\d+d))?(?:({_NUMBER}) ?(?:days?|d)[ ,]*)?t?(?:({_NUMBER}) ?(?:hours?|hrs?|h)[ ,]*)?"
    rf"(?:({_NUMBER}) ?(?:minutes?|mins?|m)[ ,]*)?(?:({_NUMBER}) ?(?:seconds?|secs?|s))?"
)
_AS_DATE = re.compile(r"(?:1899-12-3[01]|1900-\d\d-\d\d)(?: \d\d:\d\d:\d\d)?")


def scales_of(field: str) -> dict[str, float]:
    """Gives the units that a field may be given in. There are none if its name ends in no unit."""
    return SCALES.get(field.rpartition("_")[2], {})


def named_in(header: str, field: str) -> str | None:
    """Gives the unit that ends a header, as in "Capacity (kW)" or "DurationMinutes"."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header[:200]))
    for unit in scales_of(field).keys() & _SPELLINGS.keys():
        if unit.endswith(("W", "Wh")):
            if re.search(rf"(?:{_SPELLINGS[unit]})\W*$", header, re.IGNORECASE):
                return unit
        # A duration is the only length of time whose header is known to end in its unit, and
        # "hh:mm:ss" names a form.
        elif field == "duration_hours" and words and ":" not in header:
            last = word_key(words[-1]).removeprefix("duration")
            if re.fullmatch(_SPELLINGS[unit], last) and not re.search(r"\w\(s\)", header):
                return unit
    return None


def hours_in(text: str, in_minutes: bool = False) -> float | None:
    """Gives the length of "1:30", "2 days 04:00:00", "1h 30m" or "PT90M". A bare number gives none.

    With `in_minutes`, "1:30" is a minute and a half.
    """
    text = text[:80].casefold()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        length = 24 * days + hours + minutes / 60 + seconds / 3600
        return length / 60 if in_minutes and not clock[1] and not clock[4] else length
    if (clock := _WORDS.fullmatch(text)) and any(clock.groups()):
        days, hours, minutes, seconds = (float(p.replace(",", ".")) for p in clock.groups("0"))
        return 24 * days + hours + minutes / 60 + seconds / 3600
    return _hours_since_epoch(text) if _AS_DATE.fullmatch(text) else None


def _hours_since_epoch(text: str) -> float | None:
    """A spreadsheet keeps 36:00 as noon of its first day, and counts a 29 February 1900."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    is_shifted = datetime(1899, 12, 31) <= moment < datetime(1900, 3, 1)
    return (moment - datetime(1899, 12, 31 if is_shifted else 30)).total_seconds() / 3600
