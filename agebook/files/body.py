"""The rows under a file's header: which are records, and which are totals or other headers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from agebook.files.checks import check_hidden_rows, doubt_stacked_tables
from agebook.files.layout import Layout
from agebook.files.sheets import MERGED, SUMMARY, Marks, Sheet, Text
from agebook.files.source import Source
from agebook.files.values import MISSING, TOTAL, fold, number_readings
from agebook.kinds import Fault
from support.columns import Array
from support.errors import InputError

A_TOTAL, RAGGED = "a total, not a record", "more cells than the header has"
_BLANK = f"|{MERGED}"
_NUMBER = rf"[-+]?[\d.,]*\d[\d.,]*\+?|{SUMMARY}"
_SUM = r"(grand |sub[- ]?)?totals?|sum|mean|average|avg|overall"
_STATISTIC = (
    r"min(imum)?|max(imum)?|median|range|count|n|s\.?[de]|st(d|andard)?\.? ?(dev|err)\w*|cv"
)
#: The label of a summary, as "Mean length" or "2019 Total".
_SUMMARY = rf".*\btotals?\b.*|subtotal.*|\D*\s({_SUM})|({_SUM}|{_STATISTIC})([ .:=]\D*)?(\(.*\))?"
#: The same to the right of its numbers, where a remark on a fish might stand.
_BARE_SUMMARY = rf"({_SUM}|{_STATISTIC})( (length|age|fish))?:?"
_FOOTER = 12  # rows
#: Only so many rows with no number are tried as headers, which keeps a file of text quick.
_MOST_WORDY_ROWS = 1000
#: A word such as Total is a label if it is in more than this many rows and this share of them.
_FEW_USES = 3
_COMMON = 0.1
#: A word in this many rows is not tried as the label of subtotals.
_MOST_SUBTOTALS = 100
_NEIGHBOURS = 3  # rows on each side, against which a row is compared


class LaterHeader(NamedTuple):
    """A row further down the file that looks like a header."""

    position: int
    cells: list[str]
    titled: bool  # whether a title is above it


@dataclass(frozen=True, eq=False)
class Body:
    """A file's columns, from the row numbered `first`. Rows are numbered as a spreadsheet's."""

    layout: Layout
    columns: list[Text]
    first: int
    overflow: Array  # whether each row has a cell beyond the header's last
    hidden: Array
    epoch: int
    alone: bool  # whether it is its source's only file

    @classmethod
    def of(cls, layout: Layout, alone: bool) -> "Body":
        """The rows under the layout's header."""
        sheet, skip = layout.sheet, layout.position + 1
        width = max(i for i, header in enumerate(layout.headers) if header) + 1
        if sheet.delimiter:  # in text, a cell beyond the last header shows that a row has shifted
            *columns, beyond = sheet.columns(skip, [*range(width), len(layout.headers)])
            overflow = ~beyond.matches("")
        else:
            columns = sheet.columns(skip, list(range(width)))
            overflow = np.zeros(len(columns[0].codes), bool)
        first, marks = sheet.first_row + skip, sheet.marks()
        hidden = np.zeros(len(overflow), bool)
        for rows in marks.hidden:
            hidden[_positions(rows, first)] = True
        _write_stand_ins(columns, marks, first)
        # The file itself is let go, so that results can be kept without it.
        bare = Sheet(
            partial(iter, []), sheet.name, sheet.delimiter, quick=partial(_picked, columns)
        )
        return cls(
            layout=replace(layout, sheet=bare),
            columns=columns,
            first=first,
            overflow=overflow,
            hidden=hidden,
            epoch=marks.epoch,
            alone=alone,
        )

    def _rows_where(self, pattern: str, rows: Array, *, matches: bool) -> Array:
        """Those of the rows in which every cell matches, or else none does."""
        for column in sorted(self.columns, key=lambda column: len(column.cells)):
            if len(rows):
                rows = rows[column[rows].matches(pattern) == matches]
        return rows

    def _row(self, row: int) -> list[str]:
        return [fold(column.cell(row).replace(MERGED, "")) for column in self.columns]

    @cached_property
    def filled(self) -> Array:
        """The positions of the rows. Wholly blank rows are not rows."""
        every = np.arange(len(self.hidden), dtype=np.int32)
        return np.delete(every, self._rows_where(_BLANK, every, matches=True))

    def later_headers(self) -> Iterator[LaterHeader]:
        """Each row of words that follows records, stands over numbers, and is set apart by a
        title or a gap, or else repeats a word of the first header."""
        wordy = self._rows_where(_NUMBER, self.filled, matches=False)
        own = set(map(fold, self.layout.named))
        for at in np.searchsorted(self.filled, wordy[:_MOST_WORDY_ROWS]):
            if not 0 < at < len(self.filled) - 1:
                continue
            above, cells, under = map(self._row, self.filled[at - 1 : at + 2])
            words = [i for i, cell in enumerate(cells) if cell not in MISSING]
            titled = sum(map(bool, above)) == 1 and self.filled[at - 1] in wordy
            apart = titled or self.filled[at] > self.filled[at - 1] + 1
            over_numbers = sum(bool(number_readings(under[i])) for i in words)
            after_records = np.searchsorted(wordy, self.filled[at]) < at
            if after_records and over_numbers >= 2 and (apart or own.intersection(cells)):
                yield LaterHeader(int(self.filled[at]), cells, titled)

    def stacked(self, position: int) -> InputError:
        """The error for a file with a second header at this position."""
        row, remedy = position + self.first, "Save the table that you want as a file of its own"
        return InputError(
            "This file holds several tables, stacked one under another: "
            f"a second header is at row {row}.",
            f"{remedy}, or if it is the first, add" if self.alone else f"{remedy}.",
            kind=Fault.STACKED_TABLES,
            settings={"last_row": row - 1} if self.alone else {},
        )

    def faults(self, source: Source) -> Array:
        """For each of the `filled` rows, why it is not a record to read, or None."""
        reasons = np.full(len(self.hidden), None)
        end = max(source.last_row - self.first + 1, 0) if source.last_row else len(reasons)
        reasons[self._totals(self.filled[self.filled < end])] = A_TOTAL
        reasons[self.overflow] = RAGGED
        if self.layout.sheet.delimiter == " ":  # a missing cell shifts the rest
            reasons[self.columns[-1].matches("")] = "fewer cells than the header has"
        own = [fold(header) for header in self.layout.headers[: len(self.columns)]]
        others = []
        for position, cells, titled in self.later_headers():
            moved = [cell for cell, was in zip(cells, own, strict=True) if cell and cell != was]
            if position < end and len(set(moved).intersection(own)) >= 2:
                raise self.stacked(position)
            reasons[position] = "a header, not a record"
            if titled or moved:  # an exact repeat comes from files that were joined
                others.append(position)
        if others and not source.last_row:
            doubt_stacked_tables(self.stacked(others[0]).notice)
        if source.hidden_rows == "skip":
            reasons[self.hidden] = "hidden in the workbook"
        elif source.hidden_rows is None:
            check_hidden_rows(self.hidden[self.filled])
        reasons[end:] = "after last_row"
        return reasons[self.filled]

    def _totals(self, rows: Array) -> list[int]:
        """The rows that say that they sum up others: in their first cell, or any in a footer."""
        totals = []
        blank_so_far = rows  # the rows whose first filled cell is still to come
        for column in self.columns:
            if len(blank_so_far):
                suspects = blank_so_far[column[blank_so_far].matches(_SUMMARY)]
                totals += self._labelled_totals(column, suspects, rows)
                blank_so_far = blank_so_far[column[blank_so_far].matches(_BLANK)]
            totals += self._footer_totals(column, rows)
        return totals

    def _labelled_totals(self, column: Text, suspects: Array, rows: Array) -> list[int]:
        """Those of the suspects whose first cell, in this column, is not an ordinary label."""
        uses = Counter(column.codes[suspects].tolist())
        follows_another = suspects[1:][np.diff(suspects) == 1]
        uses_in_runs = Counter(column.codes[follows_another].tolist())
        totals = []
        for row in suspects:
            code = column.codes[row]
            times = uses[code]
            if times > max(_FEW_USES, _COMMON * len(rows)):
                continue  # a label, as Total is for a type of length
            in_runs = times > _FEW_USES and uses_in_runs[code] >= _FEW_USES
            if in_runs and not self._lacks_a_cell(row, rows):
                continue  # a rarer label, as Sum is for a season
            once_in_footer = times == 1 and row in rows[-_FOOTER:] and len(rows) > 2 * len(uses)
            plain = once_in_footer or TOTAL.fullmatch(column.cell(row).strip())
            if plain or (times < _MOST_SUBTOTALS and self._subtotal(row, rows)):
                totals.append(row)
        return totals

    def _footer_totals(self, column: Text, rows: Array) -> list[int]:
        """The last rows that have a bare word such as Mean in this column, and lack a cell."""
        footer, records = rows[-_FOOTER:], rows[: max(len(rows) - _FOOTER, _NEIGHBOURS)]
        totals = []
        for row in footer[column[footer].used().matches(_BARE_SUMMARY)]:
            once = np.sum(column.codes == column.codes[row]) == 1
            if once and self._lacks_a_cell(row, records):
                totals.append(row)
        return totals

    def _near(self, row: int, rows: Array) -> list[list[str]]:
        at = np.searchsorted(rows, row)
        around = rows[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1]
        return [self._row(other) for other in around if other != row]

    def _lacks_a_cell(self, row: int, rows: Array) -> bool:
        """Is it blank in a column that the nearest of these rows all fill?"""
        near = self._near(row, rows)
        return any(not cell and all(n[i] for n in near) for i, cell in enumerate(self._row(row)))

    def _subtotal(self, row: int, rows: Array) -> bool:
        """Does the row say "total", and stand apart from the records all around it?"""
        cells = self._row(row)
        if "total" not in next(filter(None, cells), ""):
            return False
        alone = all(cells[0] != other[0] for other in self._near(row, rows))
        return alone and self._lacks_a_cell(row, rows)


def _positions(rows: range, first: int) -> slice:
    """Where a sheet's rows are, in a body that starts at the row `first`."""
    return slice(max(rows.start - first, 0), max(rows.stop - first, 0))


def _write_stand_ins(columns: list[Text], marks: Marks, first: int) -> None:
    """Put in each marked cell the text that stands for it."""
    codes: dict[tuple[int, str], int] = {}
    for place, rows, text in marks.cells:
        if place >= len(columns):
            continue
        if (place, text) not in codes:
            column = columns[place]
            codes[place, text] = len(column.cells)
            columns[place] = Text(column.codes, pa.concat_arrays([column.cells, pa.array([text])]))
        columns[place].codes[_positions(rows, first)] = codes[place, text]


def _picked(columns: list[Text], _: int, places: Sequence[int]) -> list[Text]:
    return [columns[place] for place in places]
