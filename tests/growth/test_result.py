import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agebook.simulate import trip_trials
from agebook.simulate.fish import landings
from support import compare_models, fit_growth, sd_regression


def test_profile_limits_are_where_the_likelihood_has_dropped(fish):
    fit = fit_growth(fish.head(150), min_size="min_size")
    for name, limits in fit.conf_int(method="profile").iterrows():
        assert limits["lower"] < fit.params[name] < limits["upper"]
        for value in limits:
            held = fit_growth(fish.head(150), min_size="min_size", fixed={name: value})
            assert 2 * (fit.llf - held.llf) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)


def test_a_profile_that_never_drops_is_open_ended():
    age = np.resize(np.arange(1, 7), 60)
    length = 100 * age - 1.5 * age**2 + np.random.default_rng(1).normal(0, 40, 60)
    limits = fit_growth(pd.DataFrame({"age": age, "length": length})).conf_int(method="profile")
    assert limits.at["linf", "upper"] == np.inf and limits.at["k", "lower"] == 0


def test_the_trip_bootstrap_agrees_with_the_sandwich_on_any_number_of_workers(by_trip):
    fit = fit_growth(by_trip, cluster="trip")
    draws = fit.bootstrap(400, seed=1)
    assert draws.shape == (400, 4)
    np.testing.assert_allclose(draws.std(), fit.bse, rtol=0.15)
    np.testing.assert_allclose(draws, fit.bootstrap(400, seed=1, workers=2), rtol=1e-9)
    assert not np.allclose(draws.head(30), fit.bootstrap(30, seed=2))


def test_cluster_intervals_cover_the_truth():
    assert trip_trials.coverage(50, 508, replicates=300).between(91, 99).all()


def test_landings_mean_is_diazs_sum_over_length_classes(fish):
    fit = fit_growth(fish, min_size="min_size")
    for low, high in [(330, 2000), (400, 550)]:
        classes = np.arange(low + 0.05, high, 0.1)
        for age in (1, 3, 12):
            density = stats.norm.pdf(classes, fit.predict(age), fit.params["sd"])
            landed = fit.predict_landings(age, low, high if high < 2000 else None)
            assert landed == pytest.approx(np.average(classes, weights=density), abs=0.01)
    assert fit.predict_landings(2) == pytest.approx(fit.predict(2))


def test_quantile_residuals_are_normal_where_raw_ones_are_not(truth):
    fit = fit_growth(landings(truth, 3000, 508), min_size=508)
    residuals = fit.residuals()
    assert stats.kstest(residuals["quantile"], "norm").pvalue > 0.05
    assert residuals["residual"].mean() > 5 * residuals["residual"].sem()


def test_bands_cover_new_fish_and_follow_the_bootstrap(fish, truth):
    fit, new = fit_growth(fish, min_size="min_size"), landings(truth, 5000, seed=9)
    band = fit.bands(new["age"]).set_axis(new.index)
    assert new["length"].between(band["fish_lower"], band["fish_upper"]).mean() == pytest.approx(
        0.95, abs=0.015
    )
    at_five = fit.bootstrap(300).eval("linf * (1 - exp(-k * (5 - t0)))")
    band = fit.bands([5]).iloc[0]
    assert band["upper"] - band["mean"] == pytest.approx(1.96 * at_five.std(), rel=0.15)


def test_aic_and_diazs_regression_find_a_constant_cv():
    fish = landings({"linf": 877, "k": 0.22, "t0": 0.37, "cv": 0.164}, 6000)
    table = compare_models(fish).set_index(["curve", "variance"])["delta_aic"]
    assert len(table) == 12 and table["von_bertalanffy", "constant_cv"] < 3
    assert table["von_bertalanffy", "constant_sd"] > 100
    for curve in ("von_bertalanffy", "gompertz"):  # a richer model is never less likely
        assert table[curve, "linear_sd"] <= table[curve].drop("linear_sd").min() + 2 + 1e-6
    assert sd_regression(fit_growth(fish), max_age=8).cv == pytest.approx(0.164, abs=0.006)
