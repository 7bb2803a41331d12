"""Files that are past a limit, most of them small until they are unpacked."""

import gzip
import io

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from tests.support.extracts import HEADER
from tests.support.forms import delimited, ods, source_samples, xlsx, zipped

CAP_MB = 400
ROW = ["A", "2024-01-05", "", "U1"]
COLUMNS = HEADER.strip().split(",")
MEGABYTE = gzip.compress(b"a" * 2**20)


def parquet_of(column):
    file = io.BytesIO()
    pq.write_table(pa.table({"unit": column}), file, store_schema=False)
    return file.getvalue()


def xlsx_that_shares_a_long_text():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 17_000)
    return file.getvalue()


def many_hours():
    header, row, *_ = source_samples()["ieso"]
    return (delimited([header]) + delimited([[*row[:4], *[1] * 24]]) * 125_001).encode()


def oversized():
    """The form, the limit and the content of each."""
    repeated = pa.DictionaryArray.from_arrays([0] * 100_000, ["x" * 99_000])
    return [
        ("gzip", "bytes unpacked", MEGABYTE * 600),
        ("Parquet", "bytes unpacked", parquet_of(repeated)),
        ("xlsx", "bytes unpacked", xlsx_that_shares_a_long_text()),
        ("gzip", "archives within one another", gzip.compress(gzip.compress(gzip.compress(b"a")))),
        ("zip", "files in an archive", zipped({str(i): "" for i in range(2001)})),
        ("CSV", "rows", (HEADER + "A\n" * 3_000_001).encode()),
        ("Parquet", "rows", parquet_of(pa.nulls(50_000_000, pa.int8()))),
        ("ods", "rows", ods([COLUMNS, ROW], repeats=10**9)),
        ("CSV", "columns", (HEADER.strip() + ",x" * 1000).encode()),
        ("xlsx", "columns", xlsx([COLUMNS], edit=lambda sheet: sheet.cell(1_048_576, 16_384, "x"))),
        ("CSV", "cells", (HEADER.strip() + ",x" * 900 + "\nA" * 50_000).encode()),
        ("CSV", "characters in a cell", (HEADER + "A" * 100_001).encode()),
        ("gzip", "characters in a line", gzip.compress(b"a" * 50 * 2**20, 1)),
        ("JSON", "objects and lists within one another", b"[" * 100_000),
        ("JSON Lines", "objects and lists within one another", b'{"a":1}\n' + b'{"a":' * 5000),
        ("gzip of JSON", "JSON objects and lists", gzip.compress(b"[" + b"{}," * 10**7, 1)),
        ("gzip of JSON", "cells", gzip.compress(b"[[" + b"1," * (4 * 10**7 + 1), 1)),
        ("JSON Lines", "columns", "".join(f'{{"{n}":1}}\n' for n in range(1001)).encode()),
        ("JSON Lines", "cells", "".join(f'{{"{n % 900}":1}}\n' for n in range(50_000)).encode()),
        ("JSON", "characters in a cell", b'[{"unit":"' + b"A" * 100_001 + b'"}]'),
        ("gzip of hours", "rows, with each hour as one", gzip.compress(many_hours(), 1)),
    ]
