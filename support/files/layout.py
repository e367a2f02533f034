"""Find the table in a file: its sheet or delimiter, its header row, and its cells."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from support.capacity import check_size
from support.errors import InputError, listed, nearest
from support.files.sheets import Sheet
from support.files.values import TOTAL, fold, number_readings, tidy

HEAD = 100  # the header must be among the first rows


@dataclass(frozen=True)
class Layout:
    """A sheet, the position of its header row, and the headers."""

    sheet: Sheet
    position: int
    headers: list[str]

    @property
    def named(self) -> list[str]:
        return [header for header in self.headers if header]

    def places(self, header: str) -> list[int]:
        """Where a header stands. `Date (2)` is the second of the columns headed Date."""
        folded = [fold(name) for name in self.headers]
        places = [i for i, name in enumerate(folded) if name and name == fold(header)]
        if not places and (nth := re.fullmatch(r"(.+) \(([1-9]\d?)\)", fold(header))):
            return [i for i, name in enumerate(folded) if name == nth[1]][int(nth[2]) - 1 :][:1]
        # A namesake beyond a column with no header belongs to a side table.
        return [i for i in places if all(folded[places[0] : i])]

    def absent(self, name: str, header: str) -> InputError:
        """The error for a column that is not there."""
        wanted = f"'{header}'" + ("" if fold(header) == name else f" (for {name})")
        return InputError(
            f"There is no column {wanted}.{nearest(header, self.named)} The file's headers are: "
            f"{listed(self.named, 80) or 'none'}.",
            f"Under columns in the study file, write  {name}: <its header>",
        )

    def cells(
        self, places: Iterable[int], most: int | None = None
    ) -> tuple[pd.DataFrame, pd.Series]:
        """The text of these columns by row number, and the reason for any row that is not data.

        Rows are numbered as a spreadsheet shows them. Wholly blank rows are not rows.
        """
        places, width = sorted(set(places)), len(self.headers)
        columns: list[list[str]] = [[] for _ in places]
        numbers, totals, faults = [], [], {}
        rows = islice(self.sheet.rows(), self.position + 1, most)
        for number, row in enumerate(rows, self.sheet.first_row + self.position + 1):
            check_size("rows in a file", number - 1, "Split the data.")
            first = next(filter(str.strip, row), None)
            if first is None:
                continue
            if self.sheet.delimiter and len(row) > width and row[width].strip():
                faults[number] = "more cells than the header has"
            elif TOTAL.fullmatch(first.strip()):
                totals.append(number)
            row += [""] * (width - len(row))
            numbers.append(number)
            for column, place in zip(columns, places, strict=True):
                column.append(row[place])
        if len(totals) <= max(3, len(numbers) / 10):  # more are labels
            faults |= dict.fromkeys(totals, "a total, not a record")
        frame = pd.DataFrame(dict(zip(places, columns, strict=True)), index=numbers, dtype=object)
        return frame.rename_axis("row"), pd.Series(faults, dtype=object)


def _head(sheet: Sheet) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        for row in islice(sheet.rows(), HEAD):
            rows.append([tidy(cell) for cell in row])
    except InputError:
        if not sheet.delimiter:  # under the wrong delimiter, quotes can look unclosed
            raise
    return rows


def find_layout(
    sheets: list[Sheet], sheet_name: str | None, suits: Callable[[Layout], bool]
) -> Layout:
    """The first header row that `suits`. Failing that, the row that looks most like a header."""
    if sheet_name is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        sheets = [sheet for sheet in sheets if fold(sheet.name or "") == fold(sheet_name)]
        if not sheets:
            there = f"The sheets are: {listed(names, 30)}" if names else "This is not a workbook"
            raise InputError(
                f"There is no sheet '{sheet_name}'.{nearest(sheet_name, names)} {there}."
            )
    heads = [(sheet, _head(sheet)) for sheet in sheets]
    found: list[Layout] = []
    for sheet, rows in heads:
        found += islice(filter(suits, (Layout(sheet, *row) for row in enumerate(rows))), 1)
    if len(found) > 1 and found[0].sheet.name:
        raise InputError(
            f"Several sheets have these columns: {listed(f.sheet.name for f in found)}.",
            "Choose one with",
            kind="several_sheets",
            settings={"sheet": "<its name>"},
        )
    best = max(found or [_likeliest(*head) for head in heads], key=lambda f: len(f.named))
    if not best.named:
        raise InputError("The file is empty. It needs a row of headers and rows of data.")
    check_size("columns in a file", len(best.named), "Keep only the columns you need.")
    return best


def _likeliest(sheet: Sheet, rows: list[list[str]]) -> Layout:
    """The row with most words, or nearly, that stands over a row with numbers."""
    filled = [(i, row) for i, row in enumerate(rows) if any(row)]
    scores = {
        i: sum(bool(cell) and not number_readings(cell) for cell in row)
        for (i, row), (_, below) in zip(filled, filled[1:], strict=False)
        if any(map(number_readings, below))
    }
    enough = 0.75 * max(scores.values(), default=0)
    position = next((i for i, n in scores.items() if n >= enough), filled[0][0] if filled else None)
    return Layout(sheet, 0, []) if position is None else Layout(sheet, position, rows[position])
