"""Whole studies of simulated fish: can the age composition and Z be trusted?

Z is wrong if it is out by over 15%. An age composition is wrong if the share of any age is out by
over 0.05; its bias is that of the mean age, and its coverage is over ages with 2% of the fish.

Usage: python -m benchmarks.trust.mortality [DRAWS [WORDS ...]]
"""

from functools import partial

import numpy as np
import pandas as pd

from agebook.simulate.fish import aged_by_length
from agebook.simulate.stock import age_shares, catch
from benchmarks.trust.harness import Outcome, Scenario, main, study

N = 1500


def z_outcome(results, stock):
    row = results.tables["mortality"].query("recommended").iloc[-1]
    error, covered = row["z"] / stock["z"] - 1, row["lower"] <= stock["z"] <= row["upper"]
    return Outcome(error, not abs(error) <= 0.15, covered, results.verdict("mortality"))


def key_outcome(results, shares):
    """For the last stratum."""
    ages = results["key"].draws.table().groupby("age").tail(1).set_index("age")
    truth = shares.groupby(np.clip(shares.index, *ages.index[[0, -1]])).sum()
    error = ages["proportion"] - truth
    covered = truth.between(ages["lower"], ages["upper"])[truth >= 0.02].mean()
    bias = error @ ages.index / (truth @ ages.index)
    return Outcome(bias, error.abs().max() > 0.05, covered, results.verdict("key"))


def run(fish, settings="", only="mortality", **files):
    return study(f"ages: fish.csv\n{settings}", [only], fish=fish, **files)


def sampled(stock, rng, n=N, aged=N, trips=0, schooling=0.0, **selectivity):
    """A random `aged` of `n` fish. Each design returns the study, and the true ages."""
    shares = age_shares(stock["z"], **selectivity)
    fish = catch(stock, n, shares, trips, schooling, rng)
    return run(fish.assign(age=fish["age"][:aged])), shares


def limited(stock, rng):
    fish = catch(stock, 4 * N, seed=rng)
    limit = round(fish["length"].quantile(0.7)) - 0.5
    return run(fish[fish["length"] > limit].head(N), f"size_limits: {{min: {limit}}}"), None


def stray(stock, rng):
    """One fish of three times the age that 1 in 150 reaches."""
    fish = catch(stock, N, seed=rng)
    fish.loc[0] = [round(15 / stock["z"]), stock["linf"]]
    return run(fish), None


def quota(stock, rng, measured):
    fish = aged_by_length(catch(stock, 3 * N, seed=rng), 25, 60)
    files, line = ({"all": fish[["length"]]}, "lengths: all.csv") if measured else ({}, "")
    return run(fish.dropna(), line, **files), age_shares(stock["z"])


def recruited(stock, rng):
    """Year classes that vary with a log SD of 0.5."""
    return sampled(stock, rng, recruits=rng.lognormal(0, 0.5, 100))


def two_years(stock, rng, key, otoliths=True):
    """A year class four times the usual size, at age 2 and two years later."""
    shares = [
        age_shares(stock["z"], recruits=np.where(np.arange(200) == age - 1, 4, 1)) for age in (2, 4)
    ]
    then, now = (
        catch(stock, 800, s, seed=rng).assign(year=2020 + 2 * i) for i, s in enumerate(shares)
    )
    fish = pd.concat([then, now if otoliths else now.drop(columns="age")])
    return run(fish, f"key: {{by: year, {key}}}", "key"), shares[1]


BOTH = "key mortality"
TRIPS = {"n": 3000, "aged": 1000, "trips": 100, "gear": True}
SCHOOLS = {"aged": 1000, "trips": 40, "schooling": 0.4}
#: Name, kind, the results that are scored, and the design.
DESIGNS = [
    ("Random sample, all aged", "clean", BOTH, sampled),
    ("Trips, selective gear, a third aged", "clean", BOTH, partial(sampled, **TRIPS)),
    ("Two years, each with otoliths", "clean", "key", partial(two_years, key="")),
    ("Trips that school by age", "fault", BOTH, partial(sampled, **SCHOOLS)),
    ("Minimum size at the 70th percentile", "fault", "mortality", limited),
    ("One stray old fish", "fault", "mortality", stray),
    ("Otolith quota, unaged fish missing", "fault", BOTH, partial(quota, measured=False)),
    ("Otolith quota, with lengths", "remedied", BOTH, partial(quota, measured=True)),
    ("Two years, pooled key", "fault", "key", partial(two_years, key="separate: false")),
    ("A year with no otoliths", "fault", "key", partial(two_years, key="", otoliths=False)),
    ("Variable recruitment", "fault", "mortality", recruited),
    ("Dome-shaped selectivity", "no trace", "mortality", partial(sampled, dome=True)),
]
_outcomes = {}


def outcome(result, wanted, design, stock, rng):
    """One study serves both of its results, since the harness gives both the same seed."""
    draw = (design, *stock.values(), *rng.bit_generator.seed_seq.entropy)
    if draw not in _outcomes:
        results, shares = design(stock, rng)
        _outcomes[draw] = {
            name: key_outcome(results, shares) if name == "key" else z_outcome(results, stock)
            for name in wanted.split()
        }
    return _outcomes[draw][result]


SCENARIOS = [
    Scenario(result, name, kind, partial(outcome, result, wanted, design))
    for name, kind, wanted, design in DESIGNS
    for result in wanted.split()
]

if __name__ == "__main__":
    main("mortality", SCENARIOS)
