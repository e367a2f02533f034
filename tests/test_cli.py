import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest


def test_tables_are_written_twice_alike(agebook, study, tmp_path):
    for out in ("one", "two", "one"):
        assert agebook("tables", study(), "--out", tmp_path / out)[0] == 0
    files = sorted((tmp_path / "one").glob("*.csv"))
    assert all(file.read_bytes() == (tmp_path / "two" / file.name).read_bytes() for file in files)
    assert (tmp_path / "one" / "excluded.csv").read_text() == "file,row,reason\n"
    growth = pd.read_csv(tmp_path / "one" / "growth.csv")
    assert list(growth) == ["parameter", "estimate", "se", "lower", "upper"]
    sheets = pd.read_excel(tmp_path / "one" / "tables.xlsx", sheet_name=None, engine="openpyxl")
    assert set(sheets) == {file.stem for file in files}
    pd.testing.assert_frame_equal(sheets["growth"], growth)


def test_check_prints_rows_and_warnings_and_writes_nothing(agebook, study, stock, tmp_path):
    stock.loc[10, ["age", "length"]], stock.loc[20, "length"] = [0.1, 900], -999
    status, printed, _ = agebook("check", study())
    assert status == 0 and "400 rows read, 399 used" in printed
    assert (
        "1 impossible length: row 22" in printed and "Outliers, kept in the fit: row 12" in printed
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fish.csv", "study.yml"]


def test_a_failed_run_leaves_the_earlier_tables(agebook, study, tmp_path):
    agebook("tables", study())
    before = (tmp_path / "tables" / "growth.csv").read_bytes()
    status, _, errors = agebook("tables", study("key: {by: port}"))
    assert status == 2 and "no column 'port'" in errors and "fleet" in errors
    assert (tmp_path / "tables" / "growth.csv").read_bytes() == before


@pytest.mark.parametrize("command", ["check", "tables", "build"])
def test_a_missing_study_is_bad_input(agebook, tmp_path, command):
    status, printed, errors = agebook(command, tmp_path / "none.yml")
    assert (status, printed) == (2, "") and "There is no file" in errors
    assert not list(tmp_path.iterdir())


def test_formulas_stay_text_in_the_csvs_and_the_workbook(agebook, study, stock, tmp_path):
    labels = stock["fleet"].map({"REC": "=1+1", "CM": "@SUM(A1)", "Survey": "-3"})
    agebook("tables", study("key: {by: fleet}", stock.assign(fleet=labels)))
    table = pd.read_csv(tmp_path / "tables" / "mortality.csv")
    assert set(table["fleet"]) == {"'=1+1", "'@SUM(A1)", "-3"}
    book = openpyxl.load_workbook(tmp_path / "tables" / "tables.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    assert "=1+1" in [cell.value for cell in book["mortality"]["A"]]


def test_tables_are_written_though_nobody_reads_what_is_printed(study, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "support", "tables", study()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "tables" / "growth.csv").exists()


def test_a_folder_that_cannot_be_written_is_found_before_the_run(agebook, study, monkeypatch):
    def refuse(path, *_, **__):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    path = study()
    monkeypatch.setattr(Path, "mkdir", refuse)  # permissions alone would not stop root
    status, printed, errors = agebook("tables", path)
    assert (status, printed) == (2, "") and "cannot be written (Permission denied)" in errors


FULL = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize("error", [FULL, shutil.Error([("a", "b", str(FULL))] * 2)])
def test_a_full_disk_is_named(agebook, study, monkeypatch, error):
    def fill(*_):
        raise error

    monkeypatch.setattr("agebook.files.write.write_tables", fill)
    status, _, errors = agebook("tables", study())
    assert status == 2 and "The disk is full" in errors and "[" not in errors


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no such signal")
def test_losing_the_terminal_in_the_swap_puts_the_tables_back(agebook, study, monkeypatch):
    def hang_up(source, target, move=os.replace):
        move(source, target)
        signal.raise_signal(signal.SIGHUP)

    out = study().parent / "tables"
    agebook("tables", study())
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    monkeypatch.setattr(os, "replace", hang_up)
    previous = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    status, _, errors = agebook("tables", study("seed: 1"))
    assert status == 130 and "Earlier output is unchanged" in errors
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as under nohup
    assert agebook("tables", study("seed: 1"))[0] == 0
    signal.signal(signal.SIGHUP, previous)


def test_a_terminal_gets_a_progress_bar(agebook, study, monkeypatch):
    assert "Key bootstrap" not in agebook("check", study())[2]
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "Key bootstrap" in agebook("check", study())[2]
