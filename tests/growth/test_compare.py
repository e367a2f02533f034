import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agebook.simulate import trip_trials
from support import AgebookWarning, FitError, compare_growth, fit_groups, fit_growth


def test_all_is_the_ratio_of_separate_fits_to_the_pooled_one(fish):
    fish["group"] = np.resize(list("abc"), len(fish))
    options = {"min_size": "min_size", "variance": "constant_cv", "fixed": {"cv": 0.12}}
    apart = sum(fit_growth(part, **options).llf for _, part in fish.groupby("group"))
    statistic = 2 * (apart - fit_growth(fish, **options).llf)
    tests = compare_growth(fish, "group", **options)
    assert list(tests.index) == ["linf", "k", "t0", "all"] and list(tests) == [
        "statistic",
        "df",
        "p",
    ]
    assert tests.loc["all"].tolist() == pytest.approx(
        [statistic, 6, stats.chi2.sf(statistic, 6)], 1e-4
    )


def test_a_fixed_parameter_is_not_tested(fish):
    tests = compare_growth(fish.assign(g=fish.index % 2), "g", fixed={"t0": 0})
    assert tests["df"].tolist() == [1, 1, 0, 2] and np.isnan(tests.at["t0", "p"])


def test_blank_labels_are_missing_and_a_failed_group_is_named(by_trip):
    by_trip["sex"] = np.resize(["F", "M"], len(by_trip))
    clean = compare_growth(by_trip.iloc[9:], "sex", cluster="trip")
    by_trip.loc[:8, "sex"] = ["", " ", None, np.nan, "", "", "U", "U", "U"]
    with pytest.warns(AgebookWarning) as caught:
        pd.testing.assert_frame_equal(compare_growth(by_trip, "sex", cluster="trip"), clean)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "no sex: 6" in messages and "sex U: Left out" in messages
    assert fit_groups(by_trip, "sex").table()["note"].to_dict() == {
        "F": "",
        "M": "",
        "U": "not fitted",
    }
    with pytest.raises(FitError, match="sex U"):
        compare_growth(by_trip[by_trip["sex"] != "M"], "sex")


def test_pairs_are_laid_out_as_in_chihs_tables(by_trip):
    by_trip["state"] = np.array(["AL", "LA", "TX"])[by_trip["trip"] % 3]
    pairs = (
        fit_groups(by_trip, "state", cluster="trip")
        .pairwise()
        .set_index(["group1", "group2", "equal"])
    )
    two = by_trip.query("state != 'LA'")
    assert len(pairs) == 12 and pairs.columns[0] == "p_cluster"
    np.testing.assert_allclose(
        pairs.loc["AL", "TX", "all"][["linf", "k", "t0"]].astype(float),
        fit_growth(two).params[:3],
        1e-5,
    )
    assert pairs.loc["AL", "TX", "k"][["linf", "k", "k1", "linf1"]].isna().tolist() == [
        True,
        False,
        True,
        False,
    ]


def test_few_trips_draw_a_warning(by_trip):
    with pytest.warns(AgebookWarning, match="small True: There are only 5 trips"):
        compare_growth(by_trip.assign(small=by_trip["trip"] < 5), "small", cluster="trip")


def test_the_scale_of_the_weights_does_not_matter(by_trip):
    fish = by_trip.assign(g=by_trip["trip"] % 2, w=1 + by_trip["age"])
    one, two = (
        compare_growth(fish.assign(w=fish.w * s), "g", weights="w", cluster="trip")
        for s in (1, 1000)
    )
    pd.testing.assert_frame_equal(one, two, rtol=1e-5)


def test_the_cluster_test_holds_its_level_where_kimuras_fails():
    rates = trip_trials.rejection_rates(20, limit=508, replicates=150)
    assert rates.drop("ordinary").between(1, 10).all() and rates["ordinary"] > 18


def test_the_corrected_ordinary_test_holds_its_level_under_weights():
    assert (
        1 <= trip_trials.rejection_rates(20, rho=0, weighted=True, replicates=150)["ordinary"] <= 10
    )


def test_the_cluster_test_finds_a_six_percent_difference():
    assert trip_trials.rejection_rates(40, scale=1.06, replicates=30)["all"] >= 90
