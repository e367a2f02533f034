"""Doubts about fish that may be counted twice, or two that may be counted once."""

import numpy as np
import pandas as pd
import pytest

from agebook.checks.repeated_fish import FilesOverlap, RepeatedFish, RepeatsDisagree
from tests.checks.sides import each_side, found
from tests.study.helpers import notices_of, split_study

FISH = pd.DataFrame({"tag": np.arange(1, 401), "age": 3, "length": 300 + np.arange(400) * 0.5})
SOME = {0: None, 3: "note", 5: "caution"}
MANY = {30: "caution", 50: "do_not_use"}


def with_repeats(repeats, other_lengths=0):
    """200 rows, of which the last repeat the ids of the first."""
    again = FISH[:repeats].copy()
    again.loc[: other_lengths - 1, "length"] += 7
    return pd.concat([FISH[: 200 - repeats], again])


@each_side(RepeatedFish, "same_length", {1: "caution", 4: None})
def test_other_lengths_among_20_repeated_ids(study, value, expected):
    assert found(RepeatedFish, notices_of(study(fish=with_repeats(20, value)))) == expected


@each_side(RepeatedFish, "some_rows", SOME)
def test_some_repeated_fish(study, value, expected):
    assert found(RepeatedFish, notices_of(study(fish=with_repeats(value)))) == expected


@each_side(RepeatedFish, "many_rows", MANY)
def test_many_repeated_fish(study, value, expected):
    assert found(RepeatedFish, notices_of(study(fish=with_repeats(value)))) == expected


@pytest.mark.parametrize("blank", ["", "NA", "0", "none", "-"])
def test_fish_with_no_id_do_not_hide_the_repeats(study, blank):
    fish = pd.concat([with_repeats(20), FISH[300:].assign(tag=blank)])
    assert found(RepeatedFish, notices_of(study(fish=fish))) == "caution"


@each_side(RepeatsDisagree, "some_rows", SOME)
def test_some_repeats_of_another_length(study, value, expected):
    path = study(fish=with_repeats(60, value), ages="columns: {fish: tag}")
    assert found(RepeatsDisagree, notices_of(path)) == expected


@each_side(RepeatsDisagree, "many_rows", MANY)
def test_many_repeats_of_another_length(study, value, expected):
    path = study(fish=with_repeats(60, value), ages="columns: {fish: tag}")
    assert found(RepeatsDisagree, notices_of(path)) == expected


@each_side(FilesOverlap, "share_of_file", {40: None, 70: "caution"})
def test_copied_rows_in_a_file_of_100(study, tmp_path, value, expected):
    path = split_study(study, tmp_path, FISH[:300], FISH[300 - value :][:100])
    assert found(FilesOverlap, notices_of(path)) == expected


@each_side(FilesOverlap, "fewest_runs", {19: None, 30: "caution"})
def test_a_small_file_that_is_all_copied(study, tmp_path, value, expected):
    path = split_study(study, tmp_path, FISH, FISH[:value])
    assert found(FilesOverlap, notices_of(path)) == expected


@each_side(FilesOverlap, "many_rows", {80: "caution", 140: "do_not_use"})
def test_rows_copied_from_a_file_of_400(study, tmp_path, value, expected):
    path = split_study(study, tmp_path, FISH, FISH[:value])
    assert found(FilesOverlap, notices_of(path)) == expected
