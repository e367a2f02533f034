"""Find the table in a file: its sheet or delimiter, and its header row."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, zip_longest

from agebook.files.capacity import check_file_size
from agebook.files.sheets import Sheet
from agebook.files.values import MISSING, NTH, fold, has_word, header_words, number_readings, tidy
from agebook.kinds import Fault, Note
from support.errors import InputError, listed, nearest, warn

HEAD = 100  # the header must be among the first rows
#: A row may be the header if it has this share of the words that the wordiest row has.
_NEARLY_AS_WORDY = 0.75
#: A sheet is like another if it has over this share of its headers.
_ALIKE = 0.5
_UNIT = r"[mc]m|in(ch(es)?)?|(milli|centi)met(er|re)s|k?g|(kilo)?grams|lbs?|oz|y(ea)?rs?|days"


class AnyHeader(str):
    """Stands for the first of several headers that a file has. It reads as "Age or OTOAGE"."""

    choices: list[str]

    @classmethod
    def of(cls, headers: list[str]) -> "AnyHeader":
        header = cls(" or ".join(headers))
        header.choices = headers
        return header


def choices(header: str) -> list[str]:
    """The headers that this one stands for, which is usually just itself."""
    return header.choices if isinstance(header, AnyHeader) else [header]


@dataclass(frozen=True)
class Layout:
    """A sheet, the position of its header row, and the headers."""

    sheet: Sheet
    position: int
    headers: list[str]
    #: Where a header spans several columns: that header, and the one under it, by place.
    spans: dict[int, tuple[str, str]] = field(default_factory=dict)

    @property
    def named(self) -> list[str]:
        return [header for header in self.headers if header]

    @cached_property
    def _folded(self) -> list[str]:
        return [header.casefold() for header in self.headers]

    def places(self, header: str) -> list[int]:
        """Where a header stands. `Date (2)` is the second of the columns headed Date."""
        if isinstance(header, AnyHeader):
            return next(filter(None, map(self.places, header.choices)), [])
        folded, header = self._folded, fold(header)
        if places := [i for i, name in enumerate(folded) if name and name == header]:
            # A namesake beyond a column with no header belongs to a side table.
            return [i for i in places if all(folded[places[0] : i])]
        if nth := NTH.fullmatch(header):
            namesakes = [i for i, name in enumerate(folded) if name == nth[1]]
            number = int(nth[2])
            return namesakes[number - 1 : number]
        return [place for place in self.spans if header in self.names(place)]

    def names(self, place: int) -> set[str]:
        """The folded headers that a column answers to. One under a span has two."""
        if place not in self.spans:
            return {self._folded[place]}
        return {fold(self.spans[place][1]), fold(" ".join(self.spans[place]))}

    def distinct(self, place: int) -> list[str]:
        """The different cells under a header."""
        return self.sheet.columns(self.position + 1, [place])[0].cells.to_pylist()

    def absent(self, name: str, header: str, key: str = "") -> InputError:
        """The error for a column that is not there."""
        line = f"{key}.columns.{name}: " if key else f"{name}: "
        fix = "Name it with" if key else "Under columns in the study file, write"
        spanned = [" ".join(span) for span in self.spans.values() if fold(span[0]) == fold(header)]
        if spanned:
            return InputError(
                f"The header '{header}' spans several columns: {listed(spanned)}.",
                f"Which is meant? {fix}  {line}{spanned[-1]}",
                kind=Fault.MERGED_HEADER,
            )
        wanted = f"'{header}'" + ("" if fold(header) == name else f" (for {name})")
        # A slip seldom changes a word's first letter, and STAGE is no misspelling of AGE.
        initial = header_words(header)[:1]
        alike = [other for other in self.named if f" {initial}" in f" {header_words(other)}"]
        headers = f"The file's headers are: {listed(self.named, 80) or 'none'}."
        return InputError(
            f"There is no column {wanted}.",
            f"{fix}  {line}<its header>",
            kind=Fault.NO_COLUMN,
            private=f"{nearest(header, alike)} {headers}".strip(),
            facts={"column": name},
        )


def _layouts(sheet: Sheet) -> Iterator[Layout]:
    """Each of the sheet's first rows, taken as its header."""
    rows: list[list[str]] = []
    try:
        rows.extend(islice(sheet.rows(), HEAD))
    except InputError:
        if not sheet.delimiter:  # under the wrong delimiter, quotes can look unclosed
            raise
    for position, row in enumerate(rows):
        headers, below = list(map(tidy, row)), rows[position + 1 :]
        if sheet.delimiter in (" ", "\t") and _has_row_names(row, below):
            headers.insert(0, "")
        two_rows = _two_rows(sheet, position, headers, below[0]) if below else None
        yield two_rows or Layout(sheet, position, headers)


def _has_row_names(header: list[str], below: list[list[str]]) -> bool:
    """R's write.table starts each row with a distinct name, and gives that column no header."""
    if not below or not all(len(row) == len(header) + 1 and row[-1] for row in below):
        return False
    return len({row[0] for row in below}) == len(below)


def _two_rows(sheet: Sheet, position: int, tops: list[str], below: list[str]) -> Layout | None:
    """The layout, if a header spans columns that the next row names, as Length over SL and TL."""
    pairs = list(zip_longest(tops, map(tidy, below), fillvalue=""))
    spans: dict[int, tuple[str, str]] = {}
    for i, (top, under) in enumerate(pairs):
        if i and not top and under.casefold() not in MISSING:
            if all(pairs[i - 1]):
                spans[i - 1] = pairs[i - 1]
            if i - 1 in spans:
                spans[i] = spans[i - 1][0], under
    for top in {top for top, _ in spans.values()}:
        places = [place for place in spans if spans[place][0] == top]
        first, *others = (_is_unit(spans[place][1]) for place in places)
        if first and not any(others):  # the header's own unit, beside a column with no header
            spans = {place: span for place, span in spans.items() if place not in places}
    if not spans or sum(map(bool, tops)) < 2 or any(number_readings(u) for _, u in pairs):
        return None
    unspanned = [under for i, (top, under) in enumerate(pairs) if top and i not in spans]
    if not all(map(_is_unit, filter(None, unspanned))):
        return None  # a record with no numbers
    headers = [top or under for top, under in pairs]
    for place, span in spans.items():
        headers[place] = " ".join(span)
    return Layout(sheet, position + 1, headers, spans)


def _is_unit(cell: str) -> bool:
    return bool(re.fullmatch(_UNIT, header_words(cell)))


def _first_suited(sheet: Sheet, suits: Callable[[Layout], bool]) -> list[Layout]:
    """The sheet's first header that suits, if it has one."""
    layouts = _layouts(sheet)
    for layout in layouts:
        if suits(layout):
            is_banded = layout.spans and suits(next(layouts))  # its lower row is enough
            return [_without_bands(layout) if is_banded else layout]
    return []


def _without_bands(layout: Layout) -> Layout:
    """The layout, where the upper row only names groups of columns, as Readers over read1 and
    read2. A group's name stays in a header if it gives a unit, or tells namesakes apart."""
    headers = list(layout.headers)
    for place, (top, under) in layout.spans.items():
        if layout.places(under) == [place] and not has_word(top, _UNIT):
            headers[place] = under
    return replace(layout, headers=headers)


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
                f"There is no sheet '{sheet_name}'.{nearest(sheet_name, names)} {there}.",
                kind=Fault.NO_SHEET,
            )
    found: list[Layout] = []
    for sheet in sheets:
        if not (found and sheet.delimiter == " "):  # spaces are the last resort
            found += _first_suited(sheet, suits)
    if len(found) > 1 and found[0].sheet.name:
        raise _several_sheets(found)
    suited = bool(found)
    found = found or [_likeliest(sheet) for sheet in sheets]
    if any(len(f.named) > 1 for f in found[:-1]):
        found = [f for f in found if f.sheet.delimiter != " "]
    best = max(found, key=lambda f: len(f.named), default=None)
    if not (best and best.named):
        raise InputError(
            "The file is empty.", "It needs a row of headers and rows of data.", kind=Fault.NO_ROWS
        )
    check_file_size("columns in a file", len(best.named), "Keep only the columns you need.")
    like = _like_sheets(best, sheets)
    if len(like) > 1 and not suited:
        raise _several_sheets(like)
    if len(like) > 1:
        others = listed(layout.sheet.name for layout in like if layout is not best)
        warn(
            f"Only the sheet {best.sheet.name} was read, "
            f"although most of its headers are also in {others}.",
            "To read several, list them under sheet, and give a column whose header differs as "
            "{any: [one, another]}. Or say that one is meant with",
            kind=Note.LIKE_SHEETS,
            settings={"sheet": best.sheet.name},
        )
    return best


def _like_sheets(chosen: Layout, sheets: list[Sheet]) -> list[Layout]:
    """The chosen layout, and that of each other sheet with most of its headers."""
    own = set(map(fold, chosen.named))

    def is_like(layout: Layout) -> bool:
        return len(own.intersection(map(fold, layout.named))) > _ALIKE * len(own)

    like = []
    for sheet in sheets:
        if sheet is chosen.sheet:
            like.append(chosen)
        elif sheet.name:
            like += islice(filter(is_like, _layouts(sheet)), 1)
    return like


def _several_sheets(layouts: list[Layout]) -> InputError:
    names = [layout.sheet.name for layout in layouts]
    return InputError(
        f"Several sheets have these columns: {listed(names)}.",
        "List under sheet those to read as one table, or choose one with",
        kind=Fault.SEVERAL_SHEETS,
        settings={"sheet": "<its name>"},
        facts={"sheets": names},
    )


def _likeliest(sheet: Sheet) -> Layout:
    """The row with most words, or nearly, that stands over a row with numbers."""
    filled = [layout for layout in _layouts(sheet) if layout.named]
    numeric = [any(map(number_readings, layout.named)) for layout in filled]
    scores = []
    for i, layout in enumerate(filled):
        rows_to_numbers = 2 if layout.spans else 1  # a header of two rows has its second between
        if any(numeric[i + 1 : i + 1 + rows_to_numbers]):
            words = sum(not number_readings(cell) for cell in layout.named)
            scores.append((layout, words))
    most = max((words for _, words in scores), default=0)
    for layout, words in scores:
        if words >= _NEARLY_AS_WORDY * most:
            return layout
    return filled[0] if filled else Layout(sheet, 0, [])
