"""Counts are told by the data, under any header, and a faulty one is never dropped in silence."""

import numpy as np
import pandas as pd
import pytest

from tests.study.helpers import add, doubts, read


@pytest.fixture
def tally(stock):
    """The stock's length frequency by fleet, with columns that follow from the others."""
    classes = stock.assign(length=stock["length"] // 20 * 20).groupby(["fleet", "length"])
    rows = classes.size().reset_index(name="n")
    return rows.assign(gear=pd.factorize(rows["fleet"])[0] + 2, cm=rows["length"] // 10)


@pytest.fixture
def measured(study, tmp_path):
    def write(rows, keys=""):
        rows.to_csv(tmp_path / "lf.csv", index=False)
        return study(f"lengths: {{file: lf.csv, {keys}}}")

    return write


@pytest.mark.parametrize("header", ["Count of Length", "NUMLEN", "Nb", "N", "Frequency"])
@pytest.mark.parametrize("numbered", [False, True])
def test_a_tally_is_found_under_any_header(measured, tally, stock, header, numbered):
    rows = tally[["gear", "cm", "fleet", "length", "n"]].rename(columns={"n": header})
    path = measured(rows.assign(record=rows.index * 7) if numbered else rows)
    assert not doubts(add(path, doubts(path)["count_column"]))
    assert len(read(path).lengths.frame) == len(stock)


@pytest.mark.parametrize(
    "column",
    [
        lambda fish, _: {"No": fish.groupby("trip").cumcount() + 1},
        lambda fish, rng: {"Number": rng.choice(5000, len(fish), replace=False)},
        lambda fish, rng: {"Total": rng.integers(9, 90, 40)[fish.index // 10], "trip": None},
        lambda fish, rng: {
            "age": (age := rng.choice([1, 2, 3], len(fish), p=[0.6, 0.35, 0.05])),
            "Count": age - rng.integers(0, 2, len(fish)),
        },
        lambda fish, rng: {"depth": rng.integers(5, 60, len(fish)), "id": fish.index},
    ],
)
def test_single_fish_in_order_of_length_are_no_tally(study, stock, column):
    stock = stock.assign(length=stock["length"] // 10 * 10)
    stock = stock.assign(**column(stock, np.random.default_rng(0)))
    assert not doubts(study(fish=stock.sort_values("length")))


def test_a_blank_count_is_doubted_if_it_may_mean_one(measured, tally):
    keys = "columns: {count: n}"
    assert "blank_counts" in doubts(measured(tally.assign(n=tally["n"].replace(1, None)), keys))
    assert not doubts(measured(tally.assign(n=tally["n"].replace(2, None)), keys))


def test_the_counts_of_rows_left_out_are_not_judged(measured, tally, stock):
    both = pd.concat([tally.assign(taxon="A"), tally.assign(taxon="B", n=0.5)])
    path = measured(both, "columns: {count: n}, where: {taxon: A}")
    assert not doubts(path) and len(read(path).lengths.frame) == len(stock)
