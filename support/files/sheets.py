"""Open a CSV, TSV, xlsx or Parquet file as rows of text, however it was saved."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from support.capacity import check_size
from support.errors import InputError, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SPLIT = "Split the data, or drop what is not needed."


@dataclass(frozen=True)
class Sheet:
    """One reading of a file: a workbook's sheet (`name`), or text split at one `delimiter`."""

    rows: Callable[[], Iterator[list[str]]]
    name: str | None = None
    delimiter: str | None = None
    first_row: int = 1


def read_bytes(path: Path, limit: str = "bytes in a data file") -> bytes:
    """A regular file's contents, if it is within the named limit."""
    if not path.is_file():
        raise InputError(f"There is no file at {path}.", "Check the name and the folder.")
    check_size(limit, path.stat().st_size, "Is this the right file?")
    return path.read_bytes()


def decode(data: bytes, encoding: str | None) -> str:
    """Text, by its byte-order mark, the stated encoding, or else UTF-8, UTF-16 or cp1252."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if not encoding and data[:400].count(0) > len(data[:400]) // 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"Unknown encoding '{encoding}'.", "Try cp1252, cp1250 or utf-8."
        ) from None
    except UnicodeError:
        if encoding:
            raise InputError(
                f"The text is not {encoding}.", "Save it again as CSV UTF-8."
            ) from None
        text = data.decode("cp1252", errors="replace")
        warn(
            "Not UTF-8, so it was read as Windows-1252. If accents look wrong, set encoding.",
            kind="encoding_guessed",
        )
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("This is not a text file.", "Save it as CSV, xlsx or Parquet.")
    return text


def open_sheets(data: bytes, encoding: str | None = None) -> list[Sheet]:
    """Every way to read the file. Its kind comes from its contents, not its name."""
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data)
    if data.startswith(b"PAR1"):
        return [Sheet(partial(_parquet_rows, data), first_row=0)]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This is an old .xls or a password-protected workbook.", "Save it as .xlsx."
        )
    text = decode(data, encoding)
    check_size("rows in a file", max(text.count("\n"), text.count("\r")) - 1, _SPLIT)
    # With one column no delimiter shows, and the first of these leaves a decimal comma whole.
    return [Sheet(partial(_text_rows, text, mark), delimiter=mark) for mark in "\t;,|"]


def _text_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    line, width = 0, 2
    try:
        for row in reader:
            # A cell may span lines, but one that holds whole rows comes from a stray quote.
            if reader.line_num > line + 1:
                for cell in row:
                    lines = re.split(r"\r\n?|\n", cell)[1:]
                    if any(part.count(delimiter) >= max(width - 1, 1) for part in lines):
                        raise csv.Error
            line, width = reader.line_num, len(row)
            yield row
    except csv.Error:
        raise InputError(
            f'Line {line + 1} opens a quote (") that is not closed, or has a huge cell. Mend it.'
        ) from None


@contextmanager
def _damaged(kind: str) -> Iterator[None]:
    """The libraries raise many kinds of error on a broken file, and all mean the same."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"This {kind} cannot be read ({error}).", "Save it again, or as CSV."
        ) from None


def _workbook(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    with _damaged("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        check_size("bytes in an unpacked workbook or Parquet file", size, "Save the sheet as CSV.")
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return [Sheet(partial(_sheet_rows, sheet), name=sheet.title) for sheet in book.worksheets]


def _sheet_rows(sheet: Any) -> Iterator[list[str]]:
    with _damaged("workbook"):
        sheet.reset_dimensions()  # some programs record a wrong size, which would cut off rows
        for row in sheet.iter_rows(values_only=True):
            yield [_text(cell) for cell in row]


def _parquet_rows(data: bytes) -> Iterator[list[str]]:
    from pyarrow import parquet, types

    with _damaged("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        size = sum(group.total_byte_size for group in groups)
        check_size("rows in a file", file.metadata.num_rows, _SPLIT)
        check_size("bytes in an unpacked workbook or Parquet file", size, _SPLIT)
        yield list(file.schema_arrow.names)
        for batch in file.iter_batches():
            # Arrow writes a single-precision 304.8 as 304.8, where Python would add noise.
            cells = [c.cast("string") if types.is_float32(c.type) else c for c in batch.columns]
            for row in zip(*(column.to_pylist() for column in cells), strict=True):
                yield [_text(cell) for cell in row]


def _text(cell: object) -> str:
    return "" if cell is None else str(cell)
