"""Lists of sheets, headers that differ between files, and rows that are not records."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from agebook.files.read import open_table
from agebook.files.source import Source
from agebook.kinds import Fault, Note
from agebook.published import coastal_population
from agebook.simulate.catch import catches
from agebook.study import run_study
from agebook.study.describe import describe
from support import InputError
from tests.study.helpers import add, doubts, read

CASES = Path(__file__).parent


@pytest.fixture
def case(tmp_path):
    """A study with these keys, beside a copy of a case's files."""

    def copy(name, keys):
        shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
        (tmp_path / "study.yml").write_text(f"species: Test\n{keys}\n")
        return tmp_path / "study.yml"

    return copy


def curve(path):
    results = run_study(path, only="growth", brief=True)
    estimates = results.tables["growth"].set_index("parameter")["estimate"]
    return len(results.fish.aged), list(estimates[:3])


def refusal(path):
    with pytest.raises(InputError) as caught:
        read(path)
    return caught.value.notice


def notices(path):
    return {notice.kind: notice for _, notice in run_study(path, only="weight").notices}


SHEETS = "ages: {file: fish.xlsx, columns: {length: FORLEN}, sheet: %s}"
CONSTANT_CV = "\ngrowth.variance: constant_cv"


def test_listed_sheets_are_read_as_one_table(case):
    path = case("sheet_per_sex", SHEETS % "[Males, Females]" + CONSTANT_CV)
    assert curve(path) == (400, pytest.approx([461.8, 0.3132, -0.777], rel=1e-3))
    table = read(path).ages
    assert table.locate(table.frame.index[-1:]) == "row 201 of fish.xlsx [Females]"


@pytest.mark.parametrize(
    ("sheet", "kind"),
    [
        ("null", Fault.SEVERAL_SHEETS),
        ("[Males, males]", Fault.REPEATED_FILE),
        ("[Males, Juveniles]", Fault.NO_SHEET),
        ("[Males, Females], last_row: 9", Fault.LAST_ROW),
    ],
)
def test_a_bad_list_of_sheets_is_refused(case, sheet, kind):
    assert refusal(case("sheet_per_sex", SHEETS % sheet)).kind == kind


def test_like_sheets_are_not_chosen_between_when_no_header_is_known(case):
    notice = refusal(case("sheet_per_sex", "ages: fish.xlsx"))
    assert (notice.kind, notice.facts["sheets"]) == (Fault.SEVERAL_SHEETS, ["Males", "Females"])


@pytest.mark.parametrize(("headers", "noted"), [("otoage length sex", True), ("a b sex", False)])
def test_a_like_sheet_that_lacks_a_column_is_noted(case, tmp_path, headers, noted):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for name, own in {"A": "age length sex", "B": headers}.items():
            frame = pd.DataFrame([[1, 300, "F"]], columns=own.split())
            frame.to_excel(book, sheet_name=name, index=False)
    assert (Note.LIKE_SHEETS in notices(case("sheet_per_sex", "ages: two.xlsx"))) == noted


YEARS = "ages: {file: ages_*.csv, columns: {length: FL, %s}}"


def test_a_column_may_have_another_header_or_be_absent(case):
    path = case("headers_by_year", YEARS % "age: {any: [AGE, OTOAGE]}, date: DATE" + CONSTANT_CV)
    assert curve(path) == (450, pytest.approx([471.7, 0.3135, -0.758], rel=1e-3))
    absent = notices(path)["column_in_some_files"]
    assert "'DATE' is not in ages_2019.csv, ages_2020.csv" in absent.text
    assert absent.weight == "note"


def test_each_file_gives_the_first_header_that_it_has(case):
    ages = read(case("headers_by_year", YEARS % "age: {any: [OTOAGE, STAGE]}")).ages.frame["age"]
    files = [pd.read_csv(CASES / f"headers_by_year/ages_{y}.csv") for y in (2018, 2019, 2020)]
    assert list(ages) == [*files[0]["STAGE"], *files[1]["STAGE"], *files[2]["OTOAGE"]]


def test_a_file_with_no_age_column_is_refused_with_the_remedy(case):
    notice = refusal(case("headers_by_year", YEARS % "age: AGE"))
    assert "ages_2020.csv" in notice.text
    assert "{any: [AGE, <its header>]}" in notice.remedy


def test_a_column_that_no_file_has_is_refused(case):
    keys = YEARS % "age: {any: [AGE, OTOAGE]}, date: {any: [Day, Caught]}"
    assert "no column 'Day or Caught'" in refusal(case("headers_by_year", keys)).text


@pytest.mark.parametrize("name", ["last_row_label", "table_below", "units_row"])
def test_every_fish_is_read_and_nothing_else(case, name):
    path = case(name, "ages: fish.csv")
    written = pd.read_csv(CASES / name / "fish.csv").dropna(subset="age")[:200]
    table = read(path).ages
    assert list(table.frame["length"]) == pytest.approx(list(written["length"].astype(float)))
    assert (Note.SET_ASIDE in notices(path)) == (name != "last_row_label")


def test_a_table_below_is_doubted_until_last_row_is_set(case):
    path = case("table_below", "ages: fish.csv")
    doubt = doubts(path)["stacked_tables"]
    assert "from row 203 on was passed over" in doubt.text
    assert not doubts(add(path, doubt))


@pytest.fixture
def table(tmp_path):
    def read_text(text, **keys):
        (tmp_path / "data").write_text(text)
        return open_table(Source(file="data", **keys), tmp_path, ["age", "length"])

    return read_text


def test_a_larger_table_below_is_refused(table):
    with pytest.raises(InputError, match="stacked"):
        table("age,length\n1,300\n2,350\n\nlength,age\n" + "400,3\n" * 5)


@pytest.mark.parametrize(
    ("header", "record", "footer", "totals"),
    [
        ("sex,age,length", "F,1,300", "N,2,350", 0),
        ("sex,age,length", "F,1,300", "N,40,40", 1),
        ("sex,age,length", "F,1,300", "Mean,1,300\nSD,0.5,20", 2),
        ("sex,age,length,fleet", "F,1,300,REC", "N,2,350,REC\nTotal,42,12350,", 1),
        ("sex,age,length,fleet", "F,1,300,REC", "SD,0.5,20,", 1),
        ("fleet,age,length,sex", "REC,1,300,F", "REC,,350,N", 0),
        ("boat,age,length,sex", "Zora,1,300,F", "Mean Machine,2,350,F", 0),
    ],
)
def test_a_last_fish_is_told_from_a_summary(table, header, record, footer, totals):
    assert len(table("\n".join([header, *[record] * 40, footer])).excluded) == totals


@pytest.mark.parametrize("under", [",mm,in", "years,SL,TL"])
def test_a_header_that_spans_two_lengths_is_still_refused(table, under):
    with pytest.raises(InputError, match="spans several columns"):
        table(f"age,length,\n{under}\n1,300,320")


def test_a_band_of_group_names_changes_nothing(case):
    runs = [
        run_study(case("band_row", f"ages: {name}.csv"), only="ageing_error")
        for name in ("band", "plain")
    ]
    assert runs[0].fish.ages.headers == runs[1].fish.ages.headers
    assert [n.kind for _, n in runs[0].notices] == [n.kind for _, n in runs[1].notices]
    pd.testing.assert_frame_equal(*(run.tables["reader_agreement"] for run in runs))


def test_a_band_still_tells_namesakes_apart(table):
    banded = table("Fish,,First,,Second,\nage,length,read,edge,read,by\n1,300,1,2,3,A")
    assert banded.headers == ["age", "length", "First read", "edge", "Second read", "by"]
    assert banded.has("Fish length")


def test_recording_errors_are_listed_by_file(case):
    results = run_study(case("slip_file", "ages: f20*.csv\nweight.unit: g"), only="weight")
    assert "row 12 of f2021.csv; row 42 of f2022.csv" in "".join(describe(results))


def test_a_doubtful_date_is_located_by_file(case, tmp_path):
    (tmp_path / "a.csv").write_text("age,length,date\n1,300,03/04/2011")
    (tmp_path / "b.csv").write_text("age,length,date\n1,310,05/05/2011")
    keys = "ages.file: [a.csv, b.csv]\nsize_limits: {min: 200, from: 2011-04-01}"
    assert "row 2 of a.csv can be read" in refusal(case("slip_file", keys)).text


def published(results):
    return results.written + "".join(table.to_csv() for table in results.tables.values())


WAYS = ["Collection", "[Collection]", "Collection (1)", "{any: [Other, Collection]}"]
WAYS += ["[{any: [Collection, Other]}]", "' COLLECTION '"]


@pytest.mark.parametrize("group", ["collection", "collection (1)", "x"])
@pytest.mark.parametrize("name", ["trip", "fish", "vessel"])
@pytest.mark.parametrize("way", WAYS)
def test_no_way_to_name_an_id_lets_a_study_group_by_it(case, way, name, group):
    columns = f"{{{name}: {way}, x: {{any: [Absent, Collection]}}}}"
    keys = f"ages: {{file: fish.csv, columns: {columns}}}\nkey.by: {group}\npublic: {group}"
    is_bad_list = name == "vessel" and way.startswith("[")
    kind = Fault.BAD_STUDY if is_bad_list else Fault.GROUPED_BY_ID
    assert refusal(case("trip_list_ids", keys)).kind == kind


@pytest.mark.parametrize("keys", ["ages.columns.trip: Sample Code", "private: Sample Code"])
def test_nor_does_its_second_name_under_a_band(case, tmp_path, keys):
    (tmp_path / "a.csv").write_text("Sample,,Fish,\nCode,sex,age,length\nCR-1,F,1,300")
    notice = refusal(case("trip_list_ids", f"ages: a.csv\nkey.by: code\n{keys}"))
    assert notice.kind == Fault.GROUPED_BY_ID


@pytest.mark.parametrize(
    "keys",
    [
        "ages.columns.trip: [sex, Collection]",
        "ages.columns.trip: [{any: [Other, Collection]}, sex]",
        "ages.columns.x: {any: [Other, Collection]}\nprivate: x",
        "private: Collection (1)\nages.columns.collection: Collection (1)",
    ],
)
def test_part_of_an_id_or_a_private_column_is_in_no_table(case, keys):
    by = "{by: [collection, sex], replicates: 2}"
    path = case("trip_list_ids", f"ages: fish.csv\nkey: {by}\n{keys}")
    results = run_study(path, only="key")
    assert "CR-77" not in published(results)
    assert set(results.tables["age_composition"]["sex"]) == {"F", "M"}


def test_private_reaches_every_table_of_the_hindcast(tmp_path):
    states = {"AL": "Zalabama", "FL": "Zflorida", "LA": "Zlouisiana", "MS": "Zmiss", "TX": "Ztexas"}
    catch = catches(range(1981, 1993)).drop(columns="median").replace(states)
    catch["mode"] = "Zm" + catch["mode"]
    total = catch.groupby(["year", "state"], as_index=False).sum().assign(mode="Zmall")
    pd.concat([catch, total]).rename(columns={"mode": "Sector"}).to_csv(tmp_path / "catch.csv")
    people = coastal_population().query("year >= 1960").rename(columns=states).astype(object)
    people.loc[-1] = {"year": 1950, "Zalabama": "lost"}
    people.to_csv(tmp_path / "people.csv", index=False)
    path = tmp_path / "study.yml"
    path.write_text(
        "species: Test\nhindcast: {catch: catch.csv, population: people.csv}\n"
        "hindcast.catch.columns.mode: {any: [Fleet, Sector]}\n"
        "hindcast.pool: {Zmpool: [Zmiss, Zalabama]}\nhindcast.rename: {Zmx: Ztexas}\n"
        "hindcast.rename_modes: {Zmx: Zmy}\n"
    )
    plain = run_study(path)
    private = run_study(add(path, "private: [state, sector]"))
    secret = re.compile("|".join(["zm", *states.values()]), re.IGNORECASE)
    assert secret.search(plain.tables["set_aside"].to_csv())
    assert not secret.search(published(private))
    assert "state 1 = Zalabama" in "".join(describe(private))
    pd.testing.assert_frame_equal(private.tables["hindcast"], plain.tables["hindcast"])
