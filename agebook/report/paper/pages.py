"""Read a built page, and reduce it to what belongs on paper."""

import base64
import hashlib
import posixpath
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from agebook.report.paper.markup import parse, tag
from agebook.study.verdicts import ORDER

_WEB_ONLY = (
    "a.headerlink, "
    "a.csv, details.hide, .tag_web-only, .toctree-wrapper, script, style, .citation > .label"
)
_KEPT = {"id", "href", "src", "alt", "colspan", "rowspan", "start"}
HEADING = re.compile(r"h[1-6]$")


def read_page(site: Path, name: str, folder: Path) -> Any:
    """A page's outermost section. Its images go to `folder`, and its ids become "name/id"."""
    html = (site / f"{name}.html").read_text("utf-8")
    start, end = html.index('<article class="bd-article"'), html.rindex("</article>")
    page = parse(html[start:end]).section
    for element in page.select(_WEB_ONLY):
        element.extract()
    for math in page.select(".math"):
        kind = "InlineMath" if math.name == "span" else "DisplayMath"
        tex = math.get_text().strip()[2:-2].strip()  # less the \( \) or \[ \] about it
        equation = tag("span", math=kind, tex=tex)
        math.replace_with(equation if math.name == "span" else tag("p", equation))
    for image in page.select("img"):
        _, _, encoded = image["src"].partition("base64,")
        if encoded:
            data = base64.b64decode(encoded)
        else:
            data = (site / name).parent.joinpath(image["src"]).read_bytes()
        image["src"] = save_image(data, "png", folder)
    _reword(page)
    _prefix_ids(page, name)
    return simplify(page)


def _prefix_ids(page: Any, name: str) -> None:
    """Start each id, and each link to one, with its page's name, so that pages can be joined."""
    for link in page.select("a[href]"):
        if ":" not in link["href"]:
            path, _, anchor = unquote(link["href"]).partition("#")
            path = (
                posixpath.normpath(posixpath.join(posixpath.dirname(name), path)) if path else name
            )
            link["href"] = f"#{path.removesuffix('.html')}/{anchor}"
    page.h1.insert(0, tag("span", id=f"{name}/"))
    for element in [page, *page.find_all(id=True)]:
        if element["id"] != f"{name}/":
            element["id"] = f"{name}/{element['id']}"


def save_image(data: bytes, suffix: str, folder: Path) -> str:
    name = f"{hashlib.sha256(data).hexdigest()[:16]}.{suffix}"
    (folder / name).write_bytes(data)
    return name


def _reword(page: Any) -> None:
    """Turn what the style sheet or a click would show into plain elements."""
    for files in page.select("p.files"):
        names = ", ".join(link.get_text() for link in files("a"))
        files.string = f"The command agebook tables writes {names}."
    for download in page.select("a.download"):
        download.extract()
    for signature in page.select("dt.sig"):
        signature.string = signature.get_text().strip()
        signature.string.wrap(tag("code"))
    for doubts in page.select("ul.inherited"):  # the summary has each of them once
        head = doubts.strong.extract()
        doubts.string = ""
        what = "accepted cautions" if "use" in doubts["class"] else "doubts"
        doubts.append(tag("li", head, f" See the summary for the {what} that it inherits."))
    for setting in page.select(".agebook li > pre"):
        lines = setting.get_text().splitlines()
        setting.replace_with(*(part for line in lines for part in (tag("br"), tag("code", line))))
    for verdict in ORDER:
        for box in page.select(f".agebook > .{verdict}"):
            parts = [tag("p", *part.contents) for part in box("li") or [box]]
            box.replace_with(tag("div", *parts, verdict=verdict))
    for cell in page.select("td.number, th.number, .text-right"):
        cell["data-align"] = "right"
    for lead in page.select("p.lead"):
        lead["data-lead"] = ""
    for number in page.select(".caption-number"):
        number["data-number"] = number.get_text().removesuffix(".")


def simplify(root: Any) -> Any:
    """Drop every attribute and wrapper that the document does not need."""
    for code in root.select("pre, code"):
        code.string = code.get_text().rstrip("\n")
    for element in root.find_all(True):
        data = {k: v for k, v in element.attrs.items() if k.startswith("data-")}
        data.pop("data-plotted", None)
        element.attrs = {k: v for k, v in element.attrs.items() if k in _KEPT} | data
        if element.name in ("div", "span", "colgroup", "col") and not element.attrs:
            element.unwrap()
    for verdict in ORDER:  # neighbouring boxes of one verdict become one
        for box in reversed(root.select(f"[data-verdict={verdict}] + [data-verdict={verdict}]")):
            # Beautiful Soup 4.13.1 finds no sibling unless it is given a name.
            box.find_previous_sibling("div").extend(box.contents)
            box.extract()
    for table in root.select("table:has(> caption)"):
        caption = table.caption.extract()
        table.wrap(tag("figure")).insert(0, tag("figcaption", *caption.contents))
    for section in reversed(root("section")):
        if all(HEADING.match(part.name) for part in section.find_all(recursive=False)):
            section.extract()
    return root
