"""Numbers as the report and the commands write them. An unknown one is a dash."""

from datetime import date

_UNKNOWN = "–"


def figure(value: float | None, decimals: int = 0) -> str:
    return _UNKNOWN if value is None else f"{value:,.{decimals}f}"


def share(value: float | None) -> str:
    """Gives a fraction in percent, never rounded to a certainty that it is not."""
    if value is None:
        return _UNKNOWN
    if 0 < value < 0.0005:
        return "<0.1%"
    if 0.9995 <= value < 1:
        return ">99.9%"
    return f"{value:.1%}" if abs(value) < 0.095 or 0.99 < value < 1 else f"{value:.0%}"


def digits(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:.3g}"


def month(day: date) -> str:
    return f"{day:%B %Y}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def words(name: str | None) -> str:
    return _UNKNOWN if name is None else name.replace("_", " ")


def rough(value: float | None) -> str:
    """Rounds to three significant figures, as befits a forecast, and to one decimal at most."""
    if value is None:
        return _UNKNOWN
    rounded = float(f"{value:.3g}")
    return f"{round(rounded, 1) + 0:,.{int(0 < abs(rounded) < 9.95)}f}".replace("-", "−")


def day(when: date | None) -> str:
    return _UNKNOWN if when is None else f"{when.day} {when:%b %Y}"
