"""Repeat reads as a column for each reader, from a row a fish, a row a read, or a tally."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from agebook.checks.counts import check_unmapped_tally
from agebook.files.layout import Layout
from agebook.files.read import ColumnType, Number, Table
from agebook.files.values import fold
from agebook.kinds import Fault, Note
from agebook.study.fish import Fish
from agebook.study.records import read_rows
from agebook.study.schema import RowSource, Study
from support.capacity import check_size
from support.errors import FitError, InputError, about, collected, listed, warn

#: The median of a reader's own reads may be a half.
READ = Number(most=400, halves=True)
#: A column that is found by its name is taken for reads only if its correlation with the ages is
#: above this. Fewer fish than FEWEST_TO_CORRELATE cannot tell, and their column is taken.
LEAST_CORRELATION = 0.3
FEWEST_TO_CORRELATE = 10
#: The columns of a file with a row for each read.
_ROW_A_READ: dict[str, ColumnType] = {"fish": "id", "reader": "label", "age": READ}


def from_file(
    source: RowSource, named: list[str], study: Study, folder: Path
) -> tuple[Table, pd.DataFrame]:
    """A file of reads, less the rows that cannot be compared, and the reads of each fish."""
    has_ids = bool(source.columns.get("fish"))

    def headers(layout: Layout) -> list[str]:
        return named or _readers(layout, source)

    def has_two_readers(layout: Layout) -> bool:
        return sum(bool(layout.places(header)) for header in headers(layout)) >= 2

    def is_by_read(layout: Layout) -> bool:
        wanted = [header for name in _ROW_A_READ for header in source.headers(name) or [name]]
        return not named and not has_two_readers(layout) and all(map(layout.places, wanted))

    def suits(layout: Layout) -> bool:
        return has_two_readers(layout) or is_by_read(layout)

    def types(layout: Layout) -> dict[str, ColumnType]:
        if is_by_read(layout):
            return _ROW_A_READ
        columns: dict[str, ColumnType] = dict.fromkeys(headers(layout), READ)
        return columns | {"fish": "id"} if has_ids else columns

    table = read_rows(source, folder, types, named, suits, "ageing_error.file", counted=True)
    with about(table.name):
        if is_by_read(table.layout):
            table.need(_ROW_A_READ)
            table = table.without(table.frame.isna().any(axis=1), "no fish id, reader or age")
            table = table.without(~table.frame.duplicated("fish", keep=False), "the only read")
            return table, _by_reader(table.frame, source, study)
        if has_ids:
            table = _merged(table, source)
        reads = table.frame[headers(table.layout)]
        check_unmapped_tally(table, reads)
    return table.without(reads.count(axis=1) < 2, "fewer than two reads"), reads


def beside_fish(fish: Fish, named: list[str], study: Study, folder: Path) -> pd.DataFrame:
    """The reads in the file of fish. It has no columns if there are none."""
    headers = named or _readers(fish.ages.layout, fish.source)
    if len(headers) < 2:
        return pd.DataFrame() if named else _on_rows_of_fish(fish, study, folder)
    reads = pd.DataFrame()
    for header in headers:
        read = fish.column("read", READ, header)
        if read is None:
            raise InputError(fish.ages.layout.absent(header, header).notice.but(remedy=""))
        reads[header] = read
        age = fish.ages.frame.get("age", reads[headers[0]])
        if not named and not _follows_ages(read, age):
            raise FitError(
                f"Column '{header}' does not follow the ages, so it may not hold reads.",
                "If it does, name the readers' columns under ageing_error.reads.",
                kind=Fault.NOT_READS,
            )
    return reads


def _readers(layout: Layout, source: RowSource) -> list[str]:
    """The headers that are called read1 or reader1, and so on, or are mapped to such a name."""
    names = {fold(header): header for header in layout.named} | source.columns
    found = [head for name, head in names.items() if re.fullmatch(r"read(er)?[ _.]?\d+", name)]
    return list(dict.fromkeys(filter(None, found)))


def _follows_ages(read: pd.Series, age: pd.Series) -> bool:
    """Could these be reads? A column called reader1 may hold the reader's own number."""
    both = pd.DataFrame({"read": read, "age": age}).dropna()
    return len(both) < FEWEST_TO_CORRELATE or both.corr().at["read", "age"] > LEAST_CORRELATION


def _on_rows_of_fish(fish: Fish, study: Study, folder: Path) -> pd.DataFrame:
    """The reads in a file of aged fish that has a row for each. `fish` has merged those rows."""
    source, table = fish.source, fish.ages
    has_readers = any(map(table.has, source.headers("reader")))
    in_years = "age" in table.frame and source.age_unit in (None, "years")
    if not (source.columns.get("fish") and has_readers and in_years):
        return pd.DataFrame()
    labels: dict[str, ColumnType] = {"fish": "id", "reader": "label"}
    # Its other labels were changed, and its faults told, when the fish were read.
    used = {*labels, *source.where, *source.unless}
    relabel = {name: new for name, new in source.relabel.items() if name in used}
    source = source.model_copy(update={"relabel": relabel})
    with collected():
        table = read_rows(source, folder, labels, ["age", "length"], key=table.key, counted=True)
    rows = table.having(table.values("age", READ)).frame.dropna()
    return _by_reader(rows[rows.duplicated("fish", keep=False)], source, study)


def _by_reader(rows: pd.DataFrame, source: RowSource, study: Study) -> pd.DataFrame:
    """A row for each fish, from one for each read. A reader's second read is another column."""
    if rows.empty:
        return pd.DataFrame()
    _refuse_count_with_ids(source)
    reader = _publishable(rows["reader"], study)
    turn = rows.groupby(["fish", "reader"]).cumcount() + 1
    reader = reader.where(turn == 1, reader + ", read " + turn.astype("str"))
    check_size("groups to compare", reader.nunique(), "Check the columns of fish and readers.")
    reads = rows.assign(reader=reader).pivot(index="fish", columns="reader", values="age")
    return reads.reset_index(drop=True).rename_axis(columns=None)


def _publishable(readers: pd.Series, study: Study) -> pd.Series:
    """Numbers in place of the readers' names, unless the study makes those public."""
    if "reader" in study.public and "reader" not in study.private:
        return readers
    numbered = {name: f"reader {i}" for i, name in enumerate(sorted(readers.unique()), 1)}
    warn(
        "The readers are numbered.",
        "If their names may be published, add",
        kind=Note.GROUPS_NUMBERED,
        settings={"public": [*study.public, "reader"]},
        private=f"They are: {listed((f'{new} = {old}' for old, new in numbered.items()), 30)}.",
    )
    return readers.map(numbered).astype("str")


def _merged(table: Table, source: RowSource) -> Table:
    """A row a fish, with each reader's read from whichever of its rows has it."""
    _refuse_count_with_ids(source)
    ids, reads = table.frame["fish"], table.frame.drop(columns="fish")
    first = reads.groupby(ids).transform("first").fillna(reads)  # with no id, a row is a fish
    differs = (np.abs(reads - first) > 0).any(axis=1)
    if differs.any():
        raise InputError(
            f"In {table.locate(reads.index[differs])}, "
            "a read differs from the same reader's on an earlier row of the fish.",
            "Give a second read its own column. If they are different fish, map fish to null.",
            kind=Fault.BAD_STUDY,
        )
    later = ids.duplicated() & ids.notna()
    return table.having(dict(first.items())).without(later, "a later row of the same fish")


def _refuse_count_with_ids(source: RowSource) -> None:
    if source.columns.get("count"):
        raise InputError(
            "A row of reads cannot have both a count of fish and the id of one.",
            "Under columns, remove count or fish.",
            kind=Fault.BAD_STUDY,
        )
