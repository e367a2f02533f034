import numpy as np
import pandas as pd
import pytest

from agebook.report.formats import cells, heading


@pytest.mark.parametrize(
    "name, values, decimals, expected",
    [
        ("year", [1981, 2000], None, ["1981", "2000"]),
        ("n", [12000, np.nan], None, ["12,000", "–"]),
        ("p", [0.00001, 0.0456], None, ["<0.001", "0.046"]),
        ("z", [0.41234, -0.00001], None, ["0.412", "0.000"]),
        ("estimate", [360.521, -0.71853, np.inf], "mixed", ["360.5", "−0.7185", "∞"]),
        ("published", [890.03, 0.23, 100], "printed", ["890.03", "0.23", "100"]),
    ],
)
def test_numbers_are_rounded_for_people(name, values, decimals, expected):
    assert cells(pd.Series(values, name=name), "mm", decimals) == expected


def test_headings_carry_the_unit():
    assert [heading(name, "cm") for name in ("linf", "k_se", "set_aside")] == [
        "L∞ (cm)",
        "SE of k",
        "Set aside",
    ]
