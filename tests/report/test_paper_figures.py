"""The figures after Diaz and after Shertzer and Ostrowski plot the values that they claim to."""

import numpy as np
import pandas as pd
import pytest

from agebook import published
from agebook.report import diaz_figures, shertzer_figures
from agebook.simulate.fish import landings
from support import fit_growth


def points_and_half_widths(axes):
    points, _, (bars,) = axes.containers[0]
    return points.get_xydata(), [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()]


def test_landings_are_drawn_with_their_sd_at_their_mean_age():
    fit = fit_growth(landings(published.shertzer_curve(), 200))
    landed = pd.DataFrame({"age": [2.1, 2.2, 2.9, 9.0], "length": [400, 420, 440, 800]})
    (axes,) = diaz_figures.landings_with_sd(fit, landed, oldest=8).axes
    points, half_widths = points_and_half_widths(axes)
    assert points == pytest.approx(np.array([[2.4, 420]]))
    assert half_widths == pytest.approx([20])


def test_each_period_shows_its_own_limits():
    fish = pd.DataFrame({"period": list("aab"), "min_size": [330, 356, 381]})
    figure = diaz_figures.lengths_by_period(fish.assign(age=2, length=400), oldest=7)
    limits = [
        [line.get_ydata()[0] for line in axes.lines if line.get_label() == "Minimum size"]
        for axes in figure.axes
    ]
    assert limits == [[330, 356], [381]]


def test_mean_residuals_have_bars_of_two_standard_errors():
    table = pd.DataFrame({"whole": [5.0], "mid_year": [-9.0], "se": [1.5]}, index=[3])
    (axes,) = shertzer_figures.mean_residuals({"period": table}).axes
    points, half_widths = points_and_half_widths(axes)
    assert points == pytest.approx(np.array([[3, 5]]))
    assert half_widths == pytest.approx([3])
