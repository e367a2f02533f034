"""Shapes of file: stated, they give the plain file's fish; unstated, a doubt; absent, silence."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from agebook.files.read import AMOUNT
from agebook.study import run_study
from agebook.study.fish import LENGTH
from support import InputError
from support.errors import collected
from tests.study.helpers import add, assert_same_results, doubts, read

RULE = (
    "size_limits: {min: 250, from: 2009, where: {fleet: [REC, CM]}}\nkey: {by: sex, replicates: 20}"
)


def scrambled(study, stock, seed, more=RULE):
    """A study of a plain file, and of the same fish counted, shuffled and split into files."""
    rng = np.random.default_rng(seed)
    stock = stock.assign(n=rng.integers(0, 4, len(stock)), mass=stock["length"] ** 3 / 1e5)
    stock.loc[rng.choice(len(stock), 8), "length"] = np.nan
    plain = study(more, stock.loc[stock.index.repeat(stock["n"])].drop(columns="n"))
    pieces = rng.integers(0, rng.integers(1, 5), len(stock))
    for old in plain.parent.glob("part_*"):
        old.unlink()
    for i, piece in stock.sample(frac=1, random_state=rng).groupby(pieces):
        piece = piece[rng.permutation(piece.columns)]
        piece.to_csv(plain.with_name(f"part_{i}.csv"), index=False, sep=",;\t"[i % 3])
    other = plain.with_name("other.yml")
    other.write_text(f"species: Test\nages: {{file: part_*.csv, columns: {{count: n}}}}\n{more}")
    return plain, other


@settings(max_examples=6, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 10**6))
def test_counts_order_and_pieces_change_no_fish(study, stock, seed):
    frames = []
    for fish in map(read, scrambled(study, stock, seed)):
        frame = fish.ages.frame.assign(mass=fish.column("mass", AMOUNT)).sort_index(axis=1)
        assert frame.index.is_unique and frame.index.is_monotonic_increasing
        frames.append(frame.sort_values(list(frame), ignore_index=True))
    pd.testing.assert_frame_equal(*frames)


def test_counts_order_and_pieces_change_no_result(study, stock):
    more = f"{RULE}\ndesign_effects: {{replicates: 20}}\ncompare: {{by: sex}}"
    assert_same_results(*map(run_study, scrambled(study, stock, 1, more)))


def test_each_row_is_traced_to_its_file(study, tmp_path):
    (tmp_path / "2019.csv").write_text("age,length,n\n1,300,2\nold,310,1\n")
    (tmp_path / "2020.csv").write_text("Title\nn;length;age\n3;;2\n1;400;3\n")
    table = read(study(fish=None, file="[2019.csv, 2020.csv]", ages="columns: {count: n}")).ages
    assert table.trace(table.frame.index).values.tolist() == [["2019.csv", 2]] * 2 + [
        ["2020.csv", 4]
    ]
    assert table.locate(table.excluded.index) == "row 3 of 2019.csv, 3 of 2020.csv"
    assert table.rows == 7


def test_lists_and_patterns_of_files(study, stock, tmp_path):
    stock.head(7).to_csv(tmp_path / "a1.csv")
    assert read(study(file="'a[1].csv'", fish=None)).ages.rows == 7
    stock.to_csv(tmp_path / "a[1].csv")
    assert read(study(file="'a[1].csv'", fish=None)).ages.rows == len(stock)
    with pytest.raises(InputError, match="would count twice"):
        read(study(file="[a1.csv, 'a?.csv']", fish=None))
    with pytest.raises(InputError, match="no file at"):
        read(study(file="b*.csv", fish=None))
    stock.drop(columns="trip").assign(length=stock["length"] / 10).to_csv(tmp_path / "a2.csv")
    path = study(file="[a1.csv, a2.csv]", fish=None)
    assert {"column_in_some_files", "mixed_units"} <= doubts(path).keys()
    lengths = read(add(path, "ages.length_unit: {a2.csv: cm}")).ages.frame["length"]
    assert lengths.tolist() == [*stock["length"][:7], *stock["length"]]


@pytest.mark.parametrize(
    "column",
    [
        lambda fish: {"Count": fish["age"] // 1 - fish.index % 2},
        lambda fish: {"No": fish.groupby("trip").cumcount() + 1},
        lambda fish: {"Number": np.random.default_rng(0).permutation(len(fish))},
        lambda fish: {"Number of fish": fish.groupby("trip").ngroup() % 7 + 10},
        lambda fish: {"count": 1, "species": "Alpha", "Target species": fish["fleet"]},
        lambda fish: {"Fish No": fish.groupby("trip").cumcount(), "Sample ID": fish["trip"]},
        lambda fish: {"unit": np.where(fish.index % 2, "mm", "in")},  # as taken, since converted
        lambda fish: {"fleet": fish["fleet"].replace({"Survey": "RES"})},
    ],
)
def test_columns_that_only_look_like_a_shape_draw_no_doubt(study, stock, column):
    assert not doubts(study(RULE, stock.assign(**column(stock))))


@pytest.mark.parametrize(
    "more", ["growth: {weights: count}", "key: {by: count}", "key: {unless: {count: 1}}"]
)
def test_a_new_name_that_the_study_uses_keeps_its_old_meaning(study, stock, more):
    path = study(more, stock.assign(k=stock.index % 3 + 1), "columns: {count: k}")
    assert read(path).ages.rows == len(stock) and not doubts(path)


def test_rows_left_out_are_counted_and_not_judged(study, stock):
    stock = stock.astype({"age": object})
    stock.loc[stock["fleet"] == "CM", "age"] = "not read"
    fish = read(study(fish=stock, ages="where: {year: [2008, 2009]}, unless: {fleet: CM}")).ages
    kept = (stock["date"].dt.year < 2010) & (stock["fleet"] != "CM")
    assert len(fish.frame) == kept.sum() and set(fish.excluded) == {"left out by where or unless"}


def test_the_first_row_of_a_fish_stands_and_others_are_reported(study):
    content = "id,age,length,mass\nA,1,300,5\nA,2,300,6\nB,3,400,7\nB,3,400,8\n,4,450,9\n,4,450,10"
    with collected() as notices:
        fish = read(study(fish=content, ages="columns: {fish: id}"))
    assert fish.column("mass", AMOUNT).tolist() == [5, 7, 9, 10]
    (notice,) = [notice for notice in notices if notice.kind == "repeats_disagree"]
    assert notice.private == "See row 3, 5." and "in age, mass" in notice.text


def test_other_lengths_and_limits_take_the_files_unit(study):
    content = "age,length,sl,min_size,mass\n1,12,10,8,x\n2,13,,0,2\n3,14,12,0,3"
    fish = read(study(fish=content, ages="length_unit: inches, rounded_down_to: 1"))
    assert fish.ages.frame[["length", "min_size"]].iloc[0].tolist() == pytest.approx(
        [317.5, 203.2], rel=1e-9
    )
    assert fish.column("sl", LENGTH).fillna(0).tolist() == pytest.approx([254, 0, 304.8], rel=1e-9)
    assert fish.column("mass", AMOUNT).fillna(0).tolist() == [0, 2, 3]


def test_a_unit_that_the_study_does_not_state(study, stock, tmp_path):
    stock.assign(length=stock["length"] / 10).to_csv(tmp_path / "all.csv")
    path = study("lengths: all.csv")
    assert not doubts(add(path, doubts(path)["length_unit"]))
    assert read(path).lengths.frame["length"].tolist() == pytest.approx(
        stock["length"].tolist(), rel=1e-9
    )
    path = study(fish=stock.assign(TL_cm=stock["length"] / 10), ages="columns: {length: TL_cm}")
    assert read(add(path, doubts(path)["length_unit"])).aged["length"].iloc[0] == pytest.approx(
        stock["length"][0], rel=1e-9
    )


def test_a_numbered_header_is_judged_as_any_other(study, stock):
    lines = "".join(f"{age},1,{length / 10}\n" for age, length in stock[["age", "length"]].values)
    path = study(fish=f"age,TL cm,TL cm\n{lines}", ages="columns: {length: TL cm (2)}")
    assert doubts(path)["length_unit"].settings == {"ages.length_unit": "cm"}


def test_ages_in_days_under_a_plain_header(study, stock):
    with pytest.raises(InputError) as error:
        read(path := study(fish=stock.assign(age=stock["age"] * 365.25)))
    ages = read(add(path, error.value.notice)).aged["age"]
    assert ages.tolist() == pytest.approx(stock["age"].tolist())


def test_small_fish_of_great_age_may_be_aged_in_months(study, stock):
    stock = stock.assign(age=stock["age"] * 6, length=stock["length"] / 5)
    assert doubts(path := study(fish=stock))["age_unit"].settings == {"ages.age_unit": "months"}
    assert not doubts(add(path, "ages.age_unit: years"))


def test_a_length_frequency_with_a_column_for_each_sex(study, tmp_path):
    rows = "".join(f"{length},{length % 7},{length % 11}\n" for length in range(300, 700, 10))
    (tmp_path / "lf.csv").write_text(f"length,Males,Females\n{rows}")
    path = study("lengths: lf.csv")
    total = pd.read_csv(tmp_path / "lf.csv")[["Males", "Females"]].sum(axis=None)
    assert len(read(add(path, doubts(path)["count_column"])).lengths.frame) == total


def test_a_real_label_na(study, stock):
    stock["ocean"] = stock["fleet"].map({"REC": "NA", "CM": "SA", "Survey": "NP"})
    path = study("key: {by: ocean}", stock)
    assert "NA" in set(read(add(path, doubts(path)["label_na"])).aged["ocean"])
    assert (
        read(study("size_limits: {min: 99, where: {ocean: NA}}", stock)).rules["covered"][0] == 140
    )
    assert not doubts(study("key: {by: ocean}", stock, "missing: NA"))


def test_dates(study, stock):
    parts = stock.assign(y=stock["date"].dt.year, m=stock["date"].dt.month, d=stock["date"].dt.day)
    days = read(study()).aged["_first_day"]
    assert (
        read(study(fish=parts, ages="columns: {date: [y, m, d]}")).aged["_first_day"].equals(days)
    )
    for form in "%d%m%y", "%m%d%Y":
        packed = stock.assign(date=stock["date"].dt.strftime(form).astype(int))
        assert read(study(RULE, packed)).aged["_first_day"].equals(days)
    with pytest.raises(InputError, match="no separators.*10211"):
        read(study(RULE, stock.assign(date=[10211, 110311] * 200)))
    assert "year" not in read(study(fish=stock.assign(date="spring"))).aged  # and it is not needed


@pytest.mark.parametrize(
    "listed, found, near",
    [
        ("Commercial", "Commerical", True),
        ("For-hire", "for hire", True),
        ("Recreational", "Rec", True),
        ("North Carolina", "South Carolina", False),
        ("Northeast", "Northwest", False),
        ("LUTCA", "LUTCY", False),
        ("Female", "Male", False),
        ("Zone A", "Zone B", False),
        ("Area 10", "Area 11", False),
        ("Commercial", "Noncommercial", False),
    ],
)
def test_near_labels(study, stock, listed, found, near):
    stock["fleet"] = [listed, found] * 200
    assert (
        bool(doubts(study(f"size_limits: {{min: 99, where: {{fleet: {listed}}}}}", stock))) == near
    )


@pytest.mark.parametrize(
    "name, columns",
    [
        ("black_sea_bass_maturity", "length: TL, trip: collection"),
        ("as_saved/lane_snapper", "age: Final Age, length: FFL mm, trip: Sampling Unit ID"),
        ("lane_snapper", "age: final_age, length: fork_length_mm, trip: sampling_unit_id"),
        ("ep_simulated", ""),
        ("mosquitofish_site2", "age: age2, length: sl"),
        ("red_drum", "length: fl"),
        ("hauraki_trawl_snapper", "length: len"),
    ],
)
def test_real_files_draw_no_doubt(study, real_path, name, columns):
    plus = "plus_group: 20, " if name == "hauraki_trawl_snapper" else ""  # as its source says
    assert not doubts(
        study(fish=None, file=real_path(f"{name}.csv"), ages=f"{plus}columns: {{{columns}}}")
    )


def test_species_that_unless_leaves_in_are_still_doubted(study, stock):
    stock["species"] = stock["fleet"]
    assert "several_species" in doubts(study(ages="unless: {species: CM}"))
    assert not doubts(study(ages="unless: {species: [CM, REC]}"))


def test_a_birthday_needs_dates_that_read_one_way(study, stock):
    first = stock.assign(age=stock["age"] // 1, date=stock["date"].dt.strftime("01/%m/%Y"))
    with pytest.raises(InputError) as error:
        read(path := study(fish=first, ages="birthday: 01-01"))
    part = read(add(path, error.value.notice)).aged["age"] % 1
    assert part.tolist() == pytest.approx(((stock["date"].dt.month - 1) / 12).tolist(), abs=0.01)


def test_relabel_reads_codes_for_units_and_says_when_it_names_no_column(study, stock):
    keys = "columns: {length_unit: u, sex: fleet}, relabel: {length_unit: {1: cm}, fleet: {CM: C}}"
    with collected() as notices:
        fish = read(study(fish=stock.assign(u=1), ages=keys))
    assert fish.aged["length"].tolist() == pytest.approx((stock["length"] * 10).tolist())
    assert [n.remedy for n in notices if n.kind == "unused_column"] == ["Call it sex."]
