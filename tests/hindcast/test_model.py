import numpy as np
import pandas as pd
import pytest

from agebook import published
from agebook.simulate import catch as simulated
from agebook.simulate.catch import POOL
from support import (
    AgebookWarning,
    FitError,
    InputError,
    abundance_index,
    annual_population,
    fit_hindcast,
)

CENSUS = published.coastal_population()
CATCH = simulated.catches(range(1981, 2001))


def test_red_snapper_landings_match_r(real):
    catch = real("red_snapper_landings").rename(columns={"landings_lb_ww": "catch"})
    model = fit_hindcast(catch.query("year <= 2000").replace({"FLW": "FL"}), CENSUS, POOL)
    assert (model.nobs, model.df_resid, len(model.excluded)) == (192, 179, 8)
    values = [model.params["ln(people)"], model.bse["ln(people)"], model.rsquared, model.ssr]
    np.testing.assert_allclose(values, [7.00068, 0.69579, 0.480705, 275.467], rtol=1e-4)
    totals = model.predict([1950, 1965, 1980])["catch"]
    np.testing.assert_allclose(totals, [10_108.7, 274_443, 1_998_790], rtol=1e-4)


@pytest.mark.parametrize("model", "AB")
def test_catches_with_no_scatter_return_the_printed_coefficients(model):
    surveys = simulated.surveys() if model == "A" else None
    exact = (
        simulated.catches(range(1981, 2001), surveys)
        .drop(columns="catch")
        .rename(columns={"median": "catch"})
    )
    fit = fit_hindcast(exact, CENSUS, POOL, surveys)
    pd.testing.assert_series_equal(
        fit.params, simulated.printed_coefficients(model), check_names=False, atol=1e-6
    )
    past = simulated.catches(range(1960, 1981), surveys).groupby("year")["median"].sum()
    np.testing.assert_allclose(fit.predict(past.index)["catch"], past, rtol=1e-6)
    assert fit.backtest(4)[["catch_error", "catch_mean_error"]].abs().max(axis=None) < 1e-6


def test_type_three_tests_match_statsmodels_on_unbalanced_data():
    import statsmodels.api as sm
    from statsmodels.formula.api import ols

    catch = CATCH.sample(170, random_state=0)
    terms = ["ln(people)", "state", "mode", "year:state", "state:mode"]
    model = fit_hindcast(catch, CENSUS, POOL, terms=terms)
    rows = model.fitted().replace({"MS": "MS/AL", "AL": "MS/AL"})
    formula = "np.log(catch) ~ np.log(people) + C(state, Sum) * C(mode, Sum) + year:C(state)"
    theirs = sm.stats.anova_lm(ols(formula, rows).fit(), typ=3)["F"]
    names = [
        "np.log(people)",
        "C(state, Sum)",
        "C(mode, Sum)",
        "year:C(state)",
        "C(state, Sum):C(mode, Sum)",
    ]
    np.testing.assert_allclose(model.anova().loc[terms, "f"], theirs[names], rtol=1e-5)
    nested = fit_hindcast(catch, CENSUS, POOL).anova()
    assert nested.at["state", "f"] == pytest.approx(theirs["C(state, Sum)"], rel=1e-5)
    assert nested.at["Total", "ss"] == pytest.approx(nested.loc[["Model", "Error"], "ss"].sum())


def test_a_hindcast_that_runs_off_is_refused():
    steep = CATCH.assign(catch=CATCH["catch"] * np.exp(3.0 * (2000 - CATCH["year"])))
    with pytest.raises(FitError, match="runs off"):
        fit_hindcast(steep, CENSUS, POOL).predict([1900])


def test_the_rival_is_exact_when_catch_follows_population():
    rows = simulated.gulf_series(range(1981, 2001))
    table = fit_hindcast(rows.assign(catch=0.3 * rows["people"]), CENSUS).backtest(3)
    assert table.index.tolist() == [1981, 1982, 1983]
    np.testing.assert_allclose(table["proportional_error"], 0, atol=1e-12)


def test_the_flat_mean_is_that_of_the_three_nearest_years():
    catch = CATCH.copy()
    catch.loc[catch.index[catch["year"] == 1987][0], "catch"] = 0  # which counts
    totals = catch.groupby("year")["catch"].sum()
    model = fit_hindcast(catch, CENSUS, POOL)
    table, flat = model.backtest(5), totals.loc[1986:1988].mean()
    assert table.columns[-2:].tolist() == ["flat", "flat_error"]
    np.testing.assert_allclose(table["flat"], flat)
    np.testing.assert_allclose(table["flat_error"], flat / totals.loc[:1985] - 1)
    assert model.flat_mean() == pytest.approx(totals.loc[:1983].mean())


def test_extrapolation_is_measured_from_the_fitted_range():
    table = fit_hindcast(CATCH, CENSUS).extrapolation([1950, 1990]).set_index(["year", "state"])
    assert table.at[(1950, "FL"), "ratio"] == pytest.approx(
        821721 / (0.9 * 2978700 + 0.1 * 3988084)
    )
    np.testing.assert_allclose(table.loc[1990, "ratio"], 1)


def test_catch_is_landings_plus_discards_and_blanks_are_counted():
    parts = CATCH.assign(landings=0.7 * CATCH["catch"], discards=0.3 * CATCH["catch"]).drop(
        columns="catch"
    )
    parts.loc[0, ["landings", "discards"]], parts.loc[1, "discards"] = 0, np.nan
    with pytest.warns(AgebookWarning, match="2 of 200 rows"):
        model = fit_hindcast(parts, CENSUS, POOL)
    assert model.excluded.to_dict() == {0: "zero catch", 1: "no discards"}
    np.testing.assert_allclose(
        model.params, fit_hindcast(CATCH.iloc[2:], CENSUS, POOL).params, 1e-6
    )


def test_population_in_any_layout_and_beyond_the_censuses():
    long = CENSUS.melt("year", var_name="state", value_name="people")
    across = long.pivot(index="state", columns="year", values="people").reset_index()
    for layout in (CENSUS, long, across):
        assert annual_population(layout, [1903]).at[1903, "AL"] == pytest.approx(
            0.7 * 75934 + 0.3 * 99032
        )
    middle = annual_population(CENSUS, [1905], ["AL"], "geometric").at[1905, "AL"]
    assert middle == pytest.approx((75934 * 99032) ** 0.5)
    with pytest.raises(InputError, match="leaves out 2010"):
        annual_population(CENSUS, [2010])
    assert annual_population(CENSUS, [2010], extrapolate=True).at[2010, "AL"] == pytest.approx(
        2 * 540258 - 476923, rel=1e-9
    )


def test_the_index_is_a_running_mean_of_the_averaged_surveys():
    surveys = pd.DataFrame({"year": range(1972, 1976), "a": [1, 2, 3, 10], "b": [3, 4, 5, None]})
    assert abundance_index(surveys).to_dict() == pytest.approx({1974: 3, 1975: 17 / 3})


@pytest.mark.parametrize(
    "catch, options, error, message",
    [
        (CATCH.replace({"FL": "FLW"}), {}, InputError, "no population for state 'FLW'"),
        (pd.concat([CATCH, CATCH.head(1)]), {}, InputError, "more than one row for year 1981"),
        (CATCH.query("state != 'TX' or year == 1990"), {}, FitError, "term 'year:state'"),
        (CATCH.query("year <= 1982"), {}, FitError, r"term 'ln\(people\)'"),
        (CATCH, {"terms": ["people"]}, InputError, r"Did you mean 'ln\(people\)'"),
        (CATCH, {"abundance": pd.Series({1981: 1.0})}, InputError, "no value above zero for 1982"),
        (CATCH, {"pool": {"a": ["MS"], "b": ["MS"]}}, InputError, "more than once"),
    ],
)
def test_bad_input_is_named(catch, options, error, message):
    with pytest.raises(error, match=message):
        fit_hindcast(catch, CENSUS, **options)
