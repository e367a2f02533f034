"""Weight an otolith sample so that its lengths match a representative sample (Chih 2012)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array
from support.display import Tabular
from support.errors import InputError, listed, warn
from support.kinds import Note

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
    """Chih's weights: an interval's share of the measured fish over its share of the aged ones.

    Pass them as `weights=` to `fit_growth`, `compare_growth`, `length_at_age` or `age_frequency`.
    Warns of intervals with no otoliths, of weights above 10, and of weights of zero.

    Examples
    --------
    >>> aged = pd.DataFrame({"age": [1, 3], "length": [210, 410]})
    >>> measured = pd.DataFrame({"length": [205, 210, 215, 405]})
    >>> length_weights(aged, measured).weights.tolist()
    [1.5, 0.5]
    """
    years = columns.ages(columns.column(fish, age))[0]
    size, reference = (columns.numbers(columns.column(f, length)) for f in (fish, measured))
    faults = columns.age_faults(years) | columns.length_faults(size)
    aged = columns.screen(fish.index, faults, expected=["no age"])[0]
    reference = reference[columns.screen(measured.index, columns.length_faults(reference))[0]]
    if not aged.any() or not len(reference):
        raise InputError("Reweighting needs both aged fish and measured fish with lengths.")
    bins = columns.length_bins(np.concatenate([size[aged], reference]), bin_width)
    place: list[Array] = np.split(bins - bins.min(), [aged.sum()])
    otoliths, lengths = (np.bincount(part, minlength=np.ptp(bins) + 1) for part in place)
    weight = lengths / lengths.sum() / np.where(otoliths, otoliths / otoliths.sum(), np.nan)
    edges = columns.bin_edges(np.arange(bins.min(), bins.max() + 1), bin_width)

    def named(chosen: Array) -> str:
        return listed(f"{edge:g}" for edge in edges[chosen])

    if uncovered := lengths[otoliths == 0].sum() / lengths.sum():
        warn(
            f"{lengths[otoliths == 0].sum():,} measured fish ({uncovered:.2%}) are in intervals "
            f"with no otoliths ({named((otoliths == 0) & (lengths > 0))}). "
            "No weight can repair that: age fish of those lengths.",
            kind=Note.UNCOVERED,
            facts={"share": uncovered},
        )
    if (weight > EXTREME).any():
        warn(
            f"Weights reach {np.nanmax(weight):.3g} (intervals {named(weight > EXTREME)}), "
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
    weights = np.full(len(fish), np.nan)
    weights[aged] = weight[place[0]]
    table = pd.DataFrame(
        {"length": edges, "otoliths": otoliths, "lengths": lengths, "weight": weight}
    )
    table = table[otoliths + lengths > 0].set_index("length")
    return Reweighting(pd.Series(weights, index=fish.index, name="weight"), table, float(uncovered))


def age_frequency(
    fish: pd.DataFrame, plus_group: int | None = None, age: str = "age", weights: str | None = None
) -> pd.DataFrame:
    """By age, the number of aged fish `n` and their (weighted) `proportion`."""
    years = columns.age_classes(columns.column(fish, age), plus_group)
    weight = columns.weights_of(fish, weights)
    faults = columns.age_faults(years) | columns.weight_faults(weight)
    keep = columns.screen(fish.index, faults, expected=["no age"])[0]
    if not keep.any():
        raise InputError(f"No fish has an age in '{age}'.")
    years, size = years[keep].astype(int), int(plus_group or 0) + 1
    share = np.bincount(years, weight[keep], size) / weight[keep].sum()
    table = pd.DataFrame({"n": np.bincount(years, minlength=size), "proportion": share})
    return table.rename_axis("age").iloc[years.min() :]
