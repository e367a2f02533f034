import gc

import openpyxl
import pandas as pd
import pytest

from agebook.files.write import WORKBOOK, write_tables


@pytest.mark.parametrize("engine", ["openpyxl", "calamine"])
def test_the_workbook_opens_whatever_a_label_holds(tmp_path, engine):
    codes = [*range(0x100), 0xD7FF, 0xE000, 0xFDD0, *range(0xFFFD, 0x10001)]
    labels = pd.Series([f"a{chr(code)}b" for code in codes], dtype=object)
    write_tables({"labels": pd.DataFrame({"x": labels}).rename(columns={"x": "x\uffff"})}, tmp_path)
    read = dict(zip(codes, pd.read_excel(tmp_path / WORKBOOK, engine=engine)["x"], strict=True))
    assert {read[code] for code in (0, 0x1F, 0xFFFE, 0xFFFF)} == {"ab"}
    assert all(read[code] == f"a{chr(code)}b" for code in (0xE9, 0xD7FF, 0xFFFD, 0x10000))


def test_text_that_looks_like_an_escape_stays_as_written(tmp_path):
    write_tables({"labels": pd.DataFrame({"x": ["a_xFFFF_b", "_x0041_"]})}, tmp_path)
    read = pd.read_excel(tmp_path / WORKBOOK, engine="calamine")
    assert list(read["x"]) == ["a_xFFFF_b", "_x0041_"]


def test_sheets_have_valid_names_and_the_verdicts_come_first(tmp_path):
    names = ["a" * 40, "A" * 39, "history", "by [fleet]", "verdicts"]
    write_tables({name: pd.DataFrame({"x": [name]}) for name in names}, tmp_path)
    book = openpyxl.load_workbook(tmp_path / WORKBOOK)
    assert book.sheetnames == ["verdicts", "a" * 31, "A" * 27 + "~2", "history~2", "by _fleet_"]
    assert [sheet["A2"].value for sheet in book] == [names[-1], *names[:-1]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("room", [3_000, 30_000])
def test_running_out_of_room_raises_one_error_and_prints_no_other(tmp_path, room):
    resource = pytest.importorskip("resource")
    tables = {str(rows): pd.DataFrame({"x": range(rows)}) for rows in (1, 100, 700, 2)}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            write_tables(tables, tmp_path)
        gc.collect()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
