"""A study's age-length key, and the ages of its measured fish."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from agebook.files.source import as_list, entry
from agebook.study.fish import Fish
from agebook.study.schema import Length, Names, PlusGroup, Replicates, Selection
from agebook.study.topic import Run, Topic, mark_plus
from support import capacity, columns
from support.errors import collected, warn
from support.keys import checks
from support.keys.bootstrap import Draws
from support.keys.combined import combined_key
from support.keys.key import AgeLengthKey, age_length_key
from support.size_limits import LIMITS, has_limit


class Settings(Selection):
    """The age-length key."""

    bin_width: Annotated[list[Length], as_list, Field(min_length=1)] | None = entry(
        None,
        "A width, or the lower edges of uneven classes, as [100, 200, 300, 500]. "
        "Default: 25 mm, or a width that suits the fish.",
    )
    plus_group: PlusGroup | None = entry(
        None, "Default: the first age from 10 on that gathers at most 1% of the aged fish."
    )
    by: Names = entry([], "Report ages for each of these strata.")
    separate: bool | None = entry(
        None, "false makes one pooled key. Default: each stratum uses its own otoliths."
    )
    combined: bool = entry(False, "Use the combined key, for strata with few or no otoliths.")
    smooth: bool = entry(False, "Use a multinomial logit of age on length.")
    fill: Literal["nearest", "smooth"] = entry(
        "nearest", "nearest or smooth, for classes with no aged fish."
    )
    replicates: Replicates = entry(200, "For the bootstrap: of trips, or else of single fish.")

    @property
    def modelled(self) -> bool:
        return self.smooth or self.fill == "smooth"

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.combined and (self.modelled or self.separate is False or not self.by):
            raise ValueError(
                "The combined key needs strata under by, and is neither smoothed nor pooled. "
                "Add by, as in by: year, and remove smooth, fill and separate"
            )
        return self


@dataclass(frozen=True, eq=False)
class Key(Topic):
    """The key, the aged fish that made it, and the number of measured fish that it aged."""

    name = key = "key"
    title = "Age composition"
    section = Settings, entry(Settings(), "The age-length key.")
    needs = "a file of aged fish under ages"
    assumes = (
        "The measured fish are a random sample of the catch, and within a length class "
        "so are the aged ones. Trips count by the fish that were measured, not by their landings."
    )

    settings: Settings
    fit: AgeLengthKey
    aged: pd.DataFrame
    measured: int
    own: list[str]  # the columns by which there is a key for each stratum
    draws: Draws
    limits: pd.DataFrame  # `n` fish by stratum and size limit; empty if there are no limits
    older_plus_group: int | None  # the default, where the study's own is younger

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not (fish := run.fish):
            return None
        by = columns.names(settings.by)
        fish.lengths.need(by)
        fish.ages.need(by if settings.separate else [])
        kept = [*by, "calendar_age", "length", "trip", *LIMITS]
        aged = fish.select(fish.ages, settings, fish.aged).filter(kept)
        measured = fish.select(fish.lengths, settings).filter(kept)
        # A file with no trip ids, beside one that has them, is resampled by single fish.
        if trip := "trip" if "trip" in aged or "trip" in measured else None:
            aged = _with_blanks(aged, measured, [trip])
            measured = _with_blanks(measured, aged, [trip])
        own = [] if settings.separate is False else [name for name in by if name in aged]
        usual = _plus_group(fish, aged)
        plus = fish.plus_group(settings.plus_group, 0) if settings.plus_group else usual
        older = usual if usual and plus and usual > plus else None
        sizes = [size.to(fish.unit) for size in settings.bin_width or []]
        classes: dict[str, Any] = {"plus_group": plus, "age": "calendar_age"}
        classes["bin_width"] = sizes[0] if len(sizes) == 1 else sizes or fish.bin_width(None)

        with collected() as notices:
            made: AgeLengthKey
            if settings.combined:
                labelled = _with_blanks(aged, measured, by)
                made = combined_key(labelled, by, measured=measured, **classes)
            else:
                mode: dict[str, Any] = settings.model_dump(include={"smooth", "fill"})
                made = age_length_key(aged, by=own, **mode, **classes)
            cells = len(columns.strata(measured, by)[1]) * len(made.ages)
            replicates = min(settings.replicates, capacity.LIMITS["cells in one table"] // cells)
            draws = made.resample(measured, by, None, trip, replicates, run.study.seed)
            tables = {"key": mark_plus(made.table(), plus), "key_gaps": made.gaps(measured, by)}
        ages = draws.table()
        shown = ages if trip or settings.combined else draws.ages
        tables["age_composition"] = mark_plus(shown, plus)

        found = [notice for notice in notices if notice.kind != "borrowed_key"]
        found += checks.borrowing(aged, measured, ages, by, own, settings.combined, **classes)
        found += [*checks.quota(measured, by), *checks.precision(ages, by)]
        for notice in [*found, *checks.plus_group(ages, plus, older)]:
            if settings.modelled and "combined" in notice.settings:
                notice = notice.but(remedy="Age fish from every stratum.", settings={})
            warn(notice)
        limits = _limits(aged, measured, by)
        return cls(tables, settings, made, aged, len(measured), own, draws, limits, older)

    def headline(self) -> str:
        totals = self.tables["age_composition"].groupby("age")["number"].sum()
        age = f"{totals.idxmax()}+" if totals.idxmax() == self.fit.plus_group else totals.idxmax()
        kind = f"Keys by {' and '.join(self.own)} give" if self.own else "One key gives"
        return (
            f"{'The combined key gives' if self.settings.combined else kind} ages "
            f"to {self.measured:,} measured fish, from {self.fit.nobs:,} aged ones. "
            f"The commonest age is {age}, with {totals.max() / totals.sum():.0%} of the fish."
        )


def _plus_group(fish: Fish, aged: pd.DataFrame) -> int | None:
    """The papers' 10, or older if that would gather over 1% of the fish. None if none is so old."""
    age = aged["calendar_age"]
    if age.max() < min(10, fish.oldest_known):
        return None
    return fish.plus_group(None, max(10, int(np.quantile(age, 0.99, method="inverted_cdf")) + 1))


def _limits(aged: pd.DataFrame, measured: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The measured fish's size limits, or the aged fish's if the file of lengths shows none."""
    for fish in (measured, aged):
        if has_limit(fish).any():
            known = fish.filter([*by, *LIMITS]).dropna(subset=LIMITS)
            return known.value_counts(dropna=False).reset_index(name="n")
    return pd.DataFrame()


def _with_blanks(fish: pd.DataFrame, other: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The fish, with a blank column for each of these that only the other file has."""
    return fish.assign(**{n: other[n].iloc[:0].reindex(fish.index) for n in names if n not in fish})
