"""Least squares and errors by trip, against statsmodels."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.discrete.discrete_model import Logit
from statsmodels.regression.linear_model import OLS

from support import fit_maturity
from support.regression import least_squares

TRIPS = 15


@pytest.fixture
def fish():
    """Simulated fish in trips of uneven size, which differ in condition."""
    rng = np.random.default_rng(0)
    trip = np.repeat(np.arange(TRIPS), rng.integers(1, 40, TRIPS))
    x = np.log(rng.uniform(150, 600, len(trip)))
    y = -11 + 3 * x + rng.normal(0, 0.1, TRIPS)[trip] + rng.normal(0, 0.1, len(trip))
    return pd.DataFrame({"one": 1.0, "x": x, "y": y, "trip": trip})


def by_trip(model, fish):
    """The covariance by trip, with G / (G - 1) as its only correction."""
    options = {"groups": fish["trip"], "use_correction": False}
    fit = model.fit(cov_type="cluster", cov_kwds=options, disp=False)
    return fit.cov_params() * TRIPS / (TRIPS - 1)


def test_the_line_and_both_its_covariances(fish):
    model = OLS(fish["y"], fish[["one", "x"]])
    theirs, ours = model.fit(), least_squares(fish, trip=None)
    assert_allclose(ours.coefficients, theirs.params, rtol=1e-9)
    assert_allclose(ours.sd**2, theirs.scale, rtol=1e-9)
    assert_allclose(ours.cov, theirs.cov_params(), rtol=1e-9)
    assert_allclose(least_squares(fish, fish["trip"].to_numpy()).cov, by_trip(model, fish), 1e-9)


def test_the_ogives_covariance_by_trip(fish):
    fish["mature"] = (fish["y"] > fish["y"].median()).astype(int)
    ours = fit_maturity(fish, "x", cluster="trip")
    assert_allclose(ours._line_cov, by_trip(Logit(fish["mature"], fish[["one", "x"]]), fish), 1e-5)
