import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from agebook import published
from agebook.simulate.fish import landings
from support import AgebookWarning, FitError, InputError, fit_growth
from support.growth.curves import CURVES, mean_length

SAMPLE = landings(published.shertzer_curve(), 400, [0, 406.4], seed=1)


def test_300_random_life_histories_reach_the_likelihood_of_the_truth():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        linf, k = np.exp(rng.uniform(np.log([3, 0.04]), np.log([3000, 2])))
        n, sd = rng.integers(300, 3001), rng.uniform(0.03, 0.1) * linf
        age = (0.3 + rng.exponential(rng.uniform(0.7, 2), n)) / k
        mean = mean_length({"linf": linf, "k": k, "t0": -rng.uniform(0, 0.4) / k}, age)
        limit = np.where(rng.random(n) < rng.uniform(0.6, 1), rng.uniform(0.3, 0.7), 0.001) * linf
        truth = stats.truncnorm((limit - mean) / sd, np.inf, mean, sd)
        length = truth.rvs(random_state=rng)
        fit = fit_growth(pd.DataFrame({"age": age, "length": length, "m": limit}), min_size="m")
        assert fit.converged and fit.llf >= truth.logpdf(length).sum(), seed


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(
    "variance, spread", [("constant_sd", [40]), ("constant_cv", [0.1]), ("linear_sd", [20, 0.05])]
)
def test_every_model_recovers_its_truth_in_a_slot(curve, variance, spread):
    rng = np.random.default_rng(2)
    params = {"linf": 800, "k": 0.3, "t0": -0.5 if "von" in curve else 2, "c": 8}
    params |= {"b": 0.4, "amplitude": 0.8, "ts": 0.7}
    age = rng.uniform(1, 20, 6000).round(1)
    mean = mean_length(params, age, curve)
    sd = {"constant_sd": 40, "constant_cv": 0.1 * mean, "linear_sd": 20 + 0.05 * mean}[variance]
    slot = np.arange(len(age)) % 2
    fish = pd.DataFrame(
        {"age": age, "length": rng.normal(mean, sd), "lo": 450 * slot, "hi": 800 * slot}
    )
    fit = fit_growth(fish, min_size="lo", max_size="hi", curve=curve, variance=variance)
    expected = [params[name] for name in CURVES[curve].names] + spread
    assert (np.abs(fit.params.drop("B", errors="ignore") - expected) / fit.bse).max() < 3.5


@given(st.floats(1e-3, 1e3), st.integers(0, 1000))
def test_the_curve_does_not_depend_on_unit_or_row_order(scale, seed):
    other = SAMPLE.sample(frac=1, random_state=seed)
    other[["length", "min_size"]] *= scale
    one, two = (fit_growth(fish, min_size="min_size") for fish in (SAMPLE, other))
    np.testing.assert_allclose(two.params, one.params * [scale, 1, 1, scale], rtol=1e-6)
    np.testing.assert_allclose(two.bse, one.bse * [scale, 1, 1, scale], rtol=1e-4)


def test_weights_are_relative_and_act_as_repeats(fish):
    fish["w"] = np.resize([1, 2, 3], len(fish))
    one, scaled = (
        fit_growth(fish, weights="w"),
        fit_growth(fish.assign(w=1000 * fish.w), weights="w"),
    )
    pd.testing.assert_frame_equal(one.table(), scaled.table())
    np.testing.assert_allclose(
        one.params, fit_growth(fish.loc[fish.index.repeat(fish.w)]).params, 1e-6
    )


def test_a_huge_sample_with_no_ties_matches_its_pooled_twin(truth):
    fish = landings(truth, 150_000, [0, 508])
    apart = fish.assign(age=fish["age"] + np.arange(len(fish)) * 1e-13)
    one, two = (fit_growth(f, min_size="min_size") for f in (fish, apart))
    np.testing.assert_allclose(one.params, two.params, rtol=1e-6)


def test_every_row_is_used_or_counted(fish):
    fish = fish.assign(min_size=12 * 25.4, top=0.0).query("length > 305").astype({"age": object})
    rows = fish.index[:7]
    fish.loc[rows, "length"] = [304.8, 304.7, np.nan, -999, 500, 500, 500]
    fish.loc[rows[4:6], "age"] = [np.nan, "10+"]
    fish.loc[rows[6], "top"] = 499
    with pytest.warns(AgebookWarning, match="6 of .* rows were set aside"):
        fit = fit_growth(fish, min_size="min_size", max_size="top")
    assert fit.nobs + len(fit.excluded) == len(fish)
    assert fit.excluded.index.equals(rows[1:])
    assert fit.excluded.tolist() == [
        "below its minimum size",
        "no length",
        "impossible length",
        "no age",
        "plus group, with no exact age",
        "above its maximum size",
    ]
    assert "Set aside, no age: 1" in fit.summary()


def test_a_fish_at_its_limit_is_legal_whichever_way_the_floats_round(fish):
    for length, limit in [(304.8, 12 * 25.4), (12 * 25.4, 304.8), (np.float32(304.8), 304.8)]:
        fish.loc[0, ["length", "min_size"]] = [length, limit]
        assert fit_growth(fish, min_size="min_size").nobs == len(fish)


@pytest.mark.parametrize("name", ["linf", "k", "t0", "sd"])
def test_any_parameter_can_be_fixed(fish, truth, name):
    free, held = fit_growth(fish), fit_growth(fish, fixed={name: truth[name]})
    assert (held.params[name], held.bse[name]) == pytest.approx((truth[name], 0), rel=1e-9)
    assert held.llf < free.llf and held.aic == pytest.approx(6 - 2 * held.llf)
    assert fit_growth(fish, fixed={name: free.params[name]}).llf == pytest.approx(free.llf)


@pytest.mark.parametrize(
    "ages, mean, name",
    [
        (np.resize([4, 5, 6], 30), lambda t: 890 * (1 - np.exp(-0.23 * (t + 0.4))), "k"),
        (np.resize(np.arange(14, 30), 300), lambda t: 890 * (1 - np.exp(-0.23 * (t + 0.4))), "t0"),
        (np.resize(np.arange(1, 7), 300), lambda t: 300 + 60.0 * t, "linf"),
        (np.resize(np.arange(1, 7), 300), lambda t: 300 + 10.0 * t**2, "linf"),
        (np.resize(np.arange(1, 7), 300), lambda t: 700 - 20.0 * t, "k"),
    ],
    ids=["three ages", "no young fish", "a straight line", "accelerating", "shrinking"],
)
@pytest.mark.parametrize("seed", range(3))
def test_thin_data_are_marked_doubtful(ages, mean, name, seed):
    fish = pd.DataFrame({"age": ages, "length": np.random.default_rng(seed).normal(mean(ages), 60)})
    with pytest.warns(AgebookWarning, match=f"cannot pin down.*{name}.*fixed="):
        fit = fit_growth(fish)
    assert fit.doubtful and "doubtful" in fit.summary() and "doubtful" in repr(fit)


def test_all_parameters_can_be_fixed_at_once(by_trip, truth):
    fit = fit_growth(by_trip, fixed=truth, cluster="trip")
    mean = mean_length(truth, by_trip["age"])
    assert fit.llf == pytest.approx(stats.norm.logpdf(by_trip["length"], mean, truth["sd"]).sum())


def test_a_linf_far_beyond_the_fish_draws_a_warning(truth):
    fish = landings({**truth, "sd": 8}, 5000).query("age < 4.5")
    with pytest.warns(AgebookWarning, match="well beyond the longest fish"):
        assert not fit_growth(fish).doubtful


def test_there_is_no_hidden_bound_on_linf():
    age = np.resize(np.arange(1, 7), 300)
    fish = pd.DataFrame(
        {"age": age, "length": 300 + 10 * age**2 + np.resize([-20, 0, 20, 5, -5], 300)}
    )
    fit, line = fit_growth(fish), np.polyval(np.polyfit(age, fish["length"], 1), age)
    assert not fit.converged
    np.testing.assert_allclose(fit.predict(age), line, rtol=1e-3)


def test_fish_with_no_trip_id_are_each_their_own_cluster(by_trip):
    by_trip["id"] = (
        by_trip["trip"].astype(str).mask(by_trip.index < 30, " ").mask(by_trip.index < 9)
    )
    own = by_trip["trip"].mask(by_trip.index < 30, -1 - by_trip.index)
    with pytest.warns(AgebookWarning, match="no trip id for 30 fish"):
        fit = fit_growth(by_trip, cluster="id")
    np.testing.assert_allclose(fit.bse, fit_growth(by_trip.assign(id=own), cluster="id").bse)


@pytest.mark.parametrize("variance", ["constant_sd", "constant_cv"])
def test_slipped_ages_are_kept_and_listed(fish, variance):
    slipped = fish.nlargest(4, "length").index
    fish.loc[slipped, "age"] = 0.1
    with pytest.warns(AgebookWarning, match="Outliers"):
        fit = fit_growth(fish, min_size="min_size", variance=variance)
    assert fit.nobs == len(fish) and set(fit.outliers().index) >= set(slipped)


def test_a_negative_fitted_length_draws_a_warning():
    fish = landings({"linf": 800, "k": 0.3, "t0": 0.9, "sd": 20}, 500, youngest=2)
    fish.loc[0] = [0.5, 10, 0]
    with pytest.warns(AgebookWarning, match="below zero"):
        fit_growth(fish)


@pytest.mark.parametrize(
    "change, options, error, message",
    [
        ({}, {"length": "lenght"}, InputError, "Did you mean 'length'"),
        ({}, {"curve": "gomperz"}, InputError, "Did you mean 'gompertz'"),
        ({}, {"fixed": {"Linf": 800}}, InputError, "Did you mean 'linf'"),
        ({}, {"fixed": {"k": -1}}, InputError, "positive"),
        ({}, {"min_size": 3000}, InputError, "wrong unit"),
        ({}, {"min_size": 500, "max_size": 400}, InputError, "not below"),
        ({}, {"min_size": -5}, InputError, "negative"),
        ({"length": "long"}, {}, InputError, "'long' in row 0"),
        ({"w": -1}, {"weights": "w"}, InputError, "row 0"),
        ({"age": 3}, {}, FitError, "cannot pin down linf, k, t0"),
        ({"age": np.nan}, {}, FitError, "Only 0 usable fish"),
        ({"length": 500}, {}, FitError, "same length"),
        ({"trip": 1}, {"cluster": "trip"}, FitError, "one trip"),
        ({}, {"variance": "constant_cv", "fixed": {"t0": 2}}, FitError, "constant_sd"),
    ],
)
def test_bad_input_is_named(fish, change, options, error, message):
    with pytest.raises(error, match=message):
        fit_growth(fish.assign(**change), **options)
