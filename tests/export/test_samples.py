"""Sample sizes, sexes, months, size limits and expansion, in the rows that the models read."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from agebook import published
from agebook.export.fleets import subseasons
from agebook.export.sample_sizes import SAMPLE, sizes
from agebook.study import run_study
from tests.export.readers import labelled, lines

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(scope="module")
def expanded():
    return run_study(published.ROOT / "data" / "fishery", brief=True)


def clustered(rho, trips_by_year, m, seed=0):
    rng = np.random.default_rng(seed)
    year = np.arange(len(trips_by_year)).repeat(trips_by_year)
    trip = np.arange(len(year)).repeat(m)
    value = np.sqrt(rho) * rng.normal(size=len(year))[trip] + 3 * year[trip]
    value += np.sqrt(1 - rho) * rng.normal(size=len(trip))
    return pd.DataFrame({"fleet": 0, "year": year[trip], "trip": trip, "x": value, "weight": 1.0})


@pytest.mark.parametrize("rho", [0, 0.1, 0.6])
def test_the_sample_size_is_smooth_in_trips_and_is_chihs(rho):
    trips = np.arange(1, 41)
    size = sizes(clustered(rho, trips, 20), SAMPLE, "x")["effective"]
    assert_allclose(size / trips, size.iloc[-1] / 40, rtol=1e-3)
    assert_allclose(size, 20 * trips / (1 + 19 * rho), rtol=0.1)


def test_the_sample_size_is_that_of_the_weighted_means_true_variance():
    fish = clustered(0.3, [6] * 3000, 5)
    fish["weight"] = np.array([1, 1, 2, 3, 5, 12])[fish["trip"] % 6]
    means = fish.eval("weight * (x - 3 * year)").groupby(fish["year"]).sum() / (5 * 24)
    assert sizes(fish, SAMPLE, "x")["effective"].mean() == pytest.approx(1 / means.var(), rel=0.06)


def test_with_one_trip_a_year_each_counts_as_one_fish(study, simulated, exported):
    fish = simulated(n=600).query("trip in ['TRIP-0001', 'TRIP-0031']").iloc[:, :6]
    out, told = exported(run_study(study(fish=fish), only="growth"), force=True)
    assert_allclose(pd.read_csv(out / "length_comps.csv")["Nsamp"], [1, 1])
    assert "no year with two trips" in told


@pytest.mark.parametrize("rule, lengths, ages", [("trips", 15, 15), ("fish", 600, 390)])
def test_the_other_rules(whole, exported, rule, lengths, ages):
    out, _ = exported(whole, sample_size=rule)
    assert set(pd.read_csv(out / "length_comps.csv")["Nsamp"]) == {lengths}
    assert set(pd.read_csv(out / "age_comps.csv")["Nsamp"]) == {ages}
    assert (pd.read_csv(out / "caal.csv")["Nsamp"] % 1 == 0).all()


def test_a_sexed_subsample_does_not_split_its_sample(exported):
    out, _ = exported(run_study(CASES / "sexed_subsample", brief=True))
    table = pd.read_csv(out / "length_comps.csv")
    assert len(table) == 1 and table.at[0, "Nsamp"] == pytest.approx(404, rel=0.01)
    fish = pd.read_csv(CASES / "sexed_subsample" / "fish.csv")
    assert table.filter(regex=r"^[fm]\d").sum(axis=None) == pytest.approx(len(fish))


def test_an_autumn_survey_has_its_own_month(exported):
    results = run_study(CASES / "autumn_survey", brief=True)
    out, told = exported(results)
    for name in ("length_comps", "age_comps", "caal"):
        assert_allclose(pd.read_csv(out / f"{name}.csv")["month"], 11.5)
    assert "Nsubseasons to 12" in told
    out, told = exported(results, fleets=[{"number": 2, "month": 7}])
    assert_allclose(pd.read_csv(out / "caal.csv")["month"], 7)
    assert "caught in month 11.5" in told and "Nsubseasons" not in told


def test_a_column_of_months_will_do(study, simulated, exported):
    fish = simulated(n=240)[["age", "length"]].assign(year=2010, Month=[3, 4] * 120)
    out, told = exported(run_study(study(fish=fish), only="growth"), force=True)
    assert_allclose(pd.read_csv(out / "length_comps.csv")["month"], 4)
    assert "Nsubseasons to 4" in told


@pytest.mark.parametrize("months, count", [([7], 2), ([1.5, 7], 2), ([7, 10], 4), ([6], 12)])
def test_subseasons(months, count):
    assert subseasons(months) == count


def test_compositions_are_expanded_and_conditional_rows_are_not(expanded, exported):
    out, _ = exported(expanded)
    ages = pd.read_csv(out / "age_comps.csv").sort_values(["year", "fleet"]).filter(regex=r"^a\d")
    ours = expanded.tables["age_composition"]["proportion"].to_numpy().reshape(ages.shape)
    assert_allclose(ages.div(ages.sum(axis=1), axis=0), ours, atol=1e-6)
    caal = pd.read_csv(out / "caal.csv").filter(regex=r"^a\d")
    assert_allclose(
        caal.sum(), np.bincount(expanded.fish.aged["calendar_age"].clip(upper=10).astype(int))[1:]
    )

    fish = expanded.fish.lengths.frame.assign(w=expanded["expansion"].fit.weights)
    fish = fish.query("year == 2014 and fleet == 'commercial'")
    row = pd.read_csv(out / "length_comps.csv").iloc[0].filter(regex=r"^l\d")
    short = fish.loc[fish["length"] < 350, "w"].sum() / fish["w"].sum()
    assert row[:"l34"].sum() / row.sum() == pytest.approx(short, abs=1e-5)
    rows = list(lines(exported(expanded, "bam")[0] / "bam.txt"))
    first = [label for _, label in rows].index("fish") + 1
    assert_allclose(rows[first][0], row / row.sum(), atol=1e-6)


@pytest.mark.parametrize(
    "model, early, late", [("ss3", "25.4 cm", "30.48 cm"), ("bam", "254 mm", "304.8 mm")]
)
def test_size_limits_are_given_by_fleet_and_period(expanded, exported, whole, model, early, late):
    out, told = exported(expanded, model)
    text = "".join(path.read_text() for path in out.glob("*.txt"))
    assert re.findall(r"Fleet 2 .*, (\d+) to (\d+): minimum (.*)", text) == [
        ("2014", "2017", early),
        ("2018", "2021", late),
    ]
    assert ("retention curve that rises" in told) == (model == "ss3")
    assert "Size limits" not in exported(whole, model)[1]


def test_the_plus_group_decays_at_its_own_m(whole, exported, study, simulated):
    control = exported(whole)[0] / "control.txt"
    (decay,) = labelled(control, "exponential decay in the plus group")
    assert decay == pytest.approx(labelled(control, "natM_Fem_GP_1")[0][-1])
    no_m = run_study(study(fish=simulated(n=240)[["age", "length"]]), only="growth")
    out, told = exported(no_m, force=True)
    assert labelled(out / "control.txt", "exponential decay in the plus group") == [-999]
    assert "Z of 0.2" in told


def test_the_default_population_bins_hold_the_oldest_fishs_weight(whole, exported):
    out, told = exported(whole, population_bins={}, length_bins={})
    (last,) = labelled(out / "data.txt", "lower edge of the last bin")[0]
    mean, sd = whole["growth"].curves()["F"].bands(np.array([21]))[["mean", "sd"]].iloc[0] / 10
    lengths = np.random.default_rng(0).normal(mean, sd, 100_000)
    assert np.mean(lengths.clip(max=last) ** 3) / np.mean(lengths**3) > 0.9999
    assert "last population bin" not in told


def test_the_assessors_lines_are_asked_for_where_the_model_reads_them(whole, exported):
    out, told = exported(whole, sexes={"female": "F", "male": "M"})

    def between(name, before, after):
        return re.search(f"# {before}(.*?)# {after}", (out / name).read_text(), re.DOTALL)[1]

    gaps = {
        ("control.txt", "First_Mature_Age", "L_at_Amin_Fem"): "offset_approach, which must be 1",
        ("control.txt", "Mat_slope_Fem", "L_at_Amin_Mal"): "fecundity",
        ("data.txt", "lower edge of the last bin", "N_LengthBins"): "options for each fleet",
        ("data.txt", "N_ageerror_definitions", "Lbin_method:"): "each fleet's age",
    }
    for place, words in gaps.items():
        assert re.search(f"YOUR LINES GO HERE: .*{words}", between(*place))
    assert "Lbin_method 3 holds for the whole model" in told
    assert "YOUR LINES" not in between("control.txt", "L_at_Amin_Fem", "Mat_slope_Fem")


def test_the_beaufort_bins_have_a_width_and_must_be_even(whole, exported):
    rows = list(lines(exported(whole, "bam")[0] / "bam.txt"))
    place = [label for _, label in rows].index("number of length bins")
    assert [row[0] for row, _ in rows[place : place + 3]] == pytest.approx([17, 40, 280])
    out, told = exported(whole, "bam", length_bins=["30 cm", "40 cm", "56 cm"])
    assert not labelled(out / "bam.txt", "number of length bins") and "one width" in told


def test_fish_under_the_beaufort_models_first_age_are_left_out_and_counted(whole, exported):
    def first_age_row(**keys):
        out, told = exported(whole, "bam", **keys)
        rows = list(lines(out / "bam.txt"))
        labels = [label for _, label in rows]
        return rows[labels.index("fish", labels.index("number of age bins")) + 1][0], told

    every_age, _ = first_age_row()
    from_three, told = first_age_row(age_bins={"from": 3, "to": 8})
    assert_allclose(from_three, every_age[2:] / every_age[2:].sum(), atol=2e-6)
    assert f"Left out: {(whole.fish.aged['age'] < 3).sum():,} of" in told


@pytest.mark.parametrize("unit, per_kg", [("g", 1000), ("tonnes", 0.001)])
def test_the_beaufort_weights_take_the_templates_unit(whole, exported, unit, per_kg):
    (in_kg, asked), (out, told) = exported(whole, "bam"), exported(whole, "bam", weight_unit=unit)
    a, usual = (labelled(folder / "bam.txt", "a")[0] for folder in (out, in_kg))
    assert_allclose(a, per_kg * usual, rtol=1e-6)
    assert "export.weight_unit" in asked and "export.weight_unit" not in told
