"""Set a document as a PDF, by way of Typst."""

import json
import sys
from pathlib import Path
from typing import Any

import matplotlib

from agebook.report.notebooks import BuildError
from agebook.report.paper.fit import fit
from agebook.report.paper.markup import Document, pandoc, printable, raw, tag, tree
from support.errors import listed
from support.plot.fonts import fonts_for

_WIDTHS = {"letter": 468, "a4": 451}


def _string(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", " ")
    return f'"{escaped}"'


def _word(text: str) -> str:
    """A word as Typst code that can only be that word."""
    return text if text.isalnum() else f"#{_string(text)};"


def _inside(code: str, element: Any) -> None:
    element.insert_before(raw(f"{code}[", block=True))
    element.insert_after(raw("]", block=True))


def _mark_up(body: Any) -> None:
    for number in body.select("[data-number]"):
        label = f"<{number['data-name']}>" if number.has_attr("data-name") else ""
        number.replace_with(raw(f"#strong({_string(number['data-number'] + '.')}){label}"))
    for anchor in body.select("[data-anchor]"):
        label = raw(f"#metadata(none)<{anchor['data-anchor']}>", block=True)
        # A heading's words are repeated in the contents, and a label may stand only once.
        if heading := anchor.find_parent(["h1", "h2", "h3", "h4", "h5", "h6"]):
            heading.insert_before(label)
            anchor.extract()
        else:
            anchor.replace_with(raw(label["data-raw"]))
    for image in body("img"):
        file, alt = _string(image["src"]), _string(image.get("alt", ""))
        image.replace_with(raw(f"#box(image({file}, alt: {alt}, width: {image['width']}))"))
    for figure in body("figure"):
        caption = figure.figcaption
        caption.name = "p"
        _inside(f"#caption(above: {str(bool(figure.table)).lower()})", caption)
        whole = not figure.table or figure.table.has_attr("data-whole")
        _inside(f"#exhibit(whole: {str(whole).lower()})", figure)
        figure.unwrap()
    for box in body.select("[data-verdict]"):
        _inside(f"#verdict({_string(box['data-verdict'])})", box)
        box.unwrap()
    for entry in body.select("[data-custom-style]"):
        _inside("#entry", entry)
        entry.unwrap()
    for rule in body("hr"):
        code = "#pagebreak(weak: true)" if rule.has_attr("data-page") else "#line(length: 100%)"
        rule.replace_with(raw(code, block=True))


def write(document: Document, folder: Path, out: Path) -> None:
    """Write the PDF. Typst can read no file outside `folder`, which holds the images."""
    import typst

    body = document.body
    front = {name: value for name, value in vars(document).items() if name != "body"}
    words = printable(json.dumps(front, ensure_ascii=False))
    fonts, lacking = fonts_for(words + body.get_text())
    if lacking:
        said = f"This machine has no font for {listed(lacking)}, so the PDF has boxes for them."
        said += " Install one, such as Noto Sans CJK, and build again."
        print(said, file=sys.stderr)
        body.insert(0, tag("div", tag("p", said), verdict="caution"))
    fit(body, _WIDTHS[document.page_size], folder)
    _mark_up(body)
    text = pandoc(folder, json.dumps(tree(folder, body, "typst", _word)), "-fjson", "-ttypst")
    style = Path(__file__).with_name("pdf.typ").read_text("utf-8")
    (folder / "report.typ").write_text(style + text, "utf-8")
    places = {Path(matplotlib.get_data_path(), "fonts", "ttf"), *(Path(f).parent for f in fonts)}
    try:
        typst.compile(
            str(folder / "report.typ"),
            str(out),
            root=str(folder),
            font_paths=sorted(map(str, places)),
            ignore_system_fonts=True,  # so that every machine gives the same pages
            sys_inputs={"front": words},
        )
    except RuntimeError as error:
        raise BuildError(f"Typst could not set the pages.\n{error}") from None
