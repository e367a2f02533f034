"""Design effects, the dispersion of trips, and effective sample sizes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from support import columns
from support.checks import Check, Threshold
from support.clusters import draws
from support.columns import Array, Names
from support.errors import InputError, listed
from support.kinds import Fault
from support.replicates import run_batches

FEW_TRIPS = Threshold(
    10,
    "The number of trips, or their effective number where they differ in size. A variance between "
    "fewer has under nine degrees of freedom, and can be out by a factor of two or more.",
)
#: A variance below this share of the variance among fish is only rounding error.
_ROUNDING = 1e-18


class _Group(NamedTuple):
    labels: dict[str, Any]
    length: Array
    trip: Array  # numbered from 0
    rows: Array  # the position of each fish in the frame
    weight: Array  # with a mean of 1


def _groups(
    fish: pd.DataFrame,
    length: str,
    cluster: str,
    by: Names,
    min_trip_size: int,
    weights: str | None = None,
) -> Iterator[_Group]:
    """The usable fish of each stratum. The others are counted in a warning."""
    size = columns.numbers(columns.column(fish, length))
    codes, strata = columns.strata(fish, by)
    weight = columns.weights_of(fish, weights)
    faults = columns.length_faults(size) | columns.weight_faults(weight)
    faults |= {f"no {name}": strata[name].isna().to_numpy()[codes] for name in strata}
    usable, _ = columns.screen(fish.index, faults)
    rows = np.flatnonzero(usable)
    trip = columns.cluster_codes(columns.column(fish, cluster).iloc[rows])
    if min_trip_size > 1:
        # A trip that spans strata is counted within each.
        within, _ = pd.factorize(trip * len(strata) + codes[rows])
        small = np.bincount(within)[within] < min_trip_size
        reason = f"on a trip of fewer than {min_trip_size} fish"
        keep, _ = columns.screen(fish.index[rows], {reason: small})
        rows, trip = rows[keep], trip[keep]
    if not len(rows):
        raise InputError(
            "No fish are left.",
            "Check the length column, or lower min_trip_size.",
            kind=Fault.NO_FISH,
        )
    order = np.argsort(codes[rows].astype(np.int16), kind="stable")  # small integers sort fastest
    ends = np.cumsum(np.bincount(codes[rows]))
    for code, part in enumerate(np.split(order, ends)):
        if len(part):
            labels = columns.stratum_labels(strata, code)
            own = rows[part]
            relative = weight[own] / weight[own].mean()
            yield _Group(labels, size[own], _ranks(trip[part]), own, relative)


def _ranks(codes: Array) -> Array:
    """Whole numbers renumbered from 0, in order and with no gaps."""
    codes = codes - codes.min()
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


def paper_design_effect(m: Any, rho: Any) -> Any:
    r"""Chih's design effect for trips of `m` fish with a within-trip correlation `rho`.

    .. math::

        \mathrm{deff} = 1 + (m - 1) \rho

    References
    ----------
    Chih (2012), On the comparisons of regional differences in the growth of red snappers from the
    Gulf of Mexico, SEDAR31-DW18, Materials and Methods, and Table 6.
    """
    return 1 + (m - 1) * rho


def design_effect(
    fish: pd.DataFrame,
    length: str = "length",
    cluster: str = "trip",
    by: Names = None,
    min_trip_size: int = 1,
    weights: str | None = None,
) -> pd.DataFrame:
    r"""How much cluster sampling by trip inflates the variance of mean length.

    .. math::

        \mathrm{deff} = \frac{\operatorname{Var}(\bar x)}{s^2 / n}, \qquad
        \operatorname{Var}(\bar x) = \frac{k}{k - 1} \sum_i \frac{m_i^2 (\bar x_i - \bar x)^2}{n^2},
        \qquad \rho = \frac{s_b^2 - s_w^2 / m}{s_b^2 + s_w^2 (m - 1) / m}

    The :math:`n` fish have mean length :math:`\bar x` and variance :math:`s^2`. Trip :math:`i` of
    :math:`k` has :math:`m_i` fish of mean :math:`\bar x_i`, and :math:`m = n / k`. :math:`s_b^2`
    and :math:`s_w^2` are the variances between and within trips.

    Parameters
    ----------
    fish : DataFrame
        Rows with no length or a blank group are counted in a warning. Each fish with no trip id
        is its own trip.
    by : str or list of str, optional
    min_trip_size : int
        Leave out smaller trips. Chih kept those of more than 30 fish.
    weights : str, optional
        A column of weights, as `expand` gives. The means and :math:`s^2` are then weighted, and
        :math:`m_i` is a trip's share of the weights, times :math:`n`. Chih's `rho` and
        `deff_paper` stay unweighted.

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

    References
    ----------
    Chih (2012), On the comparisons of regional differences in the growth of red snappers from the
    Gulf of Mexico, SEDAR31-DW18, Materials and Methods, for `rho` and `deff_paper`. The design-
    based `deff` is not in that paper.
    """
    groups = list(_groups(fish, length, cluster, by, min_trip_size, weights))
    table = pd.DataFrame([group.labels | _effects_of(group) for group in groups])
    names = [columns.stratum_name(group.labels) for group in groups]
    check_trips(dict(zip(names, table["trips"], strict=True)))
    return table.set_index(columns.names(by)) if by else table


def _effects_of(group: _Group) -> dict[str, float]:
    """One row of `design_effect`."""
    trip_sizes = np.bincount(group.trip)
    n, trips = len(group.length), len(trip_sizes)
    m = n / trips
    deviations = _deviations(group.length)
    trip_means = np.bincount(group.trip, deviations) / trip_sizes
    from_mean = deviations - np.average(deviations, weights=group.weight)
    trip_totals = np.bincount(group.trip, group.weight * from_mean)
    with np.errstate(invalid="ignore", divide="ignore"):  # what the data cannot show is blank
        df = np.float64(trips - 1 if trips > 1 else np.nan)
        variance = trips / df * (trip_totals**2).sum() / n**2
        deff = variance * n * (n - 1) / (group.weight @ from_mean**2)
        within = ((deviations - trip_means[group.trip]) ** 2).sum() / (n - trips)
        between = trip_means @ trip_means / df
        rho = (between - within / m) / (between + (m - 1) / m * within)
    return {
        "n": n,
        "trips": trips,
        "mean": np.average(group.length, weights=group.weight),
        "se": np.sqrt(variance),
        "deff": deff,
        "effective_n": _effective_n(n, deff),
        "rho": rho,
        # With one fish a trip there is no rho, and no clustering either.
        "deff_paper": 1.0 if n == trips else paper_design_effect(m, rho),
    }


class FewTripsForDesignEffect(Check):
    """Were too few trips sampled to estimate a design effect?"""

    kind = "few_trips"
    judges = ("design_effects",)
    remedy = "Sample more trips, or use broader strata."
    fewest_trips = FEW_TRIPS


def check_trips(trips: Mapping[str, int]) -> None:
    """`trips` has the number in each stratum, by its name."""
    fewest = FewTripsForDesignEffect.fewest_trips
    few = [name for name, count in trips.items() if count < fewest]
    if few:
        where = listed([f"({name})" for name in few], 5)
        FewTripsForDesignEffect.warn(
            f"Fewer than {fewest} trips were sampled for {where}. "
            "A design effect from so few can be out by a factor of two or more.",
            facts={"strata": few},
        )


def _deviations(length: Array) -> Array:
    """Lengths less their mean, and exactly zero if they are all alike."""
    return length - length[0] - (length - length[0]).mean()


def _effective_n(of_one_fish: float, of_sample: float) -> float:
    """The ratio of two variances, or a blank where the sample's is only rounding error."""
    return of_one_fish / of_sample if of_sample > _ROUNDING * of_one_fish else np.nan


def dispersion_index(
    fish: pd.DataFrame,
    length: str = "length",
    cluster: str = "trip",
    by: Names = None,
    min_trip_size: int = 1,
    bin_width: float = 25,
) -> pd.DataFrame:
    r"""Chih's index for each trip: the sum of P (1 - P) over length classes.

    .. math::

        \mathrm{DI} = \sum_l P_l (1 - P_l) = 1 - \sum_l P_l^2

    :math:`P_l` is the share of the trip's fish in length class :math:`l`.

    It is 0 when all of a trip's fish are in one class, and nears 1 as they spread out.

    Returns
    -------
    DataFrame
        A row a trip: the `by` columns, the trip's id, `n`, `mean`, `dispersion`.

    References
    ----------
    Chih (2012), On the comparisons of regional differences in the growth of red snappers from the
    Gulf of Mexico, SEDAR31-DW18, Materials and Methods.
    """
    parts = []
    for group in _groups(fish, length, cluster, by, min_trip_size):
        n = np.bincount(group.trip)
        trips = len(n)
        bins = columns.length_bins(group.length, bin_width)
        # Count the fish in each pair of class and trip, and sum the squares by trip.
        pairs, counts = np.unique((bins - bins.min()) * trips + group.trip, return_counts=True)
        squares = np.bincount(pairs % trips, counts**2)
        row_of_trip = np.empty(trips, int)  # any one of its fish, to read its id from
        row_of_trip[group.trip] = group.rows
        values = {
            cluster: fish[cluster].iloc[row_of_trip].to_numpy(),
            "n": n,
            "mean": np.bincount(group.trip, group.length) / n,
            "dispersion": 1 - squares / n**2,
        }
        parts.append(pd.DataFrame(group.labels | values))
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
    weights: str | None = None,
) -> pd.DataFrame:
    r"""Effective sample size by bootstrapping trips, for the design as it was or for others.

    .. math::

        n_\mathrm{mean} = \frac{\sigma^2}{\operatorname{Var}^*(\bar x)}, \qquad
        n_\mathrm{composition} = \frac{\sum_l P_l (1 - P_l)}{\sum_l \operatorname{Var}^*(P_l)}

    :math:`\sigma^2` is the variance of length among fish, :math:`P_l` is the share in length class
    :math:`l`, and :math:`\operatorname{Var}^*` is the variance over replicates.

    It is the size of a simple random sample that would be as precise.

    Parameters
    ----------
    trips, fish_per_trip : list of int or None
        Try every pairing of these: so many trips drawn with replacement, and at most so many
        fish from each. None stands for what was sampled.
    weights : str, optional
        A column of weights, as `expand` gives. They belong to the fish that were measured, so
        they cannot go with `fish_per_trip`.

    Returns
    -------
    DataFrame
        The `by` columns, `trips`, `fish_per_trip`, the average number of fish `n`, and
        `effective_n_mean` and `effective_n_composition` (of the shares in length classes).

    References
    ----------
    Chih (2012), On the comparisons of regional differences in the growth of red snappers from the
    Gulf of Mexico, SEDAR31-DW18, Materials and Methods, which describes the bootstrap of trips and
    prints no equation for it.
    """
    if any(value is not None and value < 1 for value in [*trips, *fish_per_trip]):
        raise InputError("trips and fish_per_trip must be 1 or more.")
    if weights and any(fish_per_trip):
        raise InputError("weights cannot go with fish_per_trip.", "Leave one of them out.")
    samplers: list[draws.Sampler] = []
    rows: list[dict[str, Any]] = []
    variances = []  # among single fish, for each of the rows
    shuffle = np.random.default_rng(seed)
    for group in _groups(fish, length, cluster, by, min_trip_size, weights):
        deviations = _deviations(group.length)
        bins = _ranks(columns.length_bins(group.length, bin_width)) + 1
        sampled = int(group.trip.max()) + 1
        drawn = [number or sampled for number in trips]
        samplers.append(_sampler(group, deviations, bins, drawn, fish_per_trip, shuffle))

        among_fish = _Variances(mean=np.nan, composition=np.nan)  # one trip shows nothing
        if sampled > 1:
            share = np.bincount(bins, group.weight) / len(bins)
            variance = float(np.cov(deviations, aweights=group.weight, ddof=0))
            among_fish = _Variances(mean=variance, composition=float(share @ (1 - share)))
        for number, cap in product(drawn, fish_per_trip):
            rows.append(group.labels | {"trips": number, "fish_per_trip": cap})
            variances.append(among_fish)

    most_trips = max(row["trips"] for row in rows)
    draw = partial(draws.resample, samplers, most_trips, any(fish_per_trip))
    by_replicate = run_batches(draw, replicates, seed, workers, "Trip bootstrap")
    by_design = zip(*by_replicate, strict=True)
    for row, among_fish, design in zip(rows, variances, by_design, strict=True):
        totals = np.array(design)  # by replicate: the sum of lengths, then the fish in each class
        n = totals[:, 1:].sum(axis=1)
        of_sample = (totals / n[:, None]).var(axis=0, ddof=1)
        row["n"] = n.mean()
        row["effective_n_mean"] = _effective_n(among_fish.mean, of_sample[0])
        row["effective_n_composition"] = _effective_n(among_fish.composition, of_sample[1:].sum())
    return pd.DataFrame(rows).astype({"fish_per_trip": "Int64"})


class _Variances(NamedTuple):
    """What a sample of one fish would have: for the mean, and summed over the length classes."""

    mean: float
    composition: float


def _sampler(
    group: _Group,
    deviations: Array,
    bins: Array,
    drawn: list[int],
    fish_per_trip: Sequence[int | None],
    shuffle: np.random.Generator,
) -> draws.Sampler:
    """What draws this group's designs."""
    if not any(fish_per_trip):
        totals = draws.trip_totals(deviations, bins, group.trip, group.weight)
        return partial(draws.whole_trips, totals, np.repeat(drawn, len(fish_per_trip)))
    # A fraction added to the trip's number orders the fish within it. They are put in order of
    # length, so that row order has no say, and then shuffled.
    order = np.argsort(group.trip + group.length / (2 * group.length.max()))
    order = order[np.argsort(group.trip[order] + shuffle.random(len(order)))]
    trip_sizes = np.bincount(group.trip)
    caps = [cap or trip_sizes.max() for cap in fish_per_trip]
    return partial(draws.some_fish, deviations[order], bins[order], trip_sizes, drawn, caps)
