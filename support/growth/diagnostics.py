"""What a sample can show of a growth curve: the ages it covers, and what its limits hid."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support.checks import Threshold
from support.columns import SLACK, Array, cross_count
from support.growth.normal import truncation
from support.growth.residuals import quantile_residuals
from support.growth.result import GrowthFit
from support.growth.stratified import number_limits
from support.size_limits import LIMITS

ENOUGH = 25  # fish, to judge one age by: Shertzer and Ostrowski's number
FREE = 0.9  # a fish is free of its limit if this share of its age is legal
MOSTLY_HIDDEN = Threshold(
    0.5, "The share of an age that the limits hide. With more, even its median length is unseen."
)
FURTHEST = 4  # SDs: a fish that is further from the curve counts as only so far
FEWEST = 5  # fish, for an age to count as sampled at all
SIMILAR = 0.15  # ages whose mean lengths are within this share show each other's spread
SHORT_LIVED = 3  # years: a narrower range of ages is classed in quarters
EFFORT_ROUNDS = 50  # of the alternating fit of effort and abundance


def age_classes(fish: pd.DataFrame) -> Array:
    """Number the age classes from 0: years, or quarters for fish that live only a few years."""
    age = fish["age"].to_numpy()
    per_year = 1 if np.ptp(age) >= SHORT_LIVED else 4
    step = np.floor(age * per_year + SLACK).astype(int)
    occupied = np.bincount(step) > 0
    return np.cumsum(occupied)[step] - 1  # an empty class takes no number


def by_age(fish: pd.DataFrame) -> pd.DataFrame:
    """For each age class: its mean `age`, its `n`, and whether it is `judged`, as well sampled."""
    code = age_classes(fish)
    n = np.bincount(code)
    # In a small sample, a tenth of the fish or the commonest age is enough.
    judged = n >= min(ENOUGH, len(fish) / 10, n.max())
    return pd.DataFrame({"age": np.bincount(code, fish["age"]) / n, "n": n, "judged": judged})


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
    min_size, max_size = (fish[name].to_numpy(float) for name in LIMITS)
    pair, age_class = number_limits(min_size, max_size), age_classes(fish)
    # Each table has a row for each pair of limits, and a column for each age class.
    shape = pair.max() + 1, age_class.max() + 1
    lower, upper = np.empty((2, shape[0], 1))
    lower[pair, 0], upper[pair, 0] = min_size, max_size
    n = cross_count(pair, age_class, shape)
    total_age = cross_count(pair, age_class, shape, fish["age"].to_numpy())
    class_mean_age = total_age.sum(axis=0) / n.sum(axis=0)
    mean_age = np.where(n > 0, total_age / np.maximum(n, 1), class_mean_age)
    legal = np.fmax(fit.retention(mean_age, lower, upper), 1e-12)
    effort = np.ones(len(n))
    for _ in range(EFFORT_ROUNDS):
        abundance = n.sum(axis=0) / (effort @ legal)
        effort = n.sum(axis=1) / (legal @ abundance)
        effort /= effort.sum()
    return np.clip(1 - effort @ fit.retention(ages, lower, upper), 0, 1)


def blind_ages(fit: GrowthFit, fish: pd.DataFrame) -> pd.DataFrame:
    """The rows of `by_age`, with `hidden`, where the mean rests on an assumed distribution.

    Over half of such an age is hidden, and too few fish of about its size were free of a limit
    to show the missing tail. Ages with under five fish are passed over.
    """
    table = by_age(fish)
    table = table.assign(hidden=hidden(fit, fish, table["age"]))
    age, lower, upper = (fish[name].to_numpy() for name in ["age", *LIMITS])
    free = fit.retention(age, lower, upper) >= FREE
    free_sizes, mean = np.sort(fit.predict(age[free])), fit.predict(table["age"])
    first = np.searchsorted(free_sizes, (1 - SIMILAR) * mean)
    last = np.searchsorted(free_sizes, (1 + SIMILAR) * mean)
    tail_unseen = last - first < ENOUGH
    return table[(table["n"] >= FEWEST) & (table["hidden"] > MOSTLY_HIDDEN) & tail_unseen]


def misfit(fit: GrowthFit, fish: pd.DataFrame, weight: pd.Series) -> pd.DataFrame:
    """`by_age`, with the mean residual from the mean of legal fish, as a `share`, and its `se`."""
    age, lower, upper = (fish[name].to_numpy() for name in ["age", *LIMITS])
    expected = fit.predict_landings(age, lower, upper)
    residual, w = fish["length"].to_numpy() - expected, weight.to_numpy()
    code = age_classes(fish)
    total_weight = np.bincount(code, w)
    total_length = np.abs(np.bincount(code, w * expected))
    bias = np.bincount(code, w * residual) / total_weight
    se = np.sqrt(np.bincount(code, (w * (residual - bias[code])) ** 2)) / total_length
    return by_age(fish).assign(share=bias * total_weight / total_length, se=se)


@np.errstate(all="ignore")  # where the curve gives no SD, the score is blank
def scale_scores(fit: GrowthFit, positions: Array) -> tuple[Array, Array]:
    """For some of a fit's fish: a score for "mean length is longer by a share δ", and its slope.

    The score averages slope × δ. It is the quantile residual, which allows for how the fish was
    chosen, times the residual's sensitivity to δ. A size limit lessens that sensitivity, since
    the legal fish then move less than the population does.
    """
    model, fish = fit._model, fit._scaled.fish.take(positions)
    mean = fit.predict(fish.age)
    centre, sd = model.normal(fit._theta, mean)
    d0, d1, *_ = truncation(centre, sd, fish.lower, fish.upper)[1]
    legal_variance = np.clip(1 + d1 - d0**2, 0, 1)  # as a share of the population's
    sensitivity = np.sqrt(legal_variance) * (1 if model.variance.logged else np.abs(mean)) / sd
    residual = quantile_residuals(model, fit._theta, fish).clip(-FURTHEST, FURTHEST)
    return fish.weight * sensitivity * residual, fish.weight * sensitivity**2
