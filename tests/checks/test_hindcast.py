"""The checks of the hindcast, and its errors and notes."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from agebook.checks.hindcast import (
    CorrelatedErrors,
    CutShort,
    FailedBacktest,
    FlatMeanWins,
    check_backtest,
    check_flat_mean,
    check_independence,
    check_start,
    note_extrapolation,
)
from agebook.kinds import Note
from support import InputError, annual_population, fit_hindcast
from support.errors import collected
from support.hindcast import checks
from support.hindcast.checks import (
    AboveObserved,
    ManyZeros,
    ModeRenamed,
    OneCatch,
    Reach,
    SeriesGaps,
    UndeterminedHindcast,
    VagueYears,
)
from support.hindcast.design import PoolAbsent, PoolName, pooled
from support.hindcast.prediction import Prediction, back_transform
from support.hindcast.scatter import Scatter
from support.kinds import Fault
from tests.checks.sides import each_side, found

NORMAL = ndtri((np.arange(1000) + 0.5) / 1000)[None]


def one_year(off_by=1.0, chance=0.2, limits_ratio=1.0, multiple=1.0):
    """The doubts about a hindcast of one catch, with log-normal errors of the stated sizes."""
    nothing = np.zeros(1000)
    scatter = Scatter(
        rho=nothing,
        shared=nothing,
        sd=nothing,
        shift=NORMAL * np.log(off_by) / ndtri(1 - chance / 2),
        years=np.array([2000]),
        fitted=nothing[None, None],
        fresh=NORMAL * np.log(limits_ratio) / (2 * 1.96),
    )
    past = Prediction(
        rows=pd.DataFrame({"year": [1950], "series": 0}),
        matrix=np.ones((1, 1)),
        catches=pd.DataFrame(100.0, [0], ["catch", "catch_corrected", "catch_mean"]),
        scatter=scatter,
        independent=False,
    )
    return list(checks.too_far_back(Reach.of(past, largest_observed=100 / multiple)))


@each_side(UndeterminedHindcast, "largest_factor", {2.5: None, 3.5: "caution"})
def test_a_sum_that_may_be_off(value, expected):
    assert found(UndeterminedHindcast, one_year(off_by=value)) == expected


@each_side(UndeterminedHindcast, "unusable_factor", {25: "caution", 35: "do_not_use"})
def test_a_sum_that_is_no_estimate(value, expected):
    (notice,) = one_year(off_by=value)
    assert found(UndeterminedHindcast, [notice]) == expected
    assert notice.effect == pytest.approx(value - 1, rel=0.02)


@each_side(UndeterminedHindcast, "chance", {0.15: None, 0.25: "caution"})
def test_the_chance_of_being_off_by_a_factor_of_three(value, expected):
    assert found(UndeterminedHindcast, one_year(off_by=3, chance=value)) == expected


@each_side(VagueYears, "widest_limits", {800: None, 1300: "caution"})
def test_limits_that_are_far_apart(value, expected):
    assert found(VagueYears, one_year(limits_ratio=value)) == expected


@each_side(AboveObserved, "largest_multiple", {2.5: None, 3.5: "caution"})
def test_a_catch_above_any_observed(value, expected):
    assert found(AboveObserved, one_year(multiple=value)) == expected


@each_side(AboveObserved, "unusable_multiple", {8: "caution", 12: "do_not_use"})
def test_a_catch_that_runs_away(value, expected):
    assert found(AboveObserved, one_year(multiple=value)) == expected
    assert found(VagueYears, one_year(limits_ratio=1300, multiple=value)) == expected


@pytest.mark.parametrize(
    "off_by, start",
    [([40, 8, 2], 1952), ([40, 20, 8], 1952), ([40, 20, 15], 1951), ([8, 8, 8], None)],
)
def test_the_remedy_is_the_start_that_does_most_good(off_by, start):
    reach = Reach(pd.Index([1950, 1951, 1952]), np.array(off_by), np.ones(3), np.ones(3))
    (notice,) = checks.too_far_back(reach)
    assert notice.settings.get("years.from") == start


def handover(share):
    """The mode charter takes over from for_hire, and has this share of the hindcast."""
    series = pd.DataFrame({"state": "TX", "mode": ["for_hire", "charter"]})
    recorded = np.array([[True, False], [True, False], [False, True]])
    modes = pd.Series(["for_hire", "for_hire", "charter"])
    return list(checks.handovers(series, recorded, np.array([1 - share, share]), modes))


@each_side(ModeRenamed, "largest_share", {0.012: None, 0.018: "caution"})
def test_a_small_mode_that_is_counted_twice(value, expected):
    assert found(ModeRenamed, handover(value)) == expected


@each_side(ModeRenamed, "unusable_share", {0.12: "caution", 0.18: "do_not_use"})
def test_a_large_mode_that_is_counted_twice(value, expected):
    (notice,) = handover(value)
    assert found(ModeRenamed, [notice]) == expected
    assert notice.facts["names"] == {"charter": "for_hire"}


@each_side(ManyZeros, "largest_share", {0.12: None, 0.18: "caution"})
def test_zeros(value, expected):
    notices = checks.zeros(np.array([[0, np.nan, 5]]), np.array([[value, 0.5, 0.5 - value]]))
    assert found(ManyZeros, list(notices)) == expected


@each_side(SeriesGaps, "largest_share", {0.12: None, 0.18: "caution"})
def test_years_with_no_record(value, expected):
    notices = checks.gaps(np.array([[np.nan, 0, 5]]), np.array([[value, 0.5, 0.5 - value]]))
    assert found(SeriesGaps, list(notices)) == expected


def one_large(share, n):
    catch = [share, *[(1 - share) / (n - 1)] * (n - 1)]
    data = pd.DataFrame({"state": "TX", "mode": "private", "year": range(n), "catch": catch})
    return found(OneCatch, list(checks.one_catch(data)))


@each_side(OneCatch, "largest_share", {0.4: None, 0.6: "caution"})
def test_one_catch_that_outweighs_the_rest(value, expected):
    assert one_large(value, 100) == expected


@each_side(OneCatch, "fewest_catches", {19: None, 20: "caution"})
def test_one_large_catch_among_few(value, expected):
    assert one_large(0.9, value) == expected


@each_side(PoolAbsent, None, {"AL": None, "Al": "caution"})
def test_a_pool_with_a_state_that_has_no_catch(value, expected):
    with collected() as notices:
        pooled({"east": ["MS", value]}, ["AL", "LA", "MS"])
    assert found(PoolAbsent, notices) == expected


@each_side(PoolName, None, {"MS": None, "LA": "caution"})
def test_a_pool_with_a_states_name(value, expected):
    with collected() as notices:
        groups = pooled({value: ["MS", "AL"]}, ["AL", "LA", "MS"])
    assert found(PoolName, notices) == expected
    assert groups["MS"] == groups["AL"] != groups["LA"]


def backtest(missed, ratio):
    """Of twelve hidden years, so many are outside their limits."""
    upper = np.where(np.arange(12) < missed, 99, 500)
    table = pd.DataFrame({"observed": 100, "catch_mean": 100 * ratio, "lower": 1, "upper": upper})
    with collected() as notices:
        check_backtest(table)
    return found(FailedBacktest, notices)


@each_side(FailedBacktest, "share_missed", {3: None, 4: "caution"})
def test_a_backtest_that_misses_some_years(value, expected):
    assert backtest(value, ratio=0.2) == expected


@each_side(FailedBacktest, "largest_factor", {0.4: "caution", 0.6: None, 1.7: None, 2.4: "caution"})
def test_a_backtest_that_misses_by_much(value, expected):
    assert backtest(12, ratio=value) == expected


@each_side(FlatMeanWins, "largest_ratio", {1.3: None, 1.7: "caution"})
def test_a_flat_mean_that_does_better(value, expected):
    """Each is too high in one year and as much too low in the other, which must not cancel."""
    model = [100 * 1.2 * value, 100 / (1.2 * value)]
    table = pd.DataFrame({"observed": 100, "catch_mean": model, "flat": [120, 100 / 1.2]})
    with collected() as notices:
        check_flat_mean(table, flat=150, hindcast=100, unit="fish")
    assert found(FlatMeanWins, notices) == expected
    for notice in notices:
        assert "150 fish a year" in notice.text and notice.effect == pytest.approx(0.5)


class GivesOutBefore1960:
    def doubts(self, years, seed):
        return one_year(off_by=5) if years[0] < 1960 else []


@each_side(CutShort, "years_before", {1964: "caution", 1966: None})
def test_a_start_near_where_the_data_give_out(value, expected):
    with collected() as notices:
        check_start({"B": GivesOutBefore1960()}, range(value, 1981), earliest=1900, seed=0)
    assert found(CutShort, notices) == expected


def test_a_start_at_the_first_census_is_not_cut_short():
    with collected() as notices:
        check_start({"B": GivesOutBefore1960()}, range(1960, 1981), earliest=1960, seed=0)
    assert not notices


@each_side(CorrelatedErrors, "largest_ratio", {1.15: None, 1.35: "caution"})
def test_limits_that_ignore_correlation(value, expected):
    with collected() as notices:
        check_independence(pd.Series([0.2, 0.4 * value]), pd.Series([0.2, 0.4]))
    assert found(CorrelatedErrors, notices) == expected


@pytest.mark.parametrize("widths, expected", [(0.8, []), (1.2, [Note.EXTRAPOLATION])])
def test_an_extrapolation_is_noted(widths, expected):
    with collected() as notices:
        note_extrapolation(
            pd.DataFrame({"year": [1950], "state": "TX", "ratio": 0.5, "widths": widths})
        )
    assert [notice.kind for notice in notices] == expected


CENSUS = pd.DataFrame({"year": [1980, 1990], "TX": [100, 200]})
CATCH = pd.DataFrame({"year": range(1981, 1987), "state": "TX", "mode": "private", "catch": 5.0})


@pytest.mark.parametrize(
    "kind, call",
    [
        (Fault.REPEATED_ROW, lambda: fit_hindcast(pd.concat([CATCH, CATCH]), CENSUS)),
        (Fault.NOT_ESTIMABLE, lambda: fit_hindcast(CATCH, CENSUS.assign(TX=100))),
        (Fault.NO_POPULATION, lambda: annual_population(CENSUS, [1985], ["FL"])),
        (Fault.OUTSIDE_CENSUSES, lambda: annual_population(CENSUS, [1975])),
        (Fault.NO_PEOPLE, lambda: annual_population(CENSUS, [1960], extrapolate=True)),
        (Fault.RUNS_OFF, lambda: back_transform(np.array([1000.0]))),
    ],
)
def test_the_kinds_of_error(kind, call):
    with pytest.raises(InputError) as error:
        call()
    assert error.value.notice.kind == kind
