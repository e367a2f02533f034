"""`agebook new` on files that it could misread. The right values are from R."""

import re
import shutil
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agebook import run_study
from agebook.checks.growth import ImplausibleRate
from agebook.kinds import Fault
from agebook.published import ROOT
from agebook.study.load import load_study
from agebook.study.new import write_study
from support import InputError
from tests.checks.sides import found
from tests.study.helpers import add, doubts, read

CASES = Path(__file__).parent


@pytest.fixture
def new(tmp_path):
    """The study that `agebook new` writes for a case's file, or for a frame."""

    def write(file):
        if isinstance(file, pd.DataFrame):
            file.to_csv(tmp_path / "fish.csv", index=False)
            return write_study(tmp_path, tmp_path / "fish.csv")[0]
        return write_study(tmp_path, CASES / file)[0]

    return write


def use(path, *starts):
    """Remove the "# " before the first line that starts in each of these ways."""
    text = path.read_text(encoding="utf-8")
    for start in starts:
        text, changed = re.subn(rf"(?m)^( *)# (?={re.escape(start)})", r"\1", text, count=1)
        assert changed, start
    path.write_text(text, encoding="utf-8")
    return path


def assert_curve(path, fish, linf, k, t0):
    fit = run_study(add(path, "growth.variance: constant_cv"), only="growth")["growth"].fit
    assert fit.nobs == fish
    assert fit.params["linf"] == pytest.approx(linf, abs=0.06)
    assert fit.params[["k", "t0"]].tolist() == pytest.approx([k, t0], abs=6e-4)


def test_a_tag_number_is_not_offered_as_the_age(new):
    path = new("tag_as_days/fish.csv")
    assert "Age_Tag" not in path.read_text() and "age_unit" not in path.read_text()
    assert_curve(use(path, "age: Annuli_1"), 500, 483.9, 0.2946, -0.783)


def test_a_stated_unit_does_not_excuse_an_impossible_k():
    results = run_study(CASES / "tag_as_days/study.yml", only="growth")
    assert found(ImplausibleRate, results) == results.verdict("growth") == "do_not_use"


def test_a_unit_of_age_waits_for_the_choice_of_age(new, stock):
    path = new(pd.DataFrame({"Age days": stock.age * 365, "Annuli": stock.age, "FL": stock.length}))
    assert "# Only if you choose Age days as age." in path.read_text()
    assert load_study(path)[0].ages.age_unit is None
    ages = read(use(path, "age: Age days", "age_unit: days")).aged["age"]
    assert ages.mean() == pytest.approx(stock["age"].mean(), rel=1e-3)


def test_a_unit_of_length_waits_for_the_choice_of_length(new, stock):
    path = new(pd.DataFrame({"age": stock.age, "TL_cm": stock.length / 9, "FL_mm": stock.length}))
    assert "length_unit" not in load_study(path)[1]
    assert "# Only if you choose TL_cm as length.\n# length_unit: cm" in path.read_text()


def test_the_unit_of_weight_is_the_headers(new):
    assert load_study(new("pounds_hint/fish.csv"))[0].weight.unit == "lb"


def test_year_month_and_day_win_over_the_laboratorys_date(new):
    path = add(new("lab_date/fish.csv"), "size_limits: [{min: 330, from: 2012}]")
    assert load_study(path)[0].ages.columns["date"] == ["Year", "Month", "Day"]
    assert_curve(path, 438, 473.7, 0.3092, -0.796)


@pytest.mark.parametrize("header", ["Cut_Date", "Otolith date"])
def test_a_date_that_contradicts_the_year_is_not_stated(new, header):
    fish = pd.read_csv(CASES / "lab_date/fish.csv").drop(columns=["Month", "Day"])
    assert "date" not in load_study(new(fish.rename(columns={"Cut_Date": header})))[0].ages.columns


def test_like_sheets_are_a_choice(agebook, tmp_path):
    said = agebook("new", tmp_path, "--ages", CASES / "sheet_per_sex/fish.xlsx")[1]
    assert "You must choose the sheet, from: [Males, Females], Males, Females" in said
    with pytest.raises(InputError, match="Several sheets"):
        read(tmp_path / "study.yml")
    assert_curve(use(tmp_path / "study.yml", "sheet: [Males, Females]"), 400, 461.8, 0.3132, -0.777)


def test_the_edge_rule_is_proposed_and_not_applied(new):
    path = new("edge_code/fish.csv")
    assert read(path).aged["calendar_age"].min() == 0
    use(path, "ages.columns.edge", "ages.advance", "ages.birthday")
    assert read(path).aged["calendar_age"].min() == 1
    assert_curve(path, 900, 488.8, 0.2942, -0.286)


def test_an_age_on_a_later_row(new):
    path = new("age_on_later_row/fish.csv")
    assert "length-stratified sampling" not in path.read_text()
    assert_curve(path, 400, 473.2, 0.3211, -0.701)


def test_a_header_that_changes_between_files(new):
    path = new("headers_by_year/ages_*.csv")
    assert "age: {any: [AGE, OTOAGE]}" in path.read_text()
    assert_curve(path, 450, 471.7, 0.3135, -0.758)


def test_field_and_laboratory_tables_are_joined(new):
    assert_curve(new("two_tables/*.csv"), 300, 465.2, 0.3302, -0.719)


def test_stage_is_not_suggested_for_age():
    with pytest.raises(InputError) as stopped:
        read(CASES / "headers_by_year/study.yml")
    assert "mean 'STAGE'" not in str(stopped.value) + stopped.value.notice.private


def test_fork_and_total_length_in_two_files_are_not_joined_unasked(tmp_path, stock):
    for header, half in [("FORK", stock[:200]), ("TOTAL", stock[200:])]:
        half.rename(columns={"length": header}).to_csv(tmp_path / f"{header}.csv", index=False)
    choices = write_study(tmp_path, tmp_path / "*.csv")[1]
    assert choices == ["length, from: {any: [FORK, TOTAL]}"]


def test_headers_that_laboratories_use(tmp_path, stock):
    fish = {"STAGE": 2, "OTOAGE": stock.age, "FORK": stock.length, "TOTAL": stock.length * 1.1}
    pd.DataFrame(fish).to_csv(tmp_path / "fish.csv", index=False)
    path, choices = write_study(tmp_path, tmp_path / "fish.csv")
    assert choices == ["length, from: FORK, TOTAL"]
    assert load_study(path)[0].ages.columns == {"age": "OTOAGE"}


@pytest.mark.parametrize(
    "file, fish, agreement",
    [
        ("long_reads/fish.csv", 250, 82.0),
        ("reads_only/reads.csv", 300, 79.3),
        ("tallied_reads/reads.csv", 3000, 59.0),
    ],
)
def test_files_of_reads(new, file, fish, agreement):
    got = run_study(new(file), only="ageing_error")["ageing_error"].agreement
    assert got[["n", "agreement"]].tolist() == pytest.approx([fish, agreement], abs=0.05)


def test_a_row_for_each_read_with_no_lengths(new):
    path = new(pd.read_csv(CASES / "long_reads/fish.csv").drop(columns="length"))
    assert run_study(path)["ageing_error"].agreement["agreement"] == pytest.approx(82.0)


def test_lengths_with_no_ages(new):
    path = use(new("no_ages/fish.csv"), "maturity:")
    assert load_study(path)[0].ages is None
    results = run_study(path)
    assert results["maturity"].fits["length"].params["x50"] == pytest.approx(300.5, abs=0.05)
    assert results["weight"].fit.params["b"] == pytest.approx(2.992, abs=5e-4)


def test_annuli_mapped_as_the_count(tmp_path):
    path = shutil.copytree(CASES / "annuli_as_count", tmp_path / "case") / "study.yml"
    doubt = doubts(path)["annuli_as_count"]
    assert doubt.weight == "caution" and "200 rows into 972 fish" in doubt.text
    assert len(read(add(path, doubt)).aged) == 200


def test_a_tally_of_maturity_is_named(new, tmp_path):
    with pytest.raises(InputError, match="a tally of maturity") as stopped:
        new("maturity_tally/table.csv")
    assert stopped.value.notice.kind == Fault.MATURITY_TALLY
    assert not (tmp_path / "study.yml").exists()


@pytest.mark.parametrize(
    "case, heading, x, right",
    [
        ("maturity_tally", "A tally of maturity", "age", pytest.approx(3.337, abs=5e-4)),
        ("stage_scales", "Two scales of maturity", "length", pytest.approx(296.5, abs=0.05)),
    ],
)
def test_the_guides_recipes(tmp_path, monkeypatch, case, heading, x, right):
    page = (ROOT / "book/guide/files.md").read_text(encoding="utf-8")
    code, keys = re.findall(r"(?s)```\w+\n(.*?)```", page.split(f"#### {heading}")[1])[:2]
    monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / case))
    exec(code, {})
    Path("study.yml").write_text(f"species: Simulated\n{keys}")
    assert run_study("study.yml", only="maturity")["maturity"].fits[x].params["x50"] == right


def random_file(stock, rng):
    """The stock under a random set of headers, in their units, among columns that mislead."""
    age, length, day = stock["age"] // 1, stock["length"], stock["date"]
    ages = {"OTOAGE": age, "Annuli": age, "Age_days": stock["age"] * 365, "Age (months)": age * 12}
    lengths = {"FORK": length, "TOTAL": length * 1.1, "SL_cm": length / 12, "FL (in)": length / 25}
    extras = [
        {"Age_Tag": rng.permutation(len(stock)) * 5},
        {"STAGE": rng.integers(1, 5, len(stock))},
        {"Edge": rng.integers(1, 5, len(stock))},
        {"Year": day.dt.year, "Month": day.dt.month, "Day": day.dt.day},
        {"Cut_Date": day + pd.Timedelta(300, "D")},
        {"Catch date": day.dt.strftime("%d/%m/%Y")},
        {"Trip": stock["trip"]},
        {"Haul": "1.2E+17"},
        {"Weight (lb)": length**3 / 3e7 * rng.lognormal(0, 0.1, len(stock))},
        {"Sex": stock["sex"]},
    ]
    columns = {h: ages[h] for h in rng.choice(list(ages), rng.integers(3), replace=False)}
    columns |= {h: lengths[h] for h in rng.choice(list(lengths), rng.integers(1, 3), replace=False)}
    for extra in extras:
        columns |= extra if rng.random() < 0.4 else {}
    return pd.DataFrame(columns)[rng.permutation(list(columns))]


@pytest.mark.parametrize("seed", range(12))
def test_every_way_to_choose_passes_check_in_the_right_units(agebook, tmp_path, stock, seed):
    random_file(stock, np.random.default_rng(seed)).to_csv(tmp_path / "fish.csv", index=False)
    path, choices = write_study(tmp_path, tmp_path / "fish.csv")
    written = path.read_text(encoding="utf-8")
    options = dict(choice.split(", from: ") for choice in choices)
    for headers in product(*(listed.split(", ") for listed in options.values())):
        path.write_text(written, encoding="utf-8")
        for name, header in zip(options, headers, strict=True):
            use(path, f"{name}: {header}")
        # Take each unit whose condition names a column that was chosen.
        for condition, line in re.findall(
            r"(?s)Only if you choose (.*?) as (?:(?!Only if).)*?# (\w+_unit: \w+)", written
        ):
            if set(headers) & set(condition.split(" or ")):
                use(path, line)
        status, _, errors = agebook("check", path)
        assert status == 0, errors
        fish = read(path)
        if "age" in fish.source.columns:
            assert fish.aged["age"].mean() == pytest.approx(stock["age"].mean(), abs=0.6)
        millimetres = {"mm": 1, "cm": 10, "in": 25.4}[fish.unit]
        mean = fish.lengths.frame["length"].mean() * millimetres
        assert mean == pytest.approx(stock["length"].mean(), rel=0.2)
