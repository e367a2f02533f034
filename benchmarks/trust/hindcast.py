"""Can the hindcast be trusted? Run with `python -m benchmarks.trust.hindcast`.

Each draw simulates Scott's ten series from 1950 to 2000 on the real census, runs a whole study of
1981 to 2000, and compares its hindcast with the past that was hidden.

An assessment uses a hindcast as a history of removals, so the error is that of `catch_mean` summed
from 1950 to 1980, against the sum of the true means. It is *wrong* beyond a factor of 3 either
way. A tighter mark would test the data and not the method: with the scatter of Scott's own fit,
a right model misses by a factor of 2 in about one draw in ten. The error is given as a natural
log, so a bias of 10 is about 10%. Coverage is of the actual totals of 1950, 1965 and 1980.
"""

from functools import partial

import numpy as np

from agebook import published
from agebook.simulate.catch import CORRELATED, INDEPENDENT, catches, gulf_series, history
from benchmarks.trust.harness import Outcome, Scenario, main, study

WRONG = np.log(3)
#: Catch goes as population to this power, times a yearly trend. None is Scott's printed Model B.
HISTORIES = {
    "steep rise (Scott's)": None,
    "in step with people": {"power": 1.0, "trend": 0.0},
    "nearly level": {"power": 1.0, "trend": -0.02},
}
YEARS = range(1950, 2001)
POOLED = "pool: {MS/AL: [MS, AL]}"


def medians(shape):
    if shape is None:
        return catches(YEARS)
    rows = gulf_series(YEARS)
    median = rows["people"] ** shape["power"] * np.exp(shape["trend"] * (rows["year"] - 2000))
    return rows[["year", "state", "mode"]].assign(median=median)


def draw(shape, rng, errors=INDEPENDENT, settings=POOLED):
    every = history(medians(shape), **errors, seed=rng)
    results = study(
        f"hindcast: {{catch: catch.csv, population: census.csv, {settings}}}",
        "hindcast",
        catch=every.loc[every["year"] > 1980, ["year", "state", "mode", "catch"]],
        census=published.coastal_population().query("year >= 1950"),
    )
    table = results.tables["hindcast"].set_index("year")
    truth = every.groupby("year")[["catch", "mean"]].sum().loc[table.index]
    error = np.log(table["catch_mean"].sum() / truth["mean"].sum())
    held = truth["catch"].between(table["lower"], table["upper"])[[1950, 1965, 1980]]
    return Outcome(error, abs(error) > WRONG, held.mean(), results.verdict("hindcast"))


SCENARIOS = [
    Scenario("hindcast", "Independent errors of one variance", "clean", draw),
    Scenario(
        "hindcast",
        "Correlated errors of unequal variance",
        "fault",
        partial(draw, errors=CORRELATED),
    ),
    Scenario("hindcast", "No states pooled", "fault", partial(draw, settings="")),
]

if __name__ == "__main__":
    main("hindcast", SCENARIOS, HISTORIES)
