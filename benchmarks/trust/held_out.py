"""Kinds of fault that are kept apart from those on which the checks are tuned.

Freeze the thresholds before reading or running these. A kind that has shaped a check belongs in
tuned.py. Each function draws a fault of random size, and its docstring says what the truth is.
"""

import numpy as np

from benchmarks.trust.random_stock import LAST_YEAR, SPAWNING, Case, random_design, random_stock
from benchmarks.trust.tuned import either_way


def reader_misses_rings(rng):
    """One of three readers, who has many of the otoliths, counts too few. Truth: the true ages."""
    stock = random_stock(rng)
    share, missed = rng.uniform(0.35, 0.7), rng.uniform(0.15, 0.35)

    def after(fish, rng):
        fish["clue"] = rng.choice(3, len(fish), p=[share, (1 - share) / 2, (1 - share) / 2])
        counted = 1 + rng.binomial(fish["age"] - 1, 1 - missed)
        fish["age"] = np.where(fish["clue"] == 0, counted, fish["age"])

    return Case(stock, random_design(rng, stock), after=after)


def ports_measure_otherwise(rng):
    """Some of six ports record a shorter type of length. Truth: the length of the other ports."""
    stock = random_stock(rng)
    ports, ratio = rng.integers(2, 5), rng.uniform(0.8, 0.93)

    def after(fish, rng):
        fish["clue"] = (fish["lot"] * 6).astype(int)
        fish["length"] = (fish["length"] * np.where(fish["clue"] < ports, ratio, 1)).round()

    return Case(stock, random_design(rng, stock, limit=0), after=after)


def scale_was_off(rng):
    """The scale misread until it was replaced, some years ago. Truth: the weights since."""
    stock = random_stock(rng)
    design = random_design(rng, stock, years=int(rng.integers(6, 21)))
    replaced = LAST_YEAR - round(design.years * rng.uniform(0.25, 0.55))
    factor = either_way(rng, 0.12, 0.35)

    def after(fish, rng):
        fish.loc[fish["year"] <= replaced, "weight"] *= factor

    return Case(stock, design, after=after)


def heavy_spawners(rng):
    """Most trips are in the spawning season, when mature fish are heavy. Truth: out of season."""
    stock = random_stock(rng)
    moved, gain = rng.uniform(0.3, 0.7), rng.uniform(0.12, 0.3)
    opens, closes = SPAWNING

    def before(fish, rng):
        in_season = opens + (closes - opens) * fish["season"]
        day = (in_season * 365).astype(int)
        fish["season"] = np.where(fish["lot"] < moved, (day + 0.5) / 365, fish["season"])

    def after(fish, rng):
        fish.loc[fish["mature"] & fish["season"].between(*SPAWNING), "weight"] *= 1 + gain

    return Case(stock, random_design(rng, stock, all_year=True), before, after)


def maturing_smaller(rng):
    """L50 falls steadily over 10 to 20 years. Truth: the last three years."""
    stock = random_stock(rng)
    design = random_design(rng, stock, years=int(rng.integers(10, 21)))
    yearly = rng.uniform(0.06, 0.25) / (design.years - 1)

    def before(fish, rng):
        fish["l50"] *= 1 + yearly * (LAST_YEAR - 1 - fish["year"])

    return Case(stock, design, before)


def staged_by_eye(rng):
    """Most gonads are staged by eye, which errs, and the rest by histology. Truth: histology."""
    stock = random_stock(rng)
    by_eye, factor = rng.uniform(0.5, 0.85), either_way(rng, 0.05, 0.2)

    def before(fish, rng):
        fish["clue"] = rng.random(len(fish)) < by_eye
        fish.loc[fish["clue"], "l50"] *= factor

    return Case(stock, random_design(rng, stock), before)


def old_fish_lie_deep(rng):
    """The shallower a trip, the more old fish it misses. Truth: the deepest fifth of the trips."""
    stock = random_stock(rng)
    steepest = stock.z * rng.uniform(0.5, 1.8)

    def before(fish, rng):
        fish["clue"] = (15 * np.exp(2 * fish["lot"])).round(1)
        fish["dome"] = steepest * (1 - fish["lot"] / 0.8).clip(lower=0)

    return Case(stock, random_design(rng, stock), before, counted="lot > 0.8")


def reserve_in_the_sample(rng):
    """Some trips are to a reserve, where Z is M. Truth: the fished grounds."""
    stock = random_stock(rng, f_over_m=(0.6, 1.8))
    share = rng.uniform(0.2, 0.5)

    def before(fish, rng):
        fish["clue"] = fish["lot"] < share
        fish.loc[fish["clue"], "z"] = stock.m

    return Case(stock, random_design(rng, stock), before, counted="not clue")


def large_fish_aged(rng):
    """Samplers take otoliths more often from large fish. Truth: the population."""
    stock = random_stock(rng)
    power = rng.uniform(1, 2.5)

    def after(fish, rng):
        fish["aged"] = rng.random(len(fish)) < fish["length"].rank(pct=True) ** power

    return Case(stock, random_design(rng, stock), after=after)


def unstated_maximum(rng):
    """The main fleet must release large fish, which the study omits. Truth: the population."""
    stock = random_stock(rng)
    largest = round(stock.length(stock.full_age + 0.5 + rng.uniform(0.8, 1.8) / stock.z))
    share = rng.uniform(0.7, 0.92)

    def before(fish, rng):
        fish["clue"] = fish["lot"] < share
        fish.loc[fish["clue"], "max_size"] = largest

    return Case(stock, random_design(rng, stock, limit=0), before)


def unstated_plus_group(rng):
    """Old fish are all written down as one age, which the study omits. Truth: the true ages."""
    stock = random_stock(rng, longevity=(12, 50))
    last = stock.full_age + max(3, round(rng.uniform(1.6, 3) / stock.z))

    def after(fish, rng):
        fish["age"] = fish["age"].clip(upper=last)

    return Case(stock, random_design(rng, stock), after=after)


#: Each fault, and the results that it bears on.
FAULTS = {
    reader_misses_rings: ["growth", "weight_at_age", "key", "mortality"],
    ports_measure_otherwise: ["growth", "weight", "maturity"],
    scale_was_off: ["weight", "weight_at_age"],
    heavy_spawners: ["weight", "weight_at_age"],
    maturing_smaller: ["maturity"],
    staged_by_eye: ["maturity"],
    old_fish_lie_deep: ["key", "mortality"],
    reserve_in_the_sample: ["key", "mortality"],
    large_fish_aged: ["growth", "weight_at_age"],
    unstated_maximum: ["growth", "mortality"],
    unstated_plus_group: ["growth", "key", "mortality"],
}
