"""Give each fish a calendar age, and a fractional one if the study has a birthday."""

from datetime import date

import numpy as np
import pandas as pd

from agebook.kinds import Fault, Note
from agebook.units import DAYS_IN_YEAR
from support.columns import SLACK, Array, is_whole
from support.errors import InputError, warn

MonthAndDay = tuple[int, int]
#: A birthday and a late capture can put an age and a calendar age a year apart, but not this far.
FAR_APART = 1.5
#: The share of dates that may be read in two ways before the study must say which.
FEW_DATES = 0.02


def with_calendar_ages(frame: pd.DataFrame, plus_group: float | None) -> tuple[pd.DataFrame, float]:
    """The frame with `calendar_age`, and the age from which fish were written as a plus group."""
    age = frame["age"].to_numpy()
    aged = ~np.isnan(age)
    calendar_age = _calendar_ages(age, frame.get("calendar_age"))
    if not aged.any():
        raise InputError(
            "No fish has both an age and a length.", "Check the age column.", kind=Fault.NO_AGES
        )
    stated_plus = plus_group or np.inf
    no_exact_age = frame["_age_plus"].to_numpy() | (age >= stated_plus)
    in_plus_group = aged & (no_exact_age | np.asarray(frame.get("_calendar_age_plus", False)))
    oldest_known = calendar_age[in_plus_group].min(initial=np.floor(stated_plus))
    return frame.assign(calendar_age=calendar_age, _age_plus=no_exact_age), float(oldest_known)


def _calendar_ages(age: Array, written: pd.Series | None) -> Array:
    """The file's own calendar ages where it has them, and otherwise the ages rounded down."""
    rounded_down, aged = np.floor(age + SLACK), ~np.isnan(age)
    if written is None:
        return rounded_down
    calendar_age = np.floor(written.to_numpy())
    # A spreadsheet's formula often leaves a calendar age of 0 beside a fish that was never aged.
    if orphans := (~np.isnan(calendar_age) & ~aged).sum():
        warn(
            f"Here {orphans:,} fish {'have' if orphans > 1 else 'has'} a calendar age but no age. "
            "Such fish count as unaged.",
            kind=Note.NO_EXACT_AGE,
            facts={"fish": orphans},
        )
    calendar_age = np.where(aged, calendar_age, np.nan)
    if apart := (np.abs(calendar_age - age) > FAR_APART).sum():
        warn(
            f"The age and the calendar age are over {FAR_APART} years apart for {apart:,} fish.",
            "Check them.",
            kind=Note.AGES_APART,
            facts={"fish": apart},
        )
    if stand_ins := (np.isnan(calendar_age) & aged).sum():
        warn(
            f"The age was rounded down for {stand_ins:,} fish with no calendar age.",
            kind=Note.NO_CALENDAR_AGE,
            facts={"fish": stand_ins},
        )
    return np.where(np.isnan(calendar_age), rounded_down, calendar_age)


def day_caught(frame: pd.DataFrame) -> pd.Series:
    """Each fish's day of capture as an ordinal, if its month is known."""
    days = frame.reindex(columns=["_first_day", "_last_day"])
    first, last = days["_first_day"], days["_last_day"]
    return ((first + last) / 2).where(last - first < 32)


def month_caught(frame: pd.DataFrame) -> pd.Series:
    """Each fish's month of capture, from 1 to 12, if it is known."""
    days = day_caught(frame)
    months = {one: date.fromordinal(int(one)).month for one in days.dropna().unique()}
    return days.map(months).astype(float)


def time_since(frame: pd.DataFrame, day: MonthAndDay) -> pd.Series:
    """Years from the last such month and day to each fish's capture, if its month is known."""

    def since(ordinal: float) -> float:
        caught = date.fromordinal(int(ordinal))
        year = caught.year if caught >= date(caught.year, *day) else caught.year - 1
        return (caught - date(year, *day)).days / DAYS_IN_YEAR

    days = day_caught(frame)
    return days.map({one: since(one) for one in days.dropna().unique()}).astype(float)


def refuse_unclear_dates(frame: pd.DataFrame) -> None:
    """Stop if many dates could have the day or the month first, since ages would hang on it."""
    unclear = frame.reindex(columns=["_other_day"])["_other_day"].notna()
    if unclear.mean() > FEW_DATES:
        raise InputError(
            f"The date can be read in two ways for {unclear.sum():,} of {len(frame):,} fish, "
            "and their ages depend on it.",
            "Set date_order to month_first or, as here,",
            kind=Fault.DATE_ORDER,
            settings={"ages.date_order": "day_first"},
        )


def since_birthday(
    frame: pd.DataFrame, birthday: MonthAndDay, advanced_on: MonthAndDay | None
) -> pd.DataFrame:
    """Whole ages made fractional. A fish with only a year, or no date, is put at mid-year."""
    if fractional := (~is_whole(frame["age"].dropna())).sum():
        raise InputError(
            f"birthday is for whole ages, but the age is fractional for {fractional:,} fish.",
            "Remove birthday, or map the column of whole ages.",
            kind=Fault.FRACTIONAL_AGES,
        )
    refuse_unclear_dates(frame)
    advanced_on = advanced_on or birthday
    since_advanced = time_since(frame, advanced_on)
    if undated := (since_advanced.isna() & frame["age"].notna()).sum():
        warn(
            f"Half a year was added to the age of {undated:,} fish with no month of capture.",
            kind=Note.NO_DATE,
            facts={"fish": undated},
        )
    late = (date(2001, *advanced_on) - date(2001, *birthday)).days / DAYS_IN_YEAR
    age = frame["age"] + since_advanced.fillna(0.5) + late
    return frame.assign(age=age.clip(lower=0))
