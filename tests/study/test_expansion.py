"""A study's expansion, from its files to each result that it reaches."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from agebook import published
from agebook.simulate import fishery
from agebook.study import run_study
from support import InputError

BOTH = "expand: {trip_catch: TotalNo, landings: landings.csv}\n"
BY_YEAR = "key: {by: year, plus_group: 8, replicates: 30}\n"


@pytest.fixture(scope="module")
def everything():
    fish = fishery.landed(range(2015, 2018))
    return fish.assign(weight=fishery.A * fish["length"] ** fishery.B)


@pytest.fixture(scope="module")
def sample(everything):
    fish = fishery.port_sample(everything, trips=60, aged=1).rename(
        columns={"trip_catch": "TotalNo"}
    )
    fish["weight"] *= np.random.default_rng(0).lognormal(0, 0.02, len(fish))
    return fish.drop(columns="date")


@pytest.fixture(scope="module")
def landings(everything):
    return fishery.landings(everything)


@pytest.fixture
def run(study, sample, landings, tmp_path):
    def run(more=BOTH + BY_YEAR, fish=sample, landed=landings, only="catch_at_age", ages=""):
        landed.to_csv(tmp_path / "landings.csv", index=False)
        return run_study(study(more, fish, ages), only=only)

    return run


def by_hand(fish, landings):
    weight = fish["TotalNo"] / fish.groupby("trip")["trip"].transform("size")
    total = fish.merge(landings, how="left")["landings"].to_numpy()
    return weight * total / weight.groupby([fish["year"], fish["fleet"]]).transform("sum")


def kinds(results):
    return {notice.kind: notice for _, notice in results.notices}


def totals(results):
    return results.tables["catch_at_age"].groupby("year")["number"].sum()


def test_every_result_of_the_catch_is_weighted_and_growth_is_not(run, sample, landings):
    results, plain = run(only=None), run(BY_YEAR, only=None)
    tables, fish = results.tables, sample.assign(w=by_hand(sample, landings))
    expected = fish.groupby(["year", fish["age"].clip(upper=8)])["w"].sum()
    assert list(tables["catch_at_age"])[:4] == ["year", "age", "number", "se"]
    assert_allclose(tables["catch_at_age"]["number"], expected)
    assert_allclose(totals(results), landings.groupby("year")["landings"].sum())
    shares = expected / expected.groupby("year").transform("sum")
    assert_allclose(tables["age_composition"]["proportion"], shares)
    in_fish = tables["age_composition"]["se"] * (expected / shares).to_numpy()
    assert_allclose(in_fish, tables["catch_at_age"]["se"])  # since each year's total is fixed

    lengths = tables["length_composition"].query("n > 0")
    assert_allclose(lengths["number"], fish.groupby(["year", fish["length"] // 25])["w"].sum())
    assert (lengths["se"] > 0).all()
    three = fish[fish["age"] == 3]
    mean = np.average(three["length"], weights=three["w"])
    for name in ("length_at_age", "weight_of_landings"):
        assert tables[name].set_index("age").at[3, "mean"] == pytest.approx(mean)
    overall = np.average(fish["length"], weights=fish["w"])
    assert tables["design_effect"].at[0, "mean"] == pytest.approx(overall)
    z, plain_z = (one.tables["mortality"].query("recommended")["z"] for one in (results, plain))
    assert (z > plain_z).all()  # large trips take younger fish
    assert_allclose(results["growth"].fit.params, plain["growth"].fit.params)
    assert results.verdict("expansion") == "use"


def test_the_screen_offers_expansion_and_then_lets_the_catch_be(run, sample):
    def asked(results):
        doubts = [doubt for doubt in results.doubts["key"] if doubt.kind == "groups_differ"]
        return [key for doubt in doubts for key in doubt.settings]

    mean_age = sample.groupby("trip")["age"].transform("mean")
    fish = sample.assign(TotalNo=(4000 / mean_age**3).round() + 15)
    assert "expand.trip_catch" in asked(run(BY_YEAR, fish, only="key"))
    assert not asked(run(fish=fish))


@pytest.mark.parametrize(
    "line", ["weight.unit: g", "expand.length_weight: {a: 2e-8, b: 3, unit: kg}"]
)
def test_landings_and_catches_in_weight_are_turned_into_fish(run, everything, sample, line):
    pounds = everything.groupby("trip")["weight"].sum() / 453.59237
    tonnes = everything.groupby(["year", "fleet"])["weight"].sum() / 1e6
    units = f"expand.landings_unit: tonnes\nexpand.trip_catch_unit: lb\n{line}"
    fish = sample.assign(TotalNo=sample["trip"].map(pounds))
    results = run(BOTH + BY_YEAR + units, fish, tonnes.reset_index(name="landings"))
    grams = fishery.A * fish["length"] ** fishery.B
    raised = fish["TotalNo"] / grams.groupby(fish["trip"]).transform("sum")
    strata = [fish["year"], fish["fleet"]]
    mean_grams = (raised * grams).groupby(strata).sum() / raised.groupby(strata).sum()
    assert_allclose(totals(results), (1e6 * tonnes / mean_grams).groupby("year").sum(), rtol=1e-3)
    assert_allclose(results.tables["expansion"]["landings"], tonnes)
    assert results.verdict("expansion") == "use"


def test_thousands_of_fish(run, landings):
    results = run(
        BOTH + BY_YEAR + "expand.landings_unit: thousands",
        landed=landings.eval("landings = landings / 1000"),
    )
    assert_allclose(totals(results), landings.groupby("year")["landings"].sum())


def test_labels_match_in_any_case_and_under_any_header(run, landings):
    landed = landings.assign(fleet=landings["fleet"].str.upper(), cv=0.2)
    landed = landed.rename(columns={"year": "YR", "landings": "N"})
    source = "expand.landings.columns: {year: YR, landings: N}"
    assert_allclose(totals(run(BOTH + BY_YEAR + source, landed=landed)), totals(run()))


def test_landings_with_no_samples_and_samples_with_no_landings(run, sample, landings):
    fish = sample.query("not (year == 2015 and fleet == 'recreational')")
    landed = landings.query("year < 2017 and not (year == 2016 and fleet == 'recreational')")
    results = run(fish=fish, landed=landed)
    commercial = landed.query("fleet == 'commercial'").set_index("year")["landings"]
    assert totals(results).to_dict() == pytest.approx(commercial.to_dict())
    assert "year 2015, fleet recreational" in kinds(results)["unsampled_landings"].text
    assert results.verdict("catch_at_age") == "caution" and "no_landings" in kinds(results)
    left_out = len(fish.query("year == 2016 and fleet == 'recreational'"))
    assert kinds(results)["not_expanded"].facts["fish"] == left_out
    assert set(results.tables["age_composition"]["year"]) == {2015, 2016, 2017}
    assert results.tables["expansion"]["measured"].sum() == len(fish)


def test_only_the_selected_fish_stand_for_the_landings(run, sample, landings):
    landed = landings.query("fleet == 'commercial'").drop(columns="fleet")
    results = run(BOTH + BY_YEAR + "expand.where: {fleet: commercial}", landed=landed)
    alone = run(fish=sample.query("fleet == 'commercial'"), landed=landed)
    assert_allclose(
        results.tables["catch_at_age"]["number"], alone.tables["catch_at_age"]["number"]
    )
    assert results.verdict("expansion") == "use"


def test_aged_fish_in_their_own_file_are_weighted_by_their_trip(run, sample, tmp_path):
    sample.drop(columns="age").to_csv(tmp_path / "lengths.csv", index=False)
    aged = sample[["trip", "year", "age", "length"]]
    apart = run(BOTH + BY_YEAR + "lengths: lengths.csv", aged).tables["catch_at_age"]
    assert_allclose(apart[["number", "se"]], run().tables["catch_at_age"][["number", "se"]])


def test_either_stage_may_stand_alone_and_lengths_need_no_ages(run, sample, landings, tmp_path):
    caught = sample.drop_duplicates("trip").groupby("year")["TotalNo"].sum()
    assert_allclose(totals(run("expand.trip_catch: totalno\n" + BY_YEAR)), caught)
    results = run("expand.landings: landings.csv\n" + BY_YEAR, sample.drop(columns="trip"))
    assert_allclose(totals(results), landings.groupby("year")["landings"].sum())
    assert (results.tables["catch_at_age"]["se"] > 0).all()

    sample.drop(columns="age").to_csv(tmp_path / "fish.csv", index=False)
    (tmp_path / "study.yml").write_text(f"species: Test\nlengths: fish.csv\n{BOTH}")
    lengths = run_study(tmp_path).tables["length_composition"]
    assert lengths["number"].sum() == pytest.approx(landings["landings"].sum())


def test_a_dominant_trip_is_offered_a_cap_which_ends_it(run, sample):
    fish = sample.assign(TotalNo=sample["TotalNo"].mask(sample["trip"] == sample["trip"][0], 1e4))
    doubt = kinds(run(fish=fish))["dominant_trip"]
    assert doubt.settings == {"expand.cap": 0.25} and "year 2015, fleet commercial" in doubt.text
    capped = run(BOTH + BY_YEAR + "expand.cap: 0.25", fish)
    assert "dominant_trip" not in kinds(capped) and "cap_moves" in kinds(capped)
    assert capped.tables["expansion"]["largest_trip"].max() == pytest.approx(0.25)


def test_landings_are_added_up_over_a_column_that_the_fish_lack(run, landings):
    halves = pd.concat([landings.assign(state=name) for name in ("NC", "SC")])
    results = run(landed=halves)
    assert_allclose(totals(results), 2 * totals(run()))
    assert "state" in kinds(results)["landings_summed"].text


def test_private_labels_stay_out_of_the_table_of_strata(run, sample):
    results = run(BOTH + BY_YEAR + "private: fleet", sample.query("fleet == 'commercial'"))
    published = "".join(table.to_csv() for table in results.tables.values())
    assert "commercial" not in published and "recreational" not in published
    assert len(results.tables["expansion"]) == 6


@pytest.mark.parametrize(
    "more, change, kind, words",
    [
        ("expand.trip_catch: Total", {}, "no_column", "TotalNo"),
        ("expand.trip_catch: length", {}, "catch_varies", "row 2, 3"),
        ("expand.by: area", {}, "no_column", "area"),
        ("expand.landings_unit: kg", {}, "no_weight_line", "expand.length_weight"),
        ("", {"unit": "lb"}, "unknown_catch_unit", "expand.landings_unit"),
        ("", {"year": 2015}, "repeated_stratum", "row 2"),
        ("", {"fleet": [None, *"ABCDE"]}, "unlabelled_landings", "row 2"),
        ("", {"fleet": list("ABCDEF")}, "no_fish", "written alike"),
    ],
)
def test_faults_name_their_place_and_their_fix(run, landings, more, change, kind, words):
    with pytest.raises(InputError) as error:
        run(BOTH + more, landed=landings.assign(**change))
    assert error.value.notice.kind == kind and words in str(error.value)


def test_the_committed_fishery_is_what_the_simulation_writes(tmp_path):
    fishery.write(tmp_path)
    for name in ("fish.csv", "landings.csv"):
        kept = pd.read_csv(published.ROOT / "data" / "fishery" / name)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), kept)
