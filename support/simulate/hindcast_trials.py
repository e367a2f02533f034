"""The hindcast chapter's experiment."""

from functools import partial

import numpy as np
import pandas as pd

from support import fit_hindcast, published
from support.replicates import run_replicates
from support.simulate.catch import POOL, SD, catches


def _trial(truth: pd.DataFrame, years: list[int], rng: np.random.Generator) -> pd.DataFrame:
    every = truth.assign(catch=truth["median"] * rng.lognormal(0, SD, len(truth)))
    model = fit_hindcast(every[every["year"] > 1980], published.coastal_population(), POOL)
    table, actual = model.predict(years), every.groupby("year")["catch"].sum()[years]
    return table.assign(inside=actual.between(table["lower"], table["upper"]))


def coverage(years: list[int], replicates: int = 200, workers: int | None = None) -> pd.DataFrame:
    """Fit simulated catches of 1981 to 2000, and compare the hindcasts with the simulated past.

    By year, in %: how often the interval holds the actual total (`coverage`), and the median
    hindcast, `plain` and `corrected`, as a share of the true mean total.
    """
    truth = catches(range(min(years), 2001))
    mean = truth.groupby("year")["median"].sum()[years] * np.exp(SD**2 / 2)
    trials = run_replicates(partial(_trial, truth, years), replicates, workers=workers)
    by_year = pd.concat(trials).groupby("year")
    table = {"coverage": by_year["inside"].mean(), "plain": by_year["catch"].median() / mean}
    return 100 * pd.DataFrame(table | {"corrected": by_year["catch_corrected"].median() / mean})
