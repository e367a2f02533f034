"""A study's design effects."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

import support
from agebook.files.source import entry
from agebook.study.schema import Length, Names, Replicates, Selection
from agebook.study.topic import Run, Topic
from support import columns
from support.clusters import FEW_TRIPS
from support.errors import collected, warn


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
        if not (fish := run.fish):
            return None
        table = fish.lengths if "trip" in fish.lengths.frame else fish.ages
        if "trip" not in table.frame and cls.key not in run.study.model_fields_set:
            return None
        table.need(["trip", *settings.by])
        rows = fish.select(table, settings)[["length", "trip", *columns.names(settings.by)]]
        ids = rows["trip"]
        rows["trip"] = columns.cluster_codes(ids)  # so that the ids are sorted only once
        common: dict[str, Any] = {"min_trip_size": settings.min_trip_size}
        binned = {**common, "bin_width": fish.bin_width(settings.bin_width)}
        seeded = {**binned, "replicates": settings.replicates, "seed": run.study.seed}

        def effects(by: list[str]) -> pd.DataFrame:
            formula = support.design_effect(rows, by=by, **common).reset_index(drop=not by)
            with collected():
                return formula.join(
                    support.effective_size(rows, by=by, **seeded).filter(like="effective_n")
                )

        tables = {"design_effect": effects([])}
        if settings.by:
            tables["design_effect_by_group"] = effects(settings.by)
        with collected():
            trips = support.dispersion_index(rows, **binned)
            large = max(2, trips["n"].quantile(0.95))
            sizes = [size for size in (1, 2, 5, 10, 20, 50) if size <= large][-5:]
            tables["effective_size_curve"] = support.effective_size(
                rows, trips=[10, 25, 50, 100, 200], fish_per_trip=sizes, **seeded
            )
        _check(tables["design_effect"].iloc[0], trips)
        if settings.min_trip_size == 1:
            _check_ids(tables["design_effect"].at[0, "deff"], rows, ids.isna())
        first = ~rows["trip"].duplicated()
        trips["trip"] = trips["trip"].map(ids[first].set_axis(rows["trip"][first]))
        return cls(tables, row_lists={"dispersion": trips})

    def headline(self) -> str:
        row = self.tables["design_effect"].iloc[0]
        if not np.isfinite(row["effective_n"]):
            return "These fish do not determine a design effect."
        return (
            f"For mean length, {row['n']:,.0f} fish from {row['trips']:,.0f} trips "
            f"are worth {row['effective_n']:,.0f} independent fish: "
            f"a design effect of {row['deff']:.1f}."
        )


def _check(whole: pd.Series, trips: pd.DataFrame) -> None:
    """The doubts about the design effect of all the fish together."""
    worth = trips["n"].sum() ** 2 / (trips["n"] ** 2).sum()
    if not np.isfinite(whole["effective_n"]):
        cause = (
            "are from one trip" if len(trips) == 1 else "have the same mean length on every trip"
        )
        warn(
            f"The fish {cause}, so they do not determine a design effect.",
            "Check the trip and length columns.",
            kind="undetermined",
            weight="do_not_use",
        )
    elif worth < FEW_TRIPS <= len(trips):
        warn(
            f"The largest trip has {trips['n'].max() / whole['n']:.0%} of the fish, "
            f"and the effective number of trips is only {worth:.0f}. "
            "A design effect from so few can be out by a factor of two or more.",
            "Check that no id, such as a code for unknown, joins several trips.",
            kind="few_trips",
            weight="caution",
        )


def _check_ids(deff: float, rows: pd.DataFrame, blank: pd.Series) -> None:
    if blank.mean() > 0.1:
        said = [
            f"There is no trip id for {blank.mean():.0%} of the fish, which count as independent."
        ]
        with collected():
            rest = np.nan if blank.all() else support.design_effect(rows[~blank]).at[0, "deff"]
        if known := np.isfinite(rest):
            said.append(f"The others have a design effect of {rest:.1f}, not {deff:.1f}.")
        warn(
            " ".join(said),
            "Fill in the ids, or leave out those fish with" if known else "Fill in the ids.",
            settings={"unless": {"trip": [None]}} if known else {},
            kind="missing_trips",
            weight="caution",
        )
