"""Draw trips with replacement, for many sampling designs at once."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

from support import columns
from support.columns import Array
from support.replicates import Streams

#: From random numbers to each design's totals, with a row a replicate: the sum of the lengths
#: drawn, and then the number of fish in each length class.
Sampler = Callable[[Array], Sequence[Array]]


def resample(samplers: Sequence[Sampler], trips: int, capped: bool, rngs: Streams) -> Any:
    # All designs share their random numbers, so that differences between them are not noise.
    uniform = np.empty((len(rngs), 1 + capped, trips))
    for rng, row in zip(rngs, uniform, strict=True):
        rng.random(out=row)
    return zip(*(design for sampler in samplers for design in sampler(uniform)), strict=True)


def trip_totals(length: Array, bins: Array, trip: Array) -> Any:
    """A column for each trip, with the sum of its lengths and then its fish in each class."""
    shape = (bins.max() + 1, trip.max() + 1)
    if shape[0] * shape[1] < 2_000_000:
        totals = columns.cross_count(bins, trip, shape).astype(float)
        totals[0] = np.bincount(trip, length)
        return totals
    from scipy.sparse import csc_array

    sums = csc_array((length, (np.zeros_like(trip), trip)), shape)
    return sums + csc_array((np.ones(len(trip)), (bins, trip)), shape)


def whole_trips(totals: Any, drawn: Array, uniform: Array) -> list[Array]:
    """Whole trips need only their totals, and how often each was drawn."""
    trips, designs = totals.shape[1], []
    rows = max(1, 30_000 // trips)  # as many replicates at once as stay in the processor's cache
    times = np.empty((len(uniform), trips))
    for number in drawn:
        for start in range(0, len(uniform), rows):
            picks = (uniform[start : start + rows, 0, :number] * trips).astype(int)
            picks[1:] += trips * np.arange(1, len(picks))[:, None]
            counts = np.bincount(picks.ravel(), minlength=len(picks) * trips)
            times[start : start + rows] = counts.reshape(-1, trips)
        designs.append(times @ totals.T)
    return designs


def some_fish(
    length: Array, bins: Array, counts: Array, drawn: list[int], caps: list[int], uniform: Array
) -> list[Array]:
    """The largest design is drawn, and each of the others is its first trips and first fish."""
    (numbers, row), (mosts, col) = (np.unique(v, return_inverse=True) for v in (drawn, caps))
    shape = (len(uniform), len(numbers), len(mosts), bins.max() + 1)
    sums, first = np.zeros(shape), np.cumsum(counts) - counts
    trip_level = numbers.searchsorted(np.arange(numbers[-1]), "right") * len(mosts)
    fish_level = mosts.searchsorted(np.arange(min(mosts[-1], counts.max())), "right")
    for table, (picks, starts) in zip(sums, uniform[:, :, : numbers[-1]], strict=True):
        chosen = (picks * len(counts)).astype(int)
        taken = np.minimum(size := counts[chosen], mosts[-1])
        nth = np.arange(taken.sum()) - (taken.cumsum() - taken).repeat(taken)
        # Fish are shuffled within trips, so a run from a random start is a random subsample.
        within = (nth + (starts * size).astype(int).repeat(taken)) % size.repeat(taken)
        fish, cell = (
            first[chosen].repeat(taken) + within,
            trip_level.repeat(taken) + fish_level[nth],
        )
        table[:] = np.bincount(cell * shape[3] + bins[fish], None, table.size).reshape(table.shape)
        table[..., 0].flat = np.bincount(cell, length[fish], shape[1] * shape[2])
    sums = sums.cumsum(axis=1).cumsum(axis=2)
    return [sums[:, i, j] for i, j in product(row, col)]
