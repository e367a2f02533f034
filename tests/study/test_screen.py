"""Whole studies of simulated fish whose groups differ: what is found, and what its remedy does."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

from agebook import run_study
from agebook.study.wording import lines
from support import InputError
from support.growth.curves import mean_length

TRUTH = {"linf": 700, "k": 0.25, "t0": -0.5}
MORE = "weight.unit: g\nmaturity.mature: ripe\nnatural_mortality.max_age: 40\n"
CASES = Path(__file__).parents[1] / "cases"
N = 3000


def simulated(seed=0, scale=None, z=None):
    """Fish from 100 trips in 10 years, with columns that mean nothing and some that follow size.

    `scale` and `z` may give each fish's size, against the usual, and its mortality.
    """
    rng = np.random.default_rng(seed)
    trip = np.arange(N) % 100
    by_trip = {
        "trip": np.arange(100),
        "date": pd.Timestamp("2010-01-01") + pd.to_timedelta(rng.integers(3652, size=100), "D"),
        "Zq": rng.choice(["Kappa", "Omega"], 100, p=[0.8, 0.2]),
        "Vv": rng.uniform(10, 90, 100).round(1),
        "Wx": rng.choice(list("pqr"), 100),
    }
    fish = pd.DataFrame(by_trip).iloc[trip].reset_index(drop=True)
    fish["Sx"], fish["Nz"] = rng.choice(["F", "M"], N), rng.normal(size=N).round(2)
    fish["age"] = (1 + rng.exponential(1 / (z(fish) if z else 0.35), N)).round(2)
    size = (scale(fish) if scale else 1) * rng.normal(1, 0.015, 100)[trip] * rng.normal(1, 0.08, N)
    fish["length"] = (mean_length(TRUTH, fish["age"]) * size).round()
    fish["weight"] = (1.2e-5 * fish["length"] ** 3 * rng.lognormal(0, 0.08, N)).round(1)
    is_mature = rng.random(N) < expit((fish["length"] - 350) / 30)
    fish["maturity"] = np.where(is_mature, "ripe", "immature")
    fish["Ka"] = pd.cut(fish["length"], [0, 350, 500, 2000], labels=["x", "y", "z"])
    fish["Kb"] = np.where(is_mature, rng.choice(["c", "d"], N), "a")
    fish["Kc"] = (fish["age"] * rng.lognormal(0, 0.2, N)).round(2)
    return fish


def differing(results, name):
    return {d.facts["column"]: d for d in results.doubts[name] if d.kind == "groups_differ"}


@pytest.mark.parametrize("trips", [True, False])
def test_a_clean_study_is_screened_against_every_column_and_passes(study, trips):
    fish = simulated()
    results = run_study(study(MORE, fish if trips else fish.drop(columns="trip")))
    table = results.tables["screen"]
    assert list(table) == ["result", "column", "effect", "p"]
    for name in ["growth", "weight", "maturity", "key", "mortality"]:
        screened = set(table.loc[table["result"] == name, "column"])
        assert screened == {"year", "season", "Zq", "Vv", "Wx", "Sx", "Nz"}
        assert not differing(results, name)
    skipped = results.tables["screen_skipped"].set_index("column")["reason"]
    assert skipped[["Ka", "Kb", "Kc", "maturity"]].str.contains("size or age").all()


def test_areas_that_differ_are_named_by_their_column_and_repaired_by_group(study):
    fish = simulated(scale=lambda fish: np.where(fish["Zq"] == "Omega", 0.8, 1))
    before = run_study(study(MORE, fish))
    doubt = differing(before, "growth")["Zq"]
    share = (fish["Zq"] == "Omega").mean()
    assert doubt.effect == pytest.approx(1 - 0.8 / (1 - 0.2 * share), abs=0.025)
    assert "Zq" in differing(before, "weight_at_age")
    assert not any("Omega" in table.to_csv() for table in before.tables.values())

    after = run_study(study(MORE + lines(doubt), fish))
    assert [after.verdict(n) for n in ("growth", "weight_at_age", "natural_mortality")] == [
        "use"
    ] * 3
    table = after.tables["weight_at_age_by_group"].set_index(["group", "age"])["mean_weight"]
    for label, scale in {"Kappa": 1, "Omega": 0.8}.items():
        length = scale * mean_length(TRUTH, [2.5, 6.5])
        assert_allclose(table[label][[2, 6]], 1.2e-5 * length**3 * (1 + 3 * 0.08**2), rtol=0.05)
    for name in ("weight", "maturity", "weight_at_age", "natural_mortality_at_age"):
        assert list(after.tables[f"{name}_by_group"]) == ["group", *after.tables[name]]
        pd.testing.assert_frame_equal(after.tables[name], before.tables[name])


def test_a_selective_gear_is_not_repaired_by_a_curve_of_its_own(study):
    fish = simulated(scale=lambda _: np.random.default_rng(4).normal(1, 0.12, N))
    hooked = np.random.default_rng(1).random(N) < expit((fish["length"] - 400) / 25)
    fish = fish[np.where(fish["Zq"] == "Omega", np.arange(N) < N / 3, hooked)]

    def young(more):
        results = run_study(study(f"public: zq\n{more}", fish), only="growth")
        return results, float(results["growth"].fit.predict(2) / mean_length(TRUTH, 2))

    before, too_long = young("")
    doubt = differing(before, "growth")["Zq"]
    assert lines(doubt) == "growth.where.zq: Omega" and too_long > 1.05
    assert young(lines(doubt))[1] == pytest.approx(1, abs=0.03)
    assert "Zq" in differing(young("growth.by: zq")[0], "growth")


@pytest.mark.parametrize("column", ["year", "Vv"])
def test_a_trend_is_found_in_classes_of_a_number_and_a_range_selects_from_it(study, column):
    def along(fish):
        return (fish["date"].dt.year if column == "year" else fish["Vv"]).rank(pct=True)

    fish = simulated(scale=lambda fish: 1.1 - 0.2 * along(fish))
    doubt = differing(run_study(study("public: vv", fish), only="growth"), "growth")[column]
    after = run_study(study(lines(doubt), fish), only="growth")
    assert 500 < after["growth"].fit.nobs < 1100 and not differing(after, "growth")


def test_z_that_has_doubled_is_a_caution_and_compositions_by_year_are_only_a_note(study):
    fish = simulated(z=lambda fish: np.where(fish["date"].dt.year < 2015, 0.25, 0.5))
    results = run_study(study("", fish), only="mortality")
    doubt = differing(results, "mortality")["year"]
    assert doubt.effect > 0.2 and lines(doubt) == "key.by: year" and not differing(results, "key")
    by_year = run_study(study(lines(doubt), fish), only="mortality").tables["mortality"]
    z = by_year.query("method == 'poisson'").set_index("year")["z"]
    assert (z.loc[:2014].mean(), z.loc[2015:].mean()) == pytest.approx((0.25, 0.5), rel=0.12)


def test_a_gutted_fleet_stays_in_doubt_wherever_the_pooled_line_is_used(study):
    fish = simulated(scale=lambda fish: np.where(fish["Sx"] == "F", 1.1, 0.9))
    fish["weight"] *= np.where(fish["Zq"] == "Kappa", 0.85, 1)
    doubt = differing(run_study(study(MORE, fish), only="weight"), "weight")["Zq"]
    results = run_study(study(f"{MORE}growth.by: sx\n{lines(doubt)}", fish))
    lines_by_fleet = results["weight"].groups
    assert lines_by_fleet["Omega"].predict(400) == pytest.approx(1.2e-5 * 400**3, rel=0.02)
    assert results.verdict("weight") == "use" and "Zq" in differing(results, "weight_at_age")


def test_setting_slips_aside_does_not_clear_weights_that_are_partly_in_pounds(study):
    fish = simulated()
    fish["weight"] *= np.random.default_rng(2).lognormal(0, 0.1, N)
    fish["weight"] *= np.where(np.arange(N) // 100 % 5 == 0, 2.2046, 1) / 1000
    results = run_study(study("weight: {unit: kg, screen: true}", fish), only="weight")
    assert results["weight"].fit.predict(400) > 1.1 * 1.2e-8 * 400**3
    assert results.verdict("weight") == "caution"


def test_a_stock_that_changes_sex_is_not_told_to_fit_by_sex(study):
    fish = simulated()
    is_male = np.random.default_rng(3).random(N) < expit((fish["length"] - 420) / 25)
    fish["Sx"] = np.where(is_male, "M", "F")
    results = run_study(study("", fish), only="growth")
    assert results.verdict("growth") == "use"
    assert "protogynous" in results.tables["screen_skipped"].set_index("column").at["Sx", "reason"]
    by_sex = run_study(study("growth.by: sx", fish), only="growth")
    assert "sex_change" in [doubt.kind for doubt in by_sex.doubts["growth"]]


def test_a_thin_group_is_skipped_with_a_note_and_null_pools_the_groups(study):
    fish = simulated()
    fish.loc[:9, "Sx"] = "U"
    results = run_study(study(f"{MORE}growth.by: sx\nmaturity.by: null", fish))
    assert (
        list(results["weight"].groups) == ["F", "M"] and "maturity_by_group" not in results.tables
    )
    assert ("weight", "thin_group") in [(name, notice.kind) for name, notice in results.notices]


def case(name, tmp_path, more=""):
    text = (
        (CASES / name / "study.yml").read_text().replace("fish.csv", str(CASES / name / "fish.csv"))
    )
    (tmp_path / "study.yml").write_text(f"{text}\n{more}")
    return run_study(tmp_path)


def test_maturity_out_of_season_is_repaired_by_its_months(tmp_path):
    doubt = differing(case("maturity_season", tmp_path), "maturity")["season"]
    after = case("maturity_season", tmp_path, lines(doubt))
    assert after["maturity"].fits["age"].params["x50"] == pytest.approx(2.73, abs=0.005)  # from R


def test_maturity_and_weight_by_sex_are_those_of_r(tmp_path):
    before = case("maturity_by_sex", tmp_path)
    assert "sex" in differing(before, "maturity") and "sex" in differing(before, "weight")
    after = case("maturity_by_sex", tmp_path, "maturity.by: sex\nweight.by: sex")
    l50 = after.tables["maturity_by_group"].query("x == 'length' and parameter == 'x50'")
    assert l50["estimate"].tolist() == pytest.approx([347.7, 290.9], abs=0.05)
    fitted = [line.params for line in after["weight"].groups.values()]
    medians = [np.exp(line["ln_a"]) * 400 ** line["b"] for line in fitted]  # as R's lm gives them
    assert medians == pytest.approx([1106, 968], abs=0.5)
    assert after.verdict("maturity") == after.verdict("weight") == "use"


def test_pounds_declared_as_kilograms_are_offered_pounds(tmp_path):
    assert "weight.unit: lb" in case("pounds_hint", tmp_path).tables["verdicts"]["remedy"].tolist()


def test_a_range_selects_its_ends_and_refuses_words(study, tmp_path):
    assert set(case("year_range", tmp_path).fish.aged["year"]) == set(range(2006, 2011))
    fish = simulated()
    chosen = run_study(study("growth.unless: {vv: {to: 30}}", fish), only="growth")["growth"].used
    assert len(chosen) == (fish["Vv"] > 30).sum()
    with pytest.raises(InputError) as refused:
        run_study(study("growth.where: {zq: {from: 1}}", fish))
    assert refused.value.notice.kind == "not_a_range"
    with pytest.raises(InputError, match="smaller number first"):
        run_study(study("growth.where: {vv: {from: 9, to: 1}}", fish))


@pytest.mark.parametrize("by_trip, is_skipped", [(False, True), (True, False)])
def test_a_second_scale_of_stages_is_an_outcome_but_a_nursery_is_a_group(
    study, stock, by_trip, is_skipped
):
    rng = np.random.default_rng(0)
    # Maturity is only loosely tied to size here, so the stages are not outgrown.
    mature = rng.logistic(stock["length"].median(), 200, len(stock)) < stock["length"]
    code = np.where(mature, rng.integers(3, 6, len(stock)), rng.integers(1, 3, len(stock)))
    if by_trip:
        mature = stock["trip"] > "TRIP-0010"
        code = mature.astype(int)
    fish = stock.assign(maturity=np.where(mature, "ripe", "immature"), Xq=code)
    results = run_study(study("maturity.mature: ripe", fish), only="growth", brief=True)
    assert ("Xq" in set(results.tables["screen_skipped"]["column"])) == is_skipped
