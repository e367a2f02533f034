"""Doubts about the units of a file's ages and lengths."""

import numpy as np
import pandas as pd

from agebook.checks.file_units import (
    AgedAndMeasuredUnits,
    AgeUnit,
    NamedLengthUnit,
    UnitsMixedAtAge,
    UnitsMixedByColumn,
    UnitsMixedByFile,
)
from tests.checks.sides import each_side, found
from tests.study.helpers import notices_of, split_study


def aged(median, old, length):
    """Fish with this median age, and this 95th percentile."""
    return pd.DataFrame({"age": [1] * 4 + [median] * 12 + [old] * 4, "length": length})


def alike(rows=40, length=400.0):
    """Fish of one age, within 10% of one length."""
    return pd.DataFrame({"age": 3, "length": length * np.linspace(0.9, 1.1, rows)})


@each_side(AgeUnit, "old_with_header", {2.5: None, 4: "do_not_use"})
def test_a_header_that_names_months(study, value, expected):
    fish = aged(2, value, 400).rename(columns={"age": "Age months"})
    path = study(fish=fish, ages="columns: {age: Age months}")
    assert found(AgeUnit, notices_of(path)) == expected


@each_side(AgeUnit, "old_in_days", {120: None, 190: "do_not_use"})
def test_ages_too_great_for_years(study, value, expected):
    assert found(AgeUnit, notices_of(study(fish=aged(50, value, 400)))) == expected


@each_side(AgeUnit, "old_in_months", {20: None, 29: "caution"})
def test_the_oldest_of_small_fish(study, value, expected):
    assert found(AgeUnit, notices_of(study(fish=aged(15, value, 200)))) == expected


@each_side(AgeUnit, "median_in_months", {10: None, 15: "caution"})
def test_the_median_age_of_small_fish(study, value, expected):
    assert found(AgeUnit, notices_of(study(fish=aged(value, 29, 200)))) == expected


@each_side(AgeUnit, "small_fish", {25: "caution", 36: None})
def test_the_length_in_cm_of_old_fish(study, value, expected):
    path = study("length_unit: cm", aged(15, 29, value))
    assert found(AgeUnit, notices_of(path)) == expected


@each_side(AgeUnit, "distinct_ages", {3: None, 4: "caution"})
def test_ages_that_are_all_multiples_of_six(study, value, expected):
    fish = alike().assign(age=6 * (1 + np.arange(40) % value))
    assert found(AgeUnit, notices_of(study(fish=fish))) == expected


@each_side(UnitsMixedByColumn, None, {1: None, 10: "do_not_use"})
def test_a_column_of_units_before_and_after_conversion(study, value, expected):
    fish = pd.concat([alike().assign(unit="mm"), alike(length=400 / value).assign(unit="cm")])
    assert found(UnitsMixedByColumn, notices_of(study(fish=fish))) == expected


@each_side(UnitsMixedByFile, "ratio_at_age", {1.7: None, 2.5: "do_not_use"})
def test_two_files_of_aged_fish(study, tmp_path, value, expected):
    path = split_study(study, tmp_path, alike(), alike(length=400 / value))
    assert found(UnitsMixedByFile, notices_of(path)) == expected


@each_side(UnitsMixedByFile, "ratio_without_ages", {5: None, 8: "caution"})
def test_two_files_of_measured_fish(study, tmp_path, value, expected):
    alike().to_csv(tmp_path / "a.csv")
    alike(length=400 / value).to_csv(tmp_path / "b.csv")
    assert found(UnitsMixedByFile, notices_of(study("lengths.file: [a.csv, b.csv]"))) == expected


def with_strays(study, rows, strays, ratio):
    fish = alike(rows)
    fish.loc[: strays - 1, "length"] = 400 * ratio
    return found(UnitsMixedAtAge, notices_of(study(fish=fish)))


@each_side(UnitsMixedAtAge, "ratio", {4: None, 6: "do_not_use", 0.25: None, 0.16: "do_not_use"})
def test_how_far_fish_are_from_their_age(study, value, expected):
    assert with_strays(study, rows=100, strays=5, ratio=value) == expected


@each_side(UnitsMixedAtAge, "share_of_fish", {4: None, 7: "do_not_use"})
def test_fish_in_cm_among_500(study, value, expected):
    assert with_strays(study, rows=500, strays=value, ratio=0.1) == expected


@each_side(UnitsMixedAtAge, "fewest_fish", {2: None, 3: "do_not_use"})
def test_fish_in_cm_among_50(study, value, expected):
    assert with_strays(study, rows=50, strays=value, ratio=0.1) == expected


@each_side(NamedLengthUnit, None, {"mm": None, "cm": "caution"})
def test_a_column_that_names_one_unit(study, value, expected):
    assert found(NamedLengthUnit, notices_of(study(fish=alike().assign(unit=value)))) == expected


@each_side(AgedAndMeasuredUnits, "ratio", {1.7: None, 2.5: "do_not_use", 0.4: "do_not_use"})
def test_measured_fish_unlike_the_aged(study, tmp_path, value, expected):
    alike(length=400 / value).to_csv(tmp_path / "all.csv")
    assert found(AgedAndMeasuredUnits, notices_of(study("lengths: all.csv", alike()))) == expected
