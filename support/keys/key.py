"""The categorical age-length key of Saul and Ingram."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from support import columns
from support.capacity import check_size
from support.columns import Array, Names, Width
from support.display import Tabular
from support.errors import InputError, check_choice, check_level, listed, warn
from support.keys.bootstrap import Cells, Draws, resample, trip_numbers
from support.keys.conditional import POOLED, Conditional, conditionals, spread
from support.keys.tally import Match, find, report_gaps, tally
from support.kinds import Fault


def age_length_key(
    fish: pd.DataFrame,
    bin_width: Width = 25,
    plus_group: int | None = 10,
    age: str = "age",
    length: str = "length",
    by: Names = None,
    smooth: bool = False,
    fill: str = "nearest",
) -> "AgeLengthKey":
    """Estimate P(age | length class) from the fish that have an age.

    Parameters
    ----------
    fish : DataFrame
    bin_width : float or list of float
        In the unit of the lengths. Classes are [lower, upper), on multiples of the width. A list
        gives the lower edges of uneven classes: the last is open, and shorter fish than the
        first form a class from 0.
    plus_group : int or None
        This age gathers all older fish. Ages written `10+` are accepted.
    age, length : str
        Column names. Fractional ages are rounded down.
    by : str or list of str, optional
        Make a key for each of these strata. By default there is one pooled key.
    smooth : bool
        Take every class from a multinomial logit of age on length.
    fill : {"nearest", "smooth"}
        For a class with no aged fish: copy the nearest class that has some (the shorter, in a
        tie), or use the logit.

    Notes
    -----
    Proportions and two-stage SEs were checked against Quinn and Deriso's snapper example, and the
    logit against statsmodels' MNLogit. Saul and Ingram print no numbers to check against.

    Examples
    --------
    >>> aged = pd.DataFrame({"age": [1, 1, 2, 2], "length": [210, 230, 240, 260]})
    >>> age_length_key(aged, plus_group=2).apply(aged)["number"].tolist()
    [2.0, 2.0]
    """
    check_choice("fill", fill, ("nearest", "smooth"))
    years = columns.age_classes(columns.column(fish, age), plus_group)
    size = columns.numbers(columns.column(fish, length))
    aged = ~np.isnan(years)
    faults = columns.age_faults(years[aged]) | columns.length_faults(size[aged])
    aged[aged.copy()], excluded = columns.screen(fish.index[aged], faults)
    if not aged.any():
        raise InputError(
            f"No fish has both an age in '{age}' and a length in '{length}'.", kind=Fault.NO_FISH
        )
    fish, years = fish[aged], years[aged].astype(int)
    bins = columns.length_bins(size[aged], bin_width)
    if bins.min() == bins.max():
        warn(
            "All aged fish fall in one length class, so lengths say nothing of age.",
            "Check that bin_width is in their unit.",
            kind="one_class",
            weight="caution",
        )
    ages = np.arange(years.min(), int(plus_group or years.max()) + 1)
    stratum, strata = columns.strata(fish, by)
    return AgeLengthKey(
        ages,
        bin_width,
        plus_group,
        excluded,
        smooth,
        fill,
        _length=length,
        _fish=fish,
        _bin=bins,
        _age=years - ages[0],
        _stratum=stratum,
        _strata=strata,
    )


@dataclass(frozen=True, eq=False, repr=False)
class AgeLengthKey(Tabular):
    """What `age_length_key` returns. `excluded` gives the reason for each aged row not used."""

    ages: Array
    bin_width: Width
    plus_group: int | None
    excluded: pd.Series
    smooth: bool
    fill: str
    _length: str
    _fish: pd.DataFrame
    _bin: Array
    _age: Array
    _stratum: Array
    _strata: pd.DataFrame

    @property
    def nobs(self) -> int:
        """The number of aged fish in the key."""
        return len(self._bin)

    def __repr__(self) -> str:
        return f"AgeLengthKey(ages {self.ages[0]} to {self.ages[-1]}, nobs={self.nobs})"

    def table(self) -> pd.DataFrame:
        """The key: any strata, `length` (the class's lower edge), `n` aged in the class, `age`,
        `proportion` and its `se`. Classes with n = 0 show their fill."""
        grid = np.arange(self._bin.min(), self._bin.max() + 1)
        places, ages = columns.bin_places(grid, self.bin_width), len(self.ages)
        n = columns.cross_count(self._stratum, self._bin - grid[0], (len(self._strata), len(grid)))
        keys = [self._keys[code] for code in self._strata.index]
        spans = np.array([(k.places[0] <= places) & (places <= k.places[-1]) for k in keys])
        rows, cols = np.nonzero(spans)
        pairs = list(zip(keys, spans, strict=True))
        return (
            self._strata.iloc[rows.repeat(ages)]
            .reset_index(drop=True)
            .assign(
                length=columns.bin_edges(grid[cols], self.bin_width).repeat(ages),
                n=n[spans].repeat(ages),
                age=np.tile(self.ages, len(rows)),
                proportion=np.vstack([k.proportions(places[at]) for k, at in pairs]).ravel(),
                se=np.vstack([k.errors(places[at]) for k, at in pairs]).ravel(),
            )
        )

    def apply(
        self, measured: pd.DataFrame, by: Names = None, length: str | None = None
    ) -> pd.DataFrame:
        """Spread each measured fish over the ages, and add up by stratum. Fish in equal fish out.

        Parameters
        ----------
        measured : DataFrame
            Every row with a length is counted; the others are counted in a warning.
        by : str or list of str, optional
            The strata. The key's own `by` columns are always among them. A stratum with no key
            of its own uses the pooled one, with a warning.
        length : str, optional
            The length column, if it is not named as in the aged fish.

        Returns
        -------
        DataFrame
            The `by` columns, `age`, `number`, `proportion`, and two SEs of the proportion: `se`
            for two-stage sampling, and `se_summed`, the paper's sum over fish. Both take fish
            to be independent; see `bootstrap`.
        """
        return self._apply(self._match(measured, by, length))

    def _apply(self, match: Match) -> pd.DataFrame:
        counts, places = match.measured.table(), match.places
        if len(self._strata.columns) and (match.which == POOLED).any():
            names = columns.stratum_names(match.fish.strata, match.which == POOLED)
            warn(
                f"No fish were aged in {listed(names, 5)}. "
                "The pooled key was used there, which brings in other strata's age structure.",
                kind="borrowed_key",
                weight="caution",
                facts={"strata": names},
            )
        edges = columns.bin_edges(match.bins, self.bin_width)
        report_gaps(match, edges, self._unaged(match), self.smooth or self.fill == "smooth")
        total = counts.sum(axis=1, keepdims=True)
        shares = counts / total
        p, variance, summed = (np.empty((len(counts), len(self.ages))) for _ in range(3))
        for code in np.unique(match.which):
            rows, key = match.which == code, self._keys[code]
            q = key.proportions(places)
            p[rows] = counts[rows] @ q / total[rows]
            between = np.maximum(shares[rows] @ q**2 - p[rows] ** 2, 0) / total[rows]
            variance[rows] = key.variance(places, shares[rows]) + between
            summed[rows] = shares[rows] @ key.errors(places)
        return match.fish.table(self.ages, p * total, se=np.sqrt(variance), se_summed=summed)

    def gaps(
        self, measured: pd.DataFrame, by: Names = None, length: str | None = None
    ) -> pd.DataFrame:
        """The classes that have measured fish but no aged ones: the `by` columns, `length`,
        `number`, their `share` of the stratum, and the `fill` they got."""
        match = self._match(measured, by, length)
        counts, edges = match.measured.table(), columns.bin_edges(match.bins, self.bin_width)
        rows, cols = np.nonzero(self._unaged(match))
        fills = ["multinomial logit"] * len(rows)
        if not self.smooth and self.fill == "nearest":
            keys = (self._keys[code] for code in match.which[rows])
            donors = [
                k.places[k.donors(at)] for k, at in zip(keys, match.places[cols], strict=True)
            ]
            fills = [f"copy of class {edge:g}" for edge in edges[match.places.searchsorted(donors)]]
        table = match.fish.strata.iloc[rows].reset_index(drop=True)
        number = counts[rows, cols]
        share = number / counts.sum(axis=1)[rows]
        return table.assign(length=edges[cols], number=number, share=share, fill=fills)

    def bootstrap(
        self,
        measured: pd.DataFrame,
        by: Names = None,
        length: str | None = None,
        cluster: str | None = "trip",
        replicates: int = 500,
        seed: int = 0,
        workers: int | None = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """`apply`, with `se_bootstrap` and percentile limits `lower` and `upper` of the proportion.

        Each replicate resamples whole trips and rebuilds the key. A trip that is in both the
        aged and the measured fish is drawn for both. A stratum of one trip gets no limits.
        With `cluster=None`, single fish are resampled.
        """
        check_level(alpha)
        return self.resample(measured, by, length, cluster, replicates, seed, workers).table(alpha)

    def resample(
        self,
        measured: pd.DataFrame,
        by: Names = None,
        length: str | None = None,
        cluster: str | None = "trip",
        replicates: int = 500,
        seed: int = 0,
        workers: int | None = None,
    ) -> Draws:
        """The replicates behind `bootstrap`. Give them to `catch_curves` for limits of Z."""
        match = self._match(measured, by, length)
        table = self._apply(match)
        check_size("cells in one table", replicates * len(table), "Use fewer replicates or strata.")
        trips, worth = None, np.full(len(match.which), np.inf)
        if cluster is not None:
            own = columns.column(self._fish, cluster).to_frame("trip").assign(bin=self._bin)
            ids = columns.column(measured, cluster)[match.fish.kept].to_frame("trip")
            trips = trip_numbers(own, ids.assign(bin=match.bins[match.measured.cell]))
            worth = match.measured.trips(trips[1])[:-1]
            worth = np.minimum(worth, match.aged.trips(trips[0])[self._sources(match)])
        samples = match.aged, match.measured
        number = resample(samples, trips, self._estimator(match), replicates, seed, workers)
        number[:, worth <= 1] = np.nan
        return Draws(table, number.reshape(replicates, -1), worth.repeat(len(self.ages)))

    def _sources(self, match: Match) -> Array:
        """Whose aged fish each stratum's ages rest on."""
        return match.which

    def _estimator(self, match: Match) -> Callable[[Array, Array], Array]:
        """From the tables of aged and of measured fish to the fish by stratum and age."""
        return partial(spread, match.places, match.which, self.smooth, self.fill)

    @cached_property
    def _keys(self) -> dict[int, Conditional]:
        bins = np.arange(self._bin.min(), self._bin.max() + 1)
        places = columns.bin_places(bins, self.bin_width)
        return conditionals(places, self._cells(bins).table(), self.smooth, self.fill)

    def _cells(self, bins: Array) -> Cells:
        cell = bins.searchsorted(self._bin) * len(self.ages) + self._age
        return Cells(self._stratum, cell, (len(self._strata), len(bins), len(self.ages)))

    def _match(self, measured: pd.DataFrame, by: Names, length: str | None) -> Match:
        own = list(self._strata.columns)
        fish = tally(measured, length or self._length, [*columns.names(by), *own])
        each = columns.length_bins(fish.length, self.bin_width)
        span = np.arange(each.min(), each.max() + 1)
        bins = np.union1d(span[np.bincount(each - span[0]) > 0], pd.unique(self._bin))
        place = bins.searchsorted(span)[each - span[0]]
        cells = Cells(fish.stratum, place, (len(fish.strata), len(bins)))
        places, which = columns.bin_places(bins, self.bin_width), find(fish.strata, self._strata)
        return Match(fish, bins, places, self._cells(bins), cells, which)

    def _unaged(self, match: Match) -> Array:
        """The measured fish, by stratum and bin, whose key has no aged fish in their bin."""
        empty = {code: ~np.isin(match.places, self._keys[code].places) for code in {*match.which}}
        return match.measured.table() * np.array([empty[code] for code in match.which])
