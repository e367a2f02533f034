"""Otoliths chosen by length (Perreault, Zheng and Cadigan 2020).

The chance that a fish is aged is a step function of its length. It takes the place of the size
limits' 0 or 1 in the likelihood.
"""

from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from support import columns
from support.columns import Array
from support.errors import InputError, warn
from support.kinds import Fault, Note


class Design(NamedTuple):
    """The share of the measured fish that were aged, by stratum and length bin."""

    edges: Array  # of the bins, from -inf to inf
    shares: Array  # a row a stratum, a column a bin
    stratum: Array  # of each cell

    def take(self, rows: Array | slice) -> "Design":
        return self._replace(stratum=self.stratum[rows])

    def selection(
        self, centre: Array, sd: Array, lower: Array, upper: Array
    ) -> tuple[Array, list[Array]]:
        """`likelihood.truncation`, where P is the chance of being both legal and aged."""
        edges = np.clip(self.edges[:, None], lower, upper)
        z = np.clip((edges - centre) / sd, -37, 37)
        share = self.shares[self.stratum].T
        # Each edge's own tail is differenced, so that a far bin loses no digits.
        above = (z > 0).astype(float)
        tail = (1 - 2 * above) * ndtr(-np.abs(z))
        chance = (share * (np.diff(above, axis=0) + np.diff(tail, axis=0))).sum(axis=0)
        chance = np.maximum(chance, 1e-290)
        term = np.diff(share, axis=0, prepend=0, append=0) * np.exp(-0.5 * z * z)
        terms = []
        for _ in range(4):
            terms.append(term.sum(axis=0) / (np.sqrt(2 * np.pi) * chance))
            term *= z
        return np.log(chance), terms


def find_design(
    width: float, length: Array, aged: Array, lower: Array, upper: Array, group: Array
) -> Design:
    """The design of these measured fish. `group` is a code for each, or -1 if it is not known.

    Fish under different limits come from different programmes, so each pair of limits has its
    own shares. So has each group, times the share of the bin whose group is known: if only aged
    fish were sexed, that leaves both sexes with the shares of all the fish.
    """
    if isinstance(width, bool) or not isinstance(width, Real) or not 0 < float(width) < np.inf:
        raise InputError(
            f"stratified is {width!r}.",
            "Give the width of the length bins within which otoliths were chosen.",
            kind=Fault.BAD_WIDTH,
        )
    bins = columns.length_bins(length, width)
    first, last = max(bins.min() - 1, 0), bins.max() + 1  # an empty, open bin at each end
    limits = pd.factorize(pd.factorize(lower)[0] * len(length) + pd.factorize(upper)[0])[0]
    shape = limits.max() + 1, max(group.max(), 0) + 1, last - first + 1
    stratum = limits * shape[1] + np.maximum(group, 0)

    def count(which: Array | None) -> Array:
        size = shape[0] * shape[1], shape[2]
        return columns.cross_count(stratum, bins - first, size, which).reshape(shape)

    def share(part: Array, whole: Array) -> Array:  # 1 in a bin where no fish was measured
        return np.divide(part, whole, out=np.ones(part.shape), where=whole > 0)

    known = count(group >= 0)
    labelled = share(known.sum(axis=1, keepdims=True), count(None).sum(axis=1, keepdims=True))
    shares = (labelled * share(count(aged), known)).reshape(-1, shape[2])
    _check_measured(aged, limits)
    edges = _between_records(np.arange(first + 1, last + 1) * float(width), length)
    steps = np.flatnonzero(np.diff(shares).any(axis=0))
    edges = np.concatenate([[-np.inf], edges[steps], [np.inf]])
    return Design(edges, shares[:, np.append(0, steps + 1)], stratum)


def _between_records(edges: Array, length: Array) -> Array:
    """Move each edge to halfway between the recordable lengths on either side of it.

    If lengths are to the nearest cm, the bin of 20 and 21 holds fish of 19.5 to 21.5 cm. The unit
    is the step between the commonest lengths, provided that nine fish in ten keep to it.
    """
    values, counts = np.unique(length, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    common = np.sort(
        values[order[: np.searchsorted(counts[order].cumsum(), 0.9 * len(length)) + 1]]
    )
    gaps = np.diff(common)
    if not len(gaps := gaps[gaps > 10 * columns.SLACK * common[-1]]):
        return edges
    unit = np.ptp(common) / np.round(gaps / gaps.min()).sum()
    place = (values - common[0]) / unit
    if counts @ (np.abs(place - place.round()) < 0.1) < 0.9 * len(length):
        return edges
    return common[0] + (np.ceil((edges - common[0]) / unit - 1e-3) - 0.5) * unit


def _check_measured(aged: Array, limits: Array) -> None:
    apart = int((np.bincount(limits, aged)[limits] == 0).sum())
    if apart == (~aged).sum():
        warn(
            "No unaged fish share the size limits of the aged ones, "
            "so nothing corrects for otoliths chosen by length.",
            "Add the fish that were only measured, with a blank age and their own limits.",
            kind="no_measured_fish",
            weight="caution",
        )
    elif apart:
        warn(
            f"The shares aged leave out {apart:,} measured fish, "
            "under size limits that no aged fish had.",
            "If otoliths were chosen from among them, check their limits.",
            kind=Note.UNMATCHED_LIMITS,
            facts={"fish": apart},
        )
