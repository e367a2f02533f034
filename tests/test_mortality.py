import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agebook.simulate import key_trials
from support import AgebookWarning, FitError, InputError, catch_curve, catch_curves
from support.mortality import METHODS

CATCH = pd.Series([20, 300, 170, 120, 45, 40, 0, 9], index=range(1, 9))


def test_brook_trout_match_fsa(real):
    catch = real("brook_trout_catch").set_index("age")["catch"]
    for method, z, se in [("regression", 0.659987, 0.136741), ("weighted", 0.643018, 0.141743)]:
        fit = catch_curve(catch, method, 2, 6)
        assert (fit.z, fit.se) == pytest.approx((z, se), rel=1e-5)
    fit = catch_curve(catch, "chapman_robson")
    assert (fit.z, fit.survival) == pytest.approx((0.701826, 0.494600), rel=1e-5)


def test_the_chapman_robson_se_follows_its_formula():
    y, x = CATCH.loc[2:].to_numpy(), np.arange(7)
    s = x @ y / (y.sum() + x @ y - 1)
    expected = y.sum() * (1 - s) * s**x
    c = ((y - expected) ** 2 / expected).sum() / 6
    assert c > 1
    assert catch_curve(CATCH, "chapman_robson").se == pytest.approx(
        (1 - s) * (c / y.sum() / s) ** 0.5
    )


def test_poisson_is_a_glm_with_zeros_appended():
    import statsmodels.api as sm

    y = CATCH.loc[2:].reindex(range(2, 17), fill_value=0)
    glm = sm.GLM(y.to_numpy(), sm.add_constant(y.index), sm.families.Poisson()).fit()
    dispersion = (glm.resid_pearson[:7] ** 2).sum() / 5
    fit = catch_curve(CATCH, "poisson")
    assert (fit.z, fit.se) == pytest.approx(
        (-glm.params[1], glm.bse[1] * dispersion**0.5), rel=1e-5
    )


@given(st.floats(0.1, 1.0), st.sampled_from(METHODS))
def test_leaving_out_the_plus_group_recovers_z(z, method):
    numbers = 1e9 * np.exp(-z * np.arange(200))
    catch = pd.Series([*numbers[:10], numbers[10:].sum()], index=[*range(10), "10+"]).round()
    assert catch_curve(catch, method).z == pytest.approx(z, rel=1e-4)
    assert catch_curve(catch, last_age=10).z < z


def test_zeros_are_left_out_of_the_regressions_only():
    with pytest.warns(AgebookWarning, match="Age 7 had no catch"):
        fit = catch_curve(CATCH)
    kept = CATCH.loc[2:].drop(7)
    assert fit.z == pytest.approx(-np.polyfit(kept.index, np.log(kept), 1)[0])
    assert catch_curve(CATCH.drop(7), "poisson").z == pytest.approx(
        catch_curve(CATCH, "poisson").z, rel=1e-9
    )
    assert catch_curve(CATCH, "poisson").notes == ()


def test_chapman_robson_needs_counts_or_a_sample_size():
    shares = CATCH / CATCH.sum()
    with pytest.raises(InputError, match="counts.*sample_size"):
        catch_curve(shares, "chapman_robson")
    fit = catch_curve(shares, "chapman_robson", sample_size=CATCH.sum())
    assert fit.se == pytest.approx(catch_curve(CATCH, "chapman_robson").se)


@pytest.mark.parametrize("method", METHODS)
def test_rising_catch_draws_a_warning(method):
    with pytest.warns(AgebookWarning, match="rises with age|does not fall"):
        fit = catch_curve(pd.Series({1: 10, 2: 20, 3: 40, 4: 80}), method, first_age=1)
    if method in ("regression", "weighted"):
        assert fit.z == pytest.approx(-np.log(2))


@pytest.mark.parametrize(
    "catch, error, message",
    [
        (pd.Series({1: 50, 2: 20}), FitError, "at least three ages"),
        (pd.Series({1: 50, 2: -1, 3: 4}), InputError, "age 2"),
        (pd.Series({1: 50, 2: np.nan, 3: 4}), InputError, "age 2"),
        (pd.Series([5, 4, 3], [1, 1, 2]), InputError, "one stratum"),
        ([5, 4, 3], InputError, "Series"),
    ],
)
def test_bad_catches_are_named(catch, error, message):
    with pytest.raises(error, match=message):
        catch_curve(catch)


def test_a_thin_stratum_does_not_stop_the_others():
    table = pd.concat({"full": CATCH, "thin": CATCH.head(3)}, names=["fleet", "age"]).reset_index(
        name="number"
    )
    with pytest.warns(AgebookWarning, match=r"\(fleet thin\)"):
        result = catch_curves(table, "fleet", plus_group=8).set_index(["fleet", "method"])
    assert result.loc["thin", "z"].isna().all() and result.loc["full", "z"].notna().all()
    assert result.loc["full", "last_age"].tolist() == [7, 7, 7, 7, 8]


def test_one_stray_old_fish_does_not_drive_the_dispersion():
    catch = pd.Series([100, 50, 25, 12, 6, 3, 1], range(1, 8))
    s = 181 / (197 + 181 - 1)
    assert catch_curve(catch, "chapman_robson").se == pytest.approx((1 - s) / (197 * s) ** 0.5)
    catch[25] = 1
    assert 0.045 < catch_curve(catch, "chapman_robson").se < 0.06


@pytest.mark.parametrize("method", ["poisson", "chapman_robson", "weighted"])
def test_catch_that_is_all_at_one_age_is_a_clear_error(method):
    with pytest.raises(FitError):
        catch_curve(pd.Series({1: 1, 2: 1e-30, 3: 1e-60}), method, sample_size=100)


@given(st.floats(-6, 6), st.integers(3, 60))
def test_the_cut_off_geometric_finds_any_slope(z, ages):
    catch = pd.Series(np.exp(-z * np.arange(ages + 1)))
    assert catch_curve(catch, "poisson", 0, ages - 1).z == pytest.approx(z, abs=1e-7)


def test_limits_by_trip_cover_z_when_fish_school_by_age():
    found = key_trials.coverage(50, replicates=30)
    assert found["Z, by trip bootstrap"] >= 88 > found["Z, by formula"]
