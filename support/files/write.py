"""Write tables as CSV files and as one workbook, with users' text kept as text."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

WORKBOOK = "tables.xlsx"
SHEET_ROWS = 100_000
_FORMULA = re.compile(r"(?![+-]?\d*\.?\d+$)\s*[=+\-@]")


def csv_text(table: pd.DataFrame) -> str:
    """The table as CSV. Text that a spreadsheet would run as a formula gets a leading quote."""

    def guard(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].astype(object).map(guard)
    table = table.rename(columns=guard)
    return table.to_csv(index=False, lineterminator="\n", float_format="%.10g")


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """A CSV file for each table, and a workbook with a sheet for each."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def cell(value: Any) -> Any:
        if pd.isna(value):
            return None
        if not isinstance(value, str) and np.isfinite(value):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        text.data_type = "s"  # never a formula
        return text

    folder.mkdir(parents=True, exist_ok=True)
    book = Workbook(write_only=True)
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(csv_text(table).encode())
        if len(table) > SHEET_ROWS:
            table = pd.DataFrame({"note": [f"{len(table):,} rows: see {name}.csv"]})
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row in [table.columns, *table.astype(object).itertuples(index=False)]:
            sheet.append([cell(value) for value in row])
    book.save(folder / WORKBOOK)
