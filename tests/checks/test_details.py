"""What a check measures and says, apart from the side of its threshold."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from agebook.checks import key, maturity, recording, scores, unstated_limit
from agebook.checks.contrasts import Part, Scores
from agebook.checks.counts import CountColumn
from agebook.checks.fish_file import FishFile
from agebook.checks.labels import LabelNA
from agebook.checks.passing import Link
from agebook.checks.screen import Screen
from agebook.study.groupings import Grouping
from agebook.study.load import load_study
from support import fit_growth, fit_weight
from support.errors import Notice, collected
from support.growth.checks import BirthMisfit
from tests.checks.exact import curve_of, deviates, fish_of
from tests.checks.sides import found
from tests.study.helpers import notices_of, read


def test_a_header_is_spelt_as_in_the_file_and_an_absent_one_is_blank(study, stock):
    path = study(fish=stock[["age", "length"]].rename(columns={"age": "AGE"}))
    fish = read(path)
    file = FishFile(fish.ages, fish.source, load_study(path)[0])
    assert (file.header("age"), file.header("trip")) == ("AGE", "")


def test_a_column_that_seldom_repeats_does_not_hide_a_tally(study):
    rng = np.random.default_rng(0)
    tally = pd.DataFrame({"age": np.repeat(range(1, 6), 40), "length": np.tile(range(300, 340), 5)})
    tally["q"] = rng.geometric(0.3, 200)
    tally["depth"] = rng.permutation(200) % 140 + 0.5  # three rows in ten repeat another's
    assert found(CountColumn, notices_of(study(fish=tally)))


@pytest.mark.parametrize(
    "step, unit, words",
    [
        (25.4, "mm", "1 in"),
        (1.27, "cm", "0.5 in"),
        (50.8, "mm", "2 in"),
        (2.5, "cm", "2.5 cm"),  # a round number of cm, though it is close to an inch
        (38 / 3, "mm", "0.5 in"),
        (23.3, "mm", "23.3 mm"),
    ],
)
def test_a_step_is_named_in_the_unit_that_it_was_measured_in(step, unit, words):
    assert recording._step_in_words(step, pd.Series(step * np.arange(10, 20)), unit) == words


def test_a_link_passes_an_effect_on_unchanged_unless_it_has_a_gain():
    doubt = Notice("Odd.", kind="odd", weight="caution", effect=0.2)
    assert Link(tolerance=0.1).carry(doubt).effect == pytest.approx(0.2)


def test_bands_of_age_are_named_by_their_ends():
    fish = fish_of(n=20)
    names = [part.name for part in scores.of_growth([fit_growth(fish)], fish).parts]
    assert names[:3] == ["over all ages", "at age 1", "at ages 2 to 3"]


def test_of_two_columns_with_one_cause_the_screen_names_that_with_fewer_groups():
    port = np.arange(800) % 4  # the survey lands at port 0
    values = 0.2 * (port == 0) + 0.1 * np.repeat(deviates(200), 4)
    fish = np.arange(800)
    one = Scores(pd.RangeIndex(800), fish, 0 * fish, [Part("", fish, values, np.ones(800))])
    columns = [
        Grouping("port", "port", "labels", pd.Series(port), list("ABCD")),
        Grouping("source", "source", "labels", pd.Series(port.clip(max=1)), ["survey", "fishery"]),
    ]
    alarms = Screen([one], tolerance=0.05).run(columns).alarms
    assert [alarm.grouping.column for alarm in alarms] == ["source"]


def test_hidden_fish_count_most_where_the_ogive_is_steepest():
    ages = pd.DataFrame({"age": [0.0, 1, 2], "min_size": 1.0, "max_size": 0.0})
    # Mature shares of 0.1, 0.5 and 0.9 weigh 9, 25 and 9. The limit hides half of the middle age.
    ogive = SimpleNamespace(data={"x": ages["age"]}, predict=lambda x: expit(np.log(9) * (x - 1)))

    def retention(age, min_size=None, max_size=None):
        return np.where((age == 1) & (min_size is not None), 0.5, 1)

    with collected() as notices:
        maturity.check_size_limits(ogive, ages, SimpleNamespace(retention=retention))
    assert f"about {0.5 * 25 / 43:.0%} of the fish" in notices[0].text


@pytest.mark.parametrize("remark, expected", [("fine", "caution"), ("NA", None)])
def test_na_is_no_label_in_a_file_that_uses_it_for_missing_values(study, stock, remark, expected):
    fish = stock.assign(area=np.tile(["NA", "SA"], 200), remark=remark)
    assert found(LabelNA, notices_of(study("growth.by: area", fish))) == expected


@pytest.mark.parametrize("short, is_free", [(10, False), (20, True)])
def test_a_group_is_free_of_a_limit_if_many_of_its_fish_are_short(short, is_free):
    fish = fish_of([3]).assign(length=np.where(np.arange(100) < short, 250, 350))
    search = unstated_limit._Search(curve_of(), fish, rounded=0)
    step = unstated_limit.Step("min_size", 300, chance=0)
    assert search._is_free(np.ones(100, bool), [step]) == is_free


def test_a_doubtful_fit_says_nothing_of_the_length_at_birth():
    fish = fish_of(n=400)
    fit = fit_growth(fish, fixed={"l0": 250})
    assert found(BirthMisfit, fit.warnings) == "caution"
    fit = fit_growth(
        fish.assign(length=fish["length"] * np.tile([0.4, 1.6], 2000)), fixed={"l0": 250}
    )
    assert fit.doubtful and found(BirthMisfit, fit.warnings) is None


def test_weight_is_screened_at_any_length_and_in_each_third():
    fish = pd.DataFrame({"length": np.arange(200.0, 500)})
    fish["weight"] = 1e-5 * fish["length"] ** 3 * np.tile([0.9, 1.1], 150)
    parts = scores.of_weight(fit_weight(fish), fish).parts
    assert [(part.fish.min(), part.fish.max()) for part in parts] == [
        (0, 299),
        (0, 99),
        (100, 199),
        (200, 299),
    ]


@pytest.mark.parametrize("other_z", [0.2, 0.6])
def test_a_shift_in_mean_age_is_read_as_the_change_in_z_that_makes_it(other_z):
    def mean_age(z):  # of a geometric distribution, cut off after five ages
        return 1 / np.expm1(z) - 5 / np.expm1(5 * z)

    change = scores._change_in_z(0.4, 4, mean_age(other_z) - mean_age(0.4))
    assert change == pytest.approx(other_z / 0.4 - 1, abs=1e-3)


@pytest.mark.parametrize("se, counted", [([0.1, 0.001, 0.001], False), ([0.1, 0.1, 0.001], True)])
def test_imprecise_strata_are_counted_if_there_are_several(se, counted):
    ages = pd.DataFrame({"year": [1, 2, 3], "age": 2, "proportion": 0.5, "se": se})
    (notice,) = key.precision(ages.assign(se_bootstrap=se), ["year"])
    assert ("of 3 strata" in notice.text) == ("In 2 of 3" in notice.text) == counted
