"""The screen for groups: its thresholds, and its statistics against known truth."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given as for_any
from hypothesis import strategies as st
from scipy.special import ndtri
from scipy.stats import ttest_ind

from agebook.checks import groups
from agebook.checks.contrasts import Contrast, Part, Scores, contrasts
from agebook.checks.groups import GrowthDiffers
from agebook.checks.passing import TOLERANCES, Link
from agebook.checks.screen import Finding
from agebook.study.groupings import Grouping
from support.errors import Notice, collected
from tests.checks.exact import deviates
from tests.checks.sides import each_side, found, given


def scores_of(values, trips=None):
    n = len(values)
    part = Part("", np.arange(n), np.asarray(values, float), np.ones(n))
    return Scores(
        pd.RangeIndex(n), np.arange(n) if trips is None else trips, np.zeros(n, int), [part]
    )


def grouping_of(codes):
    return Grouping("area", "area", "labels", pd.Series(codes), list("ABCD"))


def screened(result, effect, own=1000, others=3000, sd=0.01):
    """One group is so far from the pooled value, on scores of this SD."""
    apart = effect * (own + others) / others
    values = np.concatenate([apart + sd * deviates(own), sd * deviates(others)])
    codes = np.repeat([0, 1], [own, others])
    no_strata = pd.DataFrame(index=range(len(codes)))
    return given(result.check, result.screen, [scores_of(values)], [grouping_of(codes)], no_strata)


@each_side(GrowthDiffers, "matters", {0.035: None, 0.045: "caution"})
def test_a_difference_in_length(value, expected):
    assert screened(groups.GROWTH, value) == expected


@each_side(groups.WeightDiffers, "matters", {0.05: None, 0.07: "caution"})
def test_a_difference_in_weight(value, expected):
    assert screened(groups.WEIGHT, value) == expected


@each_side(groups.MaturityDiffers, "matters", {0.07: None, 0.09: "caution"})
def test_a_difference_in_maturity(value, expected):
    assert screened(groups.MATURITY, value) == expected


@each_side(groups.AgesDiffer, "matters", {0.08: None, 0.12: "caution"})
def test_a_difference_in_the_share_of_an_age(value, expected):
    assert screened(groups.AGES, value) == expected


@each_side(groups.MortalityDiffers, "matters", {0.13: None, 0.17: "caution"})
def test_a_difference_in_z(value, expected):
    assert screened(groups.MORTALITY, value) == expected


@each_side(GrowthDiffers, "level", {0.007: "caution", 0.014: None})
def test_a_difference_that_could_be_chance(value, expected):
    z = -ndtri(value / 4)  # two sides, and two groups
    sd = 0.2 / z / np.sqrt(2 / 1000)  # the groups are 0.2 apart
    assert screened(groups.GROWTH, 0.1, 1000, 1000, sd) == expected


def two_areas(effect, public=False):
    """The notices and the screen's table, where the smaller area, B, is so much longer."""
    values = np.concatenate([0.01 * deviates(3000), effect + 0.01 * deviates(1000)])
    areas = replace(grouping_of(np.repeat([0, 1], [3000, 1000])), public=public)
    with collected() as notices:
        screening = groups.GROWTH.screen(
            [scores_of(values)], [areas], pd.DataFrame(index=range(4000))
        )
    return notices, screening.table


@pytest.mark.parametrize("public", [False, True])
def test_a_group_is_named_on_the_page_if_public_and_otherwise_in_the_terminal(public):
    (notice,), _ = two_areas(0.2, public)
    assert ("the group B" in notice.text) == public
    assert notice.private == ("" if public else "That group is B.")


def test_a_p_value_that_allows_for_many_tests_is_at_most_one():
    assert two_areas(0.0)[1]["p"].tolist() == pytest.approx([1])


@each_side(GrowthDiffers, "smallest_group", {160: None, 240: "caution"})
def test_a_small_group(value, expected):
    assert screened(groups.GROWTH, 0.2, value, 4000 - value) == expected


@each_side(GrowthDiffers, "fewest_fish", {12: None, 18: "caution"})
def test_a_group_of_few_fish(value, expected):
    assert screened(groups.GROWTH, 0.2, value, 100) == expected


@each_side(GrowthDiffers, "selective", {1.3: "growth.by", 1.8: "growth.where.area"})
def test_short_young_fish_are_put_down_to_selectivity_if_they_are_many(value, expected):
    share_of_young = value / (value + 4)  # the group's odds overall are 1 to 4
    young = Contrast(group=0, part=1, share=0.2, share_of_part=share_of_young, effect=-0.1, p=0)
    old = [young._replace(part=part, share_of_part=0.2, effect=0) for part in (2, 3, 4)]
    finding = Finding(grouping_of([0, 1]), [young, *old], young, "", 0)
    assert list(groups.GROWTH.remedy(finding, [])[1]) == [expected]


@each_side(groups.CurvesBySex, None, {None: None, "area": None, "sex": "caution"})
def test_curves_by_sex_in_a_species_that_changes_it(value, expected):
    arguments = SimpleNamespace(changing_sex="sex"), value
    assert given(groups.CurvesBySex, groups.check_sex_change, *arguments) == expected


@for_any(st.integers(0, 10**6), st.integers(100, 300))
def test_two_groups_of_single_fish_give_the_difference_of_means_and_about_students_p(seed, n):
    values, codes = np.random.default_rng(seed).normal(size=2 * n), np.repeat([0, 1], n)
    scores = scores_of(values)
    first, _ = contrasts(scores, codes, scores.strata, scores.trips)
    assert first.effect == pytest.approx(values[:n].mean() - values.mean())
    assert first.p == pytest.approx(ttest_ind(values[:n], values[n:]).pvalue, abs=0.005)


@pytest.mark.parametrize("trips, by_trip", [(12, True), (60, True), (12, False)])
def test_the_test_holds_its_level_when_fish_of_a_trip_are_alike(trips, by_trip):
    rng, p = np.random.default_rng(trips), []
    for _ in range(400):
        trip = np.repeat(np.arange(trips), rng.integers(10, 60, trips))
        scores = scores_of(rng.normal(size=trips)[trip] + rng.normal(size=len(trip)), trip)
        codes = (trip % 3 == 0) if by_trip else rng.random(len(trip)) < 0.3
        p.append(next(contrasts(scores, codes.astype(int), scores.strata, trip)).p)
    assert np.mean(np.array(p) < 0.05) < 0.08


def test_of_two_columns_with_one_cause_only_the_clearer_is_reported():
    rng = np.random.default_rng(1)
    cause = rng.integers(2, size=2000)
    proxy = np.where(rng.random(2000) < 0.9, cause, 1 - cause)
    columns = [
        Grouping(n, n, "labels", pd.Series(c), list("AB"))
        for n, c in [("proxy", proxy), ("cause", cause)]
    ]
    scores = scores_of(0.2 * cause + rng.normal(0, 0.1, 2000))
    with collected() as notices:
        screening = groups.GROWTH.screen([scores], columns, pd.DataFrame(index=range(2000)))
    assert found(GrowthDiffers, notices) and [n.facts["column"] for n in notices] == ["cause"]
    assert (screening.table["p"] < 0.001).all() and len(screening.table) == 2


@pytest.mark.parametrize(
    "name, small, large",
    [
        ("length_at_age", 0.02, 0.03),
        ("weight_at_age", 0.06, 0.09),
        ("natural_mortality", 0.12, 0.18),
    ],
)
def test_a_caution_passes_on_only_if_it_matters_there(name, small, large):
    link = Link(gain=3, tolerance=TOLERANCES[name])
    doubt = Notice("Odd.", kind="odd", weight="caution")
    assert link.carry(doubt.but(effect=small / 3)) is None
    assert link.carry(doubt.but(effect=large / 3)).effect == pytest.approx(large)
    assert link.carry(doubt) == doubt  # its effect is not known
    assert link.carry(Notice("Bad.", kind="odd", weight="do_not_use", effect=0.0))
