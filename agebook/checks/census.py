"""A study's doubts about its file of censuses."""

from itertools import pairwise

import numpy as np
import pandas as pd

from support.checks import Check, Threshold
from support.errors import listed


class CensusUnread(Check):
    """Was a column left unread although its header names a year that has no census?"""

    kind = "census_unread"
    judges = ("hindcast",)
    remedy = "If it is no census, map its header to null under columns. If it is, read it with"
    sets = "hindcast.population.columns"


def doubt_unread(header: str, year: int) -> None:
    """Say that this column, which may be the census of `year`, was not read."""
    CensusUnread.warn(
        f"The column '{header}' was not read, so there is no census of {year}.",
        settings={f"population.columns.{year}": header},
    )


class CensusGap(Check):
    """Is a census missing from among those that the fit and the hindcast rest on?"""

    kind = "census_gap"
    judges = ("hindcast",)
    remedy = "Look for a blank, a mistyped year, or a state that is spelt in two ways."
    usual_years = Threshold(
        10,
        "The usual interval between censuses, unless a state's shortest is longer. Censuses are "
        "commonly ten years apart, and yearly estimates among them should not make that a gap.",
    )
    longest_gap = Threshold(
        1.5,
        "An interval between censuses, over the usual one. "
        "It lies halfway between a regular interval and one from which a census is missing.",
    )


def check_gaps(population: pd.DataFrame, name: str, first: int, last: int) -> None:
    """`population` is from the file `name`, and is needed from the year `first` to `last`."""
    gaps = []
    for state, years in population.dropna().groupby("state")["year"]:
        known = np.unique(years).astype(int)
        usual = max(CensusGap.usual_years, np.diff(known).min())
        for before, after in pairwise(known):
            needed = after > first and before < last
            if needed and after - before > CensusGap.longest_gap * usual:
                gaps.append(f"{state} between {before} and {after}")
    if gaps:
        CensusGap.warn(
            f"{name}: There is no census for {listed(gaps, 3)}, so the population is interpolated."
        )
