"""Each threshold behind a doubt about a growth fit, from either side; and its errors and notes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtri
from scipy.stats import t as student

from support import InputError, compare_growth, compare_models, fit_growth
from support.errors import collected
from support.growth import checks
from support.growth.checks import (
    BirthMisfit,
    FewTripsForGrowth,
    ImplausibleSpread,
    NegativeLength,
    Shrinking,
    UndeterminedCurve,
)
from support.growth.curves import mean_length
from support.growth.residuals import Outliers
from support.growth.stratified import NoMeasuredFish
from support.kinds import Fault, Note
from tests.checks.sides import each_side, found

CURVE = {"linf": 800, "k": 0.3, "t0": -1}
SEASONAL = "seasonal_von_bertalanffy"


def paired(params=CURVE, ages=range(1, 11), times=5, sd=20, cv=0, curve=None):
    """Pairs of fish, one SD either side of the curve, so that the fit is that very curve."""
    age = np.repeat(np.array(ages, dtype=float), 2 * times)
    mean = mean_length(params, age, curve)
    return pd.DataFrame(
        {"age": age, "length": mean + (sd + cv * mean) * np.resize([1, -1], len(age))}
    )


def with_se(fit, name, se):
    """The fit, as if only this parameter were uncertain."""
    cov = np.diag([se**2 * (each == name) for each in fit._model.names])
    return replace(fit, _cov=cov, _plain_cov=cov)


def seasonal_fit(amplitude):
    params = CURVE | {"amplitude": amplitude, "ts": 0.2}
    return fit_growth(paired(params, np.arange(1, 6, 0.125), times=1, sd=5), curve=SEASONAL)


def only(check, notices):
    (notice,) = (notice for notice in notices if notice.check is check)
    return notice


@each_side(ImplausibleSpread, "widest_cv", {0.35: None, 0.45: "do_not_use"})
def test_the_spread_of_length_at_age(value, expected):
    fish = paired(sd=0, cv=value)
    assert found(ImplausibleSpread, fit_growth(fish, variance="constant_cv").warnings) == expected
    chosen = fit_growth(fish, variance="constant_cv", fixed={"cv": value})
    assert found(ImplausibleSpread, chosen.warnings) is None


def undetermined(fit, name, se):
    notices = list(checks.check_determined(with_se(fit, name, se)))
    assert all(notice.facts["parameters"] == [name] for notice in notices)
    return found(UndeterminedCurve, notices)


@each_side(UndeterminedCurve, "linf_se", {0.22: None, 0.28: "do_not_use"})
def test_a_vague_linf(value, expected):
    assert undetermined(fit_growth(paired()), "linf", value * 800) == expected


@each_side(UndeterminedCurve, "k_se", {0.45: None, 0.55: "do_not_use"})
def test_a_vague_k(value, expected):
    assert undetermined(fit_growth(paired()), "k", value * 0.3) == expected


@each_side(UndeterminedCurve, "t0_se", {0.45: None, 0.55: "do_not_use"})
def test_a_vague_t0(value, expected):
    assert undetermined(fit_growth(paired()), "t0", value / 0.3) == expected


@each_side(UndeterminedCurve, "b_se", {1.8: None, 2.2: "do_not_use"})
def test_a_vague_richards_shape(value, expected):
    fish = paired(CURVE | {"t0": 3, "b": -0.5}, curve="richards", sd=5)
    assert undetermined(fit_growth(fish, curve="richards"), "b", value) == expected


@each_side(UndeterminedCurve, "amplitude_se", {0.9: None, 1.1: "do_not_use"})
def test_a_vague_amplitude(value, expected):
    assert undetermined(seasonal_fit(0.5), "amplitude", value) == expected


def test_a_vague_curve_with_a_shape_is_told_to_do_without_it():
    fit = fit_growth(paired(CURVE | {"t0": 3, "b": -0.5}, curve="richards", sd=5), curve="richards")
    (notice,) = checks.check_determined(with_se(fit, "b", 3))
    assert notice.settings == {"curve": "von_bertalanffy"}


def still_growing(linf_over_oldest):
    """Fish whose oldest age, 10, has reached only a part of linf."""
    k = -np.log1p(-1 / linf_over_oldest) / 11
    return fit_growth(paired(CURVE | {"k": k}, sd=0.5))


@each_side(UndeterminedCurve, "farthest_linf", {1.8: None, 2.2: "do_not_use"})
def test_an_asymptote_far_above_the_fish(value, expected):
    assert found(UndeterminedCurve, still_growing(value).warnings) == expected


@pytest.mark.parametrize("ratio, noted", [(1.2, False), (1.3, True), (2.2, False)])
def test_a_nearer_asymptote_is_noted(ratio, noted):
    assert (Note.LINF_BEYOND in [n.kind for n in still_growing(ratio).warnings]) == noted


def by_trips(trips):
    fish = paired()
    return fit_growth(fish.assign(trip=fish.index // 2 % trips), cluster="trip")


@each_side(FewTripsForGrowth, "enough_trips", {19: "note", 20: None})
def test_few_trips_are_noted(value, expected):
    assert (
        found(FewTripsForGrowth, checks.check_trips(with_se(by_trips(value), "linf", 1)))
        == expected
    )


@each_side(FewTripsForGrowth, "fewest_trips", {4: "caution", 5: "note"})
def test_very_few_trips_are_doubted_however_narrow_the_band(value, expected):
    fit = replace(with_se(by_trips(value), "linf", 1), _df=np.full(4, value - 1))
    assert found(FewTripsForGrowth, checks.check_trips(fit)) == expected


@each_side(FewTripsForGrowth, "material", {0.045: "note", 0.055: "caution"})
def test_few_trips_that_leave_a_wide_band(value, expected):
    fit = with_se(by_trips(10), "linf", 800 * value / student.ppf(0.975, 9))
    (notice,) = checks.check_trips(replace(fit, _df=np.full(4, 9)))
    assert notice.weight == expected and notice.effect == approx(value)


@each_side(NegativeLength, "share_of_fish", {0.008: "note", 0.012: "caution"})
def test_fish_at_ages_where_the_curve_is_below_zero(value, expected):
    fish = paired(CURVE | {"t0": 0.5}, times=50)
    fish.loc[fish.index < value * len(fish), ["age", "length"]] = 0.3, 5
    assert found(NegativeLength, fit_growth(fish).warnings) == expected


@each_side(Shrinking, "standard_errors", {1.8: "note", 2.2: "caution"})
def test_an_amplitude_above_one(value, expected):
    fit = with_se(seasonal_fit(1.4), "amplitude", 0.4 / value)
    assert found(Shrinking, checks.check_shrinking(fit)) == expected


def test_an_amplitude_below_one_is_no_shrinking():
    assert found(Shrinking, seasonal_fit(0.9).warnings) is None


def held_at_birth(fish, l0):
    """The fit; and from a free one, the gain in log-likelihood and the change in length."""
    held, free, ages = fit_growth(fish, fixed={"l0": l0}), fit_growth(fish), np.arange(1, 11)
    return held, free.llf - held.llf, np.abs(free.predict(ages) / held.predict(ages) - 1).max()


@each_side(BirthMisfit, "likelihood_gain", {4.5: None, 6.5: "caution"})
def test_evidence_against_the_length_at_birth(value, expected):
    fit, gain, shift = held_at_birth(paired(sd={4.5: 50, 6.5: 41}[value]), l0=100)
    assert gain == approx(value, rel=0.15) and shift > 0.06
    assert found(BirthMisfit, fit.warnings) == expected


@each_side(BirthMisfit, "material", {0.04: None, 0.06: "caution"})
def test_a_length_at_birth_that_moves_the_curve(value, expected):
    fit, gain, shift = held_at_birth(paired(sd=5), l0={0.04: 172, 0.06: 155}[value])
    assert shift == approx(value, rel=0.15) and gain > 20
    assert found(BirthMisfit, fit.warnings) == expected
    if expected:
        assert only(BirthMisfit, fit.warnings).effect == approx(shift, rel=1e-4)


def with_one_far_fish(residual, times):
    fish = paired(times=times)
    fish.loc[0, "length"] = mean_length(CURVE, 1) + 20 * residual
    return fit_growth(fish, fixed=CURVE | {"sd": 20})


@each_side(Outliers, "least_residual", {3.4: None, 3.6: "note"})
def test_an_outlier_in_a_small_sample(value, expected):
    assert found(Outliers, with_one_far_fish(value, times=2).warnings) == expected


@each_side(Outliers, "expected_by_chance", {0.04: "note", 0.06: None})
def test_an_outlier_in_a_large_sample(value, expected):
    fit = with_one_far_fish(-ndtri(value / 2000), times=100)
    assert found(Outliers, fit.warnings) == expected


@each_side(Outliers, "length_shift", {0.02: "note", 0.03: "caution"})
def test_an_outlier_that_moves_mean_length(value, expected):
    """With k and t0 held, linf is a linear regression, so the fish's pull on it is known."""
    fish = paired(times=2)
    shape = mean_length(CURVE, [*fish["age"], 10]) / 800
    excess = 800 * value / (1 - value) * (shape @ shape) / shape[-1]
    fish.loc[len(fish)] = 10, 800 * shape[-1] + excess
    notice = only(Outliers, fit_growth(fish, fixed={"k": 0.3, "t0": -1, "sd": 20}).warnings)
    assert notice.weight == expected and notice.effect == approx(value, rel=0.01)


@each_side(Outliers, "k_shift", {0.12: "note", 0.18: "caution"})
def test_an_outlier_that_moves_k_alone(value, expected):
    """Among fish that are nearly grown, k can move far while mean length hardly does."""
    fish, k = paired(ages=range(12, 22), times=2, sd=8), 0.3 / (1 + value)
    # One more fish of age 12, with the residual that makes this k the least-squares estimate.
    age = np.append(fish["age"], 12)
    fitted, by_k = mean_length(CURVE | {"k": k}, age), (age + 1) * np.exp(-k * (age + 1))
    residual = -(fish["length"] - fitted[:-1]) @ by_k[:-1] / by_k[-1]
    fish.loc[len(fish)] = 12, fitted[-1] + residual
    fit = fit_growth(fish, fixed={"linf": 800, "t0": -1, "sd": 8})
    assert fit.params["k"] == approx(k)
    notice = only(Outliers, fit.warnings)
    assert notice.weight == expected and notice.effect < 0.025


@each_side(NoMeasuredFish, None, {0: "caution", 20: None})
def test_length_stratified_sampling_needs_unaged_fish(value, expected):
    fish = pd.concat([paired(), paired()[:value].assign(age=np.nan)], ignore_index=True)
    with collected() as notices:
        fit_growth(fish, stratified=50)
    assert found(NoMeasuredFish, notices) == expected


@pytest.mark.parametrize(
    "kind, change, options",
    [
        (Fault.BAD_FIXED, {}, {"fixed": {"k": 0}}),
        (Fault.BAD_FIXED, {}, {"fixed": {"l0": 900}}),
        (Fault.BAD_WEIGHT, {"w": -1}, {"weights": "w"}),
        (Fault.BAD_WIDTH, {}, {"stratified": 0}),
        (Fault.FEW_AGES, {"age": 3}, {}),
        (Fault.FEW_FISH, {"age": np.nan}, {}),
        (Fault.L0_AND_T0, {}, {"fixed": {"l0": 50, "t0": 0}}),
        (Fault.NO_COLUMN, {}, {"length": "fork"}),
        (Fault.NO_SPREAD, {}, {"variance": "constant_cv", "fixed": {"t0": 2}}),
        (Fault.NOT_A_NUMBER, {"length": "long"}, {}),
        (Fault.ONE_LENGTH, {"length": 300}, {}),
        (Fault.ONE_TRIP, {"trip": 1}, {"cluster": "trip"}),
        (Fault.WHOLE_AGES, {}, {"curve": SEASONAL}),
    ],
)
def test_the_kind_of_each_refusal(kind, change, options):
    with pytest.raises(InputError) as error:
        fit_growth(paired().assign(**change), **options)
    assert error.value.notice.kind == kind


def test_one_group_cannot_be_compared():
    with pytest.raises(InputError) as error:
        compare_growth(paired().assign(sex="F"), "sex")
    assert error.value.notice.kind == Fault.FEW_GROUPS


def test_a_straight_line_has_no_profile_and_its_refits_do_not_converge():
    fit = fit_growth(paired().assign(length=lambda d: 50 + 9 * d["age"] ** 1.2 + d.index % 2))
    with pytest.raises(InputError) as error:
        fit.conf_int(method="profile")
    assert error.value.notice.kind == Fault.NO_PROFILE
    with collected() as notices:
        fit.bootstrap(2)
    assert [notice.kind for notice in notices] == [Note.BOOTSTRAP_UNCONVERGED]


def test_the_kind_of_each_note():
    fish = paired()
    unaged = fish[:20].assign(age=np.nan, limit=np.resize([0, 100], 20))
    with collected() as notices:
        compare_models(fish, [SEASONAL], ["constant_sd"])
        fit_growth(fish.assign(trip=None), cluster="trip")
        fit_growth(fish, min_size=350)
        fit_growth(pd.concat([fish, unaged], ignore_index=True), min_size="limit", stratified=50)
    expected = {Note.MODEL_NOT_FITTED, Note.NO_TRIP_ID, Note.SET_ASIDE, Note.UNMATCHED_LIMITS}
    assert {notice.kind for notice in notices} == expected
