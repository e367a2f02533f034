"""The key chapter's experiments, on simulated triggerfish whose ages are known."""

from functools import partial

import numpy as np
import pandas as pd

from support import age_length_key, ages_from_curve, catch_curves, published
from support.errors import FitError
from support.mortality.catch import METHODS, Catch
from support.replicates import run_replicates
from support.simulate import stock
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


#: For the trials of Z: a selective gear, the log SD of recruitment, and schooling within trips.
CONDITIONS = {
    "Every assumption holds": (False, 0.0, 0.0),
    "Selective gear": (True, 0.0, 0.0),
    "Variable recruitment": (False, 0.5, 0.0),
    "Schooling by age": (False, 0.0, 0.4),
    "All three": (True, 0.5, 0.4),
}


def _z_errors(gear: bool, sigma: float, schooling: float, rng: np.random.Generator) -> list[float]:
    z, n = rng.choice([0.12, 0.35, 0.8]), rng.choice([400, 2000])
    shares = stock.age_shares(z, gear, recruits=rng.lognormal(0, sigma, 100))
    age = stock.draw_ages(shares, np.arange(n) % 40, schooling, rng)
    plus = max(PLUS, int(np.quantile(age, 0.99)) + 1)
    catch = Catch(np.bincount(np.minimum(age, plus))[None] * 1.0, 1, plus, True)
    try:
        return [catch.fit(method, *catch.span()).z[0] / z - 1 for method in METHODS]
    except FitError:
        return [np.nan] * len(METHODS)


def z_errors(replicates: int = 500) -> pd.DataFrame:
    """By condition, each estimator's root mean square error, as a percentage of Z."""
    rows = {
        name: np.nanmean(np.square(run_replicates(partial(_z_errors, *case), replicates)), axis=0)
        for name, case in CONDITIONS.items()
    }
    return 100 * pd.DataFrame(rows, METHODS).T.rename_axis("condition") ** 0.5


def _z_covered(rng: np.random.Generator) -> dict[str, bool]:
    fish = triggerfish(2000, stock.age_shares(0.4), fish_per_trip=50, seed=rng)
    draws = age_length_key(fish[::2]).resample(fish, replicates=50, seed=int(rng.integers(2**31)))
    plain, drawn = (
        catch_curves(ages, None, PLUS, ["weighted"], sample_size=1000).iloc[0]
        for ages in (draws.ages, draws)
    )
    return {
        "Formula": abs(plain["z"] - 0.4) < 1.96 * plain["se"],
        "Trip bootstrap": drawn["lower"] < 0.4 < drawn["upper"],
    }


def z_coverage(replicates: int = 100) -> pd.Series:
    """How often, in %, 95% limits hold Z when 40 trips school by age."""
    return 100 * pd.DataFrame(run_replicates(_z_covered, replicates)).mean()
