"""Repeat reads in each of their shapes. All of the files are simulated."""

from pathlib import Path

import pandas as pd
import pytest

from agebook import run_study
from agebook.kinds import Fault
from support import InputError, age_bias, fit_ageing_error, reader_agreement

CASES = Path(__file__).parent
TALLY = pd.read_csv(CASES / "tallied_reads/reads.csv")
LONG = pd.read_csv(CASES / "long_reads/fish.csv")
WIDE = pd.read_csv(CASES / "reads_only/reads.csv")


def agreement(results):
    return results["ageing_error"].agreement


def of_reads(folder, reads, keys="", more=""):
    reads.to_csv(folder / "reads.csv", index=False)
    (folder / "study.yml").write_text(
        f"species: S\n{more}\nageing_error:\n  file: {{file: reads.csv, {keys}}}\n"
    )
    return run_study(folder)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("tallied_reads", {"n": 3000, "agreement": 59.0, "acv": 3.63}),
        ("reads_only", {"n": 300, "agreement": 79.33}),
        ("long_reads", {"n": 250, "agreement": 82.0}),
        ("half_year_reads", {"n": 280, "acv": 5.99}),
    ],
)
def test_agreement_is_that_of_r(case, expected):
    found = agreement(run_study(CASES / case, only="ageing_error"))
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, abs=0.05 if name == "agreement" else 0.005)


def test_a_tally_that_is_not_stated_is_ruled_out(tmp_path):
    results = of_reads(tmp_path, TALLY)
    doubt = results.doubts["ageing_error"][0]
    assert (doubt.kind, doubt.weight) == ("count_column", "do_not_use")
    assert doubt.settings == {"ageing_error.file.columns.count": "freq"}
    doubts = of_reads(tmp_path, TALLY, "columns: {count: null}").doubts["ageing_error"]
    assert "count_column" not in [doubt.kind for doubt in doubts]


def test_a_file_of_reads_is_selected_as_fish_are(tmp_path):
    reads = TALLY.assign(lab=(["NA", "north", "nord", "south"] * len(TALLY))[: len(TALLY)])
    keys = "columns: {count: freq}, where: {lab: [NA, north]}, relabel: {lab: {nord: north}}, "
    results = of_reads(tmp_path, reads, keys + "unless: {read1: {from: 9}}")
    kept = reads.query("lab != 'south' and read1 < 9")["freq"].sum()
    assert agreement(results)["n"] == kept
    assert results.tables["data"].loc[0, ["read", "used"]].tolist() == [3000, kept]


def test_a_file_of_reads_may_have_a_row_for_each(tmp_path):
    reads = LONG.drop(columns="length").iloc[:-1]
    results = of_reads(tmp_path, reads, "columns: {fish: fish_id}")
    both = reads.pivot(index="fish_id", columns="reader", values="age").dropna()
    assert agreement(results)["agreement"] == pytest.approx(100 * (both["A"] == both["B"]).mean())
    assert results.tables["set_aside"][["reason", "rows"]].values.tolist() == [["the only read", 1]]
    assert list(results["ageing_error"].reads) == ["reader 1", "reader 2"]


def test_reads_follow_the_selection_of_their_fish(tmp_path):
    field = LONG.drop_duplicates("fish_id")[["fish_id", "length"]]
    field.assign(area=["a"] * 200 + ["b"] * 50).to_csv(tmp_path / "field.csv", index=False)
    LONG.drop(columns="length").to_csv(tmp_path / "lab.csv", index=False)
    (tmp_path / "study.yml").write_text(
        "species: S\n"
        "ages: {file: [field.csv, lab.csv], columns: {fish: fish_id}, where: {area: a}}\n"
    )
    assert agreement(run_study(tmp_path, only="ageing_error"))["n"] == 200


def test_one_reader_may_read_twice(tmp_path):
    keys = "columns: {fish: fish_id}, relabel: {reader: {B: A}}"
    results = of_reads(tmp_path, LONG, keys, "public: [reader]")
    assert list(results["ageing_error"].reads) == ["A", "A, read 2"]
    assert agreement(results)["agreement"] == pytest.approx(82)


def test_the_rows_of_a_fish_are_merged(tmp_path):
    apart = pd.concat([WIDE[["read1"]], WIDE[["read2"]]]).reset_index(names="id")
    found = agreement(of_reads(tmp_path, apart, "columns: {fish: id}"))
    assert found[["n", "agreement"]].tolist() == pytest.approx([300, 79.33], abs=0.01)


@pytest.mark.parametrize(
    ("reads", "keys", "message"),
    [
        (LONG.assign(n=2), "columns: {fish: fish_id, count: n}", "both a count"),
        (WIDE.assign(id=1), "columns: {fish: id}", "a read differs"),
        (WIDE, "relabel: {read1: {'1': '2'}}", "not read as a column of labels"),
    ],
)
def test_a_key_with_no_meaning_is_refused(tmp_path, reads, keys, message):
    with pytest.raises(InputError, match=message) as error:
        of_reads(tmp_path, reads, keys)
    assert error.value.notice.kind == Fault.BAD_STUDY


def test_halves_keep_their_own_ages():
    reads = pd.DataFrame({"a": [4, 4.5, 4.5, 5], "b": [5.5, 5, 5, 5]})
    assert age_bias(reads)["n"].to_dict() == {4: 1, 4.5: 2, 5: 1}
    assert reader_agreement(reads)["bowker_df"] == 2


def test_two_halves_count_as_a_read_on_each_side():
    def with_reads(a, b):
        return fit_ageing_error(pd.concat([WIDE, pd.DataFrame({"read1": [a], "read2": [b]})]))

    assert with_reads(4.5, 4.5).llf == pytest.approx(with_reads(4, 5).llf)
