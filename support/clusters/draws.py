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
#: A table of trips by length class with this many cells is kept as a sparse matrix.
_SPARSE_CELLS = 2_000_000
#: About so many draws at once stay in the processor's cache.
_CACHED_DRAWS = 30_000


def resample(samplers: Sequence[Sampler], trips: int, capped: bool, rngs: Streams) -> Any:
    """For each replicate, the totals of every design. `capped` says that fish are drawn too."""
    # All designs share their random numbers, so that differences between them are not noise.
    # One number picks each trip, and a second picks where to start among its fish.
    uniform = np.empty((len(rngs), 2 if capped else 1, trips))
    for rng, row in zip(rngs, uniform, strict=True):
        rng.random(out=row)
    designs = [design for sampler in samplers for design in sampler(uniform)]
    return zip(*designs, strict=True)


def trip_totals(length: Array, bins: Array, trip: Array, weight: Array) -> Any:
    """A column for each trip, with the sum of its lengths and then its fish in each class."""
    shape = (bins.max() + 1, trip.max() + 1)
    if shape[0] * shape[1] < _SPARSE_CELLS:
        totals = columns.cross_count(bins, trip, shape, weight)
        totals[0] = np.bincount(trip, weight * length)  # the classes are numbered from 1
        return totals
    from scipy.sparse import csc_array

    sums = csc_array((weight * length, (np.zeros_like(trip), trip)), shape)
    return sums + csc_array((weight, (bins, trip)), shape)


def whole_trips(totals: Any, drawn: Array, uniform: Array) -> list[Array]:
    """Whole trips need only their totals, and how often each was drawn."""
    trips = totals.shape[1]
    batch = max(1, _CACHED_DRAWS // trips)
    times = np.empty((len(uniform), trips))  # by replicate and trip
    designs = []
    for number in drawn:
        for start in range(0, len(uniform), batch):
            picks = (uniform[start : start + batch, 0, :number] * trips).astype(int)
            # Each replicate gets its own range of numbers, so that one count serves them all.
            picks[1:] += trips * np.arange(1, len(picks))[:, None]
            counts = np.bincount(picks.ravel(), minlength=len(picks) * trips)
            times[start : start + batch] = counts.reshape(-1, trips)
        designs.append(times @ totals.T)
    return designs


def some_fish(
    length: Array, bins: Array, counts: Array, drawn: list[int], caps: list[int], uniform: Array
) -> list[Array]:
    """Totals for each pairing of so many trips `drawn` with at most so many fish from each.

    The largest design is drawn, and each of the others is its first trips and first fish. So a fish
    is counted once, in the smallest design that has it, and running sums give the larger designs.
    The fish are in order of trip, and `counts` has the number on each.
    """
    trip_steps, step_of_drawn = np.unique(drawn, return_inverse=True)
    cap_steps, step_of_cap = np.unique(caps, return_inverse=True)
    most_trips, most_fish = trip_steps[-1], cap_steps[-1]
    n_designs = len(trip_steps) * len(cap_steps)
    n_totals = bins.max() + 1
    sums = np.zeros((len(uniform), len(trip_steps), len(cap_steps), n_totals))
    first_fish = np.cumsum(counts) - counts
    # The smallest design with the nth trip and its mth fish is by_trip[n] + by_fish[m].
    by_trip = trip_steps.searchsorted(np.arange(most_trips), "right") * len(cap_steps)
    by_fish = cap_steps.searchsorted(np.arange(min(most_fish, counts.max())), "right")

    for table, (picks, starts) in zip(sums, uniform[:, :, :most_trips], strict=True):
        chosen = (picks * len(counts)).astype(int)
        size = counts[chosen]
        taken = np.minimum(size, most_fish)
        # For each fish taken: 0 if it is the first from its trip, 1 if the second, and so on.
        nth = np.arange(taken.sum()) - (taken.cumsum() - taken).repeat(taken)
        # Fish are shuffled within trips, so a run from a random start is a random subsample.
        within = (nth + (starts * size).astype(int).repeat(taken)) % size.repeat(taken)
        fish = first_fish[chosen].repeat(taken) + within
        design = by_trip.repeat(taken) + by_fish[nth]
        in_classes = np.bincount(design * n_totals + bins[fish], minlength=table.size)
        table[:] = in_classes.reshape(table.shape)
        table[..., 0].flat = np.bincount(design, length[fish], n_designs)
    sums = sums.cumsum(axis=1).cumsum(axis=2)
    return [sums[:, i, j] for i, j in product(step_of_drawn, step_of_cap)]
