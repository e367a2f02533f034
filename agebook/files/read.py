"""Read a source's files into a typed frame, with a reason for every row that is set aside."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from agebook.files.body import RAGGED, Body
from agebook.files.capacity import check_file_size
from agebook.files.formats import find_files, open_sheets
from agebook.files.layout import Layout, choices, find_layout
from agebook.files.parse import AMOUNT, YEAR, ColumnType, Number
from agebook.files.sheets import SPLIT, Sheet, read_bytes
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
    source's place in its settings file, such as "hindcast.catch". Each listed sheet counts as a
    file. A file must have the required columns, or else the id that joins it to the others. Any
    other column is blank in the files that lack it.
    """
    needed = {name: source.headers(name) or [name] for name in required}
    # A required column cannot be ignored, so mapping it to null has no effect.
    columns = {n: h for n, h in source.columns.items() if h is not None or n not in needed}
    source = source.model_copy(update={"columns": columns})
    wanted = needed | {name: source.headers(name) for name in source.columns}
    paths = find_files(source.files, folder)
    parts = len(paths) * len(source.sheets)
    if source.last_row and parts > 1:
        what = "files" if parts == len(paths) else "sheets"
        raise InputError(
            f"last_row would cut each of {parts:,} {what} at row {source.last_row:,}.",
            "Remove it, and delete what follows the table from the file that has it.",
            kind=Fault.LAST_ROW,
        )
    tests = [suits or partial(_has_all, needed)]
    if parts == 1:
        needed = wanted
    elif source.columns.get(source.joined_by):
        join = {source.joined_by: source.headers(source.joined_by)}
        tests.append(partial(_has_all, join))

    files: dict[str, str] = {}
    seen: dict[tuple[str, str | None], str] = {}
    bodies: list[Body] = []
    indexes, reasons = [], []
    for name, checksum, sheets, sheet in _parts(paths, source, key):
        with about(name, key):
            layout, suited = _layout(sheets, sheet, tests)
            if twin := seen.get((checksum, layout.sheet.name)):
                raise InputError(
                    f"This is the same file as {twin}, so its rows would count twice.",
                    "Name it once.",
                    kind=Fault.REPEATED_FILE,
                )
            body = Body.of(layout, alone=parts == 1)
            if not suited:
                _refuse_other_tables(body)
            if not any(is_joined(layout) for is_joined in tests[1:]):
                _need(needed, [body], key)
            reasons.append(_faults(body, source))
            rows = body.filled.astype(np.int64) + body.first
            indexes.append(rows if parts == 1 else record_index(len(bodies), rows))
            check_file_size("rows in a file", sum(map(len, indexes)), SPLIT)
        files[name] = checksum
        seen[checksum, layout.sheet.name] = name
        bodies.append(body)
    if len(files) > 1:
        name = listed(files, 3)
        checksum = hashlib.sha256(" ".join(files.values()).encode()).hexdigest()
    with about(name, key):
        _need(wanted, bodies, key)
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


def _parts(
    paths: list[Path], source: Source, key: str
) -> Iterator[tuple[str, str, list[Sheet], str | None]]:
    """For each table to read: its name, its file's checksum and sheets, and the sheet stated."""
    for name, path in zip(_names(paths), paths, strict=True):
        with about(name, key):
            data = read_bytes(path)
            checksum, sheets = hashlib.sha256(data).hexdigest(), open_sheets(data, source.encoding)
        for sheet in source.sheets:
            yield f"{name} [{sheet}]" if len(source.sheets) > 1 else name, checksum, sheets, sheet


def _has_all(columns: Mapping[str, list[str]], layout: Layout) -> bool:
    return all(layout.places(header) for headers in columns.values() for header in headers)


def _layout(
    sheets: list[Sheet], sheet: str | None, tests: list[Callable[[Layout], bool]]
) -> tuple[Layout, bool]:
    """The header row that passes the earliest of the tests, and whether any row passed one."""
    for suits in tests:
        layout = find_layout(sheets, sheet, suits)
        if suits(layout):
            return layout, True
    return layout, False


def _refuse_other_tables(body: Body) -> None:
    for header in body.later_headers():
        if not all(body.layout.places(cell) for cell in header.cells if cell):
            raise body.stacked(header.position)


def _need(columns: Mapping[str, list[str]], bodies: list[Body], key: str) -> None:
    """Refuse unless each of these headers is in at least one of the bodies."""
    for name, headers in columns.items():
        for header in headers:
            if any(body.layout.places(header) for body in bodies):
                continue
            notice = bodies[0].layout.absent(name, header, key).notice
            if not bodies[0].alone:
                either = ", ".join([*choices(header), "<its header>"])
                more = f"  or, if it differs between files,  {{any: [{either}]}}"
                notice = notice.but(remedy=notice.remedy + more)
            raise InputError(notice)


def _faults(body: Body, source: Source) -> Array:
    """The body's faults, unless it is not one table."""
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
