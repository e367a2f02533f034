import re

import pandas as pd
import pytest

from agebook.study.load import load_study
from agebook.study.run import run_study
from tests.study.helpers import read


def test_guesses_are_marked_and_the_study_runs(agebook, tmp_path, stock):
    names = {
        "age": "Final Age",
        "length": "Length: fork (cm)",
        "trip": "TripID",
        "date": "Catch date",
    }
    file = tmp_path / "my fish.csv"
    file.write_text(
        "Age and length of snapper\n\n"
        + stock.assign(length=stock.length / 10).rename(columns=names).to_csv()
    )
    assert agebook("new", tmp_path / "new", "--ages", file)[0] == 0
    path = tmp_path / "new" / "study.yml"
    study = load_study(path)[0]
    assert study.length_unit == "cm" and names.items() <= study.ages.columns.items()
    assert all(
        "# guess" in line for line in path.read_text().splitlines() if re.match(r"    \w", line)
    )
    assert run_study(path)["growth"].fit.nobs == len(stock)

    head, optional = path.read_text().split("lists every key.")
    path.write_text(head + re.sub(r"(?m)^# ", "", optional))
    assert load_study(path)[0].hindcast


def test_it_does_not_choose_between_lengths(agebook, tmp_path, stock):
    stock.rename(columns={"length": "TL"}).assign(FL=stock["length"] * 0.9).to_csv(
        tmp_path / "f.csv"
    )
    assert (
        "You must choose the column for length, from: TL, FL"
        in agebook("new", tmp_path, "--ages", tmp_path / "f.csv")[1]
    )
    status, _, errors = agebook("check", tmp_path)
    assert status == 2 and "no column 'length'" in errors and "CHOOSE ONE on line 9" in errors


def test_it_never_overwrites(agebook, study, tmp_path):
    before = study().read_text()
    assert agebook("new", tmp_path, "--ages", tmp_path / "fish.csv")[0] == 2
    assert (tmp_path / "study.yml").read_text() == before


def test_the_as_saved_lane_snapper(agebook, tmp_path, real_path):
    assert agebook("new", tmp_path, "--ages", real_path("as_saved/lane_snapper.csv"))[0] == 0
    path = tmp_path / "study.yml"
    assert "length" not in load_study(path)[0].ages.columns
    path.write_text(
        path.read_text()
        .replace("# length: FFL mm", "length: FFL mm")
        .replace("# age: Final", "age: Final")
    )
    assert run_study(path).tables["growth"].at[0, "estimate"] == pytest.approx(359.539, abs=0.001)


def test_it_offers_the_design_and_the_topics_that_it_sees(agebook, tmp_path, stock):
    stock = stock.loc[stock.index.repeat(4)].reset_index(drop=True)
    stock = stock.assign(length=stock["length"] // 25 * 25, age=stock["age"] // 1)
    stock["age"] = stock["age"].where(stock.groupby("length").cumcount() < 6)
    more = {"Mat": ["Immature", "Ripe"] * 800, "Reader A": stock["age"], "Reader B": stock["age"]}
    stock.assign(WholeWt=stock["length"], SL=stock["length"] * 0.8, **more).to_csv(
        tmp_path / "f.csv"
    )
    assert agebook("new", tmp_path, "--ages", tmp_path / "f.csv")[0] == 0
    offers = (path := tmp_path / "study.yml").read_text().split("# Everything below")[0]
    path.write_text(re.sub(r"(?m)^# ([a-z_.]+: )", r"\1", offers))
    study = load_study(path)[0]
    assert study.reweight and study.growth.stratified and study.ages.birthday
    assert study.ages.rounded_down_to.value == 25 and study.ages.columns["weight"] == "WholeWt"
    assert study.maturity.mature == ["Ripe"] and study.length_types == ["SL"]
    assert study.ageing_error.reads == ["Reader A", "Reader B"]


def test_a_survey_file_with_codes_and_counts(agebook, tmp_path, stock):
    fish = {"Ship": stock["fleet"], "HaulNo": stock["date"].dt.quarter, "IndWgt": -9}
    fish |= {
        "LngtClass": stock["length"] // 50 * 50,
        "AgeRings": (stock["age"] // 1).mask(stock.index < 9, -9),
    }
    pd.DataFrame(fish).value_counts().rename("CANoAtLngt").to_csv(tmp_path / "f.csv")
    assert agebook("new", tmp_path, "--ages", tmp_path / "f.csv")[0] == 0
    fish = read(tmp_path / "study.yml")
    assert (len(fish.ages.frame), len(fish.aged)) == (400, 391)
    assert fish.source.columns["trip"] == ["Ship", "HaulNo"] and "weight" not in fish.source.columns
