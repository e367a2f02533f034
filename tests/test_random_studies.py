"""The benchmark of random studies must know its own truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from agebook import published, run_study
from benchmarks.trust import random_studies, tuned
from benchmarks.trust.random_scores import TOLERANCES
from benchmarks.trust.random_stock import Case, random_design, random_stock, sample, year_classes


@pytest.mark.parametrize(
    "chosen",
    [
        {"whole_ages": False, "all_year": True, "limit": 0},
        {"whole_ages": True, "all_year": False, "limit": 0},
        {"whole_ages": True, "all_year": True},
    ],
)
def test_a_large_clean_sample_finds_the_truth(chosen):
    rng = np.random.default_rng(1)
    stock = replace(random_stock(rng, longevity=(15, 20)), recruitment_sd=0)
    large = {"fish": 20_000, "per_trip": 4, "limit": round(stock.length(stock.full_age))}
    design = random_design(rng, stock, **large | chosen)
    errors = random_studies.run_case(Case(stock, design), rng).scores["error"]
    assert (errors.abs() < pd.Series(TOLERANCES) / 3).all(), errors


def test_a_fault_is_scored_at_its_size():
    def all_gutted(fish, rng):
        fish["weight"] *= 0.8

    rng = np.random.default_rng(2)
    scores = random_studies.run_case(replace(tuned.clean(rng), after=all_gutted), rng).scores
    assert scores.loc["weight", "error"] == pytest.approx(-0.2, abs=0.02)
    assert scores.loc["weight", "wrong"]
    assert not scores.loc["growth", "wrong"]


def test_every_fault_gives_as_many_fish_as_its_design_asks():
    for fault in random_studies.FAULTS.values():
        rng = np.random.default_rng(3)
        case = fault(rng)
        fish = sample(case, year_classes(case.stock, case.design, rng), rng)
        assert (fish[["age", "length", "weight"]] > 0).all(axis=1).sum() == case.design.fish


def test_a_saved_draw_gives_the_same_study(tmp_path):
    one = random_studies.draw("gutted_fleet", seed=1, number=2)
    one.save(tmp_path)
    again = run_study(tmp_path, only="weight", brief=True)
    pd.testing.assert_frame_equal(again.tables["weight"], one.results.tables["weight"])


def test_only_a_wrong_result_with_use_is_a_miss():
    scores = pd.DataFrame(
        {
            "error": [0.2, 0.2, 0.0, 0.0],
            "wrong": [True, True, False, False],
            "verdict": ["caution", "use", "use", "use"],
            "doubts": [("groups_differ",), (), (), ()],
        }
    )
    row = random_studies.summary(scores)
    assert [row["wrong"], row["use"], row["wrong_and_use"]] == pytest.approx([50, 75, 25])
    assert (row["doubts"], row["first_misses"]) == ("groups_differ 25%", "1")


def test_each_doubt_about_a_real_collection_has_one_judgement():
    folder = published.ROOT / "data" / "benchmarks"
    doubts, judged = (pd.read_csv(folder / f"trust_real_{n}.csv") for n in ("doubts", "judged"))
    assert sorted(judged[["data", "id"]].values.tolist()) == sorted(
        doubts[["data", "id"]].values.tolist()
    )
    assert set(judged["judgement"]) <= {"sound", "repeats", "doubtful"}
