"""Whole studies of growth, on simulated samples that keep or break the method's assumptions.

Usage: python -m benchmarks.trust.growth [DRAWS [WORD ...]]

A result is wrong if its mean length is over 5% from the truth at any age with 25 fish in the
sample. Its error is that at the youngest such age, where these faults do most harm. A remedied
scenario adds to study.yml the line that the study of its fault proposes, as a test checks.
"""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.trust.harness import Outcome, Scenario, main, study
from support.growth.curves import mean_length

N = 1500
LANDED = "size_limits: {{min: {}, where: {{fleet: landed}}}}\n"


def caught(stock, rng, n, shape="constant_cv", scale=1.0):
    """Fish from age 1 on, whose lengths have the stock's CV at two-thirds of its linf."""
    age = np.round(1 + rng.exponential(1 / stock["z"], n), 2)
    mean, z, cv = scale * mean_length(stock, age), rng.standard_normal(n), stock["cv"]
    length = {
        "constant_cv": mean * (1 + cv * z),
        "constant_sd": mean + cv * stock["linf"] * 2 / 3 * z,
        "lognormal": mean * np.exp(cv * z - cv**2 / 2),
    }[shape]
    return pd.DataFrame({"age": age, "length": length.round().clip(1)})


def limit_of(stock):
    """The mean length at the median age, which about half the catch reaches, in whole inches."""
    return round(25.4 * round(float(mean_length(stock, 1 + np.log(2) / stock["z"])) / 25.4), 1)


def landed(stock, rng, n=N, **how):
    fish = caught(stock, rng, 4 * n, **how)
    return fish[fish["length"] >= limit_of(stock)].head(n).assign(fleet="landed")


def with_survey(stock, rng, **how):
    survey = caught(stock, rng, N // 3, **how).assign(fleet="survey")
    return pd.concat([landed(stock, rng, **how), survey], ignore_index=True)


def random(stock, rng):
    fish = caught(stock, rng, 3 * N).assign(sex=rng.choice(["F", "M"], 3 * N))
    return "", {"fish": fish.assign(age=fish["age"].where(fish.index < N))}


def surveyed(stock, rng, shape="constant_cv"):
    return LANDED.format(limit_of(stock)), {"fish": with_survey(stock, rng, shape=shape)}


def fishery_lengths(stock, rng):
    settings, files = surveyed(stock, rng)
    lengths = pd.concat([files["fish"].query("fleet == 'landed'"), landed(stock, rng)])
    return f"{settings}lengths: lengths.csv\n", files | {"lengths": lengths[["length"]]}


def blind(stock, rng, shape):
    return LANDED.format(limit_of(stock)), {"fish": landed(stock, rng, shape=shape)}


def unstated(stock, rng):
    return "", {"fish": landed(stock, rng)}


def by_length(stock, rng, keep_unaged=True):
    fish = caught(stock, rng, 5 * N)
    aged = fish.groupby(fish["length"] // 25).cumcount() < 30
    return "", {"fish": fish.assign(age=fish["age"].where(aged)) if keep_unaged else fish[aged]}


def rounded_down(stock, rng):
    settings, files = surveyed(stock, rng)
    inches = files["fish"]["length"] // 25.4
    return settings, {"fish": files["fish"].assign(length=(25.4 * inches).round(1))}


def whole_ages(stock, rng):
    fish = caught(stock, rng, N)
    date = pd.Timestamp("2015-01-01") + pd.to_timedelta((fish["age"] % 1 * 365) // 1, "D")
    return "", {"fish": fish.assign(age=fish["age"] // 1, date=date)}


def sexes(stock, rng):
    parts = [with_survey(stock, rng, scale=scale).assign(sex=sex) for sex, scale in SEXES.items()]
    return LANDED.format(limit_of(stock)), {"fish": pd.concat(parts).iloc[::2]}


def selective_gear(stock, rng):
    fish = caught(stock, rng, 4 * N)
    chance = 1 / (1 + np.exp((limit_of(stock) - fish["length"]) / (0.04 * stock["linf"])))
    return "", {"fish": fish[rng.random(len(fish)) < chance].head(N)}


SEXES = {"F": 1.1, "M": 0.9}
REMEDIES = {
    by_length: "reweight: true",
    rounded_down: "ages.rounded_down_to: 1 in",
    whole_ages: "ages.birthday: 01-01",
    sexes: "growth.by: sex",
}


def run(make, stock, rng, line=""):
    settings, files = make(stock, rng)
    return study(f"ages: fish.csv\n{settings}{line}", ["growth"], **files)


def draw(make, stock, rng, line=""):
    results = run(make, stock, rng, line)
    growth = results["growth"]
    counts = growth.used.groupby(growth.used["age"] // 1)["age"].agg(["mean", "size"])
    ages = counts.loc[counts["size"] >= min(25, counts["size"].max()), "mean"].to_numpy()
    errors, covered = [], []
    for label, scale in (SEXES if make is sexes else {None: 1.0}).items():
        band, truth = (
            growth.groups.get(label, growth.fit).bands(ages),
            scale * mean_length(stock, ages),
        )
        errors.append(band["mean"].to_numpy() / truth - 1)
        covered.append(((band["lower"] <= truth) & (truth <= band["upper"])).mean())
    wrong = np.abs(errors).max() > 0.05
    return Outcome(errors[-1][0], wrong, np.mean(covered), results.verdict("growth"))


def scenario(name, kind, make, line=""):
    return Scenario("growth", name, kind, partial(draw, make, line=line))


SCENARIOS = [
    scenario("Random otoliths, no limit", "clean", random),
    scenario("A limit, with survey fish", "clean", partial(surveyed, shape="constant_sd")),
    scenario("Survey fish, and the fishery's lengths", "clean", fishery_lengths),
    scenario("A limit alone: lognormal lengths", "fault", partial(blind, shape="lognormal")),
    scenario("A limit alone: constant CV", "fault", partial(blind, shape="constant_cv")),
    scenario("A limit alone: constant SD", "fault", partial(blind, shape="constant_sd")),
    scenario("A limit that is not stated", "fault", unstated),
    scenario("Otoliths chosen by length", "fault", by_length),
    scenario("Otoliths chosen by length, reweighted", "remedied", by_length, REMEDIES[by_length]),
    scenario(
        "Chosen by length, unaged fish absent", "fault", partial(by_length, keep_unaged=False)
    ),
    scenario("Lengths rounded down", "fault", rounded_down),
    scenario("Lengths rounded down, stated", "remedied", rounded_down, REMEDIES[rounded_down]),
    scenario("Whole ages through the year", "fault", whole_ages),
    scenario("Whole ages, with a birthday", "remedied", whole_ages, REMEDIES[whole_ages]),
    scenario("Sexes that differ", "fault", sexes),
    scenario("Sexes that differ, fitted apart", "remedied", sexes, REMEDIES[sexes]),
    scenario("Gear that misses small fish", "no trace", selective_gear),
]

if __name__ == "__main__":
    main("growth", SCENARIOS)
