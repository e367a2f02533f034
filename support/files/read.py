"""Read a data file into a typed frame, with a reason for every row that is set aside."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from support.columns import count_reasons
from support.errors import InputError, about, listed, warn
from support.files import values
from support.files.layout import Layout, find_layout
from support.files.sheets import Sheet, open_sheets, read_bytes
from support.files.source import Source

#: Stop if more than this share of a column's filled cells cannot be read.
UNREADABLE = 0.2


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
Kind = Number | Literal["date", "id", "label"]


@dataclass(frozen=True, eq=False)
class Table:
    """A file as read. `frame` holds the usable rows and `excluded` the others, by row number.

    An open-ended column has a companion `_<name>_plus`. A date becomes `_first_day` and `_last_day`
    (ordinals), and `_other_day` where day and month could be swapped.
    """

    name: str
    checksum: str
    layout: Layout
    frame: pd.DataFrame
    excluded: pd.Series

    @property
    def rows(self) -> int:
        return len(self.frame) + len(self.excluded)

    def without(self, rows: pd.Series, reason: str) -> "Table":
        """The table with these rows set aside too."""
        more = pd.Series(reason, self.frame.index[rows], dtype=object)
        return replace(self, frame=self.frame[~rows], excluded=pd.concat([self.excluded, more]))

    def need(self, names: Iterable[str]) -> None:
        """Refuse, with the file's own headers, unless all of these columns were found."""
        for name in names:
            if name not in self.frame:
                with about(self.name):
                    raise self.layout.absent(name, name)

    def trace(self, index: pd.Index) -> pd.DataFrame:
        """The `file` and `row` that each of these records came from."""
        return pd.DataFrame({"file": self.name, "row": index.astype(int)})


def read_table(
    source: Source,
    folder: Path,
    kinds: Mapping[str, Kind] | Callable[[Layout], Mapping[str, Kind]],
    required: Iterable[str],
    suits: Callable[[Layout], bool] | None = None,
) -> Table:
    """Read the columns named in `kinds` that the file has, and those the source maps.

    The header row is the first with all `required` columns, unless `suits` says.
    """
    name = Path(source.file.replace("\\", "/")).name
    wanted = {ours: source.mapped.get(ours, ours) for ours in required}
    with about(name):
        data = read_bytes(folder / Path(source.file.replace("\\", "/")).expanduser())
        suits = suits or (lambda layout: all(map(layout.places, wanted.values())))
        layout = find_layout(open_sheets(data, source.encoding), source.sheet, suits)
        for ours, header in (wanted | source.mapped).items():
            if not layout.places(header):
                raise layout.absent(ours, header)
        kinds = kinds(layout) if callable(kinds) else kinds
        headers = {ours: ours for ours in kinds} | source.columns | wanted
        places = {ours: layout.places(headers[ours] or "") for ours in kinds}
        places = {ours: found for ours, found in places.items() if found}
        cells, faults = layout.cells(i for found in places.values() for i in found)
        if cells.empty:
            raise InputError("There are no rows of data under the header.")
        _refuse_if_many(faults[faults.str.startswith("more")], len(cells), "its rows", cells)
        reader = _Reader(source, layout, cells.drop(faults.index), places, kinds)
        frame, reasons = reader.read()
        excluded = pd.concat([faults, reasons]).sort_index()
        if len(excluded):
            counts = count_reasons(excluded)
            warn(
                f"{len(excluded):,} of {len(cells):,} rows were set aside ({counts}).",
                kind="set_aside",
                rows=len(excluded),
            )
    # The sheet's contents are let go, so that results can be kept without a copy of the file.
    layout = replace(layout, sheet=Sheet(iter, layout.sheet.name))  # type: ignore[arg-type]
    return Table(name, hashlib.sha256(data).hexdigest(), layout, frame, excluded)


def _refuse_if_many(faults: pd.Series, filled: int, what: str, text: Any) -> None:
    if len(faults) > max(UNREADABLE * filled, 2) or 0 < filled == len(faults):
        row = faults.index[0]
        fix = "Check the delimiter and the header row"
        if isinstance(text, pd.Series):
            fix = f"It holds '{text[row][:40]}'. Check the column, or list such codes under missing"
        raise InputError(
            f"{len(faults):,} of {filled:,} in {what} cannot be read, "
            f"starting at row {row} ({faults[row]}). {fix}."
        )


class _Reader:
    """Turns each column's text into values. Every distinct cell is parsed once."""

    def __init__(
        self,
        source: Source,
        layout: Layout,
        cells: pd.DataFrame,
        places: Mapping[str, list[int]],
        kinds: Mapping[str, Kind],
    ) -> None:
        self.source, self.delimiter, self.kinds = source, layout.sheet.delimiter, kinds
        self.rival_dates = pd.Series(dtype=object)
        self.headers = {ours: layout.headers[found[0]] for ours, found in places.items()}
        self.text = {ours: self._merge(ours, cells[found]) for ours, found in places.items()}
        self.readings = {
            ours: {
                cell: values.number_readings(cell.rstrip("+ ") if kind.open_ended else cell)
                for cell in text.dropna().unique()
            }
            for ours, text in self.text.items()
            if isinstance(kind := kinds[ours], Number)
        }
        self.frame = pd.DataFrame(index=cells.index)

    def _clean(self, cells: pd.Series) -> pd.Series:
        missing = values.MISSING | {values.fold(values.label(c)) for c in self.source.missing}
        tidied = {cell: values.tidy(cell) for cell in cells.unique()}
        known = {c: t for c, t in tidied.items() if values.label(t).casefold() not in missing}
        return cells.map(known).astype(object)

    def _merge(self, ours: str, copies: pd.DataFrame) -> pd.Series:
        """The text of a column whose header may be repeated."""
        first, *others = (self._clean(copies[place]) for place in copies)
        for other in others:
            rows = first.index[first.fillna("") != other.fillna("")]
            if len(rows):
                header = self.headers[ours]
                message = (
                    f"Several columns are headed '{header}', "
                    f"and they differ in {len(rows):,} rows. "
                    f"Choose one under columns, as  {ours}: {header} (1)  or  {header} (2)"
                )
                # A date matters only through the rules, which check both readings.
                if self.kinds[ours] != "date" or len(others) > 1 or len(rows) > len(first) / 50:
                    raise InputError(f"{message}  (first at row {rows[0]}).")
                warn(f"{message}. The first was used.", kind="repeated_header", rows=len(rows))
                self.rival_dates = other[rows].dropna()
        return first

    def read(self) -> tuple[pd.DataFrame, pd.Series]:
        reasons = pd.Series(dtype=object)
        for ours, text in self.text.items():
            kind, what = self.kinds[ours], f"column '{self.headers[ours]}'"
            if isinstance(kind, Number):
                faults = self._numbers(ours, kind, text.dropna())
                _refuse_if_many(faults, text.count(), what, text)
                reasons = pd.concat([reasons, faults[~faults.index.isin(reasons.index)]])
            elif kind == "date":
                faults = self._dates(text)
                _refuse_if_many(faults, text.count(), what, text)
                if len(faults):
                    warn(
                        f"{len(faults):,} dates in {what} cannot be read, and count as blank.",
                        kind="unread_dates",
                        rows=len(faults),
                    )
            else:
                self.frame[ours] = self._labels(ours, text)
        return self.frame.drop(reasons.index), reasons

    def _decimal_mark(self, ours: str, kind: Number, text: pd.Series) -> str:
        """The mark by which to read cells such as 1,234: stated, or shown by the other cells."""
        readings = self.readings[ours]
        twofold = {cell: r for cell, r in readings.items() if len(set(r.values())) > 1}
        # A workbook's own numbers always come with a point, whatever its text cells have.
        is_text = self.delimiter or all("," in cell for cell in twofold)
        if not twofold or (self.source.decimal and is_text):
            return self.source.decimal or "."
        cell, both = next(iter(twofold.items()))
        small, large = sorted(both, key=lambda mark: abs(both[mark]))
        if kind.most < 1000 or kind.least >= 1000:  # no value is in the thousands, or all are
            return small if kind.most < 1000 else large
        for evidence in ([readings], self.readings.values()):
            marks = values.sole_reading(r for column in evidence for r in column.values())
            if len(marks) == 1:
                return marks.pop()
        english = self.delimiter in (",", None) and (small == "." or kind == AMOUNT)
        if english and not marks:
            return "."
        whole = [reading["."] for c, reading in readings.items() if c.isdigit() and reading]
        if whole and kind.positive and 30 * both[small] < np.median(whole) > both[large] / 10:
            return large  # 1,020 among 950s
        if small == "." and self.delimiter != ";" and not marks:
            return "."
        raise InputError(
            f"Row {text.index[text == cell][0]} of column '{self.headers[ours]}' has {cell}, "
            f"which could be {both[small]:g} or {both[large]:g}.",
            "Say which with  decimal: '.'  or  decimal: ','",
        )

    def _numbers(self, ours: str, kind: Number, text: pd.Series) -> pd.Series:
        mark = self._decimal_mark(ours, kind, text)
        meaning = {
            c: r.get(mark, next(iter(r.values()))) for c, r in self.readings[ours].items() if r
        }
        number = text.map(meaning).astype(float)
        impossible = (number < kind.least) | (number > kind.most) | (number == 0) & kind.positive
        impossible |= (number % 1 != 0) & kind.whole
        # 99, 999 and so on are codes when they stand far above every other value.
        nines = number.isin([99, 999, 9999, 99999, 999999, 99.9, 999.9, 99.99, 999.99])
        code = nines & (number > 1.5 * number[~nines & ~impossible].max()) & kind.coded
        reasons = [
            f"{ours} is not a number",
            f"impossible {ours}",
            f"{ours} is a missing-value code",
        ]
        faults = pd.Series(np.select([number.isna(), impossible, code], reasons, ""), text.index)
        self.frame[ours] = number
        if kind.open_ended:
            self.frame[f"_{ours}_plus"] = text.str.endswith("+").reindex(
                self.frame.index, fill_value=False
            )
        return faults[faults != ""].astype(object)

    def _dates(self, text: pd.Series) -> pd.Series:
        cells = pd.concat([text.dropna(), self.rival_dates]).unique()
        readings = {cell: values.date_readings(cell) for cell in cells}
        if order := self.source.date_order:
            readings = {c: {order: r[order]} for c, r in readings.items() if order in r}
        shown = values.sole_reading(readings.values())
        orders = list(shown) if len(shown) == 1 else ["month_first", "day_first"]
        days = {c: [r[o] for o in orders if o in r] for c, r in readings.items() if r}
        self.frame["_first_day"] = text.map({c: d[0].first for c, d in days.items()}).astype(float)
        self.frame["_last_day"] = text.map({c: d[0].last for c, d in days.items()}).astype(float)
        other = text.map({c: d[-1].first for c, d in days.items() if d[0] != d[-1]}).astype(float)
        rival = self.rival_dates.map({c: d[0].first for c, d in days.items()}).astype(float)
        self.frame["_other_day"] = other.fillna(rival)
        return pd.Series("not a date", text.index[text.notna() & self.frame["_first_day"].isna()])

    def _labels(self, ours: str, text: pd.Series) -> pd.Series:
        """Labels that differ only in letter case take their commonest spelling."""
        counts, is_id = text.value_counts(), self.kinds[ours] == "id"
        if is_id and (
            rounded := [c for c in counts.index if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", c)]
        ):
            raise InputError(
                f"Column '{self.headers[ours]}' has ids that a spreadsheet has rounded, "
                f"as in row {listed(text.index[text.isin(rounded)], 3)}, which merges trips.",
                "Export it as text.",
            )
        spellings: Counter[str] = Counter()
        for cell, count in counts.items():
            spellings[cell if is_id else values.label(cell)] += count
        ranked = sorted(spellings, key=lambda spelling: (spellings[spelling], spelling.swapcase()))
        usual = {spelling.casefold(): spelling for spelling in ranked}
        labels = {c: usual[(c if is_id else values.label(c)).casefold()] for c in counts.index}
        return text.map(labels).astype("str")
