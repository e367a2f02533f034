"""Refresh nbval's snapshots from the book's notebooks: `make snapshots`.

`python -m tests.snapshots methods_key study_` refreshes only those whose names start so.
`python -m tests.snapshots --check` runs nbval on them, and passes any more arguments to pytest.
"""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import nbformat

from agebook.published import EXAMPLE_STUDY, ROOT
from agebook.report.notebooks import environment, execute_all
from agebook.report.study import page_names
from agebook.study.run import run_study

FOLDER = Path(__file__).parent / "notebooks"
SOURCES = {
    FOLDER / ("_".join(path.relative_to(ROOT / "book").with_suffix("").parts) + ".ipynb"): path
    for path in sorted((ROOT / "book").rglob("*.py"))
    if ".ipynb_checkpoints" not in path.parts
}


@cache
def example():
    return run_study(EXAMPLE_STUDY)


def in_the_book():
    """SOURCES, less the pages of methods that the example study does not run."""
    pages = page_names(example())
    return {s: p for s, p in SOURCES.items() if p.parent.name != "study" or p.stem in pages}


def check(more):
    """Run nbval, with the example study run once. Each notebook stays with one worker."""
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env"]
    command += ["--nbval-sanitize-with", FOLDER / "sanitize.cfg", "--dist", "loadfile", *more]
    with environment(example()) as env:
        return subprocess.run([*command, *sorted(FOLDER.glob("*.ipynb"))], env=env).returncode


def refresh(names):
    sources = {s: p for s, p in in_the_book().items() if s.stem.startswith(names or "")}
    notebooks = execute_all(list(sources.values()), example())
    for old in [] if names else FOLDER.glob("*.ipynb"):
        old.unlink()
    for snapshot, notebook in zip(sources, notebooks, strict=True):
        notebook.metadata.pop("language_info", None)
        notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        for number, cell in enumerate(notebook.cells):
            cell.id = f"cell-{number}"
        # Images and downloads are left out, as sanitize.cfg leaves them out of the comparison.
        text = re.sub(r"base64,[A-Za-z0-9+/=]+", "base64,DATA", nbformat.writes(notebook))
        snapshot.write_bytes(f"{text}\n".encode())


if __name__ == "__main__":
    sys.exit(check(sys.argv[2:]) if sys.argv[1:2] == ["--check"] else refresh(tuple(sys.argv[1:])))
