"""Real fish, against values computed independently in R."""

import numpy as np
import pandas as pd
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


def measured_and_aged(aged):
    """A row for each measured fish, from aged rows that carry their 2 cm bin's counts."""
    bins = aged.groupby(aged["length"] // 2).first()
    return pd.concat([aged, bins.loc[bins.index.repeat(bins["Nh"] - bins["nh"]), ["length"]]])


def check_stratified(fish, width, n, params, llf, se):
    fit = fit_growth(fish, variance="constant_cv", stratified=width)
    check(fit, n, params, se=se)
    at_age = fish["age"].value_counts()  # the reference adds the constant sum of n ln(n / N)
    assert fit.llf + at_age @ np.log(at_age / n) == pytest.approx(llf, abs=0.01)


def check_other_fits(fish, width, weighted, ignored):
    bins = fish["age"].groupby((fish["length"] // width).to_numpy())
    fish = fish.assign(w=bins.transform("size") / bins.transform("count")).dropna(subset="age")
    check(fit_growth(fish, variance="constant_cv", weights="w"), len(fish), weighted)
    check(fit_growth(fish, variance="constant_cv"), len(fish), ignored)


def test_perreaults_simulated_sample(real):
    fish = measured_and_aged(real("ep_simulated")).reset_index(drop=True)
    params, se = [43.8730, 0.179672, -0.071890, 0.109466], [0.54252, 0.0043957, 0.016368, 0.0017235]
    assert len(fish) == 38228
    check_stratified(fish, 2, 1072, params, -2446.074, se)
    params[2] -= 1  # age 0 is an age like any other
    check_stratified(fish.assign(age=fish["age"] - 1), 2, 1072, params, -2446.074, se)
    weighted = [44.0082, 0.178997, -0.067777, 0.111988]
    check_other_fits(fish, 2, weighted, [47.8587, 0.166542, 0.026288, 0.136311])


def test_snapper_surveys_with_bins_that_were_not_aged(real):
    surveys = dict(
        list(real("hauraki_trawl_snapper").rename(columns={"len": "length"}).groupby("survey"))
    )
    params, se = [48.4785, 0.117296, -1.16461, 0.136859], [1.5234, 0.0083068, 0.11830, 0.0039764]
    check_stratified(surveys["KAH0012"], 1, 618, params, -1854.605, se)
    weighted = [35.7239, 0.219111, -0.542049, 0.126354]
    check_other_fits(surveys["KAH0012"], 1, weighted, [56.1903, 0.0970307, -1.17752, 0.138494])
    params, se = [60.0771, 0.0913073, -1.40129, 0.109678], [1.9525, 0.0058637, 0.11661, 0.0029524]
    check_stratified(surveys["KAH8810"], 1, 713, params, -2280.452, se)


def test_rock_bass(real):
    fish, options = real("rock_bass_subsampled"), {"length": "tl", "variance": "constant_cv"}
    bins = fish["age"].groupby(fish["tl"] // 10)
    aged = fish.assign(w=bins.transform("size") / bins.transform("count")).dropna()
    for fit, means in [
        (fit_growth(real("rock_bass_all_aged"), **options), [170.4, 209.0, 238.8]),
        (fit_growth(fish, stratified=10, **options), [171.7, 212.6, 233.5]),
        (fit_growth(aged, weights="w", **options), [176.2, 210.0, 239.9]),
        (fit_growth(aged, **options), [161.2, 220.0, 252.7]),
    ]:
        np.testing.assert_allclose(fit.predict([4, 7, 10]), means, rtol=1e-3)


def test_hauraki_snapper_has_no_finite_fit(real):
    fit = fit_growth(real("hauraki_snapper"), length="len", variance="constant_cv", stratified=1)
    assert fit.doubtful and "linf" in fit.warnings[0].facts["parameters"]


@pytest.mark.parametrize(
    "name, columns, params, se, rss, plain_rss, weight",
    [
        (
            "bonito",
            ["age", "fl"],
            [71.5066, 0.270655, -1.90576, 1.10456, 0.085373],
            [12.33, 0.1169, 0.2354, 0.2947, 0.04584],
            4271.925,
            4491.114,
            "note",
        ),
        (
            "mosquitofish_site2",
            ["age2", "sl"],
            [35.8476, 2.01189, -0.021090, 1.94794, 0.881744],
            [0.7802, 0.1687, 0.007579, 0.05741, 0.003958],
            11004.65,
            14369.14,
            "caution",
        ),
    ],
)
def test_somers_seasonal_curve(real, name, columns, params, se, rss, plain_rss, weight):
    fish = real(name)
    fit = fit_growth(fish, *columns, curve="seasonal_von_bertalanffy")
    check(fit, len(fish), [*params, np.sqrt(rss / len(fish))])
    np.testing.assert_allclose(fit.bse[:5], se, rtol=0.01)
    assert len(fish) * fit_growth(fish, *columns).params["sd"] ** 2 == pytest.approx(
        plain_rss, 1e-5
    )
    assert [n.weight for n in fit.warnings if n.kind == "shrinking"] == [weight]


def test_richards_and_schnute(real):
    lane = fit_growth(real("lane_snapper"), "final_age", "fork_length_mm", curve="richards")
    params = [361.357, 0.389480, -1.23619, 0.738792, 1.35356, np.sqrt(1963569 / 974)]
    check(lane, 974, params)
    np.testing.assert_allclose(lane.bse[:5], [4.535, 0.06341, 0.7040, 0.2803, 0.5142], rtol=0.01)
    band = lane.bands([1, 10])
    np.testing.assert_allclose(band["mean"], [194.859, 356.804], rtol=1e-3)
    np.testing.assert_allclose((band["upper"] - band["mean"]) / 1.96, [3.485, 2.871], rtol=0.01)

    drum = fit_growth(real("red_drum"), length="fl", curve="richards")
    found = [*drum.predict([1, 30]), *drum.params[["k", "b"]], 393 * drum.params["sd"] ** 2]
    np.testing.assert_allclose(found, [356.152, 1007.59, 0.316740, 0.994665, 2833186], rtol=1e-3)


def test_the_sloped_curve(real):
    fit = fit_growth(real("red_drum"), length="fl", curve="sloped_von_bertalanffy")
    check(fit, 393, [906.437, 0.391860, -0.270438, 4.56234, np.sqrt(2652548 / 393)])
    np.testing.assert_allclose(fit.bse[:4], [19.57, 0.02181, 0.06176, 0.8410], rtol=0.01)
