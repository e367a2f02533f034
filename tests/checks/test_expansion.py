"""The checks of an expansion, on each side of their thresholds."""

import numpy as np
import pandas as pd

import support
from agebook.checks import expansion as study_checks
from agebook.study.landings import read_landings
from agebook.study.schema import RowSource
from support.errors import collected
from support.expansion import checks
from tests.checks.sides import each_side, given


def trips(catches, **more):
    """One measured fish from each of these trips."""
    return pd.DataFrame({"trip": range(len(catches)), "catch": catches, **more})


def areas(a, b):
    return pd.DataFrame({"area": ["A", "B"], "landings": [a, b]})


@each_side(checks.UnknownTripCatch, "largest_share", {0: None, 4: "note", 6: "caution"})
def test_unknown_catch(value, expected):
    fish = trips([np.nan] * value + [9] * (100 - value))
    assert given(checks.UnknownTripCatch, support.expand, fish, "catch") == expected


@each_side(checks.CatchBelowSample, "largest_share", {0: None, 4: "note", 6: "caution"})
def test_catch_below_sample(value, expected):
    fish = trips([0.9] * value + [1] * (100 - value))
    assert given(checks.CatchBelowSample, support.expand, fish, "catch") == expected


@each_side(checks.CatchBelowSample, "least_by_weight", {0.75: None, 0.65: "caution"})
def test_catch_below_sample_by_weight(value, expected):
    def expand():
        support.expand(trips([value] * 10, kg=1), "catch", weight_in_catch="kg")

    assert given(checks.CatchBelowSample, expand) == expected


@each_side(checks.UnsampledLandings, "largest_share", {0: None, 8: "note", 12: "caution"})
def test_unsampled_landings(value, expected):
    arguments = trips([9] * 5, area="A"), "catch", areas(1000 - value, value)
    assert given(checks.UnsampledLandings, support.expand, *arguments) == expected


@each_side(checks.SamplesWithoutLandings, "largest_share", {0: None, 4: "note", 6: "caution"})
def test_samples_without_landings(value, expected):
    fish = trips([9] * 100, area=["B"] * value + ["A"] * (100 - value))
    arguments = fish, "catch", areas(5000, 0)[:1]
    assert given(checks.SamplesWithoutLandings, support.expand, *arguments) == expected


@each_side(checks.LandingsBelowSample, "least_ratio", {75: None, 65: "caution"})
def test_landings_below_sample(value, expected):
    arguments = trips([10] * 10, area="A"), "catch", areas(value, 0)
    assert given(checks.LandingsBelowSample, support.expand, *arguments) == expected


@each_side(checks.DominantTrip, "largest_share", {45: None, 55: "caution"})
def test_a_trips_share(value, expected):
    fish = trips([value] + [5] * 20)
    assert given(checks.DominantTrip, support.expand, fish, "catch") == expected


@each_side(checks.DominantTrip, "times_usual", {28: None, 32: "caution"})
def test_a_trip_among_few(value, expected):
    assert given(checks.DominantTrip, support.expand, trips([value, 10, 10]), "catch") == expected


@each_side(checks.OneTripStrata, "largest_share", {40: "note", 60: "caution"})
def test_strata_of_one_trip(value, expected):
    arguments = trips([9] * 6, area=list("AAAAAB")), "catch", areas(1000 - value, value)
    assert given(checks.OneTripStrata, support.expand, *arguments) == expected


@each_side(study_checks.CapMoves, "largest_change", {106: "note", 110: "caution"})
def test_a_cap_that_moves_mean_length(value, expected):
    fish = trips([60, 10, 10, 10, 10], length=[value, 100, 100, 100, 100])
    with collected():
        both = [support.expand(fish, "catch", cap=cap) for cap in (0.25, None)]
    arguments = *both, fish["length"], []
    assert given(study_checks.CapMoves, study_checks.check_cap, *arguments) == expected


@each_side(study_checks.SplitBySamples, None, {"sex": None, "year": None, "fleet": "caution"})
def test_landings_divided_by_the_samples(value, expected):
    fish = pd.DataFrame({"trip": [1, 1, 2, 2], "year": 1, "fleet": list("AABB")})
    arguments = fish.assign(sex=list("FMFM")), [value], ["year"]
    assert given(study_checks.SplitBySamples, study_checks.check_split, *arguments) == expected


@each_side(study_checks.LandingsSummed, None, {"": None, "state": "caution"})
def test_landings_added_up(value, expected):
    assert given(study_checks.LandingsSummed, study_checks.check_summed, value.split()) == expected


@each_side(
    study_checks.LandingsUnknown,
    None,
    {"0": None, "": "caution", "about 9": "caution", "-5": "caution"},
)
def test_landings_that_are_not_known(value, expected, tmp_path):
    rows = "".join(f"{year},100\n" for year in range(1980, 2020))
    (tmp_path / "landings.csv").write_text(f"year,landings\n1979,{value}\n{rows}")
    arguments = RowSource(file="landings.csv"), tmp_path, ["year"]
    assert given(study_checks.LandingsUnknown, read_landings, *arguments) == expected
