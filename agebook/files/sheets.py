"""A file's bytes, and what every kind is opened as: sheets of text, read by row or by column."""

import codecs
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import compute

from agebook.files.capacity import check_file_size
from agebook.kinds import Fault, Note
from support.columns import Array
from support.errors import InputError, warn

SPLIT = "Split the data, or drop what is not needed."
#: What stands in a workbook's cell that holds a formula with no saved value, that lies under a
#: merged cell, or that sums up the cells above it.
UNSAVED, MERGED, SUMMARY = "#UNSAVED!", "#MERGED!", "#SUMMARY!"
ERRORS = ["#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"]
#: Days from a spreadsheet's usual day 0 to that of an old Mac workbook, and to that of SAS.
FROM_1904, FROM_1960 = 1462, 21916
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True, eq=False)
class Text:
    """A column, as its distinct cells and each row's place among them."""

    codes: Array
    cells: pa.Array

    @classmethod
    def of(cls, column: pa.ChunkedArray) -> "Text":
        coded = column.dictionary_encode().combine_chunks()
        small = np.min_scalar_type(-len(coded.dictionary) - 8)  # with room for a few more
        return cls(coded.indices.to_numpy().astype(small), coded.dictionary)

    @classmethod
    def blank(cls, rows: int) -> "Text":
        return cls(np.zeros(rows, np.int8), pa.array([""]))

    def __getitem__(self, rows: Array | slice) -> "Text":
        return Text(self.codes[rows], self.cells)

    def cell(self, row: int) -> str:
        return self.cells[int(self.codes[row])].as_py()

    def matches(self, pattern: str) -> Array:
        """Which rows are wholly this pattern, but for spaces and letter case."""
        whole = rf"(?i)^[\s\pZ]*(?:{pattern})[\s\pZ]*$"
        hits = compute.match_substring_regex(self.cells, whole)
        return hits.to_numpy(zero_copy_only=False)[self.codes]

    def used(self) -> "Text":
        """The column without the cells that none of its rows has."""
        there = np.bincount(self.codes, minlength=len(self.cells)) > 0
        codes = (there.cumsum() - 1).astype(self.codes.dtype)
        return self if there.all() else Text(codes[self.codes], self.cells.filter(there))


@dataclass(frozen=True)
class Marks:
    """What a workbook shows that its values do not. Rows count from 1, and columns from 0."""

    hidden: list[range] = field(default_factory=list)
    cells: list[tuple[int, range, str]] = field(default_factory=list)  # column, rows, stand-in
    epoch: int = 0  # days to add to a date that is written as a serial number


@dataclass(frozen=True)
class Sheet:
    """One reading of a file: a workbook's sheet (`name`), or text split at one `delimiter`."""

    rows: Callable[[], Iterator[list[str]]]
    name: str | None = None
    delimiter: str | None = None
    first_row: int = 1
    marks: Callable[[], Marks] = Marks
    #: A quick way to do `columns`, which may decline.
    quick: Callable[[int, Sequence[int]], list[Text] | None] | None = None

    def columns(self, skip: int, places: Sequence[int]) -> list[Text]:
        """The columns at these places, below the first `skip` rows."""
        columns = self.quick(skip, places) if self.quick else None
        if columns:
            return columns
        rows, count = islice(self.rows(), skip, None), 0
        chunks: list[list[pa.Array]] = [[] for _ in places]
        while batch := [row[: places[-1] + 1] for row in islice(rows, 10_000)]:
            count += len(batch)
            check_file_size("rows in a file", count, SPLIT)
            check_file_size("cells in a file", count * len(places), SPLIT)
            cells = list(zip_longest(*batch, fillvalue=""))
            for chunk, place in zip(chunks, places, strict=True):
                column = cells[place] if place < len(cells) else [""] * len(batch)
                chunk.append(pa.array(column, pa.string()).dictionary_encode())
        return [Text.of(pa.chunked_array(chunk)) if count else Text.blank(0) for chunk in chunks]


def read_bytes(path: Path, limit: str = "bytes in a data file") -> bytes:
    """A regular file's contents, if it is within the named limit."""
    if not os.path.isfile(path):
        raise InputError(
            f"There is no file at {path}.", "Check the name and the folder.", kind=Fault.NO_FILE
        )
    check_file_size(limit, path.stat().st_size, "Is this the right file?")
    return path.read_bytes()


def as_utf8(data: bytes, encoding: str | None) -> bytes:
    """Text, by its byte-order mark, the stated encoding, or else UTF-8, UTF-16 or cp1252."""
    encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data)
    try:
        if encoding or not data.isascii():
            data = data.decode(encoding or "utf-8").encode()
    except UnicodeError:
        if encoding:
            raise InputError(
                f"The text is not {encoding}.", "Save it again as CSV UTF-8.", kind=Fault.ENCODING
            ) from None
        data = _guessed_text(data).encode()
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding '{encoding}'.", "Try cp1252, cp1250 or utf-8.", kind=Fault.ENCODING
        ) from None
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data:
        raise InputError(
            "This is not a text file.", "Save it as CSV, xlsx or Parquet.", kind=Fault.UNREAD_FORMAT
        )
    return data


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every other byte of plain text is zero, and which one tells the byte order."""
    head = data[:400]
    if head.count(0) <= len(head) // 4:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _guessed_text(data: bytes) -> str:
    """Text that is not valid UTF-8: as UTF-8 still, if most of its accents are, or else cp1252."""
    text = data.decode(errors="replace")
    not_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if text.count("\ufffd") < not_ascii / 2:
        found = "has a few bytes that are not UTF-8"
    else:
        text = data.decode("cp1252", "replace")
        found = "is not UTF-8, and was read as Windows-1252"
    warn(f"The text {found}.", "If accents look wrong, set encoding.", kind=Note.ENCODING_GUESSED)
    return text


def decode(data: bytes, encoding: str | None) -> str:
    return as_utf8(data, encoding).decode()


def shown(cell: object) -> str:
    """A typed cell as text."""
    return "" if cell is None else str(cell)


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """The libraries raise many kinds of error on a broken file, and all mean the same."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        raise InputError(
            f"This {kind} cannot be read.",
            "Save it again, or as CSV.",
            kind=Fault.DAMAGED_FILE,
            private=f"The reader said: {str(error)[:200] or type(error).__name__}.",
        ) from None
