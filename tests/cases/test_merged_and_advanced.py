"""A fish on several rows, and ages from annuli and edge codes. The right curves are from R."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agebook import run_study
from agebook.files.read import AMOUNT
from agebook.kinds import Fault, Note
from agebook.study.records import LENGTH
from support.errors import InputError
from tests.study.helpers import notices_of, read

CASES = Path(__file__).parent
RULE = "ages.advance: {edge: [3, 4], months: {from: 1, to: 6}}"


def case(name, folder, more=""):
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    with (folder / "study.yml").open("a") as study:
        study.write(f"\n{more}\n")
    return folder / "study.yml"


def written(folder, keys, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text.replace(" ", "\n"))
    names = ", ".join(f"{name}.csv" for name in files)
    (folder / "study.yml").write_text(f"species: Simulated\nages: {{file: [{names}], {keys}}}")
    return folder / "study.yml"


@pytest.mark.parametrize(
    ("name", "more", "aged", "curve"),
    [
        ("age_on_later_row", "", 400, [473.2, 0.3211, -0.701]),
        ("two_tables", "", 300, [465.2, 0.3302, -0.719]),
        ("edge_code", RULE, None, [488.8, 0.2942, -0.286]),
    ],
)
def test_the_curve_is_that_of_r(tmp_path, name, more, aged, curve):
    path = case(name, tmp_path, f"growth.variance: constant_cv\n{more}")
    results = run_study(path, only="growth", brief=True)
    fit = results["growth"].fit
    assert list(fit.params[["linf", "k", "t0"]]) == pytest.approx(curve, rel=2e-3)
    assert fit.nobs == (aged or len(pd.read_csv(tmp_path / "fish.csv")))
    data = results.tables["data"].iloc[0]
    assert data["read"] == data["used"] + data["set_aside"]


def test_the_report_states_the_rule_and_no_fish_is_left_at_age_0(tmp_path):
    path = case("edge_code", tmp_path, RULE)
    (note,) = [n for n in notices_of(path) if n.kind == Note.AGES_ADVANCED]
    assert "edge code 3 or 4 that was caught in January to June" in note.text
    assert read(path).aged["calendar_age"].min() == 1


EDGES = (
    "age,length,edge,date 2,300,4,2020-03-01 2,310,1,2020-03-01 2,320,4,2020-10-01 "
    "2,330,,2020-03-01 2,340,4, 2,350,,2020-10-01 2,360,4,2020-12-01"
)


def test_a_fish_whose_age_the_rule_cannot_decide_is_unaged(tmp_path):
    path = written(tmp_path, "advance: {edge: 4, months: [1, 2, 3]}", fish=EDGES)
    np.testing.assert_allclose(read(path).ages.frame["age"], [3, 2, 2, np.nan, np.nan, 2, 2])
    (note,) = [n for n in notices_of(path) if n.kind == Note.AGES_ADVANCED]
    assert (note.facts["fish"], note.facts["unknown"]) == (1, 2)


def test_a_birthday_in_july_puts_a_fish_of_march_short_of_its_calendar_age(tmp_path):
    keys = "advance: {edge: 4, months: [1, 2, 3]}, birthday: 07-01"
    fish = read(written(tmp_path, keys, fish=EDGES)).ages.frame
    assert fish["calendar_age"].iloc[0] == 3
    assert list(fish["age"].iloc[[0, 2]]) == pytest.approx([3 - 4 / 12, 2 + 3 / 12], abs=0.01)


def test_a_season_may_cross_the_new_year(tmp_path):
    keys = "advance: {edge: 4, months: {from: 11, to: 3}}, birthday: 11-01"
    fish = read(written(tmp_path, keys, fish=EDGES)).ages.frame
    expected = [3 + 4 / 12, 2 + 11 / 12, 3 + 1 / 12]
    assert list(fish["age"].iloc[[0, 2, 6]]) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("rule", "fish", "kind"),
    [
        ("{edge: W, months: 1}", EDGES, Fault.NO_EDGE),
        ("{edge: 4, months: 1}", EDGES.replace("2,300", "2.5,300"), Fault.FRACTIONAL_AGES),
        ("{edge: 4, months: 1}", EDGES.replace("edge", "margin"), Fault.NO_COLUMN),
        ("{edge: 4, months: 1}", EDGES.replace("date", "when"), Fault.NO_COLUMN),
    ],
)
def test_a_rule_that_cannot_apply_is_refused(tmp_path, rule, fish, kind):
    with pytest.raises(InputError) as error:
        read(written(tmp_path, f"advance: {rule}", fish=fish))
    assert error.value.notice.kind == kind


def test_months_with_a_gap_are_refused(tmp_path):
    with pytest.raises(InputError, match="follow one another"):
        read(written(tmp_path, "advance: {edge: 4, months: [1, 3]}", fish=EDGES))


def test_each_length_keeps_the_unit_of_its_own_row(tmp_path):
    text = "id,age,length,fork,unit a,3,,,  a,,30,,cm a,,,11,in b,4,400,38,mm".replace("  ", " ")
    fish = read(written(tmp_path, "columns: {fish: id, length_unit: unit}", fish=text))
    np.testing.assert_allclose(fish.ages.frame[["age", "length"]], [[3, 300], [4, 400]])
    np.testing.assert_allclose(fish.column("fork", LENGTH), [279.4, 38])


def test_a_row_whose_file_lacks_the_selected_column_follows_its_fish(tmp_path):
    field = "id,length,state a,300,FL b,400,GA c,500,FL d,600,FL"
    lab = "id,age,reader a,9,X a,3,Y b,4,Y c,5,X d,6,Y"
    keys = "columns: {fish: id}, where: {state: FL, reader: Y}"
    fish = read(written(tmp_path, keys, field=field, lab=lab)).ages
    np.testing.assert_allclose(fish.frame[["age", "length"]], [[3, 300], [6, 600]])
    assert fish.rows == 9


def test_a_file_with_no_ages_that_shares_no_fish_is_reported(tmp_path):
    files = {"one": "id,age,length a,3,300 b,4,400", "two": "id,otoage,length c,5,500"}
    notices = notices_of(written(tmp_path, "columns: {fish: id}", **files))
    assert [notice.kind for notice in notices if "two.csv, and" in notice.text] == [
        "column_in_some_files"
    ]


def test_a_conflict_in_any_column_is_reported(tmp_path):
    text = "id,age,length,sex a,3,300,NA a,3,300,F a,3,,M b,4,400,F b,,400,"
    path = written(tmp_path, "columns: {fish: id}", fish=text)
    (note,) = [n for n in notices_of(path) if n.kind == "repeats_disagree"]
    assert note.facts["rows"] == 1 and "in sex." in note.text
    assert list(read(path).column("sex", "label")) == ["F", "F"]


def test_fish_with_the_id_0_are_not_one_fish(tmp_path):
    text = "id,age,length 0,3,300 0,4,400 0,5,500 7,6,600 7,6,600"
    assert len(read(written(tmp_path, "columns: {fish: id}", fish=text)).aged) == 4


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.permutations(range(18)), st.integers(1, 17))
def test_fish_are_whole_however_their_values_are_scattered(tmp_path_factory, order, cut):
    whole = pd.DataFrame(
        {"age": range(1, 7), "length": range(200, 800, 100), "weight": range(5, 11)}
    )
    cells = [{"id": f"F{i}", name: whole.at[i, name]} for i in whole.index for name in whole]
    rows = pd.DataFrame(cells).iloc[list(order)]
    files = {"one": rows[:cut].to_csv(index=False), "two": rows[cut:].to_csv(index=False)}
    fish = read(written(tmp_path_factory.mktemp("fish"), "columns: {fish: id}", **files))
    found = fish.ages.frame.assign(weight=fish.column("weight", AMOUNT)).sort_values("age")
    np.testing.assert_allclose(found[list(whole)], whole)


def test_a_range_of_years(tmp_path):
    years = pd.read_csv(CASES / "year_range" / "fish.csv")["year"]
    fish = read(case("year_range", tmp_path)).aged
    assert len(fish) == years.between(2006, 2010).sum() < len(years)


def maturity_doubts(results):
    return {doubt.facts.get("column") for doubt in results.doubts["maturity"]}


def test_maturity_out_of_season(tmp_path):
    assert "season" in maturity_doubts(
        run_study(case("maturity_season", tmp_path), only="maturity")
    )
    path = case("maturity_season", tmp_path, "maturity.where.month: {from: 1, to: 6}")
    fit = run_study(path, only="maturity")["maturity"].fits["age"]
    assert fit.params["x50"] == pytest.approx(2.73, abs=0.005)


def test_maturity_and_weight_by_sex(tmp_path):
    assert "sex" in maturity_doubts(run_study(case("maturity_by_sex", tmp_path), only="maturity"))
    path = case("maturity_by_sex", tmp_path, "maturity.by: sex\nweight.by: sex")
    results = run_study(path, only=["maturity", "weight"])
    l50 = [results["maturity"].groups[sex]["length"].params["x50"] for sex in "FM"]
    weights = [float(results["weight"].groups[sex].predict(400)) for sex in "FM"]
    assert l50 == pytest.approx([347.7, 290.9], abs=0.05)
    assert weights == pytest.approx([1106, 968], rel=0.005)


@pytest.mark.parametrize(("more", "doubts"), [("", []), (" c,5,500", ["column_in_some_files"])])
def test_a_trip_in_one_table_serves_the_fish_of_the_other(tmp_path, more, doubts):
    files = {"lab": f"id,age,length a,3, b,4,{more}", "field": "id,length,trip a,300,T b,400,U"}
    notices = notices_of(written(tmp_path, "columns: {fish: id}", **files))
    assert [notice.kind for notice in notices if notice.weight != "note"] == doubts
