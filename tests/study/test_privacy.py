"""No page or table lists a column's labels unless the study groups by it."""

import re
import runpy
from base64 import b64decode

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from agebook.export.models import export
from agebook.published import EXAMPLE_STUDY, ROOT
from agebook.report.study import page_names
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


@pytest.fixture(scope="module")
def zora_differs():
    """Simulated fish. Zora's are longer, lighter, later to mature and younger than the others'."""
    rng, trip = np.random.default_rng(2), np.arange(2400) % 120
    names = np.array(["Zora", "Zelda", "Zenith"])[trip % 3]
    zora = names == "Zora"
    age = (1 + rng.exponential(np.where(zora, 1.8, 4))).clip(0, 25)
    length = np.where(zora, 950, 800) * -np.expm1(-0.25 * (age + 0.4)) * rng.normal(1, 0.07, 2400)
    ripe = rng.logistic(np.where(zora, 4, 2), 0.6) < age // 1
    fish = {
        "trip": [f"TRIP-{number}" for number in trip],
        "year": 2020,
        "sex": rng.choice(["F", "M"], 2400),
        "x": names,
        "age": age,
        "length": length,
        "weight": np.where(zora, 0.9e-5, 1.2e-5) * length**3 * rng.lognormal(0, 0.08, 2400),
        "maturity": np.where(ripe, "ripe", "immature"),
    }
    return pd.DataFrame(fish).round(2)


@pytest.mark.parametrize(
    "header, more, differ",
    [
        ("Vessel", "growth.by: sex", {"growth", "weight", "maturity", "key", "mortality"}),
        ("x", "accept.weight-groups-differ-x: Gutted.", {"growth", "weight", "maturity"}),
        ("boat", "growth.by: boat\nweight.by: boat", {"key", "mortality"}),
    ],
)
def test_a_vessel_that_differs_is_named_only_on_the_terminal(
    study, zora_differs, tmp_path, monkeypatch, header, more, differ
):
    more += (
        "\nweight.unit: g\nmaturity.mature: ripe\nkey.replicates: 20\ndesign_effects.replicates: 5"
    )
    results = run_study(study(more, zora_differs.rename(columns={"x": header})))
    verdicts = results.tables["verdicts"].query("kind == 'groups_differ' and column == @header")
    assert differ <= set(verdicts["result"]) and "Zora" in "".join(describe(results))

    shown = []

    def draw(figure, *_, **__):
        shown.extend(text.get_text() for text in figure.findobj(Text))

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", draw)
    monkeypatch.setattr(
        "agebook.report.page.display", lambda data, raw: shown.extend(data.values())
    )
    monkeypatch.setattr("agebook.report.study.current", lambda: results)
    for name in page_names(results):
        runpy.run_path(str(ROOT / "book" / "study" / f"{name}.py"))
    (out := tmp_path / "out").mkdir()
    for model in ("ss3", "bam"):
        export(results, model, out, force=True)
    pages = re.sub(r"base64,([^\"]*)", lambda data: b64decode(data[1]).decode(), "".join(shown))
    exports = "".join(file.read_text("utf-8") for file in out.iterdir())
    for text in pages, exports, published(results):
        assert f"differs by {header}" in text
        assert not re.search("Zora|Zelda|Zenith|TRIP-", text)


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


@pytest.mark.parametrize("trip", ["[Collection]", "{any: [Tow, Collection]}"])
def test_no_table_of_any_topic_holds_an_id_or_a_private_label(tmp_path, trip):
    folder = EXAMPLE_STUDY.parent
    fish = pd.read_csv(folder / "simulated_fish.csv").iloc[::3]
    fish["Collection"] = "SECRET" + fish.pop("trip").astype(str)
    fish["dock"] = np.where(fish["state"] == "FL", "SECRET north", "SECRET south")
    fish.to_csv(tmp_path / "fish.csv", index=False)
    lines = [
        "species: Simulated",
        f"ages: {{file: fish.csv, columns: {{trip: {trip}}}}}",
        "private: [dock]",
        *(f"{topic}.by: dock" for topic in ("growth", "compare", "key", "design_effects")),
        "reweight.by: dock",
        "weight.unit: g",
        "maturity.mature: [ripe, resting]",
    ]
    (tmp_path / "study.yml").write_text("\n".join(lines))
    results = run_study(tmp_path)
    assert len(results.topics) >= 12 and "weight_at_age_by_group" in results.tables
    for name, table in results.tables.items():
        assert "secret" not in table.to_csv().lower(), name
