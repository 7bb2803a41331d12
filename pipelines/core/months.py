"""Calendar months, written YYYY-MM."""

import calendar
import re
from datetime import date

from pipelines.core.errors import UserError

_MONTH = re.compile(r"(19|20)[0-9]{2}-(0[1-9]|1[0-2])")


def is_month(text: str) -> bool:
    return _MONTH.fullmatch(text) is not None


def parse_month(text: str, option: str) -> str:
    """Gives the month that a user typed, as YYYY-MM or as its last day."""
    month = text.strip()[:7]
    if not is_month(month) or text.strip() not in (month, last_day(month).isoformat()):
        raise UserError(f'{option} must be a month such as 2024-03, but is "{text}".')
    return month


def month_of(day: date) -> str:
    return f"{day.year:04d}-{day.month:02d}"


def first_day(month: str) -> date:
    return date(int(month[:4]), int(month[5:]), 1)


def last_day(month: str) -> date:
    first = first_day(month)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


def shift(month: str, by: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + by, 12)
    return f"{year:04d}-{index + 1:02d}"


def between(first: str, last: str) -> list[str]:
    """Gives every month from `first` to `last`, both included."""
    count = (int(last[:4]) - int(first[:4])) * 12 + int(last[5:]) - int(first[5:]) + 1
    return [shift(first, step) for step in range(count)]
