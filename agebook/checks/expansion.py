"""A study's doubts about its expansion, beyond those that the method gives."""

import pandas as pd

from agebook.files.read import Table
from support import columns
from support.checks import Check, Threshold, graded
from support.errors import listed
from support.expansion.weights import Expansion


class CapMoves(Check):
    """Does the cap on a trip's share change the mean length of a stratum?"""

    kind = "cap_moves"
    judges = ("expansion",)
    remedy = "Accept it if the large trips are unlike the rest of the fleet, or raise the cap."
    largest_change = Threshold(
        0.025, "The change in a stratum's mean length: half the 5% that matters."
    )


def check_cap(capped: Expansion, uncapped: Expansion, length: pd.Series, by: list[str]) -> None:
    """A cap trades variance for bias, so its effect is always given."""

    def mean_length(expansion: Expansion) -> pd.Series:
        stratum, weight = expansion.fish["stratum"], expansion.weights
        return (weight * length).groupby(stratum).sum() / weight.groupby(stratum).sum()

    change = (mean_length(capped) / mean_length(uncapped) - 1).abs()
    (name,) = columns.stratum_names(capped.table[by], capped.table.index == change.idxmax())
    CapMoves.warn(
        f"The cap on a trip's share moves mean length by up to {change.max():.1%} {name}.",
        weight=graded(change.max(), CapMoves.largest_change),
        effect=float(change.max()),
    )


class SplitBySamples(Check):
    """Is catch at age given for groups of trips whose own landings are not known?"""

    kind = "split_by_samples"
    judges = ("catch_at_age",)
    remedy = "Give the landings by those columns too, or remove them from key.by."


def check_split(fish: pd.DataFrame, by: list[str], strata: list[str]) -> None:
    """Landings by `strata` are reported `by` other columns. One such as sex is a fish's own."""

    def varies(name: str, within: list[str]) -> bool:
        groups = fish[name].groupby(columns.strata(fish, within)[0])
        return bool((groups.nunique() > 1).any())

    split = [name for name in by if name not in strata and varies(name, strata)]
    if "trip" in fish:
        known = fish.dropna(subset="trip").groupby("trip")
        split = [name for name in split if not (known[name].nunique() > 1).any()]
    if split:
        SplitBySamples.warn(
            f"The landings are not given by {listed(split)}. They were divided as the sampled "
            "catch is, so a group that was sampled more heavily gets too many."
        )


class LandingsUnknown(Check):
    """Does the file list a stratum whose landings are blank, or cannot be read?"""

    kind = "landings_unknown"
    judges = ("expansion",)
    remedy = "Fill them in, with 0 if nothing was landed."


def check_unknown(table: Table, rows: pd.Index) -> None:
    if len(rows):
        LandingsUnknown.warn(
            f"The landings are unknown in {len(rows):,} of the rows of {table.name}, "
            "so the catch at age falls short of the whole landings.",
            private=f"See {table.locate(rows)}.",
        )


class LandingsSummed(Check):
    """Were rows of landings added up, because the strata do not tell them apart?"""

    kind = "landings_summed"
    judges = ("expansion",)
    remedy = (
        "If the fish have such a column, give it one name in both files. Leave out any rows of "
        "other species, of discards or of totals with expand.landings.where. Or accept the sum."
    )


def check_summed(headers: list[str]) -> None:
    if headers:
        LandingsSummed.warn(f"The landings were added up over {listed(headers)}.")
