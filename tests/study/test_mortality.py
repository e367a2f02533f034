import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from agebook.simulate.stock import age_shares, catch
from agebook.study import run_study
from agebook.study.wording import lines
from benchmarks.trust.harness import HISTORIES, score
from benchmarks.trust.mortality import SCENARIOS
from support import catch_curve

STOCK, LONG_LIVED = HISTORIES["medium"], HISTORIES["long-lived"]


@pytest.fixture
def mortality(study):
    def run(fish, more=""):
        results = run_study(study(more, fish), only=["mortality"])
        doubts = {notice.kind: notice for notice in results.doubts["mortality"]}
        return results.tables["mortality"].query("recommended").iloc[-1], doubts, results

    return run


def of_counts(counts):
    """Simulated fish with exactly these numbers at ages 1, 2 and so on."""
    age = np.repeat(np.arange(len(counts)) + 1, np.round(counts).astype(int))
    noise = np.random.default_rng(0).normal(1, 0.09, len(age))
    return pd.DataFrame({"age": age, "length": np.round(-620 * np.expm1(-0.2 * age) * noise)})


def test_one_row_is_recommended_and_a_written_method_is_that_row(mortality):
    fish = catch(STOCK, 2000)
    row, doubts, results = mortality(fish)
    assert row["method"] == "weighted" and row["lower"] < STOCK["z"] < row["upper"] and not doubts
    assert f"{row['z']:.3f}" in results.headline("mortality")
    row, *_ = mortality(fish, "mortality: {method: regression}\nkey: {plus_group: 10}")
    alone = catch_curve((fish["age"] // 1).value_counts(), plus_group=10)
    assert (row["method"], row["z"]) == ("regression", pytest.approx(alone.z))


def test_a_slow_decline_is_no_alarm(mortality):
    fish = of_counts(300 * np.exp(-0.1 * np.arange(1, 46)))
    row, doubts, _ = mortality(fish)
    assert row["z"] == pytest.approx(0.1, rel=0.02) and row["last_age"] > 35 and not doubts
    results = mortality(fish, "key: {plus_group: 10}")[2]
    assert "rising_catch" not in {notice.kind for _, notice in results.notices}
    assert not results.tables["mortality"]["note"].str.contains("does not fall").any()


def test_a_plus_group_that_hides_a_long_life_is_doubted_and_repaired(mortality):
    fish = of_counts(np.append(400 * np.exp(-0.35 * np.arange(9)), 24 * 0.96 ** np.arange(36)))
    young, doubts, _ = mortality(fish, "key: {plus_group: 10}")
    repaired, default = mortality(fish, lines(doubts["large_plus_group"]))[0], mortality(fish)[0]
    assert young["z"] > 0.3 and default["z"] < 0.1
    assert repaired["z"] == pytest.approx(default["z"], rel=1e-9)


def test_the_curve_starts_where_the_limit_keeps_the_fish(mortality):
    fish = catch(LONG_LIVED, 16_000).query("length > 420")
    limit = "size_limits: {min: 420.5}\n"
    row, doubts, _ = mortality(fish, limit)
    assert row["z"] == pytest.approx(LONG_LIVED["z"], rel=0.08) and not doubts
    early, doubts, _ = mortality(fish, limit + "mortality: {first_age: 8}")
    assert early["first_age"] == 8 and early["z"] < 0.85 * LONG_LIVED["z"]
    assert mortality(fish, limit + lines(doubts["partly_retained"]))[0]["z"] == pytest.approx(
        row["z"], rel=1e-9
    )


def test_retention_is_that_of_fish_at_the_middle_of_their_year(mortality):
    stock = {"linf": 890, "k": 0.23, "t0": -0.41, "cv": 0.06, "z": 0.5}

    def legal(age):
        mean = stock["linf"] * -np.expm1(-stock["k"] * (age - stock["t0"]))
        return norm.sf(460.5, mean, stock["cv"] * mean)

    assert legal(3) < 0.85 and legal(3.5) > 0.97  # so age 3 is fully retained only at mid-year
    fish = catch(stock, 8000).query("length > 460")
    limit = "size_limits: {min: 460.5}\n"
    assert mortality(fish, limit)[0]["first_age"] == 3
    doubt = mortality(fish, limit + "mortality: {first_age: 2}")[1]["partly_retained"]
    percent = int(re.search(r"as little as (\d+)%", doubt.text)[1])
    assert percent == pytest.approx(100 * legal(2.5), abs=5)


def test_the_curve_ends_where_a_maximum_size_takes_hold(mortality):
    fish = catch(STOCK, 8000).query("length < 760")
    row = mortality(fish, "size_limits: {max: 759.5}")[0]
    assert row["last_age"] < 7 and row["z"] == pytest.approx(STOCK["z"], rel=0.08)
    assert mortality(fish)[0]["z"] > 1.15 * STOCK["z"]


def test_each_stratum_has_its_own_limits(mortality):
    fish = catch(STOCK, 8000).assign(fleet=["A", "B"] * 4000).query("fleet == 'A' or length > 550")
    results = mortality(fish, "size_limits: {min: 550, where: {fleet: B}}\nkey: {by: fleet}")[2]
    first = results.tables["mortality"].query("recommended")["first_age"].tolist()
    assert first[0] == 1 and first[1] >= 5


def test_a_gear_that_takes_the_peak_only_in_part_is_doubted_and_repaired(mortality):
    fish = of_counts(4000 * np.exp(-0.8 * np.arange(9)) * [0.47, *[1] * 8])
    row, doubts, _ = mortality(fish, "mortality: {method: chapman_robson}")
    later = mortality(fish, "mortality: {method: chapman_robson}\n" + lines(doubts["bent_curve"]))
    assert row["z"] < 0.65 and later[0]["z"] == pytest.approx(0.8, rel=0.02) and not later[1]


def test_schooling_widens_the_limits(mortality):
    fish = catch(STOCK, 2000, age_shares(STOCK["z"]), trips=20, schooling=0.5)
    (by_trip, doubts, _), by_fish = mortality(fish), mortality(fish.drop(columns="trip"))[0]
    assert by_trip["z"] == pytest.approx(by_fish["z"], rel=1e-9) and "imprecise" in doubts
    assert by_trip["upper"] - by_trip["lower"] > 1.5 * (by_fish["upper"] - by_fish["lower"])


def test_a_thin_stratum_is_left_out_and_no_usable_stratum_is_refused(mortality):
    thin = of_counts([40, 20]).assign(fleet="B")
    row, doubts, results = mortality(
        pd.concat([catch(STOCK, 1500).assign(fleet="A"), thin]), "key: {by: fleet}"
    )
    assert np.isnan(row["z"]) and doubts["few_ages"].weight == "caution"
    assert "fleet A" in results.headline("mortality")
    rising = mortality(of_counts([50, 100, 200, 400]), "mortality: {first_age: 1}")[1]
    assert rising["rising_catch"].weight == "do_not_use"


def test_black_sea_bass_estimators_disagree(study, real_path):
    path = study(
        "", None, "columns: {length: TL, trip: collection}", real_path("black_sea_bass.csv")
    )
    doubts = {n.kind: n for n in run_study(path, only=["mortality"]).doubts["mortality"]}
    assert (
        "1.11" in doubts["estimators_disagree"].text
        and "0.822" in doubts["estimators_disagree"].text
    )


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda s: f"{s.result}: {s.name}")
def test_the_benchmark_in_brief(scenario):
    row = score(scenario, "medium", 2)
    assert row["wrong_and_use"] == pytest.approx(100 if scenario.kind == "no trace" else 0)
    assert scenario.kind not in ("clean", "remedied") or row["use"] == pytest.approx(100, rel=1e-9)


def test_limits_that_reach_zero_rule_z_out(mortality):
    row, doubts, _ = mortality(of_counts([400, 150, 130]))
    assert row["lower"] < 0 and row["z"] > 2 * row["se"]
    assert doubts["imprecise"].weight == "do_not_use"


def test_a_year_aged_by_the_combined_key_gets_a_z_that_keeps_its_empty_ages(mortality):
    bare = catch(STOCK | {"z": 0.7}, 3000, seed=1).assign(year=2021, age=np.nan)
    fish = pd.concat([catch(STOCK, 1500).assign(year=2020), bare])
    more = "key: {by: year, combined: true, replicates: 20}\n"
    row, _, results = mortality(fish, more)
    assert (row["method"], row["z"]) == ("poisson", pytest.approx(0.7, rel=0.08))
    number = results.tables["age_composition"].query("year == 2021")["number"]
    assert (number == 0).any() and number[number > 0].min() > 1e-3

    more += "mortality: {method: weighted}\n"
    low, doubts, _ = mortality(fish, more)
    assert 0.7 - low["z"] > abs(0.7 - row["z"])
    assert mortality(fish, more + lines(doubts["regression_on_combined_key"]))[0][
        "z"
    ] == pytest.approx(row["z"], rel=1e-9)
