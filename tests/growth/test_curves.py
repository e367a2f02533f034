"""Richards, the seasonal curve and length at birth, on simulated fish."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from agebook.simulate.fish import landings, trips
from support import FitError, InputError, compare_growth, compare_models, fit_groups, fit_growth
from support.growth.curves import CURVES, mean_length
from support.growth.likelihood import VARIANCES

SEASONAL = "seasonal_von_bertalanffy"


def stock(rng, params, oldest, curve=None, n=800):
    age = rng.uniform(oldest / 15, oldest, n)
    length = mean_length(params, age, curve) * np.exp(rng.normal(0, 0.08, n))
    limit = np.resize([0, np.quantile(length, 0.3)], n)
    return pd.DataFrame({"age": age, "length": length, "min_size": limit}).query(
        "length > min_size"
    )


@pytest.mark.parametrize("seed", range(12))
def test_richards_is_at_least_as_likely_as_the_curves_it_holds(seed):
    rng, variance = np.random.default_rng(seed), list(VARIANCES)[seed % 4]
    b, k = rng.uniform(-2, 1.5), np.exp(rng.uniform(-3, 0.5))
    params = {"linf": 10 ** rng.uniform(0, 3), "k": k, "t0": (1.1 - b) / k, "b": b}
    options = {"min_size": "min_size", "variance": variance}
    fish = stock(rng, params, 7 / k, "richards")
    fit = fit_growth(fish, curve="richards", **options)
    assert fit.converged and abs(fit.params["b"] - b) < 4 * fit.bse["b"]
    for held, curve in {1: "von_bertalanffy", 0: "gompertz", -1: "logistic"}.items():
        special = fit_growth(fish, curve=curve, **options)
        assert fit.llf >= special.llf - 1e-6
        if special.predict(fish["age"].min()) > 0:
            same = fit_growth(fish, curve="richards", fixed={"b": held}, **options)
            assert same.llf == pytest.approx(special.llf, abs=1e-4)
    np.testing.assert_allclose(mean_length(fit.params, [1, 5]), fit.predict([1, 5]))


@pytest.mark.parametrize("seed", range(12))
def test_any_season_is_found_and_reported_one_way(seed):
    rng, variance = np.random.default_rng(seed), list(VARIANCES)[seed % 4]
    params = {"linf": 300, "k": rng.uniform(0.3, 1), "t0": rng.uniform(-1.5, -0.5)}
    params |= {"amplitude": rng.uniform(0.5, 2), "ts": seed / 12}
    fish, options = stock(rng, params, 4), {"min_size": "min_size", "variance": variance}
    fit = fit_growth(fish, curve=SEASONAL, **options)
    assert not fit.doubtful and fit.params["amplitude"] > 0 and 0 <= fit.params["ts"] < 1
    assert fit.llf >= fit_growth(fish, curve=SEASONAL, fixed=params, **options).llf
    assert abs((fit.params["ts"] - params["ts"] + 0.5) % 1 - 0.5) < 4 * fit.bse["ts"]
    assert fit.predict(fit.params["t0"]) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_t0_in_the_winter_pause_is_no_doubt(seed):
    params = {"linf": 300, "k": 0.6, "t0": -0.25, "amplitude": 1, "ts": 0.25}
    fish = stock(np.random.default_rng(seed), params, 4)
    assert not fit_growth(fish, min_size="min_size", curve=SEASONAL, variance="lognormal").doubtful


@pytest.mark.parametrize("offset", [0, 0.5])
def test_whole_ages_cannot_show_a_season(fish, offset):
    fish["age"] = fish["age"] // 1 + offset
    with pytest.raises(FitError) as caught:
        fit_growth(fish, curve=SEASONAL)
    assert caught.value.notice.kind == "whole_ages"
    assert fit_growth(fish, **caught.value.notice.settings).converged


def test_length_at_birth_is_a_direct_fit_of_that_form(fish):
    def cost(x):
        mean = x[0] - (x[0] - 80) * np.exp(-x[1] * fish["age"].to_numpy())
        limit = np.where(fish["min_size"] > 0, fish["min_size"], -np.inf)
        return (
            stats.norm.logsf(limit, mean, x[2]) - stats.norm.logpdf(fish["length"], mean, x[2])
        ).sum()

    direct = optimize.minimize(cost, [900, 0.2, 70], method="Nelder-Mead")
    fit = fit_growth(fish, min_size="min_size", fixed={"l0": 80})
    linf, k, _ = direct.x
    expected = {"linf": linf, "k": k, "t0": np.log(1 - 80 / linf) / k, "l0": 80, "sd": direct.x[2]}
    assert fit.params.to_dict() == pytest.approx(expected, 1e-4)
    assert fit.aic == pytest.approx(6 + 2 * direct.fun)
    np.testing.assert_allclose(fit.bootstrap(200).std(), fit.bse, rtol=0.2)
    table = fit.table(method="profile")
    assert table.at["l0", "note"] == "fixed" and (table["lower"] <= table["estimate"]).all()
    assert list(fit.correlations()) == ["linf", "k", "sd"]


@pytest.mark.parametrize("curve", CURVES)
def test_holding_the_fitted_length_at_birth_gives_the_same_fit(curve):
    params = {"linf": 2500, "k": 0.3, "t0": -0.8, "c": 30, "b": 0.5, "amplitude": 0.6, "ts": 0.3}
    fish = stock(np.random.default_rng(0), params, 12, curve)
    options = {"curve": curve, "min_size": "min_size", "variance": "lognormal"}
    free = fit_growth(fish, **options)
    held = fit_growth(fish, fixed={"l0": float(free.predict(0))}, **options)
    np.testing.assert_allclose(held.params.drop("l0"), free.params, rtol=1e-4)


@pytest.mark.parametrize(
    "fixed", [{"l0": 80, "t0": 0}, {"l0": 8000}, {"l0": -1}, {"l0": 80, "linf": 70}]
)
def test_an_impossible_length_at_birth_is_refused(fish, fixed):
    with pytest.raises(InputError, match="l0"):
        fit_growth(fish, fixed=fixed)


def test_a_length_at_birth_in_the_wrong_unit_is_a_doubt():
    fish = landings({"linf": 2500, "k": 0.1, "t0": np.log(1 - 524 / 2500) / 0.1, "cv": 0.08}, 500)
    kinds = {
        l0: [n.kind for n in fit_growth(fish, fixed={"l0": l0}).warnings] for l0 in (524, 52.4)
    }
    assert "birth_misfit" in kinds[52.4] and "birth_misfit" not in kinds[524]


@pytest.mark.parametrize(
    "options, df",
    [
        ({"curve": "richards"}, [1, 1, 1, 1, 4]),
        ({"curve": SEASONAL}, [1, 1, 1, 1, 1, 5]),
        ({"fixed": {"l0": 80}}, [1, 1, 0, 2]),
    ],
)
def test_groups_are_compared_with_limits_weights_and_trips(truth, options, df):
    params = truth | ({"amplitude": 0.9, "ts": 0.4} if len(df) == 6 else {})
    fish = trips(params, 80, 25, min_size=250, seed=1).eval("g = trip % 2").eval("w = 1 + trip % 3")
    options = options | {"min_size": "min_size", "weights": "w", "cluster": "trip"}
    alike = compare_growth(fish, "g", **options)
    assert alike["df"].tolist() == df and alike.at["all", "p_cluster"] > 0.01
    fish.loc[fish["g"] == 1, ["length", "min_size"]] *= 1.15
    groups = fit_groups(fish, "g", **options)
    assert groups.test().at["all", "p_cluster"] < 1e-4 and groups.table()["t0_se"].gt(0).all()


def test_models_with_one_length_at_birth_are_ranked(fish):
    table = compare_models(fish, ["von_bertalanffy", "richards"], ["constant_sd"], {"l0": 80})
    assert sorted(table["parameters"]) == [3, 4] and table["t0"].notna().all()
