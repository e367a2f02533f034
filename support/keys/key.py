"""The categorical age-length key of Saul and Ingram."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from support import columns
from support.capacity import check_size
from support.columns import Array, Names
from support.display import Tabular
from support.errors import InputError, check_choice, check_level, listed, warn
from support.keys.conditional import Conditional
from support.keys.tally import Measured, tally
from support.replicates import run_replicates, times_drawn

POOLED = -1


def age_length_key(
    fish: pd.DataFrame,
    bin_width: float = 25,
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
    bin_width : float
        In the unit of the lengths. Classes are [lower, upper), on multiples of the width.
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
    fish, years, size = fish[aged], years[aged], size[aged]
    keep, excluded = columns.screen(
        fish.index, columns.age_faults(years) | columns.length_faults(size)
    )
    if not keep.any():
        raise InputError(f"No fish has both an age in '{age}' and a length in '{length}'.")
    fish, years = fish[keep], years[keep].astype(int)
    bins = columns.length_bins(size[keep], bin_width)
    if bins.min() == bins.max():
        warn(
            f"All aged fish fall in one length class. Is bin_width ({bin_width:g}) in their unit?",
            kind="one_class",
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
    bin_width: float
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
        parts = []
        for code in self._strata.index:
            key = self._keys[code]
            bins = np.arange(key.bins[0], key.bins[-1] + 1)
            n = np.bincount(key.bins - bins[0], key.counts.sum(axis=1)).astype(int)
            part = {
                "length": np.repeat(columns.bin_edges(bins, self.bin_width), len(self.ages)),
                "n": np.repeat(n, len(self.ages)),
                "age": np.tile(self.ages, len(bins)),
                "proportion": key.proportions(bins).ravel(),
                "se": key.errors(bins).ravel(),
            }
            parts.append(self._strata.iloc[[code] * len(part["n"])].assign(**part))
        return pd.concat(parts, ignore_index=True)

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
        return self._apply(*self._match(measured, by, length))

    def _apply(self, fish: Measured, bins: Array, place: Array, which: Array) -> pd.DataFrame:
        counts = columns.cross_count(fish.stratum, place, (len(which), len(bins)))
        self._report(fish, bins, counts, which)
        total = counts.sum(axis=1, keepdims=True)
        shares = counts / total
        p, variance, summed = (np.empty((len(counts), len(self.ages))) for _ in range(3))
        for code in np.unique(which):
            rows, key = which == code, self._keys[code]
            q = key.proportions(bins)
            p[rows] = counts[rows] @ q / total[rows]
            between = np.maximum(shares[rows] @ q**2 - p[rows] ** 2, 0) / total[rows]
            variance[rows] = key.variance(bins, shares[rows]) + between
            summed[rows] = shares[rows] @ key.errors(bins)
        return fish.table(self.ages, p * total, se=np.sqrt(variance), se_summed=summed)

    def gaps(
        self, measured: pd.DataFrame, by: Names = None, length: str | None = None
    ) -> pd.DataFrame:
        """The classes that have measured fish but no aged ones: the `by` columns, `length`,
        `number`, their `share` of the stratum, and the `fill` they got."""
        fish, bins, place, which = self._match(measured, by, length)
        counts = columns.cross_count(fish.stratum, place, (len(which), len(bins)))
        rows, cols = np.nonzero(self._unaged(bins, counts, which))
        fills = ["multinomial logit"] * len(rows)
        if not self.smooth and self.fill == "nearest":
            keys = [self._keys[code] for code in which[rows]]
            donors = np.array([k.bins[k.donors(b)] for k, b in zip(keys, bins[cols], strict=True)])
            fills = [
                f"copy of class {edge:g}" for edge in columns.bin_edges(donors, self.bin_width)
            ]
        return (
            fish.strata.iloc[rows]
            .reset_index(drop=True)
            .assign(
                length=columns.bin_edges(bins[cols], self.bin_width),
                number=counts[rows, cols],
                share=counts[rows, cols] / counts.sum(axis=1)[rows],
                fill=fills,
            )
        )

    def bootstrap(
        self,
        measured: pd.DataFrame,
        by: Names = None,
        length: str | None = None,
        cluster: str = "trip",
        replicates: int = 500,
        seed: int = 0,
        workers: int | None = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """`apply`, with `se_bootstrap` and percentile limits `lower` and `upper` of the proportion.

        Each replicate resamples whole trips and rebuilds the key. A trip that is in both the
        aged and the measured fish is drawn for both. A stratum of one trip gets no limits.
        """
        check_level(alpha)
        fish, bins, place, which = self._match(measured, by, length)
        table = self._apply(fish, bins, place, which)
        check_size("cells in one table", replicates * len(table), "Use fewer replicates or strata.")
        aged, trip = self._trips(columns.column(measured, cluster)[fish.kept], bins[place])
        draw = partial(self._replicate, aged, trip, fish.stratum, bins, place, which)
        draws = np.array(run_replicates(draw, replicates, seed, workers, "Key bootstrap"))
        lone = pd.Series(trip).groupby(fish.stratum).nunique().to_numpy() < 2
        draws[:, lone] = np.nan
        frame = pd.DataFrame(draws.reshape(replicates, -1))
        lower, upper = frame.quantile([alpha / 2, 1 - alpha / 2]).to_numpy()
        return table.assign(se_bootstrap=frame.std(), lower=lower, upper=upper)

    def _trips(self, ids: pd.Series, bins: Array) -> tuple[Array, Array]:
        """Trip numbers for the aged and the measured fish. A row that is in both is one fish."""
        own = columns.column(self._fish, ids.name)
        twin = ids.index.get_indexer(own.index) if ids.index.is_unique else np.full(len(own), -1)
        same = (
            (twin >= 0)
            & (bins[twin] == self._bin)
            & own.isna().to_numpy()
            & ids.isna().to_numpy()[twin]
        )
        codes = columns.cluster_codes(pd.concat([ids, own[~same]]))
        twin[~same] = np.arange(len(ids), len(codes))
        return codes[twin], codes[: len(ids)]

    def _replicate(
        self,
        aged: Array,
        trip: Array,
        stratum: Array,
        bins: Array,
        place: Array,
        which: Array,
        rng: np.random.Generator,
    ) -> Array:
        times = times_drawn(rng, max(aged.max(), trip.max()) + 1)
        keys = self._build(times[aged])
        counts = columns.cross_count(stratum, place, (len(which), len(bins)), times[trip])
        number = np.zeros((len(counts), len(self.ages)))
        for code in np.unique(which):
            if key := keys.get(code, keys.get(POOLED)):
                number[which == code] = counts[which == code] @ key.proportions(bins)
        with np.errstate(invalid="ignore"):
            return number / number.sum(axis=1, keepdims=True)

    @cached_property
    def _keys(self) -> dict[int, Conditional]:
        return self._build(None)

    def _build(self, times: Array | None) -> dict[int, Conditional]:
        """The key of each stratum that has aged fish, and the pooled key."""
        bins = np.arange(self._bin.min(), self._bin.max() + 1)
        cell = (self._bin - bins[0]) * len(self.ages) + self._age
        shape = (len(self._strata), len(bins) * len(self.ages))
        tables = columns.cross_count(self._stratum, cell, shape, times)
        keys = {}
        for code, table in [*enumerate(tables), (POOLED, tables.sum(axis=0))]:
            counts = table.reshape(len(bins), -1)
            if (used := counts.any(axis=1)).any():
                # One length class cannot be smoothed, and is its own best estimate.
                mode = (self.smooth, self.fill) if used.sum() > 1 else (False, "nearest")
                keys[code] = Conditional(bins[used], counts[used], *mode)
        return keys

    def _match(
        self, measured: pd.DataFrame, by: Names, length: str | None
    ) -> tuple[Measured, Array, Array, Array]:
        """The measured fish, their range of bins, each one's place in it, each stratum's key."""
        own = list(self._strata.columns)
        fish = tally(measured, length or self._length, [*columns.names(by), *own])
        bins = columns.length_bins(fish.length, self.bin_width)
        which = np.full(len(fish.strata), POOLED)
        if own:
            codes = {tuple(row): code for code, *row in self._strata.dropna().itertuples()}
            which[:] = [codes.get(row, POOLED) for row in fish.strata[own].itertuples(False, None)]
        return fish, np.arange(bins.min(), bins.max() + 1), bins - bins.min(), which

    def _unaged(self, bins: Array, counts: Array, which: Array) -> Array:
        empty = {code: ~np.isin(bins, self._keys[code].bins) for code in np.unique(which)}
        return counts * np.array([empty[code] for code in which])

    def _report(self, fish: Measured, bins: Array, counts: Array, which: Array) -> None:
        if len(self._strata.columns) and (which == POOLED).any():
            strata = fish.strata[which == POOLED].to_dict("records")
            names = [f"({columns.stratum_name(labels)})" for labels in strata]
            warn(
                f"No fish were aged in {listed(names, 5)}. "
                "The pooled key was used there, which brings in other strata's age structure.",
                kind="borrowed_key",
                strata=names,
            )
        if (unaged := self._unaged(bins, counts, which).sum(axis=0)).any():
            edges = columns.bin_edges(bins[unaged > 0], self.bin_width)
            how = (
                "a multinomial logit"
                if self.smooth or self.fill == "smooth"
                else "the nearest class"
            )
            warn(
                f"{unaged.sum():,} measured fish ({unaged.sum() / counts.sum():.2%}) are "
                f"in length classes with no aged fish ({listed(f'{edge:g}' for edge in edges)}). "
                f"Their ages come from {how}.",
                kind="unaged_classes",
                fish=int(unaged.sum()),
            )
