import numpy as np
import pandas as pd
import pytest

from support import AgebookWarning, design_effect, dispersion_index, effective_size


def correlated(trips, size, rho=0.2):
    rng, trip = np.random.default_rng(0), np.repeat(np.arange(trips), size)
    noise = rho**0.5 * rng.normal(size=trips)[trip] + (1 - rho) ** 0.5 * rng.normal(size=len(trip))
    return pd.DataFrame({"trip": trip, "length": 500 + 60 * noise})


def test_black_sea_bass_matches_the_survey_package(real):
    row = design_effect(real("black_sea_bass"), "TL", "collection").iloc[0]
    expected = [253.6279, 0.946799, 9.0771, 0.564987, 5.66939, 33297 / 9.0771]
    np.testing.assert_allclose(
        row[["mean", "se", "deff", "rho", "deff_paper", "effective_n"]], expected, rtol=1e-4
    )


def test_on_even_trips_both_formulas_find_the_truth():
    row = design_effect(correlated(3000, 21)).iloc[0]
    assert row[["rho", "deff", "deff_paper"]].tolist() == pytest.approx([0.2, 5, 5], rel=0.06)


def test_groups_blanks_and_small_trips():
    fish = correlated(40, 5).iloc[2:].assign(sex=lambda f: np.where(f["trip"] < 20, "F", "M"))
    fish.loc[199, "sex"] = " "
    with pytest.warns(AgebookWarning) as caught:
        table = design_effect(fish, by="sex", min_trip_size=4)
    assert table[["n", "trips"]].T.to_dict("list") == {"F": [95, 19], "M": [99, 20]}
    assert "no sex: 1" in str(caught[0].message) and "fewer than 4 fish: 3" in str(
        caught[1].message
    )


def test_one_trip_has_no_design_effect_and_single_fish_have_none_to_pay():
    with pytest.warns(AgebookWarning, match="Fewer than 10 trips"):
        assert np.isnan(design_effect(correlated(1, 30)).at[0, "deff"])
    assert design_effect(correlated(50, 1)).loc[
        0, ["deff", "deff_paper"]
    ].tolist() == pytest.approx([1, 1])


def test_dispersion_by_hand():
    fish = pd.DataFrame({"trip": list("aabbbb"), "length": [10, 20, 10, 25, 30, 60]})
    assert dispersion_index(fish).set_index("trip")["dispersion"].to_dict() == pytest.approx(
        {"a": 0, "b": 2 * (0.25 * 0.75) + 0.5 * 0.5}, rel=1e-9
    )


def test_bootstrap_effective_sizes_follow_the_closed_form():
    table = effective_size(
        correlated(2000, 30), trips=[20, 80], fish_per_trip=[1, 6, None], replicates=1500
    )
    m = table["n"] / table["trips"]
    np.testing.assert_allclose(
        table["effective_n_mean"], table["n"] / (1 + (m - 1) * 0.2), rtol=0.15
    )
    np.testing.assert_allclose(table["effective_n_composition"][m == 1], [20, 80], rtol=0.05)
    assert sorted(set(m)) == [1, 6, 30]


@pytest.mark.parametrize("options", [{}, {"trips": [7, 3], "fish_per_trip": [None, 2]}])
def test_lengths_that_are_all_alike_leave_blanks(options):
    fish = correlated(30, 7).assign(length=300.1)
    assert design_effect(fish)[["deff", "effective_n", "rho", "deff_paper"]].isna().all(axis=None)
    assert effective_size(fish, replicates=20, **options).filter(like="eff").isna().all(axis=None)


def test_trips_that_are_all_alike_have_no_effective_size():
    fish = pd.DataFrame({"trip": np.repeat(range(20), 3), "length": [300.1, 410.7, 333.3] * 20})
    assert design_effect(fish)["effective_n"].isna().all()
    assert effective_size(fish, replicates=20).filter(like="eff").isna().all(axis=None)


def test_trip_totals_give_what_the_fish_themselves_give():
    fish = correlated(60, 9).sample(400, random_state=0).assign(sex=["F", "M"] * 200)
    totals = effective_size(fish, by="sex", trips=[None, 12], replicates=40)
    singly = effective_size(fish, by="sex", trips=[None, 12], fish_per_trip=[9], replicates=40)
    np.testing.assert_allclose(totals.iloc[:, 3:], singly.iloc[:, 3:])


def test_very_many_single_fish_are_each_worth_one():
    table = effective_size(correlated(100_000, 1), bin_width=10, trips=[50], replicates=200)
    assert table.at[0, "effective_n_composition"] == pytest.approx(50, rel=0.05)
    assert table.at[0, "effective_n_mean"] == pytest.approx(50, rel=0.3)
