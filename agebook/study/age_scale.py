"""What an age means: whether it is whole or fractional, and from which day it counts.

The growth fit, the fills, weight at age, mortality, `agebook new` and both exports all read
ages through an `AgeScale`, so that they cannot disagree.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Self

import numpy as np
import pandas as pd

from agebook.study.ages import MonthAndDay, time_since
from support.columns import SLACK, is_whole

#: Where the origin comes from: ages are whole, the study states a birthday, the file has its own
#: calendar ages, ages and dates agree on one birthday, or there is nothing to go by.
Basis = Literal["whole", "birthday", "calendar", "dates", "assumed"]

NEW_YEAR = (1, 1)
#: Ages are whole if more than this share are, which allows for a few typed otherwise.
MOSTLY_WHOLE = 0.9
#: A file has calendar ages of its own if over this share differ from the age rounded down.
OWN_CALENDAR = 0.05
#: Origins within this part of a year, about 18 days, are taken to be the same.
SAME_DAY = 0.05
#: Days of the year are points on a circle, whose mean has length 1 if they are all one day.
#: It is under `ALL_YEAR` for dates spread evenly over four months or more, over `ONE_SEASON`
#: for those within three months, and over `ONE_DAY` for those within two.
ALL_YEAR, ONE_SEASON, ONE_DAY = 0.85, 0.9, 0.95


@dataclass(frozen=True)
class AgeScale:
    """The meaning of the ages of some fish, and so of a curve that is fitted to them.

    Attributes
    ----------
    shift : float
        Add this to an age to count it from 1 January, as assessment models do. A whole age is
        taken to be that of a fish caught at mid-year, so its shift is 0.5.
    mid_year : float
        Add this to a calendar age to get the age at the middle of that year.
    own_calendar : bool
        Whether calendar ages go up on 1 January, while the exact ones count from another day.
    share_whole : float
        The share of the ages that are whole numbers.
    season : float
        How far through the year the fish were caught, on average. NaN if they have no dates.
    through_the_year : bool
        Whether they were caught over much of the year, and not in one season.
    """

    basis: Basis
    shift: float
    mid_year: float
    own_calendar: bool
    share_whole: float
    season: float
    through_the_year: bool
    birthday: MonthAndDay | None = None

    @property
    def whole(self) -> bool:
        return self.basis == "whole"

    @property
    def dated(self) -> bool:
        return bool(np.isfinite(self.season))

    @property
    def needs_birthday(self) -> bool:
        """Whole ages hide up to a year of growth when fish are caught through the year."""
        return self.whole and self.through_the_year

    @classmethod
    def of(cls, fish: pd.DataFrame, birthday: MonthAndDay | None) -> Self:
        """The scale of aged fish. `birthday` is given if their ages were made to count from it."""
        age, calendar_age = fish["age"], fish["calendar_age"]
        caught = time_since(fish, NEW_YEAR)
        share_whole = float(is_whole(age).mean())
        differs = (np.floor(age + SLACK) != calendar_age).mean() > OWN_CALENDAR

        basis: Basis
        if share_whole > MOSTLY_WHOLE:
            basis, shift, mid_year = "whole", 0.5, 0.0
        elif differs:
            # Counted from 1 January, a fish's age is its calendar age plus the time of capture.
            lag = float((calendar_age + caught.fillna(0.5) - age).median())
            basis, shift, mid_year = "calendar", _tidy(lag), round(0.5 - lag, 2) + 0.0
        elif (born := _common_birthday(age, caught)) is not None:
            basis, shift, mid_year = "dates", _tidy(born), 0.5
        else:
            basis, shift, mid_year = "assumed", 0.0, 0.5

        scale = cls(
            basis=basis,
            shift=shift,
            mid_year=mid_year,
            own_calendar=bool(differs and not birthday),
            share_whole=share_whole,
            season=float(caught.mean()),
            through_the_year=bool(abs(_mean_day(caught)) < ALL_YEAR),
        )
        return scale.counted_from(birthday)

    def counted_from(self, birthday: MonthAndDay | None) -> Self:
        """This scale, given the day from which its fractional ages are known to count."""
        if birthday is None or self.whole or self.birthday:
            return self
        days = (date(2001, *birthday) - date(2001, *NEW_YEAR)).days
        return replace(self, basis="birthday", shift=round(days / 365, 3), birthday=birthday)

    def among(self, fish: pd.DataFrame) -> Self:
        """The scale of a selection of this scale's fish.

        A file may join sources whose ages mean different things. Unless the selection shows
        that, the origin is the whole file's, which rests on more fish and more seasons.
        """
        own = self.of(fish, self.birthday)
        recorded_otherwise = abs(own.share_whole - self.share_whole) > 1 - MOSTLY_WHOLE
        shows_origin = own.dated and own.basis in ("calendar", "dates")
        born_otherwise = shows_origin and abs(own.shift - self.shift) > SAME_DAY
        if own.whole != self.whole or recorded_otherwise or born_otherwise:
            return own
        return replace(self, season=own.season, through_the_year=own.through_the_year)

    def gap_to(self, other: "AgeScale") -> float:
        """Add this to an age on this scale to get the same moment on the other."""
        return self.shift - other.shift

    def january_ages(self, fish: pd.DataFrame) -> pd.Series:
        """Each fish's whole age, if ages go up on 1 January."""
        if self.own_calendar or self.basis in ("whole", "assumed"):
            return fish["calendar_age"]
        at_new_year = fish["age"] + self.shift - time_since(fish, NEW_YEAR).fillna(0.5)
        return at_new_year.round().clip(lower=0)

    def origin(self) -> str:
        """A sentence on where these ages count from, to follow one about a model's ages."""
        if self.birthday:
            born = date(2001, *self.birthday)
            return f"Ours count from {born.day} {born:%B}."
        return {
            "whole": "Ours are whole ages, of fish taken to be caught at mid-year.",
            "calendar": "The origin of ours follows from the file's calendar ages.",
            "dates": "The origin of ours follows from the fishes' ages and dates.",
            "assumed": "Ours are taken to do so too.",
        }[self.basis]


def _tidy(shift: float) -> float:
    return round(shift, 3) if abs(shift) > SAME_DAY else 0.0


def _mean_day(part_of_year: pd.Series) -> complex:
    """The mean of days as points on a circle: its angle is the day, its length their agreement."""
    known = part_of_year.dropna().to_numpy()
    return complex(np.exp(2j * np.pi * known).mean()) if len(known) else complex(np.nan)


def _common_birthday(age: pd.Series, caught: pd.Series) -> float | None:
    """The part of the year at which nearly every fish's age was whole, if there is one."""
    born = _mean_day(caught - age)
    if not abs(born) > ONE_DAY:
        return None
    # A day in late December counts as just before 1 January, and not eleven months after it.
    part = float((np.angle(born) / (2 * np.pi) + SAME_DAY) % 1 - SAME_DAY)
    # Fish of one season would agree on a birthday whatever had been added to their ages.
    if abs(_mean_day(caught)) >= ONE_SEASON and part >= SAME_DAY:
        return None
    return part
