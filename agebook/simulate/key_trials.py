"""The key chapter's experiments, on simulated fish whose ages are known."""

from functools import partial

import numpy as np
import pandas as pd

from agebook import published
from agebook.simulate import stock
from agebook.simulate.fish import Seed, aged_by_length, triggerfish, triggerfish_ages
from support import age_length_key, ages_from_curve, catch_curve, combined_key
from support.errors import FitError
from support.mortality.catch import METHODS, Catch
from support.mortality.curves import by_stratum
from support.replicates import run_replicates

PLUS = 10
CURVES = published.saul_curves()
STOCK = {"linf": 890, "k": 0.23, "t0": -0.41, "cv": 0.08, "z": 0.35}
SIZES = [(1000, 5000), (100, 200)]  # fish aged, and fish measured


def true_shares(shares: pd.Series, plus_group: int = PLUS) -> pd.Series:
    """The true age composition, with a plus group."""
    return shares.groupby(shares.index.to_series().clip(upper=plus_group)).sum()


def estimates(aged: pd.DataFrame, measured: pd.DataFrame, region: str = "Gulfwide") -> pd.DataFrame:
    """The measured fish's age composition by each method: a row an age, a column a method."""
    tables = {
        "Key": age_length_key(aged).apply(measured),
        "Smoothed key": age_length_key(aged, smooth=True).apply(measured),
        "Inverted curve": ages_from_curve(measured, CURVES[region]),
    }
    shares = {name: table.set_index("age")["proportion"] for name, table in tables.items()}
    return pd.DataFrame(shares).sort_index().fillna(0)


def _misplaced(region: str, aged: int, measured: int, rng: np.random.Generator) -> pd.Series:
    shares = triggerfish_ages()
    fish = triggerfish(measured, shares, region, seed=rng)
    errors = estimates(fish.head(aged), fish, region).sub(true_shares(shares), axis=0)
    return 50 * errors.abs().sum()  # half of 100, as a misplaced fish is an error at two ages


def misplaced_table(replicates: int = 20) -> pd.DataFrame:
    """By curve and sample size, the average percentage of the catch put at a wrong age."""
    cases = [(region, *size) for region in CURVES for size in SIZES]
    rows = {
        case: pd.DataFrame(run_replicates(partial(_misplaced, *case), replicates)).mean()
        for case in cases
    }
    return pd.DataFrame(rows).T.rename_axis(["region", "aged", "measured"])


def _covered(fish_per_trip: int, rng: np.random.Generator) -> dict[str, float]:
    shares = triggerfish_ages(mortality=0.4)
    fish = triggerfish(2000, shares, fish_per_trip=fish_per_trip, seed=rng)
    key = age_length_key(fish[rng.random(len(fish)) < 0.4])
    draws = key.resample(fish, replicates=100, seed=int(rng.integers(2**31)))
    table, truth = draws.table().set_index("age").loc[2:6], true_shares(shares).loc[2:6]
    miss = (table["proportion"] - truth).abs()
    (catch,) = by_stratum(draws, None, PLUS, key.nobs)[1]
    fit = catch.fit("weighted", 3, PLUS - 1)
    limits = catch.limits(fit)
    return {
        "Summed SE": (miss < 1.96 * table["se_summed"]).mean(),
        "Two-stage SE": (miss < 1.96 * table["se"]).mean(),
        "Trip bootstrap": truth.between(table["lower"], table["upper"]).mean(),
        "Z, by formula": abs(fit.z[0] - 0.4) < 1.96 * fit.se[0],
        "Z, by trip bootstrap": limits["lower"] < 0.4 < limits["upper"],
    }


def coverage(fish_per_trip: int, replicates: int = 100) -> pd.Series:
    """How often, in %, each 95% interval covers the true share of ages 2 to 6, or the true Z."""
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


def z_errors(replicates: int = 400) -> pd.DataFrame:
    """By condition, each estimator's root mean square error, as a percentage of Z."""
    rows = {
        name: np.nanmean(np.square(run_replicates(partial(_z_errors, *case), replicates)), axis=0)
        for name, case in CONDITIONS.items()
    }
    return 100 * pd.DataFrame(rows, METHODS).T.rename_axis("condition") ** 0.5


def misleading_catches() -> pd.DataFrame:
    """Z from the peak age, in catches from one stock that were thinned in different ways."""
    fish = stock.catch(STOCK, 50_000)
    catches = {
        "A random sample": fish,
        "Only the longest tenth is legal": fish[fish["length"] > fish["length"].quantile(0.9)],
        "Only a quota of aged fish": aged_by_length(fish, 25, 100).dropna(),
        "A dome-shaped gear": stock.catch(STOCK, 50_000, stock.age_shares(STOCK["z"], dome=True)),
    }
    z = {
        name: catch_curve((part["age"] // 1).value_counts(), "weighted", plus_group=20).z
        for name, part in catches.items()
    }
    return pd.Series({"The truth": STOCK["z"]} | z).rename_axis("catch").to_frame("z")


def year_shares(year: int) -> pd.Series:
    """The true ages in year 1 or 2, when a strong year class is 2 or 3 years old."""
    return stock.age_shares(STOCK["z"], recruits=np.where(np.arange(50) == year, 4, 1))


def two_years(otoliths: int, scale: float = 1.0, seed: Seed = 0) -> pd.DataFrame:
    """Two years of 3,000 fish. The first is all aged, and the second's lengths are scaled."""
    rng = np.random.default_rng(seed)
    first, second = (stock.catch(STOCK, 3000, year_shares(year), seed=rng) for year in (1, 2))
    second = second.assign(age=second["age"].head(otoliths), length=second["length"] * scale)
    return pd.concat([first.assign(year=1), second.assign(year=2)], ignore_index=True)


def _combined_misplaced(otoliths: int, scale: float, rng: np.random.Generator) -> dict[str, float]:
    fish, truth = two_years(otoliths, scale, rng), true_shares(year_shares(2), 6).to_numpy()
    keys = {
        "Ordinary key": age_length_key(fish, plus_group=6, by="year"),
        "Combined key": combined_key(fish, "year", plus_group=6),
    }
    second = fish[fish["year"] == 2]
    return {
        n: 50 * (key.apply(second)["proportion"] - truth).abs().sum() for n, key in keys.items()
    }


def combined_errors(replicates: int = 10) -> pd.DataFrame:
    """By the second year's growth and otoliths, the percentage of its catch at a wrong age."""
    rows = {}
    for growth, scale in {"Same": 1.0, "5% shorter at age": 0.95}.items():
        for otoliths in (0, 50):
            draws = run_replicates(partial(_combined_misplaced, otoliths, scale), replicates)
            rows[growth, otoliths] = pd.DataFrame(draws).mean()
    return pd.DataFrame(rows).T.rename_axis(["growth", "otoliths"])
