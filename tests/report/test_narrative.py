"""What a report says of its data and its findings, and what a working paper leaves out."""

import dataclasses
import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from agebook import published
from agebook.report import build, estimates, narrative, previous
from agebook.report.samples import Samples, across, fish_used
from agebook.simulate.fish import landings, trips
from agebook.study import about, run_study
from agebook.study.load import load_study
from support import InputError, fit_growth, plot
from tests.report.test_paper import W, styled, text

SURVEY = """
species: Test bass
ages: {file: fish.csv, columns: {length: TL}}
weight.unit: g
maturity: {mature: ripe, where: {sex: F}}
about: {scientific_name: Genus species, region: the Gulf, by: gear}
previous: {name: Old, linf: 80 cm, k: 0.3, t0: 0, l50: 400, male_a50: 4}
accept.natural-mortality-sample-longevity: The stock is unfished.
key.replicates: 20
paper:
  omit: mortality
  sections: [{file: advice.md, opens: recommendations}, {file: own.md, replaces: abstract}]
"""


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """Simulated fish, all aged, from two gears and four years. One sample is of two trips."""
    folder, rng = tmp_path_factory.mktemp("survey"), np.random.default_rng(0)
    fish = trips(published.shertzer_curve(), 58, 15, seed=5).drop(columns="min_size").round(1)
    fish["year"], fish["gear"] = (
        2011 + fish["trip"] // 16,
        np.where(fish["trip"] % 16 < 8, "hook", "trap"),
    )
    fish["sex"] = rng.choice(["F", "M"], len(fish))
    fish["weight"] = (1e-5 * fish["length"] ** 3 * rng.lognormal(0, 0.1, len(fish))).round()
    fish["maturity"] = np.where(
        rng.logistic(450, 50, len(fish)) < fish["length"], "ripe", "immature"
    )
    fish.rename(columns={"length": "TL"}).to_csv(folder / "fish.csv", index=False)
    (folder / "study.yml").write_text(SURVEY)
    (folder / "advice.md").write_text("# Recommendations\n\nOur own advice.")
    (folder / "own.md").write_text("Our own abstract.")
    return run_study(folder)


def word_body(results, folder):
    build.build(results, folder, "docx")
    with zipfile.ZipFile(folder / "report.docx") as file:
        return ElementTree.fromstring(file.read("word/document.xml"))


@pytest.fixture(scope="module")
def paper(survey, tmp_path_factory):
    return word_body(survey, tmp_path_factory.mktemp("paper"))


def part(body, start, end):
    blocks = [text(block) for block in body[0]]
    return " ".join(blocks[blocks.index(start) + 1 : blocks.index(end)])


def test_the_abstract_says_what_where_and_when_with_the_main_estimates(survey):
    abstract = narrative.abstract(survey)
    linf, l50 = survey["growth"].fit.params["linf"], survey["maturity"].fits["length"].params["x50"]
    for words in ["Genus species", "in the Gulf from 2011 to 2014", "870 measured fish"]:
        assert words in abstract
    assert f"L∞ = {linf:.1f} mm TL" in abstract and f"L50 = {l50:.0f} mm TL" in abstract
    assert "ogive of females" in abstract


def test_a_finding_has_its_interval_and_its_sample_size(survey):
    row = survey.tables["weight"].set_index("parameter").loc["b"]
    expected = f"b = {row['estimate']:.3f} (95% CI {row['lower']:.3f} to {row['upper']:.3f})"
    assert f"{expected}, from 870 fish" in narrative.finding(survey, "weight")
    a = estimates.recommended(survey, "weight")[0]
    assert a.value == pytest.approx(survey["weight"].fit.a_mean) and a.lower < a.value < a.upper


def test_a_result_that_must_not_be_used_is_recommended_nowhere(survey):
    bad = survey.accepted["natural_mortality"][0].but(weight="do_not_use")
    results = dataclasses.replace(survey, doubts=survey.doubts | {"growth": [bad]})
    assert not estimates.recommendations(results)["Quantity"].str.contains("Growth").any()
    assert "L∞" not in narrative.abstract(results) + narrative.finding(results, "growth")
    assert previous.table(results)["This study"][0] == "not estimated"


def test_samples_are_counted_and_those_of_under_three_trips_are_withheld(survey):
    counts = Samples(survey, survey.fish).counts().set_index(["year", "source"])
    assert counts.loc[("2011", "hook")].tolist() == [8, 120]
    assert counts.loc[("2014", "trap")].isna().all()
    assert counts.loc["All", "measured"].to_dict() == {"hook": 480, "trap": 390}
    assert across(counts.reset_index())["trap: fish"].fillna("").tolist()[-2:] == ["", "390"]

    told = survey.study.about.model_copy(update={"confidential": False})
    open_data = dataclasses.replace(survey, study=survey.study.model_copy(update={"about": told}))
    assert not Samples(open_data, survey.fish).counts().isna().any(axis=None)


def test_a_year_of_one_vessel_and_a_private_source_stay_off_the_page(study, stock):
    fish = stock.assign(vessel=np.where(stock["date"].dt.year == 2009, "Lady", stock["trip"]))
    results = run_study(study("about.by: fleet\nprivate: fleet", fish), only="growth")
    samples = Samples(results, results.fish)
    assert 2009 not in set(samples.ages_by_year()["year"])
    assert set(samples.counts()["source"]) == {"fleet 1", "fleet 2", "fleet 3"}
    with pytest.raises(InputError, match="confidential ids"):
        run_study(study("about.by: vessel", fish))


def test_each_analysis_says_which_fish_it_used_and_female_is_not_withheld(survey):
    used = fish_used(survey).set_index("Analysis")
    assert used.at["Maturity", "Fish"] == (survey.fish.aged["sex"] == "F").sum()
    assert used.at["Maturity", "Which fish"].endswith("females") and "sex: F" in survey.written


def test_previous_values_are_in_a_table_and_on_the_figures(survey):
    table = previous.table(survey).set_index("Quantity")
    linf = survey["growth"].fit.params["linf"]
    assert table.loc["Growth: L∞ (mm TL)", ["Old", "Change"]].tolist() == [
        "800.0",
        f"{linf / 800 - 1:+.0%}",
    ]
    assert table.at["The age at 50% male", "This study"] == "not estimated"
    figure = previous.on_growth(plot.growth(survey["growth"].fit), survey)
    age, length = figure.axes[0].lines[-1].get_data()
    np.testing.assert_allclose(length, 800 * (1 - np.exp(-0.3 * age)))
    assert "Old" in [entry.get_text() for entry in figure.legends[0].get_texts()]


def test_the_oldest_fish_are_drawn_solid_however_many_there_are(truth):
    fish = landings(truth, 45_000, seed=1)
    lines = plot.growth(fit_growth(fish[["age", "length"]])).axes[0].lines
    solid = np.concatenate([line.get_xdata() for line in lines if (line.get_alpha() or 0) > 0.5])
    assert set(fish["age"].nlargest(50)) <= set(solid)


@pytest.mark.parametrize(
    "header, stated, kind",
    [
        ("TL", "", "total length"),
        ("fork_length_mm", "", "fork length"),
        ("MTL", "", "maximum total length"),
        ("length", "", None),
        ("TL", "about.length: SL", "standard length"),
        ("len", "about.length: carapace width", "carapace width"),
    ],
)
def test_the_type_of_length(study, header, stated, kind):
    path = study(stated, ages=f"columns: {{length: {header}}}")
    assert about.length_type(load_study(path)[0]) == kind


def test_check_says_what_the_paper_lacks(agebook, study, stock, survey):
    printed = agebook("check", study(fish=stock.drop(columns="date")))[1]
    for key in ("about.scientific_name", "about.length", "about.years", "about.by: fleet"):
        assert key in printed
    assert [what for what, _ in about.lacking(survey)] == [
        "its authors",
        "who took the samples",
        "how the fish were aged",
    ]


def test_the_paper_has_no_advice_no_idle_method_and_no_repeat(paper):
    before_appendix = part(paper, "Abstract", "References")
    assert not re.search(r"agebook|study\.yml|\(Id:|\b[a-z_]+\.[a-z_]+:|\.csv", before_appendix)
    for idle in ("truncated", "age-length key", "landings", "other designs"):
        assert idle not in before_appendix
    captions = [
        line.partition(". ")[2]
        for style in ("ImageCaption", "TableCaption")
        for line in styled(paper, style)
    ]
    assert len(captions) == len(set(captions)) > 20
    assert "copy we read" not in text(paper) and paper.find(f".//{W}drawing") is not None


def test_the_analyst_omits_topics_and_adds_or_replaces_text(paper):
    assert "Total mortality" not in part(paper, "Abstract", "References")
    assert "Total mortality. Run, and left out" in text(paper)
    assert part(paper, "Abstract", "Data") == "Our own abstract."
    recommended = part(paper, "Recommendations", "References")
    assert recommended.startswith("Our own advice. We recommend") and "Growth: k" in recommended
    assert "Accepted by the authors: The stock is unfished." in part(
        paper, "Limitations", "Recommendations"
    )


def test_an_expanded_study_reports_its_catch_at_age_by_year(tmp_path):
    results = run_study(published.ROOT / "data" / "fishery")
    body = word_body(results, tmp_path)
    bubbles = [line for line in styled(body, "ImageCaption") if "Numbers at age" in line]
    assert len(bubbles) == 2 and "truncated" in part(body, "Methods", "Results")
    first = pd.read_csv(published.ROOT / "data/fishery/landings.csv")["landings"][0]
    assert f"{first:,}" in part(body, "Results", "Limitations")
