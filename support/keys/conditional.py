"""P(age | length class) from tables of aged fish: observed, borrowed or smoothed.

A length class is known here by its `place`, from `columns.bin_places`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from support.columns import Array
from support.keys.logit import Logit

#: In place of the number of a stratum's own key.
POOLED = -1


@dataclass(frozen=True)
class Conditional:
    """One key. `counts` has a row for each of `places`, those with aged fish, by ages."""

    places: Array
    counts: Array
    smooth: bool
    fill: str

    def modelled(self, places: Array) -> Array:
        """Which of these classes take their proportions from the smooth model."""
        if self.smooth or self.fill == "nearest":
            return np.full(len(places), self.smooth)
        return ~np.isin(places, self.places)

    def donors(self, places: Array) -> Array:
        """For each class, the row of the nearest with aged fish; the shorter, in a tie."""
        midpoints = (self.places[1:] + self.places[:-1]) / 2
        return np.searchsorted(midpoints, places)

    @cached_property
    def _observed(self) -> tuple[Array, Array]:
        """The proportions at age in each class that has aged fish, and the number aged."""
        n = self.counts.sum(axis=1, keepdims=True)
        return self.counts / n, n

    def proportions(self, places: Array) -> Array:
        """q: a row a class, a column an age."""
        observed, _ = self._observed
        q = observed[self.donors(places)]
        modelled = self.modelled(places)
        if modelled.any():
            q[modelled] = self._logit.proportions(places[modelled])
        return q

    def errors(self, places: Array) -> Array:
        """The standard error of each element of `proportions`."""
        q, n = self._observed
        se = np.sqrt(q * (1 - q) / n)[self.donors(places)]
        modelled = self.modelled(places)
        if modelled.any():
            se[modelled] = np.sqrt(self._logit.variance(places[modelled], np.eye(modelled.sum())))
        return se

    def variance(self, places: Array, shares: Array) -> Array:
        """The key's part in the variance of `shares @ proportions(places)`.

        Fish that borrow a class's proportions share its error, so their shares are added first.
        """
        q, n = self._observed
        modelled = self.modelled(places)
        merged = (shares * ~modelled) @ np.eye(len(q))[self.donors(places)]
        variance = merged**2 @ (q * (1 - q) / np.maximum(n - 1, 1))
        if modelled.any():
            model = self._logit.variance(places[modelled], shares[:, modelled])
            # Both parts rest on the same fish, so their SEs are added, which errs on the safe side.
            variance = (np.sqrt(variance) + np.sqrt(model)) ** 2
        return variance

    @cached_property
    def _logit(self) -> Logit:
        return Logit(self.places, self.counts)


def conditionals(places: Array, aged: Array, smooth: bool, fill: str) -> dict[int, Conditional]:
    """From fish by stratum, class and age: the key of each stratum with any, and the pooled key."""
    tables = dict(enumerate(aged))
    tables[POOLED] = aged.sum(axis=0)
    keys = {}
    for code, counts in tables.items():
        used = counts.any(axis=1)
        if used.sum() > 1:
            keys[code] = Conditional(places[used], counts[used], smooth=smooth, fill=fill)
        elif used.any():  # one length class cannot be smoothed, and is its own best estimate
            keys[code] = Conditional(places[used], counts[used], smooth=False, fill="nearest")
    return keys


def to_nearest(places: Array, measured: Array, used: Array) -> Array:
    """Fish by stratum and class, each moved to the nearest class that its stratum has `used`."""
    # The nearest used place at or below each class, and the nearest at or above it.
    below = np.maximum.accumulate(np.where(used, places, -np.inf), axis=1)
    above = np.minimum.accumulate(np.where(used, places, np.inf)[:, ::-1], axis=1)[:, ::-1]
    donor = places.searchsorted(np.where(places - below <= above - places, below, above))
    # Add the fish up at their donors, in one flat table for all the strata.
    cell = donor + len(places) * np.arange(len(measured))[:, None]
    return np.bincount(cell.ravel(), measured.ravel(), measured.size).reshape(measured.shape)


def spread(
    places: Array, which: Array, smooth: bool, fill: str, aged: Array, measured: Array
) -> Array:
    """Fish by stratum and age. Each stratum takes the key `which`, or else the pooled one."""
    number = np.zeros((len(measured), aged.shape[2]))
    n_aged = aged @ np.ones(aged.shape[2])  # by key and class: a sum over ages, but quicker
    if not n_aged.any():
        return number
    # A replicate may draw none of a stratum's otoliths.
    has_own = (which != POOLED) & (n_aged.sum(axis=1) > 0)[which]
    if smooth or fill == "smooth":
        keys = conditionals(places, aged, smooth, fill)
        which = np.where(has_own, which, POOLED)
        for code in np.unique(which):
            number[which == code] = measured[which == code] @ keys[code].proportions(places)
        return number
    # Each aged fish stands for the measured fish of its class, over the number aged in it.
    n_aged = np.where(has_own[:, None], n_aged[which], n_aged.sum(axis=0))
    raising = to_nearest(places, measured, n_aged > 0) / np.where(n_aged > 0, n_aged, 1)
    number[has_own] = (raising[has_own, None] @ aged[which[has_own]])[:, 0]
    number[~has_own] = raising[~has_own] @ aged.sum(axis=0)
    return number
