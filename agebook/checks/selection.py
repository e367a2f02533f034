"""Selection on length that the study does not state, and what it does to length at age."""

import pandas as pd

from agebook.checks.curves import K_MOVES, LENGTH_MOVES, change
from agebook.study.growth_model import Model
from agebook.study.quota import QUOTA_CHANCE
from agebook.study.sampling import STRAYS, UNEVEN_P, LengthStratified, SamplingDesign
from support.checks import Check
from support.growth.result import GrowthFit


class ChosenByLength(Check):
    """Does the share of fish that were aged vary with length, enough to move length at age?"""

    kind = "chosen_by_length"
    judges = ("growth", "length_at_age")
    remedy = "Reweight the otoliths with"
    sets = "reweight"
    level = UNEVEN_P
    strays = STRAYS
    moves = LENGTH_MOVES
    k_moves = K_MOVES


class OtolithQuota(Check):
    """With no unaged fish to compare, do the aged ones look like so many from each length class?"""

    kind = "flat_lengths"
    judges = ("growth", "length_at_age")
    remedy = (
        "Add the fish that were measured but not aged, under lengths, and set reweight to true."
    )
    chance = QUOTA_CHANCE


def check_growth_sampling(
    sampling: SamplingDesign, model: Model, fit: GrowthFit, allowed_for: bool
) -> None:
    """`allowed_for` says that the study reweights, or uses the stratified likelihood."""
    used = model.used
    stratified = None if allowed_for else sampling.length_stratified
    if stratified:
        reweighted = used.assign(_weight=used["_weight"] * stratified.weight)
        moved = change(model, fit, model.variant(reweighted, weights="_weight"))
        if moved.matters(ChosenByLength.moves, ChosenByLength.k_moves):
            ChosenByLength.warn(
                f"The share of fish that were aged varies with length. Allowing for that {moved}.",
                settings=stratified.remedy,
                effect=abs(moved.share),
            )
    quota = sampling.quota(used["length"]) if sampling.all_aged else None
    if quota:
        OtolithQuota.warn(
            f"The otoliths look like a length-stratified sample: {quota}. "
            "That spreads the ages apart, and biases k.",
            affects=OtolithQuota.judges,
        )


def check_means_sampling(fish: pd.DataFrame, stratified: LengthStratified, min_n: int) -> None:
    """The same question as for the curve, of the empirical mean at each well-sampled age."""
    age, weight = fish["calendar_age"], stratified.weight[fish.index]
    reweighted = (weight * fish["length"]).groupby(age).sum() / weight.groupby(age).sum()
    plain = fish["length"].groupby(age)
    share = (reweighted / plain.mean() - 1)[plain.size() >= min_n].abs()
    if share.max() > ChosenByLength.moves:
        ChosenByLength.warn(
            "The share of fish that were aged varies with length. "
            f"Allowing for that moves the mean at age {share.idxmax():g} by {share.max():.1%}.",
            settings=stratified.remedy,
            effect=share.max(),
        )
