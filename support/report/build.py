"""Build the HTML: the whole book, or one study's report.

Each build starts from a new copy of the sources and runs every notebook, so no number is stale.
"""

import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from support.errors import InputError, check_choice
from support.files.write import write_tables
from support.published import ROOT
from support.report.notebooks import BuildError, execute_all
from support.study import Results

#: Each format, and the packages of the paper extra that it needs.
FORMATS = {"html": [], "docx": ["pypandoc"], "pdf": ["pypandoc", "typst"]}
_JUPYTER_BOOK = [
    sys.executable,
    "-X",
    "utf8",
    "-c",
    "from jupyter_book.cli.main import main; main()",
]
_NOT_SOURCES = shutil.ignore_patterns(".*", "*.ipynb", "__pycache__")
_NOT_PAGES = shutil.ignore_patterns(".buildinfo", "objects.inv", "_sources", "reports")
Contents = tuple[dict[str, Any], list[str]]  # a table of contents, and its pages


def check_format(format: str) -> None:
    """Refuse a format that is unknown, or whose packages are not installed."""
    check_choice("format", format, FORMATS)
    if not all(map(find_spec, FORMATS[format])):
        raise InputError(
            f"The {format} format needs agebook's paper extra, which is not installed.",
            f'Install it with:  "{sys.executable}" -m pip install pypandoc-binary typst',
            kind="missing_extra",
        )


def build(results: Results, folder: Path, format: str = "html", whole_book: bool = False) -> None:
    """Write the pages into `folder`, as index.html and the rest, report.docx or report.pdf."""
    check_format(format)
    build_html(results, folder, whole_book)


def build_html(results: Results, out: Path, whole_book: bool) -> None:
    """Write the pages into `out`, with the study's tables in `tables/` beside its pages."""
    import nbformat

    from support.report.study import RESULTS, page_names  # these bring in the plotting libraries

    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    config["execute"]["execute_notebooks"] = "off"  # they are run below, in parallel
    with tempfile.TemporaryDirectory(prefix="agebook-") as scratch:
        stage, saved = Path(scratch, "source"), Path(scratch, "results")
        shutil.copytree(ROOT / "book", stage / "book", ignore=_NOT_SOURCES)
        if whole_book:
            toc, pages = _book_contents(results)
        else:
            toc, pages = _report_contents(page_names(results), stage)
            _retitle(config, results)
        for name, settings in (("_config.yml", config), ("_toc.yml", toc)):
            (stage / name).write_text(yaml.safe_dump(settings), encoding="utf-8")

        saved.write_bytes(pickle.dumps(results))
        sources = [path for page in pages if (path := stage / f"{page}.py").exists()]
        notebooks = execute_all(sources, {RESULTS: str(saved)})
        for source, notebook in zip(sources, notebooks, strict=True):
            nbformat.write(notebook, source.with_suffix(".ipynb"))
            source.unlink()
        _render(stage)
        shutil.copytree(stage / "_build" / "html", out, ignore=_NOT_PAGES, dirs_exist_ok=True)
    write_tables(results.tables, out / ("book/study/tables" if whole_book else "tables"))


def _book_contents(results: Results) -> Contents:
    """The whole book, less the pages of methods that its study does not run."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    skipped = [f"book/study/{name}" for name in results.skipped]
    for part in toc["parts"]:
        part["chapters"] = [page for page in part["chapters"] if page["file"] not in skipped]
    return toc, [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]


def _report_contents(study_pages: list[str], stage: Path) -> Contents:
    """The study's pages alone, moved to the top of the site with the summary as its index."""
    pages = ["index", *study_pages[1:]]
    for old, new in zip(study_pages, pages, strict=True):
        (stage / "book" / "study" / f"{old}.py").rename(stage / f"{new}.py")
    (stage / "book" / "references.md").rename(stage / "references.md")
    chapters = [{"file": page} for page in [*pages[1:], "references"]]
    return {"format": "jb-book", "root": "index", "chapters": chapters}, pages


def _retitle(config: dict[str, Any], results: Results) -> None:
    """Name the site for the stock. The theme does not escape titles, so only plain letters pass."""
    species = " ".join(re.sub(r"[^\w\s,.()-]|_", " ", results.study.species).split())[:80]
    config["title"] = (
        f"{species or 'Stock'} report{' (simulated)' if results.study.simulated else ''}"
    )
    config["html"]["extra_footer"] = "Made with agebook."


def _render(stage: Path) -> None:
    command = [*_JUPYTER_BOOK, "build", ".", "--all", "-W", "--keep-going", "-q"]
    done = subprocess.run(command, cwd=stage, capture_output=True)
    if done.returncode:
        errors = done.stderr.decode(errors="replace")[-4000:]
        raise BuildError(f"Jupyter Book could not render the pages.\n{errors}")
