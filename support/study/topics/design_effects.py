"""A study's design effects."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

import support
from support.errors import collected
from support.files.source import entry
from support.study.schema import Length, Names, Replicates, Selection
from support.study.topic import Run, Topic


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

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not (fish := run.fish):
            return None
        table = fish.lengths if "trip" in fish.lengths.frame else fish.ages
        if "trip" not in table.frame and cls.key not in run.study.model_fields_set:
            return None
        table.need(["trip", *settings.by])
        rows = fish.select(table, settings)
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
            sizes = [m for m in (1, 2, 5, 10, 20, 50) if m <= max(2, trips["n"].quantile(0.95))][
                -5:
            ]
            tables["effective_size_curve"] = support.effective_size(
                rows, trips=[10, 25, 50, 100, 200], fish_per_trip=sizes, **seeded
            )
        return cls(tables, row_lists={"dispersion": trips})

    def headline(self) -> str:
        row = self.tables["design_effect"].iloc[0]
        if not np.isfinite(row["effective_n"]):
            return "There are too few trips to estimate a design effect."
        return (
            f"For mean length, {row['n']:,.0f} fish from {row['trips']:,.0f} trips "
            f"are worth {row['effective_n']:,.0f} independent fish: "
            f"a design effect of {row['deff']:.1f}."
        )
