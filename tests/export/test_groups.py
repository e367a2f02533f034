"""Simulated sexes that differ in growth, weight and maturity, read back against their truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.formula.api import logit

from agebook.study import run_study
from tests.export.readers import Synthesis, labelled

SEXES = {"female": "F", "male": "M"}
#: For females and males: L∞ in mm, k, the a of weight in g, and the age at 50% maturity.
TRUTH = pd.DataFrame(
    {"linf": [900, 650], "k": [0.18, 0.4], "a": [1.3e-5, 1e-5], "a50": [4.5, 2.0]}, ["F", "M"]
)
STUDY = """
growth: {by: sex, variance: constant_cv}
weight: {unit: g}
maturity: {mature: ripe}
natural_mortality: {max_age: 25, first_age: 3}
export: {oldest_age: 20, year: 2020, population_bins: {from: 4 cm, to: 130 cm, width: 2 cm}}
"""
TOPICS = ["growth", "weight", "maturity", "natural_mortality"]
AGES = np.arange(1, 11)


def true_length(sex, age):
    return TRUTH["linf"][sex] * -np.expm1(-TRUTH["k"][sex] * (age + 0.4))


@pytest.fixture(scope="module")
def fish():
    rng, n = np.random.default_rng(3), 4000
    sex, age = rng.choice(["F", "M"], n), rng.uniform(1, 15, n)
    own = TRUTH.loc[sex].reset_index(drop=True)
    length = own["linf"] * -np.expm1(-own["k"] * (age + 0.4)) * rng.normal(1, 0.07, n)
    weight = own["a"] * length**3 * rng.lognormal(0, 0.08, n)
    stage = np.where(rng.logistic(own["a50"], 0.6) < age // 1, "ripe", "immature")
    columns = {"sex": sex, "age": age, "length": length, "weight": weight, "maturity": stage}
    return pd.DataFrame(columns).round(3)


@pytest.fixture(scope="module")
def females_ogive(fish):
    females = fish.query("sex == 'F'").eval("whole = age // 1")
    fit = logit("ripe ~ whole", females.assign(ripe=1 * (females["maturity"] == "ripe"))).fit()
    assert -fit.params["Intercept"] / fit.params["whole"] == pytest.approx(4.5, abs=0.3)
    return fit.predict(pd.DataFrame({"whole": AGES}))


@pytest.fixture
def run(study, fish):
    return lambda more="", fish=fish: run_study(study(STUDY + more, fish), only=TOPICS)


def block(path, title):
    return path.read_text("utf-8").split(f"#_{title}\n")[1].split("\n#_")[0]


def test_each_sex_gets_its_own_weight_and_mortality_and_the_ogive_is_the_females(
    run, exported, females_ogive
):
    out, told = exported(run(), sexes=SEXES)
    model = Synthesis.read(out)
    for number, sex in enumerate("FM"):
        grams = TRUTH["a"][sex] * true_length(sex, AGES) ** 3 * (1 + 3 * 0.07**2)
        assert_allclose(model.weight(AGES, number), grams / 1000, rtol=0.06)
        shape = 1 / true_length(sex, np.arange(26) + 0.5)
        m = 5.4 / 25 * shape / shape[3:].mean()
        assert_allclose(model.m[number][AGES], m[AGES], rtol=0.02)
    assert_allclose(model.mature(AGES), females_ogive, atol=1e-6)
    assert "pooled" not in told + (out / "control.txt").read_text("utf-8")


@pytest.mark.parametrize(("model", "file"), [("ss3", "control.txt"), ("bam", "bam.txt")])
def test_one_sex_gets_the_females_ogive_and_a_caution_on_each_pooled_fit(
    run, exported, females_ogive, model, file
):
    results = run()
    assert {results.verdict(name) for name in TOPICS} == {"use"}
    out, told = exported(results, model)
    if model == "ss3":
        mature = Synthesis.read(out).mature(AGES)
    else:
        mature = labelled(out / file, "proportion mature at age")[0][:10]
    assert_allclose(mature, females_ogive, atol=1e-6)
    assert "CAUTION" not in block(out / file, "Maturity")
    growth = "CAUTION: The model gets the pooled curve. Growth differs by sex"
    weight = "CAUTION: The model gets the pooled line. Weight at length differs by sex"
    assert growth in block(out / file, "Growth" if model == "ss3" else "Population growth curve")
    assert growth in block(out / file, "Natural mortality") and told.count(growth) == 1
    assert weight in block(out / file, "Weight") and weight in told


def test_an_area_called_f_is_not_taken_for_the_females(run, fish, exported):
    areas = fish.assign(area=fish["sex"].replace("M", "G")).drop(columns="sex")
    out, told = exported(run("growth.by: area", areas))
    assert 2.8 < Synthesis.read(out).parameters[0][7] < 3.7  # between the two midpoints
    assert "CAUTION: The model gets the pooled ogive. Maturity differs by area" in told


def test_a_sex_with_no_fit_of_its_own_gets_the_pooled_one_with_its_doubt(run, fish, exported):
    """The males go by two labels, and so have two fits."""
    respelt = (fish["sex"] == "M") & (fish.index % 3 == 0)
    results = run(fish=fish.assign(sex=fish["sex"].mask(respelt, "Male")))
    out, told = exported(results, sexes={"female": "F", "male": ["M", "Male"]})
    (a, b), (pooled_a, pooled_b) = (line[5:7] for line in Synthesis.read(out).parameters)
    assert a * 50**b == pytest.approx(1.3e-8 * 500**3, rel=0.02)
    assert pooled_a * 50**pooled_b == pytest.approx(results["weight"].fit.predict(500) / 1000)
    assert "Males get the pooled line" in told and "Females get" not in told
    assert "CAUTION: The model gets the pooled line" in block(out / "control.txt", "Weight")


def test_a_pooled_line_that_fails_its_own_checks_is_not_exported_in_silence(run, fish, exported):
    """The fish of no sex are in no group, so only the pooled line holds their weights in oz."""
    unsexed = fish.index % 4 == 0
    mixed = fish.assign(sex=fish["sex"].mask(unsexed), weight=fish["weight"] / 28.35**unsexed)
    results = run(fish=mixed)
    assert results.verdict("weight") == "use"
    out, told = exported(results)
    assert "The pooled line: " in told
    assert "The pooled line: " in block(out / "control.txt", "Weight")


def test_a_pooled_ogive_that_must_not_be_used_is_left_out(run, fish, exported):
    """The fish of no area are staged backwards, and outnumber the others."""
    no_area = fish.index % 4 > 0
    backwards = fish["maturity"].map({"ripe": "immature", "immature": "ripe"})
    areas = fish.assign(
        area=fish["sex"].map({"F": "north", "M": "south"}).mask(no_area),
        maturity=fish["maturity"].mask(no_area, backwards),
    )
    results = run("maturity.by: area", areas)
    assert results.verdict("maturity") != "do_not_use"
    out, told = exported(results)
    assert "DO NOT USE: The pooled ogive by age" in told and "Left out: maturity" in told
    assert not labelled(out / "control.txt", "Mat50%_Fem_GP_1")
    assert labelled(exported(results, force=True)[0] / "control.txt", "Mat50%_Fem_GP_1")


def test_an_accepted_caution_stays_as_a_comment_with_its_reason(study, fish, exported):
    """One caution is about growth, and the other about a file of two species."""
    mixed = fish.assign(species=["Alpha"] * 3920 + ["Beta"] * 80)
    before = run_study(study(STUDY + "growth.by: null", mixed), only="growth")
    ids = [doubt.facts["id"] for doubt in before.doubts["growth"]]
    assert {name.split("-")[0] for name in ids} == {"growth", "data"}
    accept = "".join(f'\naccept.{name}: "Weighed {name}\\n1 2 3"' for name in ids)
    after = run_study(study(f"{STUDY}growth.by: null{accept}", mixed), only="growth")
    (doubted, _), (out, _) = exported(before), exported(after)
    for file, title in [("control.txt", "Growth"), ("data.txt", "Length compositions")]:
        assert "# CAUTION" in block(doubted / file, title)
        assert "# ACCEPTED" in block(out / file, title) and "CAUTION" not in block(
            out / file, title
        )
    for name in ids:
        assert f"Accepted by the analyst: Weighed {name} 1 2 3" in block(
            out / "control.txt", "Growth"
        )
    assert_allclose(*(Synthesis.read(folder, whole=False).parameters for folder in (doubted, out)))
