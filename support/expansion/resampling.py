"""Resample trips within strata, and scale each replicate to the landings again."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from support.columns import Array


@dataclass(frozen=True, eq=False)
class TripResampler:
    """Called with a random stream, it gives each sample's weight in a replicate, over its own.

    A sample is the fish of one trip in one stratum. From a stratum's n trips, n - 1 are drawn and
    multiplied by n / (n - 1), since drawing n would understate the variance where n is small. A
    stratum of one trip is the same in every replicate.
    """

    trip: Array  # of each sample; trips are numbered so that each group's are together
    stratum: Array  # of each sample
    landings: Array  # that each sample stands for; 0 in a stratum that has none
    sizes: Array  # the number of trips in each group that is drawn from

    @classmethod
    def of(cls, samples: pd.DataFrame) -> Self:
        """From a row for each sample, with its `trip`, `stratum`, `number` and `landings`."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        trip, stratum = samples["trip"].to_numpy(), samples["stratum"].to_numpy()
        # Strata that share a trip, as market categories do, must be drawn together.
        is_in = csr_array((np.ones(len(trip)), (trip, stratum)))
        _, group_of_stratum = connected_components(is_in.T @ is_in)
        # Trips that have only otoliths add no fish, so they are drawn apart from the others.
        has_fish = np.bincount(trip, samples["number"]) > 0
        group = np.zeros(len(has_fish), int)
        group[trip] = 2 * group_of_stratum[stratum] + has_fish[trip]
        place = np.argsort(np.argsort(group, kind="stable"))
        sizes = np.unique(group, return_counts=True)[1]
        return cls(place[trip], stratum, samples["landings"].to_numpy(), sizes)

    @property
    def samples(self) -> int:
        return len(self.trip)

    def __call__(self, rng: np.random.Generator) -> Array:
        draws = np.maximum(self.sizes - 1, 1)
        first = np.cumsum(self.sizes) - self.sizes
        picks = first.repeat(draws) + rng.integers(self.sizes.repeat(draws))
        times = np.bincount(picks, minlength=self.sizes.sum())
        times = (times * (self.sizes / draws).repeat(self.sizes))[self.trip]

        wanted = np.bincount(self.stratum, self.landings)
        drawn = np.bincount(self.stratum, self.landings * times)
        scale = np.divide(wanted, drawn, out=np.ones(len(drawn)), where=drawn > 0)
        return times * scale[self.stratum]
