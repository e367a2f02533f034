"""What a sample can show of a growth curve: the ages it covers, and what its limits hid."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support.columns import SLACK, Array, cross_count
from support.growth.result import GrowthFit
from support.size_limits import LIMITS

ENOUGH = 25  # fish, to judge one age by: Shertzer and Ostrowski's number
FREE = 0.9  # a fish is free of its limit if this share of its age is legal


def _classes(fish: pd.DataFrame) -> Array:
    """Number the age classes from 0: years, or quarters for fish that live only a few years."""
    age = fish["age"].to_numpy()
    step = np.floor(age * (1 if np.ptp(age) >= 3 else 4) + SLACK).astype(int)
    return np.cumsum(np.bincount(step) > 0)[step] - 1


def by_age(fish: pd.DataFrame) -> pd.DataFrame:
    """For each age class: its mean `age`, its `n`, and whether it is `judged`, as well sampled."""
    n = np.bincount(code := _classes(fish))
    judged = n >= min(ENOUGH, len(fish) / 10, n.max())
    return pd.DataFrame({"age": np.bincount(code, fish["age"]) / n, "n": n, "judged": judged})


def fitted_ages(fit: GrowthFit) -> pd.DataFrame:
    """The `age` of each fish in a fit."""
    return pd.DataFrame({"age": fit._sample.fish.age})


def gap(curve: GrowthFit, other: GrowthFit, ages: ArrayLike) -> tuple[float, float]:
    """The most that `other` differs from `curve`, as a signed share of it, and the age there."""
    ages = np.asarray(ages, dtype=float)
    share = other.predict(ages) / curve.predict(ages) - 1
    at = np.abs(share).argmax()
    return float(share[at]), float(ages[at])


def hidden(fit: GrowthFit, fish: pd.DataFrame, ages: ArrayLike) -> Array:
    """The fitted share of the fish of each age that the size limits kept out of this sample.

    Each pair of limits counts by the share of the fishing that it governed. That is more than
    its share of the sample, so it is found by fitting counts as effort × abundance × retention.
    """
    ages = np.asarray(ages, dtype=float)
    pair, limits = pd.factorize(fish["min_size"].to_numpy() + 1j * fish["max_size"].to_numpy())
    lower, upper, code = limits.real[:, None], limits.imag[:, None], _classes(fish)
    n = cross_count(pair, code, shape := (len(limits), code.max() + 1))
    total = cross_count(pair, code, shape, fish["age"].to_numpy())
    centres = np.where(n, total / np.maximum(n, 1), total.sum(axis=0) / n.sum(axis=0))
    legal, effort = np.fmax(fit.retention(centres, lower, upper), 1e-12), np.ones(len(n))
    for _ in range(50):
        effort = n.sum(axis=1) / (legal @ (n.sum(axis=0) / (effort @ legal)))
        effort /= effort.sum()
    return np.clip(1 - effort @ fit.retention(ages, lower, upper), 0, 1)


def blind_ages(fit: GrowthFit, fish: pd.DataFrame) -> pd.DataFrame:
    """The rows of `by_age`, with `hidden`, where the mean rests on an assumed distribution.

    Over half of such an age is hidden, and too few fish of about its size were free of a limit
    to show the missing tail. Ages with under five fish are passed over.
    """
    table = by_age(fish)
    table = table.assign(hidden=hidden(fit, fish, table["age"]))
    free = fit.retention(*(fish[name].to_numpy() for name in ["age", *LIMITS])) >= FREE
    sizes, mean = np.sort(fit.predict(fish["age"][free])), fit.predict(table["age"])
    beside = np.searchsorted(sizes, 1.15 * mean) - np.searchsorted(sizes, 0.85 * mean)
    return table[(table["n"] >= 5) & (table["hidden"] > 0.5) & (beside < ENOUGH)]


def misfit(fit: GrowthFit, fish: pd.DataFrame, weight: pd.Series) -> pd.DataFrame:
    """`by_age`, with the mean residual from the mean of legal fish, as a `share`, and its `se`."""
    age, lower, upper = (fish[name].to_numpy() for name in ["age", *LIMITS])
    expected = fit.predict_landings(age, lower, upper)
    residual, w = fish["length"].to_numpy() - expected, weight.to_numpy()
    code = _classes(fish)
    total, size = np.bincount(code, w), np.abs(np.bincount(code, w * expected))
    bias = np.bincount(code, w * residual) / total
    se = np.sqrt(np.bincount(code, (w * (residual - bias[code])) ** 2)) / size
    return by_age(fish).assign(share=bias * total / size, se=se)
