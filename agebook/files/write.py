"""Write tables as CSV files and as one workbook, with users' text kept as text."""

import errno
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from io import BytesIO
from itertools import count
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

WORKBOOK = "tables.xlsx"
SHEET_ROWS = 100_000
_FORMULA = re.compile(r"(?![+-]?\d*\.?\d+$)\s*[=+\-@]")
#: Every character that XML 1.0 forbids. One of them makes the whole workbook unreadable.
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: Excel reads _xFFFF_ as that character, unless its first underscore is written the same way.
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def csv_text(table: pd.DataFrame) -> str:
    """The table as CSV. Text that a spreadsheet would run as a formula gets a leading quote."""

    def guard(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].astype(object).map(guard)
    table = table.rename(columns=guard)
    return table.to_csv(index=False, lineterminator="\n", float_format="%.10g")


def _sheet_names(names: Iterable[str]) -> Iterator[str]:
    """Names that Excel takes: short, distinct in any letter case, with no reserved mark."""
    taken = {"history"}
    for name in names:
        stem = title = re.sub(r"[\\/*?:\[\]']", "_", _NOT_XML.sub("", name))[:31] or "_"
        for number in count(2):
            if title.casefold() not in taken:
                break
            title = f"{stem[:27]}~{number}"
        taken.add(title.casefold())
        yield title


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """A CSV file for each table, and a workbook with a sheet for each, the verdicts first."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if pd.isna(value):
            return None
        if isinstance(value, Real | np.bool_) and np.isfinite(float(value)):
            return value
        text = WriteOnlyCell(sheet, _ESCAPE.sub("_x005F_", _NOT_XML.sub("", str(value))))
        text.data_type = "s"  # never a formula
        return text

    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(csv_text(table).encode())
    book, saved = Workbook(write_only=True), BytesIO()
    names = sorted(tables, key=lambda name: name != "verdicts")
    for name, title in zip(names, _sheet_names(names), strict=True):
        table = tables[name]
        if len(table) > SHEET_ROWS:
            table = pd.DataFrame({"note": [f"{len(table):,} rows: see {name}.csv"]})
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        try:
            for row in [table.columns, *table.astype(object).itertuples(index=False)]:
                sheet.append([cell(value) for value in row])
            sheet.close()
        except BaseException as error:
            with suppress(Exception):  # a sheet left open prints a traceback at exit
                sheet.close()
            # Where lxml is installed, openpyxl writes with it, and a full disk is its IO_ENOSPC.
            if str(error).startswith("IO_"):
                code = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)
                raise OSError(code, os.strerror(code)) from None
            raise
    book.save(saved)
    (folder / WORKBOOK).write_bytes(saved.getvalue())
