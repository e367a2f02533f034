"""Otoliths chosen by length, on simulated fish."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agebook.simulate.fish import aged_by_length, landings
from support import InputError, compare_growth, compare_models, fit_groups, fit_growth
from support.errors import collected
from support.growth.likelihood import VARIANCES
from support.growth.sample import prepare

TRUTH = {"linf": 850, "k": 0.25, "t0": -0.3}
SPREADS = {"constant_sd": {"sd": 55}, "lognormal": {"sd_log": 0.12}}


def population(spread=None, limits=0, seed=0, n=20_000):
    return landings(TRUTH | (spread or {"cv": 0.12}), n, limits, 0.5, seed=seed).round({"age": 1})


def z_scores(fit):
    return ((fit.params - pd.Series(TRUTH)) / fit.bse).abs()


@pytest.mark.parametrize("variance", VARIANCES)
def test_the_truth_is_recovered_under_a_limit_where_a_plain_fit_misses(variance):
    fish = aged_by_length(population(SPREADS.get(variance), 330), 25, 40)
    fit = fit_growth(fish, min_size=330, variance=variance, stratified=25)
    assert (
        z_scores(fit).max() < 3 < z_scores(fit_growth(fish, min_size=330, variance=variance)).max()
    )
    assert stats.kstest(fit.residuals()["quantile"], "norm").pvalue > 0.01


def test_each_limit_has_its_own_share_aged():
    survey, landed = population(n=600, seed=1), aged_by_length(population(limits=450), 25, 30)
    fish = pd.concat([survey, landed], ignore_index=True)
    options = {"min_size": "min_size", "variance": "constant_cv"}
    fit = fit_growth(fish, stratified=25, **options)
    held = options | {"fixed": fit.params.to_dict()}
    apart = fit_growth(survey, **held).llf + fit_growth(landed, stratified=25, **held).llf
    assert fit.llf == pytest.approx(apart) and z_scores(fit).max() < 3


def test_with_every_fish_aged_it_is_the_plain_fit_and_says_so(fish):
    with collected() as notices:
        fit = fit_growth(fish, min_size="min_size", max_size=900, stratified=25)
    pd.testing.assert_frame_equal(
        fit.table(), fit_growth(fish, min_size="min_size", max_size=900).table()
    )
    assert "no_measured_fish" in [n.kind for n in notices if n.weight == "caution"]


def test_measured_fish_under_other_limits_are_counted():
    fish = pd.concat(
        [aged_by_length(population(), 25, 20), population(limits=400, n=70).drop(columns="age")]
    )
    with collected() as notices:
        fit_growth(fish, min_size="min_size", stratified=25)
    assert [n.facts["fish"] for n in notices if n.kind == "unmatched_limits"] == [70]


@pytest.mark.parametrize(
    "unit, origin, edge",
    [(1, 0, 499.5), (10, 0, 495), (10, 5, 500), (25.4, 0, 495.3), (1e-9, 0, 500)],
)
def test_bin_edges_lie_between_recordable_lengths(unit, origin, edge):
    fish = population(n=3000)
    fish["length"] = (origin + unit * ((fish["length"] - origin) / unit).round()).astype("float32")
    fish.loc[:20, "length"] += unit / 3  # a few were measured more finely
    edges = prepare(
        aged_by_length(fish, 50, 20).sample(frac=0.8, random_state=0), stratified=50
    ).fish.design.edges
    assert np.abs(edges - edge).min() < 0.01


def test_groups_have_their_own_shares_where_the_unaged_fish_have_labels():
    parts = [aged_by_length(population(seed=1), 25, 15), population(seed=2, n=500)]
    fish = pd.concat(parts, keys=["a", "b"], names=["g"]).reset_index(0).reset_index(drop=True)
    options = {"variance": "constant_cv", "stratified": 25}
    fits = fit_groups(fish, "g", **options)
    for label, part in zip("ab", parts, strict=True):
        np.testing.assert_allclose(
            fits.fits[label].params, fit_growth(part, **options).params, 1e-6
        )
    assert (
        fits.test().at["all", "p"]
        > 0.01
        > compare_growth(fish, "g", variance="constant_cv").at["all", "p"]
    )


def test_groups_share_one_design_where_only_aged_fish_have_labels():
    fish = aged_by_length(population(), 25, 30).assign(
        trip=lambda f: f.index % 80, w=lambda f: 1 + f.index % 3
    )
    fish["sex"] = pd.Series(np.resize(["F", "M"], len(fish))).where(fish["age"].notna())
    options = {"variance": "constant_cv", "stratified": 25, "cluster": "trip", "weights": "w"}
    groups = fit_groups(fish, "sex", **options)
    tests = groups.test()
    assert all(z_scores(fit).max() < 3 for fit in groups.fits.values())
    pooled = fit_growth(fish, **options)
    np.testing.assert_allclose(tests.loc["all", list(TRUTH)].astype(float), pooled.params[:3], 1e-5)
    assert tests.at["all", "p_cluster"] > 0.01
    np.testing.assert_allclose(pooled.bootstrap(150).std(), pooled.bse, rtol=0.2)


def test_aic_finds_the_distribution():
    fish = aged_by_length(population(SPREADS["lognormal"]), 25, 60)
    table = compare_models(fish, ["von_bertalanffy"], list(VARIANCES), stratified=25)
    assert table.at[0, "variance"] == "lognormal"


@pytest.mark.parametrize("width", [True, 0, -2, np.nan, "2"])
def test_the_width_must_be_a_positive_number(fish, width):
    with pytest.raises(InputError, match="stratified is"):
        fit_growth(fish, stratified=width)
