"""A plus group that the file writes as a bare number."""

import pytest
from pytest import approx

from agebook.simulate.fish import landings
from agebook.study import run_study
from agebook.study.wording import lines

STOCK = {"linf": 800, "k": 0.25, "t0": -0.5, "cv": 0.09}


def doubts(results, name):
    return {doubt.kind: doubt for doubt in results.doubts[name]}


@pytest.mark.parametrize(("unit", "per_year"), [("years", 1), ("months", 12)])
def test_fish_piled_up_at_the_oldest_age_are_a_doubt(study, unit, per_year):
    fish = landings(STOCK, 2500, 1, 0.4)[["age", "length"]]
    years, ages = fish["age"] // 1, f"age_unit: {unit}"
    whole = run_study(study("", fish.assign(age=years * per_year), ages), only="growth")
    assert not whole.doubts["growth"]

    fish["age"] = years.clip(upper=6) * per_year
    capped = run_study(study("", fish, ages))
    assert capped["growth"].fit.params["linf"] > 1.1 * STOCK["linf"]
    for name in ("growth", "mortality", "natural_mortality"):
        doubt = doubts(capped, name)["unmarked_plus_group"]
    mended = run_study(study(lines(doubt), fish, ages))
    assert mended.verdict("growth") == "use"
    assert mended["growth"].fit.params["linf"] == approx(STOCK["linf"], rel=0.06)
    assert mended["mortality"].usable["z"].item() == approx(0.4, rel=0.1)
