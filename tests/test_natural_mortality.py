"""Natural mortality, against bamExtras and the vectors of four assessments."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from agebook import published
from support import InputError, constant_mortality, fit_growth, natural_mortality

SNAPPER = {"linf": 911.36, "k": 0.24, "t0": -0.33}
SCALED = {"target": 0.11, "over": (4, 51)}
LORENZEN = {"shape": "lorenzen", "a": 1.65e-5, "b": 2.99}


def test_the_constant_estimators():
    table = constant_mortality(51, 0.24, 91.136)
    assert list(table["m"]) == approx([0.105882, 0.133651, 0.372, 0.327750], rel=1e-5)
    prior = table.loc["hamel_cope", ["lower", "upper", "prior_mean"]]
    assert list(prior) == approx([0.057670, 0.194400, 0.111094], rel=1e-4)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (LORENZEN, [0.54485, 0.40433, 0.33741, 0.29903, 0.27470, 0.22761, 0.21344]),
        (LORENZEN | SCALED, [0.27322, 0.20276, 0.16920, 0.14995, 0.13775, 0.11414, 0.10704]),
        (
            LORENZEN | {"lorenzen": (3.0, -0.288)},
            [0.49280, 0.37184, 0.31344, 0.27967, 0.25812, 0.21613, 0.20341],
        ),
        (SCALED, [0.29822, 0.21502, 0.17633, 0.15446, 0.14073, 0.11451, 0.10672]),
        ({"shape": "charnov"}, [1.13252, 0.69338, 0.51490, 0.42216, 0.36715, 0.26948, 0.24245]),
        (
            {"shape": "charnov"} | SCALED,
            [0.48972, 0.29983, 0.22265, 0.18255, 0.15876, 0.11653, 0.10484],
        ),
    ],
)
def test_the_shapes_match_bamextras(options, expected):
    m = natural_mortality(SNAPPER, [1, 2, 3, 4, 5, 10, 20], **options)
    assert list(m) == approx(expected, abs=1e-5)


def test_four_assessments_vectors_to_their_last_digit():
    def curve(*values):
        return dict(zip(["linf", "k", "t0"], values, strict=True))

    theirs = published.table("sedar_natural_mortality")
    bass = natural_mortality(curve(480.2, 0.183, -0.94), range(12), 0.375, (3, 11))
    assert list(bass) == approx(list(theirs["black_sea_bass"].dropna()), abs=5e-6)
    ages = range(1, 21)
    scamp = natural_mortality(curve(787.36, 0.149, -1.845), ages, 0.155, (6, 34), "lorenzen", 2.75)
    assert list(scamp) == approx(list(theirs["scamp"].dropna()), abs=5e-5)
    porgy = natural_mortality(curve(422.6, 0.3, -1.47), range(1, 15), 0.22, (3, 25), "charnov")
    thousandths = "455 355 302 271 251 238 229 223 218 215 212 211 209 209"
    assert " ".join(f"{1000 * m:.0f}" for m in porgy) == thousandths
    snapper = natural_mortality(SNAPPER, ages, shape="lorenzen", b=3.15, **SCALED)
    thousandths = "287 209 173 152 139 131 124 120 117 114 112 111 110 109 109 108 108 107 107 107"
    assert " ".join(f"{1000 * m:.0f}" for m in snapper) == thousandths


@given(st.floats(0.05, 2), st.integers(0, 6), st.sampled_from(["length_inverse", "charnov"]))
def test_survival_over_the_scaled_ages_is_the_targets(k, first, shape):
    m = natural_mortality(SNAPPER | {"k": k}, range(first, 31), 0.2, (first, 30), shape)
    assert m.sum() == approx(0.2 * len(m))
    assert (np.diff(m) <= 1e-15).all()


def test_a_fit_is_read_on_its_own_curve(fish):
    fit = fit_growth(fish, curve="gompertz", min_size="min_size")
    m = natural_mortality(fit, [1, 8], **SCALED)
    assert m[1] / m[8] == approx(fit.predict(8.5) / fit.predict(1.5))


@pytest.mark.parametrize(
    ("params", "options", "message"),
    [
        (SNAPPER, {}, "needs a target"),
        (SNAPPER, {"target": 0.2}, "needs a target"),
        (SNAPPER, {"target": 0.2, "over": (9, 3)}, "needs a target"),
        (SNAPPER, SCALED | {"target": -1}, "positive"),
        (SNAPPER, SCALED | {"shape": "lorenzen"}, "needs b"),
        (SNAPPER | {"t0": 0.6}, SCALED, "no positive length at age 0.5"),
    ],
)
def test_what_cannot_be_computed_is_refused(params, options, message):
    with pytest.raises(InputError, match=message):
        natural_mortality(params, range(5), **options)
