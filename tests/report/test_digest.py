"""The snapshots see figures and downloads through these records, so each must see a change."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from agebook.report.digest import of_csv, of_figure

PARTS = ["line", "band", "bar", "error", "point"]


def drawing(year=0, line=1, band=1, bar=1, error=1, point=1, order=1):
    years, y = np.arange(1950, 1981), np.linspace(1, 2, 31)
    figure = Figure()
    axes = figure.subplots()
    axes.plot(years + year, y[::order] * line)
    axes.fill_between(years, y - 1, y * band + 1)
    axes.bar(years, y * bar)
    axes.vlines(years, 0, y * error)
    axes.scatter(years, y * point)
    return of_figure(figure)


@pytest.mark.parametrize(
    "change", [{"year": 3}, {"order": -1}, *({part: 1.02} for part in PARTS)], ids=str
)
def test_a_change_to_any_part_of_a_figure_shows(change):
    assert drawing(**change) != drawing()


def test_the_last_digits_do_not_show():
    assert drawing(line=1 + 1e-9, band=1 - 1e-9) == drawing()


@pytest.mark.parametrize(
    "changed",
    [
        b"",
        b"sex,z\n",
        b"sex,z\nF,0.31\nM,0.5\n",
        b"sex,z\nF,0.5\nM,0.3\n",
        b"sex,z\nF,0.3\nU,0.5\n",
        b"sex,k\nF,0.3\nM,0.5\n",
    ],
)
def test_a_change_to_a_download_shows(changed):
    assert of_csv(changed) != of_csv(b"sex,z\nF,0.3\nM,0.5\n")
