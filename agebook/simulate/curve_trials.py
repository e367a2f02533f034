"""The experiments of the chapter on more growth curves and designs."""

from functools import partial

import numpy as np
import pandas as pd

from agebook.simulate.fish import Params, Seed, aged_by_length, landings
from support import fit_growth, length_weights
from support.growth.curves import mean_length
from support.replicates import run_replicates

WIDTH, QUOTA = 25, 30
SNAPPER = {"linf": 890, "k": 0.23, "t0": -0.41, "cv": 0.12}
#: Quick early growth, then a slow rise that never ends: no von Bertalanffy curve fits it.
NEVER_LEVELS = {"linf": 450, "k": 0.8, "t0": 0.1, "c": 30, "cv": 0.12}
GOMPERTZ = {"linf": 900, "k": 0.4, "t0": 2, "B": np.inf, "b": 0, "sd_log": 0.1}
SEASONAL = {"linf": 320, "k": 0.6, "t0": -0.3, "amplitude": 0.9, "ts": 0.25, "cv": 0.06}
BIRTH = 524
SHARK = {"linf": 2400, "k": 0.12, "t0": np.log(1 - BIRTH / 2400) / 0.12, "cv": 0.08}


def chosen_by_length(truth: Params = SNAPPER, seed: Seed = 0) -> pd.DataFrame:
    """Survey fish measured to the mm, of which QUOTA in each bin of WIDTH have a whole age."""
    rng = np.random.default_rng(seed)
    age = rng.geometric(0.33, 20_000).astype(float)
    length = mean_length(truth, age) * (1 + truth["cv"] * rng.standard_normal(len(age)))
    return aged_by_length(pd.DataFrame({"age": age, "length": length.round()}), WIDTH, QUOTA)


def _designs(truth: Params, rng: np.random.Generator) -> pd.DataFrame:
    fish = chosen_by_length(truth, rng)
    fish["weight"] = length_weights(fish, fish, WIDTH).weights
    fit = partial(fit_growth, fish, variance="constant_cv")
    fits = {
        "Design ignored": fit(),
        "Reweighted": fit(weights="weight"),
        "Stratified": fit(stratified=WIDTH),
    }
    rows = {}
    for name, each in fits.items():
        at_2, at_12 = 100 * (each.predict([2, 12]) / mean_length(truth, [2, 12]) - 1)
        rows[name] = [each.params["linf"], each.params["k"], at_2, at_12]
    return pd.DataFrame(rows, ["linf", "k", "Error at 2 (%)", "Error at 12 (%)"]).T


def designs(truth: Params, replicates: int = 50) -> pd.DataFrame:
    """For each way to treat otoliths chosen by length: mean estimates and errors, and k's SD."""
    draws = pd.concat(run_replicates(partial(_designs, truth), replicates)).groupby(level=0)
    return draws.mean().assign(**{"SD of k": draws["k"].std()}).rename_axis("fit")


def sharks(seed: Seed = 0) -> pd.DataFrame:
    """A small sample of sharks, none younger than 5."""
    return landings(SHARK, 150, mortality=0.15, youngest=5, seed=seed)


def _birth_errors(l0: float | None, rng: np.random.Generator) -> list[float]:
    fit = fit_growth(sharks(rng), variance="constant_cv", fixed={"l0": l0} if l0 else None)
    ratios = [fit.params["k"] / SHARK["k"], fit.predict(1) / mean_length(SHARK, 1)]
    noticed = any(notice.weight != "note" for notice in fit.warnings)
    return [*(float(100 * (ratio - 1)) for ratio in ratios), 100 * noticed]


def birth_errors(l0: float | None, replicates: int = 50) -> pd.Series:
    """The error in k and in length at age 1, with length at birth held at `l0`, or free."""
    k, length, doubted = np.transpose(run_replicates(partial(_birth_errors, l0), replicates))
    return pd.Series(
        {
            "k: bias (%)": k.mean(),
            "k: SD (%)": k.std(ddof=1),
            "Length at 1: bias (%)": length.mean(),
            "Length at 1: SD (%)": length.std(ddof=1),
            "Fits with a doubt (%)": doubted.mean(),
        }
    )
