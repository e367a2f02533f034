"""Values marked as the model's are from running Stock Synthesis 3.30.25."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from agebook.study import run_study
from support import InputError
from tests.export.readers import Synthesis, labelled, lines, misread

MODEL = "export: {oldest_age: 20, population_bins: {from: 10 cm, width: 2 cm}}\n"
DATED = ["age", "length", "date"]


@pytest.fixture
def grown(study, simulated):
    """The growth alone of a study of simulated fish."""

    def run(more, fish, ages="", columns=("age", "length")):
        return run_study(study(MODEL + more, fish[[*columns]], ages), only="growth")

    return run


def of_females(table):
    return table[table["group"] == "F"].reset_index(drop=True)


def follow(error):
    """The line for study.yml that ends a refusal."""
    return re.search(r"  (\w+\.[\w.]+: .+)$", str(error.value))[1]


def test_our_reader_gives_the_models_sd_maturity_and_misreading():
    values = [24.6509, 89.003, 0.23, 3, 8, 1, 3, 0.707485, -2.12281]
    parameters = [number for value in values for number in [-99, 99, value, *[0] * 11]]
    model = Synthesis([3, *[0.2] * 21, 1, 1, 999, -999, 0, 0, 2, 2, 0, *parameters], 10, 20)
    assert_allclose(model.sd([1, 2, 5, 10]), [3, 4.0273, 6.0074, 7.3691], atol=1e-4)
    assert_allclose(model.mature([0, 1, 2]), [0.18215, 0.65043, 0.93956], atol=1e-5)
    chance = misread(np.arange(4) + 0.5, [0.5, 0.65, 0.67, 0.7], [1, 2, 3, 4])
    assert_allclose(chance[:, 0], [0.99865, 0.779122, 0.227752, 0.0160622], rtol=1e-5)
    assert_allclose(chance[:, 1], [0.00134968, 0.21037, 0.544495, 0.221463], rtol=1e-4)


@pytest.mark.parametrize(
    ("curve", "start", "middle"),
    [
        (
            (890.03, 0.23, -0.41),
            [10, 24.6509, 37.8731, 63.3575, 80.8827, 87.9783],
            [17.3254, 31.6417, 43.4275],
        ),
        (
            (876.9, 0.22, 0.37),
            [10, 11.3492, 26.4250, 56.0251, 77.1497, 86.2347],
            [10.6746, 19.3013, 32.8068],
        ),
    ],
)
def test_a_curve_gives_the_models_lengths(grown, exported, simulated, curve, start, middle):
    held = "growth.fixed: {{linf: {}, k: {}, t0: {}}}".format(*curve)
    out, _ = exported(grown(held, simulated(curve[2], 600)), force=True)
    model = Synthesis.read(out, whole=False)
    assert_allclose(model.length([0, 1, 2, 5, 10, 19]), start, atol=1e-4)
    assert_allclose(model.length([0.5, 1.5, 2.5]), middle, atol=1e-4)


@pytest.mark.parametrize(
    ("variance", "unit", "cm"),
    [("constant_sd", "in", 2.54), ("linear_sd", "mm", 0.1), ("lognormal", "cm", 1)],
)
def test_length_and_sd_read_back_as_our_table(grown, exported, simulated, variance, unit, cm):
    fish = simulated(n=600).eval(f"length = length / 10 / {cm}")
    results = grown(f"length_unit: {unit}\ngrowth.variance: {variance}", fish)
    model = Synthesis.read(exported(results)[0], whole=False)
    table = results.tables["growth_at_age"]
    assert_allclose(model.length(table["age"]), table["mean"] * cm, rtol=1e-6)
    assert_allclose(model.sd(table["age"]), table["sd"] * cm, rtol=1e-6)

    out, told = exported(results, "bam")
    linf, k, t0, cv = (labelled(out / "bam.txt", name)[0][0] for name in ("Linf", "K", "t0", "CV"))
    assert_allclose(linf * -np.expm1(k * (t0 - table["age"])), table["mean"] * cm * 10, rtol=1e-6)
    assert cv == pytest.approx(0.085, abs=0.005) and "CV" in told  # 0.08, and 0.03 between sexes


def test_weight_maturity_and_mortality_read_back_as_our_tables(whole, exported):
    out, _ = exported(whole)
    model, tables = Synthesis.read(out), whole.tables
    weights = tables["weight_at_age"].query("age > 0")
    assert_allclose(model.weight(weights["age"] + 0.5), weights["mean_weight"] / 1000, rtol=1e-4)
    mature = of_females(tables["maturity_at_age_by_group"])
    assert_allclose(model.mature(mature["age"]), mature["fitted"], rtol=1e-6)
    m = tables["natural_mortality_at_age"]
    assert_allclose(model.m[0][m["age"]], m["m"], rtol=1e-6)
    error = pd.read_csv(out / "ageing_error.csv")
    assert list(error) == [f"age{age}" for age in range(21)]
    ours = tables["ageing_error_matrix"].set_index("age")
    assert_allclose(misread(*error.to_numpy(), ours.index)[ours.index], ours, atol=1e-7)

    by_length = Synthesis.read(exported(whole, maturity="length")[0])
    mature = of_females(tables["maturity_at_length_by_group"])
    assert by_length.maturity_option == 1
    assert_allclose(by_length.mature(mature["length"] / 10), mature["fitted"], rtol=1e-5)


def test_the_beaufort_vectors_are_our_tables(whole, exported):
    path, tables = exported(whole, "bam")[0] / "bam.txt", whole.tables
    for label, ours in {
        "proportion mature at age": of_females(tables["maturity_at_age_by_group"])["fitted"],
        "proportion female at age": 1 - tables["proportion_male_at_age"]["fitted"],
        "M at age": tables["natural_mortality_at_age"]["m"],
    }.items():
        (row,) = labelled(path, label)
        assert len(row) == 20
        assert_allclose(row[: len(ours) - 1], ours[1:], rtol=1e-6)
    a, b = (labelled(path, name)[0] for name in "ab")
    assert a * 500**b == pytest.approx(2e-8 * 500**2.95 * np.exp(0.1**2 / 2), rel=0.01)
    population, landings = labelled(path, "Linf")
    assert len(population) == 7
    assert landings[0] == pytest.approx(tables["landings_curves"]["linf"][0])
    assert labelled(path, "CV")[1][0] == pytest.approx(0.085, abs=0.006)
    matrix = np.array(labelled(path, "")[-20:])
    assert_allclose(matrix.sum(axis=0), 1, atol=1e-5)
    assert_allclose(matrix[1:6, 3], tables["ageing_error_matrix"].iloc[4, 3:8], atol=1e-6)


def test_each_sex_gets_its_own_curve(whole, exported):
    out, _ = exported(whole, sexes={"female": "f", "male": "M"})
    model, ages = Synthesis.read(out), np.arange(1, 10)
    for sex, label in enumerate("FM"):
        assert_allclose(model.length(ages, sex), whole["growth"].groups[label].predict(ages) / 10)
    labels = pd.read_csv(out / "parameters.csv")["label"]
    assert list(labels[[0, 7, 9]]) == [
        "L_at_Amin_Fem_GP_1",
        "Mat50%_Fem_GP_1",
        "L_at_Amin_Mal_GP_1",
    ]


def test_every_label_is_one_of_the_models(whole, exported, real_path):
    theirs = real_path("ss3/control.ss").read_text()
    out, _ = exported(whole, sexes={"female": "F", "male": "M"})
    places = [theirs.index(f"# {name}\n") for name in pd.read_csv(out / "parameters.csv")["label"]]
    assert len(places) == 16 and places == sorted(places)


@pytest.mark.parametrize("kept", ["whole", "stated", "found", "whole since July", "calendar too"])
def test_ages_of_any_origin_give_the_true_curve_and_year_classes(grown, exported, simulated, kept):
    fish = simulated(n=900)
    true, july = fish["age"] // 1, fish["age"] - 181 / 365
    more, ages, age = {
        "whole": ("", "", true),
        "stated": ("export.birthday: 07-01", "", july),
        "found": ("", "", july),
        "whole since July": ("", "birthday: 07-01", july.round(3) // 1),
        "calendar too": ("", "columns: {calendar_age: class}", july),
    }[kept]
    fish = fish.assign(**{"age": age, "class": true})
    out, _ = exported(grown(f"growth.variance: constant_cv\n{more}", fish, ages, [*DATED, "class"]))
    middles = np.array([2.5, 3.5, 5.5])
    truth = 89.003 * -np.expm1(-0.23 * (middles + 0.41))
    assert_allclose(Synthesis.read(out, whole=False).length(middles), truth, rtol=0.02)
    counts = pd.read_csv(out / "age_comps.csv").filter(regex=r"^a\d").sum()
    assert list(counts) == list(np.bincount(true.astype(int))[1:])


def test_an_origin_that_the_dates_contradict_is_told(grown, exported, simulated):
    def told(fish):
        return exported(grown("growth.variance: constant_cv", fish, columns=DATED), "bam")[1]

    fish = simulated(n=600)
    assert "birthday" not in told(fish)
    assert "export.birthday" in told(fish.eval("age = age // 1 + 0.5"))
    assert "ages.birthday" in told(fish.query("date.dt.month > 8").eval("age = age // 1"))


@pytest.mark.parametrize(
    ("model", "lines", "kind"),
    [
        ("ss3", "growth.fixed: {t0: 0.37}\nexport.amin: 0", "length_at_amin"),
        ("bam", "growth.fixed: {t0: 0.6}\nexport.age_bins.from: 0", "negative_length"),
        ("ss3", "growth.fixed: {t0: 0.37}\ngrowth.curve: gompertz", "curve_not_in_model"),
        ("bam", "growth.fixed: {t0: 0.37}\nexport.age_bins.to: 21", "bad_bins"),
    ],
)
def test_a_refusal_gives_the_line_that_mends_it(grown, exported, simulated, model, lines, kind):
    with pytest.raises(InputError) as error:
        exported(grown(lines, simulated(0.37, 300)), model, force=True)
    assert error.value.notice.kind == kind
    mended = f"{lines.splitlines()[0]}\n{follow(error)}"
    out, _ = exported(grown(mended, simulated(0.37, 300)), model, force=True)
    assert any("von Bertalanffy" in path.read_text() for path in out.glob("*.txt"))


def test_maturity_is_by_the_models_ages_whatever_the_birthday(study, exported, simulated):
    def maturity(fish):
        path = study(f"{MODEL}growth.variance: constant_cv\nmaturity.mature: ripe", fish)
        results = run_study(path, only=["growth", "maturity"])
        lines = pd.read_csv(exported(results)[0] / "parameters.csv", index_col="label")
        text = (exported(results, "bam")[0] / "bam.txt").read_text()
        vector = [line for line in text.splitlines() if line.endswith("mature at age")]
        return lines.filter(like="Mat", axis=0)[["INIT", "PR_SD"]].values.tolist(), vector

    fish = simulated(n=900)
    january, july = maturity(fish), maturity(fish.assign(age=fish["age"] - 181 / 365))
    assert_allclose(january[0], july[0], rtol=1e-7)
    assert january[1] == july[1] and all(january)


def test_weights_that_the_compositions_ignore_are_told(grown, exported, simulated):
    fish = simulated(n=300).assign(n=[1, 2, 3] * 100)
    results = grown("growth: {variance: constant_cv, weights: n}", fish, columns=[*DATED, "n"])
    assert "whatever 'n' holds" in exported(results, force=True)[1]


def test_ages_before_the_curve_has_a_length_take_the_m_of_the_first_that_has(
    study, simulated, exported
):
    fish = simulated(t0=0.7)[["age", "length"]]
    results = run_study(study(MODEL + "natural_mortality: {max_age: 20}", fish))
    out, told = exported(results, force=True)
    _, (m, _), *_ = lines(out / "control.txt")  # M follows its type
    assert "Before age 1" in told and m[0] == pytest.approx(m[1])
    assert (np.diff(m[1:]) < 0).all()
    ours = results.tables["natural_mortality_at_age"].query("age > 0")
    assert_allclose(m[ours["age"]], ours["m"], rtol=1e-6)
