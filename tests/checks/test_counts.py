"""Doubts about the number of fish on each row."""

import numpy as np
import pandas as pd

from agebook.checks.counts import (
    AnnuliAsCount,
    BlankCounts,
    CountColumn,
    RaisedCounts,
    UnreadCounts,
)
from tests.checks.sides import each_side, found
from tests.study.helpers import notices_of

MAPPED = "columns: {count: Frequency}"


def tally(odd, odd_rows, usual, rows=200):
    """A row for each length class. The first few have an `odd` count."""
    counts = [odd] * odd_rows + [usual] * (rows - odd_rows)
    return pd.DataFrame({"age": 3, "length": 300 + np.arange(rows), "Frequency": counts})


@each_side(UnreadCounts, "share_of_rows", {0: None, 3: "note", 5: "caution"})
def test_raised_numbers_among_400_counts(study, value, expected):
    path = study(fish=tally(2.5, value, 2, rows=400), ages=MAPPED)
    assert found(UnreadCounts, notices_of(path)) == expected


@each_side(BlankCounts, "share_of_rows", {0: None, 3: "note", 5: "caution"})
def test_blanks_among_200_counts(study, value, expected):
    path = study(fish=tally(None, value, 2), ages=MAPPED)
    assert found(BlankCounts, notices_of(path)) == expected


@each_side(CountColumn, "share_not_one", {3: None, 5: "caution"})
def test_a_few_of_200_rows_count_two_fish(study, value, expected):
    assert found(CountColumn, notices_of(study(fish=tally(2, value, 1)))) == expected


@each_side(CountColumn, "change_in_fish", {40: "caution", 60: "do_not_use"})
def test_many_of_200_rows_count_two_fish(study, value, expected):
    assert found(CountColumn, notices_of(study(fish=tally(2, value, 1)))) == expected


@each_side(RaisedCounts, "share_fractional", {30: None, 50: "do_not_use"})
def test_fractions_among_200_unmapped_counts(study, value, expected):
    assert found(RaisedCounts, notices_of(study(fish=tally(2.5, value, 2)))) == expected


@each_side(AnnuliAsCount, None, {"Frequency": None, "Rings": "caution"})
def test_a_mapped_count_that_follows_the_age(study, stock, value, expected):
    fish = stock.assign(Rings=stock["age"] // 1, Frequency=1 + stock.index % 4)
    path = study(fish=fish, ages=f"columns: {{count: {value}}}")
    assert found(AnnuliAsCount, notices_of(path)) == expected
