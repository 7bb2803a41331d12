"""Workbooks and Parquet files as rows of text."""

import io
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from pipelines.core.errors import Unreadable
from pipelines.ingest.files import limits
from pipelines.ingest.grids.cells import Mark, changes_meaning, text_of, texts_of
from pipelines.ingest.grids.grid import Grid
from pipelines.ingest.grids.ods_marks import ods_marks
from pipelines.ingest.grids.xlsx_marks import xlsx_marks

_Sheets = Iterator[tuple[str, list[list[Any]], list[Mark], bool]]


def workbook_sheets(data: bytes) -> Iterator[tuple[str, Grid, bool]]:
    """Gives each sheet's name and cells, and whether it is hidden."""
    try:
        for name, values, marks, hidden in (_zipped if data.startswith(b"PK") else _xls)(data):
            yield name, Grid(texts_of(values, marks), list(range(1, len(values) + 1))), hidden
    except (Unreadable, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # A panic of the Rust reader is no Exception.
        raise Unreadable(f"the workbook is damaged or has a password ({error}).") from None


def _zipped(data: bytes) -> _Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if {"xl/workbook.xml", "content.xml"}.isdisjoint(archive.namelist()):
            raise Unreadable("it is a document, but not xlsx or ods. Save the table as xlsx.")
        marks = (ods_marks if "content.xml" in archive.namelist() else xlsx_marks)(archive)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for metadata in workbook.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(metadata.name)
        if sheet.end is not None:
            limits.enforce_grid(sheet.end[0] + 1, sheet.end[1] + 1)
            merged = [
                Mark(top, left, rows_merged=bottom - top + 1)
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
            ]
            values = sheet.to_python(skip_empty_area=False)
            hidden = metadata.visible != SheetVisibleEnum.Visible
            yield metadata.name, values, marks.get(metadata.name, []) + merged, hidden


def _xls(data: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = [getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list]
    formats = [code if code and changes_meaning(code) else "" for code in formats]

    def value_of(cell: xlrd.sheet.Cell) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value <= 1:
            return timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 1 < cell.value < 2_958_466:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return cell.value

    for sheet in book.sheets():
        cells = list(sheet.get_rows())
        marks = [Mark(top, left, rows_merged=end - top) for top, end, left, _ in sheet.merged_cells]
        marks += [
            Mark(row, column, number_format=formats[cell.xf_index])
            for row, line in enumerate(cells)
            for column, cell in enumerate(line)
            if cell.ctype == xlrd.XL_CELL_NUMBER and formats[cell.xf_index]
        ]
        if cells:
            yield (
                sheet.name,
                [list(map(value_of, line)) for line in cells],
                marks,
                bool(sheet.visibility),
            )


def parquet_grid(data: bytes) -> Grid:
    """The column names are row 1, so that a record has the row it would have in a sheet."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(data))
        limits.enforce_grid(file.metadata.num_rows, file.metadata.num_columns)
        groups = range(file.metadata.num_row_groups)
        stated = sum(file.metadata.row_group(group).total_byte_size for group in groups)
        limits.enforce("bytes unpacked", stated, limits.UNPACKED_BYTES)
        # Read as a dictionary, a text that many rows repeat is unpacked once.
        paths = [file.schema.column(i).path for i in range(file.metadata.num_columns)]
        table = pq.ParquetFile(io.BytesIO(data), read_dictionary=paths).read(use_threads=False)
        columns = [
            [text for chunk in column.chunks for text in _parquet_texts(chunk)] for column in table
        ]
        size = sum(sum(map(len, column)) for column in columns)
        limits.enforce("bytes unpacked", size, limits.UNPACKED_BYTES)
        rows = [table.column_names, *map(list, zip(*columns, strict=True))]
    except (pa.ArrowException, OSError, ValueError, OverflowError, LookupError) as error:
        raise Unreadable(f"the Parquet file is damaged ({error}).") from None
    return Grid(rows, list(range(1, len(rows) + 1)))


def _parquet_texts(chunk: Any) -> list[str]:
    import pyarrow as pa

    if pa.types.is_dictionary(chunk.type):
        texts = _parquet_texts(chunk.dictionary)
        return ["" if index is None else texts[index] for index in chunk.indices.to_pylist()]
    if pa.types.is_float32(chunk.type):
        # By way of its shortest text, or 88.723 would become 88.7229995727539.
        chunk = chunk.cast("string").cast("float64")
    return list(map(text_of, chunk.to_pylist()))
