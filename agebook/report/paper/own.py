"""Read the analyst's own sections. They hold text, tables, equations and local images, no code."""

import io
import re
import subprocess
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from PIL import Image

from agebook.files.sheets import decode, read_bytes
from agebook.kinds import Fault
from agebook.report.notebooks import BuildError
from agebook.report.paper.markup import pandoc, parse, tag
from agebook.report.paper.pages import save_image, simplify
from support.errors import InputError, about

#: Markdown with no raw HTML, TeX or attributes, any of which could carry code into the output.
_MARKDOWN = "+".join(
    """markdown_strict-raw_html all_symbols_escapable backtick_code_blocks footnotes
    implicit_figures intraword_underscores lists_without_preceding_blankline pipe_tables smart
    space_in_atx_header startnum strikeout subscript superscript table_captions tex_math_dollars
    """.split()  # noqa: SIM905
)
_OPTIONS = ["--sandbox", f"--from={_MARKDOWN}", "--to=html", "--mathml", "--fail-if-warnings"]


def read_section(study_folder: Path, file: str, folder: Path) -> Any:
    """A Markdown file as plain HTML. Its images go to `folder`."""
    path = study_folder / file
    with about(f"paper.sections, {path.name}"):
        text = decode(read_bytes(path, "bytes in a study file"), None)
        try:
            section = parse(pandoc(folder, text, *_OPTIONS, timeout=60))
        except (BuildError, subprocess.TimeoutExpired) as error:
            said = str(error) if isinstance(error, BuildError) else "It is too deeply nested."
            said = said.removeprefix("[WARNING] ").partition("\nFailing")[0]
            raise InputError(
                "This Markdown cannot be read.", said, kind=Fault.BAD_MARKDOWN
            ) from None
        for math in section("math"):
            math.replace_with(_equation(math))
        for image in section.select("img, embed, video, audio"):  # pandoc goes by the suffix
            image.name = "img"
            image.clear()
            source = path.parent / unquote(image.get("src", ""))
            image["src"] = _image(source, [study_folder, path.parent], image.get("src", ""), folder)
    _place_footnotes(section)
    for link in section.select("a[href]"):
        if re.match(r"https?://|mailto:|#", link["href"]):
            link["href"] = quote(link["href"], safe="%/:?#&=@+,;~")
        else:
            link.unwrap()
    for cell in section.select("[style*='text-align: right']"):
        cell["data-align"] = "right"
    for element in section.find_all(id=True):
        del element["id"]
    return simplify(tag("div", *section.contents))


def _place_footnotes(section: Any) -> None:
    """Move each footnote's words from the end of the section to where it is cited."""
    for link in section.select("a.footnote-ref"):
        note = parse(str(section.find(id=link["href"][1:]) or ""))  # a copy, as it may be reused
        for back in note.select("a.footnote-back"):
            back.extract()
        for block in note(["p", "ul", "ol", "li", "pre", "blockquote"]):
            block.unwrap()
        link.replace_with(tag("span", *note.contents, note=""))
    for notes in section.select(".footnotes"):
        notes.extract()


def _equation(math: Any) -> Any:
    tex = math.annotation.get_text()
    if found := re.search(r'["#]|\\label', tex):
        raise InputError(
            f"The equation {tex} has {found[0]} in it.", "Take that out.", kind=Fault.BAD_MARKDOWN
        )
    return tag("span", math="DisplayMath" if math["display"] == "block" else "InlineMath", tex=tex)


def _image(path: Path, homes: list[Path], written: str, folder: Path) -> str:
    """Copy an image that lies with the study or the section. Nothing is ever fetched."""
    remedy = "Put a PNG or JPEG file in the study's folder, and give its path from the section's."
    near = any(path.resolve().is_relative_to(home.resolve()) for home in homes)
    if not near or not path.is_file():
        raise InputError(
            f"The image {written} is not in the study's folder.", remedy, kind=Fault.BAD_IMAGE
        )
    data = read_bytes(path, "bytes in a data file")
    try:
        with Image.open(io.BytesIO(data), formats=["PNG", "JPEG"]) as image:
            image.load()
            return save_image(data, "png" if image.format == "PNG" else "jpg", folder)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(
            f"The image {written} cannot be read.", remedy, kind=Fault.BAD_IMAGE
        ) from None
