"""Each file is doubted or refused as it stands, and right once the remedy is followed."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from agebook.study import run_study
from agebook.study.describe import describe
from agebook.study.load import load_study
from agebook.study.new import write_study
from support import InputError
from tests.study.helpers import add, assert_same_results, doubts, read


@pytest.fixture
def case(tmp_path):
    """A copy of a case's study, or else a study of it with these keys."""

    def copy(name, keys=None):
        folder = shutil.copytree(
            Path(__file__).parent / name, tmp_path / f"{len([*tmp_path.iterdir()])}"
        )
        if keys or not (folder / "study.yml").exists():
            (folder / "study.yml").write_text(f"species: Test\n{keys or 'ages: fish.csv'}\n")
        return folder / "study.yml"

    return copy


@pytest.fixture
def new(case):
    """The study that `agebook new` writes for a case."""

    def write(name, file="fish.csv"):
        folder = case(name).parent
        return write_study(folder / "new", folder / file)[0]

    return write


def growth(path):
    return run_study(path, only="growth")["growth"].fit


def plain_z(path):
    counts = read(path).aged["calendar_age"].value_counts().loc[range(1, 10)]
    return -np.polyfit(counts.index, np.log(counts), 1)[0]


def test_count_column(case, new):
    doubt = doubts(path := case("count_column"))["count_column"]
    assert doubt.weight == "do_not_use"
    counted = run_study(add(path, doubt))
    assert_same_results(counted, run_study(case("count_column", "ages: expanded.csv")))
    assert counted.tables["data"].at[0, "read"] == 3000
    assert plain_z(new("count_column")) == pytest.approx(0.6256, abs=5e-5)


def test_length_frequency(case):
    results = run_study(
        path := case("length_frequency", "ages: fish.csv\nlengths: lf.csv"), only="key"
    )
    assert results.verdict("key") == "do_not_use"
    add(path, doubts(path)["count_column"])
    whole = case("length_frequency", "ages: fish.csv\nlengths: all.csv")
    assert not doubts(path) and not doubts(whole)
    one, other = (run_study(study, only="key") for study in (path, whole))
    assert_same_results(one, other)
    number = one.tables["age_composition"].set_index("age")["number"]
    assert number[1] / number.sum() == pytest.approx(0.461, abs=5e-4)


def test_several_species(case, new):
    doubt = doubts(case("several_species"))["several_species"]
    assert doubt.weight == "do_not_use" and "Alpha" in doubt.private and "Beta" in doubt.private
    path = new("several_species")
    offered = path.read_text()
    both = pd.read_csv(path.parent.with_name("fish.csv"))
    for name, linf in [("Alpha", 400), ("Beta", 600)]:
        line = f"where: {{species: {name}}}"
        path.write_text(offered.replace(f"# {line}", line))
        fish = read(path).ages
        assert not doubts(path) and fish.rows == 2 * len(fish.excluded)
        assert fish.frame["length"].tolist() == pytest.approx(
            both["length"][both["species"] == name].tolist(), rel=1e-9
        )
        assert growth(path).params["linf"] == pytest.approx(linf, rel=0.12)  # 300 young fish


def test_mixed_units(case, new):
    doubt = doubts(path := case("mixed_units", "ages: fish.csv\nlength_unit: cm"))["mixed_units"]
    assert doubt.weight == "do_not_use" and not doubts(add(path, doubt))
    assert growth(path).params["linf"] == pytest.approx(40, rel=0.03)
    guessed, stated = read(new("mixed_units")), read(path)
    pd.testing.assert_series_equal(
        guessed.ages.frame["length"], stated.ages.frame["length"], rtol=1e-9
    )
    pd.read_csv(path.with_name("fish.csv")).drop(columns="unit").to_csv(path.with_name("bare.csv"))
    path.write_text("species: Test\nages: bare.csv\nlength_unit: cm")
    assert doubts(path)["mixed_units"].weight == "do_not_use"


@pytest.mark.parametrize(
    "file, header, k", [("fish.csv", "age_months", 0.9), ("days.csv", "age_days", 2)]
)
def test_age_unit(case, new, file, header, k):
    path = case(
        "age_unit", f"ages: {{file: {file}, columns: {{age: {header}, length: length_mm}}}}"
    )
    doubt = doubts(path)["age_unit"]
    assert doubt.weight == "do_not_use" and not doubts(add(path, doubt))
    assert read(path).ages.excluded.empty
    assert growth(path).params["k"] == pytest.approx(k, rel=0.1)
    guessed, stated = read(new("age_unit", file)), read(path)
    pd.testing.assert_series_equal(guessed.aged["age"], stated.aged["age"], rtol=1e-9)


def test_repeated_fish(case, new):
    path = case("repeated_fish")
    once = case("repeated_fish", "ages: once.csv")
    assert not doubts(add(path, doubts(path)["repeated_fish"])) and not doubts(once)
    assert_same_results(run_study(path), run_study(once))
    assert plain_z(new("repeated_fish")) == pytest.approx(0.570, abs=5e-4)


def test_haul_numbers(case, new):
    path = case("haul_numbers", "ages: {file: fish.csv, columns: {trip: haul}}")
    assert not doubts(add(path, doubts(path)["trip_spans_years"]))
    whole = case("haul_numbers", "ages: {file: ids.csv, columns: {trip: whole_id}}")
    assert_same_results(*(run_study(study, only="design_effects") for study in (path, whole)))
    assert growth(path).bse.tolist() == pytest.approx(growth(whole).bse.tolist())
    assert read(new("haul_numbers")).aged["trip"].nunique() == 100


def test_late_ages(new):
    assert load_study(new("late_ages", "late.csv"))[0].ages.columns["age"] == "final_age"


def test_unit_guess(new):
    unit = [line for line in new("unit_guess").read_text().split("\n") if "length_unit" in line]
    assert "unsure" in unit[0] and "could also be cm" in unit[0]
    assert "length_unit: mm   # guess (sure)" in new("unit_guess", "small.csv").read_text()


def test_spaces(case, new):
    for path in case("spaces"), new("spaces"):
        assert read(path).aged[["age", "length"]].iloc[0].tolist() == [6, 430]


def test_footer(case):
    fit = growth(case("footer"))
    assert fit.nobs == 400 and fit.params["linf"] == pytest.approx(596.8, abs=0.05)


def test_hidden_rows(case):
    doubt = doubts(path := case("hidden_rows"))["hidden_rows"]
    assert doubt.facts["rows"] == 120 and not doubts(add(path, doubt))
    assert len(read(path).aged) == 400 and read(path).ages.rows == 520
    assert "hidden_rows" not in doubts(add(case("hidden_rows"), "ages.hidden_rows: read"))


def test_formula_uncached(case):
    with pytest.raises(InputError, match="'min_size' has formulas with no saved value.*save it"):
        read(case("formula_uncached"))


def test_error_cells(case):
    assert doubts(path := case("error_cells"))["error_cells"].facts["rows"] > 0
    frame = read(path).ages.frame
    assert frame["trip"].hasnans and not frame[["trip", "fleet"]].isin(["#REF!"]).any(axis=None)


def test_merged_header(case):
    with pytest.raises(InputError, match="spans several columns: Length SL, Length TL"):
        read(case("merged_header"))
    for header in "TL", "Length TL":
        table = read(add(case("merged_header"), f"ages.columns.length: {header}")).ages
        assert table.frame.at[3, "length"] == 183.5 and table.rows == len(table.frame) == 400


def test_epoch_1904(case):
    assert read(case("epoch_1904")).rules["covered"].tolist() == [59]


def test_misspelt_label(case):
    results = run_study(path := case("misspelt_label"), only="growth")
    assert "near_label" in [doubt.kind for doubt in results.doubts["growth"]]
    said = "\n".join(describe(results))
    assert "labels of fleet: Comercial, Survey" in said and "{Comercial: Commercial}" in said
    dates = pd.read_csv(path.with_name("fish.csv"))["date"]
    assert f"dates {dates.min()} to {dates.max()}" in said
    assert not doubts(add(path, "ages.relabel.fleet: {Comercial: Commercial}"))
    assert "Comercial" not in set(read(path).aged["fleet"])


def test_mmddyy(case):
    packed, plain = read(case("mmddyy")), read(add(case("mmddyy"), "ages.file: iso.csv"))
    pd.testing.assert_frame_equal(packed.ages.frame, plain.ages.frame)


def test_vessel_ids(case):
    results = run_study(case("vessel_ids"), only="growth")
    published = results.written + "".join(table.to_csv() for table in results.tables.values())
    assert "ZZ" not in published and "Commercial" not in published
    assert "FL9999ZZ" in "".join(describe(results))
