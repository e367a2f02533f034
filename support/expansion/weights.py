"""Expand each fish to its trip's catch, and each stratum to its landings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array, Names
from support.display import Tabular
from support.errors import InputError
from support.expansion import checks
from support.expansion.resampling import TripResampler
from support.kinds import Fault


@dataclass(frozen=True, eq=False, repr=False)
class Expansion(Tabular):
    """What `expand` returns.

    Attributes
    ----------
    fish : DataFrame
        For each measured fish: its `weight`; the `trip_factor` in that, which is blank if its
        trip's catch is unknown; its `stratum`, a row of `table`; whether that was `landed`; and
        its `sample`, which numbers each pairing of a trip and a stratum.
    aged : DataFrame
        The same for the aged fish, if they were given apart. If not, it is `fish` again.
    table : DataFrame
        A row for each stratum that has samples or landings: its labels; the `landings`; the
        sampled `trips`, their `measured` fish and their `sampled_catch`, in the unit of the
        landings; the expanded `number` of fish; and the share of that from the `largest_trip`.
    """

    fish: pd.DataFrame
    aged: pd.DataFrame
    table: pd.DataFrame
    resampler: TripResampler

    @property
    def weights(self) -> pd.Series:
        """The number of fish that each measured fish stands for."""
        return self.fish["weight"]

    def samples_of(self, aged: pd.Index, measured: pd.Index) -> tuple[Array, Array]:
        """The samples of some of the aged fish and some of the measured ones."""
        for rows, own in [(aged, self.aged), (measured, self.fish)]:
            if not (own.index.is_unique and rows.isin(own.index).all()):
                raise InputError(
                    "These are not the fish that were expanded, or their index repeats.",
                    "Give rows of the same frames, each with an index label of its own.",
                    kind=Fault.OTHER_FISH,
                )
        return self.aged["sample"][aged].to_numpy(), self.fish["sample"][measured].to_numpy()

    def __repr__(self) -> str:
        return f"Expansion({len(self.fish):,} measured fish stand for {self.weights.sum():,.0f})"


def expand(
    fish: pd.DataFrame,
    trip_catch: str | None = None,
    landings: pd.DataFrame | None = None,
    by: Names = None,
    cluster: str | None = "trip",
    cap: float | None = None,
    weight_in_catch: str | None = None,
    weight_in_landings: str | None = None,
    aged: pd.DataFrame | None = None,
) -> Expansion:
    r"""The number of landed fish that each measured fish stands for.

    .. math::

        w_i = f_t \, \frac{L_s}{\sum_{j \in s} f_{t(j)}}, \qquad f_t = \frac{C_t}{m_t}

    Fish :math:`i` is one of :math:`m_t` that were measured from the catch :math:`C_t` of trip
    :math:`t`, in a stratum :math:`s` whose landings were :math:`L_s`.

    Parameters
    ----------
    fish : DataFrame
        Every measured fish.
    trip_catch : str, optional
        The column of the trip's whole catch. Without it, each :math:`f_t` is 1. A fish whose
        trip's catch is blank or zero takes the mean factor of its stratum.
    landings : DataFrame, optional
        A row for each stratum, with the columns `by` and `landings`. Without it, or in a stratum
        that has none, a fish keeps its trip's factor.
    by : str or list of str, optional
        The strata. Default: every other column of `landings`.
    cluster : str or None
        The column of trip ids. With None, each fish is a trip of its own.
    cap : float, optional
        The largest share of a stratum that one trip may have. Larger trips are cut down to it.
    weight_in_catch, weight_in_landings : str, optional
        If the trips' catches or the landings are weights, the column of each fish's own weight
        in the same unit. The fish are then summed by weight, in :math:`m_t` or in the stratum.
    aged : DataFrame, optional
        The aged fish, if they are in a frame of their own. Each takes the weight of the measured
        fish of its trip, and adds nothing to the totals.

    Notes
    -----
    Pass the weights to `age_length_key`, `length_at_age` or `design_effect`, and the result
    itself to a key's `bootstrap`. Checked against R's `survey`, and against a simulated fishery.

    Examples
    --------
    >>> fish = pd.DataFrame({"trip": [1, 1, 2, 2], "catch": [10, 10, 30, 30]})
    >>> expand(fish, "catch", pd.DataFrame({"landings": [400]})).weights.tolist()
    [50.0, 50.0, 150.0, 150.0]

    References
    ----------
    Saul and Ingram (undated), A categorical approach to modeling catch at age for various sectors
    of the gray triggerfish fishery in the Gulf of Mexico, whose aim is the catch at age of each
    sector. That paper reports the measured fish, and does not expand them.
    """
    if cap is not None and not 0 < cap <= 1:
        raise InputError(f"cap is {cap}.", "Give a share above 0 and at most 1, such as 0.25.")
    if trip_catch and not cluster:
        raise InputError("A trip's catch needs trip ids.", "Name their column as cluster.")
    if landings is not None and by is None:
        by = [name for name in landings if name != "landings"]
    by = columns.names(by)
    rows = fish if aged is None else pd.concat([fish, aged], ignore_index=True)
    measured = np.arange(len(rows)) < len(fish)
    if not measured.any():
        raise InputError("There are no fish to expand.", kind=Fault.NO_FISH)
    stratum, table = _strata(rows, landings, by)
    trip = columns.cluster_codes(columns.column(rows, cluster)) if cluster else np.arange(len(rows))
    sample = pd.factorize(trip * len(table) + stratum, sort=True)[0]

    def by_stratum(values: Array) -> Array:
        """A sum over the measured fish."""
        return np.bincount(stratum[measured], values[measured], len(table))

    # First stage: from the measured fish to the trip's catch.
    trip_factor = np.ones(len(rows))
    if trip_catch and cluster:
        in_sample = np.bincount(trip, _amounts(rows, weight_in_catch, measured))
        caught = _catch_of_trips(rows, trip_catch, trip)
        trip_factor = (caught / np.where(in_sample > 0, in_sample, np.nan))[trip]
        trip_factor[columns.label_codes(rows[cluster])[0] < 0] = np.nan
    weight = _filled(trip_factor, stratum, measured)
    amount = _amounts(rows, weight_in_landings, measured)
    sampled_catch = by_stratum(np.nan_to_num(trip_factor) * amount)
    if cap:
        weight = weight * _capped(weight * measured, sample, stratum, cap)

    # Second stage: from the sampled trips to the stratum's landings.
    totals, sampled = table["landings"].to_numpy(), by_stratum(weight * amount)
    landed = (totals > 0) & (sampled > 0)
    weight = weight * np.divide(totals, sampled, out=np.ones(len(table)), where=landed)[stratum]

    samples = pd.DataFrame({"trip": trip, "stratum": stratum, "number": weight * measured})
    samples["landings"] = weight * amount * landed[stratum]
    samples = samples.groupby(sample).agg(
        {"trip": "first", "stratum": "first", "number": "sum", "landings": "sum"}
    )
    numbers = samples[samples["number"] > 0].groupby("stratum")["number"]
    table = table.assign(
        trips=numbers.size().reindex(table.index, fill_value=0),
        measured=np.bincount(stratum[measured], minlength=len(table)),
        sampled_catch=sampled_catch,
        number=numbers.sum(),
        largest_trip=numbers.max() / numbers.sum(),
    )
    each = pd.DataFrame({"weight": weight, "trip_factor": trip_factor, "stratum": stratum})
    each = each.assign(landed=landed[stratum], sample=sample)
    of_measured = each[measured].set_axis(fish.index)
    of_aged = of_measured if aged is None else each[~measured].set_axis(aged.index)

    checks.check_trip_catches(of_measured, by_weight=bool(weight_in_catch))
    if landings is not None:
        checks.check_landings(table, by)
    if cluster:
        checks.check_trips(table, by)
    return Expansion(of_measured, of_aged, table, TripResampler.of(samples))


def _strata(
    rows: pd.DataFrame, landings: pd.DataFrame | None, by: list[str]
) -> tuple[Array, pd.DataFrame]:
    """Each fish's stratum; and the strata of the fish and of the landings, with their landings."""
    labels = pd.DataFrame({name: columns.column(rows, name).array for name in by}, range(len(rows)))
    if landings is None:
        codes, strata = columns.strata(labels, by)
        return codes, strata.assign(landings=np.nan)
    theirs = {name: columns.column(landings, name).array for name in by}
    both = pd.concat([labels, pd.DataFrame(theirs, range(len(landings)))], ignore_index=True)
    codes, strata = columns.strata(both, by)
    of_fish, of_landings = np.split(codes, [len(rows)])
    if repeated := columns.stratum_names(strata, np.bincount(of_landings, None, len(strata)) > 1):
        raise InputError(
            f"The landings have more than one row for {repeated[0]}.",
            "Add those rows up, or add the column that tells them apart to by.",
            kind=Fault.REPEATED_ROW,
        )
    totals = pd.Series(columns.weights_of(landings, "landings"), of_landings)
    if not (totals.reindex(np.unique(of_fish)) > 0).any():
        raise InputError(
            "No stratum has both landings and measured fish.",
            f"Check that the labels are written alike in both, under: {', '.join(by)}.",
            kind=Fault.NO_FISH,
        )
    return of_fish, strata.assign(landings=totals)


def _amounts(rows: pd.DataFrame, weight: str | None, measured: Array) -> Array:
    """What each fish adds to a total: its weight, or else 1. Fish that are listed twice add 0."""
    amount = columns.weights_of(rows, weight)
    if unweighed := (measured & ~(amount > 0)).sum():
        raise InputError(
            f"Column '{weight}' has no weight for {unweighed:,} fish.",
            "Fill them in from a length-weight line.",
            kind=Fault.BAD_WEIGHT,
        )
    return np.where(measured, amount, 0)


def _catch_of_trips(rows: pd.DataFrame, name: str, trip: Array) -> Array:
    """Each trip's catch, which may be written on only one of its rows. NaN if it is on none."""
    catch = pd.Series(columns.weights_of(rows, name)).replace(0, np.nan)
    ends = catch.groupby(trip).agg(["min", "max"])
    differs = (ends["max"] > ends["min"] * (1 + columns.SLACK)).to_numpy()
    if differs.any():
        raise InputError(
            f"Column '{name}' differs among the fish of {differs.sum():,} of the trips, "
            "so it is not a trip's whole catch.",
            "If it is the catch of one category within a trip, add the category to the trip's id.",
            kind=Fault.CATCH_VARIES,
        )
    return ends["max"].to_numpy()


def _filled(factor: Array, stratum: Array, measured: Array) -> Array:
    """The factors, with each unknown one set to the mean of its stratum, or else of all fish."""
    known = pd.Series(np.where(measured, factor, np.nan))
    if known.isna().all():
        raise InputError(
            "No trip has both a catch and measured fish.",
            "Check the columns of trip ids and of their catch.",
            kind=Fault.NO_FISH,
        )
    usual = known.groupby(stratum).transform("mean").fillna(known.mean())
    return np.where(np.isnan(factor), usual, factor)


def _capped(weight: Array, sample: Array, stratum: Array, cap: float) -> Array:
    """For each fish, the factor that cuts its trip down to the share `cap` of its stratum."""
    number = pd.Series(weight).groupby(sample).transform("sum").to_numpy()
    samples = pd.DataFrame({"stratum": stratum, "number": number}).groupby(sample).first()
    ceilings = samples[samples["number"] > 0].groupby("stratum")["number"].agg(_ceiling, cap)
    ceiling = ceilings.reindex(stratum).to_numpy()
    return np.divide(ceiling, number, out=np.ones(len(number)), where=number > ceiling)


def _ceiling(numbers: pd.Series, cap: float) -> float:
    """The most fish that a trip may stand for. With under 1 / cap trips, all are made equal."""
    if cap * len(numbers) <= 1:
        return numbers.min()
    largest_first = np.sort(numbers)[::-1]
    # If k trips are cut down to T and the rest hold R, then T = cap (k T + R).
    k = np.arange(len(numbers))
    rest = np.cumsum(largest_first[::-1])[::-1]
    possible = cap * k < 1
    return (cap * rest[possible] / (1 - cap * k[possible])).min()
