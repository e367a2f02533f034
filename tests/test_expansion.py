"""Expansion weights, against R's survey, a simulated fishery, and sums that can be done by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import support
from agebook import published
from agebook.simulate import fishery
from support import InputError
from support.errors import collected

FOLDER = published.ROOT / "data" / "fishery"


def expand(*arguments, **keys):
    with collected():
        return support.expand(*arguments, **keys)


def draws(fish, expansion, replicates=200, plus_group=6, by=None, **keys):
    fish = fish.assign(w=expansion.weights)
    with collected():
        key = support.age_length_key(fish, plus_group=plus_group, by=by, weights="w", **keys)
        return key.resample(fish, expansion=expansion, replicates=replicates)


@pytest.fixture(scope="module")
def one_year():
    """The aged fish of 2016, and that year's landings."""
    fish = pd.read_csv(FOLDER / "fish.csv").dropna(subset="age")
    landings = pd.read_csv(FOLDER / "landings.csv").query("year == 2016").drop(columns="year")
    return fish[fish["date"].str.startswith("2016")], landings


# From R's survey 4.1: svydesign(ids = ~trip, strata = ~fleet, weights = ~w), with w the trip's
# catch over its fish and ages grouped at 6; then svymean and svytotal, before and after
# postStratify to the landings. Its SEs are by linearisation, which a bootstrap only approaches.
SURVEY = {
    False: {
        "proportion": [0.05602623, 0.08004377, 0.50819795, 0.14783169, 0.10914629, 0.09875406],
        "se_bootstrap": [0.01786, 0.01909, 0.03380, 0.02943, 0.03200, 0.02117],
        "number": [305.0628, 435.8383, 2767.1378, 804.9435, 594.3016, 537.7159],
        "se": [114.3695, 121.5074, 454.2429, 142.6455, 204.8151, 88.9148],
    },
    True: {
        "proportion": [0.06735275, 0.08972973, 0.50344486, 0.14172927, 0.10361937, 0.09412403],
        "se_bootstrap": [0.01834, 0.01854, 0.03161, 0.02803, 0.02922, 0.02036],
        "number": [2624.467, 3496.409, 19617.232, 5522.623, 4037.632, 3667.637],
        "se": [714.5969, 722.2589, 1231.8262, 1092.3593, 1138.5749, 793.4029],
    },
}


@pytest.mark.parametrize("to_landings", [False, True])
def test_numbers_and_errors_match_rs_survey(one_year, to_landings):
    fish, landings = one_year
    expansion = expand(fish, "trip_catch", landings if to_landings else None, by="fleet")
    found, survey = draws(fish, expansion, 3000), SURVEY[to_landings]
    assert_allclose(found.table()["proportion"], survey["proportion"], atol=1e-8)
    assert_allclose(found.numbers()["number"], survey["number"], rtol=1e-6)
    assert_allclose(found.table()["se_bootstrap"], survey["se_bootstrap"], rtol=0.06)
    assert_allclose(found.numbers()["se"], survey["se"], rtol=0.06)


def test_a_weighted_design_effect_matches_rs_survey(one_year):
    fish = one_year[0].assign(w=expand(one_year[0], "trip_catch").weights)
    row = support.design_effect(fish, weights="w").iloc[0]
    assert list(row[["mean", "se", "deff"]]) == pytest.approx([360.112761, 3.679894, 2.7491], 2e-5)
    drawn = support.effective_size(fish, weights="w", replicates=2000).iloc[0]
    assert drawn["effective_n_mean"] == pytest.approx(row["effective_n"], rel=0.1)


def test_a_simulated_fisherys_catch_at_age_is_recovered_with_honest_errors():
    everything = fishery.landed(range(2016, 2017))
    landings = fishery.landings(everything)
    truth = np.bincount(everything["age"].clip(upper=6))[1:]
    numbers, errors, as_sampled = [], [], []
    for seed in range(60):
        fish = fishery.port_sample(everything, seed=seed)
        found = draws(fish, expand(fish, "trip_catch", landings), 100).numbers()
        numbers.append(found["number"])
        errors.append(found["se"])
        as_sampled.append(fish["age"].clip(upper=6).mean())
    ages = np.arange(1, 7)
    true_mean = np.average(ages, weights=truth)
    assert np.mean(as_sampled) / true_mean > 1.04
    assert np.average(ages, weights=np.mean(numbers, axis=0)) == pytest.approx(true_mean, rel=0.01)
    assert_allclose(np.mean(errors, axis=0), np.std(numbers, axis=0), rtol=0.25)


trips = st.lists(
    st.tuples(st.sampled_from("AB"), st.integers(1, 6), st.integers(6, 5000)),
    min_size=1,
    max_size=12,
)


def sampled(trips):
    rows = [(i, area, catch) for i, (area, n, catch) in enumerate(trips) for _ in range(n)]
    return pd.DataFrame(rows, columns=["trip", "area", "catch"])


@given(trips, st.none() | st.floats(0.05, 1))
def test_every_sample_and_replicate_adds_up_to_the_landings(trips, cap):
    fish, landings = sampled(trips), pd.DataFrame({"area": ["A", "B"], "landings": [1e5, 3e6]})
    expansion = expand(fish, "catch", landings, cap=cap)
    wanted = landings.set_index("area")["landings"][sorted(set(fish["area"]))]
    times = expansion.resampler(np.random.default_rng(0))[expansion.fish["sample"]]
    for weights in (expansion.weights, expansion.weights * times):
        assert_allclose(weights.groupby(fish["area"]).sum(), wanted)
    table = expansion.table.dropna(subset="number")
    assert (table["largest_trip"] <= np.maximum(cap or 1, 1 / table["trips"]) + 1e-9).all()
    shuffled = expand(fish.sample(frac=1, random_state=0), "catch", landings, cap=cap)
    assert_allclose(shuffled.weights.sort_index(), expansion.weights)


def test_a_cap_cuts_only_the_trips_that_are_over_it():
    fish = sampled([("A", 1, 1000), ("A", 1, 10), ("A", 1, 20), ("A", 1, 30)])
    assert_allclose(expand(fish, "catch", cap=0.4).weights, [40, 10, 20, 30])


def test_catches_and_landings_may_be_weights():
    fish = pd.DataFrame({"trip": [1, 1, 2], "kg": [1, 3, 2], "catch": [40, 40, 4]})
    landings = pd.DataFrame({"landings": [440]})
    by_weight = expand(fish, "catch", landings, weight_in_catch="kg", weight_in_landings="kg")
    assert_allclose(by_weight.weights, [100, 100, 20])
    in_numbers = expand(fish, "catch", landings, weight_in_catch="kg")
    assert_allclose(in_numbers.weights, [200, 200, 40])


def test_an_unknown_catch_takes_the_mean_of_its_stratum_and_one_row_may_give_it():
    fish = pd.DataFrame(
        {"trip": [1, 1, 2, 3, None, 4], "area": list("AAAAAB"), "catch": [20, None, 40, 0, 99, 7]}
    )
    assert_allclose(expand(fish, "catch", by="area").weights, [10, 10, 40, 20, 20, 7])


def test_aged_fish_of_another_frame_take_their_trips_weight_and_add_nothing():
    fish = sampled([("A", 2, 20), ("A", 2, 60)])
    aged = pd.DataFrame({"trip": [1, 0, 7], "area": "A"}, index=[5, 6, 7])
    expansion = expand(fish, "catch", pd.DataFrame({"area": ["A"], "landings": [800]}), aged=aged)
    assert_allclose(expansion.weights, [100, 100, 300, 300])
    assert expansion.aged["weight"].to_dict() == pytest.approx({5: 300, 6: 100, 7: 200})
    assert expansion.table[["trips", "measured"]].values.tolist() == [[2, 4]]


def test_strata_that_share_trips_are_drawn_together():
    fish = pd.DataFrame({"trip": np.arange(40) // 2, "grade": ["small", "large"] * 20})
    landings = pd.DataFrame({"grade": ["small", "large"], "landings": [900, 100]})
    expansion = expand(fish, None, landings)
    times = expansion.resampler(np.random.default_rng(0))[expansion.fish["sample"]]
    assert_allclose(times[::2], times[1::2])
    assert times.std() > 0.5


def test_within_a_length_class_aged_fish_count_by_their_weights():
    fish = pd.DataFrame({"length": 300, "age": [1, 2, None], "w": [1, 3, 4]})
    with pytest.warns(support.AgebookWarning, match="one length class"):
        ages = support.age_length_key(fish, 25, 2, weights="w").apply(fish)
    assert_allclose(ages["number"], [2, 6])
    assert ages[["se", "se_summed"]].isna().all(axis=None)


@pytest.mark.parametrize("kind", ["smooth", "combined"])
def test_equal_weights_within_strata_leave_the_other_keys_alone(kind):
    fish = fishery.port_sample(fishery.landed(range(2016, 2018)))
    fish["w"] = np.where(fish["year"] == 2016, 3.0, 5e4)

    def shares(**keys):
        with collected():
            if kind == "combined":
                return support.combined_key(fish, "year", **keys).apply(fish)["proportion"]
            key = support.age_length_key(fish, by="year", smooth=True, **keys)
            return key.apply(fish)["proportion"]

    assert_allclose(shares(weights="w"), shares(), atol=1e-4)


def test_a_weight_of_two_is_two_fish_in_the_landings_curve(fish):
    twice = fish["length"] > fish["length"].median()
    with collected():
        weighted, by_age = support.landings_residuals(fish.assign(w=1 + twice), weights="w")
        repeated, expected = support.landings_residuals(pd.concat([fish, fish[twice]]))
    assert_allclose(weighted.params, repeated.params, rtol=1e-4)
    names = ["bias", "rmse_curve", "rmse_empirical"]
    assert_allclose(by_age[names], expected[names], atol=0.05)


@pytest.mark.parametrize(
    "keys, kind",
    [
        ({"trip_catch": "varying"}, "catch_varies"),
        ({"landings": pd.DataFrame({"area": ["A", "A"], "landings": 5})}, "repeated_row"),
        ({"landings": pd.DataFrame({"area": ["a"], "landings": 5})}, "no_fish"),
        ({"landings": pd.DataFrame({"area": ["A"], "landings": -5})}, "bad_weight"),
        ({"trip_catch": "catch", "weight_in_catch": "varying"}, "bad_weight"),
        ({"trip_catch": "catch", "cap": 25}, "bad_input"),
        ({"trip_catch": "catch", "cluster": None}, "bad_input"),
    ],
)
def test_what_cannot_be_expanded_is_refused(keys, kind):
    with pytest.raises(InputError) as error:
        expand(sampled([("A", 3, 20)]).assign(varying=[0, 1, 2]), **keys)
    assert error.value.notice.kind == kind
