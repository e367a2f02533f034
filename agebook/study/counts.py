"""A count of fish on each row: read it, and give each fish a row."""

from contextlib import suppress

import numpy as np
import pandas as pd

from agebook.checks.counts import check_blank_counts, check_unread_counts
from agebook.files.capacity import FILE_LIMITS, check_file_size
from agebook.files.read import Number, Table
from support.errors import InputError, collected

_COUNT = Number(whole=True, coded=False)
_COUNTED = "fish that a file's counts add up to"


def _fish_on_each_row(table: Table) -> pd.Series:
    """The counts, blank where there is none. Several columns, as one for each sex, are added."""
    headers = table.source.headers("count")
    each = {header: table.values("count", _COUNT, header)["count"] for header in headers}
    return pd.DataFrame(each, table.frame.index).sum(axis=1, min_count=1)


def with_fish(table: Table) -> tuple[Table, pd.Series]:
    """The table without the rows that count no fish, and the counts."""
    with collected() as notices:
        counts = _fish_on_each_row(table)
    for notice in notices:
        check_unread_counts(notice, len(counts))
    if not notices:  # or the blanks are counts that could not be read
        check_blank_counts(counts, table.name)
    reasons = np.where(counts == 0, "a count of zero", "no count")
    return table.without(~(counts > 0), reasons), counts


def expanded(table: Table, whole: Table, counts: pd.Series) -> Table:
    """The table with a row a fish. `whole` is the file before any of its rows was left out."""
    own = counts[table.frame.index]
    check_file_size(_COUNTED, own.sum(), "Use the numbers that were measured, not raised ones.")
    # Rows that were set aside count as their fish too, unless those are past the limit.
    if len(counts) < len(whole.frame):
        with suppress(InputError), collected():
            counts = counts.combine_first(_fish_on_each_row(whole))
    return table.repeated(counts if counts.sum() <= FILE_LIMITS[_COUNTED] else own)
