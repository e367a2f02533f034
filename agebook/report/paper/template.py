"""The Word file that lends the paper its styles and pages: ours, or an agency's."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

from lxml import etree

from agebook.files.sheets import read_bytes
from agebook.kinds import Fault
from agebook.report.paper import docx
from agebook.report.paper.docx import BODY, NAMESPACES, STYLES, Parts, element, w
from agebook.report.paper.markup import pandoc, printable
from support.errors import InputError, about

#: The width and height of each page, and its margins, in twips.
_PAGES = {"letter": (12240, 15840), "a4": (11906, 16838)}
_MARGIN = 1440  # an inch
#: Tables are fitted to at least this many points, whatever a template's margins leave.
_NARROWEST_TEXT = 200
_OUR_STYLES = Path(__file__).with_name("word.xml")
_LINKS = "word/_rels/document.xml.rels"
_FOOTER_ID = "rId90"  # clear of the ids in pandoc's template


def standard(folder: Path, page_size: str = "letter", number: str = "") -> Parts:
    """Pandoc's own template in our styles, with the `number` and the page's at the foot."""
    pandoc(folder, "", "--output=standard.docx", "--print-default-data-file=reference.docx")
    parts = docx.unzip((folder / "standard.docx").read_bytes())
    parts[STYLES] = _in_our_styles(parts[STYLES])
    parts["word/footer1.xml"] = _footer(number)

    links = docx.parse(parts[_LINKS])
    link = {"Type": f"{NAMESPACES['r']}/footer", "Id": _FOOTER_ID, "Target": "footer1.xml"}
    etree.SubElement(links, etree.QName(links.nsmap[None], "Relationship"), link)
    parts[_LINKS] = docx.to_bytes(links)

    document = docx.parse(parts[BODY])
    body = document.find(w("body"))
    body.replace(body.find(w("sectPr")), _page(page_size))
    parts[BODY] = docx.to_bytes(document)
    return parts


def _in_our_styles(part: bytes) -> bytes:
    """Pandoc's styles, with ours in place of those of the same name."""
    sheet, our_sheet = docx.parse(part), docx.parse(_OUR_STYLES.read_bytes())
    sheet.replace(sheet.find(w("docDefaults")), our_sheet.find(w("docDefaults")))
    theirs = _styles(sheet)
    for name, style in _styles(our_sheet).items():
        if name in theirs:
            sheet.replace(theirs[name], style)
        else:
            sheet.append(style)
    return docx.to_bytes(sheet)


def _footer(number: str) -> bytes:
    def run(words: str) -> Any:
        text = element("t")
        text.text = printable(words)
        text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
        return element("r", text)

    paragraph = element(
        "p",
        element("pPr", element("pStyle", val="Footer")),
        run(f"{number}, page " if number else ""),
        element("fldSimple", run("1"), instr=" PAGE "),
    )
    return docx.to_bytes(element("ftr", paragraph))


def _page(page_size: str) -> Any:
    """The properties of the paper's one section: its footer, the page's size and its margins."""
    footer = element("footerReference", type="default")
    footer.set(etree.QName(NAMESPACES["r"], "id"), _FOOTER_ID)
    width, height = _PAGES[page_size]
    sides = dict.fromkeys(["top", "right", "bottom", "left"], _MARGIN)
    margins = element("pgMar", **sides, header=_MARGIN // 2, footer=_MARGIN // 2, gutter=0)
    return element("sectPr", footer, element("pgSz", w=width, h=height), margins)


def agency(path: Path, folder: Path) -> Parts:
    """An agency's template, with our styles for those that it lacks."""
    with about(f"paper.template, {path.name}"):
        parts = _read(path)
    sheet = docx.parse(parts[STYLES])
    theirs, ours = _styles(sheet), _styles(docx.parse(standard(folder)[STYLES]))
    their_ids = {_id(ours[name]): _id(theirs[name]) for name in ours if name in theirs}
    for name, style in ours.items():
        if name not in theirs:
            # One style names another by its id, which may be another in the agency's file.
            for other in style.iterchildren(w("basedOn"), w("next")):
                our_id = other.get(w("val"))
                other.set(w("val"), their_ids.get(our_id, our_id))
            sheet.append(style)
    parts[STYLES] = docx.to_bytes(sheet)
    parts[BODY] = _without_extensions(parts[BODY])
    return parts


def _without_extensions(part: bytes) -> bytes:
    """A document, less what later versions of Word add to a section, as w15:footnoteColumns.

    Pandoc copies the section without declaring their prefixes, which spoils the file it writes.
    """
    document = docx.parse(part)
    for section in document.findall(".//w:sectPr", NAMESPACES):
        for child in section.findall("*"):
            if etree.QName(child).namespace != NAMESPACES["w"]:
                section.remove(child)
    return docx.to_bytes(document)


def _read(path: Path) -> Parts:
    """The parts of a user's Word file, once they are known to be sound."""
    data = read_bytes(path, "bytes in a data file")
    try:
        parts = docx.unzip(data)
        roots = {
            name: docx.parse(part)
            for name, part in parts.items()
            if name.startswith("word/") and name.endswith(".xml")
        }
        # A Strict Open XML file has these elements too, but in another namespace.
        sound = roots[BODY].tag == w("document") and roots[STYLES].tag == w("styles")
    except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, UnicodeError, RuntimeError):
        sound = False
    if not sound:
        raise InputError(
            "This is not a Word file that can be read.",
            "Open it in Word, and save it as a Word Document (.docx) with no password.",
            kind=Fault.BAD_TEMPLATE,
        )
    return parts


def _styles(sheet: Any) -> dict[str, Any]:
    """Each style by its name, which is the same in every language, as its id is not."""
    names = sheet.iterfind("w:style/w:name", NAMESPACES)
    return {name.get(w("val"), "").casefold(): name.getparent() for name in names}


def _id(style: Any) -> str:
    return style.get(w("styleId"), "")


def style_ids(parts: Parts) -> dict[str, str]:
    """The id of each style, by its name in lower case."""
    return {name: _id(style) for name, style in _styles(docx.parse(parts[STYLES])).items()}


def text_width(parts: Parts) -> float:
    """The width between the margins of the template's last section, in points."""
    document = docx.parse(parts[BODY])

    def twips(path: str, usual: int) -> int:
        found = document.xpath(f"string(w:body/w:sectPr/{path})", namespaces=NAMESPACES)
        return int(found) if found.isdecimal() else usual

    page = twips("w:pgSz/@w:w", _PAGES["letter"][0])
    margins = twips("w:pgMar/@w:left", _MARGIN) + twips("w:pgMar/@w:right", _MARGIN)
    return max((page - margins) / docx.TWIPS_PER_POINT, _NARROWEST_TEXT)
