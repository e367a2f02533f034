"""The mean, the limits and the doubts."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols

from agebook import published
from agebook.simulate import catch as simulated
from agebook.simulate import hindcast_trials
from agebook.simulate.catch import CORRELATED, POOL
from support import fit_hindcast
from support.errors import collected

CENSUS = published.coastal_population()
CATCH = simulated.catches(range(1981, 2001))
FITTED, PAST = range(1981, 2001), range(1960, 1981)


def fit(catch, census=CENSUS, pool=POOL, **options):
    with collected():
        return fit_hindcast(catch, census, pool, **options)


def doubts(catch, years=PAST, **options):
    return {doubt.kind: doubt for doubt in fit(catch, **options).doubts(years)}


def test_the_mean_totals_real_landings_where_the_one_correction_does_not(real):
    catch = real("red_snapper_landings").rename(columns={"landings_lb_ww": "catch"})
    catch = catch.query("year <= 2000").replace({"FLW": "FL"})
    model = fit(catch)
    share = model.predict(FITTED).sum() / catch["catch"].sum()
    assert share["catch_mean"] == pytest.approx(1)
    assert share["catch_corrected"] == pytest.approx(1.6, abs=0.01)
    assert model.scatter()["rho"].iloc[0] > 0.5  # the residuals' own, which is biased low


def test_the_mean_counts_zeros_and_adds_up_by_series():
    catch = CATCH.assign(catch=CATCH["catch"].mask(CATCH.index % 3 == 0, 0))
    model = fit(catch)
    series = model.predict_series(FITTED, mean_weight=2)
    np.testing.assert_allclose(
        series.groupby(["state", "mode"])["weight_mean"].sum(),
        2 * catch.groupby(["state", "mode"])["catch"].sum(),
    )
    np.testing.assert_allclose(
        series.groupby("year")["catch_mean"].sum(), model.predict(FITTED)["catch_mean"]
    )
    assert list(doubts(catch)).count("many_zeros") == 1


def test_a_zero_beyond_its_states_censuses_is_no_error():
    census = CENSUS.assign(TX=CENSUS["TX"].mask(CENSUS["year"] == 2000))
    catch = CATCH.assign(catch=CATCH["catch"].mask(CATCH.eval("state == 'TX' and year > 1990"), 0))
    model = fit(catch, census)
    assert model.nobs == 180 and "many_zeros" not in [d.kind for d in model.doubts(PAST)]


def test_independent_limits_are_students():
    one = CATCH.query("state == 'TX' and mode == 'private'")
    model = fit(one, pool=None, terms=["ln(people)"])
    series = model.predict_series([1975], alpha=0.2, independent=True)
    exact = ols("np.log(catch) ~ np.log(people)", model.fitted()).fit().get_prediction(series)
    exact = exact.conf_int(obs=True, alpha=0.2)
    for table in (series, model.predict([1975], alpha=0.2, independent=True)):
        assert np.log(table[["lower", "upper"]].to_numpy()) == pytest.approx(exact, abs=0.12)


def test_limits_cover_under_correlation_where_independent_ones_do_not():
    table = hindcast_trials.trials([1950, 1965, 1980], replicates=40)
    assert (table["coverage"] >= 88).all() and table.at[1950, "independent"] < 80
    assert table.at[1980, "plain"] < 70 and 75 < table.at[1980, "mean"] < 125


def test_the_scatter_is_recovered_without_the_residuals_bias():
    tables = [fit(simulated.history(CATCH, **CORRELATED, seed=i)).scatter() for i in range(12)]
    table = sum(tables) / len(tables)
    assert table[["rho", "shared"]].iloc[0].tolist() == pytest.approx([0.5, 0.3], abs=0.07)
    np.testing.assert_allclose(table["sd_log"], CORRELATED["sd"], atol=0.3)


def test_limits_do_not_depend_on_row_order_units_or_the_other_years():
    table = fit(CATCH).predict([1975, 1960])
    other = fit(CATCH.sample(frac=1, random_state=1).eval("catch = catch * 1000")).predict(PAST)
    scale = np.where(table.columns == "se_log", 1, 1000)
    pd.testing.assert_frame_equal(other.loc[[1975, 1960]], table * scale, rtol=1e-6)
    np.testing.assert_allclose(np.log(table.eval("upper / lower")), 3.92 * table["se_log"], 1e-4)
    assert fit(CATCH).predict([1960], alpha=0.5).at[1960, "se_log"] == pytest.approx(
        table.at[1960, "se_log"], rel=1e-9
    )


def test_a_sound_hindcast_has_no_doubts_until_it_goes_too_far():
    assert not doubts(CATCH)
    (doubt,) = doubts(CATCH, range(1900, 1981)).values()
    assert (doubt.kind, doubt.weight) == ("vague_years", "caution")
    assert not doubts(CATCH, range(doubt.settings["years.from"], 1981))


def test_a_well_fitted_decline_does_not_pass_for_a_vast_past():
    falling = simulated.history(CATCH.eval("median = 1e6 * 0.9 ** (year - 1981)"), 0.1, 0, 0)
    assert doubts(falling, range(1950, 1981))["above_observed"].weight == "do_not_use"
    assert not doubts(falling, range(1975, 1981))


def test_a_slip_of_units_and_a_series_with_gaps_are_doubts():
    slip = CATCH.assign(catch=CATCH["catch"] * np.where(CATCH.index == 50, 1e4, 1))
    assert "one_catch" in doubts(slip)
    assert "series_gaps" in doubts(CATCH.query("mode == 'private' or year > 1992"))


def test_independent_limits_are_those_of_the_first_release():
    catch = pd.read_csv(published.EXAMPLE_STUDY.parent / "simulated_catch.csv")
    table = fit(catch).predict([1950, 1980, 1990], seed=3, independent=True)
    released = [[3176.4918, 263055.10], [596469.47, 6718567.8], [1385370.3, 10508694]]  # a866839
    np.testing.assert_allclose(table[["lower", "upper"]], released, rtol=1e-6)
