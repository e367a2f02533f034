"""Set a document as a Word file, with captions and references that Word can renumber.

What pandoc cannot write goes to it as pieces of Word's XML. What it writes otherwise than we want
is put right afterwards, in the file that it made.
"""

import json
import re
from html import escape
from pathlib import Path
from typing import Any

from agebook.report.paper import docx
from agebook.report.paper.docx import BODY, NAMESPACES, Parts, element, w
from agebook.report.paper.fit import fit
from agebook.report.paper.markup import Document, pandoc, printable, raw, tag, tree
from agebook.report.paper.template import style_ids, text_width

#: In TeX, a pair of plain brackets that a power or a subscript follows.
_POWERED = re.compile(r"(?<!\\left)\([^(){}]*(\{[^(){}]*\}[^(){}]*)*\)(?=[_^])")
#: A caption's number, such as "Figure 2" or "Table A1".
_NUMBER = re.compile(r"(?P<label>(?P<series>Table|Figure) (?P<appendix>A?))(?P<count>\d+)")
_BOLD = "<w:rPr><w:b/></w:rPr>"
#: Pandoc takes every page to have this many points of text.
_PANDOC_WIDTH = 396
#: Carries a mark through pandoc, as the name of a style: this table is to stay on one page.
_WHOLE = "Whole"


def write(document: Document, folder: Path, out: Path, template: Parts) -> None:
    """Write the Word file, in the styles and on the pages of the `template`."""
    body, width = document.body, text_width(template)
    body.insert(0, tag("div", *(tag("p", line) for line in document.front), custom_style="Date"))
    fit(body, width, folder)
    _mark_up(body)
    syntax = tree(folder, body, "openxml")
    for key, text in {"title": document.title, "author": document.authors}.items():
        if text:
            syntax["meta"][key] = {"t": "MetaString", "c": printable(text)}
    docx.save(template, folder / "template.docx")
    options = ["-fjson", "--reference-doc=template.docx", "--output=report.docx"]
    pandoc(folder, json.dumps(syntax), *options)

    parts = docx.unzip((folder / "report.docx").read_bytes())
    made, ids = docx.parse(parts[BODY]), style_ids(template)
    # Pandoc leaves a page break among a heading's words. It belongs among its properties.
    for page_break in made.findall(".//w:p/w:pageBreakBefore", NAMESPACES):
        page_break.getparent().find(w("pPr")).append(page_break)
    for table in made.findall(".//w:tbl", NAMESPACES):
        _set_table(table, width, ids)
    parts[BODY] = docx.to_bytes(made)
    docx.save(parts, out)


def _run(text: str, look: str = "") -> str:
    return f'<w:r>{look}<w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def _field(code: str, shown: str, look: str = "") -> str:
    return f'<w:fldSimple w:instr=" {code} ">{_run(shown, look)}</w:fldSimple>'


def _bookmark(name: str, runs: str = "") -> str:
    key = f'w:id="{100_000 + int(name.removeprefix("Ref"))}"'  # clear of those that pandoc makes
    return f'<w:bookmarkStart {key} w:name="_{name}"/>{runs}<w:bookmarkEnd {key}/>'


def _caption_number(number: str, name: str | None) -> str:
    """A number as a field that Word counts, in a bookmark if it has a `name` to be cited by."""
    if found := _NUMBER.fullmatch(number):
        series = f"Appendix{found['series']}" if found["appendix"] else found["series"]
        counter = _field(rf"SEQ {series} \* ARABIC", found["count"], _BOLD)
        runs = _run(found["label"], _BOLD) + counter
    else:  # the whole book keeps the numbers of its pages, such as Table 2.1
        runs = _run(number, _BOLD)
    if name:
        runs = _bookmark(name, runs)
    return runs + _run(".", _BOLD)


def _mark_up(body: Any) -> None:
    """Turn the document's own attributes into Word's XML, or into the names of styles."""
    captions = {number["data-name"] for number in body.select("[data-name]")}
    for link in body.select("a[href^='#']"):
        name = link["href"][1:]
        if name in captions:
            link.replace_with(raw(_field(rf"REF _{name} \h \* MERGEFORMAT", link.get_text())))
        else:
            link.replace_with(
                raw(f'<w:hyperlink w:anchor="_{name}">'), *link.contents, raw("</w:hyperlink>")
            )
    for anchor in body.select("[data-anchor]"):
        anchor.replace_with(raw(_bookmark(anchor["data-anchor"])))
    for math in body.select("[data-tex]"):  # LibreOffice cannot show a power of a lone bracket
        math["data-tex"] = _POWERED.sub(r"{\g<0>}", math["data-tex"])
    for number in body.select("[data-number]"):
        number.replace_with(raw(_caption_number(number["data-number"], number.get("data-name"))))
    for figure in body.find_all("figure"):
        if table := figure.table:
            table.insert(0, tag("caption", *figure.figcaption.contents))
            figure.replace_with(table)
    for table in body.select("table[data-whole]"):
        table["data-custom-style"] = _WHOLE
    for box in body.select("[data-verdict]"):
        box["data-custom-style"] = f"Verdict {box['data-verdict'].replace('_', ' ').title()}"
    for rule in body.select("hr[data-page]"):
        rule.find_next(["h1", "h2"]).insert(0, raw("<w:pageBreakBefore/>"))
        rule.extract()


def _set_table(table: Any, width: float, ids: dict[str, str]) -> None:
    """Style a table's text, keep each row on one page, and a short table too."""
    style = table.find("w:tblPr/w:tblStyle", NAMESPACES)
    whole = style.get(w("val")) == _WHOLE
    if whole:
        style.set(w("val"), "Table")
    for column in table.iterfind("w:tblGrid/w:gridCol", NAMESPACES):
        column.set(w("w"), f"{int(column.get(w('w'))) * width / _PANDOC_WIDTH:.0f}")

    # Word holds the children of an element to a fixed order, so each is put in its own place.
    rows = table.findall(w("tr"))
    for row in rows:
        if row.find(w("trPr")) is None:
            row.insert(0, element("trPr"))
        properties = row.find(w("trPr"))
        properties.insert(0, element("cantSplit"))
        is_header = properties.find(w("tblHeader")) is not None
        for text_style in row.findall(".//w:pStyle", NAMESPACES):
            text_style.set(w("val"), ids["table heading" if is_header else "table text"])
            if is_header or (whole and row is not rows[-1]):
                text_style.addnext(element("keepNext"))
    # A blank line follows, or Word would join two tables into one.
    table.addnext(element("p", element("pPr", element("pStyle", val=ids["table text"]))))
