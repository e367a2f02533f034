"""Checks of a study's ogives: proportion mature, and proportion male."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agebook.kinds import Fault
from agebook.study.quota import QUOTA_CHANCE
from agebook.study.sampling import SamplingDesign
from support.checks import Check, Threshold
from support.errors import FitError, listed
from support.growth.diagnostics import ENOUGH
from support.growth.result import GrowthFit
from support.maturity import MaturityFit

OGIVES = ("maturity", "proportion_male")
PROPORTION_MOVES = Threshold(
    0.05,
    "The change in the proportion at one age or length. "
    "A known cause counts at half the 0.1 that matters, since chance adds more.",
)
_KEEP_LENGTH = (
    "Select fish that were sampled at random with where, "
    "or keep only the curve that their lengths do not bias, with"
)


class UnlistedLabels(Check):
    """Are fish left out because the study does not say how to count their stage or sex?"""

    kind = "unlisted_labels"
    judges = OGIVES
    remedy = "List each label under one of the two states, or under ignore."
    share = Threshold(0.02, "Their share of the labelled fish. Fewer are usually mistyped labels.")


def check_labels(counts: pd.Series, known: Mapping[str, float], kinds: tuple[str, str]) -> None:
    """`counts` has the fish of each label, and `known` the state of those that are listed."""
    others = counts.drop(list(known))
    if others.empty:
        return
    text = (
        f"The study does not say how to count the label of {others.sum():,} "
        f"of the {counts.sum():,} labelled fish, so they are left out."
    )
    remedy = f"List each label under {', '.join(kinds)} or ignore."
    private = f"Not listed: {listed(others.index, 20)}."
    if not {0, 1} <= set(known.values()):
        raise FitError(text, remedy, kind=Fault.UNLISTED_LABELS, private=private)
    is_many = others.sum() > UnlistedLabels.share * counts.sum()
    UnlistedLabels.warn(text, remedy, weight="caution" if is_many else "note", private=private)


class NoTrend(Check):
    """Could the slope of the ogive be zero, so that its midpoint means nothing?"""

    kind = "no_trend"
    judges = OGIVES
    remedy = "Use that one value, or sample a wider range of fish."
    standard_errors = Threshold(2, "The slope in standard errors: the usual 95% limits.")


def is_level(fit: MaturityFit) -> bool:
    return bool(abs(fit.params["slope"]) < NoTrend.standard_errors * fit.bse["slope"])


class ImpreciseOgive(Check):
    """Are the 95% limits of the proportion wide at a sampled age or length?"""

    kind = "imprecise"
    judges = OGIVES
    remedy = "Sample more fish near the change."
    widest = Threshold(
        0.2,
        "Half the width of the limits, which is about two standard errors. "
        "Beyond it, one standard error is more than the 0.1 that matters.",
    )


class OgiveMisfit(Check):
    """Does the logistic curve miss the observed proportion in a well-sampled class?"""

    kind = "lack_of_fit"
    judges = OGIVES
    remedy = "Use the observed proportions where fish are many."
    widest = Threshold(0.1, "The miss, as a proportion. Half of this gets a note.")
    standard_errors = Threshold(
        4, "The miss in standard errors. Many classes are tried, and fish come in trips."
    )
    fewest = Threshold(30, "Fish in the class. With fewer, the normal approximation is poor.")


def check_ogive(fit: MaturityFit, table: pd.DataFrame, x: str) -> None:
    """`table` has the observed and fitted proportions in each class of `x`."""
    if fit.separated:
        return
    if is_level(fit):
        NoTrend.warn(
            f"The proportion does not clearly change with {x}, so the midpoint means nothing. "
            f"Over all fish it is {fit.data['y'].mean():.2f}."
        )
        return
    sampled = table[table["n"] > 0]
    reach = (sampled["upper"] - sampled["lower"]) / 2
    if reach.max() > ImpreciseOgive.widest:
        ImpreciseOgive.warn(
            f"At {x} {sampled[x][reach.idxmax()]:g} the proportion "
            f"is known only to within {reach.max():.2f}.",
            effect=reach.max(),
        )
    _check_misfit(fit, sampled, reach / 2, x)


def _check_misfit(fit: MaturityFit, sampled: pd.DataFrame, curve_se: pd.Series, x: str) -> None:
    # A class is compared with the mean of its own fishes' fitted values, not with its middle.
    each_fish = fit.predict(np.sort(fit.data["x"].to_numpy()))
    fitted = pd.Series(each_fish).groupby(sampled.index.repeat(sampled["n"])).mean()
    se = np.hypot(np.sqrt(fitted * (1 - fitted) / sampled["n"]), curve_se)
    miss = (sampled["observed"] - fitted).abs()
    is_real = (miss > OgiveMisfit.standard_errors * se) & (sampled["n"] >= OgiveMisfit.fewest)
    worst = miss[is_real].max()
    if worst > OgiveMisfit.widest / 2:
        row = sampled.loc[miss[is_real].idxmax()]
        OgiveMisfit.warn(
            f"At {x} {row[x]:g} the curve gives {fitted[row.name]:.2f}, "
            f"and its {row['n']:,.0f} fish show {row['observed']:.2f}.",
            weight="caution" if worst > OgiveMisfit.widest else "note",
            effect=worst,
        )


class FallingMaturity(Check):
    """Does the proportion mature fail to rise with age or length?"""

    kind = "falling_maturity"
    judges = ("maturity",)
    worst = "do_not_use"
    remedy = "Check which stages are listed as mature."


def check_rising(fits: Mapping[str, MaturityFit]) -> None:
    falling = [x for x, fit in fits.items() if fit.params["slope"] <= 0]
    if falling:
        FallingMaturity.warn(f"The proportion mature does not rise with {' or '.join(falling)}.")


class SizeLimited(Check):
    """Did size limits hide fish at the ages where the proportion changes?

    The long fish of an age change first, so a limit moves the ogive by age.
    """

    kind = "size_limited"
    judges = OGIVES
    remedy = _KEEP_LENGTH
    sets = "maturity.x"
    hidden = Threshold(
        0.1,
        "The share hidden at those ages. "
        "If all were in one state, a proportion of a half would move by about 0.05.",
    )


def check_size_limits(fit: MaturityFit, rows: pd.DataFrame, growth: GrowthFit) -> None:
    """`rows` are the fish of the ogive by age."""
    p = fit.predict(fit.data["x"])
    for limit, size, when in ("max_size", "large", "late"), ("min_size", "small", "early"):
        hidden = np.nan_to_num(1 - growth.retention(rows["age"], **{limit: rows[limit]}))
        share = np.average(hidden, weights=p * (1 - p))  # most where the curve is steepest
        if share > SizeLimited.hidden:
            SizeLimited.warn(
                f"By age: Size limits hid about {share:.0%} of the fish at the ages "
                "where the proportion changes. "
                f"They were the {size} ones, so the curve changes too {when}.",
                settings={"x": "length"},
            )
            return


class OgiveChosenByLength(Check):
    """Would weights for length-stratified otoliths move the proportion at a well-sampled age?"""

    kind = "chosen_by_length"
    judges = OGIVES
    remedy = _KEEP_LENGTH
    sets = "maturity.x"
    moves = PROPORTION_MOVES


class OgiveQuota(Check):
    """With no unaged fish to compare, do the fish of the ogive by age look length-stratified?"""

    kind = "flat_lengths"
    judges = OGIVES
    remedy = _KEEP_LENGTH
    sets = "maturity.x"
    chance = QUOTA_CHANCE


def check_otolith_choice(fit: MaturityFit, rows: pd.DataFrame, sampling: SamplingDesign) -> None:
    if sampling.length_stratified:
        age, state = fit.data["x"], fit.data["y"]
        weight = sampling.length_stratified.weight[rows.index]
        reweighted = (weight * state).groupby(age).sum() / weight.groupby(age).sum()
        plain = state.groupby(age)
        moved = (reweighted - plain.mean()).abs()[plain.size() >= ENOUGH]
        if moved.max() > OgiveChosenByLength.moves:
            OgiveChosenByLength.warn(
                "By age: The share of fish that were aged varies with length. Allowing for "
                f"that moves the proportion at age {moved.idxmax():g} by {moved.max():.2f}.",
                settings={"x": "length"},
                effect=moved.max(),
            )
    elif sampling.all_aged and (quota := sampling.quota(rows["length"])):
        OgiveQuota.warn(
            f"By age: The otoliths look like a length-stratified sample: {quota}.",
            settings={"x": "length"},
        )
