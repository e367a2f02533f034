"""Does each row stand for the right number of fish?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from agebook.checks.fish_file import FishFile
from agebook.files.read import AMOUNT, Table
from agebook.study import header_hints
from agebook.study.rules import as_numbers
from support.checks import Check, Threshold, graded
from support.columns import Array
from support.errors import Notice, listed

#: A file has a row for each length class if it has this many lengths, none repeated, and this
#: share of the steps between them are equal.
_FEWEST_CLASSES = 8
_EVEN_STEPS = 0.7
#: A column of counts is filled in at least this share of the rows.
_FILLED = 0.5
#: Under a vague header, a column may still be a count if this share of it is 1.
_MOSTLY_ONES = 0.6
#: A tally's other columns tell its rows apart, but for this share of them.
_STRAY_REPEATS = 0.02
#: The search for a tally under any header is kept quick by these bounds.
_MOST_COLUMNS = 30
_MOST_ROWS = 3000
#: Shuffled lengths must repeat this many rows, and this many times as many as the real ones do.
_FEWEST_CHANCE_REPEATS = 8
_TIMES_AS_MANY_REPEATS = 10
#: Numbers are the annuli if they follow the age closely and are typically this near it, or, in a
#: stock with few ages, if they follow it loosely and are nearly always nearer.
_YEARS_FROM_AGE = 2
_CLOSE_CORRELATION = 0.8
_LOOSE_CORRELATION = 0.3
_NEARLY_ALWAYS = 0.98
#: Numbers are serial if more than this many are distinct and span little more than their count,
#: or if this share of them are one more than the last.
_FEWEST_SERIAL = 20
_SERIAL_SPAN = 1.2
_COUNTING_UP = 0.6
_OTHER_MEANINGS = ("age", "weight", "maturity", "sex", "year", "date", "trip", "fish")


class UnreadCounts(Check):
    """Were rows left out because their count is not a whole number of fish?"""

    kind = "unread_values"
    judges = ("data",)
    remedy = "Their fish are left out. Write each as a whole number of measured fish."
    share_of_rows = Threshold(
        0.01,
        "The share of rows whose count cannot be read. It is low because raised counts are those "
        "of the largest catches, so a few rows may hold many fish.",
    )


def check_unread_counts(unread: Notice, rows: int) -> None:
    """Weigh the reader's note of the counts that it could not read."""
    weight = graded(unread.facts["rows"] / rows, UnreadCounts.share_of_rows)
    UnreadCounts.warn(unread.text, weight=weight, private=unread.private, facts=unread.facts)


class BlankCounts(Check):
    """Does a blank count mean one fish, in a file whose counts are never 1?"""

    kind = "blank_counts"
    judges = ("data",)
    remedy = "If a blank means one fish, write 1 there. If it means none, write 0."
    share_of_rows = Threshold(
        0.02,
        "The share of rows with a blank count. Single fish lie in the tails of a length "
        "frequency, so losing them narrows it. Fewer are taken as stray blanks.",
    )


def check_blank_counts(counts: pd.Series, file_name: str) -> None:
    blank = counts.isna()
    if blank.any() and not (counts == 1).any():
        BlankCounts.warn(
            f"{file_name}: the count is blank in {blank.sum():,} of {len(counts):,} rows, "
            "and is never 1. Those rows were left out.",
            weight=graded(blank.mean(), BlankCounts.share_of_rows),
        )


class CountColumn(Check):
    """Does a column that the study does not map give the number of fish on each row?"""

    kind = "count_column"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "If they are something else, map count to null. If they are counts, add"
    sets = "ages.columns.count"
    share_not_one = Threshold(
        0.02,
        "The share of the column's numbers that are not 1. With fewer, nearly every row is one "
        "fish whichever way it is read.",
    )
    change_in_fish = Threshold(
        0.25,
        "The change in the number of fish, as a share, if the counts were used. Beyond it, a "
        "column that is surely a count rules the results out, since the rows are then a poor "
        "stand-in for the fish.",
    )


class RaisedCounts(Check):
    """Does a column that the study does not map give raised numbers, or shares, of fish?"""

    kind = "raised_counts"
    judges = ("data",)
    worst = "do_not_use"
    remedy = (
        "Give the whole numbers that were measured, and map count to them. "
        "If each row is one fish, map count to null."
    )
    share_fractional = Threshold(
        0.2,
        "The share of rows whose number is not whole. With more, the reader would refuse the "
        "column as a count, so mapping it is no remedy.",
    )


class AnnuliAsCount(Check):
    """Does the column that is mapped as the number of fish follow the age, as annuli do?"""

    kind = "annuli_as_count"
    judges = ("data",)
    remedy = "If each row is one fish, say so with"
    sets = "ages.columns.count"


def _check_mapped_count(file: FishFile) -> None:
    if "count" in file.study.named_columns():  # then it does not count fish
        return
    frame = file.table.frame
    for header in file.source.headers("count"):
        numbers = file.try_column(header, AMOUNT)
        if numbers is not None and _are_annuli(numbers, frame):
            AnnuliAsCount.warn(
                f"Column '{header}' is mapped as the count of fish, but it follows the age, as a "
                f"count of annuli does. It turns {len(frame):,} rows into {numbers.sum():,.0f} "
                "fish, with the oldest repeated most.",
                settings=file.settings({"columns.count": None}),
            )


def check_unmapped_counts(file: FishFile) -> None:
    """Doubt counts that the study does not map, or a mapped column that is no count of fish."""
    if "count" in file.source.columns:
        _check_mapped_count(file)
        return
    frame = file.table.frame
    named = file.unused_headers("count")  # such as "Frequency"
    hinted = named + file.unused_headers("number")  # and such as "N", which may be a serial number
    lengths = pd.unique(frame["length"])
    by_class = _row_for_each_class(lengths, len(frame))
    lengths_repeat = len(lengths) <= len(frame) / 2
    # A bare length frequency may have a column of counts for each sex or year, under any header.
    is_frequency = by_class and "age" not in frame
    tallies = _tally_columns(file)
    others = tallies
    if is_frequency:
        others = [header for header in file.table.headers if header != file.header("length")]

    totals, raised, sure = {}, [], False
    for header in dict.fromkeys(hinted + others):
        numbers = file.try_column(header, AMOUNT)
        if numbers is None or not _could_be_counts(numbers, frame):
            continue
        if header not in named and numbers.nunique() == 1:
            continue
        tallied = header in tallies or (by_class and header in hinted) or is_frequency
        if (numbers % 1 > 0).mean() > RaisedCounts.share_fractional:
            if tallied and header in hinted:
                raised.append(header)
            continue
        if not tallied and (header in named or (numbers == 1).mean() > _MOSTLY_ONES):
            tallied = lengths_repeat and _distinct_without(file.table, header)
        if tallied or header in named:
            totals[header] = numbers.sum()
            sure = tallied and (by_class or header in named)
            if header in hinted or not is_frequency:
                break
    if totals:
        _doubt_counts(file, totals, sure)
    elif raised:
        RaisedCounts.warn(
            f"The numbers under {listed(raised)} look like raised counts or shares of fish, "
            f"but each of these {len(frame):,} rows was taken as one fish."
        )


def _doubt_counts(file: FishFile, totals: dict[str, float], sure: bool) -> None:
    headers, total, rows = list(totals), sum(totals.values()), len(file.table.frame)
    matters = abs(total / rows - 1) > CountColumn.change_in_fish
    CountColumn.warn(
        f"The numbers under {listed(headers)} look like counts of fish. If they are, "
        f"these {rows:,} rows stand for {total:,.0f} fish, but each was taken as one.",
        weight="do_not_use" if sure and matters else "caution",
        settings=file.settings({"columns.count": headers if len(headers) > 1 else headers[0]}),
        facts={"sure": sure},
    )


def _row_for_each_class(lengths: Array, rows: int) -> bool:
    """Single fish repeat some lengths and miss others. A row for each class does neither."""
    if len(lengths) != rows or rows < _FEWEST_CLASSES:
        return False
    steps = np.diff(np.sort(lengths)).round(6)
    return np.mean(steps == steps.min()) >= _EVEN_STEPS


def _tally_columns(file: FishFile) -> list[str]:
    """The unused columns that look like the counts of a tally, likeliest first.

    A tally has one row for each length in each group, such as a fleet and a year. So without its
    counts, still no row repeats another, although many would if the lengths were shuffled.
    """
    if len(file.table.headers) > _MOST_COLUMNS:
        return []
    head = replace(file.table, frame=file.table.frame.iloc[:_MOST_ROWS])
    rows = len(head.frame)
    rng = np.random.default_rng(0)
    # With a large random factor for each column, two rows have one sum only if they are alike.
    columns = {
        header: head.text(header).codes * rng.integers(2**62, size=1)
        for header in [*head.headers, file.header("length")]
    }
    length = columns[file.header("length")]

    def repeats(*among: Array) -> int:
        """The number of rows that repeat an earlier one in all of these columns."""
        if not among:
            return rows - 1
        return rows - len(np.unique(np.sum(among, axis=0)))

    def varies_within(column: Array, *among: Array) -> bool:
        return repeats(*among) > repeats(column, *among)

    # An id, or a column that follows from the length, would hide the repeats.
    free = {header: column for header, column in columns.items() if varies_within(column, length)}
    groups = {header: column for header, column in free.items() if repeats(column) >= rows / 2}
    shuffled = rng.permutation(length)
    chance_repeats = {}
    for header, column in free.items():
        rest = [group for other, group in groups.items() if other != header]
        by_chance = repeats(shuffled, *rest)
        needed = max(_FEWEST_CHANCE_REPEATS, _TIMES_AS_MANY_REPEATS * repeats(length, *rest))
        if by_chance >= needed and varies_within(column, *rest):
            chance_repeats[header] = by_chance

    eligible = set(file.unused_headers())
    for name in _OTHER_MEANINGS:
        eligible -= set(header_hints.suggested(name, chance_repeats))
    eligible |= {*file.unused_headers("count"), *file.unused_headers("number")}
    found = [header for header in chance_repeats if header in eligible]
    return sorted(found, key=lambda header: -chance_repeats[header])


def _distinct_without(table: Table, header: str) -> bool:
    """Do the other columns tell nearly all of the rows apart?"""
    rest = {other: table.text(other).codes for other in table.headers if other != header}
    return bool(pd.DataFrame(rest).duplicated().mean() < _STRAY_REPEATS)


def _could_be_counts(numbers: pd.Series, frame: pd.DataFrame) -> bool:
    if numbers.count() < _FILLED * len(frame):
        return False
    if (numbers.dropna() != 1).mean() < CountColumn.share_not_one:
        return False
    return not (_are_annuli(numbers, frame) or _are_serial(numbers) or _one_a_trip(numbers, frame))


def _are_annuli(numbers: pd.Series, frame: pd.DataFrame) -> bool:
    if "age" not in frame:
        return False
    both = numbers.notna() & frame["age"].notna()
    numbers, age = numbers[both], frame["age"][both]
    if both.sum() < 3 or numbers.nunique() < 2 or age.nunique() < 2:  # no correlation to speak of
        return False
    correlation = numbers.corr(age)
    gap = (numbers - age).abs()
    if correlation > _CLOSE_CORRELATION and gap.median() <= _YEARS_FROM_AGE:
        return True
    return correlation > _LOOSE_CORRELATION and (gap < _YEARS_FROM_AGE).mean() > _NEARLY_ALWAYS


def _are_serial(numbers: pd.Series) -> bool:
    many_distinct = numbers.is_unique and len(numbers) > _FEWEST_SERIAL
    if many_distinct and np.ptp(numbers.dropna()) < _SERIAL_SPAN * len(numbers):
        return True
    return (numbers.diff() == 1).mean() > _COUNTING_UP


def _one_a_trip(numbers: pd.Series, frame: pd.DataFrame) -> bool:
    """Is there one number for all the rows of each trip, as for its whole catch?"""
    if "trip" not in frame or frame["trip"].nunique() > len(frame) / 2:
        return False
    return bool((numbers.groupby(frame["trip"]).nunique() <= 1).all())


def check_unmapped_tally(table: Table, reads: pd.DataFrame) -> None:
    """Doubt a file of reads that seems to have counts which the study does not map."""
    if "count" in table.source.columns or reads.shape[1] < 2:
        return
    others = [header for header in table.headers if header not in reads]
    named = header_hints.suggested("count", others)
    for header in named + header_hints.suggested("number", others):
        text = table.text(header)
        numbers = pd.Series(as_numbers(text.cells.to_pandas())[text.codes], reads.index)
        if not _could_be_counts(numbers, pd.DataFrame({"age": reads.median(axis=1)})):
            continue
        if header in named or not reads.duplicated().any():
            CountColumn.warn(
                f"The numbers under {header} look like counts of fish. If they are, these "
                f"{len(reads):,} rows stand for {numbers.sum():,.0f} fish, "
                "but each was taken as one.",
                weight="caution" if reads.duplicated().any() else "do_not_use",
                settings={f"{table.key}.columns.count": header},
            )
            return
