"""The doubts that a key gives to any caller. A study runs more checks of its own."""

from support import columns
from support.checks import Check, Threshold
from support.columns import Array
from support.errors import Weight, listed
from support.keys.conditional import POOLED
from support.keys.tally import Match

#: A smaller share would be printed as 0.00%.
_LEAST_SHOWN = 1e-4


class OneClass(Check):
    """Do all the aged fish fall in one length class?"""

    kind = "one_class"
    judges = ("key",)
    remedy = "Check that bin_width is in their unit."


def check_classes(bins: Array) -> None:
    """`bins` holds the length class of each aged fish."""
    if bins.min() == bins.max():
        OneClass.warn("All aged fish fall in one length class, so lengths say nothing of age.")


class StratumWithoutKey(Check):
    """Was a key for each stratum applied to a stratum in which no fish were aged?"""

    kind = "borrowed_key"
    judges = ("key",)
    remedy = "Age fish from every stratum, or use the combined key."


def check_own_keys(match: Match) -> None:
    """For a key that was made by stratum."""
    names = columns.stratum_names(match.fish.strata, match.which == POOLED)
    if names:
        StratumWithoutKey.warn(
            f"No fish were aged in {listed(names, 5)}. "
            "The pooled key was used there, which brings in other strata's age structure.",
            remedy="",
            facts={"strata": names},
        )


class UnagedClasses(Check):
    """Are many of the measured fish in length classes from which no fish were aged?"""

    kind = "unaged_classes"
    judges = ("key",)
    worst = "do_not_use"
    remedy = "Age fish of those lengths, and check that all lengths are in one unit."
    largest_share = Threshold(
        0.05,
        "The share of all measured fish in such classes. If their ages were all wrong, "
        "the proportion at an age could move by this much, which is taken to matter.",
    )
    largest_in_stratum = Threshold(
        0.1,
        "The same share within any one stratum. It is a judgement, set higher "
        "because a small stratum often has a few fish in classes that were not aged.",
    )
    unusable_share = Threshold(
        0.5,
        "The share of all measured fish in such classes. Beyond it, most ages are filled in "
        "and not observed, as when the two samples are in different units.",
    )


def check_unaged(match: Match, edges: Array, unaged: Array, modelled: bool) -> None:
    """`unaged` marks the classes that have measured fish and no aged ones, in each stratum."""
    if not unaged.any():
        return
    measured = match.measured.table()
    fish = int(match.measured.unweighted().table()[unaged].sum())
    share = measured[unaged].sum() / measured.sum()
    by_stratum = (measured * unaged).sum(axis=1) / measured.sum(axis=1)
    heavy = by_stratum > UnagedClasses.largest_in_stratum

    classes = listed(f"{edge:g}" for edge in edges[unaged.any(axis=0)])
    percent = "under 0.01%" if share < _LEAST_SHOWN else f"{share:.2%}"
    source = "a multinomial logit" if modelled else "the nearest class"
    text = (
        f"Length classes with no aged fish ({classes}) hold {fish:,} measured fish "
        f"({percent}). The ages there come from {source}."
    )
    if len(by_stratum) > 1 and heavy.any():
        names = columns.stratum_names(match.fish.strata, heavy)
        text += (
            f" They are over a tenth of the fish in {listed(names, 5)}, "
            f"and up to {by_stratum.max():.0%}."
        )

    weight: Weight = "note"
    if share > UnagedClasses.unusable_share:
        weight = "do_not_use"
    elif share > UnagedClasses.largest_share or heavy.any():
        weight = "caution"
    UnagedClasses.warn(
        text,
        "" if weight == "note" else UnagedClasses.remedy,
        weight=weight,
        effect=float(by_stratum.max()),
        facts={"fish": fish},
    )


class CombinedKeyUnconverged(Check):
    """Did the fit of the combined key stop before it had converged?"""

    kind = "not_converged"
    judges = ("key",)
    worst = "do_not_use"
    remedy = "Use a younger plus group."


def check_converged(converged: bool) -> None:
    if not converged:
        CombinedKeyUnconverged.warn(
            "The combined key did not converge: the lengths barely tell some ages apart."
        )
