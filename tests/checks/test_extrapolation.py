"""The ends of a growth curve, held values, and size limits that are not stated."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from agebook import run_study
from agebook.checks import unstated_limit
from agebook.checks.extrapolation import (
    HeldValue,
    OldEnd,
    YoungEnd,
    check_held,
    check_old_end,
    check_young_end,
)
from agebook.checks.unstated_limit import UnstatedLimit, check_unstated_limit
from agebook.study.wording import lines
from support.growth.curves import mean_length
from tests.checks.exact import CURVE, curve_of, faster, fish_of, model_of, moved_to
from tests.checks.sides import each_side, given

NO_RULES = SimpleNamespace(rules=pd.DataFrame(), rounded=0.0, unit="mm")


def young_end(first_age, **curve):
    model = model_of(fish_of(first_age + np.arange(10), 2000, **curve))
    return given(YoungEnd, check_young_end, model, model.fit())


@each_side(YoungEnd, "youngest", {1.8: None, 2.2: "caution"})
def test_a_sample_that_starts_late(value, expected):
    assert young_end(value, t0=-3) == expected


@each_side(YoungEnd, "grown", {0.45: None, 0.55: "caution"})
def test_fish_that_are_half_grown_when_first_seen(value, expected):
    assert young_end(3, k=-np.log1p(-value) / 5, t0=-2) == expected


@each_side(YoungEnd, "differs", {-0.1: None, -0.3: "caution"})
def test_a_curve_that_starts_near_age_zero(value, expected):
    assert young_end(3, t0=value) == expected  # age 1 moves by about 6% and 15%


@each_side(OldEnd, "beyond", {0.08: None, 0.12: "caution"})
def test_an_asymptote_beyond_the_longest_fish(value, expected):
    model = replace(model_of(fish_of()), longest=600 / (1 + value))
    assert given(OldEnd, check_old_end, model, model.fit()) == expected


def held(ages, **fixed):
    model = model_of(fish_of(ages, 2000), fixed=fixed)
    return given(HeldValue, check_held, model, model.fit())


@each_side(HeldValue, "moves", {0.02: None, 0.03: "caution"})
def test_a_held_curve_that_misses_the_fish(value, expected):
    assert held([3, 3.5], linf=600 * (1 + value), k=0.3, t0=-0.5) == expected


@each_side(HeldValue, "parameter_moves", {0.11: None, 0.19: "caution"})
def test_a_held_k_that_the_fish_do_not_give(value, expected):
    assert held(range(3, 9), k=0.3 / (1 + value)) == expected


def test_a_held_asymptote_that_the_fish_cannot_judge_stays_a_caution_and_shows_its_range(study):
    fish = fish_of([1, 2, 3, 4], 30, cv=0.15, k=0.05)[["age", "length"]]
    assert run_study(study("", fish), only="growth").verdict("growth") == "do_not_use"
    results = run_study(study("growth.fixed: {linf: 600}", fish), only="growth")
    assert "held_value" in [doubt.kind for doubt in results.doubts["growth"]]
    table = results.tables["growth_held"].set_index("case")
    assert table.loc[["lower", "as held", "higher"], "linf"].tolist() == pytest.approx(
        [480, 600, 720]
    )
    # Young fish fix little but the product of linf and k.
    assert table.at["lower", "k"] / table.at["higher", "k"] == pytest.approx(720 / 480, rel=0.1)


def landed(edge=420, kept=0.0, n=3000, shortest=395):
    """Fish of every age, less all but the share `kept` of those just under the `edge`."""
    fish = fish_of(np.arange(2, 10, 0.25), n // 32)
    under = fish["length"] < edge
    rank = fish["length"].where(under).rank(ascending=False) - 1
    near = fish["length"] > shortest
    return fish[~under | (near & (np.floor((rank + 1) * kept) > np.floor(rank * kept)))]


def unstated(fish, **curve):
    model = moved_to(model_of(fish), **(curve or {"linf": 500}))
    return given(UnstatedLimit, check_unstated_limit, NO_RULES, model, curve_of(), [])


@each_side(UnstatedLimit, "left", {0.22: "caution", 0.4: None})
def test_a_step_that_leaves_some_fish(value, expected):
    assert unstated(landed(350, value, 20_000, shortest=0)) == expected


@each_side(UnstatedLimit, "chance", {7e-5: "caution", 1.4e-4: None})
def test_a_step_that_could_be_chance(value, expected, monkeypatch):
    monkeypatch.setattr(unstated_limit, "bdtr", lambda *_: value)
    assert unstated(landed()) == expected


@each_side(UnstatedLimit, "moves", {0.02: None, 0.03: "caution"})
def test_a_limit_that_moves_length(value, expected):
    assert unstated(landed(), linf=600 * (1 - value)) == expected


@each_side(UnstatedLimit, "k_moves", {0.08: None, 0.12: "caution"})
def test_a_limit_that_moves_k(value, expected):
    assert unstated(fish_of(range(8, 11), 500).query("length > 540"), **faster(value)) == expected


@pytest.mark.parametrize("survey", [0, 300])
def test_a_limit_is_found_past_a_few_undersized_fish_and_within_one_fleet(study, survey):
    fish = landed(kept=0.15).assign(fleet="landed")
    assert 0.005 < (fish["length"] < 420).mean() < 0.02
    free = fish_of(np.arange(2, 10, 0.5), survey // 16).assign(fleet="survey")
    fish = pd.concat([fish, free])[["age", "length", "fleet"]].round(1)
    before = run_study(study("public: fleet", fish), only="growth")
    (doubt,) = [doubt for doubt in before.doubts["growth"] if doubt.check is UnstatedLimit]
    assert ("where" in doubt.settings["size_limits"][0]) == bool(survey)
    after = run_study(study(lines(doubt), fish), only="growth")
    errors = [r["growth"].fit.predict(3) / mean_length(CURVE, 3) - 1 for r in (before, after)]
    assert errors[0] > 0.03 and abs(errors[1]) < 0.02
