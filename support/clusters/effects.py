"""Design effects, the dispersion of trips, and effective sample sizes."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from support import columns
from support.clusters import draws
from support.columns import Array, Names
from support.errors import InputError, listed, warn
from support.kinds import Fault
from support.replicates import run_batches

FEW_TRIPS = 10


class _Group(NamedTuple):
    labels: dict[str, Any]
    length: Array
    trip: Array  # numbered from 0
    rows: Array  # the position of each fish in the frame


def _groups(
    fish: pd.DataFrame, length: str, cluster: str, by: Names, min_trip_size: int
) -> Iterator[_Group]:
    size = columns.numbers(columns.column(fish, length))
    codes, strata = columns.strata(fish, by)
    faults = columns.length_faults(size)
    faults |= {f"no {name}": strata[name].isna().to_numpy()[codes] for name in strata}
    rows = np.flatnonzero(columns.screen(fish.index, faults)[0])
    trip = columns.cluster_codes(columns.column(fish, cluster).iloc[rows])
    if min_trip_size > 1:
        within = pd.factorize(trip * len(strata) + codes[rows])[0]
        small = np.bincount(within)[within] < min_trip_size
        reason = f"on a trip of fewer than {min_trip_size} fish"
        keep = columns.screen(fish.index[rows], {reason: small})[0]
        rows, trip = rows[keep], trip[keep]
    if not len(rows):
        raise InputError(
            "No fish are left.",
            "Check the length column, or lower min_trip_size.",
            kind=Fault.NO_FISH,
        )
    order = np.argsort(codes[rows].astype(np.int16), kind="stable")
    for code, part in enumerate(np.split(order, np.cumsum(np.bincount(codes[rows])))):
        if len(part):
            labels = columns.stratum_labels(strata, code)
            yield _Group(labels, size[rows[part]], _ranks(trip[part]), rows[part])


def _ranks(codes: Array) -> Array:
    """Whole numbers renumbered from 0, in order and with no gaps."""
    codes = codes - codes.min()
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


def paper_design_effect(m: Any, rho: Any) -> Any:
    """Chih's design effect for trips of `m` fish with a within-trip correlation `rho`."""
    return 1 + (m - 1) * rho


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
        What the data cannot show, as with one trip or lengths that are all alike, is blank.

    Notes
    -----
    Checked against R's `survey::svymean` (with replacement) on real collections.

    Examples
    --------
    >>> fish = pd.DataFrame({"trip": [1, 1, 2, 2, 3, 3], "length": [20, 20, 30, 30, 40, 40]})
    >>> design_effect(fish)[["rho", "deff_paper"]].values.tolist()
    [[1.0, 2.0]]
    """
    rows, few = [], {}
    for labels, size, trip, _ in _groups(fish, length, cluster, by, min_trip_size):
        counts = np.bincount(trip)
        n, trips, m = len(size), len(counts), len(size) / len(counts)
        off = _deviations(size)
        means = np.bincount(trip, off) / counts
        with np.errstate(invalid="ignore", divide="ignore"):
            spare = np.float64(trips - 1 if trips > 1 else np.nan)
            variance = trips / spare * ((counts * means) ** 2).sum() / n**2
            deff = variance * n * (n - 1) / (off @ off)
            within = ((off - means[trip]) ** 2).sum() / (n - trips)
            between = means @ means / spare
            rho = (between - within / m) / (between + (m - 1) / m * within)
        row = {"n": n, "trips": trips, "mean": size.mean(), "se": np.sqrt(variance), "deff": deff}
        row |= {"effective_n": _ratio(n, deff), "rho": rho}
        rows.append(
            labels | row | {"deff_paper": 1.0 if n == trips else paper_design_effect(m, rho)}
        )
        if trips < FEW_TRIPS:
            few[columns.stratum_name(labels)] = trips
    if few:
        warn(
            f"Fewer than {FEW_TRIPS} trips were sampled for {listed(map('({})'.format, few), 5)}. "
            "A design effect from so few can be out by a factor of two or more.",
            "Sample more trips, or use broader strata.",
            kind="few_trips",
            weight="caution",
            facts={"strata": list(few)},
        )
    return pd.DataFrame(rows).set_index(columns.names(by)) if by else pd.DataFrame(rows)


def _deviations(length: Array) -> Array:
    """Lengths less their mean, and exactly zero if they are all alike."""
    return length - length[0] - (length - length[0]).mean()


def _ratio(spread: float, variance: float) -> float:
    """An effective size, or a blank where the variance is only rounding error."""
    return spread / variance if variance > 1e-18 * spread else np.nan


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
    for labels, size, trip, rows in _groups(fish, length, cluster, by, min_trip_size):
        n, bins = np.bincount(trip), columns.length_bins(size, bin_width)
        cells, counts = np.unique((bins - bins.min()) * len(n) + trip, return_counts=True)
        squares = np.bincount(cells % len(n), counts**2)
        member = np.empty(len(n), int)
        member[trip] = rows
        ids = fish[cluster].iloc[member].to_numpy()
        values = {"n": n, "mean": np.bincount(trip, size) / n, "dispersion": 1 - squares / n**2}
        parts.append(pd.DataFrame(labels | {cluster: ids} | values))
    return pd.concat(parts, ignore_index=True)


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
    samplers: list[draws.Sampler] = []
    rows: list[dict[str, Any]] = []
    spreads = []
    shuffle = np.random.default_rng(seed)
    for labels, size, trip, _ in _groups(fish, length, cluster, by, min_trip_size):
        off, counts = _deviations(size), np.bincount(trip)
        bins = _ranks(columns.length_bins(size, bin_width)) + 1
        share = np.bincount(bins) / len(bins)
        spread = np.array([off.var(), share @ (1 - share)]) * (1 if len(counts) > 1 else np.nan)
        drawn = [number or len(counts) for number in trips]
        if any(fish_per_trip):
            order = np.argsort(trip + size / (2 * size.max()))  # so that row order has no say
            order = order[np.argsort(trip[order] + shuffle.random(len(trip)))]
            caps = [most or counts.max() for most in fish_per_trip]
            samplers.append(partial(draws.some_fish, off[order], bins[order], counts, drawn, caps))
        else:
            totals = draws.trip_totals(off, bins, trip)
            samplers.append(
                partial(draws.whole_trips, totals, np.repeat(drawn, len(fish_per_trip)))
            )
        for number, most in product(drawn, fish_per_trip):
            rows.append(labels | {"trips": number, "fish_per_trip": most})
            spreads.append(spread)
    draw = partial(draws.resample, samplers, max(row["trips"] for row in rows), any(fish_per_trip))
    drawn_totals = run_batches(draw, replicates, seed, workers, "Trip bootstrap")
    for row, spread, design in zip(rows, spreads, zip(*drawn_totals, strict=True), strict=True):
        sums = np.array(design)
        n = sums[:, 1:].sum(axis=1)
        variance = (sums / n[:, None]).var(axis=0, ddof=1)
        row["n"] = n.mean()
        row["effective_n_mean"] = _ratio(spread[0], variance[0])
        row["effective_n_composition"] = _ratio(spread[1], variance[1:].sum())
    return pd.DataFrame(rows).astype({"fish_per_trip": "Int64"})
