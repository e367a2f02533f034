"""Every format gives the same table, and one that cannot be read is named."""

import bz2
import gzip
import io
import struct
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from agebook.files import capacity, text
from agebook.files.read import AMOUNT, read_table
from agebook.files.source import Source
from support import InputError
from support.errors import collected

FORMATS = Path(__file__).parents[1] / "cases" / "formats"
CSV = (FORMATS / "fish.csv").read_bytes()
KINDS = {"age": AMOUNT, "length": AMOUNT, "date": "date", "trip": "id", "fleet": "label"}


@pytest.fixture
def table(tmp_path):
    def read(data, **keys):
        (tmp_path / "data").write_bytes(data.encode() if isinstance(data, str) else data)
        return read_table(Source(file="data", **keys), tmp_path, KINDS, ["age", "length"])

    return read


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def transport():
    """The table as SAS's XPORT 5: 80-byte records, IBM floats, and days since 1960."""

    def header(name, count=0):
        return f"HEADER RECORD*******{name:8}HEADER RECORD!!!!!!!{count:030}  ".encode()

    def padded(data):
        return data + b" " * (-len(data) % 80)

    def ibm(value):
        if pd.isna(value) or value == 0:
            return (b"\0" if value == 0 else b".") + bytes(7)
        power = next(p for p in range(20) if value < 16**p)
        return bytes([64 + power]) + int(value / 16**power * 2**56).to_bytes(7, "big")

    fish = pd.read_csv(io.BytesIO(CSV), parse_dates=["date"])[list(KINDS)]
    fish["date"] = (fish["date"] - pd.Timestamp("1960")).dt.days
    stamp, fields = b"01JAN20:00:00:00", b""
    for i, name in enumerate(fish):
        kind, size, style = (2, 16, "") if name == "fleet" else (1, 8, "DATE" * (name == "date"))
        names = f"{name:48}{style:8}".encode()
        fields += struct.pack(">4h56s20xl52x", kind, 0, size, i + 1, names, 8 * i)
    rows = b"".join(
        b"".join(map(ibm, row[:4])) + f"{row[4] if pd.notna(row[4]) else '':16}".encode()
        for row in fish.itertuples(index=False)
    )
    parts = [header("LIBRARY"), b"SAS     SAS     SASLIB  9.4".ljust(64) + stamp, stamp]
    parts += [header("MEMBER", 1600000000140), header("DSCRPTR")]
    parts += [b"SAS     FISH    SASDATA 9.4".ljust(64) + stamp, stamp]
    parts += [header("NAMESTR", len(KINDS) * 10**20), fields, header("OBS"), rows]
    return b"".join(map(padded, parts))


SAVED = {
    kind: (FORMATS / f"fish.{kind}").read_bytes() for kind in ("xls", "ods", "rds", "RData", "txt")
}
SAVED |= {
    "xpt": transport(),
    "gzip": gzip.compress(CSV, mtime=0),
    "bzip2": bz2.compress(CSV),
    "zip": zipped(**{"fish.csv": CSV, "README.txt": "Simulated", "__MACOSX/._fish.csv": "x"}),
    "zipped xls": zipped(book=SAVED["xls"]),
}


@pytest.mark.parametrize("kind", SAVED)
def test_each_format_reads_as_the_csv(table, kind):
    one, other = (table(data).frame.reset_index(drop=True) for data in (SAVED[kind], CSV))
    pd.testing.assert_frame_equal(one, other)
    assert len(one) == CSV.count(b"\n") - 1


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_hidden_rows_in_other_workbooks(table, kind):
    assert table(SAVED[kind], hidden_rows="skip").excluded.index.tolist() == [5, 6, 20]


@pytest.mark.parametrize("kind", SAVED)
def test_every_format_is_held_to_the_limits(table, monkeypatch, kind):
    monkeypatch.setitem(capacity.FILE_LIMITS, "rows in a file", 10)
    with pytest.raises(InputError, match="Too many rows"):
        table(SAVED[kind])


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "zip", "rds", "ods"])
def test_unpacking_stops_at_the_limit(table, monkeypatch, kind):
    monkeypatch.setitem(capacity.FILE_LIMITS, "bytes in an unpacked file", 500)
    with pytest.raises(InputError, match="Too many bytes in an unpacked"):
        table(SAVED[kind])


@pytest.mark.parametrize(
    "data, name",
    [
        (b"%PDF-1.7", "a PDF"),
        (b"\0\x01\0\0Standard ACE DB", "Access"),
        (b"$FL2@(#) SPSS", "SPSS"),
        (b"<html><table><tr><td>age", "web page"),
        (b'[{"age": 1, "length": 300}]', "JSON"),
        (zipped(**{"word/document.xml": ""}), "word-processor"),
        (zipped(a=CSV, b=CSV), "holds 2 tables"),
        (gzip.compress(CSV)[:90], "compressed file cannot be read"),
        (
            b"type,haul,depth\nHH,1,30\nHH,2,35\n"
            + b"HH,3,9\n" * 100
            + b"type,age,length\nCA,1,30",
            "stacked",
        ),
        (b"age,length\n1,300\n2,350\nlength,age\n400,3\n", "stacked.* row 4"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(table, data, name):
    with pytest.raises(InputError, match=name):
        table(data)


def test_a_table_under_the_data_is_doubted(table):
    data = "age,length\n" + "1,300\n2,350\n" * 10 + "\nclass,mean\n1,300\n2,350\n"
    with collected() as notices:
        table(data)
    assert notices[0].kind == "stacked_tables" and notices[0].weight == "caution"
    assert len(table(data, **notices[0].settings).frame) == 20
    with collected() as notices:  # files that were joined, each with its header
        assert len(table(("age,length\n" + "1,300\n2,350\n" * 10) * 2).frame) == 40
    assert [notice.weight for notice in notices] == ["note"]


def test_subtotals_go_and_labels_like_them_stay(table):
    rows = ["Total Recall,1,300,REC", "SD,2,350,CM", "Max,3,400,CM", "A,1,310,CM"] * 4
    rows.insert(8, "2019 Total,16,2800,")
    read = table("boat,age,length,fleet\n" + "\n".join(rows))
    assert read.excluded.to_dict() == {10: "a total, not a record"}


def test_a_summary_may_be_labelled_to_the_right_of_its_numbers(table):
    rows = ["1,300,REC,", "2,350,CM,"] * 10 + [",400,CM,total length estimated"]
    read = table("age,length,fleet,note\n" + "\n".join([*rows, ",328,,Average", ",21,N fish,"]))
    assert read.excluded.index.tolist() == [23, 24]


def test_a_rare_label_that_spells_a_summary_stays(table):
    rows = ["Spr,1,300"] * 90 + ["Sum,2,350"] * 6 + ["Total,102,29100"]
    assert table("season,age,length\n" + "\n".join(rows)).excluded.index.tolist() == [98]


def test_merged_labels_fill_down_and_summing_formulas_go(table):
    sheet = (book := openpyxl.Workbook()).active
    for row in [
        ["trip", "age", "length"],
        *(["A" if i < 3 else "B", i, 300 + i] for i in range(6)),
    ]:
        sheet.append(row)
    sheet.append([None, "=AVERAGE(B2:B7)", "=AVERAGE(C2:C7)"])
    sheet.merge_cells("A2:A4")
    book.save(data := io.BytesIO())
    read = table(data.getvalue())
    assert "".join(read.frame["trip"]) == "AAABBB" and read.excluded.index.tolist() == [8]


@pytest.mark.parametrize(
    "content",
    [
        'a,b\r\n1,"x,""y"""\r\n\r\n2, z\r\n',
        "t\n\na,b\r1,2\r3,",
        "a,b\n1,2,\n3,4,\n\n",
        'a,b\n1,x"y\n"2"3,4',
    ],
)
def test_the_quick_reader_agrees_with_the_csv_module(content):
    sheet = next(sheet for sheet in text.text_sheets(content.encode()) if sheet.delimiter == ",")
    skip = [row[:1] for row in sheet.rows()].index(["a"]) + 1
    rows = [[cell.strip() for cell in [*row, "", "", ""][:3]] for row in sheet.rows()][skip:]
    columns = sheet.quick(skip, [0, 1, 2])
    assert [[c.cell(i).strip() for c in columns] for i in range(len(columns[0].codes))] == rows


def test_ids_that_start_like_a_summary_are_records(table):
    rows = [f"{'SPR' if i < 40 else 'SUM'}-{i},2,300" for i in range(50)]
    assert table("\n".join(["id,age,length", *rows, "Mean (n=50),2,300"])).excluded.index == [52]


def test_a_row_of_units_is_not_half_of_the_header(table):
    assert len(table("age,length,\nyears,mm,notes\n" + "1,300,\n" * 20).frame) == 20
