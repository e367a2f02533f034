"""The working paper, read back from its Word file and its PDF."""

import dataclasses
import re
import shutil
import socket
import subprocess
import zipfile
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from agebook.kinds import Fault
from agebook.report import build
from agebook.report.paper import arrange, pdf, template, word
from agebook.report.paper.markup import Document, tag
from agebook.report.paper.own import read_section
from agebook.study import run_study
from agebook.study.paper import Paper
from agebook.study.topics import TOPICS
from support.errors import InputError
from tests.report.conftest import IDS, NASTY

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
FRONT = {
    "title": "T #panic() *a*",
    "authors": ["A <b>", "B \\"],
    "date": "1. May",
    "number": "DW-$7$",
}
CODE = [
    "#panic()",
    "<w:br/> <b>bold</b>",
    "@label // not a comment",
    r"\input{fish.csv}",
    '{typst:text:fill="panic()"}',
]
INTRODUCTION = f"""# Introduction

Growth is in [](#index/fig-growth).[^1] It costs $5 to $10, and $W = a L^b \\text{{ panic() }}$.

{"; ".join(CODE)}; `#panic()`{{=typst}}

![The coast.](map.png)

[^1]: A footnote.

    - With a list.
"""
ORDER = ["Abstract", "Introduction", "Data", "Methods", "Results", "Limitations"]
ORDER += ["Recommendations", "Discussion", "References"]
needs_poppler = pytest.mark.skipif(
    not shutil.which("pdftotext"), reason="needs poppler's pdftotext"
)


@pytest.fixture(scope="module")
def write(hostile, tmp_path_factory):
    """Write the paper from the pages that are already built, with more settings."""
    results, notes = run_study(hostile), hostile / "notes"
    notes.mkdir(exist_ok=True)
    (notes / "intro.md").write_text(INTRODUCTION, "utf-8")
    (notes / "end.md").write_text("# Discussion\n\nOur own words.", "utf-8")
    Image.new("RGB", (3000, 100)).save(notes / "map.png")
    sections = [{"file": "notes/intro.md", "before": "data"}, "notes/end.md"]

    def written(format, **settings):
        paper = Paper(**FRONT | {"sections": sections} | settings)
        given = dataclasses.replace(
            results, study=results.study.model_copy(update={"paper": paper})
        )
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(build, "_build_site", lambda *to: to[-1].symlink_to(hostile / "report"))
            build.build(given, out := tmp_path_factory.mktemp(format), format)
        (file,) = out.iterdir()
        assert file.name == f"report.{format}"
        return file

    return written


def parts(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist()}


@pytest.fixture(scope="module")
def docx(write):
    return parts(write("docx"))


@pytest.fixture(scope="module")
def body(docx):
    return ElementTree.fromstring(docx["word/document.xml"])


def text(element):
    return "".join(run.text or "" for run in element.iter(f"{W}t"))


def styled(body, style):
    return [text(p) for p in body.findall(f".//{W}pStyle[@{W}val='{style}']/../..")]


def poppler(path, *options):
    command = ["pdftotext", *options, path, "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()


def test_the_word_file_has_the_shape_of_a_paper(body):
    assert styled(body, "Title") == [FRONT["title"]] and styled(body, "Author") == ["A <b>, B \\"]
    assert styled(body, "Date") == [FRONT["number"], FRONT["date"]]
    headings = styled(body, "Heading1")
    assert headings[:9] == ORDER and headings[9:] == [
        "Appendix: long tables",
        "Appendix: record of this run",
    ]
    cited = "".join(styled(body, "Bibliography"))
    assert "Diaz" in cited and "Scott" not in cited  # the study has no hindcast
    assert "Download" not in text(body)


def test_methods_has_each_topics_method_and_no_result(hostile, body):
    blocks = list(body[0])
    start, end = ([text(block) for block in blocks].index(part) for part in ("Methods", "Results"))
    methods = ElementTree.Element("methods")
    methods.extend(blocks[start:end])
    topics = {page.stem for page in hostile.glob("report/*.html")} & {t.name for t in TOPICS}
    assert len(styled(methods, "Heading2")) == len([*topics, "the checks"])
    assert not styled(methods, "ImageCaption") and not styled(methods, "TableCaption")


def test_captions_references_equations_and_alt_text_are_words_own(docx, body):
    for name, data in docx.items():
        assert not name.endswith((".xml", ".rels")) or ElementTree.fromstring(data) is not None
    fields = [(f.get(f"{W}instr").split(), text(f)) for f in body.iter(f"{W}fldSimple")]
    pictures = [picture.get("descr") for picture in body.findall(".//{*}docPr")]
    assert all(pictures) and "The coast." in pictures
    figures = [shown for code, shown in fields if code[:2] == ["SEQ", "Figure"]]
    assert figures == [str(n + 1) for n in range(len(pictures))]
    bookmarks = {mark.get(f"{W}name") for mark in body.iter(f"{W}bookmarkStart")}
    assert {code[1] for code, _ in fields if code[0] == "REF"} <= bookmarks
    notes = text(ElementTree.fromstring(docx["word/footnotes.xml"]))
    assert body.find(f".//{W}pPr/{W}pageBreakBefore") is not None  # at the appendix
    (growth,) = [line for line in styled(body, "ImageCaption") if "population's curve" in line]
    assert f"Growth is in {growth.split('.')[0]}." in text(body)
    assert "A footnote. With a list." in notes
    assert len(body.findall(".//{*}oMath")) > 10 and "\\frac" not in text(body)
    assert all(table.find(f".//{W}tblHeader") is not None for table in body.iter(f"{W}tbl"))


def test_every_cell_of_the_html_is_in_the_word_file_and_long_tables_in_its_appendix(hostile, body):
    theirs = pd.Series([text(cell) for cell in body.iter(f"{W}tc")]).value_counts()
    pages = [
        BeautifulSoup(p.read_text("utf-8"), "html.parser") for p in hostile.glob("report/*.html")
    ]
    for part in [part for page in pages for part in page.select(".tag_web-only")]:
        part.extract()
    ours = pd.Series([cell.text for page in pages for cell in page("td")]).value_counts()
    assert ours.sum() > 500 and (theirs.reindex(ours.index) >= ours).all()
    blocks = list(body[0])
    appendix = [text(block) for block in blocks].index("Appendix: long tables")
    rows = np.array([len(block.findall(f"{W}tr")) - 1 for block in blocks])
    assert rows[:appendix].max() <= arrange.MOST_ROWS < rows[appendix:].max()


def test_text_stays_text_and_ids_stay_out_of_word(hostile, docx, body):
    assert all(written in text(body) for written in [NASTY, *CODE[:4], "$5 to $10"])
    for data in docx.values():
        assert not re.search(IDS.encode(), data) and str(hostile.parent).encode() not in data


def test_the_pdf_holds_the_same(write):
    path = write("pdf", page_size="a4")
    assert path.read_bytes().startswith(b"%PDF")
    if not shutil.which("pdftotext"):
        pytest.skip("needs poppler's pdftotext")
    words = poppler(path, "-layout")
    assert [line for line in re.split(r"[\n\f]", words) if line in ORDER] == ORDER
    flat = "".join(words.split())
    for written in [FRONT["title"], FRONT["number"], *CODE[:4], "- Survey", "**b**"]:
        assert "".join(written.split()) in flat
    assert not re.search(IDS, words)


@needs_poppler
def test_a_long_wide_table_breaks_with_its_header_and_nothing_leaves_the_page(tmp_path):
    def row(kind, cells):
        return tag("tr", *(tag(kind, cell) for cell in cells))

    head = row("th", ["Label", *(f"Column{n}" for n in range(14))])
    rows = [
        row("td", ["W" * 90 if r == 0 else "a", *(f"{r}.{c}" for c in range(14))])
        for r in range(70)
    ]
    caption = tag("figcaption", tag("span", number="Table 1"))
    table = tag("figure", caption, tag("table", tag("thead", head), tag("tbody", *rows)))
    sum_ = tag("span", math="DisplayMath", tex=" + ".join(["x"] * 60))
    body = tag("div", table, tag("p", "m" * 300), tag("pre", "m" * 300), tag("p", sum_))
    pdf.write(Document("Wide", body), tmp_path, tmp_path / "wide.pdf")
    pages = poppler(tmp_path / "wide.pdf", "-layout").split("\f")
    for page in pages[:-1]:
        assert "Label" in page or not re.search(r"Table|\d\.\d", page)  # no caption or row alone
    assert {f"{r}.{c}" for r in range(70) for c in range(14)} <= set("".join(pages).split())
    assert not any({"0.1", "69.1"} <= set(page.split()) for page in pages)
    boxes = poppler(tmp_path / "wide.pdf", "-bbox")
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', boxes))) < 612 - 71
    assert min(map(float, re.findall(r'xMin="([-\d.]+)"', boxes))) > 71


def test_an_agencys_template_keeps_its_styles_page_and_footer(write, hostile, tmp_path):
    theirs = template.standard(tmp_path, "a4", "The Agency")
    styles = re.sub(
        r"(?s)<w:style [^>]*\"Table.*?</w:style>", "", theirs["word/styles.xml"].decode()
    )
    theirs["word/styles.xml"] = styles.replace('<w:sz w:val="30"/>', '<w:sz w:val="47"/>').encode()
    with zipfile.ZipFile(hostile / "agency.docx", "w") as file:
        for name, data in theirs.items():
            file.writestr(name, data)
    made = parts(write("docx", template="agency.docx"))
    assert b"The Agency" in made["word/footer1.xml"] and b'"11906"' in made["word/document.xml"]
    assert b'w:val="47"' in made["word/styles.xml"] and b'"TableText"' in made["word/styles.xml"]
    with pytest.raises(InputError, match="fish.csv: This is not a Word file"):
        write("docx", template="fish.csv")


def agency_file(folder, changes):
    """Our own template as an agency's file, with some of its text replaced in each part."""
    with zipfile.ZipFile(folder / "changed.docx", "w") as file:
        for name, data in template.standard(folder).items():
            for old, new in changes.get(name, {}).items():
                assert old.encode() in data
                data = data.replace(old.encode(), new.encode(), 1)
            file.writestr(name, data)
    return folder / "changed.docx"


def test_a_template_from_a_later_word_with_its_own_ids_gives_a_sound_file(tmp_path):
    later = (
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
        'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml" mc:Ignorable="w15" '
    )
    styles = {
        "<w:styles ": f"<w:styles {later}",
        'w:styleId="TableText"': 'w:styleId="Tabellentext"',
        'w:styleId="TableHeading"': 'w:styleId="Other"',
        'w:val="Table Heading"': 'w:val="Other"',
    }
    page = {
        "<w:document ": f"<w:document {later}",
        'w:left="1440"': 'w:left="2880"',
        "</w:sectPr>": '<w15:footnoteColumns w:val="1"/></w:sectPr>',
    }
    path = agency_file(tmp_path, {"word/styles.xml": styles, "word/document.xml": page})
    theirs = template.agency(path, tmp_path)
    assert template.text_width(theirs) == pytest.approx((8.5 - 2 - 1) * 72)
    head, row = tag("thead", tag("tr", tag("th", "Age"))), tag("tbody", tag("tr", tag("td", "1")))
    document = Document("Title", tag("div", tag("table", head, row)))
    word.write(document, tmp_path, tmp_path / "out.docx", theirs)

    made = parts(tmp_path / "out.docx")
    body = ElementTree.fromstring(made["word/document.xml"])  # fails on an undeclared prefix
    assert styled(body, "TableHeading") == ["Age"] and styled(body, "Tabellentext") == ["1", ""]
    assert (
        b"xmlns:w15=" in made["word/styles.xml"] and b'Ignorable="w15"' in made["word/styles.xml"]
    )
    heading = ElementTree.fromstring(made["word/styles.xml"]).find(f"*[@{W}styleId='TableHeading']")
    assert heading.find(f"{W}basedOn").get(f"{W}val") == "Tabellentext"


@pytest.mark.parametrize("fault", ["entity", "strict"])
def test_a_template_that_word_would_not_write_is_refused(tmp_path, fault):
    (tmp_path / "words.txt").write_text("Words from another file")
    entity = f'<!DOCTYPE w:ftr [<!ENTITY words SYSTEM "{(tmp_path / "words.txt").as_uri()}">]>'
    strict = "http://purl.oclc.org/ooxml/wordprocessingml/main"
    changes = {
        "entity": {"word/footer1.xml": {"<w:ftr ": f"{entity}<w:ftr ", ">1<": ">&words;<"}},
        "strict": {"word/styles.xml": {W.strip("{}"): strict}},
    }
    with pytest.raises(InputError, match="changed.docx: This is not a Word file") as raised:
        template.agency(agency_file(tmp_path, changes[fault]), tmp_path)
    assert raised.value.notice.kind == Fault.BAD_TEMPLATE


def test_the_properties_of_rows_and_paragraphs_are_in_the_order_that_word_needs(body):
    def names(element):
        return [child.tag.removeprefix(W) for child in element]

    for row in body.iter(f"{W}tr"):
        assert names(row)[0] == "trPr" and names(row).count("trPr") == 1
        assert names(row[0]) in (["cantSplit"], ["cantSplit", "tblHeader"])
    order = ["pStyle", "keepNext", "pageBreakBefore", "numPr", "jc"]  # as the schema has them
    for properties in body.iter(f"{W}pPr"):
        assert names(properties) == sorted(names(properties), key=order.index)


@pytest.mark.parametrize(
    "markdown, kind",
    [
        ("![a](../outside.png)", Fault.BAD_IMAGE),
        ("![a](link.png)", Fault.BAD_IMAGE),
        ("![a](own.md)", Fault.BAD_IMAGE),
        (r"$\input{own.md}$", Fault.BAD_MARKDOWN),
        (r'$\text{" #panic() "}$', Fault.BAD_MARKDOWN),
        (r"$$x \label{a> panic}$$", Fault.BAD_MARKDOWN),
    ],
)
def test_a_section_cannot_reach_beyond_the_study(tmp_path, markdown, kind):
    (study := tmp_path / "study").mkdir()
    Image.new("RGB", (9, 9)).save(tmp_path / "outside.png")
    (study / "link.png").symlink_to(tmp_path / "outside.png")
    (study / "own.md").write_text(markdown)
    with pytest.raises(InputError, match="own.md") as raised:
        read_section(study, "own.md", tmp_path)
    assert raised.value.notice.kind == kind


def test_an_image_is_never_fetched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        (tmp_path / "own.md").write_text(f"![a](http://127.0.0.1:{server.getsockname()[1]}/a.png)")
        with pytest.raises(InputError, match="not in the study's folder"):
            read_section(tmp_path, "own.md", tmp_path)
        with pytest.raises(BlockingIOError):  # nobody called
            server.accept()


def test_a_reference_to_no_figure_lists_those_that_have_names(write, hostile):
    (hostile / "lost.md").write_text("See [](#fig-nothing).")
    with pytest.raises(InputError, match="#fig-nothing.*#growth/fig-growth") as raised:
        write("docx", sections="lost.md")
    assert raised.value.notice.kind == Fault.UNKNOWN_CHOICE


def test_a_missing_extra_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(build, "find_spec", lambda name: name != "typst")
    build.check_format("docx")
    with pytest.raises(InputError, match="pip install pypandoc-binary typst lxml") as raised:
        build.check_format("pdf")
    assert raised.value.notice.kind == Fault.MISSING_EXTRA
