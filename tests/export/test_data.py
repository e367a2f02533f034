import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from agebook import published
from agebook.export.settings import Settings
from agebook.study import run_study
from support import InputError
from support.errors import Notice
from tests.export.readers import labelled, lines

FLEETS = {"hook": 2, "trap": 5}
HEAD = ["year", "month", "fleet", "sex", "part"]
AGES = [f"a{age}" for age in range(1, 9)]


def fish_of(results):
    fish = results.fish.ages.frame
    return fish.assign(fleet=fish["fleet"].map(FLEETS), bin=fish["calendar_age"].clip(1, 8))


def read(out, name):
    table = pd.read_csv(out / f"{name}.csv")
    return table.set_index([table["fleet"].abs().to_numpy(), table["year"].to_numpy()])


def test_the_files_have_the_models_columns_and_the_text_has_their_rows(whole, exported):
    out, _ = exported(whole)
    ages = [*HEAD, "ageerr", "Lbin_lo", "Lbin_hi", "Nsamp", *AGES]
    expected = {
        "length_comps": [*HEAD, "Nsamp", *(f"l{edge}" for edge in range(26, 91, 4))],
        "age_comps": ages,
        "caal": ages,
        "mean_size_at_age": [*HEAD, "ageerr", "ignore", *AGES, *(f"N_{age}" for age in AGES)],
    }
    rows = []
    for name, columns in expected.items():
        table = pd.read_csv(out / f"{name}.csv")
        assert list(table) == columns
        assert {*zip(table["month"], table["part"], strict=True)} == {(7, 2), (5, 0)}
        rows += [*table.to_numpy()]
        rows += [] if name == "age_comps" else [np.r_[-9999, np.zeros(len(columns) - 1)]]
    written = [numbers for numbers, _ in lines(out / "data.txt") if abs(numbers[0]) > 1900]
    assert_allclose(np.concatenate(written), np.concatenate(rows))


def test_lengths_are_counted_and_worth_what_our_design_effects_say(whole, exported):
    table, fish = read(exported(whole)[0], "length_comps"), fish_of(whole)
    effects = whole.tables["design_effect_by_group"]
    for row in effects.itertuples():
        ours = table.loc[FLEETS[row.fleet], row.year]
        own = fish[(fish["fleet"] == FLEETS[row.fleet]) & (fish["year"] == row.year)]
        counts = np.histogram(own["length"], [0, *range(300, 901, 40), 9999])[0]
        assert list(ours["l26":]) == pytest.approx(list(counts), rel=1e-9)
    assert len(table) == len(effects) == 4
    # These trips are all of one size, so a fleet's design effect is the mean of its years'.
    for fleet, own in effects.groupby("fleet"):
        assert_allclose(table.loc[FLEETS[fleet], "Nsamp"], 600 / own["deff"].mean(), rtol=0.05)


def test_marginal_ages_are_those_of_our_key(whole, exported):
    table = read(exported(whole)[0], "age_comps")
    for (fleet, year), ours in whole.tables["age_composition"].groupby(["fleet", "year"]):
        row = table.loc[FLEETS[fleet], year]
        assert_allclose(row[AGES] / row[AGES].sum(), ours["proportion"], atol=1e-6)
        assert (row["Lbin_lo"], row["Lbin_hi"]) == (-1, -1) and 10 < row["Nsamp"] < 200


def test_conditional_rows_hold_the_fish_of_their_population_bins(whole, exported):
    out, _ = exported(whole)
    table, aged = read(out, "caal"), fish_of(whole).dropna(subset="bin")
    assert (30, 32) in {*zip(table["Lbin_lo"], table["Lbin_hi"], strict=True)}
    for (fleet, year), row in table.iterrows():
        inside = (aged["length"] // 20 * 2).between(row["Lbin_lo"], row["Lbin_hi"])
        own = aged.loc[inside & (aged["fleet"] == fleet) & (aged["year"] == year), "bin"]
        assert list(row[AGES]) == pytest.approx(
            list(np.bincount(own.astype(int), minlength=9)[1:]), rel=1e-9
        )
        assert 0 < row["Nsamp"] <= len(own)
    assert table[AGES].to_numpy().sum() == len(aged)
    assert set(table["fleet"]) == {-2, 5} and set(read(out, "age_comps")["fleet"]) == {2, -5}


def test_thin_ages_are_filled_and_carry_no_weight(whole, exported):
    table = read(exported(whole)[0], "mean_size_at_age")
    cells = fish_of(whole).groupby(["fleet", "year", "bin"])["length"].agg(["mean", "size"])
    mean, size = (cells[name].unstack().reindex(columns=range(1, 9)) for name in cells)
    n, enough = table.filter(like="N_").to_numpy(), (size >= 30).to_numpy()
    assert ((n > 0) == enough).all() and not enough.all() and (table[AGES] > 0).all(axis=None)
    assert_allclose(table[AGES].to_numpy()[enough], mean.to_numpy()[enough] / 10, atol=1e-4)
    assert (n[enough] <= size.to_numpy()[enough]).all()


def test_with_two_sexes_every_fish_is_in_its_own_block(whole, exported):
    out, _ = exported(whole, sexes={"female": "F", "male": "M"})
    fish = fish_of(whole)
    table, aged = pd.read_csv(out / "caal.csv").set_index("sex"), fish.dropna(subset="bin")
    assert table.filter(regex=r"^[fm]\d").any(axis=1).all()
    for code, block, label in zip([0, 1, 2], "ffm", "UFM", strict=True):
        total = table.loc[code].filter(regex=rf"^{block}\d").sum(axis=None)
        assert total == (aged["sex"] == label).sum()

    # A year's lengths are one joint row, in which the unsexed follow the sex ratio at length.
    joint, pooled = read(out, "length_comps"), read(exported(whole)[0], "length_comps")
    females, males = (joint.filter(regex=rf"^{block}\d").to_numpy() for block in "fm")
    assert list(joint["sex"]) == [3] * 4
    assert_allclose(joint["Nsamp"], pooled["Nsamp"])
    assert_allclose(females + males, pooled.filter(regex=r"^l\d"), atol=1e-3)
    one_bin = fish.query("fleet == 2 and year == 2010 and 580 <= length < 620")["sex"]
    ratio = (one_bin == "M").sum() / (one_bin != "U").sum()
    assert joint.loc[(2, 2010), "m58"] == pytest.approx(len(one_bin) * ratio, abs=1e-3)
    assert list(pd.read_csv(out / "mean_size_at_age.csv"))[-9:-7] == ["N_f8", "N_m1"]


def test_the_beaufort_compositions_have_trips_fish_and_proportions(whole, exported):
    rows = list(lines(exported(whole, "bam")[0] / "bam.txt"))
    start = [label for _, label in rows].index("number of years")
    count, years, trips, fish, *shares = (list(numbers) for numbers, _ in rows[start : start + 6])
    assert (count, years, trips, fish) == ([2], [2010, 2011], [15, 15], [600, 600])
    assert rows[start - 1][0][0] == pytest.approx(280, rel=1e-9)
    ours = read(exported(whole)[0], "length_comps").loc[2].filter(regex=r"^l\d")
    assert_allclose(shares, ours / 600, atol=1e-6)


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"length_bins": ["26 cm", "31 cm", "40 cm"]}, "not_a_population_edge"),
        ({"length_bins": ["8 cm", "30 cm"]}, "not_a_population_edge"),
        ({"length_bins": {"from": "26 cm", "to": "33 cm", "width": "2 cm"}}, "bad_bins"),
        ({"length_bins": ["40 cm", "30 cm"]}, "bad_bins"),
        ({"length_bins": {"from": "26", "to": "90", "width": "2"}}, "bad_bins"),
        ({"age_bins": {"from": 5, "to": 5}}, "bad_bins"),
        ({"fleets": [{"number": 1}, {"number": 2, "where": {"fleet": "hook"}}]}, "fleets_overlap"),
    ],
)
def test_what_the_model_would_die_on_is_refused(whole, exported, keys, kind):
    with pytest.raises(InputError) as error:
        exported(whole, **keys)
    assert error.value.notice.kind == kind


@pytest.mark.parametrize(
    "bins", [{}, {"width": "1 in"}, {"from": "255"}, ["26 cm", "31 cm", "33.5 cm", "60 cm"]]
)
def test_the_default_population_bins_fit_any_length_bins(whole, exported, bins):
    out, _ = exported(whole, length_bins=bins, population_bins={})
    width, first, last = (
        labelled(out / "data.txt", label)[0][0]
        for label in ("width, cm", "lower edge of the first bin", "lower edge of the last bin")
    )
    ends = pd.read_csv(out / "caal.csv")[["Lbin_lo", "Lbin_hi"]].to_numpy()
    steps = (np.append(ends, last) - first) / width
    assert first > 0 and last > 89 and steps.min() >= 0
    assert_allclose(steps, steps.round(), atol=1e-6)


@pytest.mark.parametrize("model", ["ss3", "bam"])
def test_doubts_are_comments_and_do_not_use_needs_force(whole, exported, model):
    doubts = {name: [Notice(f"Odd {name}.", kind="odd", weight="caution")] for name in whole.topics}
    doubts["weight"] = [Notice("Odd weight.", kind="odd", weight="do_not_use")]
    for force in (False, True):
        out, told = exported(replace(whole, doubts=doubts), model, force)
        text = "".join(path.read_text() for path in out.glob("*.txt"))
        assert all(re.search(rf"(?m)^# [A-Z ]+: Odd {name}\.$", text) for name in whole.topics)
        assert bool(re.search(r"# (Wtlen_1|a$)", text, re.MULTILINE)) == force
        assert ("Left out: weight" in told) != force and ("by force" in told) == force


def test_lengths_that_were_chosen_by_quota_are_not_a_composition(whole, exported):
    doubts = whole.doubts | {"key": [Notice("Flat.", kind="flat_lengths", weight="do_not_use")]}
    out, _ = exported(replace(whole, doubts=doubts))
    assert not list(out.glob("*_comps.csv")) and (out / "parameters.csv").exists()


def test_a_curve_that_outgrows_the_population_bins_is_told(whole, exported):
    short = {"population_bins": {"from": "10 cm", "to": "70 cm"}, "length_bins": {}}
    assert "last population bin" in exported(whole, **short)[1]
    assert "last population bin" not in exported(whole)[1]


@pytest.mark.parametrize("model", ["ss3", "bam"])
def test_users_text_stays_a_comment_and_ids_stay_out(whole, exported, model):
    nasty = "a\n-9999 1\r2\u20283\x0c4\x1a"
    results = replace(whole, study=whole.study.model_copy(update={"species": nasty}))
    fleet = {"number": 1, "name": nasty, "unless": {"trip": ["TRIP-0001", "TRIP-9999"]}}
    out, told = exported(results, model, fleets=fleet)
    assert "40 in no fleet" in told
    assert not any(b"TRIP-" in path.read_bytes() for path in out.iterdir())
    text = "".join(path.read_text() for path in out.glob("*.txt"))
    held = [line for line in text.splitlines() if "a -9999 1 2 3 4" in line]
    assert len(held) > 1 and all(line.startswith("# ") for line in held)
    assert all(list(lines(path)) for path in out.glob("*.txt"))


def test_the_command_exports_a_bare_study_and_says_what_it_lacks(
    agebook, study, simulated, tmp_path
):
    path, out = study(fish=simulated(n=300)[["age", "length"]]), tmp_path / "ss3"
    status, printed, _ = agebook("export", path, "--to", "ss3")
    assert status == 0 and not (out / "length_comps.csv").exists()
    for words in ("fleet 1", "one sex", "Left out: weight. Needs", "export.year: <year>"):
        assert words in printed.split("\nExport")[1]
    path.write_text(path.read_text() + "export.year: 2020")
    assert "no trip id for 300" in agebook("export", path, "--to", "ss3")[1]
    assert pd.read_csv(out / "length_comps.csv").iloc[0, :6].tolist() == [2020, 7, 1, 0, 0, 300]


@pytest.mark.parametrize(("unit", "scale"), [("fish", 1e-3), ("lb", 1 / 2204.6226), ("cases", 0)])
def test_the_hindcast_is_catch_in_the_models_units(tmp_path, exported, unit, scale):
    folder = published.EXAMPLE_STUDY.parent
    population = folder.parent / "published" / "scott2004_table1a_coastal_population.csv"
    (tmp_path / "study.yml").write_text(
        f"species: Test\nhindcast:\n  catch: {folder / 'simulated_catch.csv'}\n"
        f"  population: {population}\n  pool: {{MS/AL: [MS, AL]}}\n  years: {{from: 1978}}\n"
        f"  catch_unit: {unit}\nexport.catch_fleet: 4"
    )
    results = run_study(tmp_path)
    if not scale:
        with pytest.raises(InputError, match="hindcast.catch_unit"):
            exported(results, force=True)
        return
    catch, ours = (
        pd.read_csv(exported(results, force=True)[0] / "catch.csv"),
        results.tables["hindcast"],
    )
    assert list(catch) == ["year", "seas", "fleet", "catch", "catch_se"]
    assert catch.iloc[0, :3].tolist() == [1978, 1, 4]
    assert_allclose(catch["catch"], ours["catch_mean"] * scale, rtol=1e-7)
    assert_allclose(catch["catch_se"], ours["se_log"])
    out, _ = exported(results, force=True, catch_fleet=Settings().catch_fleet)
    assert set(pd.read_csv(out / "catch.csv")["fleet"]) == {1}  # as the fish are, by default


@pytest.mark.parametrize("stated", ["", "rounded_down_to: 1 in"])
def test_bins_are_lined_up_with_coarse_lengths(study, simulated, exported, stated):
    def run(lines):
        path = study(f"length_unit: in\nexport.year: 2020\n{lines}", fish, stated)
        return exported(run_study(path, only="growth"))

    true = simulated(n=300)[["age", "length"]]
    fish = true.assign(length=(true["length"] / 25.4 + (0 if stated else 0.5)) // 1)
    told = run("export.length_bins: {width: 2 cm}")[1]
    out, told = run(re.search(r"export.length_bins: {.*?}", told)[0])
    counts = pd.read_csv(out / "length_comps.csv").filter(regex=r"^l\d").iloc[0]
    edges = [0, *(10 * float(name[1:]) for name in counts.index[1:]), 9999]
    assert (
        list(counts) == list(np.histogram(true["length"] + 0.01, edges)[0]) and "steps" not in told
    )
