"""The checks of the catch curve, and its errors and notes."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from agebook.checks import mortality as checks
from agebook.checks.mortality import (
    BentCurve,
    Curve,
    Doubt,
    EstimatorsDisagree,
    FewTripsForZ,
    ImpreciseZ,
    PartlyRetained,
    PlusGroupDisagrees,
    RegressionOnCombinedKey,
    TooFewAges,
    TooLittleCatch,
)
from support import InputError, catch_curve, catch_curves
from support.errors import collected
from support.kinds import Fault, Note
from support.mortality.catch import Catch, Limits, RisingCatch
from tests.checks.sides import each_side, found


def weight(check, doubts):
    return found(check, [doubt.notice for doubt in doubts])


def catch_of(rows, plus_group=None):
    """The first row is the sample, from age 0, and any others are its replicates."""
    return Catch(np.atleast_2d(rows).astype(float), 0, plus_group, counted=True)


def all_doubts(counts):
    return checks.doubts(catch_of(counts), "weighted", 0, len(counts) - 1, np.ones(len(counts)))


def with_replicates(value, se):
    """A sample's value, and then three replicates whose SD is `se`."""
    return value + se * np.array([0, -1, 0, 1])


@each_side(TooFewAges, None, {(400, 200, 100): None, (400, 200): "do_not_use"})
def test_too_few_ages(value, expected):
    assert weight(TooFewAges, all_doubts(value)) == expected


@each_side(TooLittleCatch, None, {(8, 4, 2): None, (2, 1, 0.5): "do_not_use"})
def test_too_little_catch(value, expected):
    assert weight(TooLittleCatch, all_doubts(value)) == expected


@each_side(RisingCatch, None, {(110, 100, 90): None, (90, 100, 110): "do_not_use"})
def test_catch_that_rises_with_age(value, expected):
    assert weight(RisingCatch, all_doubts(value)) == expected


@each_side(ImpreciseZ, "largest_se", {0.07: None, 0.11: "caution"})
def test_the_standard_error_of_z(value, expected):
    limits = Limits(se=0.5 * value, lower=np.nan, upper=np.nan)
    assert weight(ImpreciseZ, checks.precision(0.5, limits)) == expected


@each_side(ImpreciseZ, "fewest_ses", {2.4: "caution", 1.6: "do_not_use"})
def test_a_z_that_may_be_zero(value, expected):
    limits = Limits(se=0.5 / value, lower=np.nan, upper=np.nan)
    assert weight(ImpreciseZ, checks.precision(0.5, limits)) == expected


@each_side(FewTripsForZ, "fewest_trips", {12: None, 8: "caution"})
def test_few_trips(value, expected):
    assert weight(FewTripsForZ, checks.few_trips(value, se=0.02)) == expected


def under_limit(z, legal):
    """Three ages that fall at `z`. Putting back the first's lost fish adds -ln(legal) / 2 to it."""
    curve = Curve(catch_of(1000 * np.exp(-z * np.arange(3))), "regression", 0, 2)
    return list(checks.partial_retention(curve, np.array([legal, 1, 1])))


@each_side(PartlyRetained, "fully_retained", {0.96: None, 0.93: "caution"})
def test_an_age_that_is_not_quite_retained(value, expected):
    assert weight(PartlyRetained, under_limit(0.15, value)) == expected


@each_side(PartlyRetained, "largest_change", {0.06: None, 0.09: "caution"})
def test_a_limit_that_moves_z(value, expected):
    assert weight(PartlyRetained, under_limit(1, np.exp(-2 * value))) == expected


@each_side(PartlyRetained, "unusable_change", {0.4: "caution", 0.5: "do_not_use"})
def test_a_limit_that_makes_z(value, expected):
    (doubt,) = under_limit(1, np.exp(-2 * value))
    assert weight(PartlyRetained, [doubt]) == expected
    assert doubt.notice.effect == pytest.approx(value)


def disagreeing(gap, ses):
    """Estimators that give 0.5, but for one that is higher by a share `gap`, or so many SEs."""

    def z(method):
        if method == "poisson":
            return with_replicates(0.5 * (1 + gap), 0.5 * gap / ses)
        return with_replicates(0.5, 0)

    return checks.disagreement(SimpleNamespace(method="weighted", z=z))


@each_side(EstimatorsDisagree, "largest_gap", {0.12: None, 0.18: "caution"})
def test_estimators_that_disagree(value, expected):
    assert weight(EstimatorsDisagree, disagreeing(value, ses=20)) == expected


@each_side(EstimatorsDisagree, "beyond_chance", {2.5: "note", 3.5: "caution"})
def test_estimators_that_disagree_by_chance(value, expected):
    assert weight(EstimatorsDisagree, disagreeing(0.3, ses=value)) == expected


def bent(change, ses):
    """Six ages. Z is 0.8 from the second, which is a share `change` more than from the first."""
    drop = 0.8 - 0.8 / (1 + change)
    rows = np.tile(1000 * np.exp(-0.8 * np.arange(6)), (4, 1))
    # Among six ages, the slope moves by a seventh of any change in the first's logarithm.
    rows[:, 0] *= np.exp(-7 * with_replicates(drop, drop / ses))
    return checks.bend(Curve(catch_of(rows), "regression", 0, 5))


@each_side(BentCurve, "largest_change", {0.08: None, 0.12: "caution"})
def test_a_bent_curve(value, expected):
    assert weight(BentCurve, bent(value, ses=20)) == expected


@each_side(BentCurve, "beyond_chance", {2.5: None, 3.5: "caution"})
def test_a_curve_that_is_bent_by_chance(value, expected):
    assert weight(BentCurve, bent(0.2, ses=value)) == expected


def with_plus_group(fish, z):
    """Four ages that fall at `z`, and a plus group of so many `fish` in each row."""
    ages = np.tile(1000 * np.exp(-z * np.arange(4)), (len(fish), 1))
    catch = catch_of(np.column_stack([ages, fish]), plus_group=4)
    return checks.older_fish(Curve(catch, "regression", 0, 3))


def lowering_z(change, ses):
    """A plus group with which Z is lower by a share `change` than the 0.3 of the other ages."""
    ages = 1000 * np.exp(-0.3 * np.arange(4))
    survival = np.exp(-with_replicates(0.3 * (1 - change), 0.3 * change / ses))
    years_survived = ages.sum() * survival / (1 - survival)
    return with_plus_group((years_survived - ages @ np.arange(4)) / 4, z=0.3)


@each_side(PlusGroupDisagrees, "largest_change", {0.12: None, 0.18: "caution"})
def test_a_plus_group_that_gives_another_z(value, expected):
    assert weight(PlusGroupDisagrees, lowering_z(value, ses=20)) == expected


@each_side(PlusGroupDisagrees, "beyond_chance", {2.5: None, 3.5: "caution"})
def test_a_plus_group_that_is_large_by_chance(value, expected):
    assert weight(PlusGroupDisagrees, lowering_z(0.3, ses=value)) == expected


@each_side(PlusGroupDisagrees, "smallest_share", {0.08: None, 0.12: "caution"})
def test_a_small_plus_group_has_no_say(value, expected):
    fish = 1000 * np.exp(-1.5 * np.arange(4)).sum() * value / (1 - value)
    assert weight(PlusGroupDisagrees, with_plus_group([fish] * 4, z=1.5)) == expected


@each_side(RegressionOnCombinedKey, None, {"poisson": None, "weighted": "caution"})
def test_a_regression_on_the_combined_key(value, expected):
    with collected() as notices:
        checks.check_method("regression", combined_key=False)
        checks.check_method(value, combined_key=True)
    assert found(RegressionOnCombinedKey, notices) == expected


def reported(**strata):
    with collected() as notices:
        checks.report(strata, older_plus_group=None)
    return notices


def test_the_report_is_of_the_heaviest_doubt_and_then_the_largest():
    def doubt(weight, size):
        return [Doubt(ImpreciseZ.notice("Vague.", weight=weight), size, brief="imprecise")]

    (notice,) = reported(A=doubt("caution", 9), B=doubt("do_not_use", 1), C=doubt("do_not_use", 2))
    assert notice.text == "In 3 of 3 strata, as for C: Vague."
    assert notice.facts == {"size": 2, "brief": "imprecise", "strata": ["A", "B", "C"]}
    assert notice.weight == "caution"  # since A can be used
    assert reported(B=doubt("do_not_use", 1))[0].weight == "do_not_use"
    assert reported(A=doubt("note", 9), B=doubt("caution", 1)) == ["For B: Vague. " + notice.remedy]


def table_of(counts):
    return pd.DataFrame({"age": range(len(counts)), "number": counts})


@pytest.mark.parametrize(
    "kind, call",
    [
        (Note.ZERO_CATCH, lambda: catch_curve(pd.Series([80, 40, 0, 10]))),
        (
            Note.LARGE_PLUS_GROUP,
            lambda: catch_curve(pd.Series([9, 8, 7, 90]), "regression", 0, 3, 3),
        ),
        (Note.FEW_AGES, lambda: catch_curves(table_of([80, 40]))),
        (Note.RISING_CATCH, lambda: catch_curves(table_of([20, 40, 80]), first_age=0)),
    ],
)
def test_the_kinds_of_note(kind, call):
    with collected() as notices:
        call()
    assert [(notice.kind, notice.weight) for notice in notices] == [(kind, "note")]


@pytest.mark.parametrize(
    "kind, counts, method",
    [
        (Fault.FEW_AGES, [80, 40], "regression"),
        (Fault.FEW_FISH, [0.5, 0.3, 0.2], "weighted"),
        (Fault.NOT_COUNTS, [0.5, 0.3, 0.2], "chapman_robson"),
    ],
)
def test_the_kinds_of_error(kind, counts, method):
    with pytest.raises(InputError) as error:
        catch_curve(pd.Series(counts), method)
    assert error.value.notice.kind == kind
