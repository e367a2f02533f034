"""Build the whole book, or one study's report, as HTML, Word or PDF.

Jupyter Book does the work, in a new copy of the sources, with `extension`.
"""

import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import yaml

from agebook.kinds import Fault
from agebook.published import ROOT
from agebook.report.notebooks import BuildError, environment
from agebook.study import Results
from support.errors import InputError, check_choice

#: Each format, and the packages of the paper extra that it needs.
FORMATS = {"html": [], "docx": ["lxml", "pypandoc"], "pdf": ["lxml", "pypandoc", "typst"]}
_JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"
_NOT_SOURCES = shutil.ignore_patterns(".*", "*.ipynb", "__pycache__")
_NOT_PAGES = shutil.ignore_patterns(".buildinfo", "objects.inv", "_sources")


def check_format(format: str) -> None:
    """Refuse a format that is unknown, or whose packages are not installed."""
    check_choice("format", format, FORMATS)
    if not all(map(find_spec, FORMATS[format])):
        raise InputError(
            f"The {format} format needs agebook's paper extra, which is not installed.",
            f'Install it with:  "{sys.executable}" -m pip install pypandoc-binary typst lxml',
            kind=Fault.MISSING_EXTRA,
        )


def build(results: Results, folder: Path, format: str = "html", whole_book: bool = False) -> None:
    """Write the pages into `folder`, as index.html and the rest, report.docx or report.pdf."""
    check_format(format)
    if format != "html" and not whole_book:
        results = replace(results, omitted=tuple(results.study.paper.omit))
    build_site = partial(_build_site, results, whole_book)
    if format == "html":
        build_site(folder)
    else:
        from agebook.report.paper.write import write

        folder.mkdir(parents=True, exist_ok=True)
        write(results, folder / f"report.{format}", whole_book, build_site)


def _build_site(results: Results, whole_book: bool, out: Path) -> None:
    """Write the HTML into `out`, with the study's tables in `tables/` beside its pages."""
    with tempfile.TemporaryDirectory(prefix="agebook-") as scratch:
        stage = Path(scratch)
        shutil.copytree(ROOT / "book", stage / "book", ignore=_NOT_SOURCES)
        for name in ("_config.yml", "_toc.yml"):
            shutil.copyfile(ROOT / name, stage / name)
        if not whole_book:
            _cut_to_report(stage, results)
        _render(stage, results)
        shutil.copytree(stage / "_build" / "html", out, ignore=_NOT_PAGES, dirs_exist_ok=True)


def _cut_to_report(stage: Path, results: Results) -> None:
    """Keep the study's pages alone, at the top of a site whose index is the summary."""
    from agebook.report.study import page_names, title  # this brings in the plotting libraries

    summary, *names = page_names(results)
    for old, new in zip([summary, *names], ["index", *names], strict=True):
        (stage / "book" / "study" / f"{old}.py").rename(stage / f"{new}.py")
    (stage / "book" / "references.md").rename(stage / "references.md")
    chapters = [{"file": name} for name in [*names, "references"]]
    toc = {"format": "jb-book", "root": "index", "chapters": chapters}

    config = yaml.safe_load((stage / "_config.yml").read_bytes())
    config["title"] = title(results, " report")
    config["html"]["extra_footer"] = "Made with agebook."
    for name, settings in (("_config.yml", config), ("_toc.yml", toc)):
        (stage / name).write_text(yaml.safe_dump(settings), encoding="utf-8")


def _render(stage: Path, results: Results) -> None:
    command = [sys.executable, "-X", "utf8", "-c", _JUPYTER_BOOK]
    command += ["build", ".", "-W", "--keep-going", "-q"]
    errors = None if sys.stderr.isatty() else subprocess.PIPE  # a terminal shows the progress
    with environment(results) as env:
        done = subprocess.run(command, cwd=stage, env=env, stdout=subprocess.DEVNULL, stderr=errors)
    said = (done.stderr or b"").decode(errors="replace")
    if done.returncode:
        raise BuildError(f"Jupyter Book could not build the pages.\n{said[-6000:]}")
    sys.stderr.write(said)
