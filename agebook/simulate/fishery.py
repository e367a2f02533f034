"""A simulated fishery in which every landed fish is known, and a port sample of its trips.

Growth is Saul and Ingram's for gray triggerfish over the whole Gulf. All else is ours: two fleets
whose landings differ, year classes that vary, and large trips that take younger fish.
"""

from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import support
from agebook import published
from agebook.simulate.fish import Seed, lengths
from support.errors import collected

YEARS = range(2014, 2022)
STRONG_YEAR_CLASS = 2013
Z = 0.45
AGES = np.arange(1, 21)
#: Grams are A × mm^B.
A, B = 2.0e-5, 3.0


class Fleet(NamedTuple):
    trips: int  # in a year
    median_catch: float
    age_at_half: float  # of its selectivity
    season: tuple[float, float]  # as shares of the year


FLEETS = {
    "commercial": Fleet(trips=250, median_catch=90, age_at_half=3.0, season=(0.0, 1.0)),
    "recreational": Fleet(trips=500, median_catch=12, age_at_half=2.0, season=(0.6, 0.9)),
}
#: The minimum size in mm, from each of these years on.
LIMITS = {2014: 254.0, 2018: 304.8}


def landed(years: range = YEARS, seed: Seed = 0) -> pd.DataFrame:
    """Every landed fish: year, fleet, trip, date, whole age, length, and its trip's catch."""
    rng = np.random.default_rng(seed)
    born = np.arange(years[0] - AGES[-1], years[-1])
    recruits = pd.Series(rng.lognormal(0, 0.25, len(born)), born)
    recruits[born == STRONG_YEAR_CLASS] = 3.0
    curve = {**published.saul_curves()["Gulfwide"], "cv": 0.1}
    parts, first_trip = [], 1
    for year, (name, fleet) in product(years, FLEETS.items()):
        size = rng.standard_normal(fleet.trips)
        caught = np.ceil(fleet.median_catch * np.exp(0.9 * size)).astype(int)
        # Young fish form the larger schools, so catch falls faster with age on a large trip.
        decline = Z * np.exp(0.45 * size + 0.15 * rng.standard_normal(fleet.trips))
        available = recruits[year - AGES].to_numpy() / (1 + np.exp(-2 * (AGES - fleet.age_at_half)))
        shares = available * np.exp(-np.outer(decline, AGES))
        by_age = rng.multinomial(caught, shares / shares.sum(axis=1, keepdims=True))

        trip = np.arange(fleet.trips).repeat(caught)
        age = np.tile(AGES, fleet.trips).repeat(by_age.ravel())
        day = (365 * rng.uniform(*fleet.season, fleet.trips)).astype(int)[trip]
        length = lengths(curve, age + day / 365, rng.standard_normal(len(age))).round()
        fish = pd.DataFrame({"year": year, "fleet": name, "trip": first_trip + trip})
        fish["date"] = pd.Timestamp(year, 1, 1) + pd.to_timedelta(day, "D")
        limit = max((size for start, size in LIMITS.items() if start <= year), default=0)
        parts.append(fish.assign(age=age, length=length)[length >= limit])
        first_trip += fleet.trips
    fish = pd.concat(parts, ignore_index=True)
    return fish.assign(trip_catch=fish.groupby("trip")["age"].transform("size"))


def landings(fish: pd.DataFrame) -> pd.DataFrame:
    """The number of fish landed, by year and fleet."""
    return fish.groupby(["year", "fleet"]).size().reset_index(name="landings")


def port_sample(
    fish: pd.DataFrame, trips: int = 40, measured: int = 15, aged: float = 0.5, seed: Seed = 0
) -> pd.DataFrame:
    """So many `trips` of each fleet and year, with up to so many fish `measured` from each.
    The share `aged` of those keep their age."""
    rng = np.random.default_rng(seed)
    every_trip = fish.drop_duplicates("trip").groupby(["year", "fleet"])["trip"]
    chosen = fish[fish["trip"].isin(every_trip.sample(trips, random_state=rng))]
    sample = chosen.sample(frac=1, random_state=rng).groupby("trip").head(measured)
    sample = sample.sort_values("trip", kind="stable", ignore_index=True)
    return sample.assign(age=sample["age"].where(rng.random(len(sample)) < aged))


def compare_expansions(fish: pd.DataFrame, samples: int) -> pd.DataFrame:
    """The bias and the coverage of a year's catch at age, under each degree of expansion."""
    by_fleet = landings(fish)
    ways = {
        "As sampled": (None, by_fleet[["landings"]].sum().to_frame().T),
        "To each fleet's landings": (None, by_fleet),
        "To trips, and then landings": ("trip_catch", by_fleet),
    }
    truth = fish["age"].clip(upper=10).value_counts()
    rows = []
    for seed, (way, (trip_catch, totals)) in product(range(samples), ways.items()):
        sample = port_sample(fish, seed=seed)
        with collected():
            expansion = support.expand(sample, trip_catch, totals)
            sample["w"] = expansion.weights
            key = support.age_length_key(sample, weights="w")
            found = key.resample(sample, expansion=expansion, replicates=50).numbers()
        error = found["number"] - found["age"].map(truth)
        mean_age = np.average(found["age"], weights=found["number"])
        bias = mean_age / np.average(truth.index, weights=truth) - 1
        rows.append((way, 100 * bias, 100 * (error.abs() < 2 * found["se"]).mean()))
    table = pd.DataFrame(rows, columns=["Expansion", "Bias in mean age (%)", "Coverage (%)"])
    return table.groupby("Expansion", sort=False).mean()


def write(folder: Path) -> None:
    """Write the files of `data/fishery`. Its study file is kept by hand."""
    everything = landed()
    fish = port_sample(everything).drop(columns="year")
    error = np.random.default_rng(0).lognormal(0, 0.08, len(fish))
    fish["weight"] = (A * fish["length"] ** B * error).where(fish["age"].notna()).round()
    fish = fish.astype({"age": "Int64", "length": int, "weight": "Int64"})
    fish.to_csv(folder / "fish.csv", index=False, lineterminator="\n")
    landings(everything).to_csv(folder / "landings.csv", index=False, lineterminator="\n")
