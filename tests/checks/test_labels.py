"""Doubts about what a file's labels mean."""

from agebook.checks.labels import LabelNA, NearLabel, SeveralSpecies
from tests.checks.sides import each_side, found
from tests.study.helpers import doubts, notices_of


@each_side(SeveralSpecies, "share_of_others", {0: None, 15: "caution", 26: "do_not_use"})
def test_another_species_among_400_fish(study, stock, value, expected):
    stock["species"] = ["Beta"] * value + ["Alpha"] * (400 - value)
    assert found(SeveralSpecies, notices_of(study(fish=stock))) == expected


@each_side(LabelNA, "share_of_rows", {0: None, 6: "note", 10: "caution"})
def test_na_among_400_codes(study, stock, value, expected):
    stock["ocean"] = ["NA"] * value + ["SA"] * (400 - value)
    assert found(LabelNA, notices_of(study("key: {by: ocean}", stock))) == expected


@each_side(NearLabel, None, {"Recreational": None, "Comercial": "caution"})
def test_a_label_that_a_selection_does_not_list(study, stock, value, expected):
    stock["fleet"] = ["Commercial", value] * 200
    path = study(fish=stock, ages="where: {fleet: Commercial}")
    assert found(NearLabel, notices_of(path)) == expected


def test_a_near_label_bears_on_growth_alone_if_only_a_limit_lists_it(study, stock):
    stock["fleet"] = ["Commercial", "Comercial"] * 200
    limited = study("size_limits: {min: 99, where: {fleet: Commercial}}", stock)
    assert doubts(limited)["near_label"].facts["affects"] == ["growth"]
    selected = study(fish=stock, ages="where: {fleet: Commercial}")
    assert "affects" not in doubts(selected)["near_label"].facts
