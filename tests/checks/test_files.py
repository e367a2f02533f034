"""Doubts about how a file was read."""

import io

import pytest
from openpyxl import Workbook

from agebook.files.checks import ErrorCells, HiddenRows, StackedTables
from agebook.files.read import AMOUNT, read_table
from agebook.files.source import Source
from support.errors import collected
from tests.checks.sides import each_side, found


@pytest.fixture
def notices_of(tmp_path):
    def read(data, **keys):
        (tmp_path / "data").write_bytes(data if isinstance(data, bytes) else data.encode())
        with collected() as notices:
            read_table(Source(file="data", **keys), tmp_path, {"x": AMOUNT, "y": "label"}, ["x"])
        return notices

    return read


@each_side(StackedTables, None, {"x,y": None, "class,mean": "caution"})
def test_a_second_header(notices_of, value, expected):
    rows = "1,300\n2,350\n" * 5
    assert found(StackedTables, notices_of(f"x,y\n{rows}\n{value}\n{rows}")) == expected


@each_side(HiddenRows, None, {"unsaid": "caution", "read": None, "skip": None, "shown": None})
def test_hidden_rows(notices_of, value, expected):
    book, saved = Workbook(), io.BytesIO()
    for row in [("x", "y"), (1, "a"), (2, "b"), (3, "c")]:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = value != "shown"
    book.save(saved)
    keys = {"hidden_rows": value} if value in ("read", "skip") else {}
    assert found(HiddenRows, notices_of(saved.getvalue(), **keys)) == expected


@each_side(ErrorCells, "share_of_rows", {0: None, 3: "note", 5: "caution"})
def test_errors_among_200_labels(notices_of, value, expected):
    text = "x,y\n" + "1,#REF!\n" * value + "1,a\n" * (200 - value)
    assert found(ErrorCells, notices_of(text)) == expected
