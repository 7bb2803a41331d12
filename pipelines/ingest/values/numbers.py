"""Numbers with either decimal mark, and with thousands separators."""

import math
import re
import unicodedata
from collections.abc import Iterable

_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_AROUND = re.compile(r"^[$€£¥]\s*|(?<=\d)\D+$")
_UNITS = {
    "%": re.compile(r"\s*%$"),
    "mw": re.compile(r"\s*(?:mwe?|мвт|兆瓦)$", re.IGNORECASE),
    "kw": re.compile(r"\s*(?:kw|квт)$", re.IGNORECASE),
    "h": re.compile(r"\s*(?:h|hrs?|hours|hod\.?|ч\.?|小时)$", re.IGNORECASE),
    "money": re.compile(r"^[$€£¥]\s*|\s*(?:[$€£¥₽元]|kč|zł|руб\.?|usd|eur|czk)$", re.IGNORECASE),
}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:\{other}\d{{3}})+|\d+|(?=\{mark}\d))(?:\{mark}\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def readings(text: str, unit: str = "") -> dict[str, float]:
    """Gives the value of `text` under each decimal mark that makes it a number."""
    text = _GROUPING_SPACE.sub("", unicodedata.normalize("NFKC", text[:80]).replace("\u2212", "-"))
    if unit:
        text = _UNITS[unit].sub("", text)
    values = {}
    for mark, other in (".,", ",."):
        if len(text) < 50 and _PATTERNS[mark].fullmatch(text):
            value = float(text.replace(other, "").replace(mark, "."))
            if math.isfinite(value):
                values[mark] = value
    return values


def marks_shown(texts: Iterable[str]) -> set[str]:
    """Gives the decimal marks that some number can only be read with."""
    by_text = (readings(_AROUND.sub("", text[:80])) for text in texts if "," in text or "." in text)
    return {mark for values in by_text if len(values) == 1 for mark in values}
