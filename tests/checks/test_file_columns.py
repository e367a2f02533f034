"""Doubts about columns that some files lack, and about dates in the future."""

import pandas as pd

from agebook.checks.file_columns import ColumnInSomeFiles, FutureDates
from tests.checks.sides import each_side, found
from tests.study.helpers import notices_of, split_study


@each_side(ColumnInSomeFiles, None, {"sex": None, "date": "note", "trip": "caution"})
def test_a_column_that_one_file_lacks(study, stock, tmp_path, value, expected):
    path = split_study(study, tmp_path, stock[:200], stock[200:].drop(columns=value))
    assert found(ColumnInSomeFiles, notices_of(path)) == expected


@each_side(FutureDates, "share_of_rows", {0: None, 3: "note", 5: "caution"})
def test_future_dates_among_400(study, stock, value, expected):
    stock.loc[: value - 1, "date"] = pd.Timestamp("2149-01-01")
    path = study("size_limits: {min: 99, from: 2009}", stock)
    assert found(FutureDates, notices_of(path)) == expected


def test_future_dates_that_nothing_uses_are_only_noted(study, stock):
    stock.loc[:99, "date"] = pd.Timestamp("2149-01-01")
    assert found(FutureDates, notices_of(study(fish=stock))) == "note"
