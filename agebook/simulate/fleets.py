"""A simulated triggerfish fishery, stratified by fleet, region and year as Saul and Ingram's was.

Growth is from their Table 1. They print no mortality, selectivity or sample size, so those are
ours. Each year's ages are in equilibrium with that year's Z, as a catch curve assumes.
"""

from itertools import product

import numpy as np
import pandas as pd

from agebook.simulate.fish import Seed, triggerfish

STRATA = ["fleet", "region", "year"]
YEARS = [1, 2, 3, 4, 5]
#: The age at which each fleet's selectivity is a half.
AGE_AT_HALF = {"Commercial": 2.5, "Recreational": 1.5}
#: Total mortality in each of the years.
TRUE_Z = {
    "Eastern Gulf": [0.30, 0.375, 0.45, 0.525, 0.60],
    "Western Gulf": [0.35, 0.35, 0.35, 0.35, 0.35],
}
#: Fish measured from each fleet in each year. The paper's western samples were the smaller.
MEASURED = {"Eastern Gulf": 1500, "Western Gulf": 150}


def true_z() -> pd.Series:
    """Total mortality by fleet, region and year. A region's fleets fish one stock."""
    z = {
        (fleet, region, year): TRUE_Z[region][YEARS.index(year)]
        for fleet, region, year in product(AGE_AT_HALF, TRUE_Z, YEARS)
    }
    return pd.Series(z).rename_axis(STRATA)


def landings(seed: Seed = 0) -> pd.DataFrame:
    """Every stratum's measured fish (fleet, region, year, length), with their true `age`."""
    rng = np.random.default_rng(seed)
    age = np.arange(30)
    parts = []
    for (fleet, region, year), z in true_z().items():
        caught = np.exp(-z * age) / (1 + np.exp(-3.0 * (age - AGE_AT_HALF[fleet])))
        fish = triggerfish(MEASURED[region], pd.Series(caught / caught.sum()), region, seed=rng)
        parts.append(fish.drop(columns="trip").assign(fleet=fleet, region=region, year=year))
    return pd.concat(parts, ignore_index=True)
