"""SAS, R and workbook files are read as their own programs show them, on Windows too."""

import errno
import io
import logging
import struct
import sys
import warnings
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest
from filelock import FileLock

from agebook import cli
from agebook.files import capacity, folder, xls
from agebook.files.formats import open_sheets
from agebook.files.read import AMOUNT, read_table
from agebook.files.source import Source
from agebook.kinds import Fault, Note
from support import InputError
from support.errors import collected

CASES = Path(__file__).parent
TYPES = {"age": AMOUNT, "length": AMOUNT, "date": "date", "trip": "id", "fleet": "label"}


def read(path, more=None, **keys):
    source = Source(file=str(CASES / path), **keys)
    return read_table(source, CASES, TYPES | (more or {}), ["age", "length"])


def days(table):
    return [date.fromordinal(int(day)).isoformat() for day in table.frame["_first_day"].dropna()]


def transport(tmp_path, style=None, **columns):
    path = tmp_path / "fish.xpt"
    fish = pd.DataFrame({"age": 1, "length": 300, **columns})
    styles = {"date": style} if style else None
    pyreadstat.write_xport(fish, path, file_format_version=5, variable_format=styles)
    return path


@pytest.mark.parametrize("style", ["DATE", "IS8601DA", "MONYY", "WORDDATE", "unformatted"])
def test_sas_dates(style):
    found = days(read(f"sas_dates/{style}.xpt"))
    assert len(found) == 105 and found[0] == "2017-08-22"
    assert (min(found)[:4], max(found)[:4]) == ("2015", "2018")


@pytest.mark.parametrize(
    "style, numbers, expected",
    [
        (None, [2011, 7305, 21053], ["1965-07-04", "1980-01-01", "2017-08-22"]),
        (None, [2011, 2012], ["2011-01-01", "2012-01-01"]),
        (None, [20110903, 20120131], ["2011-09-03", "2012-01-31"]),
        ("DATE9.", [0, 21053, None, 99999999], ["1960-01-01", "2017-08-22"]),
        ("DATETIME20.", [21053 * 86400 + 80000], ["2017-08-22"]),
    ],
)
def test_other_sas_dates(tmp_path, style, numbers, expected):
    assert days(read(transport(tmp_path, style, date=numbers))) == expected


def test_sas_text_in_latin_1_and_a_file_cut_short(tmp_path):
    path = transport(tmp_path, fleet=["Qxbec"])
    path.write_bytes(path.read_bytes().replace(b"Qxbec", b"Q\xe9bec"))
    assert read(path).frame["fleet"].tolist() == ["Qébec"]
    path.write_bytes(path.read_bytes()[:-7])
    with pytest.raises(InputError, match="SAS file cannot be read"):
        read(path)


@pytest.mark.parametrize(
    "name, rows",
    [("all_rand_normal_with_deleted", 36), ("comp_deleted", 3), ("data_page_with_deleted", 997)],
)
def test_rows_deleted_in_sas(real_path, name, rows):
    (sheet,) = open_sheets(real_path(f"sas/{name}.sas7bdat").read_bytes())
    assert len(sheet.columns(1, [0])[0].codes) == rows


@pytest.mark.parametrize("name", ["addna.rds", "scaled_col.rds", "with_function.RData"])
def test_what_is_not_used_of_an_r_file_does_no_harm(name):
    with collected() as notices:
        table = read(f"r_files/{name}")
    assert len(table.frame) == 150 and not notices
    assert days(table)[:2] == ["2017-08-22", "2016-01-27"]


def test_an_r_workspace_with_a_model_and_odd_columns():
    table = read("r_files/workspace.RData", {"pair": "label", "inner": "label"})
    assert table.frame["length"].tolist() == pytest.approx([300, 350.5, 400])
    assert table.frame["fleet"].fillna("").tolist() == ["REC", "", "CM"]
    assert table.frame["trip"].fillna("").tolist() == ["a", "", "é"]
    assert table.frame[["pair", "inner"]].isna().all(axis=None)
    assert days(table) == ["2015-01-01", "2016-12-31"]


def test_midnights_in_auckland():
    with collected() as notices:
        found = days(read("r_files/posixct_local.rds"))
    assert found == days(read("r_files/addna.rds"))
    assert [notice.kind for notice in notices] == [Note.NO_TIME_ZONE]


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_errors_in_xls_and_ods(kind):
    table = read(f"xls_ods/errors.{kind}")
    assert table.excluded.tolist() == ["age is not a number"] * 20
    assert table.frame["age"].count() == 130


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_merged_cells_in_xls_and_ods(kind):
    trips = read(f"xls_ods/merged.{kind}").frame["trip"]
    assert trips.count() == 150 and trips.nunique() == 25
    assert trips.iloc[:5].tolist() == ["TRP77000"] * 5


def test_a_chart_sheet_leaves_hidden_rows_marked(tmp_path):
    table = read("xls_ods/chart.xls", hidden_rows="skip")
    assert table.excluded.to_dict() == {3: "hidden in the workbook", 5: "age is not a number"}
    assert table.frame["trip"].tolist() == ["A", "A", "B"]


def test_zeros_are_saved_values_unless_the_workbook_asks_to_be_worked_out(tmp_path):
    path = CASES / "zero_formulas/zeros_saved.xlsx"
    assert read(path, {"min_size": AMOUNT}).frame["min_size"].tolist() == [0] * 150
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<calcPr ", b'<calcPr fullCalcOnLoad="1" '))
    with pytest.raises(InputError, match="no saved value"):
        read(tmp_path / "a.xlsx", {"min_size": AMOUNT})


def test_the_limit_on_cells_holds_for_typed_files(tmp_path, monkeypatch):
    pd.DataFrame({"age": [1] * 60, "length": 300}).to_parquet(tmp_path / "fish.parquet")
    monkeypatch.setitem(capacity.FILE_LIMITS, "cells in a file", 120)
    assert len(read(tmp_path / "fish.parquet").frame) == 60
    monkeypatch.setitem(capacity.FILE_LIMITS, "cells in a file", 119)
    for path in (tmp_path / "fish.parquet", "sas_dates/DATE.xpt", "r_files/addna.rds"):
        with pytest.raises(InputError, match="Too many cells"):
            read(path)


def test_libraries_are_not_heard(agebook, monkeypatch, recwarn):
    def run(*_, **__):
        warnings.warn("from a library", FutureWarning, stacklevel=1)
        logging.getLogger("library").warning("from its log")
        read("xls_ods/errors.xls")

    monkeypatch.setattr(cli, "_run", run)
    monkeypatch.setattr(sys, "warnoptions", [])
    monkeypatch.setattr(logging.root, "handlers", [])
    status, _, said = agebook("check", "study.yml")
    assert status == 0 and not recwarn
    assert said == "errors.xls: 20 of 150 rows were set aside (age is not a number: 20).\n"


def test_output_in_code_page_1252_keeps_its_signs(study, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert cli.main(["check", str(study())]) == 0
    cli._say("Gaspé: t₀ = −0.5435 ± 0.1")
    said = sys.stdout.buffer.getvalue().decode("cp1252")
    assert "Linf = " in said and "?" not in said and "\\u" not in said
    assert "Gaspé: t0 = -0.5435 +/- 0.1" in said


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOTSUP, errno.EINVAL])
def test_a_folder_with_no_locks(tmp_path, monkeypatch, number):
    class Unsupported(FileLock):
        def acquire(self):
            Path(self.lock_file).touch()
            raise OSError(number, "No locks")

    monkeypatch.setattr(folder, "FileLock", Unsupported)
    for text in ("first", "second"):
        with folder.replacing(tmp_path, "tables") as new:
            (new / "a.csv").write_text(text)
            with pytest.raises(InputError, match="delete") as busy, folder.replacing(tmp_path, ""):
                pass
            assert busy.value.notice.kind == Fault.FOLDER_BUSY
        assert (tmp_path / "a.csv").read_text() == text
    assert sorted(path.name for path in tmp_path.iterdir()) == [folder.MANIFEST, "a.csv"]


def test_a_small_xls_stream_is_gathered_from_sectors_in_any_order():
    def entry(name, start, length):
        return name.encode("utf-16-le").ljust(116, b"\0") + struct.pack("<2I", start, length)

    end = 0xFFFFFFFE
    header = bytearray(76) + bytes(4) + b"\xff" * 432  # the table of links is sector 0
    header[30], header[48], header[60] = 9, 1, 2  # 512-byte sectors; the directory; small links
    sectors = [
        struct.pack("<4I", end, end, end, end),
        entry("Root Entry", 3, 192).ljust(128, b"\0") + entry("Workbook", 2, 130),
        struct.pack("<3I", 1, end, 0),
        b"b" * 64 + b"c" * 64 + b"a" * 64,
    ]
    data = bytes(header) + b"".join(sector.ljust(512, b"\0") for sector in sectors)
    assert xls._workbook_stream(data) == b"a" * 64 + b"b" * 64 + b"cc"
