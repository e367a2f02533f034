"""Read a source's files into a typed frame, with a reason for every row that is set aside."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from agebook.files.body import RAGGED, Body
from agebook.files.capacity import check_file_size
from agebook.files.formats import find_files, open_sheets
from agebook.files.layout import Layout, find_layout
from agebook.files.parse import AMOUNT, YEAR, ColumnType, Number
from agebook.files.sheets import SPLIT, read_bytes
from agebook.files.source import Source
from agebook.files.table import Table, record_index, too_many_unreadable
from agebook.kinds import Fault, Note
from support.columns import Array, count_reasons
from support.errors import InputError, about, listed, warn

__all__ = ["AMOUNT", "YEAR", "ColumnType", "Number", "Table", "open_table", "read_table", "report"]


def read_table(
    source: Source,
    folder: Path,
    types: Mapping[str, ColumnType] | Callable[[Layout], Mapping[str, ColumnType]],
    required: Iterable[str],
    suits: Callable[[Layout], bool] | None = None,
    key: str = "",
) -> Table:
    """Read the columns named in `types` that the files have. The rest is as in `open_table`."""
    table = open_table(source, folder, required, suits, key)
    with about(table.name, key):
        types = types(table.layout) if callable(types) else types
    return report(table.read(types))


def report(table: Table) -> Table:
    """The table, after a notice of the rows that it has set aside."""
    aside = len(table.excluded)
    if aside:
        warn(
            f"{table.name}: "
            f"{aside:,} of {table.rows:,} rows {'were' if aside > 1 else 'was'} set aside "
            f"({count_reasons(table.excluded)}).",
            kind=Note.SET_ASIDE,
            facts={"rows": aside},
        )
    return table


def open_table(
    source: Source,
    folder: Path,
    required: Iterable[str],
    suits: Callable[[Layout], bool] | None = None,
    key: str = "",
) -> Table:
    """The source's records, with no column read yet.

    The header row is the first with all `required` columns, unless `suits` says. `key` is the
    source's place in its settings file, such as "hindcast.catch".
    """
    wanted = {name: source.headers(name) or [name] for name in required}
    # A required column cannot be ignored, so mapping it to null has no effect.
    columns = {n: h for n, h in source.columns.items() if h is not None or n not in wanted}
    source = source.model_copy(update={"columns": columns})

    def has_wanted(layout: Layout) -> bool:
        return all(layout.places(header) for headers in wanted.values() for header in headers)

    suits = suits or has_wanted
    wanted |= {name: source.headers(name) for name in source.columns if source.headers(name)}
    paths = find_files(source.files, folder)
    if source.last_row and len(paths) > 1:
        raise InputError(
            f"last_row would cut each of {len(paths):,} files at row {source.last_row:,}.",
            "Remove it, and delete what follows the table from the file that has it.",
            kind=Fault.LAST_ROW,
        )
    files: dict[str, str] = {}
    bodies, indexes, reasons = [], [], []
    for number, (name, path) in enumerate(zip(_names(paths), paths, strict=True)):
        with about(name, key):
            checksum, body = _open(path, source, suits, len(paths) == 1)
            if twin := next((other for other in files if files[other] == checksum), None):
                raise InputError(
                    f"This is the same file as {twin}, so its rows would count twice.",
                    "Name it once.",
                    kind=Fault.REPEATED_FILE,
                )
            reasons.append(_faults(body, source, wanted, suits(body.layout), key))
            rows = body.filled.astype(np.int64) + body.first
            indexes.append(rows if len(paths) == 1 else record_index(number, rows))
            check_file_size("rows in a file", sum(map(len, indexes)), SPLIT)
        files[name] = checksum
        bodies.append(body)
    if len(files) > 1:
        name = listed(files, 3)
        checksum = hashlib.sha256(" ".join(files.values()).encode()).hexdigest()
    index, reason = pd.Index(np.concatenate(indexes), name="row"), np.concatenate(reasons)
    if not len(index):
        raise InputError(f"{name}: There are no rows of data under the header.", kind=Fault.NO_ROWS)
    frame, excluded = pd.DataFrame(index=index), pd.Series(index=index[:0], dtype=object)
    table = Table(
        name=name,
        checksum=checksum,
        frame=frame,
        excluded=excluded,
        files=files,
        bodies=bodies,
        source=source,
        key=key,
    )
    return table.without(reason.astype(bool), reason)


def _names(paths: list[Path]) -> list[str]:
    """Names without their folders, which may be private. Namesakes are numbered."""
    every, seen = Counter(path.name for path in paths), Counter[str]()
    names = []
    for path in paths:
        seen[path.name] += 1
        names.append(f"{path.name} ({seen[path.name]})" if every[path.name] > 1 else path.name)
    return names


def _open(
    path: Path, source: Source, suits: Callable[[Layout], bool], alone: bool
) -> tuple[str, Body]:
    data = read_bytes(path)
    layout = find_layout(open_sheets(data, source.encoding), source.sheet, suits)
    return hashlib.sha256(data).hexdigest(), Body.of(layout, alone)


def _faults(
    body: Body, source: Source, wanted: Mapping[str, list[str]], suited: bool, key: str
) -> Array:
    """The body's faults, unless it lacks a column or is not one table."""
    if not suited:
        for position, cells, _ in body.later_headers():
            if not all(body.layout.places(cell) for cell in cells if cell):
                raise body.stacked(position)
    for name, headers in wanted.items():
        for header in headers:
            if not body.layout.places(header):
                raise body.layout.absent(name, header, key)
    reasons = body.faults(source)
    ragged = reasons == RAGGED
    if ragged.any() and too_many_unreadable(ragged.sum(), len(ragged)):
        if second := next(body.later_headers(), None):
            raise body.stacked(second.position)
        raise InputError(
            f"{ragged.sum():,} of {len(ragged):,} rows cannot be read, "
            f"starting at row {body.filled[ragged.argmax()] + body.first} ({RAGGED}).",
            "Check the delimiter and the header row.",
            kind=Fault.RAGGED_ROWS,
        )
    return reasons
