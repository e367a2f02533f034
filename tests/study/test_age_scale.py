"""What an age means is the same for the fit, the fills, weight, mortality and both exports."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from agebook import run_study
from agebook.export.models import export
from agebook.study.age_scale import AgeScale
from agebook.units import convert_length, convert_weight
from support.growth import fit
from support.growth.curves import mean_length
from tests.export.readers import labelled

#: By age since 1 January.
TRUTH = {"linf": 600, "k": 0.3, "t0": -0.3}
MORE = """weight: {unit: g}
natural_mortality: {max_age: 12, first_age: 2}
export: {population_bins: {from: 2 cm, width: 2 cm}}
"""


def caught(source, n, days, born=0.0, seed=0):
    """Simulated fish, whose fractional ages count from the part of the year `born`."""
    rng = np.random.default_rng(seed)
    day = rng.integers(*days, n)
    since_january = rng.integers(1, 13, n) + day / 365.25
    length = mean_length(TRUTH, since_january) * rng.normal(1, 0.03, n)
    fish = {"source": source, "age": since_january - born, "length": length}
    fish["date"] = pd.Timestamp("2015-01-01") + pd.to_timedelta(day, "D")
    return pd.DataFrame(fish).assign(weight=1e-5 * length**3 * rng.lognormal(0, 0.05, n))


def mixed(born=0.0):
    """A midsummer survey with whole ages, and a fishery with fractional ones."""
    survey = caught("survey", 1500, (178, 188))
    return pd.concat([survey.eval("age = age // 1"), caught("fishery", 2500, (0, 365), born, 1)])


def exported(results, folder):
    """The Beaufort model's t0 of each curve, its M at age, and Stock Synthesis's curve."""
    for model in ("bam", "ss3"):
        export(results, model, folder, force=True)
    t0 = [row[0] for row in labelled(folder / "bam.txt", "t0")]
    (m,) = labelled(folder / "bam.txt", "M at age")
    parameters = pd.read_csv(folder / "parameters.csv", index_col="label")["INIT"]
    start, linf, k = parameters.filter(regex="L_at|VonBert")
    amin = labelled(folder / "control.txt", "Amin")[0][0]
    return t0, np.array(m), {"linf": 10 * linf, "k": k, "t0": amin + np.log1p(-start / linf) / k}


@pytest.mark.parametrize("born", [0.0, 0.5])
@pytest.mark.parametrize("source", ["survey", "fishery"])
@pytest.mark.parametrize("key", ["ages.where", "growth.where"])
def test_the_exported_curve_is_the_truth_however_its_fish_are_selected(
    study, tmp_path, key, source, born
):
    results = run_study(study(f"{MORE}{key}: {{source: {source}}}", mixed(born)))
    t0, m, synthesis = exported(results, tmp_path)
    assert t0[0] == pytest.approx(TRUTH["t0"], abs=0.03)
    ages = np.arange(1, 10)
    assert_allclose(mean_length(synthesis, ages), mean_length(TRUTH, ages), rtol=0.015)
    # M is inverse to the length in the middle of the model's year.
    first = 12 - len(m) + 1
    mid_year = mean_length(TRUTH, np.arange(first, 13) + 0.5)
    assert_allclose(m / m[-1], mid_year[-1] / mid_year, rtol=0.02)


@pytest.mark.parametrize("curve, landed", [("survey", "fishery"), ("fishery", "survey")])
def test_fills_read_one_sources_curve_at_the_others_ages(study, tmp_path, curve, landed):
    more = f"""growth.where: {{source: {curve}}}
length_at_age: {{where: {{source: {landed}}}, min_n: 9999}}
"""
    results = run_study(study(MORE + more, mixed()))
    table = results.tables["length_at_age"]
    assert table["mean_source"].str.startswith("population curve").all()
    assert_allclose(table["filled_mean"], table["mean"], rtol=0.025)
    assert exported(results, tmp_path)[0] == pytest.approx([TRUTH["t0"]] * 2, abs=0.04)


@pytest.mark.parametrize("source", ["survey", "fishery"])
def test_weight_and_mortality_are_read_at_mid_year_on_either_scale(study, source):
    tables = run_study(study(f"{MORE}growth.where: {{source: {source}}}", mixed())).tables
    mid_year = mean_length(TRUTH, np.arange(1, 13) + 0.5)
    assert_allclose(tables["natural_mortality_at_age"]["length"][1:], mid_year, rtol=0.01)
    assert_allclose(tables["weight_at_age"]["mean_weight"][1:], 1e-5 * mid_year**3, rtol=0.03)


@given(st.integers(20, 340), st.booleans())
def test_any_birthday_is_found_from_the_dates(day, has_calendar_ages):
    fish = caught("fishery", 200, (0, 365), day / 365.25)
    days = fish["date"].map(pd.Timestamp.toordinal)
    january = np.floor(fish["age"] + day / 365.25 + 1e-9)
    calendar_age = january if has_calendar_ages else fish["age"] // 1
    fish = fish.assign(_first_day=days, _last_day=days, calendar_age=calendar_age)
    scale = AgeScale.of(fish, None)
    assert scale.shift == pytest.approx(day / 365.25, abs=0.001)
    assert (scale.january_ages(fish) == january).mean() > 0.9


def test_one_season_of_a_file_keeps_the_origin_that_the_whole_file_shows(study):
    fish = pd.concat([caught("spring", 600, (90, 110), 0.5), caught("all", 900, (0, 365), 0.5, 1)])
    growth = run_study(study("growth.where: {source: spring}", fish), only="growth")["growth"]
    assert growth.age_scale.shift == pytest.approx(0.5, abs=0.005)


def test_a_study_seeks_no_maximum_twice(study, stock, monkeypatch):
    sought, maximise = [], fit.maximise

    def counted(model, cells, fixed):
        fish = [np.round(values, 9).tobytes() for values in cells[:6]]
        sought.append((model.curve.label, model.variance.label, str(fixed), *fish))
        return maximise(model, cells, fixed)

    monkeypatch.setattr(fit, "maximise", counted)
    more = "growth.by: sex\ncompare: {by: sex}\nsize_limits: {min: 300, where: {fleet: CM}}"
    run_study(study(more, stock))
    assert len(sought) == len(set(sought)) > 20


def test_units_have_their_defined_sizes():
    assert convert_length(12, "in", "cm") == pytest.approx(30.48)
    assert convert_length(5, "cm", "mm") == pytest.approx(50)
    assert convert_weight(1, "lb", "kg") == pytest.approx(0.45359237)
    assert convert_weight(16, "oz", "lb") == pytest.approx(1)


@pytest.mark.parametrize("unit, size", [("mm", 1), ("cm", 10), ("in", 25.4)])
def test_thens_growth_estimator_gets_centimetres(study, unit, size):
    fish = caught("fishery", 300, (0, 365)).eval(f"length = length / {size}")
    more = f"length_unit: {unit}\ngrowth.fixed: {{linf: {600 / size}, k: 0.3}}"
    table = run_study(study(more, fish), only="natural_mortality").tables["natural_mortality"]
    m = table.set_index("estimator").at["then_growth", "m"]
    assert m == pytest.approx(4.118 * 0.3**0.73 * 60**-0.33)
