"""Count measured fish by stratum, and lay out a table of ages by stratum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array, Names
from support.errors import InputError, warn

RESERVED = ("age", "number", "proportion", "se", "se_summed", "se_bootstrap", "lower", "upper")


@dataclass(frozen=True)
class Measured:
    """The fish that have a length, and the stratum of each."""

    kept: Array
    length: Array
    stratum: Array
    strata: pd.DataFrame

    def table(self, ages: Array, number: Array, **more: Array) -> pd.DataFrame:
        """A row for each stratum and age, from arrays with a row a stratum and a column an age."""
        table = self.strata.loc[self.strata.index.repeat(len(ages))].reset_index(drop=True)
        table["age"] = np.tile(ages, len(self.strata))
        values = {"number": number, "proportion": number / number.sum(axis=1)[:, None], **more}
        table = table.assign(**{name: value.ravel() for name, value in values.items()})
        table.attrs["set_aside"] = int((~self.kept).sum())
        return table


def tally(measured: pd.DataFrame, length: str, by: Names) -> Measured:
    """Check the measured fish. Those with a blank label keep a stratum, so that none is lost."""
    by = columns.names(by)
    if clash := set(by) & set(RESERVED):
        raise InputError(f"'{min(clash)}' is a column of the result.", "Rename it to group by it.")
    size = columns.numbers(columns.column(measured, length))
    keep, excluded = columns.screen(measured.index, columns.length_faults(size))
    if not keep.any():
        raise InputError(f"No fish has a length in column '{length}'.")
    if len(excluded):
        measured, size = measured[keep], size[keep]
    stratum, strata = columns.strata(measured, by)
    if (blank := strata.isna().any(axis=1).to_numpy()).any():
        warn(
            f"{blank[stratum].sum():,} measured fish have a blank {' or '.join(by)}. "
            "They belong to no stratum, and are reported in rows with a missing label.",
            kind="blank_stratum",
            columns=by,
        )
    return Measured(keep, size, stratum, strata)
