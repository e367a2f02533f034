"""Agreement against FSA, and the SD at age against separate R code and known truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import support
from agebook.simulate.example import reads
from support import FitError, InputError, error_matrix, fit_ageing_error, reader_agreement
from support.errors import collected

TESTS = ["mcnemar", "evans_hoenig", "bowker"]
# n, agreement, APE and ACV; then each test's chi-square, df and p.
FSA = {
    ("alewife", "otoliths", "scales"): """104 58.6538 8.86960 12.5435
        16.9535 1 3.831e-5  22.1304 4 0.0001888  34.4667 16 0.004698""",
    ("striped_bass", "reader1", "reader2"): """1202 61.8136 2.81453 3.98035
        9.20479 1 0.002414  19.8244 5 0.001348  72.6855 37 0.0004127""",
    ("red_porgy", "reader1", "reader4"): """257 26.0700 17.5009 24.7500
        163.032 1 2.462e-37  163.195 4 3.018e-34  165.075 17 2.648e-26""",
    ("red_porgy", "reader2", "reader3"): """296 49.6622 7.07339 10.0033
        41.8859 1 9.676e-11  50.0819 5 1.333e-9  58.9905 30 0.001218""",
    ("red_porgy", "reader2", "reader4"): """376 41.7553 6.79323 9.60707
        6.94521 1 0.008404  7.98752 4 0.09204  36.3051 26 0.08620""",
}


@pytest.mark.parametrize("case", FSA, ids="-".join)
def test_precision_and_symmetry_match_fsa(real, case):
    result = reader_agreement(real(f"{case[0]}_reads")[list(case[1:])])
    names = ["n", "agreement", "ape", "acv", *(t + end for t in TESTS for end in ("", "_df", "_p"))]
    assert list(result[names]) == approx(list(map(float, FSA[case].split())), rel=1e-3, abs=0)


def test_each_fish_counts_with_the_reads_it_has(real):
    result = reader_agreement(real("red_porgy_reads"))
    expected = {"n": 1511, "agreement": 41.8928, "ape": 9.66092, "acv": 13.6626}
    assert dict(result) == approx(expected, rel=1e-5)


def test_fish_read_as_zero_count_as_no_error(real):
    assert reader_agreement(real("alewife_reads").iloc[2:])["ape"] == approx(9.04352, rel=1e-5)


def test_the_age_bias_table_matches_fsa(real):
    table = support.age_bias(real("alewife_reads"))
    assert list(table.dropna().index) == list(range(1, 9))
    expected = [
        [20, 2.2, 0.091766, 2.00793, 2.39207, 0.16835],
        [10, 4.2, 0.249444, 3.63572, 4.76428, 0.05354],
        [8, 4.625, 0.375, 3.73827, 5.51173, 0.04800],
    ]
    assert table.loc[[2, 5, 6]].to_numpy() == approx(np.array(expected), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "oldest", "form", "params", "bse", "llf"),
    [
        ("red_porgy", 20, "constant_cv", [0.177779], [0.003690], -5529.096),
        ("red_porgy", 20, "linear_sd", [0.54799, 1.3167], [0.03248, 0.1366], -5409.817),
        ("red_porgy", 20, "curvilinear_sd", [0.46073, 0.23630, 0.89936], None, -5406.976),
        ("striped_bass", 22, "constant_cv", [0.0636792], [0.001518], -4199.204),
        ("striped_bass", 22, "linear_sd", [0.16004, 1.1648], [0.01954, 0.05369], -4186.792),
        ("striped_bass", 22, "curvilinear_sd", [0.21294, -0.11270, 2.3144], None, -4183.224),
    ],
)
def test_the_sd_at_age_matches_r(real, name, oldest, form, params, bse, llf):
    fit = fit_ageing_error(real(f"{name}_reads"), form, oldest)
    assert fit.converged
    assert list(fit.params) == approx(params, rel=1e-3)
    assert fit.llf == approx(llf, abs=0.01)
    if bse:
        assert list(fit.bse) == approx(bse, rel=0.01)
    elif name == "red_porgy":
        assert fit.sd([1, 5, 10, 15]) == approx([0.46073, 0.73195, 0.85145, 0.88811], rel=1e-3)


def test_the_matrix_is_stock_synthesiss():
    matrix = error_matrix([0.35, 0.35, 0.5, 0.65, 0.8, 0.95], [1, 2, 3, 4])
    expected = [
        [0.999991, 0.000009, 0.000000, 0.000000],
        [0.923436, 0.076555, 0.000009, 0.000000],
        [0.158655, 0.682689, 0.157305, 0.001350],
        [0.010508, 0.210370, 0.558244, 0.220878],
        [0.000889, 0.029507, 0.235589, 0.734014],
        [0.000115, 0.004135, 0.052925, 0.942826],
    ]
    assert matrix.to_numpy() == approx(np.array(expected), abs=1e-6)
    as_run = error_matrix([0.5, 0.65, 0.67, 0.7], [1, 2, 3])
    assert list(as_run[1]) == approx([0.99865, 0.779122, 0.227752, 0.0160622], abs=1e-6)
    assert list(as_run[2]) == approx([0.00134968, 0.21037, 0.544495, 0.221463], abs=1e-6)


@given(st.lists(st.floats(0.001, 30), min_size=1, max_size=60))
def test_every_true_age_is_read_as_something(sd):
    assert error_matrix(sd).sum(axis=1).to_numpy() == approx(1)


@given(st.integers(0, 10_000))
def test_swapping_two_readers_changes_nothing(seed):
    both = reads(np.arange(40) % 12, 0.2, seed=seed)
    result = reader_agreement(both)
    assert result.to_numpy() == approx(reader_agreement(both.iloc[:, ::-1]).to_numpy())
    assert result["acv"] == approx(np.sqrt(2) * result["ape"])


@pytest.mark.parametrize("mortality", [0.4, 0.05])
def test_a_known_cv_is_found_from_three_readers_with_gaps(mortality):
    rng = np.random.default_rng(1)
    three = reads(rng.geometric(mortality, 800).clip(0, 70), 0.1, 3, rng)
    fit = fit_ageing_error(three.mask(rng.random(three.shape) < 0.2))
    assert fit.converged
    assert abs(fit.params["cv"] - 0.1) < 3 * fit.bse["cv"] < 0.02
    assert fit.sd(0) == approx(fit.sd(1), rel=1e-9)


def test_a_wild_read_leaves_the_likelihood_finite():
    both = reads(np.arange(300) % 6, 0.08)
    both.iloc[1] = 1, 60
    fit = fit_ageing_error(both)
    assert fit.converged and np.isfinite(fit.llf)


def test_a_form_that_the_reads_do_not_determine_is_flagged():
    with collected() as notices:
        fit = fit_ageing_error(reads(np.full(60, 5), 0.1), "curvilinear_sd")
    assert fit.bse.isna().all()
    assert [n.settings for n in notices] == [{"form": "constant_cv"}]


def test_readers_who_never_differ_have_no_test_and_no_sd():
    same = pd.DataFrame({"a": [1, 2, 3], "b": [1, 2, 3]})
    assert reader_agreement(same)[[f"{test}_p" for test in TESTS]].isna().all()
    with pytest.raises(FitError, match="never differ"):
        fit_ageing_error(same)


@pytest.mark.parametrize(
    ("b", "message"),
    [([1, -9], "-9 in row 1"), ([1, 2.3], "whole age"), ([1, "x"], "row 1"), ([None] * 2, "twice")],
)
def test_bad_reads_are_named(b, message):
    with pytest.raises(InputError, match=message):
        reader_agreement(pd.DataFrame({"a": [1, 2], "b": b}))
