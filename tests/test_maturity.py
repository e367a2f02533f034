"""The logistic curve, against R's glm and closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import expit

from support import FitError, InputError, fit_maturity
from support.errors import collected


def staged(x50=3.0, slope=1.5, n=400, seed=0):
    rng = np.random.default_rng(seed)
    age = rng.integers(1, 9, n)
    return pd.DataFrame({"age": age, "mature": rng.random(n) < expit(slope * (age - x50))})


# n and trips; slope and its SE; x50, its SE and its SE by trip; x95 and its SE; log-likelihood.
R = {
    ("mature", "Age"): """19618 2744  2.12281 0.0539208
        0.707485 0.0278901 0.072871  2.09453 0.0206447  -3005.909""",
    ("mature", "TL"): """19618 2744  0.0716544 0.00177531
        157.110 0.791361 1.87984  198.202 0.668510  -2584.274""",
    ("male", "Age"): """30028 3504  0.923841 0.0133281
        3.95132 0.0172903 0.0339504  7.13849 0.0568896  -16030.961""",
    ("male", "TL"): """30028 3504  0.0320072 0.000376248
        279.411 0.529608 1.24040  371.404 1.37642  -12840.309""",
}


@pytest.mark.parametrize(("what", "x"), R)
def test_black_sea_bass_match_r(real, what, x):
    fish = real("black_sea_bass_maturity").query("Mat != 'Transitional'")
    fish["mature"] = (fish["Mat"] != "Immature").where(fish["Sex"] == "F")
    fish["male"] = fish["Sex"].map({"F": 0, "M": 1})
    fit, by_trip = fit_maturity(fish, x, what), fit_maturity(fish, x, what, "collection")
    found = [fit.nobs, by_trip.trips, fit.params["slope"], fit.bse["slope"], fit.params["x50"]]
    found += [fit.bse["x50"], by_trip.bse["x50"], *fit.quantile(0.95)[:2], fit.llf]
    assert found == approx(list(map(float, R[what, x].split())), rel=2e-4)


def test_two_ages_are_fitted_exactly():
    fit = fit_maturity(pd.DataFrame({"age": [1] * 4 + [3] * 4, "mature": [0, 0, 0, 1, 0, 1, 1, 1]}))
    assert dict(fit.params) == approx({"x50": 2, "slope": np.log(3)})
    assert fit.predict([1, 3]) == approx([0.25, 0.75])


@given(st.integers(0, 10_000), st.sampled_from([0.01, 1, 1000]))
def test_the_unit_of_x_and_the_coding_do_not_matter(seed, scale):
    fish = staged(seed=seed)
    fit = fit_maturity(fish)
    other = fit_maturity(fish.assign(age=fish["age"] * scale, mature=~fish["mature"]))
    assert list(other.params) == approx(list(fit.params * [scale, -1 / scale]), rel=1e-5)


@pytest.mark.parametrize(
    ("mature", "x50", "shares"),
    [([0, 0, 0, 1, 1], 2.5, [0, 0, 1]), ([0, 0, 1, 1, 1], 2, [0, 0.5, 1])],
)
def test_separation_is_flagged_and_gives_a_step(mature, x50, shares):
    with collected() as notices:
        fit = fit_maturity(pd.DataFrame({"age": [1, 2, 2, 3, 4], "mature": mature}))
    assert [(n.kind, n.weight) for n in notices] == [("separation", "do_not_use")]
    assert fit.separated and fit.bse.isna().all() and fit.params["x50"] == approx(x50, rel=1e-9)
    assert list(fit.predict([1, 2, 3])) == approx(shares, rel=1e-9)


def test_a_midpoint_outside_the_data_is_flagged():
    with collected() as notices:
        fit_maturity(staged())
        assert not notices
        fit_maturity(staged(x50=-1, slope=0.6))
    assert [n.kind for n in notices] == ["midpoint_outside"]


def test_a_level_proportion_is_still_predicted():
    fit = fit_maturity(pd.DataFrame({"age": [1, 1, 1, 2, 2, 2], "mature": [0, 0, 1] * 2}))
    assert fit.predict([1, 9]) == approx(1 / 3)


def test_stages_are_not_guessed():
    for stages in (["Immature", "Resting"] * 200, [1, 2] * 200):
        with pytest.raises(InputError, match="Say which stages"):
            fit_maturity(staged().assign(mature=stages))
    with pytest.raises(FitError, match="one kind"):
        fit_maturity(staged().assign(mature=1))
