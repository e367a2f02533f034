import numpy as np
import pandas as pd
import pytest

from agebook.simulate.fish import aged_by_length
from agebook.simulate.stock import age_shares, catch
from agebook.study import run_study
from agebook.study.wording import lines
from support import InputError, age_length_key

STOCK = {"linf": 890, "k": 0.23, "t0": -0.41, "cv": 0.06, "z": 0.5}


def year(label, strong_age):
    shares = age_shares(0.5, recruits=np.where(np.arange(30) == strong_age - 1, 4, 1))
    return catch(STOCK, 1500, shares, seed=label).assign(year=label)


YEARS = pd.concat([year(2020, 1), year(2022, 3)], ignore_index=True)
TRUE = (YEARS["age"] // 1 == 3).groupby(YEARS["year"]).mean()


@pytest.fixture
def key(study):
    return lambda more, fish=YEARS: run_study(study(more, fish), only=["key"])


def threes(results):
    return results.tables["age_composition"].query("age == 3").set_index("year")["proportion"]


def doubt(results, kind):
    (found,) = (notice for notice in results.doubts["key"] if notice.kind == kind)
    return found


def test_each_stratum_uses_its_own_otoliths(key):
    results = key("key: {by: year}")
    np.testing.assert_allclose(threes(results), TRUE)
    assert results.verdict("key") == "use"


def test_a_pooled_key_that_was_asked_for_is_given_with_its_cost(key):
    results = key("key: {by: year, separate: false}")
    pooled = age_length_key(YEARS).apply(YEARS, "year").query("age == 3")["proportion"]
    np.testing.assert_allclose(threes(results), pooled)
    found = doubt(results, "borrowed_key")
    assert found.facts["size"] >= (threes(results) - TRUE).abs().max() - 1e-12 > 0.02
    assert key(f"key: {{by: year}}\n{lines(found)}").verdict("key") == "use"


def test_a_year_with_no_otoliths_borrows_and_the_combined_key_does_better(key):
    fish = YEARS.assign(age=YEARS["age"].where(YEARS["year"] == 2020))
    more = "key: {by: year, plus_group: 5, replicates: 20}\n"
    borrowed = key(more, fish)
    combined = key(more + lines(doubt(borrowed, "borrowed_key")), fish)
    errors = [abs(threes(results) - TRUE)[2022] for results in (borrowed, combined)]
    assert errors[1] < 0.03 and errors[0] > 0.07
    assert "length at age is the same" in doubt(combined, "combined_key").text
    assert combined.tables["age_composition"]["number"].sum() == pytest.approx(len(fish))
    assert combined.tables["age_composition"]["lower"].notna().all()


@pytest.mark.parametrize("more, kind", [("", "borrowed_key"), ("combined: true", "combined_key")])
def test_strata_and_trips_that_only_the_lengths_have(study, tmp_path, more, kind):
    YEARS.drop(columns="age").assign(trip=YEARS.index // 10).to_csv(tmp_path / "lengths.csv")
    more = f"lengths: lengths.csv\nkey: {{by: year, plus_group: 5, replicates: 10, {more}}}"
    results = run_study(study(more, YEARS.drop(columns="year")), only=["mortality"])
    assert "no year" in doubt(results, kind).text
    assert results.tables["mortality"].query("recommended")["year"].tolist() == [2020, 2022]


def test_a_stratum_with_a_handful_of_otoliths_is_doubted(key):
    results = key("key: {by: year}", YEARS.assign(age=YEARS["age"][:1510]))
    assert "year 2022" in doubt(results, "unaged_classes").text
    assert "year 2022" in doubt(results, "imprecise").text


def test_a_quota_is_refused_until_the_measured_fish_are_given(study, tmp_path):
    fish = catch(STOCK, 6000)
    fish[["length"]].to_csv(tmp_path / "all.csv", index=False)
    aged = aged_by_length(fish, 25, 30).dropna()
    alone = run_study(study(fish=aged), only=["mortality"])
    assert alone.verdict("key") == alone.verdict("mortality") == "do_not_use"
    remedy = lines(doubt(alone, "flat_lengths")).replace("<file>", "all.csv")
    whole = run_study(study(remedy, aged), only=["mortality"])
    z = [r.tables["mortality"].query("recommended")["z"].item() for r in (alone, whole)]
    assert z[0] < 0.35 and z[1] == pytest.approx(0.5, rel=0.1)
    assert whole.verdict("key") == whole.verdict("mortality") == "use"


def test_a_quota_in_one_stratum_is_named(key):
    fish = pd.concat([YEARS.query("year == 2020"), aged_by_length(year(2022, 3), 25, 30).dropna()])
    assert "year 2022" in doubt(key("key: {by: year}", fish), "flat_lengths").text


def test_uneven_classes_in_any_unit(key):
    table = key("key: {bin_width: [300, 40 cm, 450, 600]}").tables["key"]
    assert table["length"].unique().tolist() == [0, 300, 400, 450, 600]


@pytest.mark.parametrize(
    "more, message",
    [("bin_width: [300, 200]", "rising"), ("combined: true", "by"), ("bin_width: []", "bin_width")],
)
def test_settings_that_cannot_work_are_named(key, more, message):
    with pytest.raises(InputError, match=message):
        key(f"key: {{{more}}}")
