"""Turn a column of text into numbers, dates or labels. Each distinct cell is parsed once."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from agebook.files import values
from agebook.files.body import A_TOTAL
from agebook.files.sheets import SUMMARY
from agebook.kinds import Fault
from support.columns import Array
from support.errors import InputError, warn

_NINES = [99, 999, 9999, 99999, 999999, 99.9, 999.9, 99.99, 999.99]


@dataclass(frozen=True)
class Number:
    """A kind of numeric column. A value outside its range is impossible."""

    least: float = 0
    most: float = np.inf
    positive: bool = False  # a measurement, which zero cannot be
    whole: bool = False
    open_ended: bool = False  # a cell may be written 10+
    coded: bool = True  # 99 or 999, far above the other values, means missing


AMOUNT = Number(coded=False)
YEAR = Number(1000, 2500, whole=True)
ColumnType = Number | Literal["date", "id", "label"]


@dataclass(frozen=True, eq=False)
class Column:
    """A column's distinct cells, tidy and blank where missing, and each row's place among them."""

    header: str
    kind: ColumnType
    codes: Array
    cells: list[str]
    locate: Callable[[Array], str]  # names the rows that a mask picks

    def each(self, meanings: Iterable[Any], dtype: Any = None) -> Array:
        """A value for each row, from one for each cell."""
        return np.array(list(meanings), dtype)[self.codes]

    def holding(self, cells: Collection[str]) -> Array:
        return self.each((cell in cells for cell in self.cells), bool)

    @cached_property
    def readings(self) -> list[dict[str, float]]:
        """Each cell's value under each decimal mark that can read it."""
        ends = "+ " if isinstance(self.kind, Number) and self.kind.open_ended else ""
        return [values.number_readings(cell.rstrip(ends)) for cell in self.cells]


def decimal_mark(
    column: Column, kind: Number, others: list[Column], stated: str | None, delimiter: str | None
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
    if kind.most < 1000 or kind.least >= 1000:  # no value is in the thousands, or all are
        return small if kind.most < 1000 else large
    for evidence in ([column], others):
        marks = values.sole_reading(r for other in evidence for r in other.readings)
        if len(marks) == 1:
            return marks.pop()
    english = delimiter in (",", None) and (small == "." or kind == AMOUNT)
    if english and not marks:
        return "."
    whole = [reading["."] for c, reading in readings.items() if c.isdigit() and reading]
    if whole and kind.positive and 30 * both[small] < np.median(whole) > both[large] / 10:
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


def numbers(column: Column, kind: Number, mark: str, name: str) -> tuple[Array, Array]:
    """For each cell: its number, and why it cannot be used, or None."""
    number = np.array([r.get(mark, r.get(".", r.get(",", np.nan))) for r in column.readings])
    impossible = (number < kind.least) | (number > kind.most) | (number == 0) & kind.positive
    impossible |= (number % 1 > 0) & kind.whole
    # 99, 999 and so on are codes when they stand far above every other value.
    nines = np.isin(number, _NINES)
    usual = number[~nines & ~impossible & ~np.isnan(number)]
    faults = np.full(len(number), None)
    if kind.coded and len(usual):
        faults[nines & (number > 1.5 * usual.max())] = f"{name} is a missing-value code"
    faults[impossible] = f"impossible {name}"
    for i in np.flatnonzero(np.isnan(number)):
        if cell := column.cells[i]:
            faults[i] = A_TOTAL if cell == SUMMARY else f"{name} is not a number"
    return np.where(faults.astype(bool), np.nan, number), faults


def dates(column: Column, order: str | None, epoch: Array) -> dict[str, Array]:
    """Each row's first and last day, and its other day if day and month could be swapped."""
    if packed := values.are_packed(column.cells):
        readings = [values.packed_readings(cell) for cell in column.cells]
        fits = set.intersection(*(set(reading) for reading in readings if reading))
        if order is None and len(fits) != 1:
            example = next(c for c, r in zip(column.cells, readings, strict=True) if r)
            raise InputError(
                f"The dates in column '{column.header}' have no separators, "
                "and their order is not clear.",
                "Set date_order to day_first, year_first or, as here,",
                kind=Fault.DATE_ORDER,
                settings={"date_order": "month_first"},
                private=f"One is {example}, in {column.locate(column.holding([example]))}.",
            )
        order = order or fits.pop()
    else:
        readings = [values.date_readings(cell, order == "year_first") for cell in column.cells]
    if order:
        readings = [{order: r[order]} if order in r else {} for r in readings]
    shown = values.sole_reading(readings)
    orders = list(shown) if len(shown) == 1 else ["month_first", "day_first"]
    blank: Any = [(np.nan, np.nan)]
    days = [[r[o] for o in orders if o in r] or blank for r in readings]
    shift: Any = 0
    if epoch.any() and not packed:
        shift = epoch * column.each(bool(values.SERIAL.fullmatch(c)) for c in column.cells)
    return {
        "_first_day": column.each((d[0][0] for d in days), float) + shift,
        "_last_day": column.each((d[0][1] for d in days), float) + shift,
        "_other_day": column.each((d[-1][0] if d[0] != d[-1] else np.nan for d in days), float),
    }


def labels(column: Column) -> Any:
    """Labels that differ only in letter case take their commonest spelling."""
    cells = column.cells
    if errors := set(filter(values.ERROR.fullmatch, cells)):
        rows = column.holding(errors)
        warn(
            f"Column '{column.header}' shows a spreadsheet's error, such as {min(errors)}, "
            f"in {rows.sum():,} of {len(rows):,} rows, and those cells count as missing.",
            "Mend the formulas.",
            kind="error_cells",
            weight="caution" if rows.mean() >= 0.02 else "note",
            private=f"See {column.locate(rows)}.",
            facts={"rows": rows.sum()},
        )
        cells = ["" if cell in errors else cell for cell in cells]
    if column.kind != "id":
        cells = list(map(values.label, cells))
    elif rounded := set(filter(re.compile(r"\d[.,]\d+[eE]\+\d+").fullmatch, cells)):
        raise InputError(
            f"Column '{column.header}' has ids that a spreadsheet has rounded, "
            f"as in {column.locate(column.holding(rounded))}, which merges them.",
            "Export it as text.",
            kind=Fault.ROUNDED_IDS,
        )
    folded = [cell.casefold() for cell in cells]
    if len(set(folded)) < len(set(cells)):
        spellings: Counter[str] = Counter()
        for cell, count in zip(cells, np.bincount(column.codes).tolist(), strict=False):
            spellings[cell] += count
        ranked = sorted(spellings, key=lambda spelling: (spellings[spelling], spelling.swapcase()))
        usual = {spelling.casefold(): spelling for spelling in ranked}
        cells = [usual[cell] for cell in folded]
    return pd.array([cell or None for cell in cells], "str").take(column.codes)
