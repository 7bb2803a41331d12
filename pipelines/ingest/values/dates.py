"""Dates and times as people write them. A text may have more than one reading."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

from pipelines.core.text.names import word_key

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"
# The key of the reading of a text whose form leaves no doubt.
CERTAIN = "certain"
FIRST_YEAR, LAST_YEAR = 1900, 2199

_LANGUAGES = ("en", "cs", "sk", "pl", "ru", "sr", "sr_Latn", "de", "fr", "es", "pt", "it")
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"
_EXCEL_EPOCH = datetime(1899, 12, 30)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?(z?))?")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|(?<=\d{4}):|[\s,]+)(?:(?:at|v|в)\s+)?(?P<before>上午|下午)?\s*(?P<hour>\d{1,2})"
    r"(?:[:h时点](?P<minute>\d\d|\d(?=分))(?:[:分](?:(?P<second>\d\d(?:[.,]\d+)?)秒?)?)?"
    r"|[时点]|(?=\s*[ap]\.?m))"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|h|hod\.?|uhr)?"
    r"\s*(?P<utc>z|\(?(?:utc|gmt)\)?)?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$"
)
# Not CST, which is both China's and Chicago's.
_OFFSETS = {"cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3, "мск": 3, "est": -5, "edt": -4}
_OFFSETS |= {"cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_NAMED_ZONE = re.compile(rf"\s\(?({'|'.join(_OFFSETS)})\)?$")
# Other ways to set a time beside its date, and the usual form of each.
_RESPELLINGS = [
    (re.compile(pattern), usual)
    for pattern, usual in (
        (r"^'", ""),
        (r"^(\d\d?:\d\d(?::\d\d)?),? (\d.*[./-].*)", r"\2 \1"),
        (r"^(\w+ \w+ +\d\d?) (\d\d:\d\d:\d\d(?: \w+)?) (\d{4})$", r"\1 \3 \2"),
        (r"(?<=\d)(?: - |_)(?=\d\d?:)", " "),
        (r"^(\d{4})(\d\d)(\d\d)(?=[ t]\d\d?:)", r"\1-\2-\3"),
        (r"^(\d+[./-]\d+[./-]\d+) (\d\d)(\d\d)$", r"\1 \2:\3"),
        (r"(?<=[a-z]-\d\d) (\d\d)\.(\d\d)\.(\d\d)", r" \1:\2:\3"),
    )
]
_DOTTED_CLOCK = re.compile(r"(?<=\d{4})(\.?\s+\d{1,2})\.(\d\d)(?:\.(\d\d))?$")
_NUMERIC = re.compile(r"(\d{1,4})\s*([./-])\s*(\d{1,2})\s*\2\s*(\d{1,4})\s*[гr]?\.?")
_PERIODS = [
    re.compile(pattern + r"\s*(?:г\.?)?", re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})(?:[.,]0+|\s*年)?",
        r"(?P<year>\d{4})\s*(?:[-/.年 ]|m(?=\d))\s*(?P<month>\d\d?|[^\W\d_]+)月?",
        r"(?P<year>\d{4})(?P<month>\d\d)",
        r"(?P<month>\d\d?|[^\W\d_]+)\.?\s*[-/. ]\s*(?P<year>\d{4})",
        # How spreadsheets save a month: Jan-24.
        r"(?P<month>[^\W\d_]+)\.?[-/. ]?(?P<year>\d\d)",
    )
]
_FILLERS = frozenset({"st", "nd", "rd", "th", "of", "de", "г", "года", "год", "r", "the"})


@dataclass(frozen=True)
class Moment:
    """A reading. With an `offset` from UTC it is an instant; without, a local time."""

    clock: datetime
    offset: timedelta | None = None


def readings(text: str) -> dict[str, Moment]:
    """Gives the moment `text` names, under each order of day and month that makes it a date."""
    if len(text) > 80:
        return {}
    text = (
        unicodedata.normalize("NFKC", text).casefold().replace("\u2013", "-").replace("\u2212", "-")
    )
    return _usual_readings(text) or _usual_readings(_respelt(text))


def _respelt(text: str) -> str:
    for pattern, usual in _RESPELLINGS:
        text = pattern.sub(usual, text)
    return _NAMED_ZONE.sub(lambda zone: f" {_OFFSETS[zone[1]]:+03d}:00", text)


def _usual_readings(text: str) -> dict[str, Moment]:
    if _SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        # Five decimals of a day are good to half a second: the nearest minute was meant.
        if len(text) <= 11 and min(seconds % 60, -seconds % 60) <= 4:
            seconds = round(seconds / 60) * 60
        return {CERTAIN: Moment(_EXCEL_EPOCH + timedelta(seconds=seconds))}
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, utc = compact.groups()
        text = f"{year}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}{utc or ''}"
    text = re.sub(r"\s*[年月]\s*", "-", text).replace("日", " ").strip()
    text = _DOTTED_CLOCK.sub(lambda m: f"{m[1]}:{m[2]}:{m[3] or '00'}", text)
    since_midnight, offset = timedelta(), None
    if clock := _CLOCK.search(text):
        parsed = _time_of_day(clock)
        if parsed is None:
            return {}
        (since_midnight, offset), text = parsed, text[: clock.start()]
    by_order = {}
    for order, (y, m, d) in _calendar_readings(text.strip()).items():
        try:
            if FIRST_YEAR <= y <= LAST_YEAR:
                by_order[order] = Moment(datetime(y, m, d) + since_midnight, offset)
        except ValueError:
            continue
    return by_order


def is_dotted(text: str) -> bool:
    """Tells whether a date is written like 5.1.2024, which no country reads month first."""
    return re.match(r"(?:'|[\d:]+,? )?\d{1,2}\s*\.\s*\d{1,2}\s*\.", text) is not None


def month_number(word: str) -> int | None:
    return _month_names().get(word_key(word))


def first_day(text: str) -> tuple[datetime, int] | None:
    """Gives the first day of the year or month that `text` names, and its length in months."""
    text = unicodedata.normalize("NFKC", text[:80])
    period = next(filter(None, (pattern.fullmatch(text) for pattern in _PERIODS)), None)
    if period is None:
        return None
    year, word = _year(period["year"]), period.groupdict().get("month")
    month = 1 if word is None else int(word) if word.isdecimal() else month_number(word)
    if month and month <= 12 and FIRST_YEAR <= year <= LAST_YEAR:
        return datetime(year, month, 1), 1 if word else 12
    return None


def _time_of_day(clock: re.Match[str]) -> tuple[timedelta, timedelta | None] | None:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if half := clock["half"] or clock["before"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half in ("p", "下午") else 0)
    elapsed = timedelta(hours=hour, minutes=minute, seconds=round(second))
    if minute > 59 or second >= 60 or elapsed > timedelta(hours=24):
        return None
    offset = timedelta() if clock["utc"] else None
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        if offset > timedelta(hours=14):
            return None
        offset = -offset if clock["sign"] == "-" else offset
    return elapsed, offset


def _calendar_readings(text: str) -> dict[str, tuple[int, int, int]]:
    if numeric := _NUMERIC.fullmatch(text):
        a, _, b, c = numeric.groups()
        if len(a) == 4 and len(c) <= 2:
            return {CERTAIN: (int(a), int(b), int(c))}
        if len(a) > 2 or len(c) not in (2, 4):
            return {}
        by_order = {DAY_FIRST: (_year(c), int(b), int(a)), MONTH_FIRST: (_year(c), int(a), int(b))}
        if len(a) == 2 and len(c) == 2:
            by_order[YEAR_FIRST] = (_year(a), int(b), int(c))
        return by_order
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    numbers = re.findall(r"\d+", text)
    # A weekday may stand before the date.
    if len(words) == 2 and text.startswith(words[0]) and word_key(words[0]) in _weekday_names():
        words = words[1:]
    if len(words) != 1 or len(numbers) != 2 or not (month := month_number(words[0])):
        return {}
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return (
        {CERTAIN: (_year(year), month, int(day))} if len(year) in (2, 4) and len(day) <= 2 else {}
    )


def _year(digits: str) -> int:
    """Two digits are 1950 to 2049."""
    return int(digits) if len(digits) == 4 else 1950 + (int(digits) - 50) % 100


@cache
def _month_names() -> dict[str, int]:
    """Gives names of months in the users' languages, less any that means two months."""
    from babel.dates import get_month_names

    meanings: dict[str, set[int]] = {"sept": {9}}
    for number, numeral in enumerate(_ROMAN.split(), 1):
        meanings[numeral] = {number}
    for language in _LANGUAGES:
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in get_month_names(width, context, language).items():
                    meanings.setdefault(word_key(name), set()).add(number)
    # Spreadsheets cut names to three letters, also where the language would not.
    for name, numbers in list(meanings.items()):
        if not name.isascii() and len(name) > 3:
            meanings.setdefault(name[:3], set()).update(numbers)
    return {name: min(numbers) for name, numbers in meanings.items() if len(numbers) == 1}


@cache
def _weekday_names() -> set[str]:
    from babel.dates import get_day_names

    return {
        word_key(name)
        for language in _LANGUAGES
        for width in ("wide", "abbreviated")
        for name in get_day_names(width, "format", language).values()
    }
