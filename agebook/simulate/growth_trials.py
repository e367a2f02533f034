"""The growth chapter's experiments."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from agebook import published
from agebook.simulate.fish import Params, Seed, landings, lengths
from support import fit_growth
from support.columns import Array
from support.growth.curves import mean_length
from support.replicates import run_replicates

LIMIT = 508.0  # 20 inches


def fishery_and_survey(
    rng: Seed, landed: int = 1800, surveyed: int = 200, truth: Params | None = None
) -> pd.DataFrame:
    """Fish landed under a 20-inch limit, and some from a survey. The usual curve is Shertzer's."""
    rng, truth = np.random.default_rng(rng), truth or published.shertzer_curve()
    sizes = {LIMIT: landed, 0.0: surveyed}
    return pd.concat(
        [landings(truth, n, limit, seed=rng) for limit, n in sizes.items() if n], ignore_index=True
    )


def _high_graded(rng: np.random.Generator) -> pd.DataFrame:
    """Fishers keep half of the fish that are 100 mm over the limit, and fewer of the smaller."""
    fish = fishery_and_survey(rng, landed=2700)
    kept = 1 / (1 + np.exp(-(fish["length"] - LIMIT - 100) / 30))
    return fish[(fish["min_size"] == 0) | (rng.random(len(fish)) < kept)]


def _skewed(rng: np.random.Generator) -> pd.DataFrame:
    """Length at age has the true mean and SD, but a long upper tail (gamma, skewness 1)."""
    truth, age = published.shertzer_curve(), 1 + rng.exponential(1 / 0.3, 4000)
    length = mean_length(truth, age) + truth["sd"] * (rng.gamma(4, size=len(age)) - 4) / 2
    fish = pd.DataFrame({"age": age, "length": length, "min_size": LIMIT})
    fish.loc[:199, "min_size"] = 0
    return fish[fish["length"] > fish["min_size"]]


SCENARIOS: dict[str, Callable[[np.random.Generator], pd.DataFrame]] = {
    "Assumptions hold": fishery_and_survey,
    "No fish below the limit": partial(fishery_and_survey, landed=2000, surveyed=0),
    "None below the limit, 200 fish": partial(fishery_and_survey, landed=200, surveyed=0),
    "High-grading": _high_graded,
    "Skewed lengths": _skewed,
}


def _errors(scenario: str, corrected: bool, rng: np.random.Generator) -> list[float]:
    truth = published.shertzer_curve()
    fit = fit_growth(SCENARIOS[scenario](rng), min_size="min_size" if corrected else None)
    ratios = [fit.params["linf"] / truth["linf"], fit.params["k"] / truth["k"]]
    return [float(100 * (ratio - 1)) for ratio in [*ratios, fit.predict(2) / mean_length(truth, 2)]]


def recovery(scenario: str, corrected: bool = True, replicates: int = 100) -> pd.Series:
    """The percentage error in linf, k and length at age 2: its mean and SD over replicates."""
    errors = run_replicates(partial(_errors, scenario, corrected), replicates)
    table = pd.DataFrame(errors, columns=["L∞", "k", "Length at 2"]).agg(["mean", "std"])
    flat = table.rename({"mean": "bias", "std": "SD"}).unstack()
    return flat.set_axis([f"{name}: {what} (%)" for name, what in flat.index])


#: Three spreads about Shertzer's curve. They agree at a length of about 550 mm.
SPREADS = {"constant_sd": {"sd": 66.5}, "constant_cv": {"cv": 0.12}, "lognormal": {"sd_log": 0.12}}
HIDDEN = np.array([0.05, 0.25, 0.5, 0.75, 0.9, 0.98])


def _fit_each(
    truth: Params, ages: Array, surveyed: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    fish = fishery_and_survey(rng, 2000 - surveyed, surveyed, truth)
    fits = [fit_growth(fish, min_size="min_size", variance=name) for name in SPREADS]
    ratios = np.array([fit.predict(ages) for fit in fits]) / mean_length(truth, ages)
    return 100 * (ratios - 1), np.array([fit.aic for fit in fits])


def wrong_distribution(true: str, surveyed: int = 0, replicates: int = 25) -> pd.DataFrame:
    """The percentage bias in mean length under each fitted distribution, when `true` is right.

    There is a row for each percentage of an age that the limit hides. The share of samples in
    which AIC chose the right one is in `attrs["chosen"]`.
    """
    truth = {name: published.shertzer_curve()[name] for name in ("linf", "k", "t0")} | SPREADS[true]
    grid = np.linspace(1, 8, 700)  # a share p is hidden at the age whose p quantile is the limit
    ages = np.array([np.interp(LIMIT, lengths(truth, grid, z), grid) for z in ndtri(HIDDEN)])
    draws = run_replicates(partial(_fit_each, truth, ages, surveyed), replicates)
    errors = np.array([error for error, _ in draws])
    aic = np.array([aic for _, aic in draws])
    table = pd.DataFrame(errors.mean(axis=0).T, (100 * HIDDEN).round(), list(SPREADS))
    table.attrs["chosen"] = (table.columns[aic.argmin(axis=1)] == true).mean()
    return table


def two_periods(seed: Seed = 0) -> pd.DataFrame:
    """Diaz's two periods, with their limits but with one and the same growth curve."""
    rng, truth = np.random.default_rng(seed), published.diaz_curves()["All combined"]
    periods = {"1991-94": (6000, [330, 356]), "1995-2002": (24000, [381, 406])}
    parts = [
        landings(truth, n, limits, 0.5, seed=rng).assign(period=name)
        for name, (n, limits) in periods.items()
    ]
    return pd.concat(parts, ignore_index=True)


def period_effects(fish: pd.DataFrame, oldest: int = 7) -> pd.DataFrame:
    """A linear model of length on age class and period: the later period's excess at each age."""
    from statsmodels.regression.linear_model import OLS

    fish = fish[fish["age"] < oldest + 1]
    classes = pd.get_dummies(fish["age"].astype(int), dtype=float)
    later = classes.mul(fish["period"] == fish["period"].max(), axis=0)
    fit = OLS(fish["length"].to_numpy(), np.hstack([classes, later])).fit()
    # The coefficients are the earlier period's mean at each age, and then the later one's excess.
    mean, excess = np.split(np.arange(2 * classes.shape[1]), 2)
    table = {
        fish["period"].min(): fit.params[mean],
        fish["period"].max(): fit.params[mean] + fit.params[excess],
        "difference": fit.params[excess],
        "se": fit.bse[excess],
        "p": fit.pvalues[excess],
    }
    return pd.DataFrame(table, index=classes.columns.rename("age"))
