"""A sample of each kind of extract, and the forms in which people and programs save it."""

import csv
import gzip
import io
import json
import zipfile
from datetime import date, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt
from odf import opendocument, table, text


def _table(header, *rows):
    return [header.split(), *map(list, rows)]


def _at(day, hour, minute=0):
    return datetime(2024, 1, day, hour, minute)


def samples(name="Příbřežná 3"):
    return {
        "events": _table(
            "unit start end state derate_mw cause outside_control",
            (name, _at(5, 8), _at(6, 14, 30), "forced", None, 'tube "B", leak; hot', "no"),
            ("007", _at(20, 6), _at(21, 0), "D1", 1050.5, None, "yes"),
            ("NA", _at(13, 13, 15), None, "planned", None, "two\nlines", None),
        ),
        "units": _table(
            "unit fleet capacity_mw commissioned",
            (name, "coal", 1200.5, date(1989, 5, 17)),
            ("1E5", "gas", 55, date(2009, 11, 3)),
        ),
        "performance": _table(
            "unit period eaf_pct age", (name, 2021, 88.723, 10), ("007", 2022, 90.5, 11)
        ),
        "failure-counts": _table(
            "series from_hours to_hours failures",
            (name, 0, 8760.5, 11),
            (name, 8760.5, 17520.0, 7),
        ),
        "test-stages": _table(
            "series stage trials successes cost required",
            (name, 1, 10, 6, 5000.5, 0.98),
            (name, 2, 12, 9, 12500.0, 0.98),
        ),
        "life-cycle": _table(
            "series phase years modifications efficiency", (name, "design", 2.5, 4, 0.6)
        ),
        "elements": _table(
            "element stress strength strength_cv stress_cv", (name, 1000.25, 2200.0, 0.1, 0.125)
        ),
        "load-modes": _table(
            "element mode stress hours service_share", (name, "part load", 80.5, 15000.0, 0.25)
        ),
    }


def source_samples():
    """Synthetic tables in the layouts of sources, by the name of the profile that reads them."""
    hours = [f"Hour {hour}" for hour in range(1, 25)]
    return {
        "ieso": [
            ["Delivery Date", "Generator", "Fuel Type", "Measurement", *hours],
            [date(2024, 1, 15), "G1", "GAS", "Capability", *[1200.5] * 6, *[0.0] * 18],
            [date(2024, 1, 15), "G1", "GAS", "Output", *[100.0] * 6, *[0.0] * 18],
            [date(2024, 1, 15), "W1", "WIND", "Available Capacity", *[80.0] * 24],
        ],
        "nerc": _table(
            "UnitID EventID EventTypeCode EventStartDT EventEndDT CauseCode UnitTimeZone",
            (70001, 1, "U1", _at(14, 6), _at(15, 6), 1000, "PPT"),
            (70002, 1, "U2", _at(20, 6), _at(20, 18), 4200, "EPT"),
        ),
        "elexon": _table(
            "mrid revisionNumber publishTime eventType unavailabilityType assetId normalCapacity "
            "availableCapacity eventStatus eventStartTime eventEndTime",
            *(
                (
                    *("N1", revision, _at(15, 8 + revision), "Production unavailability"),
                    *("Unplanned", "T_A-1", 400.5, 0, "Active", _at(15, 8), _at(16, revision)),
                )
                for revision in (1, 2)
            ),
        ),
    }


def delimited(rows, delimiter=",", marks=("", "."), day="%Y-%m-%d", clock=" %H:%M", **dialect):
    """`marks` are the thousands separator and the decimal mark."""

    def shown(value):
        if isinstance(value, date):
            return value.strftime(day + clock if isinstance(value, datetime) else day)
        if isinstance(value, float):
            return f"{value:,}".removesuffix(".0").translate({44: marks[0], 46: marks[1]})
        return value

    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, **dialect).writerows(map(shown, row) for row in rows)
    return file.getvalue()


def as_report(rows):
    """Under a title and above a footer, with other headers, another order and an extra column."""
    header = [f" {name.replace('_', ' ').upper()} " for name in rows[0]]
    body = [[*row[::-1], "JN"] for row in rows[1:]]
    top = [["Monthly report"], [], [*header[::-1], "Checked by"]]
    return [*top, body[0], [], *body[1:], [], ["Printed on 2 February 2024"]]


def _saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def xlsx(*sheets, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        edit(sheet)
    return _saved(book.save)


def xls(rows, edit=lambda sheet: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    dated = xlwt.easyxf(num_format_str="D.M.YYYY h:mm")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value, *([dated] if isinstance(value, date) else []))
    edit(sheet)
    return _saved(book.save)


def ods_cell(value, /, **attributes):
    if isinstance(value, date):
        attributes = {"valuetype": "date", "datevalue": value.isoformat()} | attributes
    elif isinstance(value, int | float):
        attributes = {"valuetype": "float", "value": value} | attributes
    elif value is not None:
        attributes = {"valuetype": "string"} | attributes
    cell = table.TableCell(**attributes)
    for line in [] if value is None else str(value).split("\n"):
        cell.addElement(text.P(text=line))
    return cell


def ods(rows, repeats=1):
    """`repeats` is how often the last row stands."""
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data")
    for row in rows:
        line = table.TableRow(numberrowsrepeated=repeats if row is rows[-1] else 1)
        for value in row or [None]:
            line.addElement(value if hasattr(value, "qname") else ods_cell(value))
        sheet.addElement(line)
    document.spreadsheet.addElement(sheet)
    return _saved(document.write)


def parquet(rows):
    columns = {name: list(values) for name, *values in zip(*rows, strict=True)}
    return _saved(lambda file: pq.write_table(pa.table(columns), file))


def objects(rows):
    """An empty cell is left out of its object, as Elexon does, but for the first row's."""
    header, first, *others = rows
    filled = ({k: v for k, v in zip(header, row, strict=True) if v is not None} for row in others)
    return [dict(zip(header, first, strict=True)), *filled]


def as_json(value, **options):
    return json.dumps(value, default=lambda day: day.isoformat(), **options)


def json_lines(rows):
    return "".join(as_json(record, ensure_ascii=False) + "\r\n" for record in objects(rows))


def zipped(members):
    def save(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return _saved(save)


# Each form, with a name in the script of those who save it.
FORMS = {
    "Czech Excel": (
        "Příbřežná 3",
        lambda rows: delimited(as_report(rows), ";", ("\u00a0", ","), "%d.%m.%Y").encode("cp1250"),
    ),
    "Russian Excel": (
        "Блок №3",
        lambda rows: delimited(rows, ";", (" ", ","), "%d.%m.%y", " %H:%M:%S").encode("cp1251"),
    ),
    "Brazilian Excel": (
        "Xingó 3",
        lambda rows: ("sep=;\r\n" + delimited(rows, ";", (".", ","), "%d/%m/%Y")).encode("cp1252"),
    ),
    "Chinese Excel": (
        "3号机组",
        lambda rows: delimited(rows, day="%Y年%m月%d日").encode("gb18030"),
    ),
    "US Excel": (
        "O'Hare 3",
        lambda rows: delimited(rows, ",", (",", "."), "%m/%d/%Y", " %I:%M %p").encode("utf-8-sig"),
    ),
    "Unicode text": (
        "Đerdap 3",
        lambda rows: delimited(as_report(rows), "\t", day="%d %b %Y").encode("utf-16"),
    ),
    "gzip of pipes": (
        "Đerdap 3",
        lambda rows: gzip.compress(delimited(rows, "|", quoting=csv.QUOTE_ALL).encode()),
    ),
    "xlsx": ("3号机组", lambda rows: xlsx([["About this file"]], as_report(rows))),
    "xls": ("Блок №3", lambda rows: xls(as_report(rows))),
    "ods": ("Příbřežná 3", lambda rows: ods(as_report(rows))),
    "JSON of an API": (
        "Đerdap 3",
        lambda rows: as_json({"page": 1, "result": {"data": objects(rows)}}, indent=1).encode(),
    ),
    "JSON of PowerShell": (
        "Блок №3",
        lambda rows: as_json(objects(rows), ensure_ascii=False, sort_keys=True).encode("utf-16"),
    ),
    "gzip of JSON Lines": ("3号机组", lambda rows: gzip.compress(json_lines(rows).encode())),
    "zip of Parquet": (
        "Příbřežná 3",
        lambda rows: zipped({"x/a.parquet": parquet(rows), "__MACOSX/._a.parquet": b"\0\5"}),
    ),
}
