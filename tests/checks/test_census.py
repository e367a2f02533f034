"""The checks of the hindcast's files, and the notes on reading them."""

import pandas as pd
import pytest

from agebook.checks.census import CensusGap, CensusUnread, check_gaps
from agebook.kinds import Note
from agebook.study.census import CensusFiles, read_census
from support.errors import collected
from tests.checks.sides import each_side, found

CATCH = pd.DataFrame({"year": range(1981, 1987), "state": "TX", "mode": "for_hire", "catch": 5})
CENSUS = pd.DataFrame({"state": ["TX"], "1970": 80, "1980": 100, "1990": 200})


@pytest.fixture
def read(tmp_path):
    def notices_of(catch=CATCH, census=CENSUS, **settings):
        catch.to_csv(tmp_path / "catch.csv", index=False)
        census.to_csv(tmp_path / "census.csv", index=False)
        with collected() as notices:
            read_census(
                CensusFiles(catch="catch.csv", population="census.csv", **settings), tmp_path
            )
        return notices

    return notices_of


def gap(years, first=1900, last=2000):
    with collected() as notices:
        check_gaps(pd.DataFrame({"state": "TX", "year": years, "people": 1}), "a.csv", first, last)
    return found(CensusGap, notices)


@each_side(CensusGap, "longest_gap", {26: None, 34: "caution"})
def test_a_gap_among_censuses_twenty_years_apart(value, expected):
    assert gap([1900, 1920, 1920 + value]) == expected


@each_side(CensusGap, "usual_years", {13: None, 17: "caution"})
def test_a_gap_before_yearly_estimates(value, expected):
    assert gap([1980 - value, 1980, 1981, 1982]) == expected


def test_a_gap_outside_the_years_that_are_needed_is_no_doubt():
    assert gap([1900, 1950, 1960], first=1950) is None
    assert gap([1900, 1910, 1960], last=1910) is None


@each_side(CensusUnread, None, {"Census 1990": None, "1990 adjusted": "caution"})
def test_a_column_that_may_be_a_census(value, expected, read):
    assert found(CensusUnread, read(census=CENSUS.rename(columns={"1990": value}))) == expected


WITH_TOTAL = pd.concat(
    [CATCH, CATCH.assign(mode="shore", catch=2), CATCH.assign(mode="Both", catch=7)]
)


@pytest.mark.parametrize(
    "kind, given",
    [
        (Note.CENSUS_HEADER, {"census": CENSUS.rename(columns={"1990": "1990*"})}),
        (Note.TOTAL_SERIES, {"catch": WITH_TOTAL}),
        (Note.MODE_RESPELT, {"catch": CATCH.assign(mode=["For-hire", *["for_hire"] * 5])}),
        (Note.MODE_ABSENT, {"rename_modes": {"charter": "for_hire"}}),
    ],
)
def test_the_kinds_of_note(kind, given, read):
    assert not read()
    assert kind in [notice.kind for notice in read(**given)]
