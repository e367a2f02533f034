"""Give each fish a calendar age, and a fractional one if the study has a birthday."""

from datetime import date

import numpy as np
import pandas as pd

from agebook.kinds import Fault, Note
from support.columns import SLACK, is_whole
from support.errors import InputError, warn


def with_calendar_ages(frame: pd.DataFrame, plus_group: float | None) -> tuple[pd.DataFrame, float]:
    """The frame with `calendar_age`, and the age from which fish were written as a plus group."""
    age = frame["age"].to_numpy()
    whole, aged = np.floor(age + SLACK), ~np.isnan(age)
    calendar = np.floor(np.asarray(frame.get("calendar_age", whole)))
    # A spreadsheet's formula often leaves a calendar age of 0 beside a fish that was never aged.
    if orphans := (~np.isnan(calendar) & ~aged).sum():
        warn(
            f"Here {orphans:,} fish {'have' if orphans > 1 else 'has'} a calendar age but no age. "
            "Such fish count as unaged.",
            kind=Note.NO_EXACT_AGE,
            facts={"fish": orphans},
        )
    calendar = np.where(aged, calendar, np.nan)
    if apart := (np.abs(calendar - age) > 1.5).sum():
        warn(
            f"The age and the calendar age are over 1.5 years apart for {apart:,} fish.",
            "Check them.",
            kind=Note.AGES_APART,
            facts={"fish": apart},
        )
    if stand_ins := (np.isnan(calendar) & aged).sum():
        warn(
            f"The age was rounded down for {stand_ins:,} fish with no calendar age.",
            kind=Note.NO_CALENDAR_AGE,
            facts={"fish": stand_ins},
        )
    calendar = np.where(np.isnan(calendar), whole, calendar)
    if not aged.any():
        raise InputError(
            "No fish has both an age and a length.", "Check the age column.", kind=Fault.NO_AGES
        )
    exact_plus = frame["_age_plus"].to_numpy() | (age >= (plus_group or np.inf))
    pooled = aged & (exact_plus | np.asarray(frame.get("_calendar_age_plus", False)))
    oldest_known = calendar[pooled].min(initial=np.floor(plus_group or np.inf))
    return frame.assign(calendar_age=calendar, _age_plus=exact_plus), float(oldest_known)


def are_whole(age: pd.Series) -> bool:
    """Were these ages recorded in whole years, a few exceptions aside?"""
    return is_whole(age).mean() > 0.9


def day_caught(frame: pd.DataFrame) -> pd.Series:
    """Each fish's day of capture as an ordinal, if its month is known."""
    days = frame.reindex(columns=["_first_day", "_last_day"])
    first, last = days["_first_day"], days["_last_day"]
    return ((first + last) / 2).where(last - first < 32)


def time_since(frame: pd.DataFrame, day: tuple[int, int]) -> pd.Series:
    """Years from the last such month and day to each fish's capture, if its month is known."""

    def since(ordinal: float) -> float:
        caught = date.fromordinal(int(ordinal))
        year = caught.year - (caught < date(caught.year, *day))
        return (caught - date(year, *day)).days / 365.25

    other = frame.reindex(columns=["_other_day"])["_other_day"]
    if (twofold := other.notna()).mean() > 0.02:
        raise InputError(
            f"The date can be read in two ways for {twofold.sum():,} of {len(frame):,} fish, "
            "and their ages depend on it.",
            "Set date_order to month_first or, as here,",
            kind=Fault.DATE_ORDER,
            settings={"ages.date_order": "day_first"},
        )
    middle = day_caught(frame)
    return middle.map({one: since(one) for one in middle.dropna().unique()}).astype(float)


def check_oldest(age: pd.Series, per_year: float) -> None:
    """Doubt a whole oldest age at which fish pile up, after their numbers had fallen off."""
    oldest = age.max()
    if not is_whole(oldest) or oldest < 3:
        return
    counts = np.bincount((age[age < oldest] + SLACK).astype(int), minlength=int(oldest))
    last, before = (age == oldest).sum(), counts[-1]
    if before < counts.max() / 2 and last - before > 3 * np.sqrt(last + before):
        warn(
            "The oldest age, "
            f"{oldest:g}, has {last:,} fish, and the age before it has {before:,}. "
            "If it gathers all older fish, taking it as exact raises L∞ and M, and lowers Z.",
            "If it is a plus group, say so with",
            kind="unmarked_plus_group",
            weight="caution",
            settings={"ages.plus_group": round(oldest * per_year)},
            affects=["growth", "length_at_age", "key"],
        )


def since_birthday(
    frame: pd.DataFrame, birthday: tuple[int, int], advanced_on: tuple[int, int] | None
) -> pd.DataFrame:
    """Whole ages made fractional. A fish with only a year, or no date, is put at mid-year."""
    if fractional := (~is_whole(frame["age"].dropna())).sum():
        raise InputError(
            f"birthday is for whole ages, but the age is fractional for {fractional:,} fish.",
            "Remove birthday, or map the column of whole ages.",
            kind=Fault.FRACTIONAL_AGES,
        )
    turn = advanced_on or birthday
    part = time_since(frame, turn)
    if undated := (part.isna() & frame["age"].notna()).sum():
        warn(
            f"Half a year was added to the age of {undated:,} fish with no month of capture.",
            kind=Note.NO_DATE,
            facts={"fish": undated},
        )
    shift = (date(2001, *turn) - date(2001, *birthday)).days / 365.25
    return frame.assign(age=(frame["age"] + part.fillna(0.5) + shift).clip(lower=0))
