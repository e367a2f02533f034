"""The screen's arithmetic, against least squares and the analysis of variance."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from agebook.checks.contrasts import Part, Scores, contrasts, refined


def compared(values, groups, strata=None, trips=None, information=None):
    """The contrasts of the values' weighted mean, by group."""
    fish = np.arange(len(values))
    strata = np.zeros(len(fish), int) if strata is None else strata
    trips = fish if trips is None else trips
    information = np.ones(len(fish)) if information is None else information
    part = Part("", fish, values * information, information)
    scores = Scores(pd.Index(fish), trips, strata, [part])
    return {one.group: one for one in contrasts(scores, groups, strata, trips)}


def test_an_effect_is_the_groups_mean_residual_from_its_strata():
    rng = np.random.default_rng(0)
    groups, strata = rng.choice(3, 600, p=[0.2, 0.3, 0.5]), rng.choice(4, 600)
    weights, values = rng.uniform(0.5, 3, 600), rng.normal(strata + 0.3 * groups)
    residual = sm.WLS(values, np.eye(4)[strata], weights).fit().resid
    found = compared(values, groups, strata, information=weights)
    for group in range(3):
        own = groups == group
        assert found[group].effect == pytest.approx(np.average(residual[own], weights=weights[own]))
        assert found[group].share == pytest.approx(own.mean())
        assert found[group].share_of_part == pytest.approx(own.mean())


@pytest.mark.parametrize("spread", [0.5, 2])
def test_p_is_the_larger_of_the_pooled_and_the_robust_one(spread):
    groups = np.repeat([0, 1], [150, 50])
    values = np.random.default_rng(1).normal(0.5 * groups, np.where(groups, spread, 1))
    fit = sm.OLS(values, sm.add_constant(groups)).fit()
    pooled_se = fit.bse[1] * np.sqrt(198 / 200)  # by maximum likelihood
    z = fit.params[1] / max(pooled_se, fit.HC0_se[1])
    assert compared(values, groups)[1].p == pytest.approx(2 * stats.norm.sf(abs(z)))


def test_with_whole_trips_in_a_group_p_is_that_of_a_t_test_of_their_means():
    rng = np.random.default_rng(2)
    trips = np.repeat(np.arange(12), 5)
    groups = (trips >= 6).astype(int)
    values = rng.normal(rng.normal(0, 1, 12)[trips] + groups, 0.5)
    means = values.reshape(12, 5).mean(axis=1)
    expected = stats.ttest_ind(means[:6], means[6:]).pvalue
    assert compared(values, groups, trips=trips)[1].p == pytest.approx(expected, rel=1e-6)


def test_groups_that_share_every_trip_are_tested_as_single_fish():
    rng = np.random.default_rng(3)
    trips, groups = np.repeat(np.arange(10), 20), np.tile([0, 1], 100)
    values = rng.normal(rng.normal(0, 1, 10)[trips] + 0.4 * groups)
    assert compared(values, groups, trips=trips)[1].p == pytest.approx(
        compared(values, groups)[1].p
    )


def test_small_groups_count_toward_the_pooled_value_and_blanks_do_not():
    groups = np.repeat([0, 1, 2, -1], [500, 480, 20, 100])
    values = np.repeat([0.0, 1, 26, 99], [500, 480, 20, 100]) + np.tile([-1, 1], 550)
    found = compared(values, groups)
    assert {group: one.effect for group, one in found.items()} == pytest.approx({0: -1, 1: 0})
    assert found[0].share == pytest.approx(0.5)


def test_a_group_alone_in_its_strata_is_not_compared():
    groups = np.repeat([0, 1], 50)
    assert not compared(np.random.default_rng(4).normal(groups), groups, strata=groups)


def test_refined_strata_keep_every_pair_apart():
    strata, codes = np.repeat(np.arange(4), 4), np.tile([-1, 0, 1, 2], 4)
    assert len(set(refined(strata, codes))) == 16
