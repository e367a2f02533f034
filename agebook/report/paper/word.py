"""Set a document as a Word file, with captions and references that Word can renumber."""

import io
import json
import re
import zipfile
from html import escape
from pathlib import Path
from typing import Any

from agebook.report.paper.fit import fit
from agebook.report.paper.markup import Document, pandoc, printable, raw, tag, tree
from agebook.report.paper.template import BODY, Parts, text_width

_POWERED = re.compile(r"(?<!\\left)\([^(){}]*(\{[^(){}]*\}[^(){}]*)*\)(?=[_^])")
_SERIES = re.compile(r"((Table|Figure) (A?))(\d+)")


def _run(text: str, look: str = "") -> str:
    return f'<w:r>{look}<w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def _field(code: str, shown: str, look: str = "") -> str:
    return f'<w:fldSimple w:instr=" {code} ">{_run(shown, look)}</w:fldSimple>'


def _bookmark(name: str, runs: str = "") -> str:
    key = f'w:id="{100_000 + int(name.removeprefix("Ref"))}"'  # clear of those that pandoc makes
    return f'<w:bookmarkStart {key} w:name="_{name}"/>{runs}<w:bookmarkEnd {key}/>'


def _mark_up(body: Any) -> None:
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
    bold = "<w:rPr><w:b/></w:rPr>"
    for number in body.select("[data-number]"):
        runs = _run(number["data-number"], bold)
        if found := _SERIES.fullmatch(number["data-number"]):
            series = f"Appendix{found[2]}" if found[3] else found[2]
            runs = _run(found[1], bold) + _field(rf"SEQ {series} \* ARABIC", found[4], bold)
        runs = _bookmark(number["data-name"], runs) if number.has_attr("data-name") else runs
        number.replace_with(raw(runs + _run(".", bold)))
    for figure in body("figure"):
        if table := figure.table:
            table.insert(0, tag("caption", *figure.figcaption.contents))
            figure.replace_with(table)
    for table in body.select("table[data-whole]"):
        table["data-custom-style"] = "Whole"  # for `_set_table` to find
    for box in body.select("[data-verdict]"):
        box["data-custom-style"] = f"Verdict {box['data-verdict'].replace('_', ' ').title()}"
    for rule in body.select("hr[data-page]"):
        rule.find_next(["h1", "h2"]).insert(0, raw("<w:pageBreakBefore/>"))
        rule.extract()


def _set_table(xml: str, width: float) -> str:
    """Style a table's text, keep each row on one page, and a short table too."""
    whole = '<w:tblStyle w:val="Whole"' in xml
    xml = xml.replace('<w:tblStyle w:val="Whole"', '<w:tblStyle w:val="Table"')
    # Pandoc takes every page to have 396 points of text.
    xml = re.sub(r'(?<=<w:gridCol w:w=")\d+', lambda w: f"{int(w[0]) * width / 396:.0f}", xml)
    start, *rows = xml.split("<w:tr>")
    for place, row in enumerate(rows, 1):
        header = "<w:tblHeader" in row
        style = f'<w:pStyle w:val="{"TableHeading" if header else "TableText"}"/>'
        style += "<w:keepNext/>" if header or (whole and place < len(rows)) else ""
        row = re.sub(r'<w:pStyle w:val="[^"]*" />', style, row)
        row = row.removeprefix("<w:trPr>") if header else f"</w:trPr>{row}"
        start += f"<w:tr><w:trPr><w:cantSplit/>{row}"
    # A blank line follows, or Word would join two tables into one.
    return f'{start}<w:p><w:pPr><w:pStyle w:val="TableText"/></w:pPr></w:p>'


def _save(parts: Parts, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in parts.items():
            file.writestr(name, data)


def write(document: Document, folder: Path, out: Path, template: Parts) -> None:
    """Write the Word file, in the styles and on the pages of the `template`."""
    body, width = document.body, text_width(template)
    body.insert(0, tag("div", *(tag("p", line) for line in document.front), custom_style="Date"))
    fit(body, width, folder)
    _mark_up(body)
    whole = tree(folder, body, "openxml")
    for key, text in (("title", document.title), ("author", document.authors)):
        whole["meta"] |= {key: {"t": "MetaString", "c": printable(text)}} if text else {}
    _save(template, folder / "template.docx")
    options = ["-fjson", "--reference-doc=template.docx", "--output=report.docx"]
    pandoc(folder, json.dumps(whole), *options)
    with zipfile.ZipFile(io.BytesIO((folder / "report.docx").read_bytes())) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    xml = (
        parts[BODY].decode().replace("</w:pPr><w:pageBreakBefore/>", "<w:pageBreakBefore/></w:pPr>")
    )
    xml = re.sub(r"(?s)<w:tbl>.*?</w:tbl>", lambda table: _set_table(table[0], width), xml)
    _save(parts | {BODY: xml.encode()}, out)
