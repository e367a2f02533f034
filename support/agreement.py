"""How well age readers agree, and whether one reads older than another."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtr, stdtrit

from support import columns
from support.capacity import check_size
from support.columns import Array
from support.errors import FitError, InputError
from support.kinds import Fault

TESTS = {"mcnemar": "McNemar", "evans_hoenig": "Evans-Hoenig", "bowker": "Bowker"}


def checked_reads(reads: pd.DataFrame) -> pd.DataFrame:
    """The reads as whole numbers or halves, with NaN where a reader did not see a fish."""
    if not isinstance(reads, pd.DataFrame) or reads.shape[1] < 2:
        raise InputError("Repeat reads need a DataFrame with a column for each of two readers.")
    table = {name: columns.numbers(columns.column(reads, name)) for name in reads}
    for name, age in table.items():
        bad = (age < 0) | np.isinf(age) | (2 * age > np.floor(2 * age))
        if bad.any():
            raise InputError(
                f"Column '{name}' has {age[bad][0]:g} in row {reads.index[bad][0]}, "
                "which is not a whole age or a half.",
                "Give only the readers' columns, in years, with blanks for missing reads.",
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
    r"""The precision of repeat reads and, for two readers, three tests of symmetry.

    .. math::

        \text{APE} = \frac{100}{n} \sum_j \frac{\text{mean}_r |x_{jr} - m_j|}{m_j}, \qquad
        \text{ACV} = \frac{100}{n} \sum_j \frac{s_j}{m_j}, \qquad
        \chi^2 = \sum \frac{(u - v)^2}{u + v}

    The reads :math:`x_{jr}` of fish :math:`j` have the mean :math:`m_j` and the SD :math:`s_j`.
    :math:`u` and :math:`v` count the fish that the second reader made older and younger: in all
    (McNemar), by each number of years (Evans-Hoenig), or for each pair of ages (Bowker).

    Parameters
    ----------
    reads : DataFrame
        A column for each reader and a row for each fish. Any fish with two reads counts.
        A read may be a half, as the median of a reader's own reads can be.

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

    References
    ----------
    For APE: Beamish, R. J. and D. A. Fournier. 1981. Canadian Journal of Fisheries and Aquatic
    Sciences 38: 982-983.

    For ACV: Chang, W. Y. B. 1982. The same journal, 39: 1208-1210.

    For the tests: Evans, G. T. and J. M. Hoenig. 1998. Biometrics 54: 620-629.
    """
    age = checked_reads(reads).dropna(thresh=2).to_numpy()
    mean, sd = np.nanmean(age, axis=1), np.nanstd(age, axis=1, ddof=1)
    mean_error = np.nanmean(np.abs(age - mean[:, None]), axis=1)
    mean[mean == 0] = 1  # a fish that everyone reads as 0 has no error
    agreed = np.nanmin(age, axis=1) == np.nanmax(age, axis=1)
    result = {
        "n": len(age),
        "agreement": 100 * np.mean(agreed),
        "ape": 100 * np.mean(mean_error / mean),
        "acv": 100 * np.mean(sd / mean),
    }
    if age.shape[1] == 2:
        first, second = age[~agreed].T
        result |= _symmetry_tests(first, second)
    return pd.Series(result, dtype=float)


def _symmetry_tests(first: Array, second: Array) -> dict[str, float]:
    """The three tests, from the two reads of each fish on which the readers differ."""
    younger, apart = np.minimum(first, second), np.abs(second - first)
    # The tests differ only in which fish they count together.
    counted_together = {
        "mcnemar": np.zeros(len(apart)),
        "evans_hoenig": apart,
        "bowker": 2 * younger * (apart.max(initial=0) + 1) + apart,  # one for each pair of ages
    }
    result: dict[str, float] = {}
    for name, label in counted_together.items():
        _, group = np.unique(label, return_inverse=True)
        older_less_younger = np.bincount(group, np.sign(second - first))
        terms = older_less_younger**2 / np.bincount(group)
        df = len(terms)
        chi2 = terms.sum() if df else np.nan
        result |= {name: chi2, f"{name}_df": df, f"{name}_p": chdtrc(df, chi2)}
    return result


def reader_pairs(reads: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """For each two readers who share any fish, their reads of those fish."""
    pairs = {pair: reads[list(pair)].dropna() for pair in combinations(reads, 2)}
    return {pair: both for pair, both in pairs.items() if len(both)}


def age_bias(reads: pd.DataFrame) -> pd.DataFrame:
    r"""The second of two readers' mean age, at each age given by the first.

    .. math::

        t_a = \frac{\bar x_a - a}{s_a / \sqrt{n_a}}

    The first reader gave age :math:`a` to :math:`n_a` fish, and the second reader's ages for them
    have the mean :math:`\bar x_a` and the SD :math:`s_a`.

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

    References
    ----------
    The function `ageBias` of the R package FSA.
    """
    both = checked_reads(reads).dropna()
    if both.shape[1] != 2:
        raise InputError("The age-bias table compares two readers.", "Give two columns.")
    first = both.iloc[:, 0].to_numpy()
    by_age = both.iloc[:, 1].groupby(first if (first % 1).any() else first.astype(int))
    table = by_age.agg(n="size", mean="mean", se="sem").rename_axis("age")
    tested = table.query("n >= 3 and se > 0")
    n, mean, se = tested["n"], tested["mean"], tested["se"]
    reach = stdtrit(n - 1, 0.975) * se
    t = (mean - tested.index) / se
    p = (2 * stdtr(n - 1, -t.abs())).sort_values()
    # Holm: of m tests, the least p is multiplied by m, the next by m - 1, and their order is kept.
    holm = (p * np.arange(len(p), 0, -1)).cummax().clip(upper=1)
    return table.assign(lower=mean - reach, upper=mean + reach, p=holm)
