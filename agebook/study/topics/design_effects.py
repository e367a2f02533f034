"""A study's design effects."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

import support
from agebook.checks.design_effects import check_trip_ids, check_trip_sizes
from agebook.files.source import entry
from agebook.study.schema import Length, Names, Replicates, Selection
from agebook.study.topic import FishUsed, Run, Topic
from agebook.study.topics.expansion import OF_SAMPLED_STRATA, Expansion
from support import columns
from support.errors import collected

#: The other designs that are tried: each number of trips, with each of several caps on their fish.
TRIPS_TRIED = (10, 25, 50, 100, 200)
CAPS_TRIED = (1, 2, 5, 10, 20, 50)
MOST_CAPS = 5
#: A cap above this quantile of the trips' sizes would seldom bind, and is not tried.
LARGE_TRIP = 0.95


class Settings(Selection):
    """Design effects of the length samples."""

    by: Names = entry([], "Also report each of these strata, such as year.")
    min_trip_size: int = entry(1, "Leave out trips with fewer fish.", ge=1)
    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    replicates: Replicates = entry(500, "For the bootstrap.")


@dataclass(frozen=True, eq=False)
class DesignEffects(Topic):
    """Design effects of the measured fish: overall, by stratum, and under other designs."""

    name = key = "design_effects"
    title = "Design effects"
    section = Settings, entry(Settings(), "Design effects. Needs a trip column.")
    needs = "a trip column under ages or lengths"
    assumes = (
        "Trips are independent of each other. Repeated trips by one vessel, "
        "or to one reef, make the effective sample size smaller still."
    )

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish = run.measured
        if not fish:
            return None
        table = fish.lengths if "trip" in fish.lengths.frame else fish.ages
        if "trip" not in table.frame and cls.key not in run.study.model_fields_set:
            return None
        table.need(["trip", *settings.by])
        rows = fish.select(table, settings)[["length", "trip", *columns.names(settings.by)]]
        expansion, weights = run.use(Expansion, OF_SAMPLED_STRATA), None
        if expansion:
            rows, weights = expansion.weigh(rows, [], aged=table is not fish.lengths), "_weight"
        ids = rows["trip"]
        rows["trip"] = columns.cluster_codes(ids)  # so that the ids are sorted only once
        min_trip_size = settings.min_trip_size
        bin_width = fish.bin_width(settings.bin_width)
        bootstrap = partial(
            support.effective_size,
            rows,
            min_trip_size=min_trip_size,
            bin_width=bin_width,
            replicates=settings.replicates,
            seed=run.study.seed,
        )

        def effects(by: list[str]) -> pd.DataFrame:
            by_formula = support.design_effect(
                rows, by=by, min_trip_size=min_trip_size, weights=weights
            )
            with collected():  # the same fish are set aside, and that has been said
                by_bootstrap = bootstrap(by=by, weights=weights).filter(like="effective_n")
            return by_formula.reset_index(drop=not by).join(by_bootstrap)

        overall = effects([])
        tables = {"design_effect": overall}
        if settings.by:
            tables["design_effect_by_group"] = effects(settings.by)
        with collected():
            trips = support.dispersion_index(rows, min_trip_size=min_trip_size, bin_width=bin_width)
            caps = _caps_to_try(trips["n"])
            tables["effective_size_curve"] = bootstrap(trips=TRIPS_TRIED, fish_per_trip=caps)

        check_trip_sizes(overall.at[0, "effective_n"], trips["n"])
        if min_trip_size == 1:  # or else the fish with no id were set aside
            check_trip_ids(overall.at[0, "deff"], rows, no_id=ids.isna())

        first_of_trip = ~rows["trip"].duplicated()
        id_of_code = ids[first_of_trip].set_axis(rows["trip"][first_of_trip])
        trips["trip"] = trips["trip"].map(id_of_code)
        return cls(tables=tables, row_lists={"dispersion": trips})

    def fish_used(self) -> FishUsed:
        return FishUsed(int(self.tables["design_effect"].at[0, "n"]), "Measured fish")

    def headline(self) -> str:
        row = self.tables["design_effect"].iloc[0]
        if not np.isfinite(row["effective_n"]):
            return "These fish do not determine a design effect."
        return (
            f"For mean length, {row['n']:,.0f} fish from {row['trips']:,.0f} trips "
            f"are worth {row['effective_n']:,.0f} independent fish: "
            f"a design effect of {row['deff']:.1f}."
        )


def _caps_to_try(trip_sizes: pd.Series) -> list[int]:
    """The largest caps that these trips can fill, and at least 1 and 2."""
    largest = max(2, trip_sizes.quantile(LARGE_TRIP))
    return [cap for cap in CAPS_TRIED if cap <= largest][-MOST_CAPS:]
