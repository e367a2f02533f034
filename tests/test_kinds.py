"""A small input that provokes each kind of error and note that no other test names."""

import numpy as np
import pandas as pd
import pytest

import support
from agebook.export.blocks import fields
from agebook.export.models import export
from agebook.published import EXAMPLE_STUDY
from agebook.study import run_study
from agebook.study.new import write_study
from support.errors import FitError, InputError, collected


def kind_of_error(function, *arguments):
    with pytest.raises(InputError) as error:
        function(*arguments)
    return error.value.notice.kind


def notices(path, topic):
    """What a run of one topic says, with the error that stops it, by kind."""
    try:
        results = run_study(path, only=topic, brief=True)
    except InputError as error:
        return {error.notice.kind: error.notice}
    return {notice.kind: notice for _, notice in results.notices}


def first(count, column, value):
    """A change to the first fish."""
    return lambda fish: fish.assign(**{column: fish[column].mask(fish.index < count, value)})


def with_columns(**columns):
    return lambda fish: fish.assign(**columns)


def with_calendar_ages(change):
    return lambda fish: change(fish.assign(calendar_age=fish["age"] // 1))


def unchanged(fish):
    return fish


weighed = with_columns(weight=lambda fish: (1e-5 * fish["length"] ** 3).round())
under_a_year = with_columns(age=lambda fish: fish["age"] / (fish["age"].max() + 1))

#: The kind, the topic to run, a change to the fish, lines of study.yml, and the fish it counts.
STUDIES = [
    ("no_ages", "growth", with_columns(age=np.nan), "", None),
    ("fractional_ages", "growth", unchanged, "ages.birthday: 01-01", None),
    ("ages_apart", "growth", with_calendar_ages(first(3, "calendar_age", 40)), "", 3),
    ("no_calendar_age", "growth", with_calendar_ages(first(4, "calendar_age", np.nan)), "", 4),
    ("no_exact_age", "growth", with_calendar_ages(first(5, "age", np.nan)), "", 5),
    (
        "no_date",
        "growth",
        lambda fish: first(6, "date", pd.NaT)(fish.eval("age = age // 1")),
        "ages.birthday: 01-01",
        6,
    ),
    ("no_weight_unit", "weight", weighed, "", None),
    ("column_taken", "weight", weighed, "growth.weights: weight\nweight.unit: g", None),
    ("no_stages", "maturity", with_columns(maturity="ripe"), "", None),
    ("no_stages", "maturity", with_columns(maturity=None), "maturity.mature: ripe", None),
    ("no_power", "natural_mortality", unchanged, "natural_mortality.shape: lorenzen", None),
    ("no_longevity", "natural_mortality", under_a_year, "", None),
    (
        "not_von_bertalanffy",
        "natural_mortality",
        unchanged,
        "growth.curve: gompertz\nnatural_mortality.estimator: then_growth",
        None,
    ),
    # A trip of ten fish sails every 37 days from 15 January 2008, so ten sail in that year.
    ("no_period", "length_at_age", unchanged, "length_at_age.periods: {from: 2009}", 100),
    (
        "empty_period",
        "length_at_age",
        unchanged,
        "length_at_age.periods: [{to: 1999}, {from: 2000}]",
        None,
    ),
    (
        "periods_overlap",
        "length_at_age",
        unchanged,
        "length_at_age.periods: [{to: 2010}, {from: 2010}]",
        None,
    ),
    (
        "no_landings_curve",
        "length_at_age",
        first(2, "date", pd.Timestamp("1999-06-15")),
        "length_at_age.periods: [{to: 1999}, {from: 2000}]",
        None,
    ),
]


@pytest.mark.parametrize("kind, topic, change, lines, count", STUDIES, ids=[s[0] for s in STUDIES])
def test_a_study_gives_the_kind(study, stock, kind, topic, change, lines, count):
    notice = notices(study(lines, change(stock)), topic)[kind]
    assert count is None or notice.facts["fish"] == count


def test_a_sound_study_gives_none_of_them(study):
    given = notices(study(), ["natural_mortality", "length_at_age"])
    assert not given.keys() & {kind for kind, *_ in STUDIES}


@pytest.mark.parametrize("kind, shared", [("no_match", []), ("unmatched", ["CM", "REC"])])
def test_aged_fish_with_no_measured_ones_beside_them(study, stock, tmp_path, kind, shared):
    measured = stock[["length"]].assign(
        fleet=stock["fleet"].where(stock["fleet"].isin(shared), "X")
    )
    pd.concat([measured] * 3).to_csv(tmp_path / "lengths.csv", index=False)
    notice = notices(study("lengths: lengths.csv\nreweight.by: fleet"), "reweighting")[kind]
    assert not shared or notice.facts["fish"] == (stock["fleet"] == "Survey").sum()


def test_an_ogive_that_was_not_fitted_cannot_be_exported(study, stock, tmp_path):
    ripe = np.random.default_rng(0).logistic(4, 1, len(stock)) < stock["age"]
    fish = stock.assign(maturity=np.where(ripe, "ripe", "immature"))
    lines = "maturity: {mature: ripe, x: age}\nexport.maturity: length"
    results = run_study(study(lines, fish), only=["growth", "maturity"], brief=True)
    assert kind_of_error(export, results, "ss3", tmp_path, True) == "no_such_curve"


def test_an_sd_that_is_negative_below_the_sampled_ages_cannot_be_exported(study, tmp_path):
    age = np.repeat(np.arange(3, 13) + 0.25, 60)
    mean = 900 * -np.expm1(-0.2 * (age + 0.5))  # 86 mm at age 0, where the SD would be -21 mm
    length = np.random.default_rng(0).normal(mean, 0.1 * mean - 30)
    lines = "growth.variance: linear_sd\nexport: {amin: 0, population_bins: {from: 1 cm}}"
    fish = pd.DataFrame({"age": age, "length": length})
    results = run_study(study(lines, fish), only="growth", brief=True)
    assert kind_of_error(export, results, "ss3", tmp_path, True) == "negative_sd"


def test_no_constant_cv_can_be_fitted_about_a_curve_that_is_negative_for_some_fish(study, tmp_path):
    lines = "growth: {variance: constant_sd, fixed: {t0: 2.5}}\nexport.age_bins.from: 3"
    results = run_study(study(lines), only="growth", brief=True)
    assert kind_of_error(export, results, "bam", tmp_path, True) == "no_constant_cv"


def test_a_catch_in_cases_cannot_be_exported(tmp_path):
    folder = EXAMPLE_STUDY.parent
    population = folder.parent / "published" / "scott2004_table1a_coastal_population.csv"
    (tmp_path / "study.yml").write_text(
        f"species: Test\nhindcast:\n  catch: {folder / 'simulated_catch.csv'}\n"
        f"  population: {population}\n  pool: {{MS/AL: [MS, AL]}}\n  years: {{from: 1978}}\n"
        "  catch_unit: cases"
    )
    assert kind_of_error(export, run_study(tmp_path), "ss3", tmp_path, True) == "unknown_catch_unit"


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_model_is_given_only_finite_numbers(value):
    assert kind_of_error(fields, [1.0, value]) == "not_finite"


def test_a_study_file_is_never_replaced(study, tmp_path):
    before = study().read_text()
    assert kind_of_error(write_study, tmp_path, tmp_path / "fish.csv") == "exists"
    assert (tmp_path / "study.yml").read_text() == before


def test_a_request_past_a_limit_is_refused(fish):
    with collected():
        assert kind_of_error(support.fit_growth(fish).bootstrap, 100_001) == "too_large"


def test_an_error_with_no_kind_of_its_own_takes_that_of_its_class():
    assert kind_of_error(support.constant_mortality) == "bad_input"
    assert FitError("Too few fish.").notice.kind == "thin_data"
