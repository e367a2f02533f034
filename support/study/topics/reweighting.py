"""A study's weights by length interval."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

import support
from support import columns
from support.display import number
from support.errors import InputError, about, collected
from support.files.source import entry
from support.study.schema import Length, Names, Selection
from support.study.topic import Run, Topic, mark_plus


class Settings(Selection):
    """Chih's weights, from the measured fish. Fish outside the selection keep a weight of 1."""

    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    by: Names = entry([], "Reweight within each of these strata.")


def _switch(value: Any) -> Any:
    words: dict[str, Any] = dict.fromkeys(["true", "yes", "on"], {}) | dict.fromkeys(
        ["false", "no", "off"]
    )
    return words.get(value.lower(), value) if isinstance(value, str) else value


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
        codes, strata = columns.strata(
            pd.concat([aged[settings.by], measured[settings.by]]), settings.by
        )
        own, theirs = np.split(codes, [len(aged)])
        weight, parts = pd.Series(1.0, fish.aged.index), []
        for code in np.unique(own):
            labels = columns.stratum_labels(strata, code)
            with about(columns.stratum_name(labels)) if labels else nullcontext():
                result = support.length_weights(
                    aged[own == code],
                    measured[theirs == code],
                    fish.bin_width(settings.bin_width),
                    "calendar_age",
                )
            weight[result.weights.index] = result.weights
            parts.append(pd.DataFrame(labels | dict(result.table.reset_index())))
        plus = fish.plus_group(run.study.length_at_age.plus_group, 20)
        aged = aged.assign(_weight=weight)
        frequency = support.age_frequency(aged, plus, "calendar_age")
        with collected():  # the zero weights have been reported
            reweighted = support.age_frequency(aged, plus, "calendar_age", "_weight")["proportion"]
        frequency["reweighted"] = reweighted.reindex(frequency.index, fill_value=0)
        tables = {"reweighting": pd.concat(parts, ignore_index=True)}
        return cls(tables | {"age_frequency": mark_plus(frequency.reset_index(), plus)}, weight)

    def headline(self) -> str:
        table, ages = self.tables["reweighting"], self.tables["age_frequency"]
        uncovered = table.loc[table["otoliths"] == 0, "lengths"].sum() / table["lengths"].sum()
        moved = (ages["reweighted"] - ages["proportion"]).abs().sum() / 2
        return (
            f"Weights run from {number(table['weight'].min(), 2)} "
            f"to {number(table['weight'].max(), 2)}, "
            f"and move {moved:.0%} of the age frequency to other ages. "
            f"{uncovered:.1%} of the measured fish are in intervals with no otoliths."
        )
