"""The plain HTML in which a document is put together, and pandoc, which converts it.

Pandoc is never asked to find markup in text. Equations, footnotes and code for the output format
travel in attributes of empty elements, which no user's text can make.
"""

import json
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup

from agebook.report.notebooks import BuildError

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MAKER = BeautifulSoup("", "html.parser")


@dataclass(frozen=True)
class Document:
    """`front` has the lines under the authors: their affiliation, the number and the date."""

    title: str
    body: Any
    authors: str = ""
    front: tuple[str, ...] = ()
    number: str = ""
    page_size: str = "letter"
    contents: bool = False


def printable(text: str) -> str:
    """The text, less what a Word file cannot hold."""
    return _NOT_XML.sub("", text)


def parse(html: str) -> Any:
    return BeautifulSoup(printable(html), "html.parser")


def tag(name: str, *children: Any, id: str = "", **data: str) -> Any:
    """An element. A child that is a string is text. Keywords become data- attributes."""
    attributes = {f"data-{key.replace('_', '-')}": value for key, value in data.items()}
    made = _MAKER.new_tag(name, attrs=attributes | ({"id": id} if id else {}))
    made.extend(children)
    return made


def raw(code: str, block: bool = False) -> Any:
    """Code in the language of the output."""
    return tag("div" if block else "span", raw=code)


def pandoc(folder: Path, text: str, *options: str, timeout: float | None = None) -> str:
    """Run pandoc in `folder`, which also stands in for the user's own pandoc settings."""
    import pypandoc

    command = [pypandoc.get_pandoc_path(), "--data-dir=.", "--wrap=none", *options]
    done = subprocess.run(
        command, input=printable(text).encode(), cwd=folder, capture_output=True, timeout=timeout
    )
    if done.returncode:
        raise BuildError(done.stderr.decode(errors="replace").strip())
    return done.stdout.decode()


def tree(folder: Path, body: Any, language: str, word: Callable[[str], str] | None = None) -> Any:
    """The body as pandoc's syntax tree. `word` may give each word as code in that `language`."""

    def convert(node: dict[str, Any]) -> dict[str, Any]:
        kind: Any = node.get("t")
        if kind == "Str" and word:
            return {"t": "RawInline", "c": [language, word(node["c"])]}
        data = dict(node["c"][0][2]) if kind in ("Span", "Div") else {}
        if "raw" in data:
            return {"t": "RawBlock" if kind == "Div" else "RawInline", "c": [language, data["raw"]]}
        if "tex" in data:
            return {"t": "Math", "c": [{"t": data["math"]}, data["tex"]]}
        if "note" in data:
            return {"t": "Note", "c": [{"t": "Para", "c": node["c"][1]}]}
        return node

    html = body.decode_contents()
    text = pandoc(folder, html, "--sandbox", "--from=html-auto_identifiers", "--to=json")
    return json.loads(text, object_hook=convert)
