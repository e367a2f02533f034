"""Simulated catches from a stock with a known total mortality, sampled in the ways that mislead."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr

from agebook.simulate.fish import Seed, lengths
from support.columns import Array

Stock = Mapping[str, float]  # linf, k, t0, cv and z


def age_shares(
    z: float, gear: bool = False, dome: bool = False, recruits: Array | float = 1.0
) -> pd.Series:
    """The share of each whole age in the catch, from age 1 until almost none are left.

    A `gear` takes half of the fish at an early age, and all of them soon after. Under a `dome`,
    fish grow steadily harder to catch. `recruits` is the strength of each age's year class.
    """
    years = np.arange(int(12 / z))
    share = np.exp(-z * years) * np.resize(recruits, len(years))
    if gear:
        share /= 1 + np.exp(6 - 4 * np.sqrt(z) * years)
    if dome:
        share *= np.exp(-0.4 * np.maximum(z * years - 0.5, 0))
    return pd.Series(share / share.sum(), pd.Index(years + 1, name="age"))


def draw_ages(shares: pd.Series, trip: Array, schooling: float, rng: np.random.Generator) -> Array:
    """Whole ages. `schooling` is the correlation of their normal scores within a trip."""
    common, own = rng.standard_normal(trip.max() + 1)[trip], rng.standard_normal(len(trip))
    rank = ndtr(np.sqrt(schooling) * common + np.sqrt(1 - schooling) * own)
    return shares.index.to_numpy()[np.searchsorted(shares.cumsum().to_numpy()[:-1], rank)]


def catch(
    stock: Stock,
    n: int,
    shares: pd.Series | None = None,
    trips: int = 0,
    schooling: float = 0.0,
    seed: Seed = 0,
) -> pd.DataFrame:
    """`n` fish caught through the year: age, length and, if there are any `trips`, trip."""
    rng, trip = np.random.default_rng(seed), np.arange(n) % (trips or n)
    shares = age_shares(stock["z"]) if shares is None else shares
    age = draw_ages(shares, trip, schooling, rng) + rng.integers(10, size=n) / 10
    curve = {name: value for name, value in stock.items() if name != "z"}
    fish = pd.DataFrame({"age": age, "length": lengths(curve, age, rng.standard_normal(n)).round()})
    return fish.assign(trip=trip) if trips else fish
