"""The length-weight line and length conversions, against R and closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from support import FitError, fit_conversion, fit_weight
from support.errors import collected


def weighed(seed=0, n=200):
    rng = np.random.default_rng(seed)
    length = rng.uniform(150, 600, n)
    return pd.DataFrame({"length": length, "weight": 1e-5 * length**3 * rng.lognormal(0, 0.1, n)})


def test_black_sea_bass_match_r(real):
    fish = real("black_sea_bass_maturity")
    fit = fit_weight(fish, "TL", "WholeWt")
    assert dict(fit.params) == approx({"ln_a": -9.733714, "b": 2.740497}, rel=1e-6)
    assert list(fit.bse) == approx([0.0164769, 0.00298735], rel=1e-5)
    assert [fit.sd, fit.a_mean, fit.predict(300)] == approx([0.121278, 5.96892e-5, 366.808], 1e-5)
    by_trip = fit_weight(fish, "TL", "WholeWt", "collection")
    assert [*by_trip.bse, by_trip.trips] == approx([0.0407778, 0.00738723, 3594], rel=1e-5)


def test_lane_snapper_match_r(real):
    fit = fit_weight(real("lane_snapper"), "fork_length_mm", "whole_weight_g")
    assert [fit.nobs, *fit.params, *fit.bse, fit.sd, fit.a_mean, fit.predict(300)] == approx(
        [595, -10.54383, 2.911571, 0.157887, 0.0275222, 0.151785, 2.66609e-5, 434.699], rel=1e-5
    )


FORK, TOTAL = "fork_length_mm", "natural_tl_mm"


@pytest.mark.parametrize(
    ("name", "x", "y", "screen", "expected"),
    [
        ("lane_snapper", FORK, TOTAL, False, "556 -1.766822 1.081797 2.27663 0.00759261 13.7277"),
        ("lane_snapper", FORK, TOTAL, True, "554 2.577257 1.064646 0.762267 0.00254606 4.57946"),
        ("lane_snapper", TOTAL, FORK, True, "554 -1.502172 0.9363235 0.719383 0.00223918 4.29462"),
        (
            "black_sea_bass",
            "SL",
            "TL",
            False,
            "33265 -10.94529 1.354187 0.217776 0.00108993 8.32578",
        ),
        (
            "black_sea_bass",
            "TL",
            "SL",
            False,
            "33265 12.03302 0.722874 0.151282 0.000581813 6.08299",
        ),
    ],
)
def test_conversions_match_r(real, name, x, y, screen, expected):
    fit = fit_conversion(real(name), x, y, screen=screen)
    found = [fit.nobs, *fit.params, *fit.bse, fit.sd]
    assert found == approx(list(map(float, expected.split())), rel=1e-5)


def test_mean_weight_is_taken_over_the_spread_of_lengths():
    fit = fit_weight(weighed().assign(weight=lambda d: 1e-5 * d["length"] ** 3))
    assert fit.mean_weight(300, 45) == approx(1e-5 * (300**3 + 3 * 300 * 45**2))
    lengths = np.random.default_rng(0).lognormal(5, 0.3, 400_000)
    skewed = fit.mean_weight(lengths.mean(), lengths.std(), lognormal=True)
    assert skewed == approx(fit.predict(lengths).mean(), rel=3e-3)


@given(st.integers(0, 10_000))
def test_units_change_only_a_and_sound_fish_are_not_slips(seed):
    fish = weighed(seed, 40)
    grams, kilos = fit_weight(fish), fit_weight(fish / [10, 1000])
    assert kilos.a_mean == approx(grams.a_mean * 10 ** grams.params["b"] / 1000)
    assert grams.slips.empty


def test_weights_in_another_unit_are_found_and_the_screen_repairs_the_line():
    fish = weighed()
    fish.loc[:19, "weight"] /= 1000
    fish.loc[50, "weight"] = np.nan
    with collected() as notices:
        assert list(fit_weight(fish).slips) == list(range(20))
    assert [(n.kind, n.weight) for n in notices] == [("weight_slips", "caution")]
    fit = fit_weight(fish, **notices[0].settings)
    assert fit.predict(400) == approx(640, rel=0.03)
    assert fit.nobs + len(fit.excluded) == len(fish)


def test_too_few_fish_or_trips():
    with pytest.raises(FitError):
        fit_weight(weighed(n=3))
    with collected() as notices:
        fit = fit_weight(weighed().assign(trip=1), cluster="trip")
    assert [n.kind for n in notices] == ["few_trips"]
    np.testing.assert_allclose(fit.bse, fit_weight(weighed()).bse, rtol=1e-9)
