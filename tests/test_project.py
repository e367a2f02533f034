"""The project's own promises: its layers, its snapshots, and docs that match the code."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import nbformat
import pytest
import yaml

import support
from agebook.files.capacity import FILE_LIMITS
from agebook.published import ROOT
from agebook.report.notebooks import read
from support._moved import new_name
from support.capacity import LIMITS
from tests.snapshots import FOLDER, SOURCES, in_the_book

#: Within a package, a module imports only from its own layer and those before it.
LAYERS = {
    "support": [
        {"errors", "kinds", "checks", "capacity", "columns", "replicates", "display", "_moved"},
        {"size_limits", "regression", "agreement", "ageing_error", "weight", "conversions"},
        {"expansion"},
        {"maturity", "growth", "keys", "mortality", "clusters", "reweighting", "hindcast"},
        {"length_at_age", "natural_mortality", "__init__"},
        {"plot"},
        {"__main__", "cli"},  # the old name of the command
    ],
    "agebook": [
        {"kinds", "units", "files", "published"},
        {"simulate"},
        {"reproduce", "study", "checks", "__init__"},
        {"report", "export", "fork"},
        {"cli", "__main__"},
    ],
}
SCIENTIFIC = {"joblib", "matplotlib", "numpy", "pandas", "scipy", "statsmodels", "threadpoolctl"}


def imports(package):
    """Each file of a package, with the dotted name of each thing that it imports."""
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)


def guide(name):
    return (ROOT / "book" / "guide" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("package", LAYERS)
def test_imports_run_one_way(package):
    rank = {name: i for i, layer in enumerate(LAYERS[package]) for name in layer}
    for path, name in imports(package):
        own = rank[path.relative_to(ROOT / package).parts[0].removesuffix(".py")]
        top, inner, *_ = *name.split("."), "__init__"
        if top == package and name != "agebook.export.settings":  # study/load.py needs its keys
            assert rank.get(inner, rank["__init__"]) <= own, (path, name)


def test_support_needs_only_the_scientific_libraries():
    needed = {name.split(".")[0] for _, name in imports("support")}
    assert needed - sys.stdlib_module_names == SCIENTIFIC | {"support"}


def test_every_library_that_is_imported_is_declared():
    def names(needs):
        return {re.match(r"[\w-]+", need)[0].lower().replace("_", "-") for need in needs}

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    always, extra = names(project["dependencies"]), names(project["optional-dependencies"]["paper"])
    ours, providers = {"support", "agebook"}, packages_distributions()
    for folder in ("support", "agebook", "book"):
        for path, name in imports(folder):
            module = name.split(".")[0]
            if module not in sys.stdlib_module_names | ours:
                in_paper = path.is_relative_to(ROOT / "agebook" / "report" / "paper")
                declared = always | extra if in_paper else always
                assert names(providers.get(module, [])) & declared, (path, name)


def test_the_methods_run_without_the_tool_and_its_libraries():
    script = """
import sys
for name in "agebook pydantic yaml IPython tqdm openpyxl bs4 sphinx filelock".split():
    sys.modules[name] = None  # so that importing it fails
import pandas as pd, support
fish = pd.DataFrame({"age": [1, 2, 3, 4, 6, 9], "length": [19, 32, 39, 46, 52, 55]})
fit = support.fit_growth(fish)
support.plot.growth(fit)
print(round(fit.params["linf"]), len(fit.bootstrap(5)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "57 5\n", done.stderr


def test_nothing_uses_a_forwarded_path():
    for folder in ("support", "agebook", "book", "benchmarks"):
        used = {(path.name, name) for path, name in imports(folder) if new_name(name)}
        assert used <= {("__main__.py", "support.cli.main")}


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
    for what, limit in (FILE_LIMITS | LIMITS).items():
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
