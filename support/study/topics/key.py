"""A study's age-length key, and the ages of its measured fish."""

from dataclasses import dataclass
from typing import Literal, Self

import pandas as pd

import support
from support.errors import warn
from support.files.source import entry
from support.keys.key import AgeLengthKey
from support.study.schema import Length, Names, PlusGroup, Replicates, Selection
from support.study.topic import Run, Topic, mark_plus


class Settings(Selection):
    """The age-length key."""

    bin_width: Length | None = entry(None, "Default: 25 mm, or a width that suits the fish.")
    plus_group: PlusGroup | None = entry(None, "Default: 10, if any fish is that old.")
    by: Names = entry([], "Report ages for each of these strata.")
    separate: bool = entry(False, "Make a key for each stratum, in place of one pooled key.")
    smooth: bool = entry(False, "Use a multinomial logit of age on length.")
    fill: Literal["nearest", "smooth"] = entry(
        "nearest", "nearest or smooth, for classes with no aged fish."
    )
    replicates: Replicates = entry(200, "For the bootstrap, which runs if there are trips.")


@dataclass(frozen=True, eq=False)
class Key(Topic):
    """The key, the aged fish that made it, and the number of measured fish that it aged."""

    name = key = "key"
    title = "Age composition"
    section = Settings, entry(Settings(), "The age-length key.")
    needs = "a file of aged fish under ages"

    settings: Settings
    fit: AgeLengthKey
    aged: pd.DataFrame
    measured: int

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not (fish := run.fish):
            return None
        by = settings.by
        fish.lengths.need(by)
        fish.ages.need(by if settings.separate else [])
        aged, measured = (
            fish.select(fish.ages, settings, fish.aged),
            fish.select(fish.lengths, settings),
        )
        plus: int | None = fish.plus_group(settings.plus_group, 10)
        if settings.plus_group is None and aged["calendar_age"].max() < min(10, fish.oldest_known):
            plus = None
        own = by if settings.separate else None
        width = fish.bin_width(settings.bin_width)
        made = support.age_length_key(
            aged, width, plus, "calendar_age", "length", own, settings.smooth, settings.fill
        )
        if "trip" in aged and "trip" in measured:
            ages = made.bootstrap(measured, by, replicates=settings.replicates, seed=run.study.seed)
        else:
            ages = made.apply(measured, by)
        if (share := ages.loc[ages["age"] == plus, "number"].sum() / len(measured)) > 0.5:
            warn(
                f"{share:.0%} of the fish are in the plus group ({plus}+).",
                "Set an older plus_group.",
                kind="large_plus_group",
                share=share,
            )
        tables = {"key": mark_plus(made.table(), plus), "key_gaps": made.gaps(measured, by)}
        tables["age_composition"] = mark_plus(ages, plus)
        return cls(tables, settings, made, aged, len(measured))

    def headline(self) -> str:
        totals = self.tables["age_composition"].groupby("age")["number"].sum()
        age = f"{totals.idxmax()}+" if totals.idxmax() == self.fit.plus_group else totals.idxmax()
        cover = "Every length class had aged fish."
        if gaps := self.tables["key_gaps"]["number"].sum():
            cover = f"{gaps:,} fell in length classes with no aged fish."
        return (
            f"A key from {self.fit.nobs:,} aged fish gives ages "
            f"to {self.measured:,} measured fish. "
            f"The commonest age is {age}, with {totals.max() / totals.sum():.0%} of them. {cover}"
        )
