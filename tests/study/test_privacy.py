"""No page or table lists a column's labels unless the study groups by it."""

import pytest

from agebook.study import run_study
from agebook.study.describe import describe
from support import InputError
from support.errors import collected
from tests.study.helpers import read


def published(results):
    return results.written + "".join(table.to_csv() for table in results.tables.values())


@pytest.fixture
def boats(stock):
    return stock["fleet"].map({"REC": "Zora", "CM": "Zelda", "Survey": "Zenith"})


def test_labels_that_only_select_stay_on_the_terminal(study, stock, boats):
    more = (
        "size_limits: {min: 99, where: {x: [Zora, Zeldaa]}}\nkey: {unless: {x: [Zenith, Zulu]}}\n"
        "ages.relabel: {x: {Zed: Zora}}"
    )
    results = run_study(study(more, stock.assign(x=boats)), only=["growth", "key"])
    for name in "Zora", "Zelda", "Zenith", "Zulu":
        assert name not in published(results) and name in "".join(describe(results))
    rules = read(study(f"{more}\npublic: x", stock.assign(x=boats))).rules
    assert rules.at[0, "fish"] == "x Zora, Zeldaa"


@pytest.mark.parametrize(
    "header, more", [("Vessel No.", ""), ("boat", ""), ("TripTicket", ""), ("x", "private: X")]
)
def test_groups_of_ids_are_numbered(study, stock, boats, header, more):
    more += f"\nkey: {{by: {header}, unless: {{{header}: Zora}}, replicates: 5}}"
    results = run_study(study(more, stock.assign(**{header: boats})), only="key")
    name = header.lower()
    assert set(results.tables["age_composition"][name]) == {f"{name} 1", f"{name} 2"}
    assert not any(boat in published(results) for boat in set(boats))
    assert f"{name} 1 = Zelda" in "".join(describe(results))


@pytest.mark.parametrize(
    "header, more", [("boat type", ""), ("Gear Code", ""), ("ship", "public: ship")]
)
def test_other_groups_keep_their_labels(study, stock, boats, header, more):
    fish = read(study(f"key: {{by: {header}}}\n{more}", stock.assign(**{header: boats})))
    assert set(fish.aged[header.lower()]) == set(boats)


def test_grouping_by_the_trip_is_refused(study):
    with pytest.raises(InputError, match="confidential"):
        read(study("key: {by: x}", ages="columns: {x: trip}"))


def test_strata_of_few_trips_or_vessels_are_flagged(study, stock):
    stock["port"] = ["Small"] * 20 + ["Large"] * 380
    stock["Vessel No."] = stock.index // 10 % 2
    with collected() as notices:
        read(study("design_effects: {by: port}", stock))
    strata = {notice.kind: notice.facts["strata"] for notice in notices}
    assert len(strata["few_vessels_to_publish"]) == 2
    assert ["Small" in name for name in strata["few_trips_to_publish"]] == [True]


def test_a_stratum_whose_only_vessel_is_numbered_zero_is_flagged(study, stock):
    stock["port"] = ["Small"] * 40 + ["Unknown"] * 40 + ["Large"] * 320
    stock["vessel"] = ["0"] * 40 + ["NA"] * 40 + list("ABCD") * 80
    with collected() as notices:
        read(study("design_effects: {by: port}", stock))
    (notice,) = [notice for notice in notices if notice.kind == "few_vessels_to_publish"]
    assert ["Small" in name for name in notice.facts["strata"]] == [True]
