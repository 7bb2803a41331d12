"""A first source profile for a file of unknown layout, guessed from its headers and values."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from pipelines.core.errors import Unreadable, UserError
from pipelines.core.settings import ReadingSettings
from pipelines.core.text.names import word_key
from pipelines.ingest.draft.columns import columns_of
from pipelines.ingest.draft.guesses import Guesses
from pipelines.ingest.extract import Extract, Table
from pipelines.ingest.files.containers import markup_refusal
from pipelines.ingest.profiles import load_profiles
from pipelines.ingest.reader import Reader
from pipelines.ingest.shapes import SHAPES
from pipelines.ingest.shapes.states import NATIVE_CODES
from pipelines.ingest.tables.headers import spellings
from pipelines.ingest.values import dates

_MOST_CODES = 40
_SIZES = {"derate_mw", "derate_pct", "available_mw"}


def draft(path: Path, settings: ReadingSettings) -> str:
    """TOML in which whatever could not be told is a comment, for the user to fill in."""
    reader, data, extract = Reader(settings, load_profiles(None)), path.read_bytes(), Extract()
    if known := _built_in_profile(reader.read(path.name, data)):
        return "\n".join(_extension(path, known))
    try:
        sheets = list(reader.sheets(path.name, data, extract))
        tables = [columns_of(sheet) for sheet in sheets if not sheet.hidden]
    except Unreadable as error:
        raise UserError(f"{path}: {error}") from None
    columns, titles = max(
        tables, key=lambda table: sum(len(c.values) for c in table[0]), default=([], [])
    )
    if not columns:
        markup = (markup_refusal(s.member.data) for s in sheets if s.member.format == "markup")
        cause = next(markup, "it has no table with a header and a row under it.")
        raise UserError(f"{path}: {cause}")
    synonyms: dict[str, set[str]] = {}
    for profile in reader.profiles.values():
        for field, names in profile.columns.items():
            synonyms.setdefault(field, set()).update(spellings(field, names))
    guesses = Guesses(columns, synonyms)
    return "\n".join([*_keys(path, guesses, extract), *_tables(guesses, titles)])


def _text(value: str) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def _either(names: Iterable[str]) -> str:
    return " or ".join(map(_text, names))


def _built_in_profile(extract: Extract) -> Table | None:
    """Gives a table that a source's own profile reads.

    The two of many synonyms can fit by chance.
    """
    tables = (t for t in extract.tables if t.profile.name not in ("events", "units"))
    return next((t for t in tables if 2 * len(t.records) > t.rows_read - t.rows_duplicate), None)


def _extension(path: Path, table: Table) -> Iterator[str]:
    profile = table.profile
    yield f"# The built-in profile {_text(profile.name)} reads {_text(path.name)} already."
    yield "# To change something, save this as profiles/NAME.toml in your home, and add to it."
    yield f"extends = {_text(profile.name)}"
    yield f"source = {_text(profile.feed)}"
    yield f"shape = {_text(profile.shape)}"
    yield "\n[columns]"
    yield from (f"{field} = {_text(header)}" for field, header in table.headers.items())


def _keys(path: Path, guesses: Guesses, extract: Extract) -> Iterator[str]:
    guessed = guesses.chosen.values()
    times = {value for column in guessed if column.kind == "time" for value in column.values}
    orders = {next(iter(r)) for r in map(dates.readings, times) if len(r) == 1} - {dates.CERTAIN}
    yield f"# Drafted from {_text(path.name)}. Every line is a guess: check it, save this as"
    yield "# profiles/NAME.toml in your home, and try it with `relmodels check FILE --csv`."
    if guesses.shapes[1:]:
        doubt = f"The draft cannot tell. It may be {_either(guesses.shapes)}, or no extract."
        yield f'# shape = ""  # {doubt}'
    else:
        yield f"shape = {_text(guesses.shapes[0])}"
    if any(problem.check == "encoding" for problem in extract.problems):
        guess = extract.encodings[0]
        yield f'# encoding = ""  # The draft cannot tell, and took {guess}. If the names below are'
        yield "# garbled, set encoding in relmodels.toml, and draft again."
    elif pages := [
        e for e in extract.encodings if not e.startswith(("utf", "parquet", "workbook"))
    ]:
        yield f"encoding = {_text(pages[0])}"
    yield '# timezone = "Europe/Prague"'
    yield (
        f"date_order = {_text(orders.pop())}" if len(orders) == 1 else '# date_order = "day-first"'
    )
    if guesses.hours:
        yield '# The draft cannot tell whether the hours hold "available_mw" or "power_pct".'
        yield "# If only some rows hold that, choose them under [only_rows]."
        yield f'# hour_columns = {{ field = "", pattern = {_text(guesses.hours)} }}'


def _tables(guesses: Guesses, titles: list[str]) -> Iterator[str]:
    shape = SHAPES[guesses.shapes[0]]
    guessed = {field: guesses.chosen[field] for field in shape.fields if field in guesses.chosen}
    yield "\n[columns]"
    yield from (f"{field} = {_text(column.name)}" for field, column in guessed.items())
    given = {*guessed, *(["power_pct"] if guesses.hours else [])}
    needs = ([set(option.split("+")) for option in need.split("|")] for need in shape.required)
    unknown = {min(options[0] - given) for options in needs if not any(o <= given for o in options)}
    for field in (field for field in shape.fields if field not in given):
        rivals = [c.name for c in guesses.rivals.get(field, ()) if c not in guessed.values()]
        hint = f" It may be {_either(rivals)}." if rivals else ""
        if field in unknown or hint:
            need = "Unknown, and needed." if field in unknown else "Unknown."
            yield f'# {field} = ""  # {need}{hint} The draft cannot tell.'
        else:
            yield f'# {field} = ""'
    unread = [c for c in guesses.columns if c.values and c not in guessed.values()]
    yield from (f"# Not read: {_text(c.name)}, such as {_text(c.values[0][:40])}" for c in unread)
    if (
        "state" in shape.fields
        and _SIZES.isdisjoint(guessed)
        and any(c.kind == "number" for c in unread)
    ):
        yield "# If one of these is the MW lost or left, name it above. Else a derating"
        yield "# counts as a full outage."
    if unknown:
        yield "\n# A field in no column goes under [constants], [above_header] or [from_file_name]."
        yield from (f"# Above the header: {_text(title[:80])}" for title in titles[:10])
    if "state" in guessed:
        yield "\n# forced, maintenance, planned, unclassified, reserve, inactive or service"
        yield "[codes]"
        for code, rows in Counter(guessed["state"].values).most_common(_MOST_CODES):
            if known := NATIVE_CODES.get(word_key(code)):
                yield f"# {_text(code)} is known already: {known.state}"
            else:
                yield f'# {_text(code)} = ""  # {rows} rows'
