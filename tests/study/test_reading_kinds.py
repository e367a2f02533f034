"""Each kind of error and note that reading a study and its files can give."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from agebook.kinds import Fault, Note
from agebook.study.rules import assign_periods
from agebook.study.schema import Selection, Span
from support import InputError
from support.errors import collected
from tests.study.helpers import notices_of, read

PLAIN = "age,length,sex,TL\n" + "".join(f"{i},{300 + 20 * i},F,{310 + 21 * i}\n" for i in range(9))
DATED = "age,length,date\n" + "1,300,2011-03-04\n" * 60
OPEN_CHOICE = "# CHOOSE ONE: to use a column as length"


def workbook(*sheets):
    book, saved = Workbook(write_only=True), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def archive(*names):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as file:
        for name in names:
            file.writestr(name, PLAIN)
    return saved.getvalue()


SHEET = [("age", "length"), (1, 300)]
#: For each kind: the file, and more lines of the study.
FAULTS = {
    Fault.BAD_STUDY: (PLAIN, "seed: many"),
    Fault.BAD_YAML: (PLAIN, "seed: ["),
    Fault.DAMAGED_FILE: (b"PAR1 cut short", ""),
    Fault.DATE_ORDER: ("age,length,date\n1,300,03/05/2011", "size_limits: {min: 9, to: 2011-04}"),
    Fault.DECIMAL_MARK: ("age;length\n1;1,250\n2;1,400", ""),
    Fault.ENCODING: (PLAIN, "ages.encoding: runes"),
    Fault.GROUPED_BY_ID: (PLAIN, "key.by: vessel"),
    Fault.LAST_ROW: (PLAIN, "ages.file: [fish.csv, other.csv]\nages.last_row: 5"),
    Fault.LIMIT_UNIT: (PLAIN, "size_limits: {min: 300 cm}"),
    Fault.LIMITS_CROSSED: ("age,length,min_size,max_size\n1,300,400,200", ""),
    Fault.MERGED_HEADER: ("age,length,\n,SL,TL\n1,300,320", ""),
    Fault.NEGATIVE_LIMIT: (PLAIN, "size_limits: {min: 5, convert: {slope: 1, intercept: -9}}"),
    Fault.NO_COLUMN: ("age,mass\n1,300", ""),
    Fault.NO_FILE: (PLAIN, "ages.file: other.csv"),
    Fault.NO_LENGTHS: ("age,length\n1,\n2,", ""),
    Fault.NO_ROWS: ("age,length\n", ""),
    Fault.NO_SHEET: (PLAIN, "ages.sheet: Fish"),
    Fault.NONE_SELECTED: (PLAIN, "ages.unless: {sex: F}"),
    Fault.ODD_RATIO: (
        "age,length,TL\n" + "".join(f"1,{300 + 20 * i},{31 + 2 * i + i % 2}\n" for i in range(30)),
        "size_limits: {min: 330, convert: {column: TL}}",
    ),
    Fault.OPEN_QUOTE: ('age,length,note\n1,300,"big\n2,400,x\n3,500,y\n', ""),
    Fault.RAGGED_ROWS: ("age,length\n" + "1,300,5\n" * 5, ""),
    Fault.REPEATED_FILE: (PLAIN, "ages.file: [fish.csv, fish.csv]"),
    Fault.REPEATED_HEADER: ("age,length,length\n1,300,310", ""),
    Fault.RESERVED_NAME: (PLAIN, "key.by: mean"),
    Fault.ROUNDED_IDS: ("age,length,trip\n1,300,1.23457E+17", ""),
    Fault.SEVERAL_SHEETS: (workbook(SHEET, SHEET), ""),
    Fault.SEVERAL_TABLES: (archive("a.csv", "b.csv"), ""),
    Fault.STACKED_TABLES: ("age,length\n1,300\n2,350\nlength,age\n400,3\n", ""),
    Fault.UNKNOWN_CHOICE: (PLAIN, "ages.length_unit: {other.csv: cm}"),
    Fault.UNKNOWN_UNIT: (PLAIN, "ages.columns: {length_unit: sex}"),
    Fault.UNMADE_CHOICE: ("age,SL,TL\n1,300,320", OPEN_CHOICE),
    Fault.UNREAD_FORMAT: (b"%PDF-1.7", ""),
    Fault.UNREADABLE_COLUMN: ("age,length\n" + "1,big\n" * 5, ""),
    Fault.UNSAVED_FORMULAS: (workbook([*SHEET, (2, "=B2+50")]), ""),
}
NOTES = {
    Note.ABSENT_LABEL: (PLAIN, "ages.where: {sex: [F, M]}"),
    Note.ENCODING_GUESSED: ("age,length,port\n1,300,Peñón".encode("cp1252"), ""),
    Note.FEW_TRIPS_TO_PUBLISH: ("age,length,sex,trip\n1,300,F,A", "key.by: sex"),
    Note.FEW_VESSELS_TO_PUBLISH: ("age,length,sex,boat\n1,300,F,A", "key.by: sex"),
    Note.GROUPS_NUMBERED: (PLAIN, "key.by: sex\nprivate: sex"),
    Note.LIMIT_CONVERTED: (
        "age,length,TL\n" + "".join(f"1,{300 + 9 * i},{310 + 9 * i + i % 2}\n" for i in range(30)),
        "size_limits: {min: 330, convert: {column: TL}}",
    ),
    Note.ODD_UNIT: (PLAIN, "length_unit: in"),
    Note.REPEATED_HEADER: (
        "age,length,date,date\n" + "1,300,2011,2011\n" * 60 + "1,300,2011,2012",
        "size_limits: {min: 99, from: 2000}",
    ),
    Note.RULE_FAR_BELOW: (PLAIN, "size_limits: {min: 8}"),
    Note.RULE_OVERRIDDEN: (PLAIN, "size_limits: [{min: 100}, {min: 120}]"),
    Note.RULE_UNMATCHED: (DATED, "size_limits: {min: 100, from: 2020}"),
    Note.SET_ASIDE: (PLAIN + "old,300,F,310", ""),
    Note.UNKNOWN_UNIT: (
        "age,length,u\n" + "1,300,mm\n" * 9 + "1,1,cubit",
        "ages.columns: {length_unit: u}",
    ),
    Note.UNREAD_DATES: (DATED + "1,300,spring", "size_limits: {min: 99, from: 2000}"),
    Note.UNREAD_VALUES: ("age,length,n\n" + "1,300,1\n" * 9 + "1,300,x", "ages.columns.count: n"),
    Note.UNUSED_COLUMN: (PLAIN, "ages.columns: {wieght: TL}"),
}


@pytest.mark.parametrize("kind", FAULTS)
def test_each_fault(study, kind):
    fish, more = FAULTS[kind]
    with pytest.raises(InputError) as error:
        notices_of(study(more, fish))
    assert error.value.notice.kind == kind


@pytest.mark.parametrize("kind", NOTES)
def test_each_note(study, kind):
    fish, more = NOTES[kind]
    assert kind in [notice.kind for notice in notices_of(study(more, fish))]


def test_a_blank_label_is_noted_when_it_leaves_fish_out(study):
    fish = read(study("key.by: sex", PLAIN + "3,300,,310"))
    with collected() as notices:
        assert len(fish.select(fish.ages, Selection(where={"sex": ["F"]}))) == 9
    assert [(n.kind, n.facts["fish"]) for n in notices] == [(Note.BLANK_LABEL, 1)]


def test_a_plus_group_cannot_be_older_than_the_files(study):
    with pytest.raises(InputError) as error:
        read(study("ages.plus_group: 8", PLAIN)).plus_group(9, usual=20)
    assert error.value.notice.kind == Fault.PLUS_GROUP


def test_periods_need_names_of_their_own(study):
    with pytest.raises(InputError) as error:
        assign_periods(read(study()).aged, [Span(), Span()], ["all", "all"])
    assert error.value.notice.kind == Fault.REPEATED_PERIOD
