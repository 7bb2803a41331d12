"""JSON and JSON Lines, parsed into lists, objects that know their line, and cells of text."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from pipelines.core.errors import Unreadable
from pipelines.core.text.decoding import DAMAGED
from pipelines.ingest.files import limits
from pipelines.ingest.grids.cells import text_of

# A comment on a line of its own, or the fence that a copy from a web page brings.
_REMARK = r"(?:```|//|#)[^\r\n]*+"
# Not a header such as [Unit],[Start].
_OPENING = re.compile(rf"(?:\s++|{_REMARK})*+" r'(?:\{\s*["}]|\[\s*[{\[\]])')
# The next bracket that is in no string.
_BRACKET = re.compile(r'(?:[^"{}\[\]]++|"(?:[^"\\]++|\\.)*+")*+([{}\[\]])', re.DOTALL)
_SPACE = re.compile(r"\s*")
_LINE_END = re.compile(r"\r\n?")
# An escape can spell half of a character, or NUL, and no text may hold those.
_NO_CHARACTER = re.compile("[\0\ud800-\udfff]")


class Object(dict[str, Any]):
    """A JSON object, with the line on which it begins."""

    __slots__ = ("line",)
    line: int


class BrokenLine(NamedTuple):
    line: int
    reason: str
    raw: str


def is_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def parse(text: str) -> tuple[list[Any], list[BrokenLine]]:
    """Gives the values that follow one another, and the lines of JSON Lines that are none."""
    # These counts include what is in strings. They bound the memory before any is taken.
    limits.enforce(
        "JSON objects and lists", text.count("{") + text.count("["), limits.JSON_CONTAINERS
    )
    limits.enforce("cells", text.count(","), limits.CELLS)
    limits.enforce("lines", text.count("\n"), limits.CELLS)
    text = re.sub(rf"(?m)^[ \t]*+{_REMARK}", "", _LINE_END.sub("\n", text))
    try:
        return _values(text, 1), []
    except json.JSONDecodeError as error:
        whole = len(re.findall(r"(?m)^\{.*\} *$", text))
        if 2 * whole < len(re.findall(r"(?m)^.", text)) or not text.lstrip().startswith("{"):
            raise Unreadable(f"line {error.lineno}: {_fault(error)} Export it again.") from None
    values, broken = [], []
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            values += _values(line, number)
        except json.JSONDecodeError as error:
            broken.append(BrokenLine(number, _fault(error), _clean(line[:2000])))
    return values, broken


def cell_of(value: Any) -> str:
    """Gives the text of a value that is neither an object nor a list."""
    if isinstance(value, bool):
        return str(value).lower()
    text = text_of(value)
    return text if text.isascii() and "\0" not in text else _clean(text)


def _clean(text: str) -> str:
    return _NO_CHARACTER.sub(DAMAGED, text)


def _fault(error: json.JSONDecodeError) -> str:
    cause = error.msg.removesuffix(" at")
    return (
        f"the JSON is damaged or incomplete: {cause[0].lower()}{cause[1:]} at column {error.colno}."
    )


def _values(text: str, first_line: int) -> list[Any]:
    lines = iter(list(_object_lines(text, first_line)))

    def build(pairs: list[tuple[str, Any]]) -> Object:
        built = Object(pairs)
        built.line = next(lines, first_line)
        if len(built) < len(pairs):
            raise Unreadable(f"line {built.line}: an object has two values of one name.")
        return built

    # Whole numbers stay text, since a long code would not survive as a float.
    decoder = json.JSONDecoder(object_pairs_hook=build, parse_int=str, strict=False)
    values, at = [], 0
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        value, at = decoder.raw_decode(text, at)
        values.append(value)
    return values


def _object_lines(text: str, line: int) -> Iterator[int]:
    """Gives the line on which each object begins, in the order in which the parser ends them."""
    opened: list[int] = []
    at = 0
    while bracket := _BRACKET.match(text, at):
        line, at = line + text.count("\n", at, bracket.end()), bracket.end()
        if bracket[1] in "{[":
            opened.append(line)
            limits.enforce("objects and lists within one another", len(opened), limits.JSON_DEPTH)
        elif opened:
            began = opened.pop()
            if bracket[1] == "}":
                yield began
