"""Check the fish for a growth fit, and reduce them to cells of one age and one pair of limits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support import columns
from support.columns import SLACK, Array
from support.errors import InputError
from support.growth.likelihood import Cells, Model, log_limit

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

    def __len__(self) -> int:
        return len(self.index)

    def take(self, rows: Array | slice, rescale: bool = True) -> "Sample":
        """Some of the fish, with their trips renumbered and their weights again averaging 1."""
        fish = self.fish.take(rows)
        if rescale and len(fish.age):
            fish = fish._replace(weight=fish.weight / fish.weight.mean())
        cluster = None if self.cluster is None else pd.factorize(self.cluster[rows])[0]
        return Sample(self.index[rows], fish, self.weighted, cluster, self.excluded.iloc[:0], rows)

    def scaled(self, model: Model) -> "Sample":
        """The same fish on the scale where the model is normal: as they are, or in logs."""
        return self._logged if model.variance.logged else self

    @cached_property
    def _logged(self) -> "Sample":
        limits = {"lower": log_limit(self.fish.lower), "upper": log_limit(self.fish.upper)}
        logged = replace(self, fish=self.fish._replace(mean=np.log(self.fish.mean), **limits))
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

    def total_by_cluster(self, scores: Array) -> Array:
        """Add up the columns of `scores` by trip. Without trips, each fish stands alone."""
        if self.cluster is None:
            return scores
        return np.array([np.bincount(self.cluster, row) for row in scores])


def _pools(key: Array, cells: Cells) -> tuple[Array, Array]:
    """Number the distinct (key, lower, upper), and find one member of each."""
    code, seen = pd.factorize(key, size_hint=8192)
    size = len(seen)
    for limit in (cells.lower, cells.upper):
        if limit.min() < limit.max():
            kind, kinds = pd.factorize(limit, size_hint=256)
            code, size = code * len(kinds) + kind, size * len(kinds)
            if size > len(code):  # too sparse to leave the unused numbers in
                code, seen = pd.factorize(code)
                size = len(seen)
    member = np.zeros(code.max() + 1, dtype=np.intp)
    member[code] = np.arange(len(code))
    return code, member


def _pool(cells: Cells, code: Array, member: Array) -> Cells:
    # Sums run about one member's length, so that the squares lose no digits.
    origin = cells.mean[member]
    offset = cells.mean - origin[code]
    moment = cells.weight * offset
    weight, first = np.bincount(code, cells.weight), np.bincount(code, moment)
    second = np.bincount(code, moment * offset + cells.squares)
    if not weight.all():
        used = np.flatnonzero(weight)
        member, origin, weight, first, second = (
            x[used] for x in (member, origin, weight, first, second)
        )
    shift = first / weight
    limits = cells.lower[member], cells.upper[member]
    return Cells(cells.age[member], *limits, weight, origin + shift, second - first * shift)


def coarsen(cells: Cells, bands: int = 160) -> Cells:
    """Merge neighbouring ages into so many bands: a cheap stand-in to search on."""
    if len(cells.age) <= 5 * bands:
        return cells
    if len(cells.age) > 2 * CHUNK:  # piece by piece, to keep the working arrays small
        parts = [
            coarsen(cells.take(slice(i, i + CHUNK)), bands) for i in range(0, len(cells.age), CHUNK)
        ]
        cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))
    root = np.sqrt(cells.age - cells.age.min())  # narrow bands where growth is fast
    code, member = _pools((root * (bands / (root.max() or 1.0))).astype(np.int64), cells)
    pooled = _pool(cells, code, member)
    used = np.bincount(code) > 0
    return pooled._replace(age=np.bincount(code, cells.weight * cells.age)[used] / pooled.weight)


def limit_values(limit: ArrayLike | None, absent: float, what: str) -> Array:
    """Size limits as floats, with `absent` (an infinity) for None, blank or 0."""
    values = np.asarray(np.nan if limit is None else limit, dtype=float)
    if (values < 0).any():
        raise InputError(f"{what} has a negative size limit.", "Use 0 or blank for no limit.")
    return np.where(values > 0, values, absent)


def outside_limits(length: Array, lower: Array, upper: Array) -> dict[str, Array]:
    """The fish that were not legal, by reason. One exactly at its limit is legal."""
    return {
        "below its minimum size": length * (1 + SLACK) < lower,
        "above its maximum size": length * (1 - SLACK) > upper,
    }


def check_limits(outside: int, inside: int) -> None:
    """Refuse limits that exclude most of the fish."""
    if outside > inside:
        raise InputError(
            f"The size limits exclude {outside:,} of {outside + inside:,} fish. "
            "They are probably in the wrong unit: check it against the unit of the lengths."
        )


def prepare(
    fish: pd.DataFrame,
    age: str = "age",
    length: str = "length",
    min_size: Limit = None,
    max_size: Limit = None,
    weights: str | None = None,
    cluster: str | None = None,
) -> Sample:
    """Check the named columns, and set aside the rows that cannot enter the likelihood."""

    def read_limit(limit: Limit, absent: float, what: str) -> Array:
        if isinstance(limit, str | pd.Series | np.ndarray | list):
            return limit_values(columns.numbers(columns.column(fish, limit)), absent, what)
        return np.broadcast_to(limit_values(limit, absent, what), len(fish))

    years, is_plus = columns.ages(columns.column(fish, age))
    size = columns.numbers(columns.column(fish, length))
    lower, upper = (
        read_limit(min_size, -np.inf, "min_size"),
        read_limit(max_size, np.inf, "max_size"),
    )
    if (crossed := lower >= upper).any():
        raise InputError(
            f"In row {fish.index[crossed][0]} min_size "
            f"({lower[crossed][0]:g}) is not below max_size ({upper[crossed][0]:g}).",
            "Check the limits and their unit.",
        )
    weight = columns.weights_of(fish, weights)
    keep, excluded = columns.screen(
        fish.index,
        {
            **columns.age_faults(years),
            **columns.length_faults(size),
            "plus group, with no exact age": is_plus,
            **(outside := outside_limits(size, lower, upper)),
            **columns.weight_faults(weight),
        },
        expected=["no age"],
    )
    rows = np.flatnonzero(keep) if len(excluded) else slice(None)
    if len(excluded):
        check_limits(int(excluded.isin(list(outside)).sum()), int(keep.sum()))
    cells = Cells(years, lower, upper, weight, size, np.broadcast_to(0.0, len(fish))).take(rows)
    if weights is not None and keep.any():
        cells = cells._replace(weight=cells.weight / cells.weight.mean())
    trips = None
    if cluster is not None:
        trips = columns.cluster_codes(columns.column(fish, cluster).iloc[rows])
    return Sample(fish.index[rows], cells, weights is not None, trips, excluded, rows)
