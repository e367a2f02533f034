"""Whether weights by length class can stand for the measured fish."""

from agebook.kinds import Note
from agebook.study.matching import Weights
from agebook.study.sampling import STRAYS
from support.checks import Check, Threshold
from support.errors import warn
from support.reweighting import EXTREME


class DifferentFish(Check):
    """Do many aged fish lie beyond the lengths of the measured fish that they are weighted to?"""

    kind = "different_fish"
    judges = ("reweighting",)
    remedy = "Select one fishery with reweight.where, or turn the weights off with"
    sets = "reweight"
    strays = STRAYS


class Uncovered(Check):
    """Are many measured fish in length classes that have no otolith to weight?"""

    kind = "uncovered"
    judges = ("reweighting",)
    remedy = "Age fish of those lengths, or use wider intervals."
    share = Threshold(
        0.05, "Their share of the measured fish, which is the most that they can move a proportion."
    )


def check_weights(found: Weights, aged: int) -> None:
    """`aged` is the number of fish that were to be weighted."""
    table = found.table
    if alone := aged - len(found.weight):
        warn(
            "No measured fish share the stratum, size limit "
            f"and range of lengths of {alone:,} of the aged fish, which keep a weight of 1.",
            kind=Note.UNMATCHED,
            facts={"fish": alone},
        )
    if found.strays > DifferentFish.strays * aged:
        DifferentFish.warn(
            f"The measured fish could not have held {found.strays / aged:.0%} of the aged fish, "
            "which lie beyond their range. Weights between two different fisheries bias growth.",
            settings={"reweight": False},
        )
    if uncovered := table.loc[table["otoliths"] == 0, "lengths"].sum():
        share = uncovered / table["lengths"].sum()
        Uncovered.warn(
            f"Intervals with no otoliths hold {uncovered:,} of the measured fish ({share:.1%}), "
            "which no weight can repair.",
            weight="caution" if share > Uncovered.share else "note",
            effect=share,
            facts={"share": share},
        )
    heaviest = table["weight"].max()
    if heaviest > EXTREME:
        warn(
            f"Weights reach {heaviest:.3g}, so a few otoliths carry much of the result.",
            "Use wider intervals, or age more fish there.",
            kind=Note.EXTREME_WEIGHTS,
        )
    if lost := table.loc[table["lengths"] == 0, "otoliths"].sum():
        warn(
            f"The weight is zero for {lost:,} of the aged fish, "
            "whose intervals hold no measured fish.",
            kind=Note.ZERO_WEIGHTS,
            facts={"fish": int(lost)},
        )
