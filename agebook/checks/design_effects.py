"""A study's doubts about the design effect of all its fish together."""

import numpy as np
import pandas as pd

from support.checks import Check, Threshold
from support.clusters import FEW_TRIPS, design_effect
from support.errors import collected


class NoDesignEffect(Check):
    """Are the fish from one trip, or of the same mean length on every trip?"""

    kind = "undetermined"
    judges = ("design_effects",)
    worst = "do_not_use"
    remedy = "Check the trip and length columns."


class UnevenTrips(Check):
    """Do a few large trips hold so many of the fish that the others hardly count?"""

    kind = "few_trips"
    judges = ("design_effects",)
    remedy = "Check that no id, such as a code for unknown, joins several trips."
    fewest_trips = FEW_TRIPS


def check_trip_sizes(effective_n: float, trip_sizes: pd.Series) -> None:
    """Whether trips with these numbers of fish determine the effective sample size."""
    if not np.isfinite(effective_n):
        cause = "have the same mean length on every trip"
        if len(trip_sizes) == 1:
            cause = "are from one trip"
        NoDesignEffect.warn(f"The fish {cause}, so they do not determine a design effect.")
        return
    effective_trips = trip_sizes.sum() ** 2 / (trip_sizes**2).sum()
    # Where the trips are few by count, `design_effect` has said so.
    if effective_trips < UnevenTrips.fewest_trips <= len(trip_sizes):
        UnevenTrips.warn(
            f"The largest trip has {trip_sizes.max() / trip_sizes.sum():.0%} of the fish, "
            f"and the effective number of trips is only {effective_trips:.0f}. "
            "A design effect from so few can be out by a factor of two or more."
        )


class MissingTripIds(Check):
    """Do many fish have no trip id, so that they count as independent?"""

    kind = "missing_trips"
    judges = ("design_effects",)
    remedy = "Fill in the ids, or leave out those fish with"
    sets = "design_effects.unless"
    largest_share = Threshold(
        0.1,
        "The share of the fish with no trip id. It is a judgement: if they were caught as the "
        "others were, a large design effect is too low by about this share.",
    )


def check_trip_ids(deff: float, fish: pd.DataFrame, no_id: pd.Series) -> None:
    """`deff` is that of all the `fish`, in which each one with `no_id` is a trip of its own."""
    share = no_id.mean()
    if share <= MissingTripIds.largest_share:
        return
    text = f"There is no trip id for {share:.0%} of the fish, which count as independent."
    deff_of_others = np.nan
    if not no_id.all():
        with collected():
            deff_of_others = design_effect(fish[~no_id]).at[0, "deff"]
    if np.isfinite(deff_of_others):
        MissingTripIds.warn(
            f"{text} The others have a design effect of {deff_of_others:.1f}, not {deff:.1f}.",
            settings={"unless": {"trip": [None]}},
            effect=abs(deff_of_others / deff - 1) if deff > 0 else None,
        )
    else:
        MissingTripIds.warn(text, "Fill in the ids.")
