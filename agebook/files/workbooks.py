"""Open xlsx, xls and ods workbooks, with what their sheets show beyond the values."""

import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from agebook.files.capacity import check_file_size
from agebook.files.sheets import MERGED, SPLIT, SUMMARY, UNSAVED, Marks, Sheet, damaged, shown

_FROM_1904 = 1462  # days between the two dates from which a workbook may count
#: A formula over at least this many cells above it, in its own column, sums them up.
_FEWEST_SUMMED = 5
_XLS_HIDDEN = 0x20  # among the flags of a row
_TAG = rb"<(?:\w+:)?"
_HIDDEN = re.compile(_TAG + rb'row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_MERGE = re.compile(_TAG + rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FORMULA = re.compile(
    _TAG + rb'c (?=[^>]*?\br="([A-Z]+)(\d+)")([^>]*)(?<!/)>\s*'
    rb"<(?:\w+:)?f\b[^>]*?(?:/>|>([^<]*)</[\w:]+>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ODS_ROW = re.compile(
    rb"(?s)<table:table-row(?![-\w])([^>]*)>(.*?)(?=</table:table-row>|<table:table-row[ />])"
)
_OVER_A_RANGE = re.compile(rb"[\w.]+\((?:\d+,)?([A-Z]+)(\d+):\1(\d+)\)")


def xlsx_sheets(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    with damaged("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return [
            Sheet(partial(_xlsx_rows, sheet), sheet.title, marks=partial(_xlsx_marks, data, sheet))
            for sheet in book.worksheets
        ]


def _xlsx_rows(sheet: Any) -> Iterator[list[str]]:
    with damaged("workbook"):
        sheet.reset_dimensions()  # some programs record a wrong size, which would cut off rows
        for row in sheet.iter_rows(values_only=True):
            yield [shown(cell) for cell in row]


def _xlsx_marks(data: bytes, sheet: Any) -> Marks:
    """openpyxl's streaming reader drops all of this, so it is taken from the sheet's XML."""
    from openpyxl.utils import column_index_from_string

    with damaged("workbook"):
        xml = zipfile.ZipFile(io.BytesIO(data)).read(sheet._worksheet_path)
        cells = [(c, int(top) + 1, int(end), MERGED) for c, top, end in _MERGE.findall(xml)]
        formulas = _FORMULA.findall(xml) if re.search(rb"[<:]f[ >/]", xml) else []
        # Some programs save 0 for every formula, and ask Excel to work them out on opening.
        zeros = all(value == b"0" for *_, value in formulas)
        zeros &= bool(getattr(sheet.parent.calculation, "fullCalcOnLoad", False))
        for column, row, attributes, formula, value in formulas:
            row = int(row)
            if _sums_up(formula, column, row):
                cells.append((column, row, row, SUMMARY))
            elif zeros or not (value or b't="str"' in attributes):
                cells.append((column, row, row, UNSAVED))
        return Marks(
            hidden=[range(int(row), int(row) + 1) for row in _HIDDEN.findall(xml)],
            cells=[
                (column_index_from_string(column.decode()) - 1, range(first, last + 1), text)
                for column, first, last, text in cells
            ],
            epoch=_FROM_1904 if sheet.parent.epoch.year == 1904 else 0,
        )


def _sums_up(formula: bytes, column: bytes, row: int) -> bool:
    """Is this cell's formula one such as AVERAGE(B2:B90), over the cells above it?"""
    match = _OVER_A_RANGE.fullmatch(formula.replace(b"$", b""))
    if not match or match[1] != column:
        return False
    top, bottom = int(match[2]), int(match[3])
    return bottom < row and bottom - top + 1 >= _FEWEST_SUMMED


def calamine_sheets(data: bytes) -> list[Sheet]:
    """The sheets of an xls or ods workbook."""
    from python_calamine import CalamineWorkbook

    with damaged("workbook"):
        marks = _ods_marks(data) if data.startswith(b"PK") else _xls_marks(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        marks = marks if len(marks) == len(names) else [Marks()] * len(names)
        return [
            Sheet(partial(_calamine_rows, book, name), name, marks=partial(marks.__getitem__, i))
            for i, name in enumerate(names)
        ]


def _calamine_rows(book: Any, name: str) -> Iterator[list[str]]:
    with damaged("workbook"):
        for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            yield [str(c).removesuffix(".0") if isinstance(c, float) else shown(c) for c in row]


def _xls_marks(data: bytes) -> list[Marks]:
    """From the records that open a sheet, describe a row, and set the epoch."""
    book, *sheets = re.split(rb"\x09\x08\x10\x00\x00\x06\x10\x00", data)
    epoch = _FROM_1904 if b"\x22\x00\x02\x00\x01\x00" in book else 0
    marks = []
    for sheet in sheets:
        records = re.findall(rb"(?s)\x08\x02\x10\x00(.{16})", sheet)
        rows = struct.iter_unpack("<H10xB3x", b"".join(records))
        hidden = [range(row + 1, row + 2) for row, flags in rows if flags & _XLS_HIDDEN]
        marks.append(Marks(hidden=hidden, epoch=epoch))
    return marks


def _ods_marks(data: bytes) -> list[Marks]:
    xml = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    book, *sheets = re.split(rb"<table:table[ >]", xml)
    epoch = _FROM_1904 if re.search(rb'<table:null-date[^>]*"1904', book) else 0
    marks = []
    for sheet in sheets:
        hidden, end = [], 1
        for attributes, cells in _ODS_ROW.findall(sheet):
            repeats = re.search(rb'rows-repeated="(\d+)"', attributes)
            start, end = end, end + int(repeats[1] if repeats else 1)
            if b"value-type" in cells:  # a few bytes can repeat a filled row without end
                check_file_size("rows in a file", end - 2, SPLIT)
                if re.search(rb'visibility="(collapse|filter)"', attributes):
                    hidden.append(range(start, end))
        marks.append(Marks(hidden=hidden, epoch=epoch))
    return marks
