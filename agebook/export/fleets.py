"""When each fleet's fish were caught, and under which size limits."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from agebook.export.blocks import Blocks
from agebook.export.scales import Scales
from agebook.export.settings import Fleet
from agebook.files.read import Number, Table
from agebook.study.ages import time_since
from support.errors import InputError, collected, listed
from support.size_limits import LIMITS, NO_LIMIT, has_limit

MID_YEAR = 7.0
#: A month is given to this step. A sample is timed well enough within one step of its month.
STEP = 0.5
#: A stated month that is further than this from the fish's own is pointed out.
FAR_MONTHS = 1.5
SUBSEASONS = (2, 4, 12)


def month_of_capture(table: Table) -> pd.Series:
    """Each fish's month as the model counts it: 1 at New Year, and 7 at mid-year."""
    month = 1 + 12 * time_since(table.frame, (1, 1))
    if month.isna().all():
        with suppress(InputError), collected():  # the study did not ask for this column
            whole = table.values("month", Number(least=1, most=12)).get("month", np.nan)
            return pd.Series(whole, month.index) + 0.5
    return month


def months(out: Blocks, fleets: list[Fleet], fish: pd.DataFrame) -> list[float]:
    """Each fleet's month: the stated one, or else the mean of its fish, with their weights."""
    found = []
    for place, fleet in enumerate(fleets):
        own = fish[fish["fleet"] == place]
        dated = own.dropna(subset="month")
        month = None
        if len(dated):
            month = _rounded(np.average(dated["month"], weights=dated["weight"]))
        if fleet.month and month and abs(fleet.month - month) > FAR_MONTHS:
            out.tell(
                f"{fleet.title} is exported in month {fleet.month:g}, as the study states, "
                f"but on average its fish were caught in month {month:g}."
            )
        elif month and not fleet.month:
            out.tell(f"{fleet.title} is exported in month {month:g}, from the dates of its fish.")
        elif len(own) and not fleet.month:
            out.tell(
                f"{fleet.title} has no dates, and is exported in month {MID_YEAR:g}.",
                "If that is wrong, state its month under export.fleets.",
            )
        found.append(fleet.month or month or MID_YEAR)
    return found


def _rounded(month: float) -> float:
    """A fleet that fishes all year is near mid-year, and should not call for more subseasons."""
    if abs(month - MID_YEAR) <= STEP:
        return MID_YEAR
    return min(round(month / STEP) * STEP, 13 - STEP)


def subseasons(months: list[float]) -> int:
    """The fewest that will do. The model takes lengths at the start of a sample's subseason."""
    for count in SUBSEASONS:
        if all((month - 1) % (12 / count) <= STEP for month in months):
            return count
    return SUBSEASONS[-1]


def write_limits(
    out: Blocks, scales: Scales, fleets: list[Fleet], fish: pd.DataFrame, unit: str
) -> list[Fleet]:
    """List the size limits of each fleet's samples by period, and return the fleets with any."""
    limited = [place for place, own in fish.groupby("fleet") if has_limit(own).any()]
    if limited:
        out.block("Size limits")
        out.note("The years are those sampled. A year with two limits is listed under both.")
    for place in limited:
        for years, limits in _periods(fish[fish["fleet"] == place].dropna(subset=LIMITS)):
            sizes = [
                f"{end} {float(scales.length(size, unit)):.6g} {unit}"
                for end, size in zip(["minimum", "maximum"], limits, strict=True)
                if size != NO_LIMIT
            ]
            out.note(f"{fleets[place].title}, {years}: {listed(sizes) or 'no limit'}")
    return [fleets[place] for place in limited]


def _periods(fish: pd.DataFrame) -> Iterator[tuple[str, tuple[float, float]]]:
    """Each run of sampled years that has one pair of limits, in order of time."""
    sampled = np.unique(fish["year"])
    runs = []
    for limits, own in fish.groupby(LIMITS)["year"]:
        places = sampled.searchsorted(np.unique(own))
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
            runs.append((sampled[run[0]], sampled[run[-1]], limits))
    for first, last, limits in sorted(runs):
        yield f"{first} to {last}" if first < last else f"{first}", limits
