"""Each threshold behind a doubt about a conversion between lengths, from either side."""

import numpy as np
import pandas as pd
from pytest import approx

from agebook.checks.length_types import (
    OddLengthRatio,
    WideConversionScatter,
    check_ratio,
    check_scatter,
)
from support import fit_conversion
from support.errors import collected
from tests.checks.sides import each_side, found


def conversion(ratio=1.1, scatter=0.01):
    other = np.repeat(np.linspace(200, 400, 50), 2)
    length = ratio * (other + 300 * scatter * np.resize([1, -1], 100))
    return fit_conversion(pd.DataFrame({"other": other, "length": length}), "other", "length")


@each_side(OddLengthRatio, "widest_ratio", {0.45: "caution", 0.55: None, 1.8: None, 2.2: "caution"})
def test_the_ratio_of_two_lengths(value, expected):
    with collected() as notices:
        check_ratio(conversion(ratio=value))
    assert found(OddLengthRatio, notices) == expected


@each_side(WideConversionScatter, "widest_sd", {0.07: None, 0.09: "caution"})
def test_scatter_about_the_conversion(value, expected):
    with collected() as notices:
        check_scatter(conversion(scatter=value))
    assert found(WideConversionScatter, notices) == expected
    assert all(notice.effect == approx(value, rel=0.02) for notice in notices)
