"""The kinds of fault on which the checks' thresholds may be tuned.

Each function draws a case with a fault of random size, and its docstring says what the truth is.
"""

from dataclasses import replace

import numpy as np

from benchmarks.trust.random_stock import LAST_YEAR, SPAWNING, Case, random_design, random_stock


def either_way(rng, least, most):
    """A factor that is above or below 1 by this much."""
    return 1 + rng.choice([-1, 1]) * rng.uniform(least, most)


def clean(rng):
    """No fault. The truth is the stock."""
    stock = random_stock(rng)
    return Case(stock, random_design(rng, stock))


def selective_gear(rng):
    """Hooks that miss small fish, and a few trawl trips that do not. Truth: the population."""
    stock = random_stock(rng)
    trawl = rng.uniform(0.06, 0.2)
    hook50 = stock.length(stock.full_age + 0.5) * rng.uniform(1.0, 1.35)

    def before(fish, rng):
        fish["clue"] = fish["lot"] > trawl
        fish.loc[fish["clue"], "hook50"] = hook50

    return Case(stock, random_design(rng, stock, limit=0), before)


def areas_differ(rng):
    """Two areas differ in L∞, and one gives most of the fish. Truth: the two in equal parts."""
    stock = random_stock(rng)
    other = replace(stock, linf=stock.linf * either_way(rng, 0.08, 0.25))
    share = rng.uniform(0.1, 0.25)

    def before(fish, rng):
        fish["clue"] = fish["lot"] < share
        fish.loc[fish["clue"], "linf"] = other.linf

    return Case(stock, random_design(rng, stock), before, truth=(stock, other))


def growth_declines(rng):
    """Length at age falls steadily over 10 to 20 years. Truth: the last three years."""
    stock = random_stock(rng)
    design = random_design(rng, stock, years=int(rng.integers(10, 21)))
    yearly = rng.uniform(0.08, 0.28) / (design.years - 1)

    def before(fish, rng):
        fish["linf"] *= 1 + yearly * (LAST_YEAR - 1 - fish["year"])

    return Case(stock, design, before)


def unstated_limit(rng):
    """A minimum size that the study omits, with a few fish under it. Truth: the population.

    In half of the draws a small survey, which the limit does not bind, is in the file too.
    """
    stock = random_stock(rng)
    limit = round(stock.length(stock.full_age + 0.5) * rng.uniform(1.0, 1.3))
    undersized = rng.uniform(0.003, 0.03)
    survey = rng.uniform(0.05, 0.15) if rng.random() < 0.5 else 0

    def before(fish, rng):
        bound = fish["lot"] >= survey
        fish.loc[bound, ["min_size", "undersized"]] = limit, undersized
        if survey:
            fish["clue"] = bound

    return Case(stock, random_design(rng, stock, limit=0), before)


def z_has_risen(rng):
    """Z rose 1.5 to 2.5 times midway through the years, which are pooled. Truth: the recent Z.

    The stock is short-lived enough for its ages to show the change before the file ends.
    """
    earlier = random_stock(rng, longevity=(10, 22), f_over_m=(0.05, 0.4))
    stock = replace(earlier, z=earlier.z * rng.uniform(1.5, 2.5))
    design = random_design(rng, stock, years=int(rng.integers(14, 21)))
    changed = LAST_YEAR - round(design.years * rng.uniform(0.45, 0.65))

    def before(fish, rng):
        fish["earlier_z"] = earlier.z
        fish["years_at_z"] = (fish["year"] - changed).clip(lower=0)

    return Case(stock, design, before)


def gutted_fleet(rng):
    """One fleet's fish are weighed gutted. Truth: whole weight."""
    stock = random_stock(rng)
    share, loss = rng.uniform(0.4, 0.85), rng.uniform(0.1, 0.25)

    def after(fish, rng):
        fish["clue"] = fish["lot"] < share
        fish.loc[fish["clue"], "weight"] *= 1 - loss

    return Case(stock, random_design(rng, stock), after=after)


def staged_out_of_season(rng):
    """Outside the spawning season, small resting fish pass for immature. Truth: in season."""
    stock = random_stock(rng)
    apparent = stock.l50 * rng.uniform(1.08, 1.3)

    def before(fish, rng):
        fish.loc[~fish["season"].between(*SPAWNING), "l50"] = apparent

    return Case(stock, random_design(rng, stock, all_year=True), before)


def oldest_fish_gone(rng):
    """F is 1 to 3 times M, and the study states no longevity. Truth: M of the true longevity."""
    stock = random_stock(rng, longevity=(12, 50), f_over_m=(1, 3))
    return Case(stock, random_design(rng, stock, states_longevity=False))


def sexes_differ(rng):
    """Males grow to another L∞, and mature at a length in step with it. Truth: the females."""
    stock = random_stock(rng)
    factor = either_way(rng, 0.08, 0.28)

    def before(fish, rng):
        scale = np.where(fish["female"], 1, factor)
        for name in ("linf", "l50", "ogive_scale"):
            fish[name] *= scale

    return Case(stock, random_design(rng, stock), before)


#: Each fault, and the results that it bears on.
FAULTS = {
    selective_gear: ["growth", "weight_at_age"],
    areas_differ: ["growth", "weight_at_age"],
    growth_declines: ["growth", "weight_at_age"],
    unstated_limit: ["growth", "weight_at_age"],
    z_has_risen: ["mortality"],
    gutted_fleet: ["weight", "weight_at_age"],
    staged_out_of_season: ["maturity"],
    oldest_fish_gone: ["natural_mortality"],
    sexes_differ: ["growth", "weight_at_age", "maturity"],
}
