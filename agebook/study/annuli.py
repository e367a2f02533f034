"""Calendar ages from counts of annuli and edge codes.

A fish caught early in the year, with a wide margin, has not yet formed that year's annulus. It
belongs with the fish of its year class that have, so its count is advanced by one.
"""

import calendar
from typing import Annotated, Any

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field

from agebook.files.source import Section, Texts, entry
from agebook.files.values import fold, label
from agebook.kinds import Fault, Note
from agebook.study.ages import month_caught, refuse_unclear_dates
from support.columns import is_whole
from support.errors import InputError, listed, warn


def _months_between(value: Any) -> Any:
    """{from: 11, to: 2} as [11, 12, 1, 2]."""
    if not isinstance(value, dict):
        return value if isinstance(value, list) else [value]
    if value.keys() != {"from", "to"} or not {*map(str, value.values())} <= _MONTHS:
        raise ValueError("Write the months as [1, 2, 3] or as {from: 1, to: 3}")
    first, last = int(value["from"]), int(value["to"])
    return [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]


def _one_season(months: list[int]) -> list[int]:
    """The months in order from the first of their run, which may cross the new year."""
    starts = [month for month in set(months) if (month - 2) % 12 + 1 not in months]
    if len(starts) != 1:
        raise ValueError("The months must follow one another, and be fewer than twelve")
    return sorted(set(months), key=lambda month: (month - starts[0]) % 12)


_MONTHS = {str(month) for month in range(1, 13)}
Months = Annotated[
    list[Annotated[int, Field(ge=1, le=12)]],
    BeforeValidator(_months_between),
    AfterValidator(_one_season),
]


class Advance(Section):
    """Which fish are a year older than their count of annuli."""

    edge: Texts = entry(..., "The codes, in the column edge, of a wide margin.", min_length=1)
    months: Months = entry(..., "The months of capture in which those fish gain a year, as [1, 2].")


def advanced(frame: pd.DataFrame, rule: Advance) -> pd.DataFrame:
    """The fish, whose `age` is a count of annuli, with their calendar ages in its place."""
    annuli = frame["age"]
    if not is_whole(annuli.dropna()).all():
        raise InputError(
            "advance is for counts of annuli, but some ages are fractional.",
            "Map age to the column of annuli, or remove advance.",
            kind=Fault.FRACTIONAL_AGES,
        )
    refuse_unclear_dates(frame)
    edge, month = frame["edge"], month_caught(frame)
    is_wide = edge.map(fold, na_action="ignore").isin([fold(label(code)) for code in rule.edge])
    if not is_wide.any():
        raise InputError(
            f"No fish has the edge code {listed(rule.edge)}.",
            "Write the codes under advance as the file does.",
            kind=Fault.NO_EDGE,
            private=f"Its codes are: {listed(sorted(edge.dropna().unique()), 20)}.",
        )
    in_season = month.isin(rule.months)
    goes_up = annuli.notna() & is_wide & in_season
    might = (is_wide | edge.isna()) & (in_season | month.isna())
    unknown = annuli.notna() & might & ~goes_up

    text = (
        "Calendar age is the number of annuli, plus one for a fish with the edge code "
        f"{' or '.join(rule.edge)} that was caught in {_in_words(rule.months)}. "
        f"That advanced {goes_up.sum():,} of {annuli.count():,} fish."
    )
    if unknown.any():
        text += (
            f" Another {unknown.sum():,} lack the edge code or the month that would decide it, "
            "and count as unaged."
        )
    warn(text, kind=Note.AGES_ADVANCED, facts={"fish": goes_up.sum(), "unknown": unknown.sum()})
    return frame.assign(age=(annuli + goes_up).mask(unknown))


def _in_words(months: list[int]) -> str:
    first, last = calendar.month_name[months[0]], calendar.month_name[months[-1]]
    return first if first == last else f"{first} to {last}"
