"""The same simulated fish, dealt to trips in two ways, to show what schooling costs in precision.

Chih describes the schooling in words only, so the constants here are ours.
"""

import numpy as np
import pandas as pd

from agebook.simulate.fish import Seed
from support.columns import Array

FISH_PER_TRIP = 100
#: The tendency to school is halved at this length (mm), and fades over a few times FADE (mm).
SMALL = 430
FADE = 20
#: The share of the trips that fish a school.
SCHOOL_SHARE = 0.3


def _sorted_roughly(length: Array, error_sd: float, rng: np.random.Generator) -> Array:
    """The lengths in order, as judged with a normal error whose SD is `error_sd`."""
    return length[np.argsort(length + rng.normal(0, error_sd, len(length)))]


def _as_trips(length: Array) -> pd.DataFrame:
    """Each run of FISH_PER_TRIP lengths is one trip."""
    return pd.DataFrame({"trip": np.arange(len(length)) // FISH_PER_TRIP, "length": length})


def mixed_trips(length: Array, rho: float, seed: Seed = 0) -> pd.DataFrame:
    """Trips (trip, length) that all land a wide range of sizes, with a correlation near `rho`."""
    error_sd = length.std() * np.sqrt((1 - rho) / rho)
    return _as_trips(_sorted_roughly(length, error_sd, np.random.default_rng(seed)))


def schooled_trips(length: Array, school_sd: float, seed: Seed = 0) -> pd.DataFrame:
    """Trips (trip, length, school), of which some land one school of small fish of like size.

    The SD of length within a school is about `school_sd`, or less where the small fish themselves
    vary little more than that. The other trips share the remaining fish at random.
    """
    rng = np.random.default_rng(seed)
    n_schools = round(SCHOOL_SHARE * len(length) / FISH_PER_TRIP)
    tendency = 1 / (1 + np.exp((length - SMALL) / FADE))
    chance = tendency / tendency.sum()
    in_school = rng.choice(len(length), n_schools * FISH_PER_TRIP, replace=False, p=chance)
    schools = _sorted_roughly(length[in_school], school_sd, rng)
    others = rng.permutation(np.delete(length, in_school))
    trips = _as_trips(np.concatenate([schools, others]))
    return trips.assign(school=trips["trip"] < n_schools)
