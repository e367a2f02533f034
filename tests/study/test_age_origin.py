"""Where ages count from, and how whole ages are made fractional, on fish worked out by hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from agebook.study.age_scale import AgeScale
from agebook.study.ages import day_caught, since_birthday, with_calendar_ages
from support.errors import InputError, collected

NEW_YEAR = date(2015, 1, 1).toordinal()


def caught(days, born=0.0):
    """Fish in their fourth calendar year, caught so many days into it."""
    days = np.asarray(days)
    age = 3 + days / 365.25 - born
    dates = {"_first_day": NEW_YEAR + days, "_last_day": NEW_YEAR + days}
    return pd.DataFrame({"age": age, "calendar_age": age // 1, **dates})


@pytest.mark.parametrize(
    "days, born, basis, shift",
    [
        (range(150, 180), 0.0, "dates", 0),
        (range(150, 180), 0.25, "assumed", 0),  # one season cannot show another birthday
        (range(5, 360), 0.25, "dates", 0.25),
        (range(5, 360), 0.08, "dates", 0.08),
        (range(5, 360), 0.03, "dates", 0),  # 12 January, and 21 December, count as 1 January
        (range(5, 340), -0.03, "dates", 0),
    ],
)
def test_the_birthday_that_dates_show(days, born, basis, shift):
    scale = AgeScale.of(caught(days, born), None)
    assert (scale.basis, scale.shift) == (basis, pytest.approx(shift, abs=1e-3))
    assert scale.mid_year == pytest.approx(0.5)
    assert scale.season == pytest.approx(np.mean(days) / 365.25)


def test_calendar_ages_of_the_file_give_the_origin_and_the_middle_of_the_year():
    fish = caught(range(5, 360), born=0.3).assign(calendar_age=3)
    scale = AgeScale.of(fish, None)
    assert (scale.basis, scale.own_calendar) == ("calendar", True)
    assert (scale.shift, scale.mid_year) == pytest.approx((0.3, 0.2))
    undated = AgeScale.of(fish[["age", "calendar_age"]], None)
    assert undated.shift == pytest.approx(0.3, abs=0.01)


def test_whole_and_unexplained_ages_keep_their_calendar_age_on_any_date():
    fish = caught([0, 1, 363, 364] * 10)
    for age in (3.0, np.linspace(3.01, 3.99, 40)):
        own = fish.assign(age=age)
        scale = AgeScale.of(own, None)
        assert scale.basis in ("whole", "assumed") and set(scale.january_ages(own)) == {3}


@pytest.mark.parametrize("last_day, expected", [(90, False), (150, True)])
def test_whole_ages_need_a_birthday_only_if_the_season_is_long(last_day, expected):
    assert AgeScale.of(caught(range(last_day)).assign(age=3.0), None).needs_birthday == expected


def test_a_month_is_read_at_its_middle_and_a_longer_span_is_no_day():
    spans = pd.DataFrame({"_first_day": 1000, "_last_day": [1000, 1030, 1059]})
    assert list(day_caught(spans)) == pytest.approx([1000, 1015, np.nan], nan_ok=True)


def test_ages_that_go_up_in_january_count_from_a_birthday_in_april():
    fish = caught([31, 181, np.nan, 31]).assign(age=[3, 3, 3, 0])
    with collected():
        age = since_birthday(fish, birthday=(4, 1), advanced_on=(1, 1))["age"]
    # 1 February is 59 days before 1 April, and 1 July is 91 after it.
    expected = [3 - 59 / 365.25, 3 + 91 / 365.25, 3.5 - 90 / 365.25, 0]
    assert list(age) == pytest.approx(expected)


def test_a_few_dates_may_be_unclear_but_not_many():
    def with_unclear(count):
        fish = caught(range(100)).assign(age=3, _other_day=[1] * count + [None] * (100 - count))
        return since_birthday(fish, (1, 1), None)

    assert len(with_unclear(1)) == 100
    with pytest.raises(InputError, match="two ways for 3 of 100"):
        with_unclear(3)


def test_an_age_and_a_calendar_age_may_be_a_year_apart_but_not_two():
    fish = pd.DataFrame({"age": [3.9, 3.1, 5.1, 1.2], "calendar_age": [3, 4, 3, 3]})
    with collected() as notices:
        with_calendar_ages(fish.assign(_age_plus=False), None)
    assert [(notice.kind, notice.facts["fish"]) for notice in notices] == [("ages_apart", 2)]
