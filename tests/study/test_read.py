"""Files as people save them: each gives the clean file's values, or a message with the cause."""

import io
import zipfile
from datetime import date

import pandas as pd
import pytest

from agebook.files import capacity
from agebook.files.values import date_readings
from agebook.study.run import run_study
from support import InputError
from tests.study import helpers


def read(path):
    return helpers.read(path).ages


def text(fish, **options):
    return fish.to_csv(index=False, lineterminator="\n", **options)


def workbook(**sheets):
    data = io.BytesIO()
    with pd.ExcelWriter(data) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    return data.getvalue()


def with_side_table(fish):
    lines = text(fish).splitlines()
    side = [",,age,length", ",,1,300", ",,2,400"]
    return "\n".join(
        line + extra for line, extra in zip(lines, side + [""] * len(lines), strict=False)
    )


FORMS = {
    "tabs": lambda f: text(f, sep="\t"),
    "semicolons and decimal commas": lambda f: text(f, sep=";", decimal=","),
    "quoted decimal commas": lambda f: text(f, decimal=","),
    "byte-order mark": lambda f: text(f).encode("utf-8-sig"),
    "utf-16": lambda f: text(f, sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda f: text(f).encode("utf-16-be"),
    "cp1252": lambda f: text(f.assign(nota="año")).encode("cp1252"),
    "cr": lambda f: text(f).replace("\n", "\r"),
    "crlf": lambda f: text(f).replace("\n", "\r\n"),
    "titles": lambda f: "Snapper, age, and size\nsep=,\n\n" + text(f),
    "blank rows": lambda f: text(f).replace("\n", "\n,,,\n\n", 5),
    "side table": with_side_table,
    "unused repeats": lambda f: text(f.assign(a=1, b=2, c=3)).replace("a,b,c", "x,x,", 1),
    "header case": lambda f: text(f.rename(columns=lambda name: f" {name.upper()}\xa0")),
    "label case": lambda f: text(
        f.assign(fleet=f["fleet"].mask(f.index % 4 == 0, " " + f["fleet"].str.lower()))
    ),
    "notes over lines": lambda f: text(f.assign(note='two\nlines, "quoted"')),
    "thousands": lambda f: text(f.assign(length=f["length"].map("{:,.1f}".format))),
    "full-width digits": lambda f: text(f).replace("1020.5", "１０２０．５"),
    "us dates": lambda f: text(f, date_format="%m/%d/%Y %H:%M"),
    "day-first dates": lambda f: text(f, date_format="%d.%m.%y"),
    "month names": lambda f: text(f, date_format="%d-%b-%y"),
    "serials": lambda f: text(f.assign(date=(f["date"] - pd.Timestamp("1899-12-30")).dt.days)),
    "xlsx": lambda f: workbook(notes=pd.DataFrame({"about": ["fish"]}), data=f),
    "parquet": lambda f: f.astype({"length": "float32"}).to_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(study, stock, form):
    stock.loc[3, "length"] = 1020.5
    more = "size_limits: [{min: 100, from: 2009-03-04, where: {fleet: [REC, CM]}}]"
    clean = read(study(more)).frame.reset_index(drop=True)
    table = read(study(more, FORMS[form](stock)))
    assert table.excluded.empty and clean["length"].equals(stock["length"])
    pd.testing.assert_frame_equal(table.frame.reset_index(drop=True), clean)


@pytest.mark.parametrize(
    "form",
    [
        "2011-09-03",
        "2011/9/3",
        "20110903",
        "Sept. 3rd, 2011",
        "03SEP2011",
        "Sat 3 September 2011",
        "40789.5",
        "2011-09-03T23:10:00Z",
    ],
)
def test_dates_that_can_mean_one_day(form):
    assert {days.first for days in date_readings(form).values()} == {date(2011, 9, 3).toordinal()}


@pytest.mark.parametrize(
    "content, lengths",
    [
        ('age,length\n1,950\n2,"1,020"', [950, 1020]),
        ("age;length\n1;950\n2;1.020", [950, 1020]),
        ("age;length\n1,5;1,250\n2;1 020", [1.25, 1020]),
        ("age;length\n1;25,400\n2;30,5", [25.4, 30.5]),
        ("age,length\n0,1.125\n2,400", [1.125, 400]),
        ("age,length\n1,25.400\n2,30.125", [25.4, 30.125]),
    ],
)
def test_separators_are_read_by_what_the_file_shows(study, content, lengths):
    assert read(study(fish=content)).frame["length"].tolist() == lengths


def test_a_truly_ambiguous_number_is_asked_about(study):
    content = "age;length\n1;1,250\n2;1,400"
    with pytest.raises(InputError, match="row 2, .* could be 1.25 or 1250.*decimal"):
        read(study(fish=content))
    assert read(study(fish=content, ages="decimal: '.'")).frame["length"].tolist() == [1250, 1400]


def test_bad_rows_are_set_aside_by_their_row_in_the_file(study, stock):
    rows = [
        "old,300",
        "-1,300",
        "3,-999",
        "3,9999",
        "3,",
        "3,NA",
        "3,3,5",
        "Total,81234",
        "N/A,300",
        ".,300",
        "10+,800",
    ]
    content = (
        "Title\n\nage,length\n"
        + "\n".join(rows)
        + "\n\n"
        + text(stock[["age", "length"]], header=False)
    )
    results = run_study(study(fish=content))
    excluded = results.row_lists["excluded"].set_index("row")["reason"].str.split(r" \(").str[0]
    assert excluded.to_dict() == {
        4: "age is not a number",
        5: "impossible age",
        6: "impossible length",
        7: "length is a missing-value code",
        8: "no length",
        9: "no length",
        10: "more cells than the header has",
        11: "a total, not a record",
        12: "no age",
        13: "no age",
        14: "plus group, with no exact age",
    }
    assert results.tables["data"].loc[0, ["read", "used", "set_aside"]].tolist() == [411, 400, 11]
    assert results["growth"].fit.nobs == 400
    assert results.tables["age_composition"]["number"].sum() == pytest.approx(403)


def test_one_stray_byte_does_not_spoil_the_accents(study):
    content = "age,length,port,note\n1,300,Peñón,x\n2,400,Peñón,".encode() + b"\xb5"
    assert set(read(study("key: {by: port}", content)).frame["port"]) == {"Peñón"}


def test_total_as_a_label_is_not_a_total_row(study, stock):
    stock.insert(0, "length type", ["Total", "Fork"] * 200)
    assert read(study(fish=stock)).excluded.empty


def test_ids_stay_as_written_and_years_lose_their_decimals(study):
    ids = ["007", "7", "123456789012345678", "123456789012345679"]
    content = "age,length,trip,year\n" + "".join(f"1,300,{trip},2011.00\n" for trip in ids)
    frame = read(study("key: {by: year}", content)).frame
    assert frame["trip"].tolist() == ids and frame["year"].tolist() == [2011] * 4


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        ("age,length\n", "no rows"),
        (
            "Age,Lenght,Sex\n1,2,F",
            "Did you mean 'Lenght'. The file's headers are: Age, Lenght, Sex",
        ),
        (
            "age,length\n" + "1,big\n" * 5 + "1,300\n" * 5,
            "5 of 10 in column 'length' cannot be read.*row 2",
        ),
        ("age,length,length\n1,300,310", r"Several columns are headed 'length'.*length \(2\)"),
        ('age,length,note\n1,300,"big\n2,400,x\n3,500,y\n', "Line 2 opens a quote"),
        ("age,length,trip\n1,300,1.23457E+17", "rounded"),
        (b"\xd0\xcf\x11\xe0 old", "workbook cannot be read"),
        (b"PK\x03\x04 cut short", "workbook cannot be read"),
        (b"PAR1 cut short", "Parquet file cannot be read"),
        (b"\x89PNG" + bytes(range(256)), "not a text file"),
    ],
)
def test_unreadable_files_are_named_with_the_cause(study, content, message):
    with pytest.raises(InputError, match=f"fish.csv: .*{message}"):
        read(study(fish=content))


def test_a_choice_of_sheet(study, stock):
    book = workbook(first=stock.head(5), second=stock.head(9))
    with pytest.raises(InputError, match="Several sheets.*first, second"):
        read(study(fish=book))
    assert read(study(fish=book, ages="sheet: Second")).frame.index.tolist() == list(range(4, 13))
    with pytest.raises(InputError, match="Did you mean 'second'"):
        read(study(fish=book, ages="sheet: secnd"))


@pytest.mark.parametrize(
    "limit", ["rows in a file", "bytes in a data file", "bytes in an unpacked file"]
)
@pytest.mark.parametrize("form", ["xlsx", "parquet"])
def test_oversized_files_are_refused(study, stock, monkeypatch, limit, form):
    path = study(fish=FORMS[form](stock))
    monkeypatch.setitem(capacity.FILE_LIMITS, limit, 100)
    with pytest.raises(InputError, match=f"Too many {limit}"):
        read(path)


def test_a_workbook_that_understates_its_size_is_read_whole(study, stock):
    source, patched = zipfile.ZipFile(io.BytesIO(workbook(data=stock))), io.BytesIO()
    with zipfile.ZipFile(patched, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b":G403", b":G10"))
    assert b":G403" in source.read("xl/worksheets/sheet1.xml")
    assert read(study(fish=patched.getvalue())).rows == len(stock)
