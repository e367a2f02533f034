"""Several files that are read as one."""

from functools import partial

import pytest

from agebook.units import MILLIMETRES
from support import InputError
from tests.study.helpers import add, doubts, read, split_study


@pytest.fixture
def pieces(study, tmp_path):
    return partial(split_study, study, tmp_path)


@pytest.mark.parametrize("units", [("mm", "cm", "mm"), ("cm", "cm", "in"), ("in", "mm", "cm")])
def test_the_remedy_gives_each_file_its_unit(pieces, stock, units):
    files = [
        stock[i::3].assign(length=stock["length"] / MILLIMETRES[u]) for i, u in enumerate(units)
    ]
    path = pieces(*files)
    assert not doubts(add(path, doubts(path)["mixed_units"]))
    assert sorted(read(path).aged["length"]) == pytest.approx(sorted(stock["length"]))


def test_files_of_young_and_of_old_fish_agree(pieces, stock):
    assert not doubts(pieces(stock.query("age < 3.5"), stock.query("age >= 3.5")))


def test_coarse_sorted_files_do_not_seem_to_overlap(pieces, stock):
    coarse = (stock[["age", "length"]] // [1, 50] * [1, 50]).sort_values(["length", "age"])
    assert not doubts(pieces(coarse[::2], coarse[1::2]))


def test_trip_numbers_that_start_again_in_each_years_file(pieces, stock):
    stock = stock.drop(columns="date").assign(trip=stock.index // 10 % 20)
    assert "trip_spans_years" in doubts(pieces(stock[:200], stock[200:]))
    assert not doubts(pieces(stock[:200], stock[200:], keys="columns: {trip: [trip]}"))


def test_one_files_last_row_never_cuts_the_others(pieces, stock):
    stacked = stock[:50].to_csv(index=False) + "\nSummary\nage,length,n\n1,200,30\n2,300,20\n"
    path = pieces(stacked, stock[50:])
    assert not doubts(path)["stacked_tables"].settings
    assert len(read(path).aged) == len(stock)
    with pytest.raises(InputError, match="would cut each of 2 files"):
        read(add(path, "ages.last_row: 51"))
