"""Real fish, against values computed independently in R with TMB."""

import numpy as np
import pytest

from support import compare_growth, fit_growth, inverse_age_weights


def check(fit, n, params, llf=None, se=None):
    assert (fit.nobs, fit.converged) == (n, True)
    np.testing.assert_allclose(fit.params, params, rtol=1e-3)
    if llf:
        assert fit.llf == pytest.approx(llf, abs=0.01)
    if se:
        np.testing.assert_allclose(fit.bse, se, rtol=0.01)


def test_lane_snapper(real):
    fish = real("lane_snapper").rename(columns={"final_age": "age", "fork_length_mm": "length"})
    fish["limit"] = np.where(fish["fishery"].isin(["REC", "CM"]), 203.2, np.nan)
    check(fit_growth(fish), 974, [359.539, 0.430019, -0.80148, 44.9098], -5087.781)
    se = [3.4597, 0.025307, 0.10801, 1.1148]
    check(
        fit_growth(fish, min_size="limit"),
        969,
        [360.521, 0.423531, -0.71853, 45.9754],
        -5027.588,
        se,
    )
    fit = fit_growth(fish, min_size="limit", variance="constant_cv")
    check(fit, 969, [356.325, 0.420690, -0.84567, 0.166041], -5062.823)


def test_black_sea_bass(real):
    fish = real("black_sea_bass").rename(columns={"Age": "age", "TL": "length"})
    params = [683.929, 0.084912, -2.36200, 36.9042]
    check(fit_growth(fish), 33297, params, -167392.79, [24.054, 0.0048637, 0.068812, 0.14301])
    check(
        fit_growth(fish, cluster="collection"),
        33297,
        params,
        se=[56.759, 0.011276, 0.14841, 0.36941],
    )

    slot = fish.assign(low=200 * (fish["Year"] >= 2000), high=400 * (fish["Year"] >= 2000))
    fit = fit_growth(slot, min_size="low", max_size="high", cluster="collection")
    check(
        fit,
        31668,
        [626.781, 0.100769, -2.02006, 37.3065],
        -157365.62,
        [46.210, 0.012395, 0.13439, 0.38977],
    )

    fit = fit_growth(fish.assign(w=inverse_age_weights(fish)), weights="w", cluster="collection")
    check(
        fit, 33297, [613.622, 0.102302, -2.05397, 48.1775], se=[118.19, 0.036524, 0.47502, 2.5986]
    )


def test_lognormal_lengths(real):
    # The sea bass SEs are from R's optimHess on the log scale. On this ridge a numerical Hessian
    # varies with its step: EXPECTED.md's 26.93 and 16.82 for linf are 1.9% and 1.1% from these.
    bass = real("black_sea_bass").rename(columns={"Age": "age", "TL": "length"})
    params, se = [686.081, 0.0836721, -2.41826, 0.139415], [26.44, 0.005050, 0.06276, 0.0005402]
    check(fit := fit_growth(bass, variance="lognormal"), 33297, params, se=se)
    assert fit.llf == pytest.approx(-165143.4, abs=0.05)
    params, se = [485.154, 0.184717, -0.930911, 0.145215], [17.00, 0.01702, 0.1776, 0.00154]
    fit = fit_growth(bass.query("length >= 254"), min_size=254, variance="lognormal")
    check(fit, 14511, params, se=se)
    assert fit.llf == pytest.approx(-68831.0, abs=0.05)

    lane = real("lane_snapper").rename(columns={"final_age": "age", "fork_length_mm": "length"})
    lane["limit"] = np.where(lane["fishery"].isin(["REC", "CM"]), 203.2, np.nan)
    params, se = [361.692, 0.432228, -0.666589, 0.165657], [4.007, 0.02284, 0.06863, 0.003975]
    check(fit_growth(lane, min_size="limit", variance="lognormal"), 969, params, -5077.782, se)


def test_small_samples(real):
    males = real("croaker").query("sex == 'M'")
    check(fit_growth(males, length="tl"), 114, [366.415, 0.314798, -1.71423, 32.9771], -560.282)
    sucker = fit_growth(real("spotted_sucker"), length="tl")
    check(sucker, 95, [516.25, 0.18995, -4.5435, 17.8185], -408.421)
    assert sucker.bse["t0"] == pytest.approx(6.8, rel=0.01)
    assert sucker.doubtful and "t0" in sucker.warnings[0]


def test_kimuras_hake(real):
    tests = compare_growth(real("kimura_hake"), by="sex")
    np.testing.assert_allclose(tests["statistic"], [9.4865, 3.7319, 1.2291, 12.0774], rtol=1e-3)
    assert tests["df"].tolist() == [1, 1, 1, 3]
