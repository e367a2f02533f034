"""Build the HTML: the whole book, or one study's report.

Each build starts from a new copy of the sources and runs every notebook, so no number is stale.
"""

import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml

from support.published import ROOT
from support.report.notebooks import BuildError, execute_all
from support.study.export import write_tables
from support.study.run import SECTIONS, Results

_JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


def build_html(results: Results, out: Path, whole_book: bool) -> None:
    """Write the pages into `out`, with the study's tables in `tables/` beside its pages."""
    import nbformat

    from support.report.study import RESULTS, page_names

    config, toc = (
        yaml.safe_load((ROOT / name).read_bytes()) for name in ("_config.yml", "_toc.yml")
    )
    config["execute"]["execute_notebooks"] = "off"  # they are run below, in parallel
    pages = page_names(results)
    with tempfile.TemporaryDirectory(prefix="agebook-") as scratch:
        stage = Path(scratch, "source")
        shutil.copytree(
            ROOT / "book",
            stage / "book",
            ignore=shutil.ignore_patterns(".*", "*.ipynb", "__pycache__"),
            copy_function=shutil.copyfile,
        )
        if whole_book:
            skipped = [f"book/study/{name}" for name in SECTIONS if name not in pages]
            for part in toc["parts"]:
                part["chapters"] = [
                    page for page in part["chapters"] if page["file"] not in skipped
                ]
            files = [page["file"] for part in toc["parts"] for page in part["chapters"]]
        else:
            files = ["index", *pages[1:], "references"]
            for old, name in zip(
                [*(f"study/{page}.py" for page in pages), "references.md"], files, strict=True
            ):
                (stage / "book" / old).rename(stage / (name + Path(old).suffix))
            toc = {
                "format": "jb-book",
                "root": "index",
                "chapters": [{"file": f} for f in files[1:]],
            }
            _retitle(config, results)

        Path(scratch, "results").write_bytes(pickle.dumps(results))
        sources = [
            path for name in [toc["root"], *files] if (path := stage / f"{name}.py").exists()
        ]
        sources = list(dict.fromkeys(sources))
        for source, notebook in zip(
            sources, execute_all(sources, {RESULTS: str(Path(scratch, "results"))}), strict=True
        ):
            nbformat.write(notebook, source.with_suffix(".ipynb"))
            source.unlink()
        for name, settings in (("_config.yml", config), ("_toc.yml", toc)):
            (stage / name).write_text(yaml.safe_dump(settings), encoding="utf-8")
        _sphinx(stage)
        leftovers = shutil.ignore_patterns(".buildinfo", "objects.inv", "_sources", "reports")
        shutil.copytree(stage / "_build" / "html", out, ignore=leftovers, dirs_exist_ok=True)
    write_tables(
        results.tables, out / "book" / "study" / "tables" if whole_book else out / "tables"
    )


def _retitle(config: dict[str, Any], results: Results) -> None:
    """Name the site for the stock. The theme does not escape titles, so only plain letters pass."""
    species = " ".join(re.sub(r"[^\w\s,.()-]|_", " ", results.study.species).split())[:80]
    config["title"] = f"{species or 'Stock'} report{' (simulated)' * results.study.simulated}"
    config["html"]["extra_footer"] = "Made with agebook."


def _sphinx(stage: Path) -> None:
    command = [
        sys.executable,
        "-X",
        "utf8",
        "-c",
        _JUPYTER_BOOK,
        "build",
        ".",
        "--all",
        "-W",
        "--keep-going",
        "-q",
    ]
    done = subprocess.run(
        command, cwd=stage, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        raise BuildError(f"Jupyter Book could not render the pages.\n{done.stderr[-4000:]}")
