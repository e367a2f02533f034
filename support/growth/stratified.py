"""Length-stratified sampling of otoliths (Perreault, Zheng and Cadigan 2020).

The chance that a fish is aged is a step function of its length. It takes the place of the size
limits' 0 or 1 in the likelihood:

    P(aged | age) = sum over length bins of (share of the bin aged) * P(length in the bin | age)
"""

from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from support import columns
from support.checks import Check
from support.columns import Array
from support.errors import InputError, warn
from support.growth.normal import Selection
from support.kinds import Fault, Note

#: The recording unit is sought among this share of the fish, and must fit as many.
MOST_FISH = 0.9


class Design(NamedTuple):
    """The share of the measured fish that were aged, by stratum and length bin."""

    edges: Array  # of the bins, from -inf to inf
    shares: Array  # a row a stratum, a column a bin
    stratum: Array  # of each cell

    def take(self, rows: Array | slice) -> "Design":
        return self._replace(stratum=self.stratum[rows])

    def selection(self, centre: Array, sd: Array, lower: Array, upper: Array) -> Selection:
        """As `truncation`, where P is the chance of being both legal and aged."""
        edges = np.clip(self.edges[:, None], lower, upper)  # a row an edge, a column a cell
        z = np.clip((edges - centre) / sd, -37, 37)  # beyond this the density underflows
        share = self.shares[self.stratum].T
        # Phi(z) = above + tail. The two are differenced apart, so that a far bin loses no digits.
        above = (z > 0).astype(float)
        tail = (1 - 2 * above) * ndtr(-np.abs(z))
        in_bin = np.diff(above, axis=0) + np.diff(tail, axis=0)
        chance = np.maximum((share * in_bin).sum(axis=0), 1e-290)
        # Each edge acts as a size limit does, in proportion to the step in the share there.
        term = np.diff(share, axis=0, prepend=0, append=0) * np.exp(-0.5 * z * z)
        edge_terms = []
        for _ in range(4):
            edge_terms.append(term.sum(axis=0) / (np.sqrt(2 * np.pi) * chance))
            term *= z
        return Selection(np.log(chance), edge_terms)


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
    limits = number_limits(lower, upper)
    n_limits, n_groups, n_bins = limits.max() + 1, max(group.max(), 0) + 1, last - first + 1
    stratum = limits * n_groups + np.maximum(group, 0)

    def count(which: Array | None) -> Array:
        """These fish, or all, by pair of limits, group and length bin."""
        table = columns.cross_count(stratum, bins - first, (n_limits * n_groups, n_bins), which)
        return table.reshape(n_limits, n_groups, n_bins)

    def share(part: Array, whole: Array) -> Array:  # 1 in a bin where no fish was measured
        return np.divide(part, whole, out=np.ones(part.shape), where=whole > 0)

    known = count(group >= 0)
    labelled = share(known.sum(axis=1, keepdims=True), count(None).sum(axis=1, keepdims=True))
    shares = (labelled * share(count(aged), known)).reshape(-1, n_bins)
    check_measured(aged, limits)
    edges = _between_records(np.arange(first + 1, last + 1) * float(width), length)
    # Neighbouring bins with the same shares are merged, which makes the likelihood cheaper.
    steps = np.flatnonzero(np.diff(shares).any(axis=0))
    edges = np.concatenate([[-np.inf], edges[steps], [np.inf]])
    return Design(edges=edges, shares=shares[:, np.append(0, steps + 1)], stratum=stratum)


def number_limits(lower: Array, upper: Array) -> Array:
    """Number the distinct pairs of limits from 0, in the order in which they first appear."""
    lower_code, _ = pd.factorize(lower, use_na_sentinel=False)
    upper_code, uppers = pd.factorize(upper, use_na_sentinel=False)
    return pd.factorize(lower_code * len(uppers) + upper_code)[0]


def _between_records(edges: Array, length: Array) -> Array:
    """Move each edge to halfway between the recordable lengths on either side of it.

    If lengths are to the nearest cm, the bin of 20 and 21 holds fish of 19.5 to 21.5 cm. The unit
    is the step between the commonest lengths, provided that nine fish in ten keep to it.
    """
    values, counts = np.unique(length, return_counts=True)
    commonest_first = np.argsort(-counts, kind="stable")
    needed = np.searchsorted(counts[commonest_first].cumsum(), MOST_FISH * len(length)) + 1
    common = np.sort(values[commonest_first[:needed]])
    gaps = np.diff(common)
    gaps = gaps[gaps > 10 * columns.SLACK * common[-1]]  # a smaller one is an error of arithmetic
    if not len(gaps):
        return edges
    unit = np.ptp(common) / np.round(gaps / gaps.min()).sum()
    place = (values - common[0]) / unit
    on_a_unit = np.abs(place - place.round()) < 0.1
    if counts @ on_a_unit < MOST_FISH * len(length):
        return edges
    first_in_bin = np.ceil((edges - common[0]) / unit - 1e-3)
    return common[0] + (first_in_bin - 0.5) * unit


class NoMeasuredFish(Check):
    """Is length-stratified sampling declared without the unaged fish that would correct for it?"""

    kind = "no_measured_fish"
    judges = ("growth", "comparison")
    remedy = "Add the fish that were only measured, with a blank age and their own limits."


def check_measured(aged: Array, limits: Array) -> None:
    """Look for measured fish under limits that no aged fish had. `limits` is a code for each."""
    aged_under_its_limits = np.bincount(limits, aged)[limits]
    apart = int((aged_under_its_limits == 0).sum())
    if apart == (~aged).sum():
        NoMeasuredFish.warn(
            "No unaged fish share the size limits of the aged ones, "
            "so nothing corrects for length-stratified sampling."
        )
    elif apart:
        warn(
            f"The shares aged leave out {apart:,} measured fish, "
            "under size limits that no aged fish had.",
            "If otoliths were chosen from among them, check their limits.",
            kind=Note.UNMATCHED_LIMITS,
            facts={"fish": apart},
        )
