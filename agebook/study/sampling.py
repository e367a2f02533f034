"""Set a study's aged fish beside the measured fish that they could have been drawn from."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

import support
from agebook.study.fish import Fish
from support import columns
from support.errors import collected
from support.size_limits import LIMITS, bounds, illegal, limit_unknown

#: Headers that tell one sampling programme from another. Each ages its own share of its fish.
PROGRAMMES = ("fleet", "fishery", "source", "survey", "sector")


#: Real landings hold a few illegal fish. A limit still held if they are under this share.
STRAY_LENGTHS = 0.02


class Match(NamedTuple):
    """Aged fish, and the measured fish of the same stratum and size limits."""

    labels: dict[str, Any]
    aged: pd.DataFrame
    measured: pd.DataFrame


def matches(aged: pd.DataFrame, measured: pd.DataFrame, by: Sequence[str] = ()) -> Iterator[Match]:
    """Pair the fish within each stratum and size limit. Aged fish with no pair are left out."""
    names, measured = [*by, *LIMITS], measured.reindex(columns=[*by, *LIMITS, "length", "age"])
    cuts: list[float] = []
    if limit_unknown(measured).all():
        holding = _limits_that_hold(aged, measured["length"].to_numpy())
        if holding is None:
            return
        limits, cuts = holding
        measured = measured.assign(**limits)
    codes, strata = columns.strata(pd.concat([aged[names], measured[names]]), names)
    own, theirs = np.split(codes, [len(aged)])
    for code in np.intersect1d(own, theirs):
        ours, others = aged[own == code], measured[theirs == code]
        band, other_band = (np.digitize(part["length"], cuts) for part in (ours, others))
        for i in np.intersect1d(band, other_band):
            labels = columns.stratum_labels(strata, code)
            yield Match(labels, ours[band == i], others[other_band == i])


def _limits_that_hold(
    aged: pd.DataFrame, length: np.ndarray
) -> tuple[dict[str, float], list[float]] | None:
    """For lengths whose limits are not known: the tightest of the aged fish's that hold them.

    Some of the lengths may be from under the other limits, which put steps in their frequency.
    Those limits are returned too, so that no comparison reaches across one.
    """
    pairs = aged[LIMITS].dropna().drop_duplicates()
    pairs["lower"], pairs["upper"] = bounds(pairs["min_size"], pairs["max_size"])
    sizes = np.unique(pairs[LIMITS])
    for pair in pairs.sort_values(["lower", "upper"], ascending=[False, True]).itertuples():
        if illegal(length, pair.min_size, pair.max_size).mean() < STRAY_LENGTHS:
            cuts = [size for size in sizes if pair.min_size < size < pair.upper]
            return {"min_size": pair.min_size, "max_size": pair.max_size}, cuts
    return None


class Weights(NamedTuple):
    """Chih's weights within each match, and a test of whether they are needed."""

    weight: pd.Series  # of each aged fish that has a match
    table: pd.DataFrame
    p: float  # that lengths would differ this much if otoliths were taken at random
    strays: int  # aged fish beyond every length measured beside them, which keep a weight of 1


def weigh(pairs: Sequence[Match], width: float, nested: bool) -> Weights | None:
    """`nested` says that the aged fish are known to be among the measured ones."""
    weights, tables, statistic, df, strays = [], [], 0.0, 0, 0
    for labels, aged, measured in pairs:
        bins, span = (columns.length_bins(f["length"].to_numpy(), width) for f in (aged, measured))
        held = (bins >= span.min()) & (bins <= span.max())
        strays += int((~held).sum())
        if not held.any():
            continue
        with collected():  # the topic judges all the matches together
            result = support.length_weights(aged[held], measured, width, "calendar_age")
        weights.append(result.weights)
        tables.append(pd.DataFrame(labels | dict(result.table.reset_index())))
        n, total = result.table[["otoliths", "lengths"]].to_numpy().T
        total = total if nested else total + n
        if 0 < (share := n.sum() / total.sum()) < 1:
            counted = total * min(share, 1 - share) >= 2  # thinner classes would swamp chi-square
            statistic += ((n - share * total) ** 2 / total)[counted].sum() / (share * (1 - share))
            df += max(0, counted.sum() - 1)
    if not weights:
        return None
    table = pd.concat(tables, ignore_index=True)
    table = table.drop(columns=[name for name in LIMITS if not (table[name] > 0).any()])
    return Weights(pd.concat(weights), table, chdtrc(df, statistic) if df else 1.0, strays)


def chosen_by_length(fish: Fish) -> tuple[pd.Series, dict[str, Any]] | None:
    """If the share aged varies with length: the weights that undo it, and the line that would."""
    aged, measured, nested = fish.aged, fish.lengths.frame, fish.lengths is fish.ages
    if nested and len(aged) == len(measured):
        return None
    by = []
    for name in PROGRAMMES:
        if name in aged and name in measured:
            labels = fish.ages.frame[name]
        elif not nested or (labels := fish.column(name, "label")) is None:
            continue
        if 1 < labels.nunique() <= 20:
            aged, by = aged.assign(**{name: labels}), [name]
            measured = measured.assign(**{name: labels}) if nested else measured
            break
    found = weigh(list(matches(aged, measured, by)), fish.bin_width(None), nested)
    if found is None or found.p > 0.001 or found.strays > 0.03 * len(aged):
        return None
    line = {"reweight.by": by[0]} if by else {"reweight": True}
    return found.weight.reindex(aged.index, fill_value=1.0), line


def unaged(fish: Fish, width: float) -> pd.DataFrame:
    """The measured fish that were not aged, with their limits."""
    if fish.lengths is fish.ages:
        rows = fish.ages.frame
        return rows[rows["age"].isna()].dropna(subset=LIMITS)
    parts = []
    for labels, aged, measured in matches(fish.aged, fish.lengths.frame):
        own, bins = (
            pd.Series(columns.length_bins(f["length"].to_numpy(), width)) for f in (aged, measured)
        )
        spare = bins.groupby(bins).cumcount() >= bins.map(own.value_counts()).fillna(0)
        parts.append(fish.lengths.frame.loc[measured.index[spare]].assign(**labels, age=np.nan))
    rows = pd.concat(parts or [fish.aged.iloc[:0]])
    return rows.set_axis(-1 - np.arange(len(rows)))  # labels that no aged fish has
