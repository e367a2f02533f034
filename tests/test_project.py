"""The project's own promises: its layers, its snapshots, and docs that match the code."""

import ast
import re
import tomllib

import nbformat
import pytest
import yaml

import support
from support.capacity import LIMITS
from support.published import ROOT
from support.report.notebooks import read
from tests.snapshots import FOLDER, SOURCES, in_the_book

LAYERS = [
    {"errors", "capacity", "columns", "replicates", "display"},
    {"files"},
    {
        "growth",
        "length_at_age",
        "keys",
        "mortality",
        "clusters",
        "reweighting",
        "hindcast",
        "ageing_error",
        "weight",
        "agreement",
        "regression",
        "conversions",
        "maturity",
        "natural_mortality",
        "__init__",
    },
    {"published", "simulate", "plot"},
    {"reproduce", "study"},
    {"report", "export"},
    {"cli", "__main__"},
]


def guide(name):
    return (ROOT / "book" / "guide" / name).read_text(encoding="utf-8")


def test_imports_run_one_way():
    rank = {name: i for i, layer in enumerate(LAYERS) for name in layer}
    for path in (ROOT / "support").rglob("*.py"):
        own = rank[path.relative_to(ROOT / "support").parts[0].removesuffix(".py")]
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("support"):
                names = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                if path.name != "load.py" or node.module != "support.export":  # its settings
                    assert all(rank.get(name, rank["__init__"]) <= own for name in names), (
                        path,
                        names,
                    )


@pytest.mark.parametrize("snapshot", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_the_snapshot_is_of_todays_notebook(snapshot):
    cells = nbformat.read(snapshot, 4).cells
    code = [cell.source for cell in read(SOURCES[snapshot]).cells if cell.cell_type == "code"]
    assert [cell.source for cell in cells] == code, "stale: run make snapshots"
    assert all(cell.execution_count for cell in cells)
    assert not [out for cell in cells for out in cell.outputs if out.get("name") == "stderr"]


def test_every_notebook_has_a_snapshot():
    assert set(FOLDER.glob("*.ipynb")) == set(in_the_book()), "stale: run make snapshots"


def test_the_guide_states_every_limit_and_public_function():
    for what, limit in LIMITS.items():
        assert f"| {what[0].upper()}{what[1:]} | {limit:,} |" in guide("files.md")
    documented = set(re.findall(r"autofunction:: support\.(\w+)", guide("reference.md")))
    assert documented == {name for name in support.__all__ if name.islower()}


def test_the_conda_file_agrees_with_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == "python" + project["requires-python"]
    assert pip == {"pip": ["-c constraints.txt", "-e .[dev]"]}
    pinned = set(re.findall(r"(?m)^([\w-]+)==", (ROOT / "constraints.txt").read_text()))
    needs = project["dependencies"] + project["optional-dependencies"]["dev"]
    assert {re.match(r"[\w-]+", need)[0].lower() for need in needs} <= pinned
