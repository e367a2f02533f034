"""Doubts about trip ids that may each name several trips."""

import numpy as np
import pandas as pd

from agebook.checks.trip_ids import TripInSeveralFiles, TripSpansYears
from tests.checks.sides import each_side, found
from tests.study.helpers import notices_of, split_study

FISH = pd.DataFrame({"trip": np.arange(100), "age": 3, "length": 300 + np.arange(100)})
SHARES = {0: None, 8: "note", 13: "caution"}


def met_twice(study, trips, days, start="2010-12-01"):
    """Of 100 trips with two fish, so many have their second fish so many days after the first."""
    first = FISH.assign(date=pd.Timestamp(start))
    second = first.copy()
    second.loc[: trips - 1, "date"] += pd.Timedelta(days=days)
    return found(TripSpansYears, notices_of(study(fish=pd.concat([first, second]))))


@each_side(TripSpansYears, "longest_days", {2010: None, 2011: "caution"})
def test_trips_with_only_a_year(study, value, expected):
    fish = pd.concat([FISH.assign(year=2010), FISH.assign(year=value)])
    assert found(TripSpansYears, notices_of(study(fish=fish))) == expected


@each_side(TripSpansYears, "longest_over_new_year", {140: None, 230: "caution"})
def test_trips_that_cross_the_new_year(study, value, expected):
    assert met_twice(study, trips=50, days=value) == expected


def test_a_long_trip_within_one_year_is_not_doubted(study):
    assert met_twice(study, trips=50, days=300, start="2010-01-15") is None


@each_side(TripSpansYears, "share_of_fish", SHARES)
def test_trips_that_come_again_two_years_later(study, value, expected):
    assert met_twice(study, trips=value, days=730) == expected


@each_side(TripInSeveralFiles, "share_of_fish", SHARES)
def test_trips_that_come_again_in_the_next_years_file(study, tmp_path, value, expected):
    later = FISH.assign(trip=FISH["trip"] + 100 - value)
    path = split_study(study, tmp_path, FISH, later)
    assert found(TripInSeveralFiles, notices_of(path)) == expected
