"""A study's total mortality, from the catch curves of its key."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
import pandas as pd

from agebook.checks import mortality as checks
from agebook.checks import scores
from agebook.checks.ageing_error import MisreadComposition
from agebook.checks.groups import MORTALITY, AgesDiffer, Screening
from agebook.checks.key import ImpreciseAges
from agebook.checks.passing import Link
from agebook.files.source import Section, entry
from agebook.study.groupings import Grouping
from agebook.study.schema import Age, one_of
from agebook.study.topic import Run, Topic
from agebook.study.topics.expansion import Expansion
from agebook.study.topics.growth import Growth
from agebook.study.topics.key import Key
from support import columns
from support.columns import Array
from support.display import number
from support.keys.conditional import POOLED
from support.keys.tally import find
from support.mortality import METHODS
from support.mortality.curves import by_stratum, curves, tabulate
from support.size_limits import LIMITS

#: Size limits that cover less than this share of a stratum's fish do not shape its curve.
FEW_FISH = 0.05


#: Z has its own bootstrap and its own screen, and a blur of ages hardly changes a slope.
_FROM_KEY = Link(ignores=(ImpreciseAges, AgesDiffer, MisreadComposition))


class Settings(Section):
    """Catch curves, for each stratum of the key."""

    method: Annotated[str, one_of("method", METHODS)] = entry(
        "weighted",
        f"The one that is recommended: {', '.join(METHODS)}. "
        "With key.combined, poisson by default.",
    )
    first_age: Age | None = entry(
        None, "Default: the age of peak catch, or the first that the size limits fully retain."
    )
    last_age: Age | None = entry(
        None, "Default: the last before the plus group that the size limits fully retain."
    )


@dataclass(frozen=True, eq=False)
class Mortality(Topic):
    """Z by stratum and method. `usable` holds the recommended rows that no doubt rules out."""

    name = key = "mortality"
    title = "Total mortality"
    section = Settings, entry(Settings(), "Catch curves.")
    needs = "an age-length key"
    assumes = (
        "Recruitment is steady, mortality is the same across years and ages, "
        "and old fish are as catchable as young ones. "
        "A trend in recruitment or dome-shaped selectivity can leave the curve straight "
        "and Z wrong: a dome makes it too high."
    )

    method: str
    by: list[str]
    usable: pd.DataFrame
    narrowed: int  # strata whose ages the size limits narrowed

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        key = run.use(Key, _FROM_KEY)
        fish = run.fish
        if not (key and fish):
            return None
        by = key.settings.by
        method = _method(settings, key)
        checks.check_method(method, combined_key=key.settings.combined)
        draws = replace(key.draws, ages=key.draws.ages.assign(_n=_sample_sizes(key)))
        strata, catches = by_stratum(draws, by, key.fit.plus_group, sample_size="_n")
        retention = _retention(run, key, strata)

        rows = []
        found: dict[str, list[checks.Doubt]] = {}
        narrowed = 0
        for code, (catch, legal) in enumerate(zip(catches, retention, strict=True)):
            first, last = checks.retained_span(catch, legal, settings.first_age, settings.last_age)
            if (first, last) != catch.span(settings.first_age, settings.last_age):
                narrowed += 1
            doubts = list(checks.doubts(catch, method, first, last, legal))
            found[columns.stratum_name(columns.stratum_labels(strata, code))] = doubts
            by_method = list(curves(catch, METHODS, first, last))
            recommended = by_method[METHODS.index(method)]
            recommended["note"] = _with_doubts(recommended["note"], doubts)
            rows.append(by_method)
        checks.report(found, key.older_plus_group)

        table = tabulate(strata, rows)
        table.insert(len(table.columns) - 1, "recommended", table["method"] == method)
        usable = [checks.is_usable(doubts) for doubts in found.values()]
        usable_rows = table[table["recommended"]][usable]
        groupings = run.groupings(fish.lengths).found
        if expansion := run.peek(Expansion):
            groupings = expansion.unexplained(groupings, by_strata=False)
        return cls(
            tables={"mortality": table},
            screening=_screen(groupings, key, usable_rows),
            method=method,
            by=by,
            usable=usable_rows,
            narrowed=narrowed,
        )

    def headline(self) -> str:
        if self.usable.empty:
            return "The catch curves give no Z that can be used."
        table = self.tables["mortality"]
        label = checks.LABELS[self.method]
        n_strata, n_usable = table["recommended"].sum(), len(self.usable)
        others = ""
        if n_usable < n_strata:
            others = f" No value is recommended for the other {n_strata - n_usable}."
        if n_usable > 1:
            span = _range_of(self.usable["z"])
            return f"Z runs from {span} per year over {n_usable} strata, by {label}.{others}"

        row = self.usable.iloc[0]
        limits = "no limits"
        if np.isfinite(row["lower"]):
            limits = f"95% limits {number(row['lower'], 3)} to {number(row['upper'], 3)}"
        text = (
            f"Z = {number(row['z'], 3)} per year ({limits}), "
            f"by {label} over ages {row['first_age']} to {row['last_age']}"
        )
        if n_strata > 1:
            return f"{text}, for {columns.stratum_name(row[self.by])}.{others}"
        by_method = table.loc[table["method"] != "paper", "z"]
        return f"{text}. The estimators range from {_range_of(by_method)}."


def _range_of(z: pd.Series) -> str:
    return f"{number(z.min(), 3)} to {number(z.max(), 3)}"


def _with_doubts(note: str, doubts: list[checks.Doubt]) -> str:
    """A row's note, after a few words on each doubt."""
    brief = "; ".join(doubt.brief for doubt in doubts if doubt.brief)
    if not brief:
        return note
    return f"{brief[0].upper()}{brief[1:]}. {note}".strip()


def _screen(groupings: list[Grouping], key: Key, curves: pd.DataFrame) -> Screening | None:
    """Compare groups over the ages of their own stratum's catch curve."""
    if curves.empty:
        return None
    ages, by = key.ages_of_fish, key.settings.by
    codes, strata = columns.strata(ages.fish, by)
    curve = find(strata, curves[by].reset_index(drop=True))[codes]
    # A stratum with no usable curve gets no ages.
    first = np.append(curves["first_age"].to_numpy(int), 1)[curve]
    last = np.append(curves["last_age"].to_numpy(int), 0)[curve]
    found = scores.of_catch_curve(ages, first, last, float(curves["z"].median()))
    return MORTALITY.screen([found], groupings, ages.fish[by], years_are_noise=True)


def _method(settings: Settings, key: Key) -> str:
    """The combined key gathers old fish into a few ages, but keeps their mean age."""
    if key.settings.combined and "method" not in settings.model_fields_set:
        return "poisson"
    return settings.method


def _sample_sizes(key: Key) -> Array:
    """For each row of the key's ages: the lesser of its measured fish and its key's aged fish."""
    ages = key.draws.ages
    stratum, strata = columns.strata(ages, key.settings.by)
    codes, keyed_strata = columns.strata(key.aged, key.own)
    which = POOLED if key.settings.combined else find(strata, keyed_strata)
    # POOLED is -1, which picks the total at the end.
    aged = np.append(np.bincount(codes), len(codes))[which]
    measured = np.bincount(columns.strata(key.lengths, key.settings.by)[0])
    return np.minimum(measured, aged)[stratum]


def _retention(run: Run, key: Key, strata: pd.DataFrame) -> Array:
    """By stratum and age, the legal share under the strictest limit of all but a few fish."""
    ages = np.arange(key.fit.ages[-1] + 1)
    limits = key.limits
    retention = np.ones((len(strata), len(ages)))
    growth = None if limits.empty else run.peek(Growth)
    if not growth:
        return retention
    min_size, max_size = (limits[[name]].to_numpy() for name in LIMITS)
    # Fish of a whole age are caught all through their year, so the curve is read at its middle.
    legal = growth.fit.retention(ages + growth.mid_year, min_size, max_size)  # by limit and age
    legal = np.nan_to_num(legal, nan=1)
    codes, limited_strata = columns.strata(limits, [name for name in strata if name in limits])
    for stratum, code in enumerate(find(strata, limited_strata)):
        # A stratum with no limits on record takes those of all the fish.
        applies = (codes == code) | (code == POOLED)
        fish = limits["n"].to_numpy()[applies]
        retention[stratum] = np.quantile(
            legal[applies], FEW_FISH, axis=0, method="inverted_cdf", weights=fish
        )
    return retention
