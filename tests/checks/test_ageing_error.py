"""Each threshold behind a doubt about repeat reads, from either side; and each error and note."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from agebook.checks import ageing_error as checks
from agebook.checks.ageing_error import (
    ImpreciseAgeingError,
    MisreadComposition,
    NoDisagreement,
    ReaderBias,
    WildReads,
)
from agebook.kinds import Fault as StudyFault
from agebook.simulate.example import reads
from agebook.study import run_study
from support import InputError, fit_ageing_error
from support.ageing_error import ReadsNotConverged, UndeterminedForm, check_maximum
from support.errors import collected
from support.kinds import Fault, Note
from tests.checks.sides import each_side, found

READS = reads(np.arange(200) % 10, 0.07)


def notices_of(check, *arguments, **options):
    with collected() as notices:
        check(*arguments, **options)
    return notices


def symmetry(young_gaps=0, old_gaps=0, p=1e-6, old_age=20):
    """The notices for 300 young fish and 100 old, of which so many are read a year older."""
    first = np.repeat([1, old_age], [300, 100])
    older = np.concatenate([np.arange(300) < young_gaps, np.arange(100) < old_gaps])
    pairs = {"a and b": pd.DataFrame({"a": first, "b": first + older})}
    tests = pd.DataFrame({"mcnemar_p": 1, "evans_hoenig_p": p, "bowker_p": 1}, index=["a and b"])
    return notices_of(checks.check_symmetry, pairs, tests)


@each_side(ReaderBias, "significance", {0.04: "caution", 0.06: None})
def test_a_bias_must_be_more_than_chance(value, expected):
    assert found(ReaderBias, symmetry(young_gaps=200, p=value / 3)) == expected


@each_side(ReaderBias, "mean_gap", {0.18: None, 0.22: "caution"})
def test_a_bias_over_all_ages(value, expected):
    assert found(ReaderBias, symmetry(young_gaps=400 * value)) == expected


@each_side(ReaderBias, "old_gap", {0.35: None, 0.45: "caution"})
def test_a_bias_in_old_fish(value, expected):
    assert found(ReaderBias, symmetry(old_gaps=100 * value)) == expected


@each_side(ReaderBias, "share_of_age", {1 / 11.5: None, 1 / 8.5: "caution"})
def test_a_bias_that_reaches_growth(value, expected):
    notices = symmetry(old_gaps=100, old_age=round(1 / value - 0.5))
    assert found(ReaderBias, [n for n in notices if "growth" in n.facts["affects"]]) == expected
    assert notices[0].facts["affects"][:2] == ["ageing_error", "key"]


@each_side(NoDisagreement, None, {3: "caution", 4: None})
def test_readers_who_never_differ(value, expected):
    both = pd.DataFrame({"a": [1, 2, 3], "b": [1, 2, value]})
    assert found(NoDisagreement, notices_of(checks.check_readers_differ, both)) == expected


@cache
def fitted():
    return fit_ageing_error(READS, oldest=12)


def with_cv(cv, se=0.0):
    return replace(fitted(), params=pd.Series({"cv": cv}), bse=pd.Series({"cv": se}))


@each_side(ImpreciseAgeingError, "largest_se", {0.13: None, 0.17: "caution"})
def test_the_precision_of_the_sd(value, expected):
    notices = notices_of(checks.check_precision, with_cv(0.1, se=0.1 * value))
    assert found(ImpreciseAgeingError, notices) == expected


def wild(fit, first, second):
    """The notices for the usual reads, less any that are over a year apart, and one more fish."""
    close = READS[np.ptp(READS.to_numpy(), axis=1) <= 1]
    one_more = pd.DataFrame({"read1": [first], "read2": [second]})
    return notices_of(checks.check_wild_reads, fit, pd.concat([close, one_more], ignore_index=True))


@each_side(WildReads, "years_apart", {2: None, 3: "caution"})
def test_reads_years_apart_where_the_sd_is_slight(value, expected):
    assert found(WildReads, wild(with_cv(0.001), 1, 1 + value)) == expected


@each_side(WildReads, "sds_apart", {5: None, 7: "caution"})
def test_reads_many_sds_apart(value, expected):
    assert found(WildReads, wild(with_cv(0.5), 2, 2 + 2 + value)) == expected  # an SD of 1 at age 2


@each_side(WildReads, "largest_shift", {0.08: "note", 0.12: "caution"})
def test_a_wild_read_that_moves_the_sd(value, expected):
    fit = with_cv((1 + value) * fitted().params["cv"])
    both = pd.concat([READS, pd.DataFrame({"read1": [1], "read2": [11]})], ignore_index=True)
    (notice,) = notices_of(checks.check_wild_reads, fit, both)
    assert notice.weight == expected and notice.effect == approx(value, rel=1e-3)


def test_the_effect_of_a_wild_read_is_that_at_the_age_it_moves_most():
    usual = fitted()
    fit = SimpleNamespace(form=usual.form, oldest=usual.oldest)
    fit.sd = lambda ages: usual.sd(ages) * np.where(ages > 7, 1.3, 1)
    both = pd.concat([READS, pd.DataFrame({"read1": [1], "read2": [11]})], ignore_index=True)
    (notice,) = notices_of(checks.check_wild_reads, fit, both)
    assert notice.effect == approx(0.3, rel=1e-2)


def composition(change=0.0, se=0.001, misread=0.05):
    table = pd.DataFrame({"proportion": [0.7, 0.3], "blurred": [0.7 - change, 0.3 + change]})
    notices = notices_of(checks.check_composition, table.assign(se=se), misread)
    assert all(notice.effect == approx(change) for notice in notices)
    return found(MisreadComposition, notices)


@each_side(MisreadComposition, "most_misread", {0.18: None, 0.22: "caution"})
def test_the_share_misread(value, expected):
    assert composition(misread=value) == expected


@each_side(MisreadComposition, "largest_change", {0.018: None, 0.022: "caution"})
def test_the_change_in_a_proportion(value, expected):
    assert composition(change=value) == expected


@each_side(MisreadComposition, "standard_errors", {1.8: None, 2.2: "caution"})
def test_the_change_against_sampling_error(value, expected):
    assert composition(change=0.1, se=0.1 / value) == expected


@each_side(UndeterminedForm, "least_curvature", {0.008: "caution", 0.012: None})
def test_a_flat_likelihood(value, expected):
    peak = {"converged": True, "at_a_bound": False, "curvature": np.diag([50, value])}
    assert found(UndeterminedForm, notices_of(check_maximum, "linear_sd", **peak)) == expected


def test_an_estimate_at_the_end_of_its_range_is_undetermined():
    peak = {"converged": True, "at_a_bound": True, "curvature": np.eye(1)}
    (notice,) = notices_of(check_maximum, "constant_cv", **peak)
    assert notice.check is UndeterminedForm and not notice.settings


@each_side(ReadsNotConverged, None, {False: "do_not_use", True: None})
def test_a_search_that_did_not_converge(value, expected):
    peak = {"converged": value, "at_a_bound": False, "curvature": np.eye(2)}
    assert found(ReadsNotConverged, notices_of(check_maximum, "linear_sd", **peak)) == expected


@pytest.mark.parametrize(
    "second, kind",
    [([1, 2.3], Fault.BAD_READ), ([None] * 2, Fault.NO_REPEATS), ([1, 2], Fault.NO_DISAGREEMENT)],
)
def test_the_kind_of_each_refusal(second, kind):
    with pytest.raises(InputError) as error:
        fit_ageing_error(pd.DataFrame({"a": [1, 2], "b": second}))
    assert error.value.notice.kind == kind


def test_reads_past_the_oldest_age_are_noted():
    (notice,) = notices_of(fit_ageing_error, READS, oldest=8)
    assert notice.kind == Note.READS_PAST_OLDEST
    assert notice.settings == {"oldest": READS.max(axis=None)}


def test_a_study_that_asks_for_ageing_error_needs_reads(study):
    with pytest.raises(InputError) as error:
        run_study(study("ageing_error: {form: linear_sd}"), only=["ageing_error"])
    assert error.value.notice.kind == StudyFault.NO_READS


def test_readers_own_numbers_are_not_reads(study, stock):
    fish = stock.assign(reader1=stock.index % 3 + 1, reader2=4)
    results = run_study(study(fish=fish), only=["ageing_error"])
    assert StudyFault.NOT_READS in [notice.kind for _, notice in results.notices]
