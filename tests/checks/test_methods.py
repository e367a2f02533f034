"""The checks that weight, maturity, conversions and fills give; and their errors and notes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import support
from support import columns, maturity
from support.conversions import ConversionExtrapolated
from support.errors import InputError, collected
from support.kinds import Fault, Note
from support.length_at_age import FillBelowLimit, Unfilled
from support.maturity import MidpointOutside, Separation
from support.regression import FewTripsForLine
from support.weight import WeightSlips
from tests.checks.sides import each_side, found

CURVE = {"linf": 800, "k": 0.3, "t0": 0, "sd": 30}


def weighed(scatter=0.1, n=200):
    """Fish in pairs, whose log weights lie this far either side of the line."""
    length = np.repeat(np.geomspace(150, 600, n // 2), 2)
    weight = 1e-5 * length**3 * np.exp(scatter * np.resize([1, -1], n))
    return pd.DataFrame({"length": length, "weight": weight})


def notices_of(method, *arguments, **options):
    with collected() as notices:
        method(*arguments, **options)
    return notices


def with_a_heavy_fish(fish, log_excess):
    heavy = pd.DataFrame({"length": [300], "weight": [270 * np.exp(log_excess)]})
    return pd.concat([fish, heavy], ignore_index=True)


@each_side(FewTripsForLine, "enough_trips", {9: "caution", 10: None})
def test_the_trips_behind_a_line(value, expected):
    fish = weighed().assign(trip=lambda d: d.index % value)
    assert found(FewTripsForLine, notices_of(support.fit_weight, fish, cluster="trip")) == expected


@each_side(WeightSlips, "robust_sds", {5: None, 7: "note"})
def test_a_slip_must_be_far_outside_the_scatter(value, expected):
    fish = weighed(n=1000)
    fish["weight"] = 1e-5 * fish["length"] ** 3 * np.random.default_rng(0).lognormal(0, 0.1, 1000)
    notices = notices_of(support.fit_weight, with_a_heavy_fish(fish, value * 0.1))
    assert found(WeightSlips, notices) == expected


@each_side(WeightSlips, "least_error", {0.45: None, 0.55: "note"})
def test_a_slip_must_be_large_in_itself(value, expected):
    fish = with_a_heavy_fish(weighed(scatter=0.005), np.log1p(value))
    assert found(WeightSlips, notices_of(support.fit_weight, fish)) == expected


@each_side(WeightSlips, "largest_shift", {0.025: "note", 0.035: "caution"})
def test_a_slip_that_moves_mean_weight(value, expected):
    """A fish at the centre, out by e in logs, raises mean weight by about (e + e² / 2) / n."""
    fish = with_a_heavy_fish(weighed(), np.sqrt(1 + 2 * 200 * value) - 1)
    (notice,) = notices_of(support.fit_weight, fish)
    assert notice.weight == expected and notice.effect == approx(value, rel=0.05)


@each_side(ConversionExtrapolated, None, {149: "caution", 151: None, 599: None, 601: "caution"})
def test_a_conversion_beyond_its_fish(value, expected):
    fit = support.fit_conversion(
        weighed().assign(fork=lambda d: 0.9 * d["length"]), "length", "fork"
    )
    with collected() as notices:
        assert fit.predict(value) == approx(0.9 * value)
    assert found(ConversionExtrapolated, notices) == expected


def staged(mature_of_ten):
    """Ten fish at each age from 1, of which so many are mature."""
    rows = [(age, i < mature) for age, mature in enumerate(mature_of_ten, 1) for i in range(10)]
    return pd.DataFrame(rows, columns=["age", "mature"])


@each_side(Separation, None, {(0, 5, 10): "do_not_use", (10, 5, 0): "do_not_use", (1, 5, 10): None})
def test_stages_that_do_not_overlap(value, expected):
    assert found(Separation, notices_of(support.fit_maturity, staged(value))) == expected


@each_side(MidpointOutside, None, {(1, 2, 4): "caution", (6, 8, 9): "caution", (1, 3, 6): None})
def test_a_midpoint_outside_the_data(value, expected):
    assert found(MidpointOutside, notices_of(support.fit_maturity, staged(value))) == expected


def thin_at_age_one():
    return pd.DataFrame({"age": [1, 2], "n": [3, 40], "mean": [320, 380], "sd": [20, 25]})


@each_side(Unfilled, None, {"interpolate": "caution", "average_sd": "caution", "copy": None})
def test_an_age_that_no_rule_fills(value, expected):
    notices = notices_of(support.fill_length_at_age, thin_at_age_one(), [{"use": value}])
    assert found(Unfilled, notices) == expected


@each_side(FillBelowLimit, None, {200: None, 215: "caution"})
def test_a_fill_below_the_limit(value, expected):
    rules = [{"use": "curve"}]  # which gives 207.3 at age 1
    notices = notices_of(
        support.fill_length_at_age, thin_at_age_one(), rules, CURVE, min_size=value
    )
    assert found(FillBelowLimit, notices) == expected
    assert [notice.effect for notice in notices] == approx([0.0369] if expected else [], abs=1e-4)


def test_fills_from_a_doubtful_curve_are_noted(fish):
    curve = replace(support.fit_growth(fish), doubtful=True)
    notices = notices_of(support.fill_length_at_age, thin_at_age_one(), curve=curve)
    assert [notice.kind for notice in notices] == [Note.DOUBTFUL_CURVE]


def test_odd_intervals_in_reweighting_are_noted():
    aged = pd.DataFrame({"age": 1, "length": [110] + [210] * 19})
    measured = pd.DataFrame({"length": [110] * 9 + [310]})
    kinds = [notice.kind for notice in notices_of(support.length_weights, aged, measured)]
    assert kinds == [Note.UNCOVERED, Note.EXTREME_WEIGHTS, Note.ZERO_WEIGHTS]


REFUSALS = {
    Fault.BAD_BINS: lambda: columns.length_bins(np.ones(3), [20, 10]),
    Fault.NEGATIVE_LENGTH: lambda: support.natural_mortality(CURVE | {"t0": 1}, 0, shape="charnov"),
    Fault.NO_TARGET: lambda: support.natural_mortality(CURVE, 1),
    Fault.NOT_BINARY: lambda: support.fit_maturity(staged([1, 5]).assign(mature="ripe")),
    Fault.ONE_KIND: lambda: support.fit_maturity(staged([10, 10])),
    Fault.PLUS_GROUP_TOO_OLD: lambda: columns.age_classes(pd.Series(["3", "10+"]), 12),
    Fault.TOO_FEW_FISH: lambda: support.fit_weight(weighed()[:3]),
}


@pytest.mark.parametrize("kind", REFUSALS)
def test_the_kind_of_each_refusal(kind):
    with pytest.raises(InputError) as error:
        REFUSALS[kind]()
    assert error.value.notice.kind == kind


def test_an_ogive_that_runs_out_of_steps_is_refused(monkeypatch):
    monkeypatch.setattr(maturity, "MOST_STEPS", 2)
    with pytest.raises(InputError) as error:
        support.fit_maturity(staged([1, 5, 9]))
    assert error.value.notice.kind == Fault.NOT_CONVERGED
