"""Simulated samples of fish. `seed` is a number or a NumPy generator."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr

from agebook import published
from support import columns
from support.columns import Array
from support.errors import InputError
from support.growth.curves import mean_and_sd

Seed = int | np.random.Generator
Params = Mapping[str, float]


def lengths(params: Params, age: Array, deviate: Array) -> Array:
    """Lengths that lie `deviate` SDs from the curve, which has an `sd`, `cv` or `sd_log`."""
    mean, sd = mean_and_sd(params, age)
    if sd_log := params.get("sd_log"):
        return mean * np.exp(sd_log * (deviate - sd_log / 2))
    return mean + sd * deviate


def landings(
    params: Params,
    n: int,
    min_size: float | Sequence[float] = 0,
    mortality: float = 0.3,
    youngest: float = 1.0,
    seed: Seed = 0,
) -> pd.DataFrame:
    """`n` legal fish (age, length, min_size), aged to the day.

    Numbers caught fall off from the youngest age at the rate `mortality`. Given several limits,
    each fish is caught under one of them at random.
    """
    rng = np.random.default_rng(seed)
    kept: list[Array] = []
    count = 0
    while count < n:
        if len(kept) == 1000:
            raise InputError("Almost no simulated fish reach the size limit.", "Lower min_size.")
        age = np.round((youngest + rng.exponential(1 / mortality, n)) * 365) / 365
        length = lengths(params, age, rng.standard_normal(n))
        limit = rng.choice(np.atleast_1d(min_size).astype(float), n)
        kept.append(np.array([age, length, limit])[:, length > limit])
        count += kept[-1].shape[1]
    age, length, limit = np.hstack(kept)[:, :n]
    return pd.DataFrame({"age": age, "length": length, "min_size": limit})


def aged_by_length(fish: pd.DataFrame, width: float, quota: int) -> pd.DataFrame:
    """The same fish, with only the first `quota` of each length bin aged."""
    bins = columns.length_bins(fish["length"].to_numpy(), width)
    return fish.assign(age=fish["age"].where(fish.groupby(bins).cumcount() < quota))


def diaz_sample(data: str = "All combined", seed: Seed = 0) -> pd.DataFrame:
    """A stand-in for one row of Diaz's Table 1: its curve, and its numbers of fish and juveniles.

    A normal spread gives some juveniles a length below zero. A limit of 1 mm accounts for that.
    """
    rng, params = np.random.default_rng(seed), published.diaz_curves()[data]
    sizes = published.table("diaz2004_table1").set_index("data").loc[data]
    n_landed, n_juvenile = int(sizes["n_fishery"]), int(sizes["n_juvenile"])
    landed = landings(params, n_landed, min_size=[330, 356, 381, 406], mortality=0.5, seed=rng)
    juveniles = landings(params, n_juvenile, min_size=1, mortality=2.0, youngest=0.4, seed=rng)
    return pd.concat([landed, juveniles], ignore_index=True)


def trips(
    params: Params,
    n_trips: int,
    fish_per_trip: int = 30,
    rho: float = 0.2,
    min_size: float = 0,
    schooling: float = 0.0,
    seed: Seed = 0,
) -> pd.DataFrame:
    """Fish caught by trip (trip, age, length, min_size), less those under the limit.

    `rho` is the within-trip correlation of length at age, and `schooling` that of log age.
    """
    rng = np.random.default_rng(seed)
    trip = np.repeat(np.arange(n_trips), fish_per_trip)

    def correlated(share: float) -> Array:
        common = rng.standard_normal(n_trips)[trip]
        return np.sqrt(share) * common + np.sqrt(1 - share) * rng.standard_normal(len(trip))

    age = np.clip(4 * np.exp(0.6 * correlated(schooling)), 0.5, 15.99)
    fish = pd.DataFrame({"trip": trip, "age": age, "length": lengths(params, age, correlated(rho))})
    return fish[fish["length"] > min_size].assign(min_size=float(min_size)).reset_index(drop=True)


def triggerfish_ages(mortality: float = 0.4, strong_age: int | None = None) -> pd.Series:
    """The true share of each age, 0 to 29, in a simulated triggerfish catch.

    The gear takes half of the 2-year-olds. One year class may be four times the usual size.
    """
    age = np.arange(30)
    survivors = np.exp(-mortality * age)
    selected = survivors / (1 + np.exp(-3.0 * (age - 2)))
    share = selected * np.where(age == strong_age, 4, 1)
    return pd.Series(share / share.sum(), index=pd.Index(age, name="age"))


def triggerfish(
    n: int, shares: pd.Series, region: str = "Gulfwide", fish_per_trip: int = 1, seed: Seed = 0
) -> pd.DataFrame:
    """Triggerfish (trip, age in whole years, length) on one of Saul and Ingram's curves.

    The paper prints no spread, so the CV of 0.12 is ours. Trips of several fish favour fish of
    like age, as schools do.
    """
    rng = np.random.default_rng(seed)
    trip = np.arange(n) // fish_per_trip
    rank = ndtr(np.sqrt(0.4) * rng.standard_normal(n)[trip] + np.sqrt(0.6) * rng.standard_normal(n))
    age = shares.index.to_numpy()[np.searchsorted(shares.cumsum().to_numpy()[:-1], rank)]
    params = {**published.saul_curves()[region], "cv": 0.12}
    length = lengths(params, age + rng.random(n), rng.standard_normal(n))
    return pd.DataFrame({"trip": trip, "age": age, "length": length.round()})


def chih_population(seed: Seed = 0) -> pd.DataFrame:
    """Chih's million simulated red snapper (age, length), rebuilt from the paper's Table 2."""
    table = published.table("chih2012_table2")
    rows = table.loc[table.index.repeat(table["simulated_n"])]
    length = np.random.default_rng(seed).normal(rows["mean"], rows["sd"])
    return pd.DataFrame({"age": rows["age"].to_numpy(), "length": length})


def skewed_sample(
    population: pd.DataFrame, n: int, tilt: float, longest: float = np.inf, seed: Seed = 0
) -> pd.DataFrame:
    """A sample that favours long fish (`tilt` > 0) or short ones, and has none past `longest`.

    The chance of being picked changes by a factor of exp(tilt) for each 100 mm, in 25 mm steps.
    """
    length = population["length"].to_numpy()
    chance = np.exp(tilt * columns.length_bins(length, 25) / 4) * (length < longest)
    rows = np.random.default_rng(seed).choice(len(length), n, p=chance / chance.sum())
    return population.iloc[rows].reset_index(drop=True)
