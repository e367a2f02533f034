"""Open a text file, whatever its encoding and delimiter."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import pyarrow as pa
from pyarrow import csv as arrow

from agebook.files.capacity import check_file_size
from agebook.files.sheets import SPLIT, Sheet, Text
from agebook.kinds import Fault
from support.errors import InputError


def text_sheets(data: bytes) -> list[Sheet]:
    """UTF-8 text, split at each delimiter that it may have."""
    lines = data.count(b"\n")
    if b"\r" in data:  # a line may also end in that alone
        lines += data.count(b"\r") - data.count(b"\r\n")
    check_file_size("rows in a file", lines - 1, SPLIT)
    if not data.endswith((b"\n", b"\r")):
        lines += 1
    # With one column no delimiter shows, and the tab leaves a decimal comma whole.
    marks = ["\t", *(mark for mark in ";,| " if mark.encode() in data)]
    return [
        Sheet(partial(_rows, data, mark), None, mark, quick=partial(_columns, data, mark, lines))
        for mark in marks
    ]


def _rows(data: bytes, delimiter: str) -> Iterator[list[str]]:
    file = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    lines = (line.expandtabs(1).strip() for line in file) if delimiter == " " else file
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line, width = 0, 2
    try:
        for row in reader:
            # A cell may span lines, but one that holds whole rows comes from a stray quote.
            if reader.line_num > line + 1:
                parts = [part for cell in row for part in re.split(r"\r\n?|\n", cell)[1:]]
                if delimiter == " " or any(p.count(delimiter) >= max(width - 1, 1) for p in parts):
                    raise csv.Error
            line, width = reader.line_num, len(row)
            yield row
    except csv.Error:
        raise InputError(
            f'Line {line + 1} opens a quote (") that is not closed, or has a huge cell.',
            "Correct that line.",
            kind=Fault.OPEN_QUOTE,
        ) from None


def _columns(
    data: bytes, delimiter: str, lines: int, skip: int, places: Sequence[int]
) -> list[Text] | None:
    """The columns by Arrow, if each row is one line and all are equally wide."""
    head = list(islice(_rows(data, delimiter), skip + 1))
    spans_lines = any("\n" in cell or "\r" in cell for row in head for cell in row)
    if delimiter == " " or spans_lines or b' "' in data:
        return None
    names = [str(place) for place in range(len(head[-1]))]
    coded = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
    try:
        table = arrow.read_csv(
            pa.BufferReader(data),
            arrow.ReadOptions(use_threads=False, skip_rows=skip, column_names=names),
            arrow.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow.ConvertOptions(column_types=coded),
        )
    except pa.ArrowException:
        return None
    if len(table) != lines - skip:
        return None
    return [Text.of(table[i]) if i < len(names) else Text.blank(len(table)) for i in places]
