"""When two spellings are the same name."""

import unicodedata
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
# Joiners change how some scripts look, so a name keeps them.
_IGNORED = _INVISIBLE | dict.fromkeys(map(ord, "\u200c\u200d"))


@lru_cache(maxsize=65536)
def name_key(name: str) -> str:
    """Names of units, fleets and series that differ only in case or spacing are one."""
    return "".join(unicodedata.normalize("NFKC", name).translate(_IGNORED).casefold().split())


@lru_cache(maxsize=65536)
def tidy(name: str) -> str:
    """Gives a name as it is shown: as typed, with single spaces."""
    return " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())


@lru_cache(maxsize=65536)
def word_key(word: str) -> str:
    """Headers and codes are also the same without their accents and punctuation."""
    letters = unicodedata.normalize("NFKD", word[:200].replace("%", "pct")).casefold()
    return "".join(letter for letter in letters if letter.isalnum())
