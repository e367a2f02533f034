"""A study with no ages runs the topics that need none. All of the files are simulated."""

import shutil
from pathlib import Path

import pytest

from agebook import run_study
from agebook.export.models import export
from agebook.study.describe import describe
from support import InputError

CASES = Path(__file__).parent


def run(folder, lines):
    shutil.copy(CASES / "no_ages/fish.csv", folder)
    (folder / "study.yml").write_text(f"species: S\n{lines}\n")
    return run_study(folder)


@pytest.fixture(scope="module")
def lengths():
    return run_study(CASES / "no_ages")


def test_lengths_alone_give_the_values_of_r(lengths):
    assert list(lengths.topics) == ["design_effects", "weight", "maturity"]
    assert lengths["weight"].fit.params["b"] == pytest.approx(2.992, abs=5e-4)
    assert list(lengths["maturity"].fits) == ["length"]
    assert lengths["maturity"].fits["length"].params["x50"] == pytest.approx(300.5, abs=0.05)
    assert lengths.tables["design_effect"].at[0, "n"] == 500


def test_the_lengths_are_accounted_for(lengths):
    assert lengths.fish is None and len(lengths.measured.lengths.frame) == 500
    assert "fish.csv: 500 rows read, 500 used for the measured fish" in "".join(describe(lengths))
    assert "SHA-256 of fish.csv" in lengths.tables["provenance"]["item"].tolist()
    assert "aged fish" in lengths.skipped["growth"]


def test_reads_alone_give_ageing_error():
    assert list(run_study(CASES / "reads_only").topics) == ["ageing_error"]


@pytest.mark.parametrize("model", ["ss3", "bam"])
def test_an_export_says_what_it_lacks(lengths, tmp_path, model):
    assert "Needs a file of aged fish" in " ".join(export(lengths, model, tmp_path))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("ages: fish.csv", "name the file under lengths"),
        ("lengths: fish.csv\nmaturity: {mature: mature, x: age}", r"maturity\.x: length"),
        ("lengths: fish.csv\ndesign_effects: {by: []}", r"lengths\.columns\.trip"),
        ("weight: {unit: g}", "if no fish was aged"),
    ],
)
def test_what_is_missing_is_named(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, lines)
