"""What a lognormal fit reports, against SciPy's lognormal and a simulated truth."""

import numpy as np
import pytest
from scipy import stats

from agebook.simulate.fish import landings
from support import compare_growth, compare_models, fit_growth

TRUTH = {"linf": 850, "k": 0.25, "t0": -0.3, "sd_log": 0.15}
FISH = landings(TRUTH, 3000, [0, 450], seed=1)
OPTIONS = {"min_size": "min_size", "variance": "lognormal"}


@pytest.fixture(scope="module")
def fit():
    return fit_growth(FISH, **OPTIONS)


def law(fit, age):
    s = fit.params["sd_log"]
    return stats.lognorm(s, scale=fit.predict(age) * np.exp(-s * s / 2))


def test_the_truth_is_recovered_and_the_three_intervals_agree(fit):
    assert list(fit.params.index) == list(TRUTH)
    assert (np.abs(fit.params - list(TRUTH.values())) < 3 * fit.bse).all()
    for method in ("profile", "bootstrap"):
        gap = fit.conf_int(method=method, replicates=200) - fit.conf_int()
        assert (gap.abs().max(axis=1) < 0.6 * fit.bse).all()


def test_bands_are_the_lognormals_own(fit):
    band, fish = fit.bands([2, 9]), law(fit, [2, 9])
    np.testing.assert_allclose(band[["mean", "sd"]].T, [fish.mean(), fish.std()])
    np.testing.assert_allclose(band[["fish_lower", "fish_upper"]].T, fish.interval(0.95), 1e-3)


@pytest.mark.parametrize("low, high", [(450, None), (400, 550), (None, 500)])
def test_landings_mean_and_retention_are_integrals_of_the_density(fit, low, high):
    fish = law(fit, 3)
    landed = fish.expect(lb=low, ub=high or 5000, conditional=True)
    assert fit.predict_landings(3, low, high) == pytest.approx(landed)
    assert fit.retention(3, low, high) == pytest.approx(fish.cdf(high or 5000) - fish.cdf(low or 0))


@pytest.mark.parametrize("variance", ["constant_cv", "lognormal"])
def test_retention_broadcasts_and_takes_zero_or_blank_as_no_limit(variance):
    fit = fit_growth(FISH, min_size="min_size", variance=variance)
    share = fit.retention([[-5], [3], [30]], [0, np.nan, 450])
    np.testing.assert_allclose(share, [[1, 1, 0], [1, 1, 0.6], [1, 1, 1]], atol=0.05)


def test_residuals_are_normal_and_a_slip_is_an_outlier(fit):
    assert stats.kstest(fit.residuals()["quantile"], "norm").pvalue > 0.05
    slipped = FISH.assign(length=FISH["length"].mask(FISH.index == 7, 2500))
    assert 7 in fit_growth(slipped, **OPTIONS).outliers().index


def test_aic_compares_with_the_normal_models():
    variances = ["constant_sd", "constant_cv", "lognormal"]
    table = compare_models(FISH, ["von_bertalanffy"], variances, min_size="min_size")
    assert table["variance"].tolist() == variances[::-1] and 10 < table.at[1, "delta_aic"] < 200


def test_the_group_test_is_the_ratio_of_separate_fits_to_the_pooled_one():
    options, fish = OPTIONS | {"fixed": {"sd_log": 0.15}}, FISH.assign(g=FISH.index % 2)
    apart = sum(fit_growth(part, **options).llf for _, part in fish.groupby("g"))
    statistic = compare_growth(fish, "g", **options).at["all", "statistic"]
    assert statistic == pytest.approx(2 * (apart - fit_growth(fish, **options).llf), 1e-4)
