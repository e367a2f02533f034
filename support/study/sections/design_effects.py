"""A study's design effects."""

from typing import Any

import pandas as pd

import support
from support.errors import collected
from support.study.fish import Fish
from support.study.schema import Study
from support.study.sections.outcome import Outcome


def run(study: Study, fish: Fish) -> Outcome:
    """Design effects of the measured fish: overall, by stratum, and under other designs."""
    section = study.design_effects
    table = fish.lengths if "trip" in fish.lengths.frame else fish.ages
    table.need(["trip", *section.by])
    rows = fish.select(table, section)
    common: dict[str, Any] = {"min_trip_size": section.min_trip_size}
    binned = {**common, "bin_width": fish.bin_width(section.bin_width)}
    seeded = {**binned, "replicates": section.replicates, "seed": study.seed}

    def effects(by: list[str]) -> pd.DataFrame:
        formula = support.design_effect(rows, by=by, **common).reset_index(drop=not by)
        with collected():
            return formula.join(
                support.effective_size(rows, by=by, **seeded).filter(like="effective_n")
            )

    tables = {"design_effect": effects([])}
    if section.by:
        tables["design_effect_by_group"] = effects(section.by)
    with collected():
        trips = support.dispersion_index(rows, **binned)
        sizes = [m for m in (1, 2, 5, 10, 20, 50) if m <= max(2, trips["n"].quantile(0.95))][-5:]
        tables["effective_size_curve"] = support.effective_size(
            rows, trips=[10, 25, 50, 100, 200], fish_per_trip=sizes, **seeded
        )
    return Outcome(tables, {"trips": trips})
