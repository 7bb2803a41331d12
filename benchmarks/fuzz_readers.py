"""Damage sample extracts at random: each must end as records or as a refusal, never a crash.

python -m benchmarks.fuzz_readers [CASES] [SEED]
"""

import io
import random
import sys
import zipfile

from pipelines.ingest.extract import Extract
from tests.support.extracts import read
from tests.support.forms import (
    FORMS,
    as_json,
    delimited,
    json_lines,
    objects,
    samples,
    source_samples,
    zipped,
)

_CELLS = (
    *("", " ", "-1", "0", "1e308", "1e-320", "9" * 30, "1,234", "1.234", "50%", "nan", "inf", "²"),
    *("٣", "24:00", "2024-02-30", "1900-01-01", "2199-12-31 24:00", "03/04/05", "99999", "Jan-24"),
    *("2024-03-31 02:30", "2024-01-05T08:00+14:00", '"', "\0", "\n", "{value}", "{0}", "Total"),
    *("unit", "withdrawn", "D1", "ageing", "x" * 500, None, 1.5, -0.0, 10**12),
    *("EST", "CDT", "+05:30", "UTC-14", "Europe/Prague", "Hour 3", "2024-11-03 01:30"),
)
_NESTED = (True, float("nan"), float("inf"), 10**400, "\ud800", [], {}, [1, 2], [{}, {"a": [[]]}])
_SOURCES = (
    "Date,Unit,Power,Down,Reason or Comment\n2024-01-05,A,0,1/4/2024,TRIP\n2024-01-06,A,50,,",
    "uge_id,dtini_verif,tpestoper_id,panocr_id,valdisp,desger_id\nA,05/01/2024 08:00,LIG,RFO,5,1",
    "Current as of 1/5/2024 11:59 PM\nResource Unit Code,Outage Type,Available MW During Outage,"
    "Actual Outage Start,Actual End Date\nA,Forced,0,1/4/2024 8:00,\nB,Forced,5,1/3/2024 8:00,",
    "Unit,Event Number,Event Type,Start,End,Cause Code,Plant\nA,1,U1,2024-01-05,2024-01-06,1000,P",
    "unit,start date,start time,end date,end time,state\nA,5.1.2024,830,6.1.2024,1400,U1",
    "unit,year,month,period_hours,available_hours,EFDH\nA,2024,1,744,700,5\nA,2024,2,696,0,",
    "Unit,Start,,Duration (h),State,Derate (%)\n,Date,Time,,,\nA,5.1.2024,8:00,2.5,D1 - Pump,40",
    "Unit,Year,Event Type,Start (CET),End,Cause Code\nA,2024,U1,1150800,12312400,1000",
)


def _with_odd_cells(
    rng: random.Random, rows: list[list[object]], cells: tuple[object, ...] = _CELLS
) -> list[list[object]]:
    for _ in range(rng.randint(1, 4)):
        row = rng.choice(rows[rng.random() < 0.9 :])
        row[rng.randrange(len(row))] = rng.choice(cells)
    return rows if rng.random() < 0.9 else rows[: rng.randint(1, 2)]


def _with_odd_bytes(rng: random.Random, data: bytes) -> bytes:
    if zipfile.is_zipfile(io.BytesIO(data)) and rng.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(sorted(members))
        return zipped(members | {name: _with_odd_bytes(rng, members[name])})
    damaged = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at, other = (rng.randrange(len(damaged) + 1) for _ in range(2))
        pieces = (b"", rng.randbytes(1), rng.randbytes(4), damaged[other : other + 20], b"9999")
        damaged[at : at + rng.choice((0, 1, 1, 4, 4, 4, len(data)))] = rng.choice(pieces)
    return bytes(damaged)


def case(seed: int) -> bytes:
    rng = random.Random(seed)
    name, save = rng.choice(list(FORMS.values()))
    tables = [*samples(name).values(), *source_samples().values()]
    if rng.random() < 0.4:
        return _with_odd_bytes(rng, save(rng.choice(tables)))
    if rng.random() < 0.25:
        rows = _with_odd_cells(rng, rng.choice(tables), _CELLS + _NESTED)
        rows[0] = list(map(str, rows[0]))
        if len(rows) > 1 and rng.random() < 0.7:
            return (json_lines(rows) if rng.random() < 0.5 else as_json(objects(rows))).encode(
                errors="backslashreplace"
            )
        return as_json(rows).encode()
    tables += [[line.split(",") for line in source.split("\n")] for source in _SOURCES]
    return delimited(_with_odd_cells(rng, rng.choice(tables)), rng.choice(",;\t")).encode()


def outcome(seed: int) -> Extract:
    """Raises if the reader crashes, or loses a row without saying so."""
    extract = read(case(seed), timezone=("UTC", "Europe/Prague")[seed % 2])
    refused = [problem.check for problem in extract.problems]
    assert extract.tables or "file" in refused
    # A row with a column for each hour gives many records.
    lost = sum(
        t.rows_read - t.rows_duplicate - t.records["source_row"].nunique() for t in extract.tables
    )
    assert lost == refused.count("row")
    return extract


def main(cases: int = 5000, first_seed: int = 0) -> int:
    crashed = with_records = 0
    for seed in range(first_seed, first_seed + cases):
        try:
            with_records += any(len(table.records) for table in outcome(seed).tables)
        except Exception as error:
            crashed += 1
            print(f"seed {seed}: {error!r:.300}")
    print(f"{cases} cases: {with_records} gave records, {crashed} crashed, the rest were refused.")
    return min(crashed, 1)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
