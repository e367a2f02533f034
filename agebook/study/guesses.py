"""Guess from its header and all of its cells what each column of a file of fish holds."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from agebook.files import values
from agebook.files.layout import Layout
from agebook.files.parse import AMOUNT, YEAR, ColumnType
from agebook.files.table import Table
from agebook.study import header_hints, ids
from support.columns import Array
from support.errors import InputError, collected

#: A spreadsheet's error, or a code such as -99.
_ABSENT = re.compile(r"#.*[!?]$|-9+([.,]0+)?$")
_NUMERIC = ("age", "calendar_age", "length", "year", "weight", "reads", "month", "day")
#: The median of such a column is within these.
_MEDIANS = {"year": (1801, 2199), "month": (1, 12), "day": (1, 31)}
#: A date is not that of capture if its year is not the year column's in over this share of rows.
_OTHER_YEARS = 0.1
#: In a tally of maturity, at least this share of the fish are mature in some row.
_MOST_MATURE = 0.5
#: A column of numbers that go no higher than this may be stages of maturity, and not counts.
_LAST_STAGE = 9
#: A column holds dates if this share of its filled cells can be read as dates.
_MOSTLY_DATES = 0.8
#: A column of labels is described by listing them, if it has no more than this many.
_FEW_LABELS = 8
#: A header has at most this many words, and a title has more.
_LONGEST_HEADER = 4
#: A column is part of the trip's id if it makes this many times as many trips.
_MORE_TRIPS = 1.1
#: Few fish reach this many cm, so larger numbers are mm; and only sharks, tunas and the like
#: reach the second.
_SURELY_MM = 600
_PROBABLY_MM = 150


@dataclass(frozen=True, eq=False)
class ColumnSummary:
    """A column. Its `header` is as a study must name it: numbered, if it is repeated."""

    table: Table
    header: str
    written: str

    @cached_property
    def counts(self) -> pd.Series:
        """The number of rows with each cell that is not missing, commonest first."""
        text = self.table.text(self.header)
        cells = [values.tidy(cell) for cell in text.cells.to_pylist()]
        counts = pd.Series(np.bincount(text.codes, minlength=len(cells)), cells, dtype=int)
        known = [
            cell.casefold() not in values.MISSING and not _ABSENT.match(cell) for cell in cells
        ]
        return counts[known].groupby(level=0).sum().sort_values(ascending=False, kind="stable")

    @property
    def codes(self) -> set[str]:
        """Its cells such as -9, which stand for a missing value."""
        cells = map(values.label, self.table.text(self.header).cells.to_pylist())
        return {cell for cell in cells if re.fullmatch("-9+", cell)}

    @cached_property
    def numbers(self) -> Array:
        """Its numbers, if most of its cells are numbers."""
        readings = [values.number_readings(cell.rstrip("+")) for cell in self.counts.index]
        numbers = np.repeat([min(r.values(), default=np.nan) for r in readings], self.counts)
        unread = np.isnan(numbers)
        if unread.sum() >= len(numbers) / 2:
            return np.array([])
        return numbers[~unread]

    @property
    def filled(self) -> float:
        """The share of rows that have a value."""
        return self.counts.sum() / max(len(self.table.frame), 1)

    def suits(self, name: str) -> bool:
        """Do both its header and its values suit one of our names?"""
        if not (header_hints.suggests(name, self.written) and len(self.counts)):
            return False
        if name == "date":
            read = [
                bool(values.date_readings(c) or values.packed_readings(c))
                for c in self.counts.index
            ]
            return self.counts[read].sum() > _MOSTLY_DATES * self.counts.sum()
        if name in _NUMERIC and not len(self.numbers):
            return False
        if name in _MEDIANS:
            least, most = _MEDIANS[name]
            return least <= np.median(self.numbers) <= most
        return True

    @cached_property
    def files(self) -> set[int]:
        """The positions of the files, or sheets, that have it."""
        return {i for i, body in enumerate(self.table.bodies) if body.layout.places(self.header)}

    def read(self, column_type: ColumnType, part: str = "_") -> pd.Series:
        """Its value in each row, or a part of that value. All are blank if it cannot be read."""
        with suppress(InputError), collected():
            return pd.Series(self.table.values("_", column_type, self.header)[part], dtype=float)
        return pd.Series(np.nan, range(len(self.table.frame)))

    def about(self, name: str) -> str:
        """What it holds, in a few words."""
        held = f"{len(self.counts):,} different values"
        if name in _NUMERIC and len(self.numbers):
            held = f"{self.numbers.min():g} to {self.numbers.max():g}"
        elif name in ("fishery", "sex", "maturity") and len(self.counts) <= _FEW_LABELS:
            held = ", ".join(sorted(self.counts.index))
        return f"{held}; filled in {self.filled:.0%} of rows"

    def sureness(self, name: str) -> str:
        """How sure it is that this is the column for one of our names."""
        if values.fold(self.written) == name:
            return "sure"
        return "likely" if self.filled >= 0.5 or name == "age" else "unsure"


def has_fish(layout: Layout) -> bool:
    """Does this row have an age header and another for length, unlike a title?"""
    short = [header for header in layout.named if len(header.split()) <= _LONGEST_HEADER]
    age = set(header_hints.suggested("age", short))
    length = set(header_hints.suggested("length", short))
    return bool(age and length - age)


def columns_of(table: Table) -> list[ColumnSummary]:
    """The columns that any of the table's files has."""
    columns: dict[str, ColumnSummary] = {}
    for body in table.bodies:
        named = body.layout.named
        folded = [values.fold(header) for header in named]
        for i, written in enumerate(named):
            header = written
            if folded.count(folded[i]) > 1:
                header = f"{written} ({folded[: i + 1].count(folded[i])})"
            columns.setdefault(values.fold(header), ColumnSummary(table, header, written))
    return list(columns.values())


def candidates(name: str, columns: list[ColumnSummary]) -> list[ColumnSummary]:
    """The columns whose header and values both suit the name, fullest first."""
    return sorted((c for c in columns if c.suits(name)), key=lambda column: -column.filled)


def one_in_each_file(found: list[ColumnSummary]) -> bool:
    """Could these be one column whose header changes, since no file has two of them?"""
    files = [file for column in found for file in column.files]
    return len(found) > 1 and len(files) == len(set(files))


def same_units(found: list[ColumnSummary]) -> bool:
    """Do the headers name the same unit of time, or none?"""
    named = {
        tuple(header_hints.suggests(unit, column.written) for unit in ("months", "days"))
        for column in found
    }
    return len(named) == 1


def date_parts(columns: list[ColumnSummary]) -> list[ColumnSummary]:
    """The columns of year, month and day, if there is just one of each."""
    parts = [candidates(name, columns) for name in ("year", "month", "day")]
    return [found[0] for found in parts] if all(len(found) == 1 for found in parts) else []


def in_other_years(dates: ColumnSummary, columns: list[ColumnSummary]) -> bool:
    """Do the dates often contradict the file's year, as the laboratory's own dates do?"""
    years = candidates("year", columns)
    if len(years) != 1:
        return False
    days, year = dates.read("date", "_first_day"), years[0].read(YEAR)
    own = days.map({day: date.fromordinal(int(day)).year for day in days.dropna().unique()})
    return bool((own != year)[own.notna() & year.notna()].mean() > _OTHER_YEARS)


def maturity_tally(columns: list[ColumnSummary]) -> tuple[str, str] | None:
    """The headers of the number mature and of the total, or the number immature, if any."""
    counted = [column for column in columns if len(column.numbers)]
    for mature in candidates("number_mature", counted):
        if mature.numbers.max() <= _LAST_STAGE:
            continue
        for immature in candidates("number_immature", counted):
            return mature.written, immature.written
        for total in candidates("number", counted) + candidates("count", counted):
            share = mature.read(AMOUNT) / total.read(AMOUNT)
            if _MOST_MATURE <= share.max() <= 1:
                return mature.written, total.written
    return None


def trip_parts(trip: ColumnSummary, columns: list[ColumnSummary]) -> list[str]:
    """The trip's header, after those of any year, ship or cruise in which its ids come again."""
    others = candidates("year", columns)[:1] + candidates("cruise", columns)
    parts: list[str] = []
    column = trip.table.text(trip.header)
    trips = pd.DataFrame({"": column.codes})[~ids.blank(column)]
    for other in others:
        if other is trip:
            continue
        finer = trips.assign(**{other.header: trip.table.text(other.header).codes[trips.index]})
        if len(finer.drop_duplicates()) > _MORE_TRIPS * len(trips.drop_duplicates()):
            trips = finer
            parts.append(other.header)
    return [*parts, trip.header]


def length_unit(length: ColumnSummary, columns: list[ColumnSummary]) -> tuple[str, str]:
    """The unit of a column of lengths, and how sure that is and why."""
    if unit := header_hints.unit_in(length.written):
        return unit, f"(sure): from the header {length.written}"
    for column in candidates("length_unit", columns):
        if unit := header_hints.unit_in(column.counts.index[0]):
            return unit, f"(likely): the commonest in the column {column.written}"
    longest = np.quantile(length.numbers, 0.99)
    reach = f"{length.written} reaches about {longest:.0f}"
    if longest > _SURELY_MM:
        return "mm", f"(likely): {reach}"
    if longest > _PROBABLY_MM:
        return "mm", f"(unsure): {reach}, which could also be cm, for a shark or a tuna"
    return "cm", f"(unsure): {reach}, which could also be inches, or mm for a small fish"
