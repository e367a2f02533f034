"""A study's doubts about its age composition.

Throughout, `ages` is the table that the key gave to the measured fish of the strata `by`.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from agebook.study.quota import QUOTA_CHANCE
from agebook.study.sampling import SamplingDesign
from support import columns
from support.checks import Check, Threshold
from support.errors import Notice, collected, listed
from support.keys.combined import CombinedKey
from support.keys.key import AgeLengthKey, age_length_key
from support.keys.tally import find
from support.kinds import Note

#: A plus group with more than this share of the fish gets a note.
LARGE_PLUS_GROUP = 0.5


class BorrowedKey(Check):
    """Are a stratum's fish given ages from other strata's otoliths, and so their age structure?"""

    kind = "borrowed_key"
    judges = ("key",)
    remedy = "If growth is the same in every stratum, let the lengths speak with"
    sets = "key.combined"


class CombinedKeyUnconfirmed(Check):
    """Do the otoliths fail to show that length at age is the same in every stratum?"""

    kind = "combined_key"
    judges = ("key",)
    remedy = "Prefer a stratum's own otoliths wherever it has enough."
    largest_shift = Threshold(
        0.05,
        "The largest difference in a proportion at age between the combined key and a stratum's "
        "own. It is a judgement of how large an error in an age composition matters.",
    )
    fewest_otoliths = Threshold(
        30,
        "The aged fish in each stratum. It is a judgement: with fewer, a stratum's own key "
        "is too noisy to show whether a borrowed one is wrong.",
    )


def borrowing(
    key: AgeLengthKey,
    aged: pd.DataFrame,
    measured: pd.DataFrame,
    ages: pd.DataFrame,
    by: list[str],
    own: list[str],
) -> Iterator[Notice]:
    """Any use of other strata's otoliths, and what it does where that can be measured.

    `key` was made from `aged`, for each stratum of the columns `own`.
    """
    _, strata = columns.strata(ages, by)
    shared = [name for name in by if name in aged]
    codes, aged_strata = columns.strata(aged, shared)
    # `find` gives -1 for a stratum with no aged fish, which picks the 0 at the end.
    otoliths = np.append(np.bincount(codes), 0)[find(strata, aged_strata)]

    without_otoliths = columns.stratum_names(strata, otoliths == 0)
    unlabelled = [name for name in by if name not in aged and strata[name].nunique() > 1]
    pooled_by_choice = shared != own and len(aged_strata) > 1
    combined = isinstance(key, CombinedKey)
    if not (without_otoliths or unlabelled or pooled_by_choice or combined):
        return

    sentences = _describe_borrowing(without_otoliths, unlabelled, combined)
    shift, effect = np.nan, None
    enough = CombinedKeyUnconfirmed.fewest_otoliths
    well_aged = otoliths >= enough
    if len(aged_strata) > 1 and well_aged.any():
        shifts = _shifts_by_borrowing(key, aged, measured, ages, by, own)
        shift = shifts[well_aged.repeat(len(key.ages))].max()
        effect = float(shift)
        sentences.append(
            f"Where a stratum has {enough} otoliths or more, "
            f"such a key moves the share of an age by up to {shift:.3f} from what they give."
        )
    text = " ".join(sentences)
    facts = {"size": shift, "strata": without_otoliths}

    if combined:
        confirmed = (
            shift <= CombinedKeyUnconfirmed.largest_shift and well_aged.all() and not unlabelled
        )
        if confirmed:
            yield CombinedKeyUnconfirmed.notice(text, "", weight="note", effect=effect, facts=facts)
        else:
            yield CombinedKeyUnconfirmed.notice(text, effect=effect, facts=facts)
        return

    notice = BorrowedKey.notice(text, effect=effect, facts=facts)
    if pooled_by_choice:
        yield notice.but(remedy="Give each stratum its own key with", settings={"separate": True})
    elif _uses_logit(key):  # which the combined key cannot
        yield notice.but(remedy="Age fish from every stratum.")
    else:
        yield notice.but(settings={"combined": True})


def _describe_borrowing(
    without_otoliths: list[str], unlabelled: list[str], combined: bool
) -> list[str]:
    """Sentences on why otoliths were borrowed, and what that assumes."""
    sentences = []
    if without_otoliths:
        sentences.append(f"No fish were aged in {listed(without_otoliths, 5)}.")
    if unlabelled:
        sentences.append(f"The aged fish have no {' or '.join(unlabelled)}.")
    if combined:
        sentences.append(
            "The combined key assumes that length at age is the same in every stratum, "
            "even in the plus group. Its limits do not allow for that being wrong."
        )
    elif without_otoliths or unlabelled:
        sentences.append(
            "A pooled key was used there, which brings in other strata's age structure."
        )
    else:
        sentences.append(
            "One key pools the strata, which pulls each toward the others' age structure."
        )
    return sentences


def _shifts_by_borrowing(
    key: AgeLengthKey,
    aged: pd.DataFrame,
    measured: pd.DataFrame,
    ages: pd.DataFrame,
    by: list[str],
    own: list[str],
) -> pd.Series:
    """For each row of `ages`: the gap between a borrowed key's proportion and its own otoliths'."""
    combined = isinstance(key, CombinedKey)

    def by_plain_key(key_by: list[str]) -> pd.Series:
        if key_by == own and not combined and not _uses_logit(key):
            return ages["proportion"]  # that is the study's key
        with collected():
            other = age_length_key(
                aged,
                key.bin_width,
                key.plus_group,
                "calendar_age",
                by=key_by,
                weights="_weight" if "_weight" in aged else None,
            )
            return other.apply(measured, by)["proportion"]

    alone = by_plain_key([name for name in by if name in aged])
    borrowed = ages["proportion"] if combined else by_plain_key([])
    return (alone - borrowed).abs()


def _uses_logit(key: AgeLengthKey) -> bool:
    return key.smooth or key.fill == "smooth"


class FlatLengths(Check):
    """Were the measured fish a length-stratified sample, and not a random one of the catch?"""

    kind = "flat_lengths"
    judges = ("key",)
    worst = "do_not_use"
    remedy = "Add the fish that were measured but not aged, as rows with a blank age or with"
    sets = "lengths"
    chance = QUOTA_CHANCE
    unusable_chance = Threshold(
        1e-6, "The same chance, among all the fish. A result is ruled out only on a very small one."
    )
    stratum_chance = Threshold(
        1e-5,
        "The same chance within one stratum. Several strata are tried, "
        "so each is held to a stricter test than all the fish are for a caution.",
    )
    smallest_stratum = Threshold(
        0.1,
        "A stratum's share of the measured fish, above which it is tested by itself. "
        "That keeps the strata tested, and so the chances of a false alarm, below ten.",
    )


def quota(sampling: SamplingDesign, measured: pd.DataFrame, by: list[str]) -> Iterator[Notice]:
    """Measured fish that were chosen by length: all of them, or those of one large stratum."""
    length = measured["length"]
    codes, strata = columns.strata(measured, by)
    large = (np.bincount(codes) / len(codes) > FlatLengths.smallest_stratum) & (len(strata) > 1)
    names = zip(columns.stratum_names(strata, large), np.flatnonzero(large), strict=True)
    parts = {"": length} | {f" {name}": length[codes == code] for name, code in names}
    for where, part in parts.items():
        top = sampling.quota(part)
        all_fish = not where
        if top and (all_fish or top.chance < FlatLengths.stratum_chance):
            unusable = all_fish and top.chance < FlatLengths.unusable_chance
            yield FlatLengths.notice(
                f"The length frequency is flat-topped{where}: {top}. "
                "If the sample was length-stratified, these are not the ages of the catch: "
                "the old are too common, and Z can be 40% too low, or more.",
                settings={"lengths": "<file>"},
                weight="do_not_use" if unusable else "caution",
            )
            return


class ImpreciseAges(Check):
    """Could sampling error move a proportion at age by much, or is a stratum a single trip?"""

    kind = "imprecise"
    judges = ("key",)
    remedy = "Age more fish, from more trips, or use broader strata."
    largest_se = Threshold(
        0.03,
        "The largest standard error of a proportion at age, by formula or by bootstrap. "
        "At this value, chance alone gives an error of 0.05 about one time in ten.",
    )


def precision(ages: pd.DataFrame, by: list[str]) -> Iterator[Notice]:
    """Shares that chance alone could move by an amount that matters."""
    codes, strata = columns.strata(ages, by)
    se = ages[["se", "se_bootstrap"]].max(axis=1)
    imprecise = se > ImpreciseAges.largest_se
    sentences = []
    effect = None
    if imprecise.any():
        effect = float(se.max())
        worst = ages.loc[se.idxmax()]
        (name,) = columns.stratum_names(strata, codes[[se.idxmax()]])
        sentences.append(
            f"The share of age {worst['age']:.0f} is {worst['proportion']:.2f} {name}, "
            f"with a standard error of {se.max():.3f}."
        )
        count = len(set(codes[imprecise]))
        if count > 1:
            sentences.append(
                f"In {count} of {len(strata)} strata, "
                f"a standard error is over {ImpreciseAges.largest_se}."
            )
    of_one_trip = columns.stratum_names(strata, np.unique(codes[ages["se_bootstrap"].isna()]))
    if of_one_trip:
        sentences.append(f"The fish of one trip give no limits: {listed(of_one_trip, 5)}.")
    if sentences:
        yield ImpreciseAges.notice(" ".join(sentences), effect=effect)


def plus_group(ages: pd.DataFrame, plus: int | None, older: int | None) -> Iterator[Notice]:
    """A note on a plus group that holds most of the fish. `older` is one that would not."""
    share = ages.loc[ages["age"] == plus, "number"].sum() / ages["number"].sum()
    if share > LARGE_PLUS_GROUP:
        yield Notice(
            f"The plus group ({plus}+) holds {share:.0%} of the fish.",
            "Tell more ages apart with" if older else "",
            settings={"plus_group": older} if older else {},
            kind=Note.LARGE_PLUS_GROUP,
            facts={"share": share},
        )
