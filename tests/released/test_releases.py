"""What was written against each release still runs. Their folders hold copies of them."""

import inspect
import re
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
import yaml

import support
from agebook import published, run_study
from agebook.export.models import export
from agebook.files.write import write_tables
from agebook.report.study import page_names
from agebook.simulate import growth_trials, hindcast_trials, key_trials, region_trials, trip_trials  # noqa: F401  so that `hurried` finds them
from agebook.study.load import load_study
from support import replicates
from support._moved import MOVED, new_name
from tests.released.numbers import sampled

FIRST, SECOND = (Path(__file__).parent / name for name in ("a866839", "d776973"))
INTERFACES = {
    path: yaml.safe_load((path / "interface.yml").read_bytes()) for path in (FIRST, SECOND)
}


CHAPTERS = [
    path
    for release in INTERFACES
    for path in sorted(release.glob("*.txt"))
    if not path.name.startswith("study_") and path != SECOND / "guide_api.txt"  # see its own test
]


def offered(part):
    """Each release's calls or attributes, as arguments of a test."""
    return [
        pytest.param(name, old, id=f"{release.name}-{name}")
        for release, interface in INTERFACES.items()
        for name, old in interface[part].items()
    ]


@pytest.mark.parametrize("name, old", offered("calls"))
def test_arguments_keep_their_order_and_defaults(name, old):
    now = list(inspect.signature(resolve_name(name)).parameters.values())
    now = [p for p in now if p.kind != p.VAR_KEYWORD]
    written = [p.name + ("" if p.default is p.empty else f"={p.default!r}") for p in now]
    assert written[: len(old)] == old
    assert all(p.default is not p.empty for p in now[len(old) :])


@pytest.mark.parametrize("name, old", offered("attributes"))
def test_results_keep_their_attributes(name, old):
    result = resolve_name(name)
    assert set(old) <= {*dir(result), *result.__dataclass_fields__}


@pytest.mark.parametrize("old", [*MOVED, "support.study.topics.growth", "support.report.extension"])
def test_an_old_path_gives_the_same_module(old):
    assert import_module(old) is import_module(new_name(old))


def test_the_study_is_one_function_under_both_names():
    assert support.study.run_study is run_study
    with pytest.raises(ModuleNotFoundError, match="support.study.nothing"):
        import_module("support.study.nothing")


def test_a_moved_script_runs_under_its_old_name(tmp_path, monkeypatch):
    monkeypatch.setattr(published, "EXAMPLE_STUDY", tmp_path / "study.yml")
    monkeypatch.delitem(sys.modules, "support.simulate.example", raising=False)
    runpy.run_module("support.simulate.example", run_name="__main__")
    assert len(pd.read_csv(tmp_path / "simulated_catch.csv")) == 200


def test_the_errors_and_the_warning_are_made_and_caught_as_before():
    assert str(support.FitError("too thin")) == "too thin"
    assert issubclass(support.FitError, support.InputError)
    assert issubclass(support.InputError, ValueError)
    with pytest.warns(support.AgebookWarning, match="set aside"):
        support.length_at_age(pd.DataFrame({"age": [1, 2], "length": [20, None]}))


def example_of(release, folder):
    """The release's example study, beside its data."""
    for name in ("published", "simulated"):
        shutil.copytree(published.ROOT / "data" / name, folder / "data" / name)
    return shutil.copy(release / "example_study.yml", folder / "data/simulated/study.yml")


def test_the_first_example_keeps_its_tables_and_columns(tmp_path):
    study = example_of(FIRST, tmp_path)
    command = [sys.executable, "-m", "support", "tables", study, "--out", tmp_path / "out"]
    subprocess.run(command, check=True, capture_output=True)
    for name, columns in INTERFACES[FIRST]["tables"].items():
        assert set(columns) <= set(pd.read_csv(tmp_path / "out" / f"{name}.csv").columns), name


@pytest.fixture(scope="module")
def second(tmp_path_factory):
    """The results of the second release's example study."""
    return run_study(example_of(SECOND, tmp_path_factory.mktemp("second")))


def test_new_columns_go_at_the_end_of_a_released_table(second):
    tables = second.tables | second.row_lists
    for name, old in yaml.safe_load((SECOND / "columns.yml").read_bytes()).items():
        assert list(map(str, tables[name].columns[: len(old)])) == old, name


#: Exported values that were wrong, as the guide's page on upgrading says, and one reworded label.
CHANGED = {"Nsamp", "exponential decay in the plus group", "lower edge of the last bin"}
CHANGED |= {"the first and last take all fish beyond them"}


@pytest.mark.parametrize("output", ["tables", "ss3", "bam"])
def test_the_second_example_keeps_its_numbers(second, output, tmp_path):
    if output == "tables":
        write_tables(second.tables | second.row_lists, tmp_path)
    else:
        export(second, output, tmp_path)
    now = sampled(tmp_path)
    for file, columns in yaml.safe_load((SECOND / "numbers.yml").read_bytes())[output].items():
        for name, old in columns.items():
            if name in CHANGED:
                continue
            expected = pytest.approx(old, rel=1e-6, abs=1e-9, nan_ok=True)
            assert now[file][name] == expected, (file, name)


@pytest.mark.filterwarnings("always::support.errors.AgebookWarning")  # it catches one
def test_the_second_guide_prints_the_same_numbers(capsys):
    run_notebook(SECOND / "guide_api.txt")
    assert capsys.readouterr().out == (SECOND / "guide_api.out").read_text("utf-8")


def run_notebook(path):
    exec(compile(path.read_text("utf-8"), str(path), "exec"), {"__name__": "__main__"})


@pytest.fixture
def hurried(monkeypatch):
    """Run a few of each simulation's replicates. The snapshots hold the numbers."""
    whole = replicates.run_replicates

    def few(draw, replicates, *more, **named):
        return (whole(draw, min(replicates, 4), *more, **named) * replicates)[:replicates]

    for name, module in list(sys.modules.items()):
        if (
            name.startswith(("support.", "agebook."))
            and getattr(module, "run_replicates", None) is whole
        ):
            monkeypatch.setattr(module, "run_replicates", few)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # four replicates can leave a cell empty
@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_downloaded_notebook_runs(path, hurried, monkeypatch, capsys):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    run_notebook(path)
    assert len(capsys.readouterr().out) > 500


def test_a_forks_study_pages_run(second, monkeypatch, capsys):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
    monkeypatch.setattr("agebook.report.study.current", lambda: second)
    for name in sorted(set(page_names(second)) - {"data"}):  # that page is newer
        run_notebook(SECOND / f"study_{name}.txt")
        assert "Table" in capsys.readouterr().out, name


@pytest.mark.parametrize("release, count", [(FIRST, 5), (SECOND, 10)], ids=["first", "second"])
def test_the_guides_study_files_load(release, count, tmp_path):
    text = re.sub(r"(?m)^# ?", "", (release / "guide_study_file.txt").read_text("utf-8"))
    examples = re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)
    assert len(examples) == count
    for example in examples:
        ages = "" if example.startswith("ages:") else "ages: fish.csv\n"
        (tmp_path / "study.yml").write_text(f"species: A\n{ages}{example}", "utf-8")
        study, written = load_study(tmp_path / "study.yml")
        assert len(study.model_fields_set) == len(written) > 1
