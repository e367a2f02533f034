"""Pool fish that share an age and size limits, so that a large sample is quick to fit.

The normal likelihood needs only the number, mean and sum of squares of such fish, so pooling them
loses nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from support.columns import Array
from support.growth.stratified import Design

BLOCK = 8192  # cells at a time: the work stays in the processor's cache at any sample size
CHUNK = 65_536  # cells to coarsen at a time, to keep the working arrays small


class Cells(NamedTuple):
    """Fish that share an age and limits, reduced to all that the likelihood needs of them."""

    age: Array
    lower: Array  # -inf where there is no minimum size
    upper: Array  # inf where there is no maximum size
    weight: Array  # the (weighted) number of fish
    mean: Array  # their mean length
    squares: Array  # their sum of squares about that mean
    design: Design | None = None  # where otoliths were chosen by length

    def take(self, rows: Array | slice) -> "Cells":
        """Some of the cells."""
        return Cells(
            age=self.age[rows],
            lower=self.lower[rows],
            upper=self.upper[rows],
            weight=self.weight[rows],
            mean=self.mean[rows],
            squares=self.squares[rows],
            design=self.design.take(rows) if self.design else None,
        )

    @staticmethod
    def join(parts: Sequence["Cells"]) -> "Cells":
        """Several sets of cells as one. If they have a design, it is the same one."""
        designs = [part.design for part in parts if part.design]
        design = None
        if designs:
            design = designs[0]._replace(stratum=np.concatenate([d.stratum for d in designs]))
        return Cells(
            age=np.concatenate([part.age for part in parts]),
            lower=np.concatenate([part.lower for part in parts]),
            upper=np.concatenate([part.upper for part in parts]),
            weight=np.concatenate([part.weight for part in parts]),
            mean=np.concatenate([part.mean for part in parts]),
            squares=np.concatenate([part.squares for part in parts]),
            design=design,
        )

    def blocks(self, size: int = BLOCK) -> list["Cells"]:
        """The cells in pieces of at most this size."""
        if len(self.age) <= size:
            return [self]
        return [self.take(slice(start, start + size)) for start in range(0, len(self.age), size)]


class Pools(NamedTuple):
    """Which cells are to be pooled with which."""

    code: Array  # each cell's pool. Some numbers may be unused
    member: Array  # the position of one cell of each pool


def find_pools(key: Array, cells: Cells) -> Pools:
    """Number the distinct (key, lower, upper, stratum), and find one member of each."""
    code, seen = pd.factorize(key, size_hint=16_384)
    size = len(seen)
    dividers = [cells.lower, cells.upper]
    if cells.design:
        dividers.append(cells.design.stratum)
    for values in dividers:
        if values.strides[0] == 0:  # one value, broadcast to every fish
            continue
        value_code, distinct = _number_values(values)
        code *= distinct
        code += value_code
        size *= distinct
        if size > len(code):  # too sparse to leave the unused numbers in
            code, seen = pd.factorize(code)
            size = len(seen)
    member = np.zeros(code.max() + 1, dtype=np.intp)
    member[code] = np.arange(len(code))
    return Pools(code, member)


def _number_values(values: Array) -> tuple[Array, int]:
    """A code for each value, and how many there are. A few are quicker compared than hashed."""
    likely = np.unique(values[:: 1 + len(values) // 500])
    if len(likely) <= 8:
        matches = values == likely[:, None]
        if matches.any(axis=0).all():
            numbers = np.arange(len(likely), dtype=np.int8)[:, None]
            return (matches * numbers).sum(axis=0, dtype=np.int8), len(likely)
    code, seen = pd.factorize(values, size_hint=256)
    return code, len(seen)


def pool(cells: Cells, pools: Pools) -> Cells:
    """One cell for each pool that has any weight."""
    code, member = pools
    # Sums run about one member's length, so that the squares lose no digits. The arrays are as
    # long as the sample, so they are reused in place.
    origin = cells.mean[member]
    offset = origin.take(code)
    np.subtract(cells.mean, offset, out=offset)
    weight = np.bincount(code, cells.weight)
    used = np.flatnonzero(weight > 0)
    moment = cells.weight * offset
    total = np.bincount(code, moment)[used]
    moment *= offset
    moment += cells.squares
    squares = np.bincount(code, moment)[used]
    shift = total / weight[used]
    return cells.take(member[used])._replace(
        weight=weight[used], mean=origin[used] + shift, squares=squares - total * shift
    )


def coarsen(cells: Cells, bands: int) -> Cells:
    """Merge neighbouring ages into so many bands: a cheap stand-in to search on."""
    if len(cells.age) <= 5 * bands:
        return cells
    if len(cells.age) > 2 * CHUNK:
        cells = Cells.join([coarsen(chunk, bands) for chunk in cells.blocks(CHUNK)])
    root = np.sqrt(cells.age - cells.age.min())  # narrow bands where growth is fast
    band = (root * (bands / (root.max() or 1.0))).astype(np.int64)
    pools = find_pools(band, cells)
    pooled = pool(cells, pools)
    used = np.bincount(pools.code) > 0
    total_age = np.bincount(pools.code, cells.weight * cells.age)[used]
    return pooled._replace(age=total_age / pooled.weight)
