from itertools import cycle

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

from support.growth.curves import CURVES
from support.growth.fit import specify
from support.growth.likelihood import VARIANCES
from support.growth.sample import prepare

VALUES = {"linf": 850, "k": 0.25, "t0": -0.3, "c": 3, "sd": 70, "cv": 0.13}
VALUES |= {"sd_intercept": 40, "sd_slope": 0.05, "sd_log": 0.14}
VALUES |= {"b": 0.6, "amplitude": 0.7, "ts": 0.2, "l0": 60}
FORMULAS = {
    "von_bertalanffy": lambda t, u: 850 * (1 - np.exp(-u)),
    "sloped_von_bertalanffy": lambda t, u: (850 + 3 * t) * (1 - np.exp(-u)),
    "gompertz": lambda t, u: 850 * np.exp(-np.exp(-u)),
    "logistic": lambda t, u: 850 / (1 + np.exp(-u)),
    "richards": lambda t, u: 850 * (1 - 0.6 * np.exp(-u)) ** (1 / 0.6),
    "seasonal_von_bertalanffy": lambda t, u: 850 * (1 - np.exp(-u - season(t) + season(-0.3))),
}


def season(t):
    return 0.7 * 0.25 / (2 * np.pi) * np.sin(2 * np.pi * (t - 0.2))


@pytest.fixture(params=[(curve, variance) for curve in CURVES for variance in VARIANCES], ids=str)
def case(request, fish):
    fish = fish.assign(
        age=(fish["age"] * 3).round().clip(upper=25) / 3, top=np.resize([0, 0, 800], len(fish))
    )
    fish["weight"] = np.resize([1, 2, 3, 4, 5], len(fish))
    model, _ = specify(*request.param, None)
    sample = prepare(fish, min_size="min_size", max_size="top", weights="weight")
    theta = np.array([VALUES[n] for n in model.names], float)
    return *request.param, model, theta, sample


def test_pooled_likelihood_is_scipys_truncated_normal(case):
    curve, variance, model, theta, sample = case
    fish = sample.fish
    mean = FORMULAS[curve](fish.age, 0.25 * (fish.age + 0.3))
    law = {
        "constant_sd": stats.norm(mean, 70),
        "constant_cv": stats.norm(mean, 0.13 * mean),
        "linear_sd": stats.norm(mean, 40 + 0.05 * mean),
        "lognormal": stats.lognorm(0.14, scale=mean * np.exp(-(0.14**2) / 2)),
    }[variance]
    each = law.logpdf(fish.mean) - np.log(law.sf(fish.lower) - law.sf(fish.upper))
    cells = sample.scaled(model).cells()
    assert len(cells.age) < len(sample) / 10
    assert model.evaluate(theta, cells)[0] == pytest.approx(fish.weight @ each, rel=1e-10)


def test_derivatives_match_finite_differences(case):
    check_derivatives(*case[2:])


@pytest.mark.parametrize("b", [-1.5, -1e-4, 1e-3, 1.3])
def test_richards_derivatives_on_both_sides_of_gompertz(fish, b):
    model, _ = specify("richards", "constant_cv", None)
    check_derivatives(model, np.array([850, 0.25, -0.3, b, 0.2]), prepare(fish), floor=0.1)


@pytest.mark.parametrize("curve, variance", list(zip(CURVES, cycle(VARIANCES), strict=False)))
def test_derivatives_from_birth_with_otoliths_chosen_by_length(fish, curve, variance):
    model, _ = specify(curve, variance, {"l0": 60})
    fish["age"] = fish["age"].where(fish.index % 10 < fish["length"] / 100).round(1)
    sample = prepare(fish, min_size="min_size", stratified=50)
    theta = np.array([VALUES[name] for name in model.names], float)
    assert model.curve.mean(theta, 0.0) == pytest.approx(60)
    check_derivatives(model, theta, sample)


def check_derivatives(model, theta, sample, floor=0):
    sample = sample.scaled(model)
    cells, step = sample.cells(), 1e-7 * np.maximum(np.abs(theta), floor)
    _, gradient, information = model.evaluate(theta, cells)
    slope = approx_fprime(theta, lambda x: model.evaluate(x, cells)[0], step)
    curvature = approx_fprime(theta, lambda x: model.evaluate(x, cells)[1], step)
    scale = np.sqrt(np.abs(information.diagonal()))
    np.testing.assert_allclose(gradient / scale, slope / scale, atol=1e-3)
    np.testing.assert_allclose((information + curvature) / np.outer(scale, scale), 0, atol=1e-4)
    each = model.scores(theta, sample.fish)
    np.testing.assert_allclose(each.sum(axis=1), gradient, rtol=1e-8)
    np.testing.assert_allclose((sample.scores(model, theta) - each) / scale[:, None], 0, atol=1e-9)


def test_a_limit_far_above_the_mean_has_a_finite_likelihood(fish):
    fish = fish.head(1).assign(age=0.1, length=800.5, min_size=800)
    model, _ = specify("von_bertalanffy", "constant_sd", None)
    mean = 850 * (1 - np.exp(-0.1))
    llf = model.evaluate(np.array([850, 0.25, -0.3, 10]), prepare(fish, min_size=800).cells())[0]
    assert llf == pytest.approx(stats.truncnorm.logpdf(800.5, (800 - mean) / 10, np.inf, mean, 10))
