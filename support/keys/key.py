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
from support.errors import InputError, check_choice, check_level
from support.expansion.weights import Expansion
from support.keys import checks
from support.keys.bootstrap import Cells, Draws, resample, trip_numbers
from support.keys.conditional import Conditional, conditionals, spread
from support.keys.tally import Match, Measured, find, tally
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
    weights: str | None = None,
) -> "AgeLengthKey":
    r"""Estimate P(age | length class) from the fish that have an age.

    .. math::

        q_{la} = \frac{n_{la}}{n_l}

    Of the :math:`n_l` aged fish in length class :math:`l`, :math:`n_{la}` have age :math:`a`.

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
    weights : str, optional
        A column of the number of fish that each one stands for, as `expand` gives. The measured
        fish need it too. The formulas for standard errors do not hold then, so those are blank:
        use `bootstrap`.

    Notes
    -----
    Proportions and two-stage SEs were checked against Quinn and Deriso's snapper example, and the
    logit against statsmodels' MNLogit. Saul and Ingram print no numbers to check against.

    Examples
    --------
    >>> aged = pd.DataFrame({"age": [1, 1, 2, 2], "length": [210, 230, 240, 260]})
    >>> age_length_key(aged, plus_group=2).apply(aged)["number"].tolist()
    [2.0, 2.0]

    References
    ----------
    Saul and Ingram (undated), A categorical approach to modeling catch at age for various sectors
    of the gray triggerfish fishery in the Gulf of Mexico, Methods, where it is written
    :math:`p_{ij} = n_{ij} / n_i`.
    """
    check_choice("fill", fill, ("nearest", "smooth"))
    years = columns.age_classes(columns.column(fish, age), plus_group)
    size = columns.numbers(columns.column(fish, length))
    # A fish with no age was only measured, which is no fault.
    has_age = ~np.isnan(years)
    faults = columns.age_faults(years[has_age]) | columns.length_faults(size[has_age])
    weight = columns.weights_of(fish, weights)
    faults |= columns.weight_faults(weight[has_age])
    sound, excluded = columns.screen(fish.index[has_age], faults)
    used = has_age.copy()
    used[has_age] = sound
    if not used.any():
        raise InputError(
            f"No fish has both an age in '{age}' and a length in '{length}'.", kind=Fault.NO_FISH
        )
    fish, years = fish[used], years[used].astype(int)
    bins = columns.length_bins(size[used], bin_width)
    checks.check_classes(bins)
    ages = np.arange(years.min(), int(plus_group or years.max()) + 1)
    stratum, strata = columns.strata(fish, by)
    return AgeLengthKey(
        ages=ages,
        bin_width=bin_width,
        plus_group=plus_group,
        excluded=excluded,
        smooth=smooth,
        fill=fill,
        _length=length,
        _fish=fish,
        _bin=bins,
        _age=years - ages[0],
        _stratum=stratum,
        _strata=strata,
        _weights=weights,
        # Only their ratios matter to a key, and the logit's tolerances expect counts of fish.
        _weight=weight[used] / weight[used].mean() if weights else None,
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
    _length: str  # the name of the length column
    _fish: pd.DataFrame  # the aged fish. The next three have a value for each
    _bin: Array
    _age: Array  # its place in `ages`
    _stratum: Array  # its row of `_strata`
    _strata: pd.DataFrame
    _weights: str | None  # the name of the column of weights
    _weight: Array | None  # of each aged fish

    @property
    def nobs(self) -> int:
        """The number of aged fish in the key."""
        return len(self._bin)

    def __repr__(self) -> str:
        return f"AgeLengthKey(ages {self.ages[0]} to {self.ages[-1]}, nobs={self.nobs})"

    def table(self) -> pd.DataFrame:
        """The key: any strata, `length` (the class's lower edge), `n` aged in the class, `age`,
        `proportion` and its `se`. Classes with n = 0 show their fill."""
        bins = np.arange(self._bin.min(), self._bin.max() + 1)
        places = columns.bin_places(bins, self.bin_width)
        shape = (len(self._strata), len(bins))
        aged = columns.cross_count(self._stratum, self._bin - bins[0], shape)

        # Each stratum's key is shown from its shortest aged fish to its longest.
        shown = np.zeros(shape, dtype=bool)
        proportions, errors = [], []
        for code in self._strata.index:
            key = self._keys[code]
            shown[code] = (key.places[0] <= places) & (places <= key.places[-1])
            proportions.append(key.proportions(places[shown[code]]))
            errors.append(key.errors(places[shown[code]]))

        stratum, length_class = np.nonzero(shown)
        n_ages = len(self.ages)
        labels = self._strata.iloc[stratum.repeat(n_ages)].reset_index(drop=True)
        return labels.assign(
            length=columns.bin_edges(bins[length_class], self.bin_width).repeat(n_ages),
            n=aged[shown].repeat(n_ages),
            age=np.tile(self.ages, len(stratum)),
            proportion=np.vstack(proportions).ravel(),
            se=np.vstack(errors).ravel() if self._has_formula else np.nan,
        )

    def apply(
        self, measured: pd.DataFrame, by: Names = None, length: str | None = None
    ) -> pd.DataFrame:
        r"""Spread each measured fish over the ages, and add up by stratum. Fish in equal fish out.

        .. math::

            p_a = \sum_l w_l q_{la}, \qquad
            \operatorname{Var}(p_a) = \sum_l \frac{w_l^2 q_{la} (1 - q_{la})}{n_l - 1}
            + \frac{1}{N} \sum_l w_l (q_{la} - p_a)^2

        A share :math:`w_l` of the :math:`N` measured fish are in length class :math:`l`, where
        :math:`n_l` fish were aged and a share :math:`q_{la}` of those have age :math:`a`.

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

        References
        ----------
        Saul and Ingram (undated), A categorical approach to modeling catch at age for various
        sectors of the gray triggerfish fishery in the Gulf of Mexico, Methods, for the sums over
        fish. The two-stage variance is not in that paper.
        """
        return self._apply(self._match(measured, by, length))

    def _apply(self, match: Match) -> pd.DataFrame:
        if len(self._strata.columns):
            checks.check_own_keys(match)
        edges = columns.bin_edges(match.bins, self.bin_width)
        checks.check_unaged(match, edges, self._unaged(match), self._modelled)

        counts = match.measured.table()  # by stratum and class
        total = counts.sum(axis=1, keepdims=True)
        shares = counts / total
        shape = (len(counts), len(self.ages))
        p, variance, se_summed = np.empty(shape), np.empty(shape), np.empty(shape)
        for code in np.unique(match.which):
            key = self._keys[code]
            rows = match.which == code  # the strata that use this key
            q = key.proportions(match.places)
            p[rows] = counts[rows] @ q / total[rows]
            # The two stages: which fish were aged in each class, and which were measured.
            within_classes = key.variance(match.places, shares[rows])
            between_classes = np.maximum(shares[rows] @ q**2 - p[rows] ** 2, 0) / total[rows]
            variance[rows] = within_classes + between_classes
            se_summed[rows] = shares[rows] @ key.errors(match.places)
        table = match.fish.table(self.ages, p * total, se=np.sqrt(variance), se_summed=se_summed)
        return table if self._has_formula else table.assign(se=np.nan, se_summed=np.nan)

    def gaps(
        self, measured: pd.DataFrame, by: Names = None, length: str | None = None
    ) -> pd.DataFrame:
        """The classes that have measured fish but no aged ones: the `by` columns, `length`,
        `number`, their `share` of the stratum, and the `fill` they got."""
        return self._gaps(self._match(measured, by, length))

    def _gaps(self, match: Match) -> pd.DataFrame:
        counts = match.measured.table()
        edges = columns.bin_edges(match.bins, self.bin_width)
        stratum, length_class = np.nonzero(self._unaged(match))
        if self._modelled:
            fills = ["multinomial logit"] * len(stratum)
        else:
            donors = []
            for code, place in zip(match.which[stratum], match.places[length_class], strict=True):
                key = self._keys[code]
                donors.append(key.places[key.donors(place)])
            fills = [f"copy of class {edge:g}" for edge in edges[match.places.searchsorted(donors)]]
        labels = match.fish.strata.iloc[stratum].reset_index(drop=True)
        number = match.measured.unweighted().table()[stratum, length_class]
        share = counts[stratum, length_class] / counts.sum(axis=1)[stratum]
        return labels.assign(length=edges[length_class], number=number, share=share, fill=fills)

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
        expansion: Expansion | None = None,
    ) -> pd.DataFrame:
        """`apply`, with `se_bootstrap` and percentile limits `lower` and `upper` of the proportion.

        Each replicate resamples whole trips and rebuilds the key. A trip that is in both the
        aged and the measured fish is drawn for both. A stratum of one trip gets no limits.
        With `cluster=None`, single fish are resampled.

        Given the `expansion` that made the key's weights, its trips are resampled within its
        strata, and each replicate is scaled to the landings again.
        """
        check_level(alpha)
        draws = self.resample(measured, by, length, cluster, replicates, seed, workers, expansion)
        return draws.table(alpha)

    def resample(
        self,
        measured: pd.DataFrame,
        by: Names = None,
        length: str | None = None,
        cluster: str | None = "trip",
        replicates: int = 500,
        seed: int = 0,
        workers: int | None = None,
        expansion: Expansion | None = None,
    ) -> Draws:
        """The replicates behind `bootstrap`. Give them to `catch_curves` for limits of Z, or ask
        for their `numbers()`: the catch at age, with its standard error."""
        match = self._match(measured, by, length)
        return self._resample(match, measured, cluster, replicates, seed, workers, expansion)

    def _resample(
        self,
        match: Match,
        measured: pd.DataFrame,
        cluster: str | None,
        replicates: int,
        seed: int,
        workers: int | None,
        expansion: Expansion | None,
    ) -> Draws:
        table = self._apply(match)
        check_size("cells in one table", replicates * len(table), "Use fewer replicates or strata.")
        trips = self._trips(match, measured, cluster, expansion)
        resampler = expansion.resampler if expansion else None
        effective_trips = np.full(len(match.which), np.inf)
        if trips and (cluster or expansion):
            aged_trip, measured_trip = [resampler.trip[t] for t in trips] if resampler else trips
            # A stratum's ages rest on its lengths and on its key: whichever has fewer trips.
            behind_lengths = match.measured.effective_trips(measured_trip)[:-1]
            behind_key = match.aged.effective_trips(aged_trip)[self._sources(match)]
            effective_trips = np.minimum(behind_lengths, behind_key)
        samples, estimate = [match.aged, match.measured], self._estimator(match)
        number = resample(samples, trips, estimate, replicates, seed, workers, resampler)
        number[:, effective_trips <= 1 + columns.SLACK] = np.nan
        return Draws(
            ages=table,
            number=number.reshape(replicates, -1),
            trips=effective_trips.repeat(len(self.ages)),
        )

    def _trips(
        self, match: Match, measured: pd.DataFrame, cluster: str | None, expansion: Expansion | None
    ) -> tuple[Array, Array] | None:
        """What is drawn for each aged and each measured fish. None if that is the fish alone."""
        if expansion:
            if not self._weights:
                raise InputError("The key has no weights.", "Make it with those of the expansion.")
            return expansion.samples_of(self._fish.index, measured.index[match.fish.kept])
        if cluster is None and not self._weights:
            return None
        # Fish of unequal weights are drawn as trips of one.
        aged_ids, measured_ids = (
            columns.column(fish, cluster) if cluster else pd.Series(np.nan, fish.index)
            for fish in (self._fish, measured)
        )
        measured_bin = match.bins[match.measured.cell]
        return trip_numbers(
            aged_ids.to_frame("trip").assign(bin=self._bin),
            measured_ids[match.fish.kept].to_frame("trip").assign(bin=measured_bin),
        )

    @property
    def _has_formula(self) -> bool:
        """Whether the formulas for its standard errors hold."""
        return not self._weights

    @property
    def _modelled(self) -> bool:
        """Whether classes with no aged fish take their ages from the logit."""
        return self.smooth or self.fill == "smooth"

    def _sources(self, match: Match) -> Array:
        """Whose aged fish each stratum's ages rest on."""
        return match.which

    def _estimator(self, match: Match) -> Callable[[Array, Array], Array]:
        """From the tables of aged and of measured fish to the fish by stratum and age."""
        return partial(spread, match.places, match.which, self.smooth, self.fill)

    @cached_property
    def _keys(self) -> dict[int, Conditional]:
        """Each stratum's key by its number, and the pooled key under POOLED."""
        bins = np.arange(self._bin.min(), self._bin.max() + 1)
        places = columns.bin_places(bins, self.bin_width)
        return conditionals(places, self._cells(bins).table(), self.smooth, self.fill)

    def _cells(self, bins: Array) -> Cells:
        """The aged fish, placed in a table by stratum, these bins and age."""
        cell = bins.searchsorted(self._bin) * len(self.ages) + self._age
        shape = (len(self._strata), len(bins), len(self.ages))
        return Cells(self._stratum, cell, shape, self._weight)

    def _match(self, measured: pd.DataFrame, by: Names, length: str | None) -> Match:
        """Check the measured fish, and set them beside the aged ones."""
        by = [*columns.names(by), *self._strata.columns]
        return self._beside(tally(measured, length or self._length, by, self._weights))

    def _beside(self, fish: Measured) -> Match:
        fish_bin = columns.length_bins(fish.length, self.bin_width)
        # Counting over the range of bins is much quicker than sorting or searching for each fish.
        span = np.arange(fish_bin.min(), fish_bin.max() + 1)
        in_span = fish_bin - span[0]
        bins = np.union1d(span[np.bincount(in_span) > 0], pd.unique(self._bin))
        cell = bins.searchsorted(span)[in_span]
        return Match(
            fish=fish,
            bins=bins,
            places=columns.bin_places(bins, self.bin_width),
            aged=self._cells(bins),
            measured=Cells(fish.stratum, cell, (len(fish.strata), len(bins)), fish.weight),
            which=find(fish.strata, self._strata),
        )

    def _unaged(self, match: Match) -> Array:
        """By stratum and bin: whether it has measured fish, and its key has no aged ones."""
        empty = {code: ~np.isin(match.places, self._keys[code].places) for code in set(match.which)}
        return (match.measured.table() > 0) & np.array([empty[code] for code in match.which])


def draws_and_gaps(
    key: AgeLengthKey,
    measured: pd.DataFrame,
    by: Names,
    cluster: str | None,
    replicates: int,
    seed: int,
    expansion: Expansion | None = None,
) -> tuple[Draws, pd.DataFrame]:
    """What a key's `resample` and `gaps` give, from one pass over the measured fish."""
    match = key._match(measured, by, length=None)
    draws = key._resample(match, measured, cluster, replicates, seed, None, expansion)
    return draws, key._gaps(match)
