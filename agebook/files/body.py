"""The rows under a file's header: which are records, and which are totals or other headers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pyarrow as pa

from agebook.files.layout import Layout
from agebook.files.sheets import MERGED, SUMMARY, Sheet, Text
from agebook.files.source import Source
from agebook.files.values import MISSING, TOTAL, fold, number_readings
from agebook.kinds import Fault
from support.columns import Array
from support.errors import InputError, warn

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
        sheet, skip = layout.sheet, layout.position + 1
        width = max(i for i, header in enumerate(layout.headers) if header) + 1
        beyond = [len(layout.headers)] if sheet.delimiter else []
        columns, marks = sheet.columns(skip, [*range(width), *beyond]), sheet.marks()
        first, count = sheet.first_row + skip, len(columns[0].codes)
        overflow = ~columns.pop().matches("") if beyond else np.zeros(count, bool)

        def below(rows: range) -> slice:
            return slice(max(rows.start - first, 0), max(rows.stop - first, 0))

        hidden, added = np.zeros(count, bool), {}
        for rows in marks.hidden:
            hidden[below(rows)] = True
        for place, rows, text in marks.cells:
            if place < width:
                if (place, text) not in added:
                    codes, cells = columns[place].codes, columns[place].cells
                    added[place, text] = len(cells)
                    columns[place] = Text(codes, pa.concat_arrays([cells, pa.array([text])]))
                columns[place].codes[below(rows)] = added[place, text]
        # The file itself is let go, so that results can be kept without it.
        bare = Sheet(
            partial(iter, []), sheet.name, sheet.delimiter, quick=partial(_picked, columns)
        )
        layout = replace(layout, sheet=bare)
        return cls(layout, columns, first, overflow, hidden, marks.epoch, alone)

    def _all(self, pattern: str, match: bool, rows: Array) -> Array:
        """Those of the rows in which every cell matches, or else none does."""
        for column in sorted(self.columns, key=lambda column: len(column.cells)):
            if len(rows):
                rows = rows[column[rows].matches(pattern) == match]
        return rows

    def _row(self, row: int) -> list[str]:
        return [fold(column.cell(row).replace(MERGED, "")) for column in self.columns]

    @cached_property
    def filled(self) -> Array:
        """The positions of the rows. Wholly blank rows are not rows."""
        every = np.arange(len(self.hidden), dtype=np.int32)
        return np.delete(every, self._all(_BLANK, True, every))

    def later_headers(self) -> Iterator[tuple[int, list[str], bool]]:
        """Each header further down: its position, its cells, and whether a title is above it."""
        wordy, own = self._all(_NUMBER, False, self.filled), set(map(fold, self.layout.named))
        for at in np.searchsorted(self.filled, wordy[:1000]):
            if not 0 < at < len(self.filled) - 1:
                continue
            above, cells, under = map(self._row, self.filled[at - 1 : at + 2])
            words = [i for i, cell in enumerate(cells) if cell not in MISSING]
            titled = sum(map(bool, above)) == 1 and self.filled[at - 1] in wordy
            apart = titled or self.filled[at] > self.filled[at - 1] + 1
            over_numbers = sum(bool(number_readings(under[i])) for i in words)
            after_records = np.searchsorted(wordy, self.filled[at]) < at
            if after_records and over_numbers >= 2 and (apart or own.intersection(cells)):
                yield int(self.filled[at]), cells, titled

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
            others += [position] if titled or moved else []
        if others and not source.last_row:
            notice = self.stacked(others[0]).notice
            warn(notice.but(text=f"{notice.text} All were read as one.", weight="caution"))
        hidden = self.hidden[self.filled].sum()
        if source.hidden_rows == "skip":
            reasons[self.hidden] = "hidden in the workbook"
        elif hidden and source.hidden_rows is None:
            warn(
                f"The sheet hides {hidden:,} of its {len(self.filled):,} rows, "
                "by a filter or by hand, and they were read with the rest.",
                "Say that this is meant with hidden_rows: read, or leave them out with",
                kind="hidden_rows",
                weight="caution",
                settings={"hidden_rows": "skip"},
                facts={"rows": hidden},
            )
        reasons[end:] = "after last_row"
        return reasons[self.filled]

    def _totals(self, rows: Array) -> list[int]:
        """The rows that say that they sum up others: in their first cell, or any in a footer."""
        totals, left, footer = [], rows, rows[-_FOOTER:]
        for column in self.columns:
            suspects = left[column[left].matches(_SUMMARY)] if len(left) else left
            uses = Counter(column.codes[suspects].tolist())
            runs = Counter(column.codes[suspects[1:][np.diff(suspects) == 1]].tolist())
            for row in suspects:
                code = column.codes[row]
                if (times := uses[code]) > max(3, len(rows) / 10):
                    continue  # a label, as Total is for a type of length
                if times > 3 and runs[code] > 2 and not self._lacks_a_cell(row, rows):
                    continue  # a rarer label, as Sum is for a season
                last = times == 1 and row in footer and len(rows) > 2 * len(uses)
                plain = last or TOTAL.fullmatch(column.cell(row).strip())
                if plain or (times < 100 and self._subtotal(row, rows)):
                    totals.append(row)
            left = left[column[left].matches(_BLANK)] if len(left) else left
            for row in footer[column[footer].used().matches(_BARE_SUMMARY)]:
                once = np.sum(column.codes == column.codes[row]) == 1
                if once and self._lacks_a_cell(row, rows[: max(len(rows) - _FOOTER, 3)]):
                    totals.append(row)
        return totals

    def _near(self, row: int, rows: Array) -> list[list[str]]:
        at = np.searchsorted(rows, row)
        return [self._row(other) for other in rows[max(at - 3, 0) : at + 4] if other != row]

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


def _picked(columns: list[Text], _: int, places: Sequence[int]) -> list[Text]:
    return [columns[place] for place in places]
