"""Count measured fish by stratum, and lay out a table of ages by stratum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from support import columns
from support.columns import Array, Names
from support.errors import InputError, listed, warn
from support.keys.bootstrap import Cells
from support.keys.conditional import POOLED
from support.kinds import Fault, Note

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
        rows = np.arange(len(self.strata)).repeat(len(ages))
        labels = {name: values.array.take(rows) for name, values in self.strata.items()}
        values = {"age": np.tile(ages, len(self.strata)), "number": number}
        values |= {"proportion": number / number.sum(axis=1)[:, None], **more}
        table = pd.DataFrame(labels | {name: value.ravel() for name, value in values.items()})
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
        raise InputError(f"No fish has a length in column '{length}'.", kind=Fault.NO_FISH)
    if len(excluded):
        measured, size = measured[keep], size[keep]
    stratum, strata = columns.strata(measured, by)
    if (blank := strata.isna().any(axis=1).to_numpy()).any():
        warn(
            f"The {' or '.join(by)} is blank for {blank[stratum].sum():,} of the measured fish. "
            "Such fish are reported in rows with a missing label.",
            kind=Note.BLANK_STRATUM,
            facts={"columns": by},
        )
    return Measured(keep, size, stratum, strata)


class Match(NamedTuple):
    """Measured fish beside a key's aged fish, in the length `bins` that hold any of either."""

    fish: Measured
    bins: Array
    places: Array
    aged: Cells  # by the key's strata, bin and age
    measured: Cells  # by stratum and bin
    which: Array  # the number of each stratum's key


def find(strata: pd.DataFrame, among: pd.DataFrame) -> Array:
    """For each stratum, the row of `among` that has its labels, or else POOLED."""

    def labels(frame: pd.DataFrame) -> Iterator[tuple[object, ...]]:
        values = (frame[name].to_numpy(object, na_value=None) for name in among)
        return (row[1:] for row in zip(range(len(frame)), *values, strict=True))

    codes = {row: code for code, row in enumerate(labels(among))}
    return np.array([codes.get(row, POOLED) for row in labels(strata)])


def report_gaps(match: Match, edges: Array, unaged: Array, modelled: bool) -> None:
    """Say which fish fell in classes with no aged fish. It is a doubt if they are many."""
    if not unaged.any():
        return
    total = np.bincount(match.fish.stratum)
    share, shares = unaged.sum() / total.sum(), unaged.sum(axis=1) / total
    classes = listed(f"{edge:g}" for edge in edges[unaged.any(axis=0)])
    text = (
        f"Length classes with no aged fish ({classes}) hold {unaged.sum():,} measured fish "
        f"({'under 0.01%' if share < 1e-4 else f'{share:.2%}'}). "
        f"The ages there come from {'a multinomial logit' if modelled else 'the nearest class'}."
    )
    if len(shares) > 1 and (names := columns.stratum_names(match.fish.strata, shares > 0.1)):
        text += (
            f" They are over a tenth of the fish in {listed(names, 5)}, "
            f"and up to {shares.max():.0%}."
        )
    doubt = share > 0.05 or shares.max() > 0.1
    warn(
        text,
        "Age fish of those lengths, and check that all lengths are in one unit." if doubt else "",
        kind="unaged_classes",
        weight="do_not_use" if share > 0.5 else "caution" if doubt else "note",
        facts={"fish": int(unaged.sum())},
    )
