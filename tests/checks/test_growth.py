"""The study's checks of growth, of selection on length, and of how fish were recorded."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from agebook import run_study
from agebook.checks import groups, growth, recording, reweighting, selection
from agebook.checks.plus_group import UnmarkedPlusGroup, check_oldest
from agebook.study.matching import Weights
from agebook.study.sampling import LengthStratified
from support.errors import collected
from tests.checks.exact import curve_of, faster, fish_of, model_of, moved_to
from tests.checks.sides import each_side, found, given


def rate(k):
    return given(growth.ImplausibleRate, growth.check_rate, [curve_of(k=k)], "days")


@each_side(growth.ImplausibleRate, "fast", {4: None, 6: "caution"})
def test_a_k_that_few_fish_have(value, expected):
    assert rate(value) == expected


@each_side(growth.ImplausibleRate, "too_fast", {20: "caution", 30: "do_not_use"})
def test_a_k_that_only_a_wrong_unit_gives(value, expected):
    assert rate(value) == expected


@each_side(growth.ImplausibleRate, "slow", {0.013: None, 0.008: "caution"})
def test_a_k_as_if_days_were_years(value, expected):
    assert rate(value) == expected


def hidden_ages(limit, longer, aic_above=0.0):
    """A rival distribution whose curve is so much longer, with fish under a minimum size."""
    model = model_of(fish_of().assign(min_size=limit).query("length >= min_size"))
    fit, rival = curve_of(), curve_of(linf=600 * (1 + longer))
    rivals = {"constant_cv": fit, "lognormal": replace(rival, llf=fit.llf - aic_above / 2)}
    return given(growth.HiddenAges, growth.check_distribution, model, fit, rivals, "aic")


@each_side(growth.HiddenAges, "where_hidden", {0.02: None, 0.03: "caution"})
def test_a_rival_distribution_where_a_limit_hides_most_of_an_age(value, expected):
    assert hidden_ages(330.0, value, aic_above=50) == expected


@each_side(growth.HiddenAges, "where_seen", {0.04: None, 0.06: "caution"})
def test_a_rival_distribution_where_a_limit_hides_little(value, expected):
    assert hidden_ages(190.0, value) == expected


@each_side(growth.HiddenAges, "mostly_hidden", {0.4: None, 0.6: "caution"})
def test_a_limit_that_hides_about_half_of_the_youngest_age(value, expected):
    limit = float(curve_of().predict(1)) * (1 + 0.08 * ndtri(value))
    assert hidden_ages(limit, 0.04) == expected


@each_side(growth.HiddenAges, "aic_within", {8: "caution", 12: None})
def test_a_rival_that_the_data_rule_out(value, expected):
    assert hidden_ages(190.0, 0.1, aic_above=value) == expected


@each_side(growth.ImpreciseCurve, "widest", {0.04: None, 0.06: "caution"})
def test_the_limits_of_mean_length(value, expected):
    # With only linf free, mean length has the CV of one fish over the root of their number.
    cv, ages = 0.15, [2, 5]
    n = round((1.96 * cv / value) ** 2 / len(ages))
    model = model_of(fish_of(ages, n, cv), fixed={"k": 0.3, "t0": -0.5, "cv": cv})
    assert given(growth.ImpreciseCurve, growth.check_precision, model, model.fit()) == expected


def test_the_effect_of_imprecision_is_that_at_the_worst_age():
    bands = pd.DataFrame({"mean": [100, 200], "upper": [120, 202]}, index=[1, 5])
    fit = SimpleNamespace(bands=lambda ages: bands)
    with collected() as notices:
        growth.check_precision(SimpleNamespace(ages=[1, 5]), fit)
    assert [notice.effect for notice in notices] == pytest.approx([0.2])


def misfit(longer, n, cv):
    fish = fish_of(n=n, cv=cv)
    fish.loc[fish["age"] == 4, "length"] += longer * curve_of().predict(4)
    return given(growth.CurveMisfit, growth.check_misfit, model_of(fish), curve_of())


@each_side(growth.CurveMisfit, "widest", {0.04: None, 0.06: "caution"})
def test_an_age_that_the_curve_misses(value, expected):
    assert misfit(value, 100, 0.08) == expected


@each_side(growth.CurveMisfit, "standard_errors", {2.5: None, 3.5: "caution"})
def test_a_miss_that_could_be_chance(value, expected):
    assert misfit(value * 0.15 / np.sqrt(25), 25, 0.15) == expected


@each_side(growth.LooseGroup, "large", {0.08: "note", 0.12: "caution"})
def test_a_group_of_one_age(value, expected):
    odd = fish_of([3], round(1000 * value / (1 - value)))
    model = model_of(pd.concat([fish_of().assign(sex="F"), odd.assign(sex="U")], ignore_index=True))
    fits = model.by_group("sex")[0]
    assert given(growth.LooseGroup, growth.check_groups, model, fits, "aic") == expected


@each_side(growth.DesignsDisagree, "widest", {0.04: None, 0.06: "caution"})
def test_two_ways_to_allow_for_stratified_otoliths(value, expected):
    curves = curve_of(), curve_of(linf=600 * (1 + value))
    assert (
        given(growth.DesignsDisagree, growth.check_designs, model_of(fish_of()), *curves)
        == expected
    )


@each_side(groups.TooFewGroups, None, {(2,): None, (1,): "do_not_use", (1, 2): "caution"})
def test_comparisons_with_so_many_fitted_groups(value, expected):
    comparisons = {f"by {n}": SimpleNamespace(fits=range(n)) for n in value}
    assert given(groups.TooFewGroups, groups.check_testable, comparisons) == expected


def old_fish():
    return fish_of(range(8, 11))


def coarse(curve):
    model = moved_to(model_of(old_fish().eval("length = length // 25 * 25")), **curve)
    fish = SimpleNamespace(source=SimpleNamespace(model_fields_set=()), unit="mm")
    return given(recording.CoarseLengths, recording.check_length_steps, fish, model, curve_of())


def chosen(curve):
    stratified = LengthStratified(1.0, {"reweight": True})
    sampling = SimpleNamespace(length_stratified=stratified, all_aged=False)
    arguments = sampling, moved_to(model_of(old_fish()), **curve), curve_of(), False
    return given(selection.ChosenByLength, selection.check_growth_sampling, *arguments)


@each_side(recording.CoarseLengths, "moves", {0.02: None, 0.03: "caution"})
def test_rounding_that_moves_length(value, expected):
    assert coarse({"linf": 600 * (1 + value)}) == expected


@each_side(recording.CoarseLengths, "k_moves", {0.08: None, 0.12: "caution"})
def test_rounding_that_moves_k(value, expected):
    assert coarse(faster(value)) == expected


@each_side(selection.ChosenByLength, "moves", {0.02: None, 0.03: "caution"})
def test_reweighting_that_moves_length(value, expected):
    assert chosen({"linf": 600 * (1 + value)}) == expected


@each_side(selection.ChosenByLength, "k_moves", {0.08: None, 0.12: "caution"})
def test_reweighting_that_moves_k(value, expected):
    assert chosen(faster(value)) == expected


@each_side(recording.WholeAges, "moves", {0.02: "note", 0.03: "caution"})
def test_half_a_year_of_growth(value, expected):
    # The age at which half a year adds this share to length.
    age = np.log(1 - np.expm1(-0.15) / value) / 0.3 - 0.5
    arguments = SimpleNamespace(needs_birthday=True), model_of(fish_of([age])), curve_of()
    assert given(recording.WholeAges, recording.check_whole_ages, *arguments) == expected


@pytest.fixture
def stratified(study):
    """Whether a study takes its otoliths to be chosen by length. They move the means by 8%."""

    def run(aged, measured):
        path = study("lengths: lengths.csv", aged[["age", "length"]])
        measured[["length"]].to_csv(path.parent / "lengths.csv", index=False)
        return found(selection.ChosenByLength, run_study(path, only="length_at_age"))

    return run


@each_side(selection.ChosenByLength, "strays", {0.025: "caution", 0.04: None})
def test_aged_fish_that_the_measured_could_not_hold(value, expected, stratified):
    aged = fish_of(range(3, 9), 200, 0.15)
    measured = aged.loc[aged.index.repeat(np.where(aged["length"] > 450, 10, 1))]
    strays = fish_of([0], round(value * len(aged) / (1 - value)))
    assert stratified(pd.concat([aged, strays]), measured) == expected


@each_side(selection.ChosenByLength, "level", {0.0005: "caution", 0.002: None})
def test_a_share_aged_that_could_vary_by_chance(value, expected, stratified, monkeypatch):
    monkeypatch.setattr("agebook.study.matching.chdtrc", lambda *_: value)
    aged = fish_of(range(3, 9), 200, 0.15)
    measured = aged.loc[aged.index.repeat(np.where(aged["length"] > 450, 10, 1))]
    assert stratified(aged, measured) == expected


@each_side(selection.OtolithQuota, "chance", {3e-5: "caution", 9e-5: None})
def test_classes_that_could_be_even_by_chance(value, expected, study, monkeypatch):
    monkeypatch.setattr("agebook.study.quota.chdtr", lambda df, _: np.full(len(df), value))
    fish = fish_of(n=200)
    quota = fish.sample(frac=1, random_state=1).groupby(fish["length"] // 25).head(20)
    results = run_study(study("", quota[["age", "length"]]), only="growth")
    assert found(selection.OtolithQuota, results) == expected


def weights(otoliths, lengths, strays=0):
    table = pd.DataFrame({"otoliths": otoliths, "lengths": lengths, "weight": 1.0})
    return Weights(pd.Series(1.0, range(1000 - strays)), table, 1.0, strays)


@each_side(reweighting.DifferentFish, "strays", {25: None, 40: "caution"})
def test_weights_between_two_fisheries(value, expected):
    arguments = weights([1000], [5000], value), 1000
    assert given(reweighting.DifferentFish, reweighting.check_weights, *arguments) == expected


@each_side(reweighting.Uncovered, "share", {0: None, 40: "note", 60: "caution"})
def test_measured_fish_with_no_otolith(value, expected):
    arguments = weights([1000, 0], [1000 - value, value]), 1000
    assert given(reweighting.Uncovered, reweighting.check_weights, *arguments) == expected


def plus_group(counts):
    age = pd.Series(np.repeat(np.arange(len(counts), dtype=float), counts))
    return given(UnmarkedPlusGroup, check_oldest, age, 1.0)


@each_side(UnmarkedPlusGroup, "youngest", {2: None, 3: "caution"})
def test_a_pile_at_a_young_age(value, expected):
    assert plus_group([500] * (value - 1) + [20, 200]) == expected


@each_side(UnmarkedPlusGroup, "fallen", {200: "caution", 300: None})
def test_a_pile_before_numbers_have_fallen(value, expected):
    assert plus_group([0, 500, 400, value, 450]) == expected


@each_side(UnmarkedPlusGroup, "excess", {2.5: None, 3.5: "caution"})
def test_a_pile_that_could_be_chance(value, expected):
    more = 10 * value  # the two ages hold 100 fish, so their difference has an SE of 10
    assert plus_group([0, 500, 200, int(50 - more / 2), int(50 + more / 2)]) == expected


def test_a_rare_sex_counts_however_few_its_fish():
    """An export gives each sex its own curve, so a doubt about either must set the verdict."""
    males = fish_of([3], 40).assign(sex="M")
    model = model_of(pd.concat([fish_of().assign(sex="F"), males], ignore_index=True))
    fits = model.by_group("sex")[0]
    assert given(growth.LooseGroup, growth.check_groups, model, fits, "aic") == "caution"
