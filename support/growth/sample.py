"""Check the fish for a growth fit, and hold those that can be used."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support import columns
from support.columns import Array
from support.errors import InputError
from support.growth.cells import Cells, Pools, find_pools, pool
from support.growth.likelihood import Model
from support.growth.normal import log_limit
from support.growth.stratified import find_design
from support.size_limits import bounds, check_limits, outside_limits

Limit = str | float | None


@dataclass(frozen=True)
class Sample:
    """The usable fish, one array element each, and the reasons the other rows were set aside."""

    index: pd.Index
    fish: Cells  # a cell for each fish; weights average 1
    weighted: bool
    cluster: Array | None  # each fish's trip, numbered from 0
    excluded: pd.Series
    used: Array | slice  # the positions of these fish among the rows given
    #: The maxima that have been found for these fish, by model, so that none is sought twice.
    maxima: dict[Any, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.index)

    @property
    def trips(self) -> int | None:
        """The number of trips, if they are known."""
        return None if self.cluster is None else int(self.cluster.max()) + 1

    def take(self, rows: Array | slice) -> "Sample":
        """Some of the fish, with their trips renumbered and their weights again averaging 1."""
        fish = self.fish.take(rows)
        if self.weighted and len(fish.age):
            fish = fish._replace(weight=fish.weight / fish.weight.mean())
        cluster = None if self.cluster is None else pd.factorize(self.cluster[rows])[0]
        return Sample(
            index=self.index[rows],
            fish=fish,
            weighted=self.weighted,
            cluster=cluster,
            excluded=self.excluded.iloc[:0],
            used=rows,
        )

    def without_trips(self) -> "Sample":
        """The same fish, taken to be independent. That changes the errors, and not the maxima."""
        alone = replace(self, cluster=None)
        vars(alone).update(_pools=self._pools, _cells=self._cells)  # so as not to pool again
        return alone

    def scaled(self, model: Model) -> "Sample":
        """The same fish on the scale where the model is normal: as they are, or in logs."""
        return self._logged if model.variance.logged else self

    @cached_property
    def _logged(self) -> "Sample":
        fish = self.fish._replace(
            lower=log_limit(self.fish.lower),
            upper=log_limit(self.fish.upper),
            mean=np.log(self.fish.mean),
        )
        if fish.design:
            fish = fish._replace(design=fish.design._replace(edges=log_limit(fish.design.edges)))
        logged = replace(self, fish=fish)
        vars(logged).update(_pools=self._pools)  # the same fish pool together on either scale
        return logged

    @cached_property
    def _pools(self) -> Pools | None:
        probe = self.fish.age[:: max(1, len(self) // 2000)]
        if len(pd.unique(probe)) == len(probe):  # few ties or none: pooling would gain nothing
            return None
        return find_pools(self.fish.age, self.fish)

    def cells(self, times: Array | None = None) -> Cells:
        """The fish pooled without loss, each counted `times` times (once by default)."""
        if times is None:
            return self._cells
        fish = self.fish._replace(weight=self.fish.weight * times)
        return pool(fish, self._pools) if self._pools else fish.take(np.flatnonzero(times))

    @cached_property
    def _cells(self) -> Cells:
        return pool(self.fish, self._pools) if self._pools else self.fish

    def scores(self, model: Model, theta: Array) -> Array:
        """Each fish's share of the gradient: a row a parameter, a column a fish."""
        if not self._pools or 4 * len(self._pools.member) > len(self):  # no shortcut would pay
            return model.scores(theta, self.fish)
        # Within a cell the score is a quadratic in length, so three lengths give all the rest.
        code, member = self._pools
        one_each = self.fish.take(member)._replace(weight=np.ones(len(member)))
        step = np.ptp(self.fish.mean)
        low = model.scores(theta, one_each._replace(mean=one_each.mean - step))
        middle = model.scores(theta, one_each)
        high = model.scores(theta, one_each._replace(mean=one_each.mean + step))
        slope, bend = (high - low) / 2, (high + low) / 2 - middle
        x = (self.fish.mean - one_each.mean[code]) / step
        scores = [
            middle[row][code] + x * (slope[row][code] + x * bend[row][code])
            for row in range(len(theta))
        ]
        return np.array(scores) * self.fish.weight


def total_by(cluster: Array | None, scores: Array) -> Array:
    """Add up the columns of `scores` by trip. Without trips, each fish stands alone."""
    if cluster is None:
        return scores
    return np.array([np.bincount(cluster, row) for row in scores])


def prepare(
    fish: pd.DataFrame,
    age: str = "age",
    length: str = "length",
    min_size: Limit = None,
    max_size: Limit = None,
    weights: str | None = None,
    cluster: str | None = None,
    stratified: float | None = None,
    groups: tuple[str, Array] | None = None,
) -> Sample:
    """Check the named columns, and set aside the rows that cannot enter the likelihood.

    `groups` is the name of a grouping, and each row's code in it: -1 for a blank.
    """
    years, is_plus = columns.ages(columns.column(fish, age))
    size = columns.numbers(columns.column(fish, length))
    lower, upper = _limits_of(fish, min_size, max_size)
    weight = columns.weights_of(fish, weights)

    # A row is set aside for the first of these reasons that applies to it.
    unmeasured, outside = columns.length_faults(size), outside_limits(size, lower, upper)
    faults = columns.age_faults(years)
    if groups:
        grouping, group = groups
        faults[f"no {grouping}"] = group < 0
    faults |= unmeasured
    faults["plus group, with no exact age"] = is_plus
    faults |= outside
    faults |= columns.weight_faults(weight)
    keep, excluded = columns.screen(fish.index, faults, expected=["no age"])
    rows: Array | slice = slice(None)  # with nothing set aside, no array need be copied
    if len(excluded):
        rows = np.flatnonzero(keep)
        check_limits(int(excluded.isin(list(outside)).sum()), int(keep.sum()))

    no_squares = np.broadcast_to(0.0, len(fish))  # each fish is a cell of its own
    cells = Cells(age=years, lower=lower, upper=upper, weight=weight, mean=size, squares=no_squares)
    cells = cells.take(rows)
    if weights is not None and keep.any():
        cells = cells._replace(weight=cells.weight / cells.weight.mean())
    if stratified is not None and keep.any():
        if not groups:
            group = np.zeros(len(fish), dtype=int)
        measured = ~np.any([*unmeasured.values(), *outside.values()], axis=0)
        aged = keep | (is_plus & (group >= 0))  # to leave out an age is no selection on length
        design = find_design(
            stratified,
            length=size[measured],
            aged=aged[measured],
            lower=lower[measured],
            upper=upper[measured],
            group=group[measured],
        )
        cells = cells._replace(design=design.take(keep[measured]))
    trip = None
    if cluster is not None:
        trip = columns.cluster_codes(columns.column(fish, cluster).iloc[rows])
    return Sample(
        index=fish.index[rows],
        fish=cells,
        weighted=weights is not None,
        cluster=trip,
        excluded=excluded,
        used=rows,
    )


def _limits_of(fish: pd.DataFrame, min_size: Limit, max_size: Limit) -> tuple[Array, Array]:
    """Each fish's least and greatest legal length, from a column or from one number for all."""

    def read(limit: Limit) -> ArrayLike | None:
        if isinstance(limit, str | pd.Series | np.ndarray | list):  # only a name is accepted
            return columns.numbers(columns.column(fish, limit))
        return limit

    lower, upper = bounds(read(min_size), read(max_size))
    lower, upper = np.broadcast_to(lower, len(fish)), np.broadcast_to(upper, len(fish))
    crossed = lower >= upper
    if crossed.any():
        raise InputError(
            f"In row {fish.index[crossed][0]} min_size "
            f"({lower[crossed][0]:g}) is not below max_size ({upper[crossed][0]:g}).",
            "Check the limits and their unit.",
        )
    return lower, upper
