"""Checks of a study's natural mortality, and of the longevity that it rests on."""

import numpy as np
import pandas as pd

from agebook.study.fish import Fish
from support.checks import Check, Threshold
from support.columns import Array
from support.growth.result import GrowthFit

M = ("natural_mortality",)
_STATE_IT = "State the oldest age that is reliably known for the stock, with"
_KEY = "natural_mortality.max_age"
_LONGER = "If fish live half as long again, M is a third lower."


class LongevityInPlusGroup(Check):
    """Are the oldest fish written as a plus group, so that the longevity is unknown?"""

    kind = "plus_group"
    judges, remedy, sets = M, _STATE_IT, _KEY
    worst = "do_not_use"


class OldFishHidden(Check):
    """Does a maximum size keep the old fish out of the sample?"""

    kind = "old_fish_hidden"
    judges, remedy, sets = M, _STATE_IT, _KEY
    legal = Threshold(0.5, "The legal share at the oldest age. Below it, most old fish are lost.")


class LoneOldestFish(Check):
    """Does M rest on one fish that is much older than the next?"""

    kind = "lone_oldest_fish"
    judges, remedy, sets = M, _STATE_IT, _KEY
    older = Threshold(
        0.3,
        "How much older it is than the next, after one year for chance. "
        "That is the SD of Hamel and Cope's prior.",
    )


class OldestStillGrowing(Check):
    """Is the oldest fish still far short of the asymptotic length?"""

    kind = "oldest_still_growing"
    judges, remedy, sets = M, _STATE_IT, _KEY
    grown = Threshold(0.8, "The curve at the oldest age, as a share of L∞. Most stocks level off.")


class FewForLongevity(Check):
    """Are there too few fish for the oldest to come near the longevity?"""

    kind = "few_fish"
    judges, remedy, sets = M, _STATE_IT, _KEY
    fewest = Threshold(200, "Aged fish. By Hamel and Cope's rule, about 1 in 200 lives so long.")


class SampleLongevity(Check):
    """Does M rest on the sample's own oldest fish?

    Fishing removes old fish, and no sample shows by how much, so state or accept this age.
    """

    kind = "sample_longevity"
    judges, remedy, sets = M, _STATE_IT, _KEY


def check_oldest_fish(fish: Fish, counts: Array, curve: GrowthFit, sets_m: bool) -> None:
    """Doubt that the oldest fish is as old as the stock's fish get. `counts` are fish by age.

    Unless that age `sets_m`, it only ends the ages of the scaling, and matters much less.
    """
    settings = {"max_age": "<years>"}
    if np.isfinite(fish.oldest_known):
        text = f"Ages from {fish.oldest_known:g} on are a plus group, so the longevity is unknown."
        if sets_m:
            LongevityInPlusGroup.warn(text, settings=settings)
        else:
            text += " The scaling stops short, which lowers M at every age."
            LongevityInPlusGroup.warn(text, weight="caution", settings=settings)
        return
    if not sets_m:
        return
    second, oldest = np.repeat(np.arange(len(counts)), counts)[-2:]
    grown = float(curve.predict(oldest) / curve.params["linf"])
    legal = curve.retention(oldest, max_size=fish.aged["max_size"]).mean()
    if legal < OldFishHidden.legal:
        OldFishHidden.warn(
            f"The maximum size hides {min(1 - legal, 0.99):.0%} of the fish at the oldest age, "
            f"{oldest}, so the sample lacks old fish. {_LONGER}",
            settings=settings,
        )
    elif oldest > (1 + LoneOldestFish.older) * second + 1:
        LoneOldestFish.warn(
            f"M rests on one fish of age {oldest}. The next is {second}, "
            f"which would make M about {oldest / max(second, 1):.1f} times as high.",
            settings=settings,
        )
    elif grown < OldestStillGrowing.grown:
        OldestStillGrowing.warn(
            f"At the oldest age, {oldest}, the curve has reached only {grown:.0%} of L∞, "
            f"so the sample may lack old fish. {_LONGER}",
            settings=settings,
        )
    elif counts.sum() < FewForLongevity.fewest:
        FewForLongevity.warn(
            f"The oldest of only {counts.sum()} fish is probably short of the longevity. {_LONGER}",
            settings=settings,
        )
    else:
        SampleLongevity.warn(
            f"M rests on the oldest of these fish, aged {oldest}. "
            f"In a fished stock that can be far short of the longevity. {_LONGER}",
            settings=settings,
            effect=1 / 3,
        )


class FishPastLongevity(Check):
    """Are many fish older than the stated longevity?"""

    kind = "fish_past_longevity"
    judges = M
    remedy = "Raise it, as to the oldest fish with"
    sets = _KEY
    share = Threshold(0.01, "Their share of the aged fish. Fewer may be ageing errors.")


def check_stated_longevity(counts: Array, longevity: int) -> None:
    older = counts[longevity + 1 :].sum() / counts.sum()
    if older > FishPastLongevity.share:
        FishPastLongevity.warn(
            f"The stated longevity is {longevity} years, but {older:.0%} of the fish are older.",
            settings={"max_age": len(counts) - 1},
        )


class MortalityExtrapolated(Check):
    """Is M very high at a young age that was not sampled, where the curve nears zero length?"""

    kind = "extrapolated"
    judges = M
    remedy = "Use M from the youngest sampled age on, or add young fish."
    highest = Threshold(
        3, "M per year at such an age. At this rate, 5% of the fish survive a year."
    )


def check_unsampled_ages(m: pd.Series) -> None:
    """`m` is by age, for those younger than any fish."""
    if m.max() > MortalityExtrapolated.highest:
        MortalityExtrapolated.warn(
            f"M at age {m.idxmax()} is {m.max():.1f} per year, "
            "because the curve is close to zero length there. No fish of that age was sampled."
        )


class AboveTotal(Check):
    """Is M above the upper 95% limit of Z from every catch curve, although it is a part of Z?"""

    kind = "above_total"
    judges = M
    remedy = "Check M and the longevity, or look for a trend in recruitment."


def check_total(m: pd.Series, catch_curves: pd.DataFrame) -> None:
    """`m` is by age, and `catch_curves` are the rows of Z that can be used."""
    limited = catch_curves.dropna(subset="upper")
    if limited.empty:
        return
    row = limited.loc[limited["upper"].idxmax()]
    natural = m.loc[row["first_age"] : row["last_age"]].mean()
    if natural > row["upper"]:
        AboveTotal.warn(
            f"Over ages {row['first_age']:g} to {row['last_age']:g}, M averages {natural:.2f}. "
            "That is above the total mortality of the catch curve, "
            f"{row['z']:.2f} (upper limit {row['upper']:.2f}), which it cannot be.",
            effect=1 - row["upper"] / natural,
        )
