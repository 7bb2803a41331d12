"""Each inbox file, parsed once and kept until it, its profiles or the reading settings change."""

import gc
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.core.code import code_digest
from pipelines.core.errors import Unreadable
from pipelines.core.inbox import InboxFile
from pipelines.core.second_process import on_two_cores, second_process
from pipelines.core.store.atomic import replacing
from pipelines.core.store.sealed import digest, seal, unseal
from pipelines.core.workers import Workers
from pipelines.ingest.extract import Extract, Problem, Table
from pipelines.ingest.files import limits
from pipelines.ingest.reader import Reader

_SEAL = "delivery.json"
_CANNOT_OPEN = "it cannot be opened"
_RARE = (
    "event_id",
    "sequence",
    "expected_end",
    "reported_at",
    "issued_at",
    "unit_code",
    "utility_code",
    "whole_plant",
    "extension",
    "retirement",
    "in_reserve",
    "component",
)
_BATCH_BYTES = 64 * 2**20
# Fewer are parsed before a second process has started.
_BACKLOG_FILES = 24


@dataclass(frozen=True)
class Parsed:
    """`facts` has the file's delivery, reports and problems; `folder` a Parquet file per kind.

    A file that is only being tried has no such files, and its records are `held` by kind.
    """

    folder: Path
    facts: dict[str, Any]
    held: dict[str, pa.Table] = field(default_factory=dict)


def load_bytes(path: Path) -> bytes | Problem:
    try:
        limits.enforce("bytes", path.stat().st_size, limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        return Problem("file", f"{_CANNOT_OPEN}: {error.strerror}.")
    except Unreadable as error:
        return Problem("file", str(error))


def read_loaded(reader: Reader, named: tuple[str, bytes | Problem]) -> Extract:
    name, data = named
    return Extract(problems=[data]) if isinstance(data, Problem) else reader.read(name, data)


class ParsedFiles:
    """New results go to the first of `roots`. The others are only read."""

    def __init__(self, reader: Reader, *roots: Path) -> None:
        self.reader, self._roots = reader, roots
        self._held: dict[InboxFile, Parsed] = {}
        profiles = [profile.model_dump() for profile in reader.profiles.values()]
        self._basis = digest(code_digest(__name__), reader.settings.model_dump(), profiles)

    def stored(self, file: InboxFile) -> Parsed | None:
        """A file that is being written over keeps the records that it had."""
        if file in self._held:
            return self._held[file]
        key = digest(self._basis, file.name, file.sha256) if file.settled else None
        for root in self._roots:
            folder = root / digest(file.name)[:32]
            if (facts := unseal(folder / _SEAL, key)) is not None:
                return Parsed(folder, facts)
        return None

    def parse(self, files: Sequence[InboxFile], workers: Workers) -> dict[str, Parsed]:
        """Gives what each file holds, by its name and in the order given."""
        stored = {file.name: self.stored(file) for file in files}
        waiting = [file for file in files if stored[file.name] is None and file.settled]
        if not workers.is_cluster:
            stored |= zip((file.name for file in waiting), self._read_all(waiting), strict=True)
            waiting = []
        while waiting:
            batch: list[tuple[str, bytes | Problem]] = []
            size = 0
            while len(batch) < len(waiting) and size < _BATCH_BYTES:
                data = self._load(waiting[len(batch)])
                size += len(data) if isinstance(data, bytes) else 0
                batch.append((waiting[len(batch)].path.name, data))
            extracts = workers.map(partial(read_loaded, self.reader), batch)
            for file, (_, data), extract in zip(waiting, batch, extracts, strict=False):
                stored[file.name] = self.keep(_as_read(file, data, extract), extract)
            waiting = waiting[len(batch) :]
        return {name: parsed for name, parsed in stored.items() if parsed}

    def _read_all(self, files: Sequence[InboxFile]) -> list[Parsed]:
        """A backlog is shared with the second process, since pandas uses one core."""
        if len(files) < _BACKLOG_FILES:
            return [self._read(file) for file in files]
        with second_process(__name__):
            return on_two_cores(self._read, files)

    def _read(self, file: InboxFile) -> Parsed:
        # The last file's frames lie in cycles, and a command seldom collects those by itself.
        gc.collect(0)
        data = self._load(file)
        extract = read_loaded(self.reader, (file.path.name, data))
        return self.keep(_as_read(file, data, extract), extract)

    def forget_others(self, files: Sequence[InboxFile]) -> None:
        wanted = {digest(file.name)[:32] for file in files}
        for folder in self._roots[0].glob("*"):
            if folder.name not in wanted:
                shutil.rmtree(folder, ignore_errors=True)

    @staticmethod
    def _load(file: InboxFile) -> bytes | Problem:
        if file.month is None:
            return Problem(
                "file",
                "it is not in a month's folder, such as inbox/2024-03. "
                "File it with `relmodels add`.",
            )
        return load_bytes(file.path)

    def hold(self, file: InboxFile, extract: Extract) -> None:
        """Does what `keep` does, but in memory."""
        self._held[file] = Parsed(Path(), _facts(file, extract), _by_kind(file, extract))

    def keep(self, file: InboxFile, extract: Extract) -> Parsed:
        folder = self._roots[0] / digest(file.name)[:32]
        paths = []
        for kind, records in _by_kind(file, extract).items():
            paths.append(folder / f"{kind}.parquet")
            with replacing(paths[-1], durable=False) as temporary:
                pq.write_table(records, temporary, write_statistics=False, store_schema=False)
        facts = _facts(file, extract)
        seal(folder / _SEAL, digest(self._basis, file.name, file.sha256), paths, facts)
        return Parsed(folder, facts)


def _by_kind(file: InboxFile, extract: Extract) -> dict[str, pa.Table]:
    return {
        kind: pa.concat_tables(
            [_stored_form(file, table) for table in extract.tables if table.kind == kind],
            promote_options="permissive",
        )
        for kind in {table.kind for table in extract.tables}
    }


def _stored_form(file: InboxFile, table: Table) -> pa.Table:
    records = pa.Table.from_pandas(table.records, preserve_index=False, nthreads=1)
    constants = {
        "source_file": file.name,
        "feed": table.profile.feed,
        "shape": table.profile.shape,
        "timezone": table.timezone,
    }
    first = pa.array(np.zeros(len(records), "int32"))
    for name, value in constants.items():
        column = pa.DictionaryArray.from_arrays(first, [value])
        # A table may give each row's time zone.
        if name in records.column_names:
            column = records[name].cast(pa.string()).dictionary_encode()
            records = records.drop_columns(name)
        records = records.append_column(name, column)
    return records.replace_schema_metadata()


def _as_read(file: InboxFile, data: bytes | Problem, extract: Extract) -> InboxFile:
    """A file that changed or went after the inbox was listed must not be kept as what it was."""
    if isinstance(data, bytes):
        return replace(file, sha256=extract.sha256)
    return replace(file, sha256="") if data.message.startswith(_CANNOT_OPEN) else file


def _rare_rules(table: Table) -> list[str]:
    used = {
        "parts": table.profile.rows_are_parts,
        "add-to-outage": table.profile.overlapping_deratings == "add-to-outage",
        # A column that serves as both is no more than an estimate.
        "actual-ends": table.profile.ends_are_actual
        and table.headers.get("end") != table.headers.get("expected_end"),
    }
    return [name for name, is_used in used.items() if is_used]


def _rare_columns(table: Table) -> list[str]:
    """Gives those with a value, so that the SQL for the others can be left out."""
    columns = {name: table.records[name] for name in _RARE if name in table.records}
    return [
        name
        for name, values in columns.items()
        if (values if values.dtype in (bool, "boolean") else values.notna()).any()
    ]


def _facts(file: InboxFile, extract: Extract) -> dict[str, Any]:
    month = f"{file.month}-01" if file.month else None
    return {
        "delivery": {
            "month": month,
            "source_file": file.name,
            "sha256": file.sha256,
            "profile": ", ".join(dict.fromkeys(t.profile.name for t in extract.tables)) or None,
            "encoding": ", ".join(dict.fromkeys(extract.encodings)) or None,
            "rows_read": sum(table.rows_read for table in extract.tables),
            "rows_duplicate": sum(table.rows_duplicate for table in extract.tables),
        },
        "reports": [
            {
                "source_file": file.name,
                "month": month,
                "feed": table.profile.feed,
                "shape": table.profile.shape,
                "timezone": table.timezone,
                "deepest_derating": table.profile.overlapping_deratings == "deepest",
                "stacked_deratings": table.profile.overlapping_deratings == "stacked",
                "join_seconds": round(60 * table.profile.join_minutes),
                "unique_codes": table.profile.unique_codes,
                "uses": " ".join([table.profile.shape, *_rare_rules(table), *_rare_columns(table)]),
                "reported_at": table.reported_at and str(table.reported_at),
            }
            for table in extract.tables
        ],
        "unknown_states": [
            [table.profile.feed, *change]
            for table in extract.tables
            for change in table.unknown_states
        ],
        "kinds": sorted({table.kind for table in extract.tables}),
        "problems": [asdict(problem) for problem in extract.problems],
    }
