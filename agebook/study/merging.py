"""Merge the rows of one fish: its reads, or its rows in a field and a laboratory table."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from agebook.checks.repeated_fish import check_repeats_agree
from agebook.files.table import Table, origin
from agebook.study import ids
from support.columns import Array

#: Columns that must come from the same row as another.
_GOES_WITH = {
    "_age_plus": "age",
    "_calendar_age_plus": "calendar_age",
    "_last_day": "_first_day",
    "_other_day": "_first_day",
}


def fish_numbers(table: Table) -> Array:
    """A number for each row's fish, or -1 for a row with no id, which is a fish of its own."""
    numbers = pd.factorize(table.values("fish", "id")["fish"])[0]
    headers = table.source.headers("fish")
    if len(headers) == 1 and "length" in table.frame:
        # An id such as 0 or "none" stands for no id, if fish of several lengths share it.
        lengths = table.frame["length"].groupby(numbers).transform("nunique").to_numpy()
        numbers[ids.blank(table.text(headers[0])) & (lengths > 1)] = -1
    return numbers


def merged(table: Table) -> Table:
    """A record for each fish, with the first value that is not blank in each column."""
    frame, positions = table.frame, np.arange(len(table.frame))
    first = ids.first_rows(fish_numbers(table))
    is_later = first != positions
    if not is_later.any():
        return table
    filled = {}
    for name in frame.columns.drop("_to_unit", errors="ignore"):  # each row keeps its own unit
        has_value = frame[_GOES_WITH.get(name, name)].notna().to_numpy()
        filled[name] = frame[name].array.take(_first_where(has_value, first))
    whole = table.having(filled)
    check_repeats_agree(table, whole.frame, first)
    later = frame[is_later].assign(_into=frame.index[first[is_later]])
    return replace(whole.without(is_later, "a later row of the same fish"), later=later)


def _first_where(wanted: Array, first: Array) -> Array:
    """For each row, the first wanted row of its fish; or the fish's first row, if it has none."""
    rows = pd.Series(np.arange(len(first))).where(wanted).groupby(first).transform("min")
    return np.where(rows.isna(), first, rows).astype(int)


def following(table: Table, labels: pd.DataFrame, passes: Array) -> pd.DataFrame:
    """The labels, with those that a row's file lacks taken from the fish's other rows.

    A row that `passes` the selection is preferred, so that a fish stays if any of its rows does.
    """
    first = ids.first_rows(fish_numbers(table))
    filled = {}
    for name in labels:
        lacks = _rows_without(table, ["year", "date"] if name == "year" else [name])
        known = labels[name].notna().to_numpy()
        best = _first_where(known & passes, first)
        rows = np.where(known[best] & passes[best], best, _first_where(known, first))
        filled[name] = labels[name].array.take(np.where(lacks, rows, np.arange(len(first))))
    return labels.assign(**filled)


def _rows_without(table: Table, names: Iterable[str]) -> Array:
    """Which rows are from a file that has none of these columns."""
    headers = [header for name in names for header in table.source.headers(name)]
    lacks = [not any(map(body.layout.places, headers)) for body in table.bodies]
    return np.array(lacks)[origin(table.frame.index).file]


def files_lacking(table: Table, header: str) -> list[str]:
    """The files without a column, unless all their fish have a row in a file with it."""
    has_it = np.array([bool(body.layout.places(header)) for body in table.bodies])
    bare = table.frame.index
    if not table.later.empty:
        bare = bare.difference(table.later["_into"][has_it[origin(table.later.index).file]])
    files = np.unique(origin(bare).file)
    return [list(table.files)[number] for number in files if not has_it[number]]
