"""What sampling by trip costs in precision (Chih 2012)."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array, Names
from support.errors import InputError, listed, warn
from support.replicates import run_replicates


def _groups(
    fish: pd.DataFrame, length: str, cluster: str, by: Names, min_trip_size: int
) -> Iterator[tuple[dict[str, Any], Array, Array, Array]]:
    """For each group: its labels, its lengths, their trips numbered from 0, and the trips' ids."""
    size = columns.numbers(columns.column(fish, length))
    codes, strata = columns.strata(fish, by)
    faults = columns.length_faults(size)
    faults |= {f"no {name}": strata[name].isna().to_numpy()[codes] for name in strata}
    keep, _ = columns.screen(fish.index, faults)
    ids = columns.column(fish, cluster)[keep]
    data = pd.DataFrame(
        {"group": codes[keep], "trip": columns.cluster_codes(ids), "length": size[keep]}
    )
    if min_trip_size > 1:
        small = data.groupby(["group", "trip"])["length"].transform("size") < min_trip_size
        reason = f"on a trip of fewer than {min_trip_size} fish"
        data = data[columns.screen(data.index, {reason: small.to_numpy()})[0]]
    if data.empty:
        raise InputError("No fish are left.", "Check the length column, or lower min_trip_size.")
    for code, part in data.groupby("group"):
        labels = columns.stratum_labels(strata, code)
        named = ids.iloc[part["trip"].drop_duplicates().index].to_numpy()
        yield labels, part["length"].to_numpy(), pd.factorize(part["trip"])[0], named


def design_effect(
    fish: pd.DataFrame,
    length: str = "length",
    cluster: str = "trip",
    by: Names = None,
    min_trip_size: int = 1,
) -> pd.DataFrame:
    """How much sampling by trip inflates the variance of mean length.

    Parameters
    ----------
    fish : DataFrame
        Rows with no length or a blank group are counted in a warning. Each fish with no trip id
        is its own trip.
    by : str or list of str, optional
    min_trip_size : int
        Leave out smaller trips. Chih kept those of more than 30 fish.

    Returns
    -------
    DataFrame
        A row a group, indexed by `by`: `n`, `trips`, `mean`, its design-based `se`, the design
        effect `deff`, `effective_n` = n / deff, Chih's within-trip correlation `rho`, and
        `deff_paper` = 1 + (m - 1) rho, which is right only when trips are of similar size.

    Notes
    -----
    Checked against R's `survey::svymean` (with replacement) on real collections.

    Examples
    --------
    >>> fish = pd.DataFrame({"trip": [1, 1, 2, 2, 3, 3], "length": [20, 20, 30, 30, 40, 40]})
    >>> design_effect(fish)[["rho", "deff_paper"]].values.tolist()
    [[1.0, 2.0]]
    """
    rows, lone = [], []
    for labels, size, trip, _ in _groups(fish, length, cluster, by, min_trip_size):
        counts = np.bincount(trip)
        n, trips, mean = len(size), len(counts), size.mean()
        means, m = np.bincount(trip, size) / counts, n / trips
        with np.errstate(invalid="ignore", divide="ignore"):
            spare = np.float64(trips - 1 if trips > 1 else np.nan)
            variance = trips / spare * ((counts * (means - mean)) ** 2).sum() / n**2
            deff = variance * n * (n - 1) / ((size - mean) ** 2).sum()
            within = ((size - means[trip]) ** 2).sum() / (n - trips)
            between = ((means - mean) ** 2).sum() / spare
            rho = (between - within / m) / (between + (m - 1) / m * within)
            row = {"n": n, "trips": trips, "mean": mean, "se": np.sqrt(variance), "deff": deff}
            row |= {"effective_n": n / deff, "rho": rho}
        rows.append(labels | row | {"deff_paper": 1.0 if m == 1 else 1 + (m - 1) * rho})
        if trips < 10:
            lone.append(f"({columns.stratum_name(labels)})")
    if lone:
        warn(
            f"Fewer than 10 trips in {listed(lone, 5)}: the design effect is unreliable there.",
            kind="few_trips",
            strata=lone,
        )
    return pd.DataFrame(rows).set_index(columns.names(by)) if by else pd.DataFrame(rows)


def dispersion_index(
    fish: pd.DataFrame,
    length: str = "length",
    cluster: str = "trip",
    by: Names = None,
    min_trip_size: int = 1,
    bin_width: float = 25,
) -> pd.DataFrame:
    """Chih's index for each trip: the sum of P (1 - P) over length classes.

    It is 0 when all of a trip's fish are in one class, and nears 1 as they spread out.

    Returns
    -------
    DataFrame
        A row a trip: the `by` columns, the trip's id, `n`, `mean`, `dispersion`.
    """
    parts = []
    for labels, size, trip, ids in _groups(fish, length, cluster, by, min_trip_size):
        n = np.bincount(trip)
        classes = pd.Series(trip).groupby([trip, columns.length_bins(size, bin_width)]).size()
        squares = (classes**2).groupby(level=0).sum().to_numpy()
        values = {"n": n, "mean": np.bincount(trip, size) / n, "dispersion": 1 - squares / n**2}
        parts.append(pd.DataFrame(labels | {cluster: ids} | values))
    return pd.concat(parts, ignore_index=True)


class _Trips(NamedTuple):
    """One group's fish, sorted by trip and shuffled within each."""

    length: Array
    bins: Array  # each fish's length class, from 0
    counts: Array  # fish on each trip
    first: Array  # the position of each trip's first fish
    share: Array  # of the fish in each length class


def effective_size(
    fish: pd.DataFrame,
    length: str = "length",
    cluster: str = "trip",
    by: Names = None,
    min_trip_size: int = 1,
    bin_width: float = 25,
    trips: Sequence[int | None] = (None,),
    fish_per_trip: Sequence[int | None] = (None,),
    replicates: int = 500,
    seed: int = 0,
    workers: int | None = None,
) -> pd.DataFrame:
    """Effective sample size by bootstrapping trips, for the design as it was or for others.

    It is the size of a simple random sample that would be as precise.

    Parameters
    ----------
    trips, fish_per_trip : list of int or None
        Try every pairing of these: so many trips drawn with replacement, and at most so many
        fish from each. None stands for what was sampled.

    Returns
    -------
    DataFrame
        The `by` columns, `trips`, `fish_per_trip`, the average number of fish `n`, and
        `effective_n_mean` and `effective_n_composition` (of the shares in length classes).
    """
    if any(value is not None and value < 1 for value in [*trips, *fish_per_trip]):
        raise InputError("trips and fish_per_trip must be 1 or more.")
    samples, rows = [], []
    shuffle = np.random.default_rng(seed)
    for labels, size, trip, _ in _groups(fish, length, cluster, by, min_trip_size):
        order = np.lexsort([shuffle.random(len(trip)), trip])
        bins, counts = columns.length_bins(size, bin_width), np.bincount(trip)
        bins = (bins - bins.min())[order]
        first, share = np.cumsum(counts) - counts, np.bincount(bins) / len(bins)
        group = _Trips(size[order], bins, counts, first, share)
        for drawn, most in product(trips, fish_per_trip):
            drawn = drawn or len(counts)
            samples.append((group, drawn, most))
            rows.append(labels | {"trips": drawn, "fish_per_trip": most})
    draws = run_replicates(partial(_resample, samples), replicates, seed, workers, "Trip bootstrap")
    for i, (row, (group, *_)) in enumerate(zip(rows, samples, strict=True)):
        values = np.array([draw[i] for draw in draws])
        variance = values.var(axis=0, ddof=1) if len(group.counts) > 1 else np.nan * values[0]
        with np.errstate(invalid="ignore", divide="ignore"):
            row["n"] = values[:, 0].mean()
            row["effective_n_mean"] = group.length.var() / variance[1]
            row["effective_n_composition"] = group.share @ (1 - group.share) / variance[2:].sum()
    return pd.DataFrame(rows).astype({"fish_per_trip": "Int64"})


def _resample(
    samples: Sequence[tuple[_Trips, int, int | None]], rng: np.random.Generator
) -> list[Array]:
    """For each design: the number of fish drawn, their mean length and their composition."""
    results = []
    # All designs share their random numbers, so that differences between them are not noise.
    picks, starts = rng.random((2, max(drawn for _, drawn, _ in samples)))
    for (size, bins, counts, first, classes), drawn, most in samples:
        chosen = (picks[:drawn] * len(counts)).astype(int)
        taken = np.minimum(counts[chosen], most or len(size))
        # Fish are shuffled within trips, so a run from a random start is a random subsample.
        start = (starts[:drawn] * counts[chosen]).astype(int) - (np.cumsum(taken) - taken)
        trip = np.repeat(chosen, taken)
        within = (np.arange(len(trip)) + np.repeat(start, taken)) % counts[trip]
        rows = first[trip] + within
        share = np.bincount(bins[rows], minlength=len(classes)) / len(rows)
        results.append(np.concatenate([[len(rows), size[rows].mean()], share]))
    return results
