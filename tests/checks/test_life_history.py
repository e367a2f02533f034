"""The study's checks of weight, maturity and natural mortality."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, ndtri

from agebook.checks import maturity, weight
from agebook.checks import natural_mortality as longevity
from agebook.study.quota import flat_top
from agebook.study.sampling import LengthStratified
from agebook.units import GRAMS
from support import fit_maturity, fit_weight
from support.errors import collected
from tests.checks.exact import curve_of, deviates, fish_of
from tests.checks.sides import each_side, given

LENGTHS = pd.Series(np.linspace(200, 600, 20))


def line(condition=1.2, b=3.0, sd=0.05, n=50, bump=0.0):
    """A line through `n` fish at each length. Those of about 400 mm are heavier by `bump`."""
    length = np.repeat(LENGTHS, n).to_numpy()
    grams = condition * 40**3 / 100 * (length / 400) ** b
    grams *= np.exp(sd * np.tile(deviates(n), len(LENGTHS)) - sd**2 / 2)
    plain = fit_weight(pd.DataFrame({"length": length, "weight": grams}))
    heavier = np.where((length > 400) & (length < 440), 1 + bump, 1)
    return replace(plain, data=plain.data.assign(y=grams * heavier))


def about_the_line(check, fit):
    return given(check, weight.check_line, fit, LENGTHS, "mm")


@each_side(weight.OddWeightUnit, "thinnest", {0.04: "do_not_use", 0.06: None})
def test_fish_thinner_than_eels(value, expected):
    assert given(weight.OddWeightUnit, weight.check_unit, line(value), 400, "mm", "g") == expected


@each_side(weight.OddWeightUnit, "fattest", {8: None, 12: "do_not_use"})
def test_fish_rounder_than_any(value, expected):
    assert given(weight.OddWeightUnit, weight.check_unit, line(value), 400, "mm", "g") == expected


def unit_doubt(check, condition, header=""):
    """The fish have this condition factor if their weights are in kg."""
    return given(check, weight.check_unit, line(condition / 1000), 400, "mm", "kg", header)


@each_side(weight.DeepBodied, "deepest", {2.3: None, 2.7: "caution"})
def test_pounds_that_are_taken_for_kilograms(value, expected):
    assert unit_doubt(weight.DeepBodied, value) == expected


@each_side(weight.DeepBodied, "usual_most", {4.2: "caution", 4.6: None})
def test_deep_fish_that_no_other_unit_explains(value, expected):
    assert unit_doubt(weight.DeepBodied, value) == expected  # 1.9 and 2.1 in lb


@each_side(weight.DeepBodied, "usual_least", {0.45: None, 0.55: "caution"})
def test_deep_fish_that_another_unit_would_make_thin(value, expected, monkeypatch):
    monkeypatch.setattr(weight, "GRAMS", {"kg": 1000, "half": 1000 * value / 3})
    monkeypatch.setitem(GRAMS, "half", 1000 * value / 3)  # no real unit is a sixth of another
    assert unit_doubt(weight.DeepBodied, 3) == expected


@each_side(weight.UnitInHeader, None, {"Weight (kg)": None, "Weight": None, "WtLbs": "caution"})
def test_a_header_that_names_another_unit(value, expected):
    assert unit_doubt(weight.UnitInHeader, 1.5, value) == expected


@pytest.mark.parametrize("unit", GRAMS)
def test_the_hint_offers_the_unit_that_gives_a_usual_fish(unit):
    with collected() as notices:
        weight.check_unit(line(1.3 / GRAMS[unit]), 400, "mm", None)
    assert notices[0].settings == {"unit": unit}


@each_side(weight.MixedWeights, "moves", {0.035: None, 0.075: "caution"})
def test_a_minority_of_heavy_weights(value, expected):
    fish = line(sd=0.02, n=1000).data
    heavy = np.arange(len(fish)) % 5 == 2
    fit = fit_weight(fish.assign(y=fish["y"] * np.where(heavy, 1 + 5 * value, 1)), "x", "y")
    assert about_the_line(weight.MixedWeights, fit) == expected


@each_side(
    weight.OddExponent, "furthest", {1.9: "do_not_use", 2.1: None, 3.9: None, 4.1: "do_not_use"}
)
def test_the_power_of_length(value, expected):
    assert about_the_line(weight.OddExponent, line(b=value)) == expected


@each_side(weight.WideScatter, "widest_sd", {0.3: None, 0.4: "caution"})
def test_scatter_about_the_line(value, expected):
    assert about_the_line(weight.WideScatter, line(sd=value)) == expected


@each_side(weight.ImpreciseWeight, "widest", {0.08: None, 0.12: "caution"})
def test_the_limits_of_mean_weight(value, expected):
    fit = replace(line(), _cov=np.diag([(value / 1.96) ** 2, 0]))
    assert about_the_line(weight.ImpreciseWeight, fit) == expected


@each_side(weight.WeightMisfit, "widest", {0.07: None, 0.09: "caution"})
def test_lengths_at_which_the_line_misses(value, expected):
    assert about_the_line(weight.WeightMisfit, line(bump=value)) == expected


@each_side(weight.WeightMisfit, "standard_errors", {3: None, 5: "caution"})
def test_a_miss_in_weight_that_could_be_chance(value, expected):
    se = 0.15 / np.sqrt(20)  # a tenth of the fish are 20
    bump = value * se / (1 - value * se)
    assert about_the_line(weight.WeightMisfit, line(sd=0.15, n=10, bump=bump)) == expected


@each_side(weight.WeightExtrapolated, "share", {8: None, 12: "caution"})
def test_aged_fish_beyond_the_weighed(value, expected):
    aged = pd.Series([100] * value + [400] * (100 - value))
    assert (
        given(weight.WeightExtrapolated, weight.check_weighed_range, line(), aged, "mm") == expected
    )


def staged(n=200, x50=4.0, slope=1.2):
    """`n` fish of each age, as many of them mature as the ogive says."""
    fish = fish_of(range(1, 9), n)
    rank = np.tile((np.arange(n) + 0.5) / n, 8)
    return fish.assign(_state=(1 - rank < expit(slope * (fish["age"] - x50))).astype(float))


def ogive(fish):
    return fit_maturity(fish, "age", "_state")


def classes(fit, reach=0.0):
    table = fit.data.groupby("x")["y"].agg(n="size", observed="mean").rename_axis("age")
    return table.assign(lower=0.5 - reach, upper=0.5 + reach).reset_index()


@each_side(maturity.UnlistedLabels, "share", {0: None, 15: "note", 25: "caution"})
def test_labels_that_the_study_does_not_list(value, expected):
    counts = pd.Series({"ripe": 500, "young": 500 - value, "odd": value}).loc[lambda n: n > 0]
    arguments = counts, {"ripe": 1, "young": 0}, ("mature", "immature")
    assert given(maturity.UnlistedLabels, maturity.check_labels, *arguments) == expected


@each_side(maturity.NoTrend, "standard_errors", {1.6: "caution", 2.4: None})
def test_a_slope_that_could_be_zero(value, expected):
    fit = ogive(staged())
    fit = replace(fit, _cov=np.diag([1, (fit.params["slope"] / value) ** 2]))
    assert given(maturity.NoTrend, maturity.check_ogive, fit, classes(fit), "age") == expected


@each_side(maturity.ImpreciseOgive, "widest", {0.16: None, 0.24: "caution"})
def test_the_limits_of_a_proportion(value, expected):
    fit = ogive(staged())
    arguments = fit, classes(fit, value), "age"
    assert given(maturity.ImpreciseOgive, maturity.check_ogive, *arguments) == expected


def missed(n, miss):
    """At the midpoint, where the SE of a proportion is 0.5 over the root of `n`."""
    fit = ogive(staged(n))
    table = classes(fit)
    table.loc[table["age"] == 4, "observed"] = fit.predict(4) + miss
    return given(maturity.OgiveMisfit, maturity.check_ogive, fit, table, "age")


@each_side(maturity.OgiveMisfit, "widest", {0.04: None, 0.08: "note", 0.12: "caution"})
def test_an_age_that_the_ogive_misses(value, expected):
    assert missed(4000, value) == expected


@each_side(maturity.OgiveMisfit, "standard_errors", {3.5: None, 4.5: "caution"})
def test_a_miss_in_proportion_that_could_be_chance(value, expected):
    assert missed(100, value * 0.05) == expected


@each_side(maturity.OgiveMisfit, "fewest", {26: None, 34: "caution"})
def test_a_miss_in_a_thin_class(value, expected):
    assert missed(value, 0.48) == expected


@each_side(maturity.FallingMaturity, None, {1.2: None, -1.2: "do_not_use"})
def test_maturity_that_falls_with_age(value, expected):
    fits = {"age": ogive(staged(slope=value))}
    assert given(maturity.FallingMaturity, maturity.check_rising, fits) == expected


@each_side(maturity.SizeLimited, "hidden", {0.08: None, 0.12: "caution"})
def test_a_limit_that_hides_maturing_fish(value, expected):
    fish, curve = staged(), curve_of()
    fish["min_size"] = curve.predict(fish["age"]) * (1 + 0.08 * ndtri(value))
    assert (
        given(maturity.SizeLimited, maturity.check_size_limits, ogive(fish), fish, curve)
        == expected
    )


@each_side(maturity.OgiveChosenByLength, "moves", {0.04: None, 0.06: "caution"})
def test_weights_that_move_the_ogive(value, expected):
    fish = staged()
    weights = 1 + 2 * value * (2 * fish["_state"] - 1)  # which moves a half by `value`
    sampling = SimpleNamespace(length_stratified=LengthStratified(weights, {}))
    arguments = ogive(fish), fish, sampling
    assert (
        given(maturity.OgiveChosenByLength, maturity.check_otolith_choice, *arguments) == expected
    )


@each_side(maturity.OgiveQuota, "chance", {3e-5: "caution", 9e-5: None})
def test_staged_fish_that_could_be_even_by_chance(value, expected, monkeypatch):
    monkeypatch.setattr("agebook.study.quota.chdtr", lambda df, _: np.full(len(df), value))
    fish = staged()
    fish = fish.sample(frac=1, random_state=1).groupby(fish["length"] // 25).head(20)
    sampling = SimpleNamespace(
        length_stratified=None, all_aged=True, quota=lambda length: flat_top(length.to_numpy())
    )
    arguments = ogive(fish), fish, sampling
    assert given(maturity.OgiveQuota, maturity.check_otolith_choice, *arguments) == expected


def oldest(check, counts=(50,) * 21, plus=np.inf, max_size=0.0, sets_m=True):
    fish = SimpleNamespace(oldest_known=plus, aged=pd.DataFrame({"max_size": [max_size]}))
    return given(check, longevity.check_oldest_fish, fish, np.array(counts), curve_of(), sets_m)


@each_side(
    longevity.LongevityInPlusGroup,
    None,
    {(np.inf, True): None, (20, True): "do_not_use", (20, False): "caution"},
)
def test_a_plus_group_for_the_longevity(value, expected):
    assert oldest(longevity.LongevityInPlusGroup, plus=value[0], sets_m=value[1]) == expected


@each_side(longevity.OldFishHidden, "legal", {0.4: "caution", 0.6: None})
def test_a_maximum_size_that_hides_old_fish(value, expected):
    limit = float(curve_of().predict(20)) * (1 + 0.08 * ndtri(value))
    assert oldest(longevity.OldFishHidden, max_size=limit) == expected


@each_side(longevity.LoneOldestFish, "older", {26: None, 28: "caution"})
def test_one_fish_far_older_than_the_next(value, expected):
    assert oldest(longevity.LoneOldestFish, [50] * 21 + [0] * (value - 21) + [1]) == expected


@each_side(longevity.OldestStillGrowing, "grown", {4: "caution", 6: None})
def test_an_oldest_fish_that_is_still_growing(value, expected):
    assert oldest(longevity.OldestStillGrowing, [100] * (value + 1)) == expected  # 74% and 86%


@each_side(longevity.FewForLongevity, "fewest", {8: "caution", 11: None})
def test_the_oldest_of_few_fish(value, expected):
    assert oldest(longevity.FewForLongevity, [value] * 21) == expected


@each_side(longevity.SampleLongevity, None, {True: "caution", False: None})
def test_an_m_that_rests_on_the_oldest_of_many_fish(value, expected):
    assert oldest(longevity.SampleLongevity, sets_m=value) == expected


@each_side(longevity.FishPastLongevity, "share", {8: None, 12: "caution"})
def test_fish_older_than_the_stated_longevity(value, expected):
    arguments = np.array([500, 500 - value, value]), 1
    assert (
        given(longevity.FishPastLongevity, longevity.check_stated_longevity, *arguments) == expected
    )


@each_side(longevity.MortalityExtrapolated, "highest", {2.5: None, 3.5: "caution"})
def test_mortality_at_an_age_that_was_not_sampled(value, expected):
    m = pd.Series([value, 1.0])
    assert given(longevity.MortalityExtrapolated, longevity.check_unsampled_ages, m) == expected


@each_side(longevity.AboveTotal, None, {0.38: None, 0.42: "caution"})
def test_natural_mortality_above_the_total(value, expected):
    curves = pd.DataFrame({"first_age": 2, "last_age": 4, "z": [0.2, 0.3], "upper": [0.3, 0.4]})
    m = pd.Series([9, 9, value, value, value, 0])
    assert given(longevity.AboveTotal, longevity.check_total, m, curves) == expected
