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
from support.replicates import Streams, run_batches, times_drawn


class Cells(NamedTuple):
    """A sample: each fish's `stratum`, and its `cell` in that stratum's part of a table."""

    stratum: Array
    cell: Array
    shape: tuple[int, ...]

    def table(self) -> Array:
        flat = (self.shape[0], prod(self.shape[1:]))
        return columns.cross_count(self.stratum, self.cell, flat).reshape(self.shape)

    def totals(self, trip: Array, trips: int) -> Any:
        """The same table for each trip: a sparse matrix with a column a trip."""
        from scipy.sparse import csr_array

        cell = self.stratum * prod(self.shape[1:]) + self.cell
        return csr_array((np.ones(len(trip)), (cell, trip)), (prod(self.shape), trips))

    def trips(self, trip: Array) -> Array:
        """By stratum and then in all, how many trips of one size the trips are worth (Kish)."""
        pair, pairs = pd.factorize(trip * self.shape[0] + self.stratum)
        squares = np.bincount(pairs % self.shape[0], np.bincount(pair) ** 2, self.shape[0])
        each = np.bincount(self.stratum, minlength=self.shape[0]) ** 2 / np.maximum(squares, 1)
        return np.append(each, len(trip) ** 2 / (np.bincount(trip) ** 2).sum())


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
        number = self.number.reshape(len(self.number), -1, self.ages["age"].nunique())
        with np.errstate(invalid="ignore"):
            shares = number / number.sum(axis=2, keepdims=True)
        frame = pd.DataFrame(shares.reshape(len(shares), -1))
        lower, upper = frame.quantile([alpha / 2, 1 - alpha / 2]).to_numpy()
        return self.ages.assign(se_bootstrap=frame.std(), lower=lower, upper=upper)


def resample(
    samples: Sequence[Cells],
    trips: Sequence[Array] | None,
    estimate: Callable[..., Array],
    replicates: int,
    seed: int,
    workers: int | None,
) -> Array:
    """Replicates of `estimate`, which takes each sample's table. With no trips, fish are drawn."""
    if trips is None:
        draw = partial(_by_fish, estimate, [sample.table() for sample in samples])
    else:
        count = max(trip.max() for trip in trips) + 1
        totals = [(s.totals(t, count), s.shape) for s, t in zip(samples, trips, strict=True)]
        draw = partial(_by_trip, estimate, totals)
    return np.array(run_batches(draw, replicates, seed, workers, "Key bootstrap"), dtype=float)


def _by_fish(estimate: Callable[..., Array], tables: list[Array], rngs: Streams) -> Iterator[Array]:
    filled = [np.flatnonzero(table) for table in tables]
    for rng in rngs:
        drawn = [np.zeros(table.shape) for table in tables]
        for new, table, cells in zip(drawn, tables, filled, strict=True):
            counts = table.flat[cells]
            new.flat[cells] = rng.multinomial(counts.sum(), counts / counts.sum())
        yield estimate(*drawn)


def _by_trip(estimate: Callable[..., Array], totals: list[Any], rngs: Streams) -> Iterator[Array]:
    for rng in rngs:
        times = times_drawn(rng, totals[0][0].shape[1])
        yield estimate(*((matrix @ times).reshape(shape) for matrix, shape in totals))


def trip_numbers(aged: pd.DataFrame, measured: pd.DataFrame) -> tuple[Array, Array]:
    """Number the trips of two frames of `trip` and length `bin`. A row in both is one fish."""
    twin, same = np.zeros(len(aged), int), np.zeros(len(aged), bool)
    if aged["trip"].hasnans and measured.index.is_unique:
        twin = measured.index.get_indexer(aged.index)
        other = measured.iloc[twin].set_axis(aged.index)
        blank = aged["trip"].isna() & other["trip"].isna()
        same = (twin >= 0) & (blank & (aged["bin"] == other["bin"])).to_numpy()
    codes = columns.cluster_codes(pd.concat([measured["trip"], aged["trip"][~same]]))
    twin[~same] = np.arange(len(measured), len(codes))
    return codes[twin], codes[: len(measured)]
