"""Bytes to text."""

import codecs
import re
from dataclasses import dataclass
from itertools import pairwise

from pipelines.core.errors import Unreadable

DAMAGED = "\ufffd"
# Each language's letters outside ASCII.
_ALPHABETS = {
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "čćđšž", "áéíóöőúüű", "äöüß"),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґ", "абвгдђежзијклљмнњопрстћуфхцчџш"),
    "cp1252": ("àâæçéèêëîïôœùûü", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "äöüß", "åäöæøé"),
}
_CODE_PAGES = (*_ALPHABETS, "gb18030")
# Latin and Cyrillic in one word, a word of accents alone, a rare sign, or two letters amid digits.
_ODD = re.compile(
    r"[a-zA-Z][Ѐ-ӿ]|[Ѐ-ӿ][a-zA-Z]|(?<![^\W\d])[À-ž]{2,}(?![^\W\d])|[À-ž]{4}"
    r"|[a-z]{3} [Ѐ-ӿ]\b|[^\w\s\x00-\x7f°№–—„“”‘’«»€§×±…]|[¹¼½¾]"
    r"|(?<!\w)[À-ž]-?\d|\d[À-žЀ-ӿ]{2}\d"
)
# One character amid Latin letters or before a hyphen, or a letter of another script.
_ODD_IN_CHINESE = re.compile(r"[a-z][^ -~][a-z]|(?<![一-鿿])[一-鿿]-|[\u0370-\u2000\u3040-\u4dff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_PHONETIC = re.compile(rb"\xc8[\x9c-\xbf]|[\xc6\xc7\xc9\xca\xcd\xd3-\xd6]")
_SAMPLE_BYTES = 4096


@dataclass(frozen=True)
class Decoded:
    """Text in which bytes that are invalid in its encoding stand as DAMAGED."""

    text: str
    encoding: str
    warning: str | None = None


def decode(data: bytes, code_page: str = "auto") -> Decoded:
    """Unicode if the bytes are that, else the given code page, else the likeliest one."""
    encoding = _unicode_encoding(data) or code_page
    if encoding == "auto":
        return _likeliest(data)
    return Decoded(_checked(data.decode(encoding, "replace")), encoding)


def _checked(text: str) -> str:
    # Copies padded with NULs, and DOS's end-of-file mark, are still ordinary files.
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    sample = text[:_SAMPLE_BYTES]
    if len(re.findall(r"[\0-\x08\x0e-\x1f]", sample)) > len(sample) / 50 + 1:
        raise Unreadable("it is neither text nor a workbook, Parquet file, zip or gzip.")
    return text.replace("\0", DAMAGED)


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a few broken bytes must not be taken for a code page: that garbles every name.
        text = data.decode("utf-8", "replace")
        broken = text.count(DAMAGED)
        whole = len(text) - len(text.encode("ascii", "ignore")) - broken
        return "utf-8" if whole > 2 * broken and not _fits(data, "gb18030") else None
    # A few Chinese characters can be valid UTF-8 too, as letters that no language here has.
    return None if _fits(data, "gb2312") and _PHONETIC.search(data) else "utf-8"


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _oddities(text: str, code_page: str) -> int:
    """Tells how much of a text no language would write.

    A few names are too little for statistics.
    """
    if code_page == "gb18030":
        # The common characters are the first rows of GB 2312.
        rare = sum(not b"\0" <= c.encode("gb2312", "ignore") < b"\xd8" for c in text)
        return rare + len(_ODD_IN_CHINESE.findall(text))
    letters = [letter for letter in text.lower() if letter.isalpha() and not letter.isascii()]
    foreign = min(sum(c not in alphabet for c in letters) for alphabet in _ALPHABETS[code_page])
    inner_capitals = sum(
        a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(text)
    )
    return foreign + inner_capitals + len(_ODD.findall(text))


def _likeliest(data: bytes) -> Decoded:
    import chardet

    # Only the cells with foreign letters say anything, and repeats say nothing new.
    cells = dict.fromkeys(
        cell[:200]
        for line in data.splitlines()
        if not line.isascii()
        for cell in re.split(rb'[,;\t"]', line)
        if not cell.isascii()
    )
    sample = b"\n".join(list(cells)[:500])
    fitting = [page for page in _CODE_PAGES if _fits(data, page)]
    if not fitting:
        _checked(data.decode("latin-1"))
        raise Unreadable(
            f"it is not Unicode, nor in any of {', '.join(_CODE_PAGES)}. "
            "Save it as UTF-8, or set encoding in relmodels.toml."
        )
    oddities = {page: _oddities(sample.decode(page, "replace"), page) for page in fitting}
    fitting = [page for page in fitting if oddities[page] == min(oddities.values())]
    guess = chardet.detect(sample, include_encodings=fitting, no_match_encoding=fitting[0])
    encoding = codecs.lookup(guess["encoding"] or fitting[0]).name
    text = _checked(data.decode(encoding, "replace"))
    example = next(iter(cells)).decode(encoding, "replace").strip()[:40]
    warning = (
        f'The file names no encoding, and was read as {encoding}, which gives "{example}". '
        "If that is wrong, set encoding in relmodels.toml."
    )
    return Decoded(text, encoding, warning)
