import pandas as pd
import pytest

from agebook import published
from agebook.simulate.example import red_snapper
from agebook.study.fish import read_fish
from agebook.study.load import load_study
from support import AgebookWarning, InputError
from tests.study.helpers import read

SHERTZER = """
size_limits:
  - {min: 12 in, from: 1983, where: {fleet: [commercial, recreational]}}
  - {min: 20 in, from: 1992, to: 2009, where: {fleet: [commercial, recreational]}}
  - {min: 0, from: 2010}
  - {min: 20 in, from: 2010, where: {fleet: [commercial, recreational], state: [GA, FL]}}
  - {min: 20 in, from: 2022, where: {fleet: [commercial, recreational], state: SC}}
  - {min: 0, where: {season: mini}}
"""


def limits(study, rules, rows, header="date", ages=""):
    content = f"age,length,{header}\n" + "".join(f"3,600,{row}\n" for row in rows)
    return (
        read(study(f"size_limits: {rules}", content, ages))
        .ages.frame["min_size"]
        .fillna(-1)
        .tolist()
    )


def test_shertzers_limits_can_be_stated_and_later_rules_win(study):
    fish = red_snapper()
    result = read(study(SHERTZER, fish.drop(columns="min_size")))
    assert result.ages.frame["min_size"].tolist() == pytest.approx(fish["min_size"].tolist())
    early = fish["date"].dt.year.between(1983, 1991) & (fish["fleet"] != "survey")
    assert result.rules.at[0, "covered"] == early.sum() < result.rules.at[0, "matched"]


def test_the_example_states_the_same_limits_with_unless():
    frame, fish = read(published.EXAMPLE_STUDY).ages.frame, red_snapper()
    assert frame["length"].tolist() == pytest.approx(fish["length"].tolist(), rel=1e-9)
    assert frame["min_size"].tolist() == pytest.approx(fish["min_size"].tolist())


def test_units_conversion_and_separate_bounds(study, stock):
    more = (
        "length_unit: cm\nsize_limits: [{min: 8 in, convert: "
        "{intercept: -2 mm, slope: 0.9}}, {max: 2000mm}]"
    )
    frame = read(study(more, stock.assign(length=stock["length"] / 10))).ages.frame
    assert frame[["min_size", "max_size"]].iloc[0].tolist() == pytest.approx(
        [20.32 * 0.9 - 0.2, 200]
    )


def test_ends_are_inclusive_and_a_vague_date_leaves_the_limit_unknown(study):
    rows = ["1991-12-31", "1992-01-01", "2000-06-30", "2000-07-01", "1995", "2000", ""]
    assert limits(study, "{min: 500, from: 1992, to: 2000-06-30}", rows) == [
        0,
        500,
        500,
        0,
        500,
        -1,
        -1,
    ]
    assert limits(study, "{min: 500, from: 1992}", [",1991", ",1992"], "date,year") == [0, 500]


def test_a_blank_label_leaves_the_limit_unknown_unless_the_rule_says(study):
    rows = ["NO", "", "SE"]
    assert limits(study, "{min: 500, where: {land: NO}}", rows, "land") == [500, -1, 0]
    assert limits(study, "{min: 500, where: {land: [NO, null]}}", rows, "land") == [500, 500, 0]
    assert limits(study, "{min: 500, unless: {land: SE}}", rows, "land") == [500, 500, 0]


def test_day_and_month_are_never_guessed_when_it_matters(study):
    rule, rows = "{min: 500, from: 2011-04-01}", ["03/05/2011", "01/02/2012"]
    with pytest.raises(InputError, match="row 2 can be read in two ways.*date_order"):
        limits(study, rule, rows)
    assert limits(study, rule, rows, ages="date_order: month_first") == [0, 500]
    assert limits(study, rule, [*rows, "25/12/2010"]) == [500, 500, 0]
    assert limits(study, "{min: 500, from: 2012}", rows) == [0, 500]


def test_the_files_own_limits_are_the_base(study):
    assert limits(
        study, "{min: 500, where: {area: 2}}", ["300,1", "300,2.0", ",1"], "min_size,area"
    ) == [300, 500, 0]


@pytest.mark.parametrize(
    "rule, message",
    [
        ("{min: 100, from: 2030}", "rule 1 matches no fish"),
        ("{min: 100, where: {fleet: [REC, COM]}}", "never holds COM. Did you mean 'CM'"),
        ("{min: 8}", "Is it in the right unit"),
        ("[{min: 100}, {min: 120}]", "rule 1 covers no fish"),
    ],
)
def test_suspect_rules_draw_a_warning(study, rule, message):
    with pytest.warns(AgebookWarning, match=message):
        read(study(f"size_limits: {rule}"))


def test_a_limit_that_excludes_most_of_its_fish_stops_the_run(study):
    with pytest.raises(InputError, match="rule 1 .* wrong unit"):
        read(study("size_limits: {min: 300 cm, where: {fleet: CM}}"))


def test_a_dated_rule_needs_a_date(study, stock):
    with pytest.raises(InputError, match="no column 'date'"):
        read(study("size_limits: {min: 100, from: 2009}", pd.DataFrame(stock).drop(columns="date")))


def test_a_class_that_reaches_its_limit_is_legal(study):
    content = "age,length\n1,177.8\n2,203.2\n3,228.6\n4,254\n5,279.4\n6,304.8"
    path = study("size_limits: {min: 8.5 in, max: 11.5 in}", content, "rounded_down_to: 1 in")
    fish = read_fish(load_study(path)[0], path.parent)
    inches = fish.ages.frame["length"] / 25.4
    assert inches.tolist() == pytest.approx([7.5, 8.75, 9.5, 10.5, 11.25, 12.5])
    assert (fish.ages.frame["_reason"] == "").tolist() == [False, True, True, True, True, False]
    assert fish.rounded == pytest.approx(25.4, rel=1e-9) and fish.rules["outside"].tolist() == [2]


@pytest.mark.parametrize(
    "keys, ages",
    [
        ("birthday: 07-01", [2, 2.998, 2.5, 2.5]),
        ("birthday: 1 July, advanced_on: 01-01", [2, 1.997, 2.004, 2.004]),
    ],
)
def test_a_birthday_makes_whole_ages_fractional(study, keys, ages):
    path = study(
        "", "age,length,date\n2,300,2011-07-01\n2,300,2011-06-30\n2,300,2011\n2,300,", keys
    )
    frame = read_fish(load_study(path)[0], path.parent).ages.frame
    assert frame["age"].tolist() == pytest.approx(ages, abs=0.002)
    assert frame["calendar_age"].tolist() == [2] * 4


def test_measured_fish_get_the_limits_that_their_columns_allow(study, tmp_path):
    (tmp_path / "all.csv").write_text("length,fleet\n300,rec\n300,Survey\n300,CM")
    rules = "[{min: 100, where: {fleet: REC}}, {min: 120, from: 2010, where: {fleet: CM}}]"
    path = study(f"lengths: all.csv\nsize_limits: {rules}")
    limits = read_fish(load_study(path)[0], path.parent).lengths.frame["min_size"]
    assert limits.fillna(-1).tolist() == [100, 0, -1]


def test_a_limit_is_converted_by_the_studys_own_fish(study, stock):
    stock["TL"] = (stock["length"] + 2) / 0.9 + [0.5, -0.5] * 200
    fish = read(study("size_limits: {min: 16 in, convert: {column: TL}}", stock))
    assert fish.rules.at[0, "min_size"] == pytest.approx(406.4 * 0.9 - 2, abs=0.1)
    with pytest.raises(InputError, match="rule 1: .*one unit"):
        read(
            study(
                "size_limits: {min: 16 in, convert: {column: TL}}", stock.assign(TL=stock.TL / 10)
            )
        )
