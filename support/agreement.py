"""How well age readers agree, and whether one reads older than another."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtr, stdtrit

from support import columns
from support.capacity import check_size
from support.errors import FitError, InputError
from support.kinds import Fault

TESTS = {"mcnemar": "McNemar", "evans_hoenig": "Evans-Hoenig", "bowker": "Bowker"}


def checked_reads(reads: pd.DataFrame) -> pd.DataFrame:
    """The reads as whole numbers, with NaN where a reader did not see a fish."""
    if not isinstance(reads, pd.DataFrame) or reads.shape[1] < 2:
        raise InputError("Repeat reads need a DataFrame with a column for each of two readers.")
    table = {name: columns.numbers(columns.column(reads, name)) for name in reads}
    for name, age in table.items():
        if (bad := (age < 0) | np.isinf(age) | (age > np.floor(age))).any():
            raise InputError(
                f"Column '{name}' has {age[bad][0]:g} in row {reads.index[bad][0]}, "
                "which is not a whole age.",
                "Give only the readers' columns, in whole years, with blanks for missing reads.",
                kind=Fault.BAD_READ,
            )
        check_size("age classes", np.nanmax(age, initial=0), f"Is '{name}' a reader's column?")
    checked = pd.DataFrame(table, reads.index)
    if not (checked.count(axis=1) > 1).any():
        raise FitError(
            "No fish was read twice.", "Check the readers' columns.", kind=Fault.NO_REPEATS
        )
    return checked


def reader_agreement(reads: pd.DataFrame) -> pd.Series:
    """The precision of repeat reads and, for two readers, three tests of symmetry.

    Parameters
    ----------
    reads : DataFrame
        A column for each reader and a row for each fish. Any fish with two reads counts.

    Returns
    -------
    Series
        `n` fish; and in percent, `agreement` (of all of a fish's reads), `ape` and `acv`. With
        two readers, also the chi-squares `mcnemar`, `evans_hoenig` and `bowker`, each with its
        `_df` and `_p`. They have no continuity correction, and are NaN if the readers never differ.

    Notes
    -----
    Checked against the R package FSA on alewife, striped bass and red porgy.

    Examples
    --------
    >>> reads = pd.DataFrame({"first": [2, 3, 4, 5], "second": [2, 3, 4, 6]})
    >>> float(reader_agreement(reads)["agreement"])
    75.0
    """
    age = checked_reads(reads).dropna(thresh=2).to_numpy()
    mean, sd = np.nanmean(age, axis=1), np.nanstd(age, axis=1, ddof=1)
    gap = np.nanmean(np.abs(age - mean[:, None]), axis=1)
    mean[mean == 0] = 1  # a fish that everyone reads as 0 has no error
    agreed = np.nanmin(age, axis=1) == np.nanmax(age, axis=1)
    result = {"n": len(age), "agreement": 100 * np.mean(agreed)}
    result |= {"ape": 100 * np.mean(gap / mean), "acv": 100 * np.mean(sd / mean)}
    if age.shape[1] == 2:
        first, second = age[~agreed].T
        young, apart = np.minimum(first, second), np.abs(second - first)
        pooled_by = [0 * apart, apart, young + 1j * apart]
        for name, label in zip(TESTS, pooled_by, strict=True):
            pair = np.unique(label, return_inverse=True)[1]
            terms = np.bincount(pair, np.sign(second - first)) ** 2 / np.bincount(pair)
            chi2, df = terms.sum() if len(terms) else np.nan, len(terms)
            result |= {name: chi2, f"{name}_df": df, f"{name}_p": chdtrc(df, chi2)}
    return pd.Series(result, dtype=float)


def reader_pairs(reads: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """For each two readers who share any fish, their reads of those fish."""
    pairs = {pair: reads[list(pair)].dropna() for pair in combinations(reads, 2)}
    return {pair: both for pair, both in pairs.items() if len(both)}


def age_bias(reads: pd.DataFrame) -> pd.DataFrame:
    """The second of two readers' mean age, at each age given by the first.

    The first reader errs too, so even equal readers seem to under-age old fish here.

    Returns
    -------
    DataFrame
        By `age`: `n`, `mean`, `se`, the 95% limits `lower` and `upper`, and `p` for the t test
        that the mean is that age, with Holm's adjustment. An age needs three fish and some
        spread to be tested.

    Notes
    -----
    Checked against the R package FSA on alewife.
    """
    both = checked_reads(reads).dropna()
    if both.shape[1] != 2:
        raise InputError("The age-bias table compares two readers.", "Give two columns.")
    by_age = both.iloc[:, 1].groupby(both.iloc[:, 0].to_numpy(int))
    table = by_age.agg(n="size", mean="mean", se="sem").rename_axis("age")
    n, mean, se = (table.query("n >= 3 and se > 0")[name] for name in table)
    reach = stdtrit(n - 1, 0.975) * se
    p = (2 * stdtr(n - 1, -(mean - mean.index).abs() / se)).sort_values()
    holm = (p * np.arange(len(p), 0, -1)).cummax().clip(upper=1)
    return table.assign(lower=mean - reach, upper=mean + reach, p=holm)
