"""The hindcast chapter's experiments."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from agebook import published
from agebook.simulate.catch import CORRELATED, INDEPENDENT, POOL, catches, history
from support import fit_hindcast
from support.hindcast.model import Hindcast
from support.replicates import run_replicates


def _without_limits(model: Hindcast, years: Iterable[int]) -> pd.DataFrame:
    """The catches of `predict`, which spends nearly all of its time on their limits."""
    past = model._fit.hindcast(years, seed=0, independent=True)
    return past.catches.groupby(past.rows["year"].to_numpy()).sum()


def uneven_totals(replicates: int = 20) -> pd.Series:
    """The median share of the fitted years' catch that each kind of hindcast adds up to.

    The SDs run from 0.55 in the largest series to 1.8 in the smallest, as in real landings.
    """
    truth = catches(range(1981, 2001))
    rank = truth.groupby(["state", "mode"])["median"].sum().rank(ascending=False)
    sd = np.interp(rank, [1, len(rank)], [0.55, 1.8])

    def shares(rng: np.random.Generator) -> pd.Series:
        every = history(truth, list(sd), 0.0, 0.0, rng)
        model = fit_hindcast(every, published.coastal_population(), POOL)
        table = _without_limits(model, range(1981, 2001))
        return table[["catch", "catch_corrected", "catch_mean"]].sum() / every["catch"].sum()

    return pd.DataFrame(run_replicates(shares, replicates)).median()


def _trial(
    truth: pd.DataFrame, errors: Mapping[str, Any], years: list[int], rng: np.random.Generator
) -> pd.DataFrame:
    every = history(truth, **errors, seed=rng)
    model = fit_hindcast(every[every["year"] > 1980], published.coastal_population(), POOL)
    totals = every.groupby("year")[["catch", "mean"]].sum().loc[years]
    table, textbook = model.predict(years), model.predict(years, independent=True)
    outcome = {
        "coverage": totals["catch"].between(table["lower"], table["upper"]),
        "independent": totals["catch"].between(textbook["lower"], textbook["upper"]),
        "plain": table["catch"] / totals["mean"],
        "corrected": table["catch_corrected"] / totals["mean"],
        "mean": table["catch_mean"] / totals["mean"],
    }
    return pd.DataFrame(outcome)


def trials(
    years: list[int],
    replicates: int = 200,
    workers: int | None = None,
    errors: Mapping[str, Any] = CORRELATED,
) -> pd.DataFrame:
    """Fit simulated catches of 1981 to 2000, and compare the hindcasts with the simulated past.

    By year, in %: how often the limits hold the actual total (`coverage`), and how often the
    `independent` ones do; and the median `plain`, `corrected` and `mean` hindcast, as a share of
    the true mean total.
    """
    draw = partial(_trial, catches(range(min(years), 2001)), errors, years)
    by_year = pd.concat(run_replicates(draw, replicates, workers=workers)).groupby("year")
    held = by_year[["coverage", "independent"]].mean()
    return 100 * held.join(by_year[["plain", "corrected", "mean"]].median())


def spread(errors: Mapping[str, Any], replicates: int = 100) -> pd.DataFrame:
    """Each decade's hindcast total over its simulated catch, by `history` and `decade`.

    The columns are `catch` and `catch_mean`, as from `predict`. 1980 counts with the 1970s.
    """
    truth, years = catches(range(1950, 2001)), np.arange(1950, 1981)
    decade = pd.Index(np.minimum(years // 10 * 10, 1970), name="decade")

    def ratios(rng: np.random.Generator) -> pd.DataFrame:
        every = history(truth, **errors, seed=rng)
        model = fit_hindcast(every[every["year"] > 1980], published.coastal_population(), POOL)
        hindcast = _without_limits(model, years)[["catch", "catch_mean"]]
        caught = every.groupby("year")["catch"].sum().loc[years]
        return hindcast.groupby(decade).sum().div(caught.groupby(decade).sum(), axis=0)

    return pd.concat(dict(enumerate(run_replicates(ratios, replicates))), names=["history"])


def coverage(years: list[int], replicates: int = 200, workers: int | None = None) -> pd.DataFrame:
    """Part of `trials`, for independent errors. Downloaded copies of the chapter call it."""
    return trials(years, replicates, workers, INDEPENDENT)[["coverage", "plain", "corrected"]]
