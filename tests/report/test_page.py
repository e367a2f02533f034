"""What a page shows: references, marks, the summary's rules, and labels in any script."""

import dataclasses
import json
import runpy
import warnings

import matplotlib
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from agebook.published import ROOT
from agebook.report.notebooks import BuildError, execute_all, finish
from agebook.report.page import Page
from agebook.study import outcomes, run_study
from support.errors import Notice
from support.plot.theme import lines
from tests.report.conftest import NASTY

TABLE = pd.DataFrame({"n": [1, 2]})


@pytest.fixture
def shown(monkeypatch):
    """The outputs of every Page."""
    outputs = []
    monkeypatch.setattr("agebook.report.page.display", lambda data, raw: outputs.append(data))
    return outputs


def soup(outputs):
    return BeautifulSoup("".join(data.get("text/html", "") for data in outputs), "html.parser")


def cell(*outputs):
    outputs = [new_output("display_data", data) for data in outputs]
    return new_code_cell("code", outputs=outputs, metadata={"tags": ["remove-input"]})


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_prose_gets_the_numbers_of_what_it_names_above_or_below(shown):
    page = Page("3")
    page.table(TABLE, "First.", name="tab-a")
    page.say(f"{page.ref('tab-b')} and {page.ref('fig-c')} follow {page.ref('tab-a')}.")
    page.table(TABLE, "Unnamed.")
    page.table(TABLE, "Third.", name="tab-b")
    page.figure(lines(TABLE, "x", "y"), "A line.", "A line.", name="fig-c")
    cells = [new_markdown_cell("See [the figure](#fig-c), and [x](#method)."), cell(*shown)]
    prose, code = finish(new_notebook(cells=cells)).cells
    assert soup(o.data for o in code.outputs).p.text == "Table 3.3 and Figure 3.1 follow Table 3.1."
    assert prose.source == 'See <a class="ref" href="#fig-c">Figure 3.1</a>, and [x](#method).'


def test_a_page_sees_no_variable_of_an_earlier_one_and_its_failure_names_it(tmp_path, monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)
    (tmp_path / "first.py").write_text("# %%\nlinf = 1")
    (tmp_path / "second.py").write_text("# %%\nlinf")
    with pytest.raises(BuildError, match="(?s)The page second failed.*NameError: name 'linf'"):
        execute_all(sorted(tmp_path.glob("*.py")))


def test_only_a_section_that_shows_nothing_is_dropped():
    texts = ["# Title", "## Empty", "## Full", "## Prose\n\nWords.\n\n## Also empty", "## Last"]
    cells = []
    for text in texts:
        cells += [new_markdown_cell(text), cell({"text/plain": "x"}) if "Full" in text else cell()]
    kept = [c.source for c in finish(new_notebook(cells=cells)).cells if c.cell_type == "markdown"]
    assert kept == ["# Title", "## Full", "## Prose\n\nWords.\n\n"]


def test_a_verdict_column_goes_in_the_caption(shown):
    Page("A").table(TABLE.assign(verdict="do_not_use"), "Marked.")
    page = Page("B", unusable=True)
    page.table(TABLE, "On a marked page.")
    page.figure(lines(TABLE, "x", "y"), "So is this.", "A line.")
    Page("C").table(TABLE, "Sound.")
    marks = ["Do not use." in caption.text for caption in soup(shown)("figcaption")]
    assert marks == [True, True, True, False]
    assert {heading.text for heading in soup(shown)("th")} == {"n"}


def test_the_summary_withholds_an_unusable_result_and_gives_its_doubt_once(
    shown, study, monkeypatch
):
    results = run_study(study(), only="length_at_age")
    doubt = Notice(
        "No curve.", "Set", kind="odd", weight="do_not_use", settings={"growth.by": "sex"}
    )
    doubts = {
        "growth": [doubt],
        "length_at_age": [doubt.but(text="From growth: No curve.", origin=doubt)],
    }
    doubted = dataclasses.replace(
        results, notices=[("growth", doubt)], doubts=results.doubts | doubts
    )
    for given, usable in ((results, True), (doubted, False)):
        shown.clear()
        monkeypatch.setattr("agebook.report.study.current", lambda given=given: given)
        runpy.run_path(str(ROOT / "book" / "study" / "summary.py"))
        summary = soup(shown)
        assert bool(summary.img) == (results["growth"].headline() in summary.text) == usable
    (point,) = summary.select("ul.do_not_use li")
    assert point.strong.text == "Do not use: growth, length-at-age."
    assert point.pre.text == "growth.by: sex" and summary.text.count("No curve.") == 1


@pytest.fixture
def page_of(shown, monkeypatch):
    """Run one of a study's pages, and return all that it shows."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)

    def run(results, name):
        shown.clear()
        monkeypatch.setattr("agebook.report.study.current", lambda: results)
        runpy.run_path(str(ROOT / "book" / "study" / f"{name}.py"))
        return soup(shown)

    return run


@pytest.fixture(scope="module")
def grouped(tmp_path_factory):
    """Simulated sexes that differ. Hooked fish are 20% lighter, and northern ones 15% longer."""
    rng, folder = np.random.default_rng(1), tmp_path_factory.mktemp("grouped")
    fish = pd.DataFrame({"age": rng.uniform(1, 15, 1500)})
    for name, labels in {"sex": "F M", "gear": "hook trap", "area": "north south"}.items():
        fish[name] = rng.choice(labels.split(), 1500)
    linf = np.where(fish["sex"] == "F", 900, 700) * np.where(fish["area"] == "north", 1.15, 1)
    fish["length"] = linf * -np.expm1(-0.25 * (fish["age"] + 0.4)) * rng.normal(1, 0.07, 1500)
    condition = np.where(fish["gear"] == "hook", 0.8, 1) * rng.lognormal(0, 0.08, 1500)
    fish["weight"] = 1e-5 * fish["length"] ** 3 * condition
    fish["maturity"] = np.where(rng.logistic(4, 0.8, 1500) < fish["age"], "ripe", "immature")
    fish.round(2).to_csv(folder / "fish.csv", index=False)
    (folder / "study.yml").write_text(
        "species: Test\nages: fish.csv\ngrowth: {by: sex, fixed: {t0: -0.4}}\nweight.unit: g\n"
        "maturity.mature: ripe\nkey.replicates: 5\n"
        f"accept.weight-groups-differ-gear: {json.dumps(NASTY)}"
    )
    return run_study(folder)


@pytest.mark.parametrize("name", ["weight", "weight_at_age", "summary"])
def test_an_accepted_caution_is_shown_with_its_id_and_its_reason_as_text(grouped, page_of, name):
    page = page_of(grouped, name)
    (point,) = page.select("ul.use li")
    assert point.code.text == "weight-groups-differ-gear" and point.text.endswith(NASTY)
    assert not page.script and "by gear" not in "".join(
        box.text for box in page.select("ul.caution")
    )


def test_the_summary_lists_each_caution_once_by_its_effect(grouped, page_of):
    ids = [point.code.text for point in page_of(grouped, "summary").select("ul.caution li")]
    open_ones = grouped.tables["verdicts"].query("verdict == 'caution'")
    assert len(ids) < len(open_ones) and sorted(ids) == sorted(set(open_ones["id"]))
    assert ids.index("natural-mortality-sample-longevity") < ids.index("growth-groups-differ-area")


@pytest.mark.parametrize("name", ["weight", "maturity", "weight_at_age", "natural_mortality"])
def test_a_page_leads_with_its_groups(grouped, page_of, name):
    page = page_of(grouped, name)
    assert {row.td.text for row in page.table.tbody("tr")} == {"F", "M"}
    first, *_, last = (image.parent.figcaption.text for image in page("img"))
    assert "each sex" in first and "pools the fish of every sex" in last


def test_the_screen_and_the_held_values_are_shown(grouped, page_of):
    def rows(name, caption):
        (figure,) = [f for f in page_of(grouped, name)("figure") if caption in f.figcaption.text]
        return [[cell.text for cell in row("td")] for row in figure.tbody("tr")]

    column, effect, _, note = rows("weight", "The screen of")[0]
    assert (column, note) == ("gear", "caution, accepted") and 9 < float(effect) < 15
    held = [row[4] for row in rows("growth", "each held parameter")[:3]]
    assert [float(t0.replace("−", "-")) for t0 in held] == pytest.approx([-1.4, -0.4, 0.6])
    assert ["weight, maturity", outcomes.FOLLOWS_SIZE] in rows("record", "not screened")


def test_a_label_that_starts_with_an_underscore_keeps_its_legend():
    figure = lines(pd.DataFrame({"_a": [1, 2], "b": [2, 1]}), "x", "y", reference=1)
    assert legend(figure) == ["_a", "b"]


def test_a_users_style_does_not_reach_our_own_figure():
    with matplotlib.rc_context({"xtick.color": "white", "axes.facecolor": "black"}):
        assert lines(TABLE, "x", "y").axes[0].get_facecolor() == (1, 1, 1, 1)


def test_chinese_labels_take_a_font_that_has_them_or_the_caption_says_so(
    shown, tmp_path, monkeypatch
):
    font, names = FontBuilder(1000), [".notdef", "fish"]
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord("鱼"): "fish"})
    font.setupGlyf(dict.fromkeys(names, TTGlyphPen(None).glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader()
    font.setupNameTable({"familyName": "Fish", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "fish.ttf")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(tmp_path / "fish.ttf")])

    figure = lines(pd.DataFrame({"鱼": [1, 2], "b": [2, 1]}), "x", "y")
    with warnings.catch_warnings(action="error"):  # matplotlib warns of any letter that it lacks
        figure._repr_png_()
    Page("A").figure(figure, "Drawn.", "Lines.")
    Page("B").figure(lines(pd.DataFrame({"鱼": [1, 2], "海": [2, 1]}), "x", "y"), "Not.", "Lines.")
    drawn, boxed = (caption.text for caption in soup(shown)("figcaption"))
    assert "font" not in drawn and "no font for 海," in boxed
