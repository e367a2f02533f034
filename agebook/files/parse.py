"""Turn a column of text into numbers, dates or labels. Each distinct cell is parsed once."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from agebook.files import values
from agebook.files.body import A_TOTAL
from agebook.files.checks import doubt_error_cells
from agebook.files.sheets import FROM_1960, SUMMARY
from agebook.kinds import Fault
from support.columns import Array
from support.errors import InputError

_NINES = [99, 999, 9999, 99999, 999999, 99.9, 999.9, 99.99, 999.99]
#: One of those is a code for a missing value if it is this many times the largest other value.
_FAR_ABOVE = 1.5
#: 1,020 is a thousand and twenty if the column's typical whole number is over this many times
#: 1.02, and is within this factor of 1020.
_TIMES_THE_SMALL_READING = 30
_NEAR_THE_LARGE_READING = 10
_ROUNDED_ID = re.compile(r"\d[.,]\d+[eE]\+\d+")


@dataclass(frozen=True)
class Number:
    """A type of numeric column. A value outside its range is impossible."""

    least: float = 0
    most: float = np.inf
    positive: bool = False  # a measurement, which zero cannot be
    whole: bool = False
    halves: bool = False  # whole, or half way between
    open_ended: bool = False  # a cell may be written 10+
    coded: bool = True  # 99 or 999, far above the other values, means missing


AMOUNT = Number(coded=False)
YEAR = Number(1000, 2500, whole=True)
#: How a column is read. An id stays as it is written, and a label loses a spreadsheet's ".00".
ColumnType = Number | Literal["date", "id", "label"]


@dataclass(frozen=True, eq=False)
class Column:
    """A column's distinct cells, tidy and blank where missing, and each row's place among them."""

    header: str
    type: ColumnType
    codes: Array
    cells: list[str]
    locate: Callable[[Array], str]  # names the rows that a mask picks

    def each(self, meanings: Iterable[Any], dtype: Any = None) -> Array:
        """A value for each row, from one for each cell."""
        return np.array(list(meanings), dtype)[self.codes]

    def holding(self, cells: Collection[str]) -> Array:
        """Which rows have one of these cells."""
        return self.each((cell in cells for cell in self.cells), bool)

    @cached_property
    def readings(self) -> list[dict[str, float]]:
        """Each cell's value under each decimal mark that can read it."""
        ends = "+ " if isinstance(self.type, Number) and self.type.open_ended else ""
        return [values.number_readings(cell.rstrip(ends)) for cell in self.cells]


def decimal_mark(
    column: Column,
    number_type: Number,
    others: list[Column],
    stated: str | None,
    delimiter: str | None,
) -> str:
    """The mark by which to read cells such as 1,234: stated, or shown by the other cells."""
    readings = dict(zip(column.cells, column.readings, strict=True))
    twofold = {cell: r for cell, r in readings.items() if len(r) > 1 and r["."] != r[","]}
    # A workbook's own numbers always come with a point, whatever its text cells have.
    is_text = delimiter or all("," in cell for cell in twofold)
    if not twofold or (stated and is_text):
        return stated or "."
    cell, both = next(iter(twofold.items()))
    small, large = sorted(both, key=lambda mark: abs(both[mark]))
    if (
        number_type.most < 1000 or number_type.least >= 1000
    ):  # no value is in the thousands, or all are
        return small if number_type.most < 1000 else large
    for evidence in ([column], others):  # cells such as 30,5, which only one mark can read
        marks = values.sole_reading(r for other in evidence for r in other.readings)
        if len(marks) == 1:
            return marks.pop()
    english = delimiter in (",", None) and (small == "." or number_type == AMOUNT)
    if english and not marks:
        return "."
    whole = [reading["."] for c, reading in readings.items() if c.isdigit() and reading]
    if whole and number_type.positive:
        typical = np.median(whole)
        far_above_small = typical > _TIMES_THE_SMALL_READING * both[small]
        if far_above_small and typical > both[large] / _NEAR_THE_LARGE_READING:
            return large  # 1,020 among 950s
    if small == "." and delimiter != ";" and not marks:
        return "."
    raise InputError(
        f"Column '{column.header}' has numbers that can be read in two ways.",
        "Say which mark is the decimal one, with  decimal: '.'  or  decimal: ','",
        kind=Fault.DECIMAL_MARK,
        private=f"In {column.locate(column.holding([cell]))}, "
        f"{cell} could be {both[small]:g} or {both[large]:g}.",
    )


def numbers(column: Column, number_type: Number, mark: str, name: str) -> tuple[Array, Array]:
    """For each cell: its number, and why it cannot be used, or None."""
    # A cell that only the other mark can read is read by that.
    number = np.array([r.get(mark, r.get(".", r.get(",", np.nan))) for r in column.readings])
    impossible = (
        (number < number_type.least)
        | (number > number_type.most)
        | (number == 0) & number_type.positive
    )
    impossible |= (number % 1 > 0) & number_type.whole
    impossible |= (number % 0.5 > 0) & number_type.halves
    # 99, 999 and so on are codes when they stand far above every other value.
    nines = np.isin(number, _NINES)
    usual = number[~nines & ~impossible & ~np.isnan(number)]
    faults = np.full(len(number), None)
    if number_type.coded and len(usual):
        faults[nines & (number > _FAR_ABOVE * usual.max())] = f"{name} is a missing-value code"
    faults[impossible] = f"impossible {name}"
    for i in np.flatnonzero(np.isnan(number)):
        if cell := column.cells[i]:
            faults[i] = A_TOTAL if cell == SUMMARY else f"{name} is not a number"
    return np.where(faults.astype(bool), np.nan, number), faults


def dates(column: Column, order: str | None, epoch: Array) -> dict[str, Array]:
    """Each row's first and last day, and its other day if day and month could be swapped."""
    packed = values.are_packed(column.cells)
    if packed:
        readings = [values.packed_readings(cell) for cell in column.cells]
        order = order or _order_of_packed(column, readings)
    else:
        readings = [values.date_readings(cell, order == "year_first") for cell in column.cells]
    if order:
        readings = [{order: reading[order]} if order in reading else {} for reading in readings]
    # A date such as 25/12/2010 shows the order of the whole column.
    shown = values.sole_reading(readings)
    orders = list(shown) if len(shown) == 1 else ["month_first", "day_first"]
    first, last, other = np.full((3, len(readings)), np.nan)
    for i, reading in enumerate(readings):
        meanings = [reading[each] for each in orders if each in reading]
        if meanings:
            first[i], last[i] = meanings[0]
            if meanings[-1] != meanings[0]:
                other[i] = meanings[-1].first
    first, last, other = first[column.codes], last[column.codes], other[column.codes]
    if epoch.any() and not packed:
        shift = epoch * column.each(bool(values.SERIAL.fullmatch(c)) for c in column.cells)
        early = np.where(epoch == FROM_1960, _early_sas_days(column), np.nan)
        first, last = (np.where(np.isnan(early), day + shift, early) for day in (first, last))
    return {"_first_day": first, "_last_day": last, "_other_day": other}


def _early_sas_days(column: Column) -> Array:
    """SAS's days before May 1987 have too few digits for a serial. A column of years has none."""
    short = [bool(re.fullmatch(r"\d{1,4}", cell)) for cell in column.cells]
    years = [s and bool(values.date_readings(c)) for s, c in zip(short, column.cells, strict=True)]
    if column.each(years).sum() > (~column.holding([""])).sum() / 2:
        return np.full(len(column.codes), np.nan)
    days = [int(cell) if s else np.nan for s, cell in zip(short, column.cells, strict=True)]
    return date(1960, 1, 1).toordinal() + column.each(days, float)


def _order_of_packed(column: Column, readings: list[dict[str, values.Days]]) -> str:
    """The one order in which every date with no separators can be read."""
    fits = set.intersection(*(set(reading) for reading in readings if reading))
    if len(fits) == 1:
        return fits.pop()
    example = next(cell for cell, reading in zip(column.cells, readings, strict=True) if reading)
    raise InputError(
        f"The dates in column '{column.header}' have no separators, and their order is not clear.",
        "Set date_order to day_first, year_first or, as here,",
        kind=Fault.DATE_ORDER,
        settings={"date_order": "month_first"},
        private=f"One is {example}, in {column.locate(column.holding([example]))}.",
    )


def labels(column: Column) -> Any:
    """Each row's label or id, as text."""
    cells = column.cells
    if errors := set(filter(values.ERROR.fullmatch, cells)):
        rows = column.holding(errors)
        doubt_error_cells(column.header, min(errors), rows, column.locate(rows))
        cells = ["" if cell in errors else cell for cell in cells]
    if column.type != "id":
        cells = list(map(values.label, cells))
    elif rounded := set(filter(_ROUNDED_ID.fullmatch, cells)):
        raise InputError(
            f"Column '{column.header}' has ids that a spreadsheet has rounded, "
            f"as in {column.locate(column.holding(rounded))}, which merges them.",
            "Export it as text.",
            kind=Fault.ROUNDED_IDS,
        )
    cells = _commonest_spellings(cells, column.codes)
    return pd.array([cell or None for cell in cells], "str").take(column.codes)


def _commonest_spellings(cells: list[str], codes: Array) -> list[str]:
    """Cells that differ only in letter case take their commonest spelling."""
    folded = [cell.casefold() for cell in cells]
    if len(set(folded)) == len(set(cells)):
        return cells
    uses: Counter[str] = Counter()
    for cell, count in zip(cells, np.bincount(codes).tolist(), strict=False):
        uses[cell] += count
    # The last of each in this order wins. A tie goes to capitals, whatever the order of the rows.
    ranked = sorted(uses, key=lambda spelling: (uses[spelling], spelling.swapcase()))
    usual = {spelling.casefold(): spelling for spelling in ranked}
    return [usual[cell] for cell in folded]
