"""A study's weights by length interval."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BeforeValidator

import support
from agebook.checks.reweighting import check_weights
from agebook.files.source import entry
from agebook.kinds import Note
from agebook.study.matching import matches, weigh
from agebook.study.schema import Length, Names, Selection
from agebook.study.topic import Run, Topic, mark_plus
from support.display import number
from support.errors import InputError, collected, warn


class Settings(Selection):
    """Chih's weights, from the measured fish. Fish outside the selection keep a weight of 1."""

    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    by: Names = entry([], "Reweight within each of these strata.")


def _switch(value: Any) -> Any:
    word = value.lower() if isinstance(value, str) else ""
    if word in ("true", "yes", "on"):
        return {}
    return None if word in ("false", "no", "off") else value


@dataclass(frozen=True, eq=False)
class Reweighting(Topic):
    """Chih's weight for every aged fish, and what it does to the age frequency."""

    name, key = "reweighting", "reweight"
    title = "Reweighting"
    section = (
        Annotated[Settings | None, BeforeValidator(_switch)],
        entry(None, "true turns on Chih's weights for growth, length-at-age and age frequencies."),
    )
    needs = "aged fish, others that were only measured, and reweight: true"
    assumes = "The measured fish are a fair sample, and the aged ones were picked by length alone."
    essential = True

    weight: pd.Series

    @classmethod
    def compute(cls, run: Run, settings: Settings | None) -> Self | None:
        fish = run.fish if settings else None
        if not (settings and fish):
            return None
        aged = fish.select(fish.ages, settings, fish.aged)
        measured = fish.select(fish.lengths, settings)
        if run.sampling.nested and len(measured) == len(aged):
            raise InputError(
                "Every measured fish is aged, so there is nothing to reweight by.", "Add lengths."
            )
        for table in (fish.ages, fish.lengths):
            table.need(settings.by)
        pairs = list(matches(aged, measured, settings.by))
        found = weigh(pairs, fish.bin_width(settings.bin_width), run.sampling.nested)
        if found is None:
            warn(
                "Nothing was reweighted, "
                "because no aged fish were caught under the limits of the measured ones.",
                "Check that the lengths are of the same fishery.",
                kind=Note.NO_MATCH,
            )
            return None
        check_weights(found, len(aged))
        weight = found.weight.reindex(fish.aged.index, fill_value=1.0)
        plus = fish.plus_group(run.study.length_at_age.plus_group, 20)
        aged = aged.assign(_weight=weight)
        frequency = support.age_frequency(aged, plus, "calendar_age")
        with collected():  # the zero weights have been reported
            reweighted = support.age_frequency(aged, plus, "calendar_age", "_weight")["proportion"]
        frequency["reweighted"] = reweighted.reindex(frequency.index, fill_value=0)
        tables = {
            "reweighting": found.table,
            "age_frequency": mark_plus(frequency.reset_index(), plus),
        }
        return cls(tables=tables, weight=weight)

    def headline(self) -> str:
        table, ages = self.tables["reweighting"], self.tables["age_frequency"]
        uncovered = table.loc[table["otoliths"] == 0, "lengths"].sum() / table["lengths"].sum()
        moved = (ages["reweighted"] - ages["proportion"]).abs().sum() / 2
        return (
            f"Weights run from {number(table['weight'].min(), 2)} "
            f"to {number(table['weight'].max(), 2)}, "
            f"and move {moved:.0%} of the age frequency to other ages. "
            f"Intervals with no otoliths hold {uncovered:.1%} of the measured fish."
        )
