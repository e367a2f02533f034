"""The simulated samples of the chapters on the age-length key and on cluster sampling."""

import numpy as np
import pytest

from agebook.simulate import fleets, schools
from support import design_effect

LENGTHS = np.random.default_rng(0).normal(460, 100, 30_000)


def test_dealing_fish_to_trips_keeps_every_fish():
    for trips in (schools.mixed_trips(LENGTHS, 0.2), schools.schooled_trips(LENGTHS, 15)):
        np.testing.assert_allclose(np.sort(trips["length"]), np.sort(LENGTHS))


def test_mixed_trips_have_the_correlation_asked_for():
    trips = schools.mixed_trips(LENGTHS, 0.2, seed=1)
    assert design_effect(trips).at[0, "rho"] == pytest.approx(0.2, abs=0.02)


def test_schools_are_of_small_fish_with_the_spread_asked_for():
    in_schools = schools.schooled_trips(LENGTHS, 15, seed=1).query("school")
    assert len(in_schools) / len(LENGTHS) == pytest.approx(schools.SCHOOL_SHARE)
    assert in_schools["length"].mean() < LENGTHS.mean() - 50
    assert in_schools.groupby("trip")["length"].std().mean() == pytest.approx(15, rel=0.15)


def test_the_true_ages_of_the_fleets_decline_at_the_true_z():
    fish = fleets.landings().query("region == 'Eastern Gulf' and age >= 4")
    years_past = fish.groupby(fleets.STRATA)["age"].mean() - 4
    z = np.log(1 + 1 / years_past)  # the estimate for a geometric distribution
    np.testing.assert_allclose(z, fleets.true_z().loc[z.index], rtol=0.15)
