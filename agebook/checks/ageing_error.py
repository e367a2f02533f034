"""Checks on a study's repeat reads, and the doubt that ageing error puts on its other results."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from support.ageing_error import AgeingErrorFit, fit_ageing_error
from support.agreement import TESTS
from support.checks import Check, Threshold
from support.display import number, p_clause
from support.errors import FitError, collected


class ReaderBias(Check):
    """Does one reader give older ages than another, by more than chance and enough to matter?"""

    kind = "reader_bias"
    judges = ("ageing_error", "key", "growth")
    remedy = "Find which reader is right, on a reference set, before relying on these ages."
    significance = Threshold(
        0.05,
        "The least p of the three tests of symmetry, times the number of tests over all pairs of "
        "readers (Bonferroni). This is the conventional level.",
    )
    mean_gap = Threshold(
        0.2,
        "The mean difference between two readers, in years. This is one fish in five moved to "
        "the next age. A judgement: with many fish, a far smaller gap is significant.",
    )
    old_gap = Threshold(
        0.4,
        "The same, in the oldest quarter of the fish, where a bias may be confined. It is twice "
        "as large, since a year is a smaller part of their age.",
    )
    share_of_age = Threshold(
        0.1,
        "The gap in the oldest quarter, as a share of their age. Above this the growth curve is "
        "doubted too, since stretching every age by a tenth changes k by about as much.",
    )


class _Bias(NamedTuple):
    """How much older the second of two readers makes the fish, in years."""

    readers: str
    p: float
    overall: float
    in_old: float  # in the oldest quarter of the fish
    old_age: float  # their mean age

    def size(self) -> float:
        """The larger of the two gaps, in multiples of its threshold."""
        return max(abs(self.overall) / ReaderBias.mean_gap, abs(self.in_old) / ReaderBias.old_gap)


def check_symmetry(pairs: dict[str, pd.DataFrame], tests: pd.DataFrame) -> None:
    """`tests` has a row from `reader_agreement` for each named pair of readers."""
    biases = []
    for name, both in pairs.items():
        least_p = tests.loc[name, [f"{test}_p" for test in TESTS]].min()
        age, gap = both.mean(axis=1), both.iloc[:, 1] - both.iloc[:, 0]
        old = age >= age.quantile(0.75)  # by both reads, since either alone would show a false bias
        bias = _Bias(
            readers=name,
            p=least_p * len(TESTS) * len(pairs),
            overall=gap.mean(),
            in_old=gap[old].mean(),
            old_age=age[old].mean(),
        )
        if bias.p < ReaderBias.significance and bias.size() > 1:
            biases.append(bias)
    if not biases:
        return
    worst = max(biases, key=lambda bias: (bias.size(), bias.readers))
    share = abs(worst.in_old) / worst.old_age
    affects = ["ageing_error", "key"]
    if share > ReaderBias.share_of_age:
        affects.append("growth")
    where = f" in {len(biases)} of {len(pairs)} pairs, most of all" if len(pairs) > 1 else ":"
    ReaderBias.warn(
        f"Readers disagree systematically{where} {worst.readers} ({p_clause(worst.p)}). "
        f"The second less the first averages {number(worst.overall, decimals=2)} years, "
        f"and {number(worst.in_old, decimals=2)} in the oldest quarter of the fish.",
        affects=affects,
    )


class NoDisagreement(Check):
    """Do the readers agree on every fish, as they would if one had seen the other's reads?"""

    kind = "no_disagreement"
    judges = ("ageing_error",)
    remedy = "Check that each read was made without sight of the other."


def check_readers_differ(reads: pd.DataFrame) -> bool:
    """Whether the reads of any fish differ. If none do, it warns."""
    differ = bool((reads.min(axis=1) < reads.max(axis=1)).any())
    if not differ:
        NoDisagreement.warn(
            f"The readers never differ in {len(reads):,} fish, so no SD can be estimated."
        )
    return differ


class ImpreciseAgeingError(Check):
    """Were too few fish read twice to give the SD of a read?"""

    kind = "imprecise"
    judges = ("ageing_error",)
    remedy = "Read more fish twice."
    largest_se = Threshold(
        0.15,
        "The SE of the form's best-known SD or CV, as a share of it. At this value its 95% limits "
        "differ nearly twofold.",
    )


def relative_se(fit: AgeingErrorFit) -> pd.Series:
    """The SE of each of the form's SDs, or of its CV, as a share of the estimate."""
    return (fit.bse / fit.params).drop("alpha", errors="ignore")


def check_precision(fit: AgeingErrorFit) -> None:
    se = relative_se(fit).min()
    if se > ImpreciseAgeingError.largest_se:
        ImpreciseAgeingError.warn(
            f"From {fit.nobs:,} fish the SD of a read is known only to within {2 * se:.0%}.",
            effect=float(2 * se),
        )


class WildReads(Check):
    """Do a few reads that are too far apart to be ordinary error inflate the SD?"""

    kind = "wild_reads"
    judges = ("ageing_error",)
    remedy = "Look for recording errors."
    years_apart = Threshold(
        2,
        "The years by which a fish's reads may differ, however small the SD. This allows each of "
        "two readers to be out by one year.",
    )
    sds_apart = Threshold(
        6,
        "How much further they may differ, in SDs of a read at the younger age. This is over four "
        "SDs of the difference between two reads.",
    )
    largest_shift = Threshold(
        0.1,
        "The change in the SD from keeping those fish, as a share of it, at the 5th, 50th or 95th "
        "percentile of age. A judgement: a smaller change draws only a note.",
    )


def check_wild_reads(fit: AgeingErrorFit, reads: pd.DataFrame) -> None:
    young, old = reads.min(axis=1), reads.max(axis=1)
    wild = old - young > WildReads.years_apart + WildReads.sds_apart * fit.sd(young)
    if not wild.any():
        return
    try:
        with collected():
            rest = fit_ageing_error(reads[~wild], fit.form, fit.oldest)
    except FitError:  # the other fish give no SD to compare with
        return
    ages = young[~wild].quantile([0.05, 0.5, 0.95])
    moved = float(np.abs(fit.sd(ages) / rest.sd(ages) - 1).max())
    WildReads.warn(
        f"The reads of {wild.sum():,} fish are too far apart to be ordinary error. "
        f"Keeping them moves the SD by up to {moved:.0%}.",
        weight="caution" if moved > WildReads.largest_shift else "note",
        effect=moved,
    )


class MisreadComposition(Check):
    """Is ageing error large enough to flatten the year classes of the age composition?"""

    kind = "ageing_error"
    judges = ("key",)
    remedy = "Give the assessment model the ageing-error matrix with these compositions."
    most_misread = Threshold(
        0.2,
        "The share of the fish that are given the wrong age. A judgement: a pooled composition can "
        "be smooth, and so hardly move, while each year's strong classes lose about this share.",
    )
    largest_change = Threshold(
        0.02,
        "The change in the proportion at any age when the error is applied once more. A "
        "judgement: it is a tenth of an age class that holds a fifth of the fish.",
    )
    standard_errors = Threshold(
        2,
        "That change, in sampling SEs of the proportion. It must pass this too, since a smaller "
        "one is lost in the error of sampling.",
    )


def check_composition(table: pd.DataFrame, misread: float) -> None:
    """`table` has, by age, the `proportion`, its `se`, and that proportion `blurred` once more."""
    loss = table["proportion"] - table["blurred"]
    tolerated = np.maximum(
        MisreadComposition.largest_change, MisreadComposition.standard_errors * table["se"]
    )
    if misread > MisreadComposition.most_misread or (loss.abs() > tolerated).any():
        age = loss.idxmax()
        share, blurred, se = table.loc[age, ["proportion", "blurred", "se"]]
        MisreadComposition.warn(
            f"Repeat reads show that about {misread:.0%} of fish are given the wrong age, "
            "which flattens strong year classes and fills weak ones. That much error, "
            f"applied once more, takes the share of age {age} from {share:.3f} to {blurred:.3f}, "
            f"against a sampling SE of about {se:.3f}.",
            affects=["key"],
            effect=float(loss.abs().max()),
            facts={"misread": misread},
        )
