"""Set a study's aged fish beside the measured fish that they could have been drawn from."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

import support
from support import columns
from support.columns import Array
from support.errors import collected
from support.size_limits import LIMITS, NO_LIMIT, bounds, illegal, limit_unknown

#: Real landings hold a few illegal fish. A limit still held if they are under this share.
STRAY_LENGTHS = 0.02
#: A length class must expect this many aged and unaged fish, or it would swamp the chi-square.
FEWEST_EXPECTED = 2


class Match(NamedTuple):
    """Aged fish, and the measured fish of the same stratum and size limits."""

    labels: dict[str, Any]
    aged: pd.DataFrame
    measured: pd.DataFrame


class _Holding(NamedTuple):
    """Limits that lengths obey, and the other limits that lie among those lengths."""

    min_size: float
    max_size: float
    steps: list[float]


def matches(aged: pd.DataFrame, measured: pd.DataFrame, by: Sequence[str] = ()) -> Iterator[Match]:
    """Pair the fish within each stratum and size limit. Aged fish with no pair are left out."""
    names = [*by, *LIMITS]
    measured = measured.reindex(columns=[*names, "length", "age"])
    steps: list[float] = []
    if limit_unknown(measured).all():
        holding = _limits_that_hold(aged, measured["length"].to_numpy())
        if holding is None:
            return
        measured = measured.assign(min_size=holding.min_size, max_size=holding.max_size)
        steps = holding.steps
    codes, strata = columns.strata(pd.concat([aged[names], measured[names]]), names)
    aged_codes, measured_codes = np.split(codes, [len(aged)])
    for code in np.intersect1d(aged_codes, measured_codes):
        labels = columns.stratum_labels(strata, code)
        own_aged, own_measured = aged[aged_codes == code], measured[measured_codes == code]
        aged_band = np.digitize(own_aged["length"], steps)
        measured_band = np.digitize(own_measured["length"], steps)
        for band in np.intersect1d(aged_band, measured_band):
            yield Match(labels, own_aged[aged_band == band], own_measured[measured_band == band])


def _limits_that_hold(aged: pd.DataFrame, length: Array) -> _Holding | None:
    """For lengths whose limits are not known: the tightest of the aged fish's that hold them.

    Some of the lengths may be from under the other limits, which put steps in their frequency.
    Those limits are returned too, so that no comparison reaches across one.
    """
    pairs = aged[LIMITS].dropna().drop_duplicates()
    pairs["lower"], pairs["upper"] = bounds(pairs["min_size"], pairs["max_size"])
    sizes = np.unique(pairs[LIMITS])
    for pair in pairs.sort_values(["lower", "upper"], ascending=[False, True]).itertuples():
        if illegal(length, pair.min_size, pair.max_size).mean() < STRAY_LENGTHS:
            steps = [size for size in sizes if pair.min_size < size < pair.upper]
            return _Holding(pair.min_size, pair.max_size, steps)
    return None


class Weights(NamedTuple):
    """Chih's weights within each match, and a test of whether they are needed."""

    weight: pd.Series  # of each aged fish that has a match
    table: pd.DataFrame
    p: float  # that lengths would differ this much if otoliths were taken at random
    strays: int  # aged fish beyond every length measured beside them, which keep a weight of 1


def weigh(pairs: Sequence[Match], width: float, nested: bool) -> Weights | None:
    """`nested` says that the aged fish are known to be among the measured ones."""
    weights, tables = [], []
    chi_square, df, strays = 0.0, 0, 0
    for labels, aged, measured in pairs:
        aged_bins = columns.length_bins(aged["length"].to_numpy(), width)
        measured_bins = columns.length_bins(measured["length"].to_numpy(), width)
        held = (aged_bins >= measured_bins.min()) & (aged_bins <= measured_bins.max())
        strays += int((~held).sum())
        if not held.any():
            continue
        with collected():  # the topic judges all the matches together
            result = support.length_weights(aged[held], measured, width, "calendar_age")
        weights.append(result.weights)
        tables.append(pd.DataFrame(labels | dict(result.table.reset_index())))
        otoliths, lengths = result.table[["otoliths", "lengths"]].to_numpy().T
        statistic, own_df = _unevenness(otoliths, lengths if nested else lengths + otoliths)
        chi_square, df = chi_square + statistic, df + own_df
    if not weights:
        return None
    table = pd.concat(tables, ignore_index=True)
    unused = [name for name in LIMITS if not (table[name] > NO_LIMIT).any()]
    p = chdtrc(df, chi_square) if df else 1.0
    return Weights(pd.concat(weights), table.drop(columns=unused), p, strays)


def _unevenness(aged: Array, fish: Array) -> tuple[float, int]:
    """Pearson's chi-square that the share aged is the same in every class, and its df."""
    share = aged.sum() / fish.sum()
    if not 0 < share < 1:
        return 0.0, 0
    counted = fish * min(share, 1 - share) >= FEWEST_EXPECTED
    terms = (aged - share * fish) ** 2 / (fish * share * (1 - share))
    return terms[counted].sum(), max(0, counted.sum() - 1)
