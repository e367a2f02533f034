"""Doubts about `ages`, the table that a key gave to the measured fish of the strata `by`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from support import columns
from support.errors import Notice, collected, listed
from support.keys.key import age_length_key
from support.keys.quota import flat_top
from support.keys.tally import find
from support.kinds import Note

#: An error of this much in the share of an age matters.
MATTERS = 0.05
#: With a larger SE, chance alone gives such an error over one time in ten.
VAGUE = 0.03


def borrowing(
    aged: pd.DataFrame,
    measured: pd.DataFrame,
    ages: pd.DataFrame,
    by: list[str],
    own: list[str],
    combined: bool,
    **classes: Any,
) -> Iterator[Notice]:
    """Any use of other strata's otoliths, and what it does where that can be measured.

    There was a key for each stratum of the columns `own`, made with the arguments `classes`.
    """
    strata, shared = columns.strata(ages, by)[1], [name for name in by if name in aged]
    codes, keyed = columns.strata(aged, shared)
    otoliths = np.append(np.bincount(codes), 0)[find(strata, keyed)]
    bare = columns.stratum_names(strata, otoliths == 0)
    unlabelled = [name for name in by if name not in aged and strata[name].nunique() > 1]
    pooled = shared != own and len(keyed) > 1
    if not (bare or unlabelled or pooled or combined):
        return
    said = [f"No fish were aged in {listed(bare, 5)}."] if bare else []
    if unlabelled:
        said.append(f"The aged fish have no {' or '.join(unlabelled)}.")
    if combined:
        said.append(
            "The combined key assumes that length at age is the same in every stratum, "
            "even in the plus group. Its limits do not allow for that being wrong."
        )
    elif bare or unlabelled:
        said.append("A pooled key was used there, which brings in other strata's age structure.")
    else:
        said.append("One key pools the strata, which pulls each toward the others' age structure.")
    size = np.nan
    if len(keyed) > 1 and (known := (otoliths >= 30).repeat(len(ages) // len(strata))).any():
        with collected():
            alone = age_length_key(aged, by=shared, **classes).apply(measured, by)
            lent = ages if combined else age_length_key(aged, **classes).apply(measured, by)
        size = (alone["proportion"] - lent["proportion"]).abs()[known].max()
        said.append(
            "Where a stratum has 30 otoliths or more, "
            f"such a key moves the share of an age by up to {size:.3f} from what they give."
        )
    notice = Notice(
        " ".join(said), kind="borrowed_key", weight="caution", facts={"size": size, "strata": bare}
    )
    if combined:
        sound = size <= MATTERS and otoliths.min() >= 30 and not unlabelled
        remedy = "" if sound else "Prefer a stratum's own otoliths wherever it has enough."
        yield notice.but(kind="combined_key", weight="note" if sound else "caution", remedy=remedy)
    elif pooled:
        yield notice.but(remedy="Give each stratum its own key with", settings={"separate": True})
    else:
        remedy = "If growth is the same in every stratum, let the lengths speak with"
        yield notice.but(remedy=remedy, settings={"combined": True})


def quota(measured: pd.DataFrame, by: list[str]) -> Iterator[Notice]:
    """Measured fish that were chosen by length: all of them, or those of one large stratum."""
    length, (codes, strata) = measured["length"].to_numpy(), columns.strata(measured, by)
    large = (np.bincount(codes) > len(codes) / 10) & (len(strata) > 1)
    names = zip(columns.stratum_names(strata, large), np.flatnonzero(large), strict=True)
    parts = {"": length} | {f" {name}": length[codes == code] for name, code in names}
    for where, part in parts.items():
        # Several strata are tried, so each is held to a stricter test.
        if (top := flat_top(part)) and (not where or top.chance < 1e-5):
            yield Notice(
                f"The length frequency is flat-topped{where}: {top}. "
                "If each class had a quota, these are not the ages of the catch: "
                "the old are too common, and Z can be 40% too low, or more.",
                "Add the fish that were measured but not aged, as rows with a blank age or with",
                settings={"lengths": "<file>"},
                kind="flat_lengths",
                weight="do_not_use" if not where and top.chance < 1e-6 else "caution",
            )
            return


def precision(ages: pd.DataFrame, by: list[str]) -> Iterator[Notice]:
    """Shares that chance alone could move by an amount that matters."""
    codes, strata = columns.strata(ages, by)
    error = ages[["se", "se_bootstrap"]].max(axis=1)
    said = []
    if (vague := error > VAGUE).any():
        row, name = ages.loc[error.idxmax()], columns.stratum_names(strata, codes[[error.idxmax()]])
        said.append(
            f"The share of age {row['age']:.0f} is {row['proportion']:.2f} {name[0]}, "
            f"with a standard error of {error.max():.3f}."
        )
        if (count := len(set(codes[vague]))) > 1:
            said.append(f"In {count} of {len(strata)} strata, a standard error is over {VAGUE}.")
    if lone := columns.stratum_names(strata, np.unique(codes[ages["se_bootstrap"].isna()])):
        said.append(f"The fish of one trip give no limits: {listed(lone, 5)}.")
    if said:
        remedy = "Age more fish, from more trips, or use broader strata."
        yield Notice(" ".join(said), remedy, kind="imprecise", weight="caution")


def plus_group(ages: pd.DataFrame, plus: int | None, older: int | None) -> Iterator[Notice]:
    """A plus group that holds most of the fish. `older` is one that would not."""
    if (share := ages.loc[ages["age"] == plus, "number"].sum() / ages["number"].sum()) > 0.5:
        yield Notice(
            f"The plus group ({plus}+) holds {share:.0%} of the fish.",
            "Tell more ages apart with" if older else "",
            settings={"plus_group": older} if older else {},
            kind=Note.LARGE_PLUS_GROUP,
            facts={"share": share},
        )
