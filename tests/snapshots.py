"""Refresh nbval's snapshots from the book's notebooks: `make snapshots`.

`python -m tests.snapshots methods_key study_` refreshes only those whose names start so.
"""

import pickle
import re
import sys
import tempfile
from pathlib import Path

import nbformat

from support.published import EXAMPLE_STUDY, ROOT
from support.report.notebooks import execute_all
from support.report.study import RESULTS, page_names
from support.study.run import run_study

FOLDER = Path(__file__).parent / "notebooks"
SOURCES = {
    FOLDER / ("_".join(path.relative_to(ROOT / "book").with_suffix("").parts) + ".ipynb"): path
    for path in sorted((ROOT / "book").rglob("*.py"))
    if ".ipynb_checkpoints" not in path.parts
}


def in_the_book():
    """SOURCES, less the pages of methods that the example study does not run."""
    pages = page_names(run_study(EXAMPLE_STUDY))
    return {s: p for s, p in SOURCES.items() if p.parent.name != "study" or p.stem in pages}


def main(names):
    sources = {s: p for s, p in in_the_book().items() if s.stem.startswith(names or "")}
    with tempfile.TemporaryDirectory() as scratch:
        (saved := Path(scratch, "results")).write_bytes(pickle.dumps(run_study(EXAMPLE_STUDY)))
        notebooks = execute_all(list(sources.values()), {RESULTS: str(saved)})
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
    main(tuple(sys.argv[1:]))
