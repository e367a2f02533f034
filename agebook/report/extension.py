"""The Sphinx extension behind every build, so that plain `jupyter-book build .` gives the book.

It runs the study once, lists its pages in the contents, runs every notebook afresh and several at
a time, and writes the study's tables beside its pages.
"""

import os
import posixpath
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import yaml
from pybtex.plugin import register_plugin
from pybtex.style.formatting import plain
from sphinx.addnodes import pending_xref
from sphinxcontrib.bibtex import plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from agebook.files.write import write_tables
from agebook.report.notebooks import RESULTS, BuildError, execute_all, finish
from agebook.report.study import current, is_example, page_names, title
from agebook.study import Results

#: In _toc.yml, this entry stands for the pages of the topics that the study runs.
STUDY_PAGES = {"glob": "book/study/*"}
#: What the theme puts in _static that no page loads.
_UNUSED = ["**/*.map", "**/*.ttf", "locales/**/*"]
#: Of MathJax, pages load only these.
_MATHJAX = ("tex-chtml.js", "input/tex/extensions", "output/chtml/fonts/woff-v2")


def _round_brackets() -> Any:
    return field(default_factory=lambda: BracketStyle(left="(", right=")"))


@dataclass
class _RoundBrackets(AuthorYearReferenceStyle):
    """Citations as the journals print them: Chih (2012)."""

    bracket_textual: BracketStyle = _round_brackets()
    bracket_parenthetical: BracketStyle = _round_brackets()


class _SurnameFirst(plain.Style):
    default_name_style = "lastfirst"


class _Build:
    """The steps of one build, in the order that Sphinx takes them."""

    def __init__(self) -> None:
        self.results: Results | None = current() if RESULTS in os.environ else None
        self.executed: dict[str, str] = {}

    def list_pages(self, app: Any, config: Any) -> None:
        toc = yaml.safe_load(Path(app.srcdir, config.external_toc_path).read_bytes())
        for part in toc.get("parts", []):
            chapters = part["chapters"]
            if STUDY_PAGES in chapters:
                self.results = self.results or current()
                if not is_example(self.results):  # a fork takes the name of its stock
                    part["caption"] = title(self.results, " report")
                    if config.html_title == "agebook":  # or else it has chosen a title
                        config.html_title = title(self.results, ": age, growth and catch")
                at = chapters.index(STUDY_PAGES)
                # A fork of an earlier release lacks the pages that have been added since.
                files = [f"book/study/{name}" for name in page_names(self.results)]
                files = [file for file in files if Path(app.srcdir, f"{file}.py").exists()]
                chapters[at : at + 1] = [{"file": file} for file in files]
        Path(app.doctreedir).mkdir(parents=True, exist_ok=True)
        listed = Path(app.doctreedir, "toc.yml")
        listed.write_text(yaml.safe_dump(toc), "utf-8")
        config.external_toc_path = listed.as_posix()

    def execute(self, _: Any, env: Any, names: list[str]) -> None:
        names[:] = sorted(env.found_docs)  # all are stale, since the data or the code may be new
        paths = {name: Path(env.doc2path(name)) for name in names}
        paths = {name: path for name, path in paths.items() if path.suffix == ".py"}
        try:
            notebooks = execute_all(list(paths.values()), self.results)
        except BuildError as error:
            raise SystemExit(error) from None  # Jupyter Book would bury it under its own tracebacks
        for name, notebook in zip(paths, notebooks, strict=True):
            self.executed[name] = nbformat.writes(finish(notebook))

    def substitute(self, _: Any, name: str, source: list[str]) -> None:
        """Sphinx hands over a page's text in a list of one, for it to be replaced."""
        source[0] = self.executed.get(name, source[0])

    def write_tables(self, app: Any, error: Exception | None) -> None:
        if self.results and not error:
            # The whole book has its study's pages in a folder. A report has them at the top.
            folder = "" if "record" in app.env.found_docs else "book/study"
            write_tables(self.results.tables, Path(app.outdir, folder, "tables"))


def _link_notebooks(app: Any, doctree: Any) -> None:
    """Point a link to growth.ipynb, which is right in a download, at the page made of growth.py."""
    for link in doctree.findall(pending_xref):
        path, _, anchor = link["reftarget"].partition("#")
        name = posixpath.join(posixpath.dirname(app.env.docname), path.removesuffix(".ipynb"))
        name = posixpath.normpath(name)
        if link["reftype"] == "myst" and not link["refdomain"] and name in app.env.found_docs:
            link.attributes.update(refdomain="doc", reftarget=name, reftargetid=anchor or None)


def _prune(app: Any, _: Exception | None) -> None:
    static = Path(app.outdir, "_static")
    unused = {path for pattern in _UNUSED for path in static.glob(pattern)}
    for path in static.glob("mathjax/**/*"):
        if not path.relative_to(static / "mathjax").as_posix().startswith(_MATHJAX):
            unused.add(path)
    for path in filter(Path.is_file, unused):
        path.unlink()


def setup(app: Any) -> None:
    plugin.register_plugin(
        "sphinxcontrib.bibtex.style.referencing", "round_brackets", _RoundBrackets
    )
    register_plugin("pybtex.style.formatting", "surname_first", _SurnameFirst)
    build = _Build()
    app.connect("config-inited", build.list_pages, priority=850)  # the contents are read at 900
    app.connect("env-before-read-docs", build.execute)
    app.connect("source-read", build.substitute)
    app.connect("doctree-read", _link_notebooks)
    app.connect("build-finished", build.write_tables)
    app.connect("build-finished", _prune, priority=900)
