"""The checks of design effects."""

import numpy as np
import pandas as pd
import pytest

from agebook.checks.design_effects import (
    MissingTripIds,
    NoDesignEffect,
    UnevenTrips,
    check_trip_ids,
    check_trip_sizes,
)
from support import InputError, design_effect
from support.clusters.effects import FewTripsForDesignEffect
from support.errors import collected
from support.kinds import Fault
from tests.checks.sides import each_side, found


def on_trips(trips):
    """Five fish a trip."""
    trip = np.arange(5 * trips) // 5
    return pd.DataFrame({"trip": trip, "length": np.random.default_rng(0).normal(300 + trip, 5)})


@each_side(FewTripsForDesignEffect, "fewest_trips", {10: None, 9: "caution"})
def test_few_trips(value, expected):
    with collected() as notices:
        design_effect(on_trips(value))
    assert found(FewTripsForDesignEffect, notices) == expected


@each_side(NoDesignEffect, None, {2: None, 1: "do_not_use"})
def test_one_trip(value, expected):
    effective_n = design_effect(on_trips(value)).at[0, "effective_n"]
    with collected() as notices:
        check_trip_sizes(effective_n, pd.Series([5] * value))
    assert found(NoDesignEffect, notices) == expected


@each_side(UnevenTrips, "fewest_trips", {12: None, 8: "caution"})
def test_a_few_large_trips_among_many(value, expected):
    with collected() as notices:
        check_trip_sizes(100, pd.Series([1000] * value + [1] * 40))
    assert found(UnevenTrips, notices) == expected


def test_trips_that_are_few_by_count_are_not_doubted_twice():
    with collected() as notices:
        check_trip_sizes(100, pd.Series([1000] * 8))
    assert not notices


@each_side(MissingTripIds, "largest_share", {8: None, 12: "caution"})
def test_fish_with_no_trip_id(value, expected):
    fish = on_trips(20)
    no_id = pd.Series(fish.index < value)
    twice_the_others = 2 * design_effect(fish[value:]).at[0, "deff"]
    with collected() as notices:
        check_trip_ids(twice_the_others, fish, no_id)
    assert found(MissingTripIds, notices) == expected
    assert [notice.effect for notice in notices] == pytest.approx([0.5] if expected else [])


def test_no_fish_left_is_an_error():
    with pytest.raises(InputError) as error:
        design_effect(on_trips(10), min_trip_size=6)
    assert error.value.notice.kind == Fault.NO_FISH
