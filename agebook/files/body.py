"""The rows under a file's header: which are records, and which are totals or other headers."""

import re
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
#: These are as often a sex, a state or a region.
_CODE = re.compile("n|s[de]|cv")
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
    apart: bool  # whether a title or a gap is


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
                yield LaterHeader(int(self.filled[at]), cells, titled, apart)

    def stacked(self, position: int) -> InputError:
        """The error for a file with a second header at this position."""
        row, remedy = position + self.first, "Save the table that you want as a file of its own"
        return InputError(
            "This file holds several tables, stacked one under another: "
            f"a second header is at row {row}.",
            f"{remedy}, or if it is the first, add" if self.alone else f"{remedy}.",
            kind=Fault.STACKED_TABLES,
            settings=self._cut(position),
        )

    def faults(self, source: Source) -> Array:
        """For each of the `filled` rows, why it is not a record to read, or None."""
        reasons = np.full(len(self.hidden), None)
        end = max(source.last_row - self.first + 1, 0) if source.last_row else len(reasons)
        headers = list(self.later_headers())
        below = self._table_below([header for header in headers if header.position < end])
        reasons[self._totals(self.filled[self.filled < min(end, below)])] = A_TOTAL
        reasons[self.overflow] = RAGGED
        if self.layout.sheet.delimiter == " ":  # a missing cell shifts the rest
            reasons[self.columns[-1].matches("")] = "fewer cells than the header has"
        others = []
        for header in headers:
            reasons[header.position] = "a header, not a record"
            # An exact repeat comes from files that were joined.
            if header.position < below and (header.titled or self._changed(header)):
                others.append(header.position)
        if others and not source.last_row:
            doubt_stacked_tables(self.stacked(others[0]).notice, "All were read as one.")
        reasons[below:] = "in another table, under the first"
        if source.hidden_rows == "skip":
            reasons[self.hidden] = "hidden in the workbook"
        elif source.hidden_rows is None:
            check_hidden_rows(self.hidden[self.filled])
        reasons[end:] = "after last_row"
        return reasons[self.filled]

    def _changed(self, header: LaterHeader) -> set[str]:
        """Its words that the first header does not have in the same place."""
        own = map(fold, self.layout.headers)
        return {cell for cell, was in zip(header.cells, own, strict=False) if cell and cell != was}

    def _table_below(self, headers: list[LaterHeader]) -> int:
        """Where a table starts that has the same columns in other places, or else the body's end.

        It cannot be read with the first. It is passed over if it is set apart and is the smaller,
        as a summary is.
        """
        own = set(map(fold, self.layout.named))
        for header in headers:
            if len(self._changed(header) & own) >= 2:
                refusal = self.stacked(header.position)
                rows_above = int(np.searchsorted(self.filled, header.position)) - header.titled
                if not header.apart or 2 * rows_above <= len(self.filled):
                    raise refusal
                start = int(self.filled[rows_above])
                done = f"All from row {start + self.first} on was passed over."
                doubt_stacked_tables(refusal.notice.but(settings=self._cut(start)), done)
                return start
        return len(self.hidden)

    def _cut(self, position: int) -> dict[str, int]:
        """The setting that ends the table above this position, where there can be one."""
        return {"last_row": position + self.first - 1} if self.alone else {}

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
            plain = TOTAL.fullmatch(column.cell(row).strip()) or (
                once_in_footer and not self._is_record(row, column, rows)
            )
            if plain or (times < _MOST_SUBTOTALS and self._subtotal(row, rows)):
                totals.append(row)
        return totals

    def _footer_totals(self, column: Text, rows: Array) -> list[int]:
        """The last rows that have a bare word such as Mean in this column, and lack a cell."""
        footer, records = rows[-_FOOTER:], rows[: max(len(rows) - _FOOTER, _NEIGHBOURS)]
        totals = []
        for row in footer[column[footer].used().matches(_BARE_SUMMARY)]:
            once = np.sum(column.codes == column.codes[row]) == 1
            lacking = once and self._lacks_a_cell(row, records)
            if lacking and not (_is_code(column, row) and self._has_labels(row, column)):
                totals.append(row)
        return totals

    def _is_record(self, row: int, column: Text, rows: Array) -> bool:
        """Is the row a record, although its cell in this column spells a summary, as SD does?"""
        complete, is_code = not self._lacks_a_cell(row, rows), _is_code(column, row)
        if self._has_labels(row, column):
            return complete or is_code
        # It has only numbers. Summaries come together, but for a count of the rows above.
        at = int(np.searchsorted(rows, row))
        alone = column[rows[max(at - 1, 0) : at + 2]].matches(_SUMMARY).sum() == 1
        return complete and is_code and alone and str(at) not in self._row(row)

    def _has_labels(self, row: int, besides: Text) -> bool:
        """Has the row a date, an id, or a word that other rows have, as a summary has not?"""
        for column, cell in zip(self.columns, self._row(row), strict=True):
            if column is besides or cell in MISSING or column[row : row + 1].matches(_NUMBER)[0]:
                continue
            is_date_or_id = bool(re.search(r"\d", cell)) and not re.search("[=%±(]", cell)
            if is_date_or_id or np.sum(column.codes == column.codes[row]) > _FEW_USES:
                return True
        return False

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


def _is_code(column: Text, row: int) -> bool:
    return bool(_CODE.fullmatch(fold(column.cell(row))))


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
