"""A study's weights by length interval."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BeforeValidator

import support
from agebook.files.source import entry
from agebook.kinds import Note
from agebook.study import sampling
from agebook.study.schema import Length, Names, Selection
from agebook.study.topic import Run, Topic, mark_plus
from support.display import number
from support.errors import InputError, collected, warn
from support.reweighting import EXTREME


class Settings(Selection):
    """Chih's weights, from the measured fish. Fish outside the selection keep a weight of 1."""

    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    by: Names = entry([], "Reweight within each of these strata.")


def _switch(value: Any) -> Any:
    word = value.lower() if isinstance(value, str) else ""
    return (
        {} if word in ("true", "yes", "on") else None if word in ("false", "no", "off") else value
    )


@dataclass(frozen=True, eq=False)
class Reweighting(Topic):
    """Chih's weight for every aged fish, and what it does to the age frequency."""

    name, key = "reweighting", "reweight"
    title = "Reweighting"
    section = (
        Annotated[Settings | None, BeforeValidator(_switch)],
        entry(None, "true turns on Chih's weights for growth, length-at-age and age frequencies."),
    )
    needs = "fish that were measured but not aged, and reweight: true"
    assumes = "The measured fish are a fair sample, and the aged ones were picked by length alone."
    essential = True

    weight: pd.Series

    @classmethod
    def compute(cls, run: Run, settings: Settings | None) -> Self | None:
        if not (settings and (fish := run.fish)):
            return None
        aged, measured = (
            fish.select(fish.ages, settings, fish.aged),
            fish.select(fish.lengths, settings),
        )
        if fish.lengths is fish.ages and len(measured) == len(aged):
            raise InputError(
                "Every measured fish is aged, so there is nothing to reweight by.", "Add lengths."
            )
        for table in (fish.ages, fish.lengths):
            table.need(settings.by)
        pairs = list(sampling.matches(aged, measured, settings.by))
        found = sampling.weigh(pairs, fish.bin_width(settings.bin_width), fish.lengths is fish.ages)
        if found is None:
            warn(
                "Nothing was reweighted, "
                "because no aged fish were caught under the limits of the measured ones.",
                "Check that the lengths are of the same fishery.",
                kind=Note.NO_MATCH,
            )
            return None
        _check(found, len(aged))
        weight = found.weight.reindex(fish.aged.index, fill_value=1.0)
        plus = fish.plus_group(run.study.length_at_age.plus_group, 20)
        aged = aged.assign(_weight=weight)
        frequency = support.age_frequency(aged, plus, "calendar_age")
        with collected():  # the zero weights have been reported
            reweighted = support.age_frequency(aged, plus, "calendar_age", "_weight")["proportion"]
        frequency["reweighted"] = reweighted.reindex(frequency.index, fill_value=0)
        tables = {"reweighting": found.table}
        return cls(tables | {"age_frequency": mark_plus(frequency.reset_index(), plus)}, weight)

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


def _check(found: sampling.Weights, aged: int) -> None:
    table = found.table
    if alone := aged - len(found.weight):
        warn(
            "No measured fish share the stratum, size limit "
            f"and range of lengths of {alone:,} of the aged fish, which keep a weight of 1.",
            kind=Note.UNMATCHED,
            facts={"fish": alone},
        )
    if found.strays > 0.03 * aged:
        warn(
            f"The measured fish could not have held {found.strays / aged:.0%} of the aged fish, "
            "which lie beyond their range. Weights between two different fisheries bias growth.",
            "Select one fishery with reweight.where, or turn the weights off with",
            kind="different_fish",
            weight="caution",
            settings={"reweight": False},
        )
    if uncovered := table.loc[table["otoliths"] == 0, "lengths"].sum():
        share = uncovered / table["lengths"].sum()
        warn(
            f"Intervals with no otoliths hold {uncovered:,} of the measured fish ({share:.1%}), "
            "which no weight can repair.",
            "Age fish of those lengths, or use wider intervals.",
            kind="uncovered",
            weight="caution" if share > 0.05 else "note",
            facts={"share": share},
        )
    if (most := table["weight"].max()) > EXTREME:
        warn(
            f"Weights reach {most:.3g}, so a few otoliths carry much of the result.",
            "Use wider intervals, or age more fish there.",
            kind=Note.EXTREME_WEIGHTS,
        )
    if lost := table.loc[table["weight"] == 0, "otoliths"].sum():
        warn(
            f"The weight is zero for {lost:,} of the aged fish, "
            "whose intervals hold no measured fish.",
            kind=Note.ZERO_WEIGHTS,
            facts={"fish": int(lost)},
        )
