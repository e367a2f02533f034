"""A count of fish on each row: read it if the study maps one, and look for one if it does not."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from agebook.files.capacity import FILE_LIMITS, check_file_size
from agebook.files.read import AMOUNT, Number, Table
from agebook.study import header_hints
from agebook.study.shapes import File
from support.checks import graded
from support.columns import Array
from support.errors import InputError, collected, listed, warn

_COUNT = Number(whole=True, coded=False)
_COUNTED = "fish that a file's counts add up to"
_OTHER_MEANINGS = ("age", "weight", "maturity", "sex", "year", "date", "trip", "fish")


def _fish_on_each_row(table: Table) -> pd.Series:
    """The counts, blank where there is none. Several columns, as one for each sex, are added."""
    headers = table.source.headers("count")
    each = {header: table.values("count", _COUNT, header)["count"] for header in headers}
    return pd.DataFrame(each, table.frame.index).sum(axis=1, min_count=1)


def with_fish(table: Table) -> tuple[Table, pd.Series]:
    """The table without the rows that count no fish, and the counts."""
    with collected() as notices:
        counts = _fish_on_each_row(table)
    for notice in notices:  # raised counts are those of the largest catches
        warn(
            notice.but(
                remedy="Their fish are left out. Write each as a whole number of measured fish.",
                weight=graded(notice.facts["rows"] / len(counts), 0.01),
            )
        )
    if not notices and (blank := counts.isna()).any() and not (counts == 1).any():
        warn(
            f"{table.name}: the count is blank in {blank.sum():,} of {len(counts):,} rows, "
            "and is never 1. Those rows were left out.",
            "If a blank means one fish, write 1 there. If it means none, write 0.",
            kind="blank_counts",
            weight=graded(blank.mean(), 0.02),
        )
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


def check(file: File) -> None:
    """Doubt a file that seems to have counts which the study does not map."""
    if "count" in file.source.columns:
        return
    frame, named, hinted = file.table.frame, file.spare("count"), file.spare("number")
    lengths = pd.unique(frame["length"])
    # Single fish repeat some lengths and miss others. A row for each class does neither.
    gaps = np.diff(np.sort(lengths)).round(6)
    classes = 8 <= len(lengths) == len(frame) and np.mean(gaps == gaps.min()) >= 0.7
    wide = classes and "age" not in frame  # there may be a column for each sex or year
    tallies = _tallies(file)
    others = [h for h in file.table.headers if h != file.header("length")] if wide else tallies
    found, raised, sure = {}, [], False
    for header in dict.fromkeys(named + hinted + others):
        count = file.peek(header, AMOUNT)
        if count is None or count.count() < len(frame) / 2 or (count.dropna() != 1).mean() < 0.02:
            continue
        if _explained(count, frame) or (header not in named and count.nunique() == 1):
            continue
        tallied = header in tallies or (classes and header in named + hinted) or wide
        if (count % 1 > 0).mean() > 0.2:
            raised += [header] if tallied and header in named + hinted else []
            continue
        if not tallied and (header in named or (count == 1).mean() > 0.6):
            tallied = len(lengths) <= len(frame) / 2 and _distinct_without(file.table, header)
        if tallied or header in named:
            found[header], sure = count.sum(), tallied and (classes or header in named)
            if header in named + hinted or not wide:
                break
    if found:
        total = sum(found.values())
        file.doubt(
            f"The numbers under {listed(found)} look like counts of fish. If they are, "
            f"these {len(frame):,} rows stand for {total:,.0f} fish, but each was taken as one.",
            "If they are something else, map count to null. If they are counts, add",
            {"columns.count": [*found] if len(found) > 1 else next(iter(found))},
            kind="count_column",
            weight="do_not_use" if sure and abs(total / len(frame) - 1) > 0.25 else "caution",
            facts={"sure": sure},
        )
    elif raised:
        file.doubt(
            f"The numbers under {listed(raised)} look like raised counts or shares of fish, "
            f"but each of these {len(frame):,} rows was taken as one fish.",
            "Give the whole numbers that were measured, and map count to them. "
            "If each row is one fish, map count to null.",
            {},
            kind="raised_counts",
            weight="do_not_use",
        )


def _tallies(file: File) -> list[str]:
    """The spare columns without which no row repeats another, where chance would make many."""
    if len(file.table.headers) > 30:
        return []
    head = replace(file.table, frame=file.table.frame.iloc[:3000])
    rng, rows = np.random.default_rng(0), len(head.frame)
    # With a large random factor for each column, two rows have one sum only if they are alike.
    keys = {
        header: head.text(header).codes * rng.integers(2**62, size=1)
        for header in [*head.headers, file.header("length")]
    }
    length = keys[file.header("length")]

    def repeats(*columns: Array) -> int:
        return rows - len(np.unique(np.sum(columns, axis=0))) if columns else rows - 1

    def varies(key: Array, *among: Array) -> bool:
        return repeats(*among) > repeats(key, *among)

    # An id, or a column that follows from the length, would hide the repeats.
    free = {header: key for header, key in keys.items() if varies(key, length)}
    groups = {header: key for header, key in free.items() if repeats(key) >= rows / 2}
    shuffled, by_chance = rng.permutation(length), {}
    for header, key in free.items():
        rest = [own for other, own in groups.items() if other != header]
        chance = repeats(shuffled, *rest)
        if chance >= max(8, 10 * repeats(length, *rest)) and varies(key, *rest):
            by_chance[header] = chance
    meant = {
        header for name in _OTHER_MEANINGS for header in header_hints.suggested(name, by_chance)
    }
    spare = {*file.spare()} - meant | {*file.spare("count"), *file.spare("number")}
    return sorted((h for h in by_chance if h in spare), key=lambda header: -by_chance[header])


def _distinct_without(table: Table, header: str) -> bool:
    rest = pd.DataFrame({h: table.text(h).codes for h in table.headers if h != header})
    return bool(rest.duplicated().mean() < 0.02)


def _explained(count: pd.Series, frame: pd.DataFrame) -> bool:
    """Is this the annuli, a serial number, or the catch of the whole trip?"""
    if "age" in frame and (both := count.notna() & frame["age"].notna()).sum() > 2:
        own, age = count[both], frame["age"][both]
        alike = own.corr(age) if own.nunique() > 1 and age.nunique() > 1 else 0
        if alike > 0.8 and (own - age).abs().median() <= 2:
            return True
        if alike > 0.3 and ((own - age).abs() < 2).mean() > 0.98:  # a stock with few ages
            return True
    serial = count.is_unique and np.ptp(count.dropna()) < 1.2 * len(count) and len(count) > 20
    if serial or (count.diff() == 1).mean() > 0.6:
        return True
    if "trip" not in frame or frame["trip"].nunique() > len(frame) / 2:
        return False
    return bool((count.groupby(frame["trip"]).nunique() <= 1).all())
