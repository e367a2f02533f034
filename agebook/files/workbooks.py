"""Open xlsx, xls and ods workbooks, with what their sheets show beyond the values."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from agebook.files.capacity import FILE_LIMITS, check_file_size
from agebook.files.sheets import (
    ERRORS,
    FROM_1904,
    MERGED,
    SPLIT,
    SUMMARY,
    UNSAVED,
    Marks,
    Sheet,
    damaged,
    shown,
)
from agebook.files.xls import xls_marks

#: A formula over at least this many cells above it, in its own column, sums them up.
_FEWEST_SUMMED = 5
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
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell(?![-\w])")
_RECALCULATE = re.compile(_TAG + rb'calcPr [^>]*\bfullCalcOnLoad="(?:1|true)"')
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
        archive = zipfile.ZipFile(io.BytesIO(data))
        xml = archive.read(sheet._worksheet_path)
        cells = [(c, int(top) + 1, int(end), MERGED) for c, top, end in _MERGE.findall(xml)]
        formulas = _FORMULA.findall(xml) if re.search(rb"[<:]f[ >/]", xml) else []
        # Some programs save 0 for every formula, and ask Excel to work them out on opening.
        zeros = all(value == b"0" for *_, value in formulas)
        books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        zeros &= any(_RECALCULATE.search(archive.read(name)) for name in books)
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
            epoch=FROM_1904 if sheet.parent.epoch.year == 1904 else 0,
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
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with damaged("workbook"):
        marks = _ods_marks(data) if data.startswith(b"PK") else xls_marks(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            Sheet(
                partial(_calamine_rows, book, s.name), s.name, marks=partial(marks.__getitem__, i)
            )
            for i, (s, _) in enumerate(zip(book.sheets_metadata, marks, strict=True))
            if s.typ == SheetTypeEnum.WorkSheet
        ]


def _calamine_rows(book: Any, name: str) -> Iterator[list[str]]:
    with damaged("workbook"):
        for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            yield [str(c).removesuffix(".0") if isinstance(c, float) else shown(c) for c in row]


def _ods_marks(data: bytes) -> list[Marks]:
    xml = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    book, *sheets = re.split(rb"<table:table (?=[^>]*\btable:name=)", xml)
    epoch = FROM_1904 if re.search(rb'<table:null-date[^>]*"1904', book) else 0
    return [_ods_sheet_marks(sheet, epoch) for sheet in sheets]


def _ods_sheet_marks(sheet: bytes, epoch: int) -> Marks:
    marks, end = Marks(epoch=epoch), 1
    for attributes, cells in _ODS_ROW.findall(sheet):
        start, end = end, end + _ods_count(b"rows-repeated", attributes)
        if b"value-type" in cells:  # a few bytes can repeat a filled row without end
            check_file_size("rows in a file", end - 2, SPLIT)
            if re.search(rb'visibility="(collapse|filter)"', attributes):
                marks.hidden.append(range(start, end))
        if b"rows-spanned" in cells or b'value-type="error"' in cells:
            marks.cells.extend(_ods_cell_marks(cells, range(start, end)))
    return marks


def _ods_cell_marks(cells: bytes, rows: range) -> Iterator[tuple[int, range, str]]:
    """The errors in a row, and the cells below it that are merged with its own."""
    end = 0
    for cell in _ODS_CELL.split(cells)[1:]:
        start, end = end, end + _ods_count(b"columns-repeated", cell)
        spanned = _ods_count(b"rows-spanned", cell)
        if spanned > 1:
            yield start, range(rows.start + 1, rows.start + spanned), MERGED
        if b'value-type="error"' in cell:
            error = next((e for e in ERRORS if f">{e}<".encode() in cell), "#VALUE!")
            for column in range(start, min(end, FILE_LIMITS["columns in a file"])):
                yield column, rows, error


def _ods_count(what: bytes, xml: bytes) -> int:
    found = re.search(rb"table:number-" + what + rb'="(\d+)"', xml)
    return int(found[1]) if found else 1
