"""What each result says of each of its fish, in the form that the screen for groups takes."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from agebook.checks.contrasts import Part, Scores
from agebook.study.groupings import some_of
from support import columns
from support.columns import Array
from support.growth import diagnostics
from support.growth.result import GrowthFit
from support.keys.key import AgeLengthKey
from support.maturity import MaturityFit
from support.weight import WeightFit

#: Growth is compared over all ages, and in bands that end at these shares of the fish. They are
#: narrowest among the young, where a gear's selectivity shows.
AGE_BANDS = (0.03, 0.1, 0.3, 0.6, 0.85)
#: Weight and maturity are compared among fish of like length, in so many classes.
LENGTH_STRATA = 20
#: A weight that is out by more than a factor of e counts as out by only that.
FURTHEST_LOG = 1.0
#: An ogive is compared where the fitted proportion lies in each of these ranges.
OGIVE_RANGES = {
    "where the ogive rises": (0.1, 0.9),
    "on the lower half of the ogive": (0.05, 0.5),
    "on the upper half of the ogive": (0.5, 0.95),
    "at the top of the ogive": (0.85, 1.0),
}
#: An age with under this share of the fish is not compared.
RARE_AGE = 0.03


def _trips(fish: pd.DataFrame) -> Array:
    trips = pd.factorize(fish.reindex(columns=["trip"])["trip"])[0]
    return np.where(trips < 0, trips.max(initial=0) + 1 + np.arange(len(trips)), trips)


def _part(name: str, chosen: Array, score: Array, information: Array) -> Part:
    at = np.flatnonzero(chosen & np.isfinite(score + information))
    return Part(name, at, score[at], information[at])


def _quantile_classes(values: Array, shares: Array | tuple[float, ...]) -> Array:
    """Classes that end at these shares of the values. Equal values stay together."""
    return np.searchsorted(np.unique(np.quantile(values, shares, method="lower")), values)


def of_growth(fits: Iterable[GrowthFit], fish: pd.DataFrame) -> Scores:
    """δ is the change in mean length, as a share of it. Each fish is judged by the fit it is in."""
    fish = fish.iloc[some_of(len(fish))]
    score, information = np.full((2, len(fish)), np.nan)
    for fit in fits:
        place = fit._sample.index.get_indexer(fish.index)
        score[place >= 0], information[place >= 0] = diagnostics.scale_scores(
            fit, place[place >= 0]
        )
    age, classes = fish["age"].to_numpy(), diagnostics.age_classes(fish)
    bands = _quantile_classes(classes, AGE_BANDS)
    parts = [_part("over all ages", bands >= 0, score, information)]
    for band in np.unique(bands):
        youngest, oldest = age[bands == band].min(), age[bands == band].max()
        first, last = int(youngest), int(oldest)
        name = f"at ages {first} to {last}" if first < last else f"at age {first}"
        parts.append(_part(name, bands == band, score, information))
    return Scores(fish.index, _trips(fish), classes, parts)


def of_weight(fit: WeightFit, fish: pd.DataFrame) -> Scores:
    """δ is the change in ln W."""
    data = fit.data.iloc[some_of(fit.nobs)]
    length, weight = data["x"].to_numpy(), data["y"].to_numpy()
    residual = np.log(weight) - fit.params["ln_a"] - fit.params["b"] * np.log(length)
    score, ones = residual.clip(-FURTHEST_LOG, FURTHEST_LOG), np.ones(len(data))
    thirds = _quantile_classes(length, (1 / 3, 2 / 3))
    parts = [_part("at any length", thirds >= 0, score, ones)]
    for third, name in enumerate(["small", "middle-sized", "large"]):
        parts.append(_part(f"among {name} fish", thirds == third, score, ones))
    strata = _quantile_classes(length, np.arange(1, LENGTH_STRATA) / LENGTH_STRATA)
    return Scores(data.index, _trips(fish.loc[data.index]), strata, parts, np.expm1)


def of_ogive(fit: MaturityFit, fish: pd.DataFrame, x: str, follows_season: bool) -> Scores:
    """δ is the change in the proportion."""
    data = fit.data.iloc[some_of(fit.nobs)]
    fitted = fit.predict(data["x"])
    score, ones = data["y"].to_numpy() - fitted, np.ones(len(data))
    parts = [
        _part(f"{name} by {x}", (fitted >= low) & (fitted <= high), score, ones)
        for name, (low, high) in OGIVE_RANGES.items()
    ]
    strata = (fitted * LENGTH_STRATA).astype(int)
    return Scores(
        data.index, _trips(fish.loc[data.index]), strata, parts, follows_season=follows_season
    )


class AgesOfFish:
    """For some of the measured fish, what each adds to the catch at each age.

    `expected` is the key's row for its length. `counted` is that, corrected by the fish's own
    otolith if it has one: the two-phase estimator, which does not pull a group toward the others
    as a pooled key does.
    """

    def __init__(self, key: AgeLengthKey, aged: pd.DataFrame, measured: pd.DataFrame) -> None:
        self.fish = measured.iloc[some_of(len(measured))]
        self.ages = key.ages
        lengths = np.concatenate([aged["length"], self.fish["length"]])
        bins = np.unique(columns.length_bins(lengths, key.bin_width), return_inverse=True)[1]
        aged_bins, own_bins = np.split(bins, [len(aged)])
        shape = bins.max() + 1, len(self.ages)
        otoliths = columns.cross_count(aged_bins, self._place(aged["calendar_age"]), shape)
        self.expected = (otoliths / np.maximum(otoliths.sum(axis=1, keepdims=True), 1))[own_bins]

        self.counted = self.expected.copy()
        if "calendar_age" in self.fish:
            age = self.fish["calendar_age"]
            read = age.notna().to_numpy()
            share_aged = np.bincount(own_bins, read) / np.maximum(np.bincount(own_bins), 1)
            own = np.eye(len(self.ages))[self._place(age[read])]
            self.counted[read] += (own - self.expected[read]) / share_aged[own_bins[read], None]

    def _place(self, age: pd.Series) -> Array:
        return (age.clip(self.ages[0], self.ages[-1]).to_numpy() - self.ages[0]).astype(int)


def of_composition(ages: AgesOfFish, plus_group: int | None) -> Scores:
    """δ is the change in the share of an age."""
    known = ages.expected.sum(axis=1)  # 0 in a length class with no otoliths
    parts = [
        _part(f"at age {age}{'+' if age == plus_group else ''}", known > 0, score, known)
        for age, score in zip(ages.ages, ages.counted.T, strict=True)
        if score.mean() >= RARE_AGE
    ]
    return Scores(ages.fish.index, _trips(ages.fish), np.zeros(len(known), int), parts)


def of_catch_curve(ages: AgesOfFish, first: Array, last: Array, z: float) -> Scores:
    """δ is the change in mean age past the first. `first` and `last` are by fish."""
    past_first = ages.ages - first[:, None]
    in_curve = (past_first >= 0) & (ages.ages <= last[:, None])
    score = (ages.counted * in_curve * past_first).sum(axis=1)
    information = (ages.expected * in_curve).sum(axis=1)
    # Centring needs each fish's own count in the curve, and not the key's expectation of it.
    mean = score.sum() / max(information.sum(), 1e-9)
    score -= mean * ((ages.counted * in_curve).sum(axis=1) - information)
    part = _part("", information > 0, score, information)
    span = int(np.median((last - first)[part.fish])) if len(part.fish) else 1
    strata = np.zeros(len(score), int)
    return Scores(
        ages.fish.index, _trips(ages.fish), strata, [part], partial(_change_in_z, z, span)
    )


def _change_in_z(z: float, span: int, shift: float) -> float:
    """The change in Z, as a share of it, that moves mean age over `span` years by `shift`."""
    years = np.arange(span + 1)
    rates = z * np.geomspace(10, 0.01, 301)
    survivors = np.exp(-np.outer(rates, years))
    mean_age = survivors @ years / survivors.sum(axis=1)  # which rises as Z falls
    now = np.interp(-z, -rates, mean_age)
    return float(np.interp(now + shift, mean_age, rates) / z - 1)
