import numpy as np
import pandas as pd
import pytest

from agebook.simulate.fish import chih_population, skewed_sample
from support import AgebookWarning, age_frequency, fit_growth, length_at_age, length_weights


def test_reweighting_repairs_a_sample_chosen_by_length():
    population = chih_population()
    whole = fit_growth(population)
    np.testing.assert_allclose(whole.params[:3], [867.2, 0.1267, -2.002], rtol=0.01)
    fish = skewed_sample(population, 8000, tilt=0.6)
    fish["w"] = length_weights(fish, population).weights
    views = [
        (lambda f, **w: fit_growth(f, **w).predict(6), 6),
        (lambda f, **w: length_at_age(f, **w).at[5, "mean"], 6),
        (lambda f, **w: age_frequency(f, **w).at[3, "proportion"], 0.015),
    ]
    for view, tolerance in views:
        target = view(population)
        assert abs(view(fish, weights="w") - target) < tolerance < abs(view(fish) - target) / 4


def test_what_no_weight_can_repair_is_reported():
    aged = pd.DataFrame(
        {"age": [1] + [2] * 38 + [3, None], "length": [110] + [210] * 38 + [410, 210]}
    )
    measured = pd.DataFrame({"length": [110] * 5 + [210] * 3 + [310] * 2})
    with pytest.warns(AgebookWarning) as caught:
        result = length_weights(aged, measured)
    uncovered, extreme, zero = (str(warning.message) for warning in caught)
    assert result.uncovered == 0.2 and "no otoliths (300)" in uncovered
    assert "reach 20 " in extreme and zero.startswith("1 aged fish get a weight of zero")
    np.testing.assert_allclose(result.weights.iloc[[0, 1, -2, -1]], [20, 0.3 / 0.95, 0, np.nan])
