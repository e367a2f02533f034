"""A plus group that the file of aged fish does not mark."""

import numpy as np
import pandas as pd

from support.checks import Check, Threshold
from support.columns import SLACK, is_whole


class UnmarkedPlusGroup(Check):
    """Do fish pile up at the oldest age, after their numbers had fallen off?"""

    kind = "unmarked_plus_group"
    judges = ("growth", "length_at_age", "key")
    remedy = "If it is a plus group, say so with"
    sets = "ages.plus_group"
    youngest = Threshold(
        3, "The oldest age, in years. With fewer ages there is no falling limb to judge by."
    )
    fallen = Threshold(
        0.5,
        "Fish of the age before the oldest, as a share of the commonest age. "
        "Above this, numbers have not yet fallen, and the oldest may be a strong year class.",
    )
    excess = Threshold(
        3, "Standard errors by which the oldest age outnumbers the one before, beyond chance."
    )


def check_oldest(age: pd.Series, per_year: float) -> None:
    """`per_year` is the number of the file's units of age in a year."""
    oldest = age.max()
    if not is_whole(oldest) or oldest < UnmarkedPlusGroup.youngest:
        return
    counts = np.bincount((age[age < oldest] + SLACK).astype(int), minlength=round(oldest))
    last, before = (age >= oldest).sum(), counts[-1]
    has_fallen = before < UnmarkedPlusGroup.fallen * counts.max()
    if has_fallen and last - before > UnmarkedPlusGroup.excess * np.sqrt(last + before):
        UnmarkedPlusGroup.warn(
            "The oldest age, "
            f"{oldest:g}, has {last:,} fish, and the age before it has {before:,}. "
            "If it gathers all older fish, taking it as exact raises L∞ and M, and lowers Z.",
            settings={"ages.plus_group": round(oldest * per_year)},
            affects=UnmarkedPlusGroup.judges,
        )
