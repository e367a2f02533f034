"""What a page shows: references, marks, the summary's rules, and labels in any script."""

import dataclasses
import runpy
import warnings

import matplotlib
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
from agebook.study import run_study
from support.errors import Notice
from support.plot.theme import lines

TABLE = pd.DataFrame({"n": [1, 2]})


@pytest.fixture
def shown(monkeypatch):
    """The outputs of every Page."""
    outputs = []
    monkeypatch.setattr("agebook.report.page.display", lambda data, raw: outputs.append(data))
    return outputs


def soup(outputs):
    return BeautifulSoup("".join(data["text/html"] for data in outputs), "html.parser")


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
