"""Weight an otolith sample so that its lengths match a representative sample (Chih 2012)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from support import columns
from support.display import Tabular
from support.errors import InputError, listed, warn
from support.kinds import Note

#: A weight above this draws a note: one otolith then stands for as many as ten usual ones.
EXTREME = 10


@dataclass(frozen=True, eq=False)
class Reweighting(Tabular):
    """What `length_weights` returns.

    Attributes
    ----------
    weights : Series
        One for each row of the fish; NaN for a row with no age or no length.
    table : DataFrame
        By `length` (the interval's lower edge): `otoliths`, `lengths` and `weight`.
    uncovered : float
        The share of the length sample in intervals with no otoliths, which no weight can repair.
    """

    weights: pd.Series
    table: pd.DataFrame
    uncovered: float


def length_weights(
    fish: pd.DataFrame,
    measured: pd.DataFrame,
    bin_width: float = 25,
    age: str = "age",
    length: str = "length",
) -> Reweighting:
    r"""Chih's weights: an interval's share of the measured fish over its share of the aged ones.

    .. math::

        RW_i = \frac{NL_i / TN}{OL_i / TO}

    Length interval :math:`i` holds :math:`NL_i` of the :math:`TN` measured fish, and :math:`OL_i`
    of the :math:`TO` otoliths.

    Pass them as `weights=` to `fit_growth`, `compare_growth`, `length_at_age` or `age_frequency`.
    Warns of intervals with no otoliths, of weights above 10, and of weights of zero.

    Examples
    --------
    >>> aged = pd.DataFrame({"age": [1, 3], "length": [210, 410]})
    >>> measured = pd.DataFrame({"length": [205, 210, 215, 405]})
    >>> length_weights(aged, measured).weights.tolist()
    [1.5, 0.5]

    References
    ----------
    Chih, C.-P. 2012. On the comparisons of regional differences in the growth of red snappers
    from the Gulf of Mexico. SEDAR31-DW18. The formula for its reweighting factor.
    """
    years, _ = columns.ages(columns.column(fish, age))
    size = columns.numbers(columns.column(fish, length))
    reference = columns.numbers(columns.column(measured, length))
    faults = columns.age_faults(years) | columns.length_faults(size)
    aged, _ = columns.screen(fish.index, faults, expected=["no age"])
    has_length, _ = columns.screen(measured.index, columns.length_faults(reference))
    reference = reference[has_length]
    if not aged.any() or not len(reference):
        raise InputError("Reweighting needs both aged fish and measured fish with lengths.")

    # Number the intervals from the shortest fish of either sample.
    bins = columns.length_bins(np.concatenate([size[aged], reference]), bin_width)
    edges = columns.bin_edges(np.arange(bins.min(), bins.max() + 1), bin_width)
    aged_interval, measured_interval = np.split(bins - bins.min(), [aged.sum()])
    otoliths = np.bincount(aged_interval, minlength=len(edges))
    lengths = np.bincount(measured_interval, minlength=len(edges))

    share_of_otoliths = np.where(otoliths > 0, otoliths / otoliths.sum(), np.nan)
    weight = lengths / lengths.sum() / share_of_otoliths
    weights = np.full(len(fish), np.nan)
    weights[aged] = weight[aged_interval]
    table = pd.DataFrame(
        {"length": edges, "otoliths": otoliths, "lengths": lengths, "weight": weight}
    )
    result = Reweighting(
        weights=pd.Series(weights, index=fish.index, name="weight"),
        table=table[otoliths + lengths > 0].set_index("length"),
        uncovered=float(lengths[otoliths == 0].sum() / lengths.sum()),
    )
    _note_odd_intervals(result)
    return result


def _note_odd_intervals(result: Reweighting) -> None:
    """Name the intervals with no otoliths, with an extreme weight, and with a weight of zero."""
    otoliths, lengths, weight = (result.table[name] for name in ("otoliths", "lengths", "weight"))

    def named(chosen: pd.Series) -> str:
        return listed(f"{edge:g}" for edge in result.table.index[chosen])

    if result.uncovered:
        warn(
            f"{lengths[otoliths == 0].sum():,} measured fish ({result.uncovered:.2%}) "
            f"are in intervals with no otoliths ({named(otoliths == 0)}). "
            "No weight can repair that: age fish of those lengths.",
            kind=Note.UNCOVERED,
            facts={"share": result.uncovered},
        )
    if (weight > EXTREME).any():
        warn(
            f"Weights reach {weight.max():.3g} (intervals {named(weight > EXTREME)}), "
            "so a few otoliths carry the result.",
            "Use wider intervals, or age more fish there.",
            kind=Note.EXTREME_WEIGHTS,
        )
    if (weight == 0).any():
        warn(
            f"{otoliths[weight == 0].sum():,} aged fish get a weight of zero, "
            f"because the length sample has no fish in their intervals ({named(weight == 0)}).",
            kind=Note.ZERO_WEIGHTS,
        )


def age_frequency(
    fish: pd.DataFrame, plus_group: int | None = None, age: str = "age", weights: str | None = None
) -> pd.DataFrame:
    r"""By age, the number of aged fish `n` and their (weighted) `proportion`.

    .. math::

        p_a = \sum_{i \text{ of age } a} w_i \Big/ \sum_i w_i

    With the weights of `length_weights`, this is Chih's reweighted age frequency.

    References
    ----------
    Chih, C.-P. 2012. On the comparisons of regional differences in the growth of red snappers
    from the Gulf of Mexico. SEDAR31-DW18.
    """
    years = columns.age_classes(columns.column(fish, age), plus_group)
    weight = columns.weights_of(fish, weights)
    faults = columns.age_faults(years) | columns.weight_faults(weight)
    keep, _ = columns.screen(fish.index, faults, expected=["no age"])
    if not keep.any():
        raise InputError(f"No fish has an age in '{age}'.")
    years, size = years[keep].astype(int), int(plus_group or 0) + 1
    share = np.bincount(years, weight[keep], size) / weight[keep].sum()
    table = pd.DataFrame({"n": np.bincount(years, minlength=size), "proportion": share})
    return table.rename_axis("age").iloc[years.min() :]
