"""Resample the aged and the measured fish together, by trip."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array
from support.errors import check_level
from support.expansion.resampling import TripResampler
from support.replicates import Streams, run_batches, times_drawn


class Cells(NamedTuple):
    """A sample: each fish's `stratum`, its `cell` in that stratum's part of a table, and any
    `weight`, which is the number of fish that it stands for."""

    stratum: Array
    cell: Array
    shape: tuple[int, ...]
    weight: Array | None = None

    def table(self) -> Array:
        """The number of fish in each cell."""
        flat = (self.shape[0], prod(self.shape[1:]))
        return columns.cross_count(self.stratum, self.cell, flat, self.weight).reshape(self.shape)

    def unweighted(self) -> "Cells":
        return self._replace(weight=None)

    def totals(self, trip: Array, trips: int) -> Any:
        """The same table for each trip: a sparse matrix with a column a trip."""
        from scipy.sparse import csr_array

        cell = self.stratum * prod(self.shape[1:]) + self.cell
        weight = np.ones(len(trip)) if self.weight is None else self.weight
        return csr_array((weight, (cell, trip)), (prod(self.shape), trips))

    def effective_trips(self, trip: Array) -> Array:
        """By stratum and then in all, how many trips of one size the trips are worth.

        For trips that stand for m fish it is Kish's (sum of m)² / (sum of m²).
        """
        n_strata = self.shape[0]
        # A trip may span strata, so its fish are counted in each: one code for each such pair.
        pair_of_fish, pairs = pd.factorize(trip * n_strata + self.stratum)
        m = np.bincount(pair_of_fish, self.weight)
        sums, squares = (np.bincount(pairs % n_strata, part, n_strata) for part in (m, m**2))
        by_stratum = sums**2 / np.where(squares > 0, squares, 1)
        in_all = m.sum() ** 2 / (np.bincount(trip, self.weight) ** 2).sum()
        return np.append(by_stratum, in_all)


@dataclass(frozen=True, eq=False)
class Draws:
    """What `AgeLengthKey.resample` returns.

    Attributes
    ----------
    ages : DataFrame
        What `apply` gives.
    number : array
        Its `number` again, with a row for each replicate. Blank for a stratum of one trip.
    trips : array
        For each of its rows, the effective number of trips behind it; infinite if there are none.
    """

    ages: pd.DataFrame
    number: Array
    trips: Array

    def table(self, alpha: float = 0.05) -> pd.DataFrame:
        """`ages`, with `se_bootstrap`, and percentile limits `lower` and `upper`."""
        check_level(alpha)
        # By replicate, stratum and age.
        number = self.number.reshape(len(self.number), -1, self.ages["age"].nunique())
        with np.errstate(invalid="ignore"):  # a replicate may draw no fish from a stratum
            shares = number / number.sum(axis=2, keepdims=True)
        frame = pd.DataFrame(shares.reshape(len(shares), -1))
        lower, upper = frame.quantile([alpha / 2, 1 - alpha / 2]).to_numpy()
        return self.ages.assign(se_bootstrap=frame.std(), lower=lower, upper=upper)

    def numbers(self) -> pd.DataFrame:
        """The strata, `age`, `number`, and the bootstrap's `se` of that number."""
        return self.ages.loc[:, :"number"].assign(se=pd.DataFrame(self.number).std())


def resample(
    samples: Sequence[Cells],
    trips: Sequence[Array] | None,
    estimate: Callable[..., Array],
    replicates: int,
    seed: int,
    workers: int | None,
    resampler: TripResampler | None = None,
) -> Array:
    """Replicates of `estimate`, which takes each sample's table. With no trips, fish are drawn.

    Given an expansion's `resampler`, `trips` holds each fish's sample in that expansion.
    """
    if trips is None:
        draw = partial(_by_fish, estimate, [sample.table() for sample in samples])
    else:
        n_trips = resampler.samples if resampler else max(trip.max() for trip in trips) + 1
        times = resampler or partial(times_drawn, units=n_trips)
        totals = [sample.totals(trip, n_trips) for sample, trip in zip(samples, trips, strict=True)]
        draw = partial(_by_trip, estimate, times, totals, [sample.shape for sample in samples])
    return np.array(run_batches(draw, replicates, seed, workers, "Key bootstrap"), dtype=float)


def _by_fish(estimate: Callable[..., Array], tables: list[Array], rngs: Streams) -> Iterator[Array]:
    """Drawing fish with replacement is a multinomial draw over the cells that hold any."""
    filled = [np.flatnonzero(table) for table in tables]
    for rng in rngs:
        drawn = [np.zeros(table.shape) for table in tables]
        for new, table, cells in zip(drawn, tables, filled, strict=True):
            counts = table.flat[cells]
            new.flat[cells] = rng.multinomial(counts.sum(), counts / counts.sum())
        yield estimate(*drawn)


def _by_trip(
    estimate: Callable[..., Array],
    draw_trips: Callable[[np.random.Generator], Array],
    totals: list[Any],
    shapes: list[tuple[int, ...]],
    rngs: Streams,
) -> Iterator[Array]:
    """A replicate's table is the sum of the trips' tables, each as often as it was drawn."""
    for rng in rngs:
        times = draw_trips(rng)
        tables = [(each @ times).reshape(shape) for each, shape in zip(totals, shapes, strict=True)]
        yield estimate(*tables)


def trip_numbers(aged: pd.DataFrame, measured: pd.DataFrame) -> tuple[Array, Array]:
    """Number the trips of two frames of `trip` and length `bin`. A row in both is one fish."""
    # A fish with no id is a trip of its own. If it is in both frames, it must be one trip, not two.
    position = np.zeros(len(aged), int)  # of each aged fish among `codes`
    in_both = np.zeros(len(aged), bool)
    if aged["trip"].hasnans and measured.index.is_unique:
        position = measured.index.get_indexer(aged.index)
        twin = measured.iloc[position].set_axis(aged.index)
        no_id = aged["trip"].isna() & twin["trip"].isna()
        in_both = (position >= 0) & (no_id & (aged["bin"] == twin["bin"])).to_numpy()
    codes = columns.cluster_codes(pd.concat([measured["trip"], aged["trip"][~in_both]]))
    position[~in_both] = np.arange(len(measured), len(codes))
    return codes[position], codes[: len(measured)]
