"""Experiments on sampling by trip, for the chapter and the benchmarks."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from agebook import published
from agebook.simulate.fish import trips
from support import compare_growth, fit_growth, inverse_age_weights
from support.replicates import run_replicates

FISH_PER_TRIP = 30
TRUTH = published.shertzer_curve()


def _sample(
    rng: np.random.Generator, n_trips: int, rho: float, limit: float, weighted: bool, scale: float
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Fish on Shertzer's curve with lengths scaled, and the arguments to fit them with."""
    params = {**TRUTH, "linf": TRUTH["linf"] * scale, "sd": TRUTH["sd"] * scale}
    fish = trips(params, n_trips, FISH_PER_TRIP, rho, limit, seed=rng)
    options = {"min_size": "min_size", "cluster": "trip", "weights": "weight" if weighted else None}
    if weighted:
        fish = fish.assign(weight=inverse_age_weights(fish))
    return fish, options


def rejected(tests: pd.DataFrame) -> pd.Series:
    """Which cluster tests reject at 5%, and whether the ordinary test of all parameters does."""
    p = pd.concat([tests["p_cluster"], pd.Series({"ordinary": tests.at["all", "p"]})])
    return (p < 0.05).astype(float).where(p.notna())


def _two_groups(
    n_trips: int, rho: float, limit: float, weighted: bool, scale: float, rng: np.random.Generator
) -> pd.Series:
    first, options = _sample(rng, n_trips, rho, limit, weighted, 1.0)
    second, _ = _sample(rng, n_trips, rho, limit, weighted, scale)
    fish = pd.concat([first.assign(group=1), second.assign(group=2, trip=second["trip"] + n_trips)])
    return rejected(compare_growth(fish, "group", **options))


def rejection_rates(
    n_trips: int = 20,
    rho: float = 0.2,
    limit: float = 0,
    weighted: bool = False,
    scale: float = 1.0,
    replicates: int = 1000,
    workers: int | None = None,
) -> pd.Series:
    """How often, in %, each test tells apart two groups whose lengths differ by `scale`."""
    draw = partial(_two_groups, n_trips, rho, limit, weighted, scale)
    return 100 * pd.DataFrame(run_replicates(draw, replicates, workers=workers)).mean(skipna=False)


def _covered(n_trips: int, limit: float, weighted: bool, rng: np.random.Generator) -> pd.Series:
    fish, options = _sample(rng, n_trips, 0.2, limit, weighted, 1.0)
    limits = fit_growth(fish, **options).conf_int()
    return pd.Series(TRUTH).between(limits["lower"], limits["upper"])


def coverage(
    n_trips: int = 50,
    limit: float = 0,
    weighted: bool = False,
    replicates: int = 1000,
    workers: int | None = None,
) -> pd.Series:
    """How often, in %, each parameter's 95% interval by trip covers the truth."""
    draw = partial(_covered, n_trips, limit, weighted)
    return 100 * pd.DataFrame(run_replicates(draw, replicates, workers=workers)).mean()
