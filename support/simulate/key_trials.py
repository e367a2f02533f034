"""The key chapter's experiments, on simulated triggerfish whose ages are known."""

from functools import partial

import numpy as np
import pandas as pd

from support import age_length_key, ages_from_curve, published
from support.replicates import run_replicates
from support.simulate.fish import triggerfish, triggerfish_ages

PLUS = 10
SIZES = [(1000, 5000), (100, 200)]  # fish aged, and fish measured


def true_shares(shares: pd.Series) -> pd.Series:
    """The true age composition, with a plus group."""
    return shares.groupby(shares.index.to_series().clip(upper=PLUS)).sum()


def estimates(aged: pd.DataFrame, measured: pd.DataFrame, region: str = "Gulfwide") -> pd.DataFrame:
    """The measured fish's age composition by each method: a row an age, a column a method."""
    tables = {
        "Key": age_length_key(aged).apply(measured),
        "Smoothed key": age_length_key(aged, smooth=True).apply(measured),
        "Inverted curve": ages_from_curve(measured, published.saul_curves()[region]),
    }
    shares = {name: table.set_index("age")["proportion"] for name, table in tables.items()}
    return pd.DataFrame(shares).sort_index().fillna(0)


def _misplaced(region: str, aged: int, measured: int, rng: np.random.Generator) -> pd.Series:
    shares = triggerfish_ages()
    fish = triggerfish(measured, shares, region, seed=rng)
    return (
        50 * estimates(fish.head(aged), fish, region).sub(true_shares(shares), axis=0).abs().sum()
    )


def misplaced_table(replicates: int = 20) -> pd.DataFrame:
    """By curve and sample size, the average percentage of the catch put at a wrong age."""
    cases = [(region, *size) for region in published.saul_curves() for size in SIZES]
    rows = {
        case: pd.DataFrame(run_replicates(partial(_misplaced, *case), replicates)).mean()
        for case in cases
    }
    return pd.DataFrame(rows).T.rename_axis(["region", "aged", "measured"])


def _covered(fish_per_trip: int, rng: np.random.Generator) -> dict[str, float]:
    shares = triggerfish_ages()
    fish = triggerfish(2000, shares, fish_per_trip=fish_per_trip, seed=rng)
    key = age_length_key(fish[rng.random(len(fish)) < 0.4])
    table = (
        key.bootstrap(fish, replicates=100, seed=int(rng.integers(2**31))).set_index("age").loc[2:6]
    )
    truth = true_shares(shares).loc[2:6]
    miss = (table["proportion"] - truth).abs()
    return {
        "Summed SE": (miss < 1.96 * table["se_summed"]).mean(),
        "Two-stage SE": (miss < 1.96 * table["se"]).mean(),
        "Trip bootstrap": truth.between(table["lower"], table["upper"]).mean(),
    }


def coverage(fish_per_trip: int, replicates: int = 100) -> pd.Series:
    """How often, in %, each 95% interval covers the true share of ages 2 to 6."""
    return 100 * pd.DataFrame(run_replicates(partial(_covered, fish_per_trip), replicates)).mean()
