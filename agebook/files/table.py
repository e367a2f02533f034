"""A source's files as one table, whose columns are parsed when they are asked for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from agebook.files import parse, values
from agebook.files.body import A_TOTAL, Body
from agebook.files.layout import AnyHeader, Layout
from agebook.files.parse import Column, ColumnType, Number
from agebook.files.sheets import MERGED, UNSAVED, Text
from agebook.files.source import Source
from agebook.kinds import Fault, Note
from support.columns import Array
from support.errors import InputError, about, listed, warn

#: Stop if more than this share of a column's filled cells cannot be read.
UNREADABLE = 0.2
#: So many cells may be unreadable even in a small file.
_STRAY_CELLS = 2
#: Two columns of dates with one header may differ in this share of the rows.
_DATES_MAY_DIFFER = 0.02
#: A record's index is its row number. With several files, or rows that stand for several records,
#: it is (file × SPAN + row) × SPAN + copy.
SPAN = 10_000_000


class Origin(NamedTuple):
    """For each record, the number of its file, from 0, and its row there."""

    file: Array
    row: Array


def record_index(file: int | Array, rows: Array) -> Array:
    """The index of these rows of one of several files."""
    return (file * SPAN + rows) * SPAN


def origin(index: Any) -> Origin:
    """Where the records with this index came from."""
    index = np.asarray(index, np.int64)
    if (index < SPAN).all():
        return Origin(file=np.zeros_like(index), row=index)
    file, row = np.divmod(index // SPAN, SPAN)
    return Origin(file, row)


def too_many_unreadable(unreadable: int, filled: int) -> bool:
    """Are there so many that the file was misread, and setting them aside would hide that?"""
    return unreadable > max(UNREADABLE * filled, _STRAY_CELLS) or unreadable == filled


def locate(index: Any, names: Sequence[str] = ()) -> str:
    """The first few of these records in words, as "row 3, 4" or "row 3 of a.csv"."""
    files, rows = np.unique(origin(index), axis=1)
    if len(names) < 2 and not files.any():
        return f"row {listed(rows, 3)}"
    names = names or [f"file {number + 1}" for number in range(files.max() + 1)]
    return f"row {listed((f'{r} of {names[f]}' for f, r in zip(files, rows, strict=True)), 3)}"


def rows_by_file(traced: pd.DataFrame) -> str:
    """A list with `file` and `row` in words, as "row 3, 4 of a.csv; row 9 of b.csv"."""
    files = traced.groupby("file", sort=False)["row"]
    return "; ".join(f"row {listed(rows.unique(), 30)} of {file}" for file, rows in files)


@dataclass(frozen=True, eq=False)
class Table:
    """A source as read. `frame` holds the usable records, and `excluded` says why others are not.

    Their index is unique, and `trace` turns it into files and rows. An open-ended column has a
    companion `_<name>_plus`. A date becomes `_first_day` and `_last_day` (ordinals), and
    `_other_day` where day and month could be swapped.
    """

    name: str
    checksum: str
    frame: pd.DataFrame
    excluded: pd.Series
    files: dict[str, str]  # each file's name and checksum
    bodies: list[Body]
    source: Source
    key: str  # of the source in its settings file, for remedies
    #: Rows that were merged into a record of `frame`, whose index is in their column `_into`.
    later: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def layout(self) -> Layout:
        return self.bodies[0].layout

    @property
    def rows(self) -> int:
        return len(self.frame) + len(self.excluded)

    @property
    def headers(self) -> list[str]:
        """The headers of all the files, once each."""
        named = [header for body in self.bodies for header in body.layout.named]
        return list({values.fold(header): header for header in named}.values())

    def has(self, header: str) -> bool:
        return any(body.layout.places(header) for body in self.bodies)

    def need(self, names: Iterable[str]) -> None:
        """Refuse, with the file's own headers, unless all of these columns were found."""
        for name in names:
            if name not in self.frame:
                with about(self.name):
                    raise self.layout.absent(name, name, self.key)

    def trace(self, index: pd.Index) -> pd.DataFrame:
        """The `file` and `row` that each of these records came from."""
        files, rows = origin(index)
        return pd.DataFrame({"file": pd.array(list(self.files), "str").take(files), "row": rows})

    def locate(self, index: Any) -> str:
        """The first few of these records in words."""
        return locate(index, list(self.files))

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Name the files in an error from code that has only the frame, and gives its `records`."""
        try:
            yield
        except InputError as error:
            records = error.notice.facts.get("records")
            if records is None:
                raise
            text = error.notice.text.replace(locate(records), self.locate(records))
            raise type(error)(error.notice.but(text=text)) from None

    def having(self, columns: Mapping[str, Any]) -> "Table":
        """The table with these columns added or replaced."""
        if not columns:
            return self
        return replace(
            self, frame=pd.DataFrame({**self.frame, **columns}, self.frame.index, copy=False)
        )

    def without(self, rows: Any, reason: str | Array) -> "Table":
        """The table with these rows set aside too, for one reason or for each row's own."""
        rows = np.asarray(rows, bool)
        if not rows.any():
            return self
        why = reason if isinstance(reason, str) else reason[rows]
        more = pd.Series(why, self.frame.index[rows], dtype=object)
        excluded = pd.concat([self.excluded, more]).sort_index()
        return replace(self, frame=self.frame[~rows], excluded=excluded)

    def repeated(self, counts: pd.Series) -> "Table":
        """The table with each row, usable or not, as many times as `counts` says, or else once."""

        def copies(rows: Any) -> Any:
            times = counts.reindex(rows.index).fillna(1).clip(lower=1).to_numpy(np.int64)
            taken = np.repeat(np.arange(len(rows)), times)
            copy = np.arange(len(taken)) - (times.cumsum() - times)[taken]
            first = rows.index.to_numpy(np.int64) * (SPAN if len(self.files) == 1 else 1)
            return rows.take(taken).set_axis(pd.Index(first[taken] + copy, name="row"))

        return replace(self, frame=copies(self.frame), excluded=copies(self.excluded))

    def text(self, header: str, copy: int = 0) -> Text:
        """The cells of `frame`'s rows under a header, or under a later column with that header."""
        return self.text_of(self.filled_from(header), header, copy)

    def filled_from(self, header: str) -> pd.Index:
        """For each record, the first of its merged rows that is not blank under a header."""
        if self.later.empty:
            return self.frame.index
        # A record's copies share its row, so records are matched by file and row.
        own = record_index(*origin(self.frame.index))
        rows = np.concatenate([own, record_index(*origin(self.later.index))])
        records = np.concatenate([own, record_index(*origin(self.later["_into"]))])
        order = np.argsort(self.blankness(self.text_of(rows, header)), kind="stable")
        best = pd.Series(rows[order], records[order])
        return pd.Index(best[~best.index.duplicated()].loc[own])

    def blankness(self, text: Text) -> Array:
        """For each cell, 0 if it is a value, 1 if it is a code for none, and 2 if it is empty."""
        codes = {values.fold(values.label(code)) for code in self.source.missing}
        codes |= values.MISSING | {MERGED.casefold()}
        cells = [values.label(values.tidy(cell)).casefold() for cell in text.cells.to_pylist()]
        return np.array([(cell in codes) if cell else 2 for cell in cells], np.int8)[text.codes]

    def beside(self, header: str, name: str) -> Array:
        """A column of `frame`, but from the rows that give `header` its values."""
        if self.later.empty:
            return self.frame[name].to_numpy()
        rows = [
            part[name].set_axis(record_index(*origin(part.index)))
            for part in (self.later, self.frame)
        ]
        every = pd.concat(rows)
        return every[~every.index.duplicated()].loc[self.filled_from(header)].to_numpy()

    def text_of(self, index: Any, header: str, copy: int = 0) -> Text:
        """`text`, for any rows of the files."""
        files, rows = origin(index)
        parts = []
        for number, body in enumerate(self.bodies):
            own, places = rows[files == number] - body.first, body.layout.places(header)
            if places:
                place = places[min(copy, len(places) - 1)]
                parts.append(body.columns[place][own])
            else:
                parts.append(Text.blank(len(own)))
        if len(parts) == 1:
            return parts[0].used()
        # Each file numbers its own cells, so they are numbered again over all of the files.
        cells = pa.concat_arrays([part.cells for part in parts]).dictionary_encode()
        codes, start = np.empty(len(rows), np.int32), 0
        for number, part in enumerate(parts):
            codes[files == number] = cells.indices.to_numpy()[start:][part.codes]
            start += len(part.cells)
        return Text(codes, cells.dictionary).used()

    def read(self, types: Mapping[str, ColumnType]) -> "Table":
        """The table with those of these columns that it has. A row with a fault is set aside."""
        found = {name: self.source.headers(name) for name in types}
        found = {name: h for name, h in found.items() if h and all(map(self.has, h))}
        with about(self.name, self.key):
            columns = {name: self._column(name, types[name], h) for name, h in found.items()}
            numeric = [column for column in columns.values() if isinstance(column.type, Number)]
            parsed: dict[str, Any] = {}
            reasons = np.full(len(self.frame), None)
            faulty = np.zeros(len(self.frame), bool)
            for name, column in columns.items():
                own, faults = self._parse(name, column, numeric)
                parsed |= own
                if faults.any():
                    rows = faults.astype(bool)[column.codes] & ~faulty
                    reasons[rows] = faults[column.codes[rows]]  # a row keeps its first fault
                    faulty |= rows
        return self.having(parsed).without(faulty, reasons)

    def values(
        self, name: str, column_type: ColumnType, header: str | None = None
    ) -> dict[str, Any]:
        """What `read` would add for one column, with its faults blank. No row is set aside."""
        headers = [header] if header else self.source.headers(name)
        if not headers or not all(map(self.has, headers)):
            return {}
        with about(self.name, self.key):
            column = self._column(name, column_type, headers)
            parsed, faults = self._parse(name, column, [column])
            if faults.any():
                _count_as_blank(column, faults.astype(bool)[column.codes], "values")
        return parsed

    def _column(self, name: str, column_type: ColumnType, headers: list[str]) -> Column:
        """A column's tidy text. Several make one id or date, which is blank if any of them is."""
        first, *others = (self._tidy(name, column_type, header) for header in headers)
        if not others:
            return first
        codes, cells = first.codes, _padded(first)
        separator = "-" if column_type == "date" else " / "
        for other in others:
            # Each pair of cells that occurs gets one number, which divmod takes apart again.
            other_cells = _padded(other)
            codes, pairs = pd.factorize(codes.astype(np.int64) * len(other_cells) + other.codes)
            left, right = np.divmod(pairs, len(other_cells))
            parts = [(cells[i], other_cells[j]) for i, j in zip(left, right, strict=True)]
            cells = [separator.join(part) if all(part) else "" for part in parts]
        return replace(first, header=", ".join(headers), codes=codes, cells=cells)

    def _tidy(self, name: str, column_type: ColumnType, header: str, copy: int = 0) -> Column:
        """One column of the file, with merged cells filled and missing values blank."""
        text = self.text(header, copy)
        spelled = next(b.layout.headers[p] for b in self.bodies for p in b.layout.places(header))
        if isinstance(header, AnyHeader):
            spelled = header
        cells, codes = list(map(values.tidy, text.cells.to_pylist())), text.codes
        column = Column(spelled, column_type, codes, cells, self._locate_rows)
        if UNSAVED in cells:
            raise InputError(
                f"Column '{spelled}' has formulas with no saved value, "
                f"as in {column.locate(column.holding([UNSAVED]))}.",
                "Open the workbook in Excel or LibreOffice, and save it.",
                kind=Fault.UNSAVED_FORMULAS,
            )
        # A merged label belongs to every row beside it, but a merged measurement was made once.
        if MERGED in cells and (not isinstance(column_type, Number) or column_type == parse.YEAR):
            own = np.where(column.holding([MERGED]), 0, np.arange(len(codes)))
            codes = codes[np.maximum.accumulate(own)]  # the nearest row above that is not merged
        stated = {values.fold(values.label(code)) for code in self.source.missing}
        real = set(map(values.fold, self.source.not_missing.get(name, [])))
        missing = values.MISSING - real | {MERGED.casefold()}
        cells = ["" if cell.casefold() in missing else cell for cell in cells]
        if stated:
            cells = ["" if values.label(cell).casefold() in stated else cell for cell in cells]
        return replace(column, codes=codes, cells=cells)

    def _locate_rows(self, rows: Array) -> str:
        return self.locate(self.frame.index[rows])

    def _parse(
        self, name: str, column: Column, numeric: list[Column]
    ) -> tuple[dict[str, Any], Array]:
        """The frame's columns for one of the file's, and for each cell any fault."""
        column_type, rival = column.type, self._rival(name, column)
        if isinstance(column_type, Number):
            delimiter = self.layout.sheet.delimiter
            mark = parse.decimal_mark(column, column_type, numeric, self.source.decimal, delimiter)
            numbers, faults = parse.numbers(column, column_type, mark, name)
            self._refuse_if_many(name, column, np.where(faults == A_TOTAL, "", faults))
            parsed = {name: numbers[column.codes]}
            if column_type.open_ended:
                parsed[f"_{name}_plus"] = column.each((c.endswith("+") for c in column.cells), bool)
            return parsed, faults
        no_faults = np.full(len(column.cells), None)
        if column_type == "date":
            return self._dates(name, column, rival), no_faults
        return {name: parse.labels(column)}, no_faults

    def _dates(self, name: str, column: Column, rival: Column | None) -> dict[str, Array]:
        """The frame's columns for a date. One that cannot be read is blank, and its row stays."""
        epoch = np.array([body.epoch for body in self.bodies])[origin(self.frame.index).file]
        parsed = parse.dates(column, self.source.date_order, epoch)
        if rival:
            day = parse.dates(rival, self.source.date_order, epoch)["_first_day"]
            unsure = np.isnan(parsed["_other_day"]) & (day != parsed["_first_day"])
            parsed["_other_day"][unsure] = day[unsure]
        unread = np.isnan(parsed["_first_day"]) & ~column.holding([""])
        if unread.any():
            faults = np.full(len(column.cells), None)
            faults[column.codes[unread]] = "not a date"
            self._refuse_if_many(name, column, faults)
            _count_as_blank(column, unread, "dates")
        return parsed

    def _rival(self, name: str, column: Column) -> Column | None:
        """A second column of dates with the same header. Any other type must agree with it."""
        header = column.header
        copies = max(len(body.layout.places(header)) for body in self.bodies)
        if copies < 2 or any(map(values.NTH.fullmatch, self.source.headers(name))):
            return None
        for copy in range(1, copies):
            other = self._tidy(name, column.type, header, copy)
            differ = column.each(column.cells, object) != other.each(other.cells, object)
            if differ.any():
                text = (
                    f"Several columns are headed '{header}', "
                    f"and they differ in {differ.sum():,} of {len(differ):,} rows, "
                    f"as in {column.locate(differ)}."
                )
                fix = f"Choose one under columns, as  {name}: {header} (1)  or  {header} (2)"
                # A date matters only through the rules, which check both readings.
                if column.type != "date" or copies > 2 or differ.mean() > _DATES_MAY_DIFFER:
                    raise InputError(text, fix, kind=Fault.REPEATED_HEADER)
                warn(
                    f"{text} The first was used.",
                    fix,
                    kind=Note.REPEATED_HEADER,
                    facts={"rows": differ.sum()},
                )
                return other
        return None

    def _refuse_if_many(self, name: str, column: Column, faults: Array) -> None:
        if not faults.any():
            return
        rows, filled = faults.astype(bool)[column.codes], (~column.holding([""])).sum()
        if too_many_unreadable(rows.sum(), filled):
            first = rows.argmax()
            raise InputError(
                f"{rows.sum():,} of {filled:,} in column '{column.header}' cannot be read, "
                f"starting at {self.locate(self.frame.index[[first]])} "
                f"({faults[column.codes[first]]}).",
                "Check the column, or list such codes under missing.",
                kind=Fault.UNREADABLE_COLUMN,
                private=f"It holds '{column.cells[column.codes[first]][:40]}'.",
                facts={"column": name, "fault": faults[column.codes[first]]},
            )


def _padded(column: Column) -> list[str]:
    """Parts of an id, with numbers of one width so that the ids sort as the numbers do."""
    cells = list(map(values.label, column.cells))
    width = max(map(len, filter(str.isdecimal, cells)), default=0) if column.type == "id" else 0
    return [cell.zfill(width) if cell.isdecimal() else cell for cell in cells]


def _count_as_blank(column: Column, rows: Array, what: str) -> None:
    warn(
        f"In column '{column.header}', "
        f"{rows.sum():,} of {len(rows):,} {what} cannot be read, and count as blank.",
        kind=Note.UNREAD_DATES if what == "dates" else Note.UNREAD_VALUES,
        private=f"See {column.locate(rows)}.",
        facts={"rows": rows.sum()},
    )
