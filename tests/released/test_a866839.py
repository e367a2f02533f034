"""What was written against release a866839 still runs. The folder of that name is a copy of it."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
import yaml

import support
from support import published, replicates
from support.simulate import growth_trials, hindcast_trials, key_trials, region_trials, trip_trials  # noqa: F401  so that `hurried` finds them
from support.study.load import load_study

RELEASE = Path(__file__).parent / "a866839"
INTERFACE = yaml.safe_load((RELEASE / "interface.yml").read_bytes())


@pytest.mark.parametrize("name", INTERFACE["calls"])
def test_arguments_keep_their_order_and_defaults(name):
    now = list(inspect.signature(resolve_name(name)).parameters.values())
    now = [p for p in now if p.kind != p.VAR_KEYWORD]
    old = INTERFACE["calls"][name]
    assert [p.name + ("" if p.default is p.empty else f"={p.default!r}") for p in now][
        : len(old)
    ] == old
    assert all(p.default is not p.empty for p in now[len(old) :])


@pytest.mark.parametrize("name", INTERFACE["attributes"])
def test_results_keep_their_attributes(name):
    result = resolve_name(name)
    assert set(INTERFACE["attributes"][name]) <= {*dir(result), *result.__dataclass_fields__}


def test_the_errors_and_the_warning_are_made_and_caught_as_before():
    assert str(support.FitError("too thin")) == "too thin"
    assert issubclass(support.FitError, support.InputError)
    assert issubclass(support.InputError, ValueError)
    with pytest.warns(support.AgebookWarning, match="set aside"):
        support.length_at_age(pd.DataFrame({"age": [1, 2], "length": [20, None]}))


def test_the_example_study_keeps_its_tables_and_columns(tmp_path):
    shutil.copytree(published.ROOT / "data", tmp_path / "data")
    study = shutil.copy(RELEASE / "example_study.yml", tmp_path / "data/example/study.yml")
    command = [sys.executable, "-m", "support", "tables", study, "--out", tmp_path / "out"]
    subprocess.run(command, check=True, capture_output=True)
    for name, columns in INTERFACE["tables"].items():
        assert set(columns) <= set(pd.read_csv(tmp_path / "out" / f"{name}.csv").columns), name


@pytest.fixture
def hurried(monkeypatch):
    """Run a few of each simulation's replicates. The snapshots hold the numbers."""
    whole = replicates.run_replicates

    def few(draw, replicates, *more, **named):
        return (whole(draw, min(replicates, 4), *more, **named) * replicates)[:replicates]

    for name, module in list(sys.modules.items()):
        if name.startswith("support.") and getattr(module, "run_replicates", None) is whole:
            monkeypatch.setattr(module, "run_replicates", few)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # four replicates can leave a cell empty
@pytest.mark.parametrize("path", sorted(RELEASE.glob("*.txt")), ids=lambda path: path.stem)
def test_a_downloaded_notebook_runs(path, hurried, monkeypatch, capsys):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    exec(compile(path.read_text("utf-8"), str(path), "exec"), {"__name__": "__main__"})
    assert len(capsys.readouterr().out) > 500


def test_the_guides_study_files_load(tmp_path):
    text = re.sub(r"(?m)^# ?", "", (RELEASE / "guide_study_file.txt").read_text("utf-8"))
    examples = re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)
    assert len(examples) == 5
    for example in examples:
        (tmp_path / "study.yml").write_text(f"species: A\nages: fish.csv\n{example}", "utf-8")
        study, written = load_study(tmp_path / "study.yml")
        assert len(study.model_fields_set) == len(written) > 2
