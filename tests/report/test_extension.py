"""Plain `jupyter-book build .`, with the book's own configuration, on a book of a few pages."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from agebook.published import ROOT
from agebook.report.extension import STUDY_PAGES

#: Stands in for the example study, and leaves a mark each time that it is run.
COUNTER = """
from agebook import published
from agebook.report import study

def counted(path, run=study.run_study):
    with open({log!r}, "a") as log:
        log.write("run")
    return run({study!r}, only="growth")

study.run_study = counted
from jupyter_book.cli.main import main
main()
"""
CHAPTER = """# %% [markdown]
# # Chapter
#
# [One](study/growth.ipynb), [two](study/growth.ipynb#method), [three](study/growth), and
# {nb-download}`this <chapter.ipynb>`. See [the table](#tab-last).

# %%
import pandas as pd
from agebook.report.page import Page

page = Page("7")
page.table(pd.DataFrame({"n": [1]}), "First.")
page.table(pd.DataFrame({"n": [2]}), "Last.", name="tab-last")
"""
STUDY_PAGE = """# %% [markdown]
# # Page
# ## Method

# %%
from {package}.report.study import open_page

page, results = open_page("{name}")
page.links(["growth.csv"])
"""


@pytest.mark.parametrize(
    "config, package",
    [("_config.yml", "agebook"), ("tests/released/d776973/config.yml", "support")],
    ids=["ours", "a fork of d776973"],
)
def test_the_plain_command_builds_the_book_with_live_links_and_one_run(
    tmp_path, study, config, package
):
    assert f"- {package}.report.extension" in (ROOT / config).read_text()
    book = tmp_path / "root" / "book"
    shutil.copytree(ROOT / "book" / "_static", book / "_static")
    shutil.copy(ROOT / "book" / "references.bib", book)
    shutil.copy(ROOT / config, book.parent / "_config.yml")
    (book / "chapter.py").write_text(CHAPTER.replace("agebook", package))
    (cache := book.parent / ".pytest_cache").mkdir()  # as `make test` leaves it
    (cache / "README.md").write_text("# Not a page")
    (book / "study").mkdir()
    for name in ("summary", "growth", "hindcast", "record"):
        (book / "study" / f"{name}.py").write_text(STUDY_PAGE.format(name=name, package=package))
    parts = [{"caption": "Report", "chapters": [STUDY_PAGES]}]
    toc = {"format": "jb-book", "root": "book/chapter", "parts": parts}
    (book.parent / "_toc.yml").write_text(yaml.safe_dump(toc))

    code = COUNTER.format(log=str(tmp_path / "runs"), study=str(study()))
    command = [sys.executable, "-c", code, "build", ".", "-W", "-q"]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=book.parent, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    site = book.parent / "_build" / "html" / "book"
    assert (tmp_path / "runs").read_text() == "run"
    assert {page.stem for page in site.glob("study/*.html")} == {"summary", "growth", "record"}
    for page in site.rglob("*.html"):
        text = page.read_text("utf-8")
        assert page.stem == "chapter" or '<p class="lead">Test</p>' in text  # not a run of its own
        for link in re.findall(r'href="([^"#:?]+)', text.partition("<article")[2]):
            assert link in ("data", "http", "https") or (page.parent / link).is_file(), link
    chapter = (site / "chapter.html").read_text("utf-8")
    assert 'href="study/growth.html#method"' in chapter and "_downloads/" in chapter
    assert '<a class="ref" href="#tab-last">Table 7.2</a>' in chapter


def test_every_page_of_the_book_is_in_its_contents():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    chapters = [chapter for part in toc["parts"] for chapter in part["chapters"]]
    chapters.remove(STUDY_PAGES)
    sources = [path.relative_to(ROOT) for path in (ROOT / "book").rglob("*")]
    assert {Path(toc["root"]), *(Path(chapter["file"]) for chapter in chapters)} == {
        path.with_suffix("")
        for path in sources
        if path.suffix in (".py", ".md") and not {"study", ".ipynb_checkpoints"} & set(path.parts)
    }
