"""The doubts that an expansion gives to any caller. `table` is its table of strata."""

import pandas as pd

from support import columns
from support.checks import Check, Threshold, graded
from support.errors import listed

_SMALL_SHARE = "If their ages were all different, the share of an age could move by this much."


class UnknownTripCatch(Check):
    """Are many fish from trips whose catch is not known?"""

    kind = "unknown_trip_catch"
    judges = ("expansion",)
    remedy = "Fill in the catch and the id of those trips."
    largest_share = Threshold(0.05, f"The share of the measured fish. {_SMALL_SHARE}")


class CatchBelowSample(Check):
    """Did many trips catch less than was measured from them, as if in another unit?"""

    kind = "catch_below_sample"
    judges = ("expansion",)
    remedy = "Check that the column holds the trip's whole catch, and check its unit."
    largest_share = Threshold(0.05, f"The share of the measured fish. {_SMALL_SHARE}")
    least_by_weight = Threshold(
        0.7,
        "A trip's catch over the weight of its measured fish. That weight is only estimated, "
        "so a trip that was measured whole can fall short by this much.",
    )


def check_trip_catches(fish: pd.DataFrame, by_weight: bool) -> None:
    """`fish` has each measured fish's `trip_factor`."""
    unknown = fish["trip_factor"].isna()
    if unknown.any():
        UnknownTripCatch.warn(
            f"The trip, or its catch, is unknown for {unknown.sum():,} of the {len(fish):,} "
            "measured fish. Each takes the mean weight of its stratum's other fish.",
            weight=graded(unknown.mean(), UnknownTripCatch.largest_share),
            effect=float(unknown.mean()),
        )
    least = CatchBelowSample.least_by_weight if by_weight else 1 - columns.SLACK
    short = fish["trip_factor"] < least
    if short.any():
        CatchBelowSample.warn(
            f"For {short.sum():,} of the {len(fish):,} measured fish, "
            "the trip's catch is less than was measured from it.",
            weight=graded(short.mean(), CatchBelowSample.largest_share),
            effect=float(short.mean()),
        )


class UnsampledLandings(Check):
    """Are there landings in strata from which no fish were measured?"""

    kind = "unsampled_landings"
    judges = ("expansion",)
    remedy = "Add those landings to a sampled stratum that is like theirs, or use broader strata."
    largest_share = Threshold(
        0.01,
        "Their share of the landings. Catch at age falls short of the landings by this much, "
        "and a total is expected to be exact.",
    )


class SamplesWithoutLandings(Check):
    """Are many of the measured fish in strata that the landings do not list?"""

    kind = "no_landings"
    judges = ("expansion",)
    remedy = (
        "Check that their labels are written alike in both files. "
        "Then list their landings, with 0 for a survey."
    )
    largest_share = Threshold(0.05, f"The share of the measured fish. {_SMALL_SHARE}")


class LandingsBelowSample(Check):
    """Are a stratum's landings less than the catch of its sampled trips, as if in another unit?"""

    kind = "landings_below_sample"
    judges = ("expansion",)
    remedy = "Check the units of the landings and of the trips' catches."
    least_ratio = Threshold(
        0.7,
        "A stratum's landings over the catch of its sampled trips. "
        "Both may be estimates, so a stratum that was sampled whole can fall short by this much.",
    )


def check_landings(table: pd.DataFrame, by: list[str]) -> None:
    landings, measured = table["landings"].fillna(0), table["measured"]
    unsampled = (landings > 0) & (measured == 0)
    if unsampled.any():
        share = landings[unsampled].sum() / landings.sum()
        UnsampledLandings.warn(
            f"No fish were measured in {_named(table, by, unsampled)}, with {share:.1%} of the "
            "landings. Those landings are left out of the catch at age.",
            weight=graded(share, UnsampledLandings.largest_share),
            effect=share,
        )
    unlanded = (landings == 0) & (measured > 0)
    if unlanded.any():
        # Landings that are given as 0, as for a survey, are no oversight.
        share = measured[table["landings"].isna()].sum() / measured.sum()
        SamplesWithoutLandings.warn(
            f"There are no landings for {_named(table, by, unlanded)}, where "
            f"{measured[unlanded].sum():,} fish were measured. They are not scaled to landings.",
            None if share else "",
            weight=graded(share, SamplesWithoutLandings.largest_share),
            effect=share,
        )
    short = (landings > 0) & (landings < LandingsBelowSample.least_ratio * table["sampled_catch"])
    if short.any():
        LandingsBelowSample.warn(
            f"The landings are less than the sampled catch in {_named(table, by, short)}."
        )


class DominantTrip(Check):
    """Does one trip stand for much of its stratum, and for far more than the other trips do?"""

    kind = "dominant_trip"
    judges = ("expansion",)
    remedy = "Check that trip's catch. If it is right, limit any one trip's share with"
    sets = "expand.cap"
    largest_share = Threshold(
        1 / 3,
        "The trip's share of its stratum. Above it, the stratum is worth fewer than nine trips, "
        "however many were sampled.",
    )
    times_usual = Threshold(
        3,
        "The trip's share over the mean of the others. It is a judgement, "
        "which keeps a few trips of like size from counting as one that dominates.",
    )


class OneTripStrata(Check):
    """Do many of the fish come from strata in which only one trip was sampled?"""

    kind = "one_trip_strata"
    judges = ("expansion",)
    remedy = "Use broader strata."
    largest_share = Threshold(0.05, f"The share of the expanded fish. {_SMALL_SHARE}")


def check_trips(table: pd.DataFrame, by: list[str]) -> None:
    largest, trips = table["largest_trip"], table["trips"]
    usual = (1 - largest) / (trips - 1).where(trips > 1)
    dominated = (largest > DominantTrip.largest_share + columns.SLACK) & (
        largest > DominantTrip.times_usual * usual + columns.SLACK
    )
    if dominated.any():
        DominantTrip.warn(
            f"One trip dominates {_named(table, by, dominated)}: "
            f"it stands for up to {largest[dominated].max():.0%} of the stratum's fish.",
            settings={"cap": 0.25},
            effect=float(largest[dominated].max()),
        )
    alone = trips == 1
    if alone.any():
        share = table.loc[alone, "number"].sum() / table["number"].sum()
        OneTripStrata.warn(
            f"Only one trip was sampled in {_named(table, by, alone)}, with {share:.1%} of the "
            "expanded fish. The standard errors leave out the sampling error there.",
            weight=graded(share, OneTripStrata.largest_share),
            effect=share,
        )


def _named(table: pd.DataFrame, by: list[str], chosen: pd.Series) -> str:
    return listed(columns.stratum_names(table[by], chosen.to_numpy()), 5)
