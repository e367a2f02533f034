"""What an xls workbook shows beyond its values, from records that calamine passes over."""

import struct
from collections.abc import Iterator

from agebook.files.sheets import ERRORS, FROM_1904, MERGED, Marks

# The kinds of record that are read.
_START, _END, _SHEET, _EPOCH = 0x809, 0x0A, 0x85, 0x22
_ROW, _MERGES, _FORMULA, _TRUTH_OR_ERROR = 0x208, 0xE5, 0x06, 0x205
_HIDDEN = 0x20  # among the flags of a row
_ERRORS = dict(zip([0x00, 0x07, 0x0F, 0x17, 0x1D, 0x24, 0x2A], ERRORS, strict=True))
#: A stream under this many bytes is kept in small sectors, inside the file's first stream.
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_ENTRY = 128  # bytes for each stream in the directory


def xls_marks(data: bytes) -> list[Marks]:
    """The marks of every sheet in the workbook's order, charts too."""
    stream = _workbook_stream(data)
    starts, epoch = [], 0
    for kind, record in _records(stream, 0):
        if kind == _SHEET:
            starts.append(_number(record, 0))
        elif kind == _EPOCH and record[0]:
            epoch = FROM_1904
    return [_sheet_marks(stream, start, epoch) for start in starts]


def _sheet_marks(stream: bytes, start: int, epoch: int) -> Marks:
    marks = Marks(epoch=epoch)
    for kind, record in _records(stream, start):
        if kind == _ROW and record[12] & _HIDDEN:
            row = int.from_bytes(record[:2], "little")
            marks.hidden.append(range(row + 1, row + 2))
        elif kind == _MERGES:
            for top, bottom, column, _ in struct.iter_unpack("<4H", record[2:]):
                marks.cells.append((column, range(top + 2, bottom + 2), MERGED))
        elif error := _error(kind, record):
            row, column = struct.unpack_from("<2H", record)
            marks.cells.append((column, range(row + 1, row + 2), error))
    return marks


def _error(kind: int, record: bytes) -> str | None:
    """The error that a cell holds, as a value or as the result of its formula."""
    if kind == _TRUTH_OR_ERROR and record[7]:
        return _ERRORS.get(record[6], "#VALUE!")
    if kind == _FORMULA and record[12:14] == b"\xff\xff" and record[6] == 2:
        return _ERRORS.get(record[8], "#VALUE!")
    return None


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and contents of each record of one sheet, without those of charts drawn on it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, at)
        depth += (kind == _START) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """An xls file is a small file system, whose streams are chains of sectors in any order."""
    size = 1 << data[30]
    sectors = _split(data[size:], size)
    # The table of links gives each sector's successor. The header lists the table's first
    # sectors, and a chain of further lists has the rest.
    places, more = _numbers(data[76:512]), _number(data, 68)
    for _ in range(min(_number(data, 72), len(sectors))):
        *listed, more = _numbers(sectors[more])
        places += listed
    links = _numbers(b"".join(sectors[place] for place in places if place < len(sectors)))
    directory = _split(_chain(sectors, links, _number(data, 48)), _ENTRY)
    named = {e[:64].decode("utf-16-le", "replace").split("\0")[0].lower(): e for e in directory}
    entry = named.get("workbook") or named["book"]
    start, length = _number(entry, 116), _number(entry, 120)
    if length < _SMALL_STREAM:
        small = _split(_chain(sectors, links, _number(directory[0], 116)), _SMALL_SECTOR)
        sectors, links = small, _numbers(_chain(sectors, links, _number(data, 60)))
    return _chain(sectors, links, start)[:length]


def _chain(sectors: list[bytes], links: list[int], at: int) -> bytes:
    parts: list[bytes] = []
    while at < len(sectors) and len(parts) < len(sectors):  # a damaged chain may be a loop
        parts.append(sectors[at])
        at = links[at]
    return b"".join(parts)


def _split(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _number(data: bytes, at: int) -> int:
    return struct.unpack_from("<I", data, at)[0]
