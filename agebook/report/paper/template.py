"""The Word file that lends the paper its styles and pages: ours, or an agency's."""

import io
import re
import zipfile
import zlib
from html import escape
from pathlib import Path
from xml.etree import ElementTree

from agebook.files.capacity import check_file_size
from agebook.files.sheets import read_bytes
from agebook.kinds import Fault
from agebook.report.paper.markup import pandoc, printable
from support.errors import InputError, about

Parts = dict[str, bytes]  # the files inside a Word file
BODY, _STYLES = "word/document.xml", "word/styles.xml"
_PAGES = {"letter": 'w:w="12240" w:h="15840"', "a4": 'w:w="11906" w:h="16838"'}
_SCHEMAS = "http://schemas.openxmlformats.org"
_OURS = Path(__file__).with_name("word.xml").read_text("utf-8")
_DEFAULTS = re.compile(r"(?s)<w:docDefaults>.*</w:docDefaults>")


def _unzip(data: bytes) -> Parts:
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        size = sum(part.file_size for part in file.infolist())
        check_file_size("bytes in a data file", size, "Take the images out of the template.")
        return {name: file.read(name) for name in file.namelist()}


def _styles(xml: str) -> dict[str, str]:
    """Each style by its name, which is the same in every language, as its id is not."""
    found = re.findall(r'(?s)(<w:style\s.*?<w:name w:val="([^"]*)".*?</w:style>)', xml)
    return {name.casefold(): style for style, name in found}


def _add(parts: Parts, name: str, xml: str) -> None:
    """Put `xml` at the end of a part's outermost element."""
    start, _, end = parts[name].decode().rpartition("</")
    parts[name] = f"{start}{xml}</{end}".encode()


def standard(folder: Path, page_size: str = "letter", number: str = "") -> Parts:
    """Pandoc's own template in our styles, with the `number` and the page's at the foot."""
    pandoc(folder, "", "--output=standard.docx", "--print-default-data-file=reference.docx")
    parts = _unzip((folder / "standard.docx").read_bytes())
    theirs = parts[_STYLES].decode()
    head = _DEFAULTS.sub(_DEFAULTS.findall(_OURS)[0], theirs[: theirs.index("<w:style ")])
    styles = "".join((_styles(theirs) | _styles(_OURS)).values())
    parts[_STYLES] = f"{head}{styles}</w:styles>".encode()

    number = escape(printable(f"{number}, page " if number else ""))
    parts["word/footer1.xml"] = (
        f'<w:ftr xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main">'
        '<w:p><w:pPr><w:pStyle w:val="Footer"/></w:pPr>'
        f'<w:r><w:t xml:space="preserve">{number}</w:t></w:r>'
        '<w:fldSimple w:instr=" PAGE "><w:r><w:t>1</w:t></w:r></w:fldSimple></w:p></w:ftr>'
    ).encode()
    kind = f"{_SCHEMAS}/officeDocument/2006/relationships/footer"
    link = f'<Relationship Type="{kind}" Id="rId90" Target="footer1.xml"/>'
    _add(parts, "word/_rels/document.xml.rels", link)
    margins = " ".join(f'w:{side}="1440"' for side in ("top", "right", "bottom", "left"))
    page = (
        '<w:sectPr><w:footerReference w:type="default" r:id="rId90"/>'
        f"<w:pgSz {_PAGES[page_size]}/>"
        f'<w:pgMar {margins} w:header="720" w:footer="720" w:gutter="0"/></w:sectPr>'
    )
    parts[BODY] = re.sub(r"(?s)<w:sectPr>.*</w:sectPr>", page, parts[BODY].decode()).encode()
    return parts


def agency(path: Path, folder: Path) -> Parts:
    """An agency's template, with our styles for those that it lacks."""
    with about(f"paper.template, {path.name}"):
        data = read_bytes(path, "bytes in a data file")
        try:
            parts = _unzip(data)
            for name in (BODY, _STYLES):
                ElementTree.fromstring(parts[name].decode())
        except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, UnicodeError, RuntimeError):
            raise InputError(
                "This is not a Word file that can be read.",
                "Open it in Word, and save it as .docx with no password.",
                kind=Fault.BAD_TEMPLATE,
            ) from None
    theirs, ours = _styles(parts[_STYLES].decode()), _styles(standard(folder)[_STYLES].decode())
    their_ids = {_id(ours[name]): _id(theirs[name]) for name in ours.keys() & theirs}
    lacking = "".join(style for name, style in ours.items() if name not in theirs)
    other_style = r'(?:(?<=<w:basedOn w:val=")|(?<=<w:next w:val="))\w+'
    _add(parts, _STYLES, re.sub(other_style, lambda id: their_ids.get(id[0], id[0]), lacking))
    return parts


def _id(style: str) -> str:
    return "".join(re.findall(r'w:styleId="([^"]*)"', style))


def text_width(parts: Parts) -> float:
    """The width between the margins of the template's last section, in points."""
    page = parts[BODY].decode().rpartition("<w:sectPr")[2]

    def points(element: str, name: str, usual: int) -> float:
        found = re.search(rf'<w:{element} [^>]*w:{name}="(\d+)"', page)
        return (int(found[1]) if found else usual) / 20

    margins = points("pgMar", "left", 1440) + points("pgMar", "right", 1440)
    return max(points("pgSz", "w", 12240) - margins, 200)
