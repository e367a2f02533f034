import numpy as np
import pandas as pd
import pytest

from agebook import published
from agebook.simulate import catch
from agebook.simulate.example import red_snapper
from agebook.simulate.fish import landings
from agebook.study.run import run_study
from support import InputError, fit_growth

LANE = "size_limits: [{min: 8 in, where: {fishery: [REC, CM]}}]"


def growth(results):
    return results.tables["growth"].set_index("parameter")


def test_lane_snapper_as_saved_gives_the_fit_of_its_clean_copy(study, real_path):
    columns = "columns: {age: final_age, length: fork_length_mm, trip: sampling_unit_id}"
    clean = run_study(study(LANE, None, columns, real_path("lane_snapper.csv")))
    columns = (
        "columns: {age: Final Age, length: FFL mm, trip: Sampling Unit ID, date: Capture Date}"
    )
    saved = run_study(study(LANE, None, columns, real_path("as_saved/lane_snapper.csv")))
    pd.testing.assert_frame_equal(growth(saved), growth(clean))
    assert growth(saved).at["linf", "estimate"] == pytest.approx(360.521, abs=0.001)
    assert saved.tables["data"].loc[0, ["read", "used"]].tolist() == [1208, 969]


def test_hauraki_snapper_has_aged_and_unaged_fish_in_one_file(study, real_path):
    more = "length_unit: cm\nkey: {bin_width: 1, plus_group: 16}"
    results = run_study(
        study(
            more, None, "columns: {length: len}, plus_group: 16", real_path("hauraki_snapper.csv")
        )
    )
    shares = results.tables["age_composition"]["proportion"].tolist()
    assert shares[1:3] == pytest.approx([0.0213, 0.1624], abs=0.00005)
    assert results["growth"].fit.nobs == 808 - 238
    assert any("reweight: true" in message for message in results.tables["warnings"]["warning"])


def test_black_sea_bass_by_year_and_sex(study, real_path):
    more = "design_effects: {by: year, replicates: 20}\ncompare: {by: sex}"
    results = run_study(
        study(
            more, None, "columns: {length: TL, trip: collection}", real_path("black_sea_bass.csv")
        )
    )
    assert results.tables["design_effect"].at[0, "deff"] == pytest.approx(9.0771, rel=1e-4)
    assert len(results.tables["design_effect_by_group"]) == 33
    assert results.tables["comparison_curves"]["note"].tolist() == ["", "doubtful fit", ""]


@pytest.mark.parametrize("census", ["coastal", "as saved"])
def test_a_hindcast_of_real_landings(tmp_path, real_path, census):
    population, names = (
        published.ROOT / "data/published/scott2004_table1a_coastal_population.csv",
        "",
    )
    if census == "as saved":
        population = real_path("as_saved/gulf_population.csv")
        names = "Florida: FL, Alabama: AL, Texas: TX, Louisiana: LA, Mississippi: MS"
    landings = real_path("red_snapper_landings.csv")
    (tmp_path / "study.yml").write_text(
        f"""
        species: Red snapper
        hindcast:
          catch: {{file: {landings}, columns: {{catch: landings_lb_ww}}}}
          population: {population}
          rename: {{FLW: FL, {names}}}
          pool: {{MS/AL: [MS, AL]}}
          fit_years: {{to: 2000}}
        """
    )
    results = run_study(tmp_path)
    assert results.tables["data"].loc[0, ["read", "used"]].tolist() == [360, 192]
    if census == "coastal":
        assert results.tables["hindcast"].set_index("year").at[1965, "catch"] == pytest.approx(
            274_443, rel=1e-4
        )
    else:
        assert results.tables["hindcast_series"].set_index(["year", "state"])[
            "people"
        ].sort_index()[1950, "TX"].iloc[0] == pytest.approx(7.776, rel=1e-9)


def test_population_files_may_be_long_or_wide_either_way(study, tmp_path):
    catches = catch.catches(range(1981, 2001))
    sums = catches.groupby(["year", "state"], as_index=False)["catch"].sum().assign(mode="Total")
    pd.concat([catches, sums]).to_csv(tmp_path / "catch.csv")
    wide = published.coastal_population()
    long = wide.melt("year", var_name="State", value_name="People")
    across = long.pivot(index="State", columns="year", values="People").reset_index()
    totals = []
    for layout in (wide, long.assign(State=long["State"].str.lower()), across):
        layout.to_csv(tmp_path / "census.csv", index=False, sep=";")
        path = study("hindcast: {catch: catch.csv, population: census.csv, years: {from: 1979}}")
        totals.append(run_study(path).tables["hindcast"])
    assert run_study(path).tables["data"].loc[1, ["read", "used"]].tolist() == [300, 200]
    for other in totals[1:]:
        pd.testing.assert_frame_equal(totals[0], other, rtol=1e-9)
    wide.drop(columns="TX").to_csv(tmp_path / "census.csv")
    with pytest.raises(InputError, match="no population for state 'TX'"):
        run_study(path)


def test_the_simulated_stock_returns_its_truth(study, truth):
    results = run_study(study("key: {by: fleet, plus_group: 15}", red_snapper()))
    table, z = (
        growth(results),
        results.tables["mortality"].query("method == 'poisson' and fleet == 'survey'"),
    )
    assert ((table["estimate"] - pd.Series(truth)).abs() < 3 * table["se"]).all()
    assert z["z"].item() == pytest.approx(0.25, abs=0.04)


def test_the_default_variance_is_the_better_of_sd_and_cv(study):
    fish = landings({"linf": 30, "k": 1.2, "t0": -0.1, "cv": 0.1}, 800, youngest=0.1, mortality=1)
    results = run_study(study(fish=fish))
    np.testing.assert_allclose(
        growth(results)["estimate"], fit_growth(fish, variance="constant_cv").params
    )
    assert results["key"].fit.bin_width <= 2


def test_one_key_turns_reweighting_on(study, truth):
    fish = landings(truth, 30_000).drop(columns="min_size")
    fish.loc[fish.groupby(fish["length"] // 25).cumcount() >= 60, "age"] = np.nan
    plain, weighted = (run_study(study(more, fish)) for more in ("", "reweight: true"))
    errors = [
        abs(growth(results).at["linf", "estimate"] - truth["linf"]) for results in (plain, weighted)
    ]
    assert errors[1] < 15 < errors[0] / 2
    means = [r.tables["length_at_age"].set_index("age").at[1, "mean"] for r in (plain, weighted)]
    assert means[1] - means[0] > 20


def test_a_doubtful_fit_is_marked_in_every_table(study):
    age = np.resize([4, 5, 6], 30)
    results = run_study(
        study(fish=pd.DataFrame({"age": age, "length": 100 * age + np.resize([-40, 9, 30, 1], 30)}))
    )
    for name in ("growth", "growth_at_age", "growth_correlations"):
        assert (results.tables[name]["note"] == "doubtful fit").all()
    assert any("fixed: {linf:" in message for message in results.tables["warnings"]["warning"])


def test_a_column_that_matches_can_be_ignored(study, stock):
    with pytest.raises(InputError, match="one trip.*trip: null"):
        run_study(study(fish=stock.assign(trip="A")))
    assert "design_effects" in run_study(study(fish=None, ages="columns: {trip: null}")).skipped


def test_a_blank_year_keeps_its_fish_and_the_other_years_their_labels(study, stock):
    tables = run_study(study("key: {by: year}", stock.assign(date=stock["date"][10:]))).tables
    assert tables["age_composition"]["number"].sum() == pytest.approx(len(stock))
    assert tables["mortality"]["year"].dtype == tables["age_composition"]["year"].dtype == "Int64"


def test_labels_match_across_files_in_any_letter_case(study, stock, tmp_path):
    tables = []
    for case in (str, str.lower):
        stock.assign(fleet=stock["fleet"].map(case), trip=stock["trip"].map(case)).to_csv(
            tmp_path / "l.csv"
        )
        more = "lengths: l.csv\nkey: {by: fleet, separate: true, replicates: 20}"
        tables.append(run_study(study(more)).tables["age_composition"])
    pd.testing.assert_frame_equal(*tables)


def test_a_calendar_age_beside_a_blank_age_is_not_an_age(study, stock):
    stock["calendar_age"] = stock["age"] // 1
    stock.loc[:9, ["age", "calendar_age"]] = [np.nan, 0]
    results = run_study(study(fish=stock))
    assert results.tables["length_at_age"]["n"].sum() == results["key"].fit.nobs == 390
    assert any(
        "10 fish have a calendar age but no age" in text
        for text in results.tables["warnings"]["warning"]
    )


def test_methods_that_the_data_do_not_allow_say_what_they_need(study, stock):
    results = run_study(study(fish=stock[["age", "length"]]))
    assert list(results.topics) == [
        "growth",
        "length_at_age",
        "key",
        "mortality",
        "natural_mortality",
    ]
    assert results.skipped["design_effects"] == "Needs a trip column under ages or lengths."


@pytest.mark.parametrize(
    "more", ["key: {by: trip}", "compare: {by: boat}", "design_effects: {by: Vessel ID}"]
)
def test_grouping_by_an_id_is_refused(study, stock, more):
    with pytest.raises(InputError, match="confidential"):
        run_study(study(more, stock.rename(columns={"trip": "boat"}), "columns: {trip: boat}"))
