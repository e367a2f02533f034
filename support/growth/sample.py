"""Check the fish for a growth fit, and reduce them to cells of one age and one pair of limits."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support import columns
from support.columns import Array
from support.errors import InputError
from support.growth.likelihood import Cells, Model, log_limit
from support.growth.stratified import find_design
from support.size_limits import bounds, check_limits, outside_limits

Limit = str | float | None
CHUNK = 65_536


@dataclass(frozen=True)
class Sample:
    """The usable fish, one array element each, and the reasons the other rows were set aside."""

    index: pd.Index
    fish: Cells  # a cell for each fish; weights average 1
    weighted: bool
    cluster: Array | None
    excluded: pd.Series
    used: Array | slice  # the positions of these fish among the rows given
    #: The maxima that have been found for these fish, by model, so that none is sought twice.
    maxima: dict[Any, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.index)

    def take(self, rows: Array | slice) -> "Sample":
        """Some of the fish, with their trips renumbered and their weights again averaging 1."""
        fish = self.fish.take(rows)
        if self.weighted and len(fish.age):
            fish = fish._replace(weight=fish.weight / fish.weight.mean())
        cluster = None if self.cluster is None else pd.factorize(self.cluster[rows])[0]
        return Sample(self.index[rows], fish, self.weighted, cluster, self.excluded.iloc[:0], rows)

    def without_trips(self) -> "Sample":
        """The same fish, taken to be independent. That changes the errors, and not the maxima."""
        alone = replace(self, cluster=None)
        vars(alone).update(_pools=self._pools, _cells=self._cells)
        return alone

    def scaled(self, model: Model) -> "Sample":
        """The same fish on the scale where the model is normal: as they are, or in logs."""
        return self._logged if model.variance.logged else self

    @cached_property
    def _logged(self) -> "Sample":
        age, lower, upper, weight, length, squares, design = self.fish
        design = design and design._replace(edges=log_limit(design.edges))
        fish = Cells(
            age, log_limit(lower), log_limit(upper), weight, np.log(length), squares, design
        )
        logged = replace(self, fish=fish)
        vars(logged)["_pools"] = self._pools
        return logged

    @cached_property
    def _pools(self) -> tuple[Array, Array] | None:
        probe = self.fish.age[:: max(1, len(self) // 2000)]
        if len(pd.unique(probe)) == len(probe):  # few ties or none: pooling would gain nothing
            return None
        return _pools(self.fish.age, self.fish)

    def cells(self, times: Array | None = None) -> Cells:
        """The fish pooled without loss, each counted `times` times (once by default)."""
        if times is None:
            return self._cells
        fish = self.fish._replace(weight=self.fish.weight * times)
        return _pool(fish, *self._pools) if self._pools else fish.take(np.flatnonzero(times))

    @cached_property
    def _cells(self) -> Cells:
        return _pool(self.fish, *self._pools) if self._pools else self.fish

    def scores(self, model: Model, theta: Array) -> Array:
        """Each fish's share of the gradient: a row a parameter, a column a fish."""
        if not self._pools or 4 * len(self._pools[1]) > len(self):
            return model.scores(theta, self.fish)
        # Within a cell the score is a quadratic in length, so three lengths give all the rest.
        code, member = self._pools
        one, step = (
            self.fish.take(member)._replace(weight=np.ones(len(member))),
            np.ptp(self.fish.mean),
        )
        low, mid, high = (
            model.scores(theta, one._replace(mean=one.mean + i * step)) for i in (-1, 0, 1)
        )
        x = (self.fish.mean - one.mean[code]) / step
        terms = zip(mid, (high - low) / 2, (high + low) / 2 - mid, strict=True)
        return (
            np.array([a[code] + x * (b[code] + x * c[code]) for a, b, c in terms])
            * self.fish.weight
        )


def total_by(cluster: Array | None, scores: Array) -> Array:
    """Add up the columns of `scores` by trip. Without trips, each fish stands alone."""
    if cluster is None:
        return scores
    return np.array([np.bincount(cluster, row) for row in scores])


def _pools(key: Array, cells: Cells) -> tuple[Array, Array]:
    """Number the distinct (key, lower, upper, stratum), and find one member of each."""
    code, seen = pd.factorize(key, size_hint=16_384)
    size = len(seen)
    for limit in (cells.lower, cells.upper, *([cells.design.stratum] if cells.design else [])):
        if limit.strides[0]:  # or else it is one value, broadcast
            kind, kinds = _number(limit)
            code *= kinds
            code += kind
            size *= kinds
            if size > len(code):  # too sparse to leave the unused numbers in
                code, seen = pd.factorize(code)
                size = len(seen)
    member = np.zeros(code.max() + 1, dtype=np.intp)
    member[code] = np.arange(len(code))
    return code, member


def _number(limit: Array) -> tuple[Array, int]:
    """A code for each limit, and how many there are. A few are quicker compared than hashed."""
    likely = np.unique(limit[:: 1 + len(limit) // 500])
    if len(likely) <= 8 and (same := limit == likely[:, None]).any(axis=0).all():
        return (same * np.arange(len(likely), dtype=np.int8)[:, None]).sum(0, np.int8), len(likely)
    code, seen = pd.factorize(limit, size_hint=256)
    return code, len(seen)


def _pool(cells: Cells, code: Array, member: Array) -> Cells:
    # Sums run about one member's length, so that the squares lose no digits.
    origin = cells.mean[member]
    offset = origin.take(code)
    np.subtract(cells.mean, offset, out=offset)
    moment = cells.weight * offset
    weight, first = np.bincount(code, cells.weight), np.bincount(code, moment)
    moment *= offset
    moment += cells.squares
    used = np.flatnonzero(weight > 0)
    member, origin, weight, first, second = (
        x[used] for x in (member, origin, weight, first, np.bincount(code, moment))
    )
    shift = first / weight
    pooled = cells.take(member)
    return pooled._replace(weight=weight, mean=origin + shift, squares=second - first * shift)


def coarsen(cells: Cells, bands: int) -> Cells:
    """Merge neighbouring ages into so many bands: a cheap stand-in to search on."""
    if len(cells.age) <= 5 * bands:
        return cells
    if len(cells.age) > 2 * CHUNK:  # piece by piece, to keep the working arrays small
        parts = [
            coarsen(cells.take(slice(i, i + CHUNK)), bands) for i in range(0, len(cells.age), CHUNK)
        ]
        cells = Cells.join(parts)
    root = np.sqrt(cells.age - cells.age.min())  # narrow bands where growth is fast
    code, member = _pools((root * (bands / (root.max() or 1.0))).astype(np.int64), cells)
    pooled = _pool(cells, code, member)
    used = np.bincount(code) > 0
    return pooled._replace(age=np.bincount(code, cells.weight * cells.age)[used] / pooled.weight)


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

    def read_limit(limit: Limit) -> ArrayLike | None:
        if isinstance(limit, str | pd.Series | np.ndarray | list):
            return columns.numbers(columns.column(fish, limit))
        return limit

    years, is_plus = columns.ages(columns.column(fish, age))
    size = columns.numbers(columns.column(fish, length))
    lower, upper = bounds(read_limit(min_size), read_limit(max_size))
    lower, upper = np.broadcast_to(lower, len(fish)), np.broadcast_to(upper, len(fish))
    if (crossed := lower >= upper).any():
        raise InputError(
            f"In row {fish.index[crossed][0]} min_size "
            f"({lower[crossed][0]:g}) is not below max_size ({upper[crossed][0]:g}).",
            "Check the limits and their unit.",
        )
    weight = columns.weights_of(fish, weights)
    unmeasured, outside = columns.length_faults(size), outside_limits(size, lower, upper)
    faults = {
        **columns.age_faults(years),
        **({f"no {groups[0]}": groups[1] < 0} if groups else {}),
        **unmeasured,
        "plus group, with no exact age": is_plus,
        **outside,
        **columns.weight_faults(weight),
    }
    keep, excluded = columns.screen(fish.index, faults, expected=["no age"])
    rows = np.flatnonzero(keep) if len(excluded) else slice(None)
    if len(excluded):
        check_limits(int(excluded.isin(list(outside)).sum()), int(keep.sum()))
    cells = Cells(years, lower, upper, weight, size, np.broadcast_to(0.0, len(fish))).take(rows)
    if weights is not None and keep.any():
        cells = cells._replace(weight=cells.weight / cells.weight.mean())
    if stratified is not None and keep.any():
        group = groups[1] if groups else np.zeros(len(fish), dtype=int)
        measured = ~np.any([*unmeasured.values(), *outside.values()], axis=0)
        aged = keep | (is_plus & (group >= 0))  # to leave out an age is no selection on length
        design = find_design(stratified, *(x[measured] for x in (size, aged, lower, upper, group)))
        cells = cells._replace(design=design.take(keep[measured]))
    trips = None
    if cluster is not None:
        trips = columns.cluster_codes(columns.column(fish, cluster).iloc[rows])
    return Sample(fish.index[rows], cells, weights is not None, trips, excluded, rows)
