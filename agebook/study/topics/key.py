"""A study's age-length key, and the ages of its measured fish."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from agebook.checks import key as checks
from agebook.checks import scores
from agebook.checks.groups import AGES, Screening
from agebook.files.source import as_list, entry
from agebook.study.fish import Fish
from agebook.study.groupings import Grouping
from agebook.study.schema import Length, Names, PlusGroup, Replicates, Selection
from agebook.study.topic import FishUsed, Run, Topic, mark_plus
from agebook.study.topics.expansion import OF_SAMPLED_STRATA, Expansion
from support import capacity, columns
from support.columns import Width
from support.errors import collected, warn
from support.keys.bootstrap import Draws
from support.keys.checks import StratumWithoutKey
from support.keys.combined import combined_key
from support.keys.key import AgeLengthKey, age_length_key, draws_and_gaps
from support.size_limits import LIMITS, has_limit

#: The default plus group is the papers' 10, or else the first age past this share of the fish.
USUAL_PLUS_GROUP = 10
BELOW_PLUS_GROUP = 0.99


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

    def classes(self, fish: Fish) -> Width:
        """A width, or the lower edges of uneven classes, in the unit of the fish."""
        if not self.bin_width:
            return fish.bin_width(None)
        sizes = [size.to(fish.unit) for size in self.bin_width]
        return sizes[0] if len(sizes) == 1 else sizes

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
        "Within a length class, the aged fish are a random sample. Unless the samples are "
        "expanded, each trip counts by the fish that were measured, and not by its catch."
    )

    settings: Settings
    fit: AgeLengthKey
    aged: pd.DataFrame
    lengths: pd.DataFrame  # the measured fish
    all_aged: bool  # whether the measured fish are the aged ones
    own: list[str]  # the columns by which there is a key for each stratum
    draws: Draws
    ages_of_fish: scores.AgesOfFish  # for the screen of Z
    limits: pd.DataFrame  # `n` fish by stratum and size limit; empty if there are no limits
    older_plus_group: int | None  # the default, where the study's own is younger

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish = run.fish
        if not fish:
            return None
        by = columns.names(settings.by)
        aged, measured = _samples(fish, settings)
        trip = "trip" if "trip" in measured else None
        own = [] if settings.separate is False else [name for name in by if name in aged]
        expansion = run.use(Expansion, OF_SAMPLED_STRATA)
        if expansion:
            aged, measured = expansion.weigh(aged, own, aged=True), expansion.weigh(measured, by)

        default_plus = _default_plus_group(fish, aged)
        plus = fish.plus_group(settings.plus_group, 0) if settings.plus_group else default_plus
        older = default_plus if default_plus and plus and default_plus > plus else None

        with collected() as notices:
            key = _make_key(aged, measured, settings, own, settings.classes(fish), plus)
            cells = len(columns.strata(measured, by)[1]) * len(key.ages)
            replicates = min(settings.replicates, capacity.LIMITS["cells in one table"] // cells)
            seed, design = run.study.seed, expansion.fit if expansion else None
            draws, gaps = draws_and_gaps(key, measured, by, trip, replicates, seed, design)
            tables = {"key": mark_plus(key.table(), plus), "key_gaps": gaps}
        ages = draws.table()
        if expansion:  # no formula allows for the weights
            ages["se"] = ages["se_bootstrap"]
        # For single fish the formula's SE serves, and the bootstrap's is not shown.
        shown = ages if trip or settings.combined or expansion else draws.ages
        tables["age_composition"] = mark_plus(shown, plus)

        # The study's check on borrowing says all that the method's does, and measures it.
        found = [notice for notice in notices if notice.check is not StratumWithoutKey]
        found += checks.borrowing(key, aged, measured, ages, by, own)
        found += checks.quota(run.sampling, measured, by)
        found += checks.precision(ages, by)
        found += checks.plus_group(ages, plus, older)
        for notice in found:
            warn(notice)

        own_ages = ["calendar_age"] if run.sampling.nested else []
        rows = fish.lengths.frame.loc[measured.index].filter([*by, "length", "trip", *own_ages])
        ages_of_fish = scores.AgesOfFish(key, aged, rows)
        groupings = run.groupings(fish.lengths).found
        if expansion:  # its strata count by their landings, however they were sampled
            groupings = expansion.unexplained(
                groupings, by_strata=bool(expansion.settings.landings)
            )
        screening = _screen(groupings, ages_of_fish, by, plus)
        return cls(
            tables=tables,
            screening=screening,
            ages_of_fish=ages_of_fish,
            settings=settings,
            fit=key,
            aged=aged,
            all_aged=run.sampling.nested and len(measured) == key.nobs,
            lengths=measured,
            own=own,
            draws=draws,
            limits=_limits(aged, measured, by),
            older_plus_group=older,
        )

    @property
    def measured(self) -> int:
        return len(self.lengths)

    def fish_used(self) -> FishUsed:
        if self.all_aged:
            return FishUsed(self.measured, "Aged fish")
        return FishUsed(
            self.measured, f"Measured fish, with a key from {self.fit.nobs:,} aged fish"
        )

    def headline(self) -> str:
        totals = self.tables["age_composition"].groupby("age")["number"].sum()
        commonest = totals.idxmax()
        age = f"{commonest}+" if commonest == self.fit.plus_group else commonest
        key = "One age-length key"
        if self.settings.combined:
            key = "A combined age-length key"
        elif self.own:
            key = f"An age-length key for each {' and '.join(self.own)}"
        opening = (
            f"{key}, from {self.fit.nobs:,} otoliths, "
            f"was applied to {self.measured:,} measured fish."
        )
        if self.all_aged:
            opening = f"All {self.measured:,} fish were aged."
        return (
            f"{opening} "
            f"The commonest age is {age}, with {totals.max() / totals.sum():.0%} of the "
            f"{'expanded ' if '_weight' in self.aged else ''}fish."
        )


def _screen(
    groupings: list[Grouping], ages: scores.AgesOfFish, by: list[str], plus: int | None
) -> Screening:
    """Year classes make the years differ, so the other columns are compared within years."""
    composition, strata = [scores.of_composition(ages, plus)], ages.fish[by]
    years = [grouping for grouping in groupings if grouping.form == "year"]
    others = [grouping for grouping in groupings if grouping.form != "year"]
    by_year = AGES.screen(composition, years, strata)
    for year in years[:1]:
        strata = strata.assign(_year=year.values)
    rest = AGES.screen(composition, others, strata)
    return Screening(pd.concat([by_year.table, rest.table], ignore_index=True))


def _samples(fish: Fish, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The aged fish and the measured fish. Both have a trip column, or neither has."""
    by = columns.names(settings.by)
    fish.lengths.need(by)
    fish.ages.need(by if settings.separate else [])
    kept = [*by, "calendar_age", "length", "trip", *LIMITS]
    aged = fish.select(fish.ages, settings, fish.aged).filter(kept)
    measured = fish.select(fish.lengths, settings).filter(kept)
    # A file with no trip ids, beside one that has them, is resampled by single fish.
    if "trip" in aged or "trip" in measured:
        aged = _with_blanks(aged, measured, ["trip"])
        measured = _with_blanks(measured, aged, ["trip"])
    return aged, measured


def _make_key(
    aged: pd.DataFrame,
    measured: pd.DataFrame,
    settings: Settings,
    own: list[str],
    bin_width: Width,
    plus_group: int | None,
) -> AgeLengthKey:
    weights = "_weight" if "_weight" in aged else None
    if settings.combined:
        by = columns.names(settings.by)
        labelled = _with_blanks(aged, measured, by)
        return combined_key(
            labelled, by, bin_width, plus_group, "calendar_age", measured=measured, weights=weights
        )
    return age_length_key(
        aged,
        bin_width,
        plus_group,
        "calendar_age",
        by=own,
        smooth=settings.smooth,
        fill=settings.fill,
        weights=weights,
    )


def _default_plus_group(fish: Fish, aged: pd.DataFrame) -> int | None:
    """The papers' 10, or older if that would gather over 1% of the fish. None if none is so old."""
    age = aged["calendar_age"]
    if age.max() < min(USUAL_PLUS_GROUP, fish.oldest_known):
        return None
    past_most = int(np.quantile(age, BELOW_PLUS_GROUP, method="inverted_cdf")) + 1
    return fish.plus_group(None, max(USUAL_PLUS_GROUP, past_most))


def _limits(aged: pd.DataFrame, measured: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The measured fish's size limits, or the aged fish's if the file of lengths shows none."""
    for fish in (measured, aged):
        if has_limit(fish).any():
            known = fish.filter([*by, *LIMITS]).dropna(subset=LIMITS)
            return known.value_counts(dropna=False).reset_index(name="n")
    return pd.DataFrame()


def _with_blanks(fish: pd.DataFrame, other: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The fish, with a blank column for each of these that only the other file has."""
    missing = [name for name in names if name not in fish]
    # An empty slice of the other file's column gives the blanks its type.
    return fish.assign(**{name: other[name].iloc[:0].reindex(fish.index) for name in missing})
