"""Count measured fish by stratum, and lay out a table of ages by stratum."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array, Names
from support.errors import InputError, warn
from support.keys.bootstrap import Cells
from support.keys.conditional import POOLED
from support.kinds import Fault, Note

RESERVED = ("age", "number", "proportion", "se", "se_summed", "se_bootstrap", "lower", "upper")


@dataclass(frozen=True)
class Measured:
    """The fish that have a length, and the stratum of each."""

    kept: Array  # which rows of the caller's frame they are
    length: Array
    stratum: Array
    strata: pd.DataFrame
    weight: Array | None = None

    def table(self, ages: Array, number: Array, **more: Array) -> pd.DataFrame:
        """A row for each stratum and age, from arrays with a row a stratum and a column an age."""
        stratum_of_row = np.arange(len(self.strata)).repeat(len(ages))
        labels = {name: values.array.take(stratum_of_row) for name, values in self.strata.items()}
        values = {
            "age": np.tile(ages, len(self.strata)),
            "number": number,
            "proportion": number / number.sum(axis=1)[:, None],
            **more,
        }
        table = pd.DataFrame(labels | {name: value.ravel() for name, value in values.items()})
        table.attrs["set_aside"] = int((~self.kept).sum())
        return table


def tally(measured: pd.DataFrame, length: str, by: Names, weights: str | None = None) -> Measured:
    """Check the measured fish. Those with a blank label keep a stratum, so that none is lost."""
    by = columns.names(by)
    if clash := set(by) & set(RESERVED):
        raise InputError(f"'{min(clash)}' is a column of the result.", "Rename it to group by it.")
    size = columns.numbers(columns.column(measured, length))
    faults = columns.length_faults(size)
    weight = columns.weights_of(measured, weights) if weights else None
    if weight is not None:
        faults |= columns.weight_faults(weight)
    keep, excluded = columns.screen(measured.index, faults)
    if not keep.any():
        raise InputError(f"No fish has a length in column '{length}'.", kind=Fault.NO_FISH)
    if len(excluded):
        measured, size = measured[keep], size[keep]
    stratum, strata = columns.strata(measured, by)
    blank = strata.isna().any(axis=1).to_numpy()
    if blank.any():
        warn(
            f"The {' or '.join(by)} is blank for {blank[stratum].sum():,} of the measured fish. "
            "Such fish are reported in rows with a missing label.",
            kind=Note.BLANK_STRATUM,
            facts={"columns": by},
        )
    if weight is not None:
        weight = weight[keep]
    return Measured(kept=keep, length=size, stratum=stratum, strata=strata, weight=weight)


class Match(NamedTuple):
    """Measured fish beside a key's aged fish, in the length `bins` that hold any of either."""

    fish: Measured
    bins: Array
    places: Array  # where each bin lies on the scale of length
    aged: Cells  # by the key's strata, bin and age
    measured: Cells  # by stratum and bin
    which: Array  # the number of each stratum's key


def find(strata: pd.DataFrame, among: pd.DataFrame) -> Array:
    """For each stratum, the row of `among` that has its labels, or else POOLED."""
    names = list(among.columns)
    row_of = {labels: row for row, labels in enumerate(_label_rows(among, names))}
    return np.array([row_of.get(labels, POOLED) for labels in _label_rows(strata, names)])


def _label_rows(strata: pd.DataFrame, names: list[str]) -> list[tuple[object, ...]]:
    """Each stratum's labels. A blank is None, since NaN would not equal itself."""
    if not names:
        return [()] * len(strata)
    labels = [strata[name].to_numpy(object, na_value=None) for name in names]
    return list(zip(*labels, strict=True))
