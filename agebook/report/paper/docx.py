"""Open and save a Word file, which is a zip of XML parts.

Word refuses a part that lacks a namespace prefix named in its mc:Ignorable attribute. lxml keeps
every prefix, and the standard library's ElementTree does not.
"""

import io
import zipfile
from pathlib import Path
from typing import Any

from lxml import etree

from agebook.files.capacity import check_file_size

Parts = dict[str, bytes]  # the files inside a Word file, by name
BODY = "word/document.xml"
STYLES = "word/styles.xml"
NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
#: Word measures a page in twips.
TWIPS_PER_POINT = 20


def unzip(data: bytes) -> Parts:
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        size = sum(part.file_size for part in file.infolist())
        check_file_size("bytes in a data file", size, "Take the images out of the template.")
        return {name: file.read(name) for name in file.namelist()}


def save(parts: Parts, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in parts.items():
            file.writestr(name, data)


def parse(part: bytes) -> Any:
    """A part's outermost element. The part may be a user's, so no entity in it is resolved."""
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
    root = etree.fromstring(part, parser)
    if root.getroottree().docinfo.doctype:  # pandoc reads the part next, and would resolve them
        raise SyntaxError("No part of a Word file has a DOCTYPE, where entities are defined.")
    return root


def to_bytes(root: Any) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, standalone=True)


def w(name: str) -> str:
    """The full name of the element or attribute that a Word file writes as w:name."""
    return f"{{{NAMESPACES['w']}}}{name}"


def element(name: str, /, *children: Any, **attributes: object) -> Any:
    """A new element. Its name, and those of its attributes, get the prefix w."""
    values = {w(key): str(value) for key, value in attributes.items()}
    made = etree.Element(w(name), values, {"w": NAMESPACES["w"]})
    made.extend(children)
    return made
