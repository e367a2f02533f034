"""A study's hindcast: its verdicts, and the faults that its files can have."""

import numpy as np
import pandas as pd
import pytest

from agebook import published
from agebook.kinds import Note
from agebook.simulate import catch as simulated
from agebook.study import run_study
from benchmarks.trust import hindcast as trust
from benchmarks.trust.harness import score
from support import InputError
from support.hindcast.regression import Regression

CENSUS = published.coastal_population().query("year >= 1960")
ACROSS = CENSUS.set_index("year").T.rename(columns=str).reset_index(names="state")
LONG = CENSUS.melt("year", var_name="state", value_name="people")
CATCH = simulated.catches(range(1981, 2001)).drop(columns="median").replace({"CB_HB": "for_hire"})
LATE = CATCH.eval("mode == 'for_hire' and year > 1990")
POOL = "hindcast.pool: {MS/AL: [MS, AL]}"


def run(folder, *lines, catch=CATCH, census=CENSUS, **more):
    for name, frame in {"catch": catch, "census": census, **more}.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    start = ["species: Test", "hindcast: {catch: catch.csv, population: census.csv}"]
    (folder / "study.yml").write_text("\n".join([*start, *lines]), encoding="utf-8")
    return run_study(folder, only="hindcast")


def verdicts(results):
    return results.tables["verdicts"].set_index("kind")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return run(tmp_path_factory.mktemp("clean"), POOL)


def same(results, clean):
    pd.testing.assert_frame_equal(results.tables["hindcast"], clean.tables["hindcast"], rtol=1e-6)
    return results.verdict("hindcast") == "use"


def test_a_clean_study_recommends_the_mean(clean):
    mean = clean.tables["hindcast"]["catch_mean"].iloc[-1]
    assert clean.verdict("hindcast") == "use"
    assert f"{round(mean, -4):,.0f} fish in 1980" in clean.headline("hindcast")


def test_real_landings_without_pooling_are_not_to_be_used(tmp_path, real):
    catch = real("red_snapper_landings").rename(columns={"landings_lb_ww": "catch"})
    files = {"catch": catch.query("year <= 2000"), "census": published.coastal_population()}
    rename = "hindcast.rename: {FLW: FL}"
    results = run(tmp_path, rename, **files)
    doubt = verdicts(results).loc["undetermined"]
    assert doubt["verdict"] == "do_not_use" and "exponent is −3.3" in doubt["reason"]
    assert results.tables["hindcast"].at[0, "catch_corrected"] == pytest.approx(4.76e9, rel=1e-3)
    for remedy in doubt["remedy"], POOL:
        mended = run(tmp_path, rename, remedy, **files)
        assert mended.verdict("hindcast") == "caution"
        assert mended.tables["hindcast"]["catch_mean"].max() < 1e7  # 7 million lb is the record


def test_real_landings_keep_their_cautions_when_the_hindcast_starts_later(tmp_path, real):
    catch = real("red_snapper_landings").rename(columns={"landings_lb_ww": "catch"})
    files = {"catch": catch.query("year <= 2000"), "census": published.coastal_population()}
    lines = "hindcast.rename: {FLW: FL}", POOL
    asked = verdicts(run(tmp_path, *lines, "hindcast.years.from: 1950", **files))
    assert set(asked.index) == {"undetermined", "flat_mean_wins"}

    later = run(tmp_path, *lines, asked.at["undetermined", "remedy"], **files)
    doubts = verdicts(later)
    assert set(doubts.index) == {"cut_short", "flat_mean_wins"}
    assert "before 1980 is unknown" in doubts.at["cut_short", "reason"]
    flat = catch.query("year <= 1983")["catch"].sum() / 3
    effect = flat / later.tables["hindcast"]["catch_mean"].item() - 1
    assert f"{round(flat, -4):,.0f}" in doubts.at["flat_mean_wins", "reason"]
    assert doubts.at["flat_mean_wins", "effect"] == pytest.approx(effect, rel=0.01)


def test_a_later_start_keeps_years_that_are_right_and_says_what_is_lost(tmp_path):
    census = published.coastal_population()
    doubt = verdicts(run(tmp_path, census=census)).loc["undetermined"]
    mended = run(tmp_path, doubt["remedy"], census=census)
    assert (doubt["verdict"], mended.verdict("hindcast")) == ("do_not_use", "caution")
    assert verdicts(mended).index.tolist() == ["cut_short"]
    table = mended.tables["hindcast"]
    truth = simulated.catches(range(table["year"].min(), 1981))["median"].sum()
    assert 0.5 < table["catch_mean"].sum() / (truth * np.exp(simulated.SD**2 / 2)) < 2


def test_independent_limits_are_a_doubt_where_errors_are_correlated(tmp_path):
    catch = simulated.history(simulated.catches(range(1981, 2001)), 0.3, 0.6, 0.3)
    results = run(tmp_path, POOL, "hindcast.independent: true", catch=catch)
    assert verdicts(results).at["correlated_errors", "remedy"] == "hindcast.independent: false"


def test_a_step_in_the_first_years_fails_the_backtest(tmp_path):
    catch = simulated.history(simulated.catches(range(1981, 2001)), 0.3, 0, 0)
    catch.loc[catch["year"] < 1986, "catch"] *= 4
    assert "failed_backtest" in verdicts(run(tmp_path, POOL, catch=catch)).index


def test_too_few_years_for_a_backtest_are_noted(tmp_path):
    results = run(tmp_path, POOL, "hindcast.backtest_years: 19")
    assert Note.NO_BACKTEST in [notice.kind for _, notice in results.notices]
    assert "hindcast_backtest" not in results.tables


def test_no_prediction_is_made_twice(tmp_path, monkeypatch):
    made, predict = [], Regression.predict

    def recorded(fit, rows, seed, independent=False):
        made.append((rows["year"].min(), independent))
        return predict(fit, rows, seed, independent)

    monkeypatch.setattr(Regression, "predict", recorded)
    run(tmp_path, POOL, "hindcast.independent: true")
    assert sorted(made) == [(1960, False), (1960, True), (1981, False)]  # the last is the backtest


def test_a_respelt_mode_is_one_series(tmp_path, clean):
    catch = CATCH.assign(mode=CATCH["mode"].mask(LATE, "For-hire"))
    catch.loc[1, "mode"] = "private*"
    assert same(run(tmp_path, POOL, catch=catch), clean)


@pytest.mark.parametrize("names", [["charter"], ["charter", "headboat"]])
def test_a_mode_that_is_renamed_or_split_is_not_counted_twice(tmp_path, clean, names):
    parts = [CATCH[LATE].assign(mode=n, catch=CATCH["catch"] / len(names)) for n in names]
    catch = pd.concat([CATCH[~LATE], *parts])
    doubt = verdicts(run(tmp_path, POOL, catch=catch)).loc["mode_renamed"]
    assert doubt["verdict"] == "do_not_use"
    assert same(run(tmp_path, POOL, doubt["remedy"], catch=catch), clean)


def test_a_mode_that_is_the_sum_of_the_others_is_set_aside(tmp_path, clean):
    sums = CATCH.groupby(["year", "state"], as_index=False)["catch"].sum().assign(mode="All")
    results = run(tmp_path, POOL, catch=pd.concat([CATCH, sums]))
    assert same(results, clean) and results.tables["data"].at[0, "set_aside"] == 100


def test_a_census_is_read_under_a_marked_header(tmp_path, clean):
    marks = {"1990": "1990*", "1980": "Census 1980 (a)", "1970": "X1970", "1960": "1960¹"}
    census = ACROSS.assign(**{"Rank in 2000": 1, "Change, 1990-2000": -1}).rename(columns=marks)
    assert same(run(tmp_path, POOL, census=census), clean)


def test_a_column_that_may_be_a_census_is_a_doubt_until_it_is_mapped(tmp_path, clean):
    census = ACROSS.rename(columns={"1990": "1990: adjusted"})
    doubt = verdicts(run(tmp_path, POOL, census=census)).loc["census_unread"]
    assert same(run(tmp_path, POOL, doubt["remedy"], census=census), clean)


@pytest.mark.parametrize(
    "census",
    [
        ACROSS.assign(**{"1990": "see note"}).rename(columns={"1990": "1990*"}),
        CENSUS.astype({"year": str}).replace({"1990": "1990*"}),
        LONG.assign(state=LONG["state"].mask(LONG.eval("state == 'FL' and year == 1990"), "Fla.")),
    ],
)
def test_a_lost_census_is_a_doubt(tmp_path, census):
    results = run(tmp_path, POOL, census=census)
    assert "between 1980 and 2000" in verdicts(results).at["census_gap", "reason"]


def test_a_pools_name_does_not_swallow_a_state(tmp_path, clean):
    results = run(tmp_path, "hindcast.pool: {LA: [MS, AL]}")
    assert not same(results, clean)  # the same numbers, with a doubt
    assert verdicts(results).at["pool_name", "remedy"] == POOL


@pytest.mark.parametrize(
    "files, line, name",
    [
        ({"census": CENSUS.drop(columns="TX")}, "", "census.csv"),
        ({"census": pd.concat([LONG, LONG.head(1)])}, "", "census.csv"),
        ({"census": CENSUS.assign(TX=0)}, "", "census.csv"),
        ({}, "hindcast.years.from: 1950", "census.csv"),
        ({"index": simulated.surveys().head(20)}, "hindcast.abundance: index.csv", "index.csv"),
        ({"catch": pd.concat([CATCH, CATCH.head(1)])}, "hindcast.rename_modes.a: b", "catch.csv"),
        ({}, "hindcast.pool: {a: [MS, AL], b: [MS]}", None),
    ],
)
def test_an_error_names_the_file_at_fault(tmp_path, files, line, name):
    with pytest.raises(InputError) as error:
        run(tmp_path, line, **files)
    named = [n for n in ("catch.csv", "census.csv", "index.csv") if n in str(error.value)]
    assert named == ([name] if name else [])


@pytest.mark.parametrize("scenario", trust.SCENARIOS, ids=lambda scenario: scenario.name)
def test_a_few_draws_of_the_benchmark(scenario):
    row = score(scenario, "nearly level", 4, trust.HISTORIES)
    assert row["wrong_and_use"] == 0
    assert row["use"] >= 75 if scenario.kind == "clean" else row["use"] <= 50


def test_each_file_is_selected_and_relabelled_as_fish_are(tmp_path, clean):
    other = CATCH.assign(species="other", catch=1)
    catch = pd.concat([CATCH.assign(species="ours").replace({"for_hire": "charter"}), other])
    census = pd.concat([LONG.assign(series="final"), LONG.assign(series="draft", people=5)])
    lines = [
        "hindcast.catch.where: {species: ours}",
        "hindcast.catch.relabel: {mode: {charter: for_hire}}",
        "hindcast.population.unless: {series: draft}",
    ]
    results = run(tmp_path, POOL, *lines, catch=catch, census=census)
    assert same(results, clean)
    assert "charter" not in set(results.tables["hindcast_series"]["mode"])
    assert results.tables["set_aside"]["rows"].sum() == len(other) + len(LONG)


def test_a_column_that_selects_is_not_a_survey(tmp_path):
    years = np.arange(1960, 2001)
    index = pd.DataFrame({"year": years, "trawl": 2 + np.sin(years), "area": "gulf"})
    both = pd.concat([index, index.assign(area="bay", trawl=9)])
    line = "hindcast.abundance: {file: index.csv, where: {area: gulf}}"
    selected = run(tmp_path, POOL, line, index=both)
    plain = run(tmp_path, POOL, "hindcast.abundance: index.csv", index=index[["year", "trawl"]])
    pd.testing.assert_frame_equal(selected.tables["hindcast"], plain.tables["hindcast"])


@pytest.mark.parametrize(
    "line",
    [
        "hindcast.catch.columns.count: catch",
        "hindcast.catch.columns.fish: state",
        "hindcast.population.columns.count: FL",
    ],
)
def test_a_column_that_means_nothing_here_is_noted(tmp_path, line):
    warnings = run(tmp_path, POOL, line).tables["warnings"]["warning"]
    assert warnings.str.contains("no meaning here").sum() == 1


def test_a_relabel_that_would_change_nothing_is_refused(tmp_path):
    with pytest.raises(InputError, match="not read as a column of labels"):  # states are headers
        run(tmp_path, POOL, "hindcast.population.relabel.state: {Florida: FL}")
