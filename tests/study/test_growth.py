"""The study's growth defaults and verdicts, on quick versions of the benchmark's scenarios."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.trust import growth as trials
from benchmarks.trust import limits
from benchmarks.trust.harness import HISTORIES, score, study
from support import fit_growth
from support.growth import diagnostics
from support.growth.curves import mean_length

STOCK = HISTORIES["medium"]


def run(make, line="", stock=STOCK):
    return trials.run(make, stock, np.random.default_rng(1), line)


def kinds(results, name="growth"):
    return [doubt.kind for doubt in results.doubts[name]]


@pytest.mark.parametrize("scenario", trials.SCENARIOS, ids=lambda scenario: scenario.name)
def test_a_wrong_curve_is_never_recommended_and_a_right_one_is(scenario):
    row = score(scenario, "short-lived", 1)
    if scenario.kind == "fault":
        assert row["use"] == 0
    elif scenario.kind == "no trace":  # so the result must name it as an assumption
        assert row["wrong_and_use"] == pytest.approx(100, rel=1e-9)
        assert "Gear that misses small fish" in run(trials.selective_gear)["growth"].assumes
    else:
        assert (row["use"], row["wrong"]) == pytest.approx((100, 0), rel=1e-9)


@pytest.mark.parametrize("make", trials.REMEDIES, ids=lambda make: make.__name__)
def test_the_remedy_in_the_benchmark_is_the_one_proposed(make):
    assert trials.REMEDIES[make] in run(make).tables["verdicts"]["remedy"].tolist()


def test_an_unstated_limit_is_found_and_its_remedy_repairs_the_curve():
    before = run(trials.unstated)
    after = run(
        trials.unstated,
        before.tables["verdicts"].query("kind == 'unstated_limit'")["remedy"].item(),
    )
    errors = [r["growth"].fit.predict(2) / mean_length(STOCK, 2) - 1 for r in (before, after)]
    assert errors[0] > 0.1 and abs(errors[1]) < 0.04


def test_the_data_choose_the_distribution_only_when_they_show_its_tail():
    seen = run(lambda *a: trials.surveyed(*a, shape="constant_sd"))["growth"]
    assert (seen.choice, seen.fit.variance) == ("aic", "constant_sd")
    blind = run(lambda *a: trials.blind(*a, shape="constant_sd"))
    assert (blind["growth"].choice, blind["growth"].fit.variance) == ("hidden", "lognormal")
    row = blind.tables["growth_at_age"].set_index("age").loc[2]
    assert row["model_lower"] < 1.02 * mean_length(STOCK, 2) < row["model_upper"]


def test_a_stated_distribution_stands_and_is_offered_the_safer_one():
    results = run(lambda *a: trials.blind(*a, shape="lognormal"), "growth.variance: constant_sd")
    assert results["growth"].fit.variance == "constant_sd"
    assert "growth.variance: lognormal" in results.tables["verdicts"]["remedy"].tolist()


def test_the_hidden_share_is_the_share_that_was_thrown_back():
    rng = np.random.default_rng(2)
    fish = trials.caught(STOCK, rng, 40_000).assign(max_size=0.0)
    fish["age"], fish["min_size"] = (
        fish["age"] // 1,
        rng.choice([0.0, 400, 500], len(fish), p=[0.1, 0.3, 0.6]),
    )
    fish["length"] = mean_length(STOCK, fish["age"]) * rng.normal(1, 0.11, len(fish))
    legal = fish["length"] >= fish["min_size"]
    fit = fit_growth(fish[legal], min_size="min_size", variance="constant_cv")
    lost = 1 - legal.groupby(fish["age"]).mean()[:5]
    np.testing.assert_allclose(diagnostics.hidden(fit, fish[legal], lost.index), lost, atol=0.02)


def test_the_default_on_real_fish_under_imposed_limits(real_path):
    table = limits.errors(real_path("croaker.csv").parent)
    error = table["default"].abs()
    assert len(table) == 45 and error.mean() <= 6 and error.max() <= 25
    assert (table.loc[error > 10, "verdict"] != "use").all()


@pytest.mark.parametrize("labelled", [False, True])
def test_the_fisherys_lengths_never_reweight_the_survey_fish(labelled):
    settings, files = trials.fishery_lengths(STOCK, np.random.default_rng(3))
    if labelled:
        files["lengths"] = files["lengths"].assign(fleet="landed")
    plain, weighted = (
        study(f"ages: fish.csv\n{settings}{line}", ["growth"], **files)
        for line in ("", "reweight: true")
    )
    assert plain.verdict("growth") == weighted.verdict("growth") == "use"
    assert weighted["growth"].fit.params["k"] == pytest.approx(STOCK["k"], rel=0.06)
    survey = files["fish"]["fleet"].eq("survey").to_numpy()
    np.testing.assert_allclose(weighted["reweighting"].weight[survey], 1)


def test_programmes_that_age_different_shares_at_random_raise_no_doubt():
    rng = np.random.default_rng(4)
    fish = trials.caught(STOCK, rng, 8000)
    fish["fleet"] = np.where(rng.random(8000) < np.exp(-0.5 * fish["age"]), "survey", "landed")
    fish.loc[(fish["fleet"] == "landed") & (rng.random(8000) < 0.9), "age"] = np.nan
    assert study("ages: fish.csv", ["growth"], fish=fish).verdict("growth") == "use"


def test_otoliths_chosen_by_length_are_a_doubt_about_length_at_age_too():
    files = trials.by_length(STOCK, np.random.default_rng(5))[1]
    plain, weighted = (
        study(f"ages: fish.csv\n{line}", ["length_at_age"], **files)
        for line in ("", "reweight: on")
    )
    assert "chosen_by_length" in kinds(plain, "length_at_age")
    assert weighted.verdict("length_at_age") == "use"


def test_a_comparison_that_finds_a_difference_doubts_the_pooled_curve_and_not_itself():
    settings, files = trials.sexes(STOCK, np.random.default_rng(1))
    results = study(f"ages: fish.csv\n{settings}compare: {{by: sex}}", ["comparison"], **files)
    assert kinds(results) == ["groups_differ"] and results.verdict("comparison") == "use"


def test_growth_where_fits_the_chosen_fish_and_counts_the_others():
    results = run(trials.surveyed, "growth: {where: {fleet: survey}}")
    assert results["growth"].fit.nobs == 500 and results["growth"].uncorrected is None
    assert results.tables["set_aside"]["rows"].tolist() == [1500]


def test_a_birthday_moves_the_curve_and_its_fills_together():
    files = trials.whole_ages(STOCK, np.random.default_rng(6))[1]
    settings = "ages: fish.csv\nlength_at_age: {min_n: 9999, fills: {use: curve}}\n"
    whole, exact = (
        study(settings + line, ["length_at_age"], **files) for line in ("", "ages.birthday: 01-01")
    )
    shift = exact["growth"].fit.params["t0"] - whole["growth"].fit.params["t0"]
    assert shift == pytest.approx(0.5, abs=0.12)
    fills = [r.tables["length_at_age"]["filled_mean"] for r in (whole, exact)]
    np.testing.assert_allclose(*fills, rtol=0.03)


def test_a_curve_that_the_fish_do_not_determine_is_marked_and_withheld():
    age = np.resize([4, 5, 6], 30)
    fish = pd.DataFrame({"age": age, "length": 100 * age + np.resize([-40, 9, 30, 1], 30)})
    results = study(
        "ages: fish.csv\nlength_at_age: {fills: {use: curve}}", ["length_at_age"], fish=fish
    )
    assert results.verdict("growth") == results.verdict("length_at_age") == "do_not_use"
    assert "L∞" not in results.headline("growth")
    assert (results.tables["growth"]["verdict"] == "do_not_use").all()
    assert results.doubts["length_at_age"][0].text.startswith("From growth:")


@pytest.mark.parametrize("files", ["one", "two"])
def test_the_stratified_likelihood_stands_beside_reweighting(files):
    fish = trials.by_length(STOCK, np.random.default_rng(7))[1]["fish"]
    data, more = {"fish": fish}, ""
    if files == "two":
        data, more = {"fish": fish.dropna(), "lengths": fish[["length"]]}, "lengths: lengths.csv"
    results = study(f"ages: fish.csv\ngrowth.stratified: 25\n{more}", ["growth"], **data)
    direct = fit_growth(fish, stratified=25, variance="constant_cv")
    np.testing.assert_allclose(results["growth"].fit.params, direct.params, rtol=1e-4)
    designs = results.tables["growth_designs"].set_index("design")[["linf", "k", "t0"]]
    off = designs.apply(lambda row: abs(mean_length(row, 12) / mean_length(STOCK, 12) - 1), axis=1)
    assert max(off["stratified"], off["reweighted"]) < 0.02 < 0.05 < off["ignored"]
    assert results.verdict("growth") == "use"


def test_a_gap_between_the_two_designs_is_read_as_lack_of_fit(real):
    fish = (
        real("hauraki_trawl_snapper").query("survey == 'KAH0012'").rename(columns={"len": "length"})
    )
    settings = "ages: fish.csv\nlength_unit: cm\ngrowth: {stratified: 1, variance: constant_cv}"
    results = study(settings, ["growth"], fish=fish)
    linf = results.tables["growth_designs"].set_index("design")["linf"]
    np.testing.assert_allclose(linf, [56.1903, 35.7239, 48.4785], rtol=1e-3)
    assert "designs_disagree" in kinds(results)


@pytest.mark.parametrize("birthday, expected", [(0, 0.5), (0.5, 0.0), (0.25, 0.25)])
def test_mid_year_follows_the_calendar_ages_whatever_the_birthday(birthday, expected):
    fish = trials.caught(STOCK, np.random.default_rng(8), 400)
    since_january = fish["age"] + birthday
    fish["calendar_age"] = since_january // 1
    fish["date"] = pd.Timestamp("2015-01-01") + pd.to_timedelta(since_january % 1 * 365 // 1, "D")
    growth = study("ages: fish.csv", ["growth"], fish=fish)["growth"]
    assert growth.mid_year == pytest.approx(expected, abs=0.011)


def test_an_unstated_maximum_size_is_found_and_repaired():
    fish = trials.caught(STOCK, np.random.default_rng(9), 3000).query("length <= 700")
    before = study("ages: fish.csv", ["growth"], fish=fish)
    line = before.tables["verdicts"].query("kind == 'unstated_limit'")["remedy"].item()
    after = study(f"ages: fish.csv\n{line}", ["growth"], fish=fish)
    errors = [r["growth"].fit.predict(7) / mean_length(STOCK, 7) - 1 for r in (before, after)]
    assert line == "size_limits: [{max: 700 mm}]" and errors[0] < -0.07 and abs(errors[1]) < 0.04
