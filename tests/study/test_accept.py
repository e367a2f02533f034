"""Accepting a caution, and the list that `agebook check` ends with."""

import numpy as np
import pytest

from agebook import run_study
from tests.study.test_screen import simulated

ID = "growth-groups-differ-sx"
REASON = "The model has one sex."


def sexes(seed=0):
    return simulated(seed, scale=lambda fish: np.where(fish["Sx"] == "F", 1.1, 0.9))


def stale(results):
    return [notice.text for _, notice in results.notices if notice.kind == "stale_acceptance"]


def test_an_accepted_caution_stops_setting_every_verdict_and_stays_on_record(study):
    before = run_study(study("weight.unit: g", sexes(1))).tables["verdicts"].query("id == @ID")
    assert {"growth", "weight_at_age"} <= set(before["result"])
    effects = before.set_index("result")["effect"]
    assert effects["weight_at_age"] == pytest.approx(3 * effects["growth"], rel=0.02)

    # Other fish give the same id.
    results = run_study(study(f"weight.unit: g\naccept: {{{ID}: {REASON}}}", sexes(2)))
    assert results.verdict("growth") == results.verdict("weight_at_age") == "use"
    rows = results.tables["verdicts"].query("id == @ID")
    assert set(rows["result"]) == set(before["result"]) and not stale(results)
    assert set(rows["accepted"]) == {REASON} and set(rows["column"]) == {"Sx"}
    assert results.accepted["growth"][0].kind == "groups_differ"


def test_an_acceptance_that_matches_nothing_is_reported(study):
    (text,) = stale(run_study(study("accept.growth-groups-differ-sex: Known.", sexes())))
    assert "matches no caution" in text and ID in text


def test_do_not_use_cannot_be_accepted(study):
    more = "weight.unit: kg\naccept: {weight-odd-weight-unit: They are heavy.}"
    results = run_study(study(more, simulated()), only="weight")
    assert results.verdict("weight") == "do_not_use" and "cannot be accepted" in stale(results)[0]


def test_m_from_the_oldest_fish_is_in_doubt_until_that_age_is_stated_or_accepted(study):
    fish = simulated().query("age < 16")

    def verdict(more):
        return run_study(study(more, fish), only="natural_mortality").verdict("natural_mortality")

    assert verdict("") == "caution"
    assert verdict("natural_mortality.max_age: 15") == "use"
    assert verdict("accept.natural-mortality-sample-longevity: The stock is unfished.") == "use"


def test_a_small_doubt_about_growth_reaches_weight_at_age_but_not_m(study):
    results = run_study(study("weight.unit: g\nnatural_mortality.max_age: 40", sexes()))
    assert results.verdict("weight_at_age") == "caution"
    assert results.verdict("natural_mortality") == "use"


def test_check_ends_with_each_caution_once_and_the_largest_first(agebook, study):
    status, out, _ = agebook("check", study("weight.unit: g", sexes().query("age < 16")))
    work = out.split("To work through")[1]
    assert status == 0 and out.count("Growth differs by Sx") == 1 == work.count(f"[{ID}]")
    assert work.index("natural-mortality-sample-longevity") < work.index(ID)
    assert "Hindcast" not in out and "Needs" not in out
