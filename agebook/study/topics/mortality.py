"""A study's total mortality, from the catch curves of its key."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
import pandas as pd

from agebook.files.source import Section, entry
from agebook.study.schema import Age, one_of
from agebook.study.topic import Run, Topic
from agebook.study.topics.growth import Growth
from agebook.study.topics.key import Key
from support import columns
from support.columns import Array
from support.display import number
from support.errors import Notice, warn
from support.keys.conditional import POOLED
from support.keys.tally import find
from support.mortality import METHODS, checks
from support.mortality.curves import by_stratum, curves, tabulate
from support.size_limits import LIMITS

#: Size limits that cover less than this share of a stratum's fish do not shape its curve.
FEW_FISH = 0.05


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
        if not (key := run.use(Key)):
            return None
        by, method = key.settings.by, _method(settings, key)
        stated = settings.first_age, settings.last_age
        draws = replace(key.draws, ages=key.draws.ages.assign(_n=_worth(key)))
        strata, catches = by_stratum(draws, by, key.fit.plus_group, "_n")
        retention = _retention(run, key, strata)
        rows, found, narrowed = [], {}, 0
        for code, (catch, legal) in enumerate(zip(catches, retention, strict=True)):
            span = checks.retained_span(catch, legal, *stated)
            narrowed += span != catch.span(*stated)
            rows.append(list(curves(catch, METHODS, *span)))
            doubts = list(checks.doubts(catch, method, *span, legal))
            found[columns.stratum_name(columns.stratum_labels(strata, code))] = doubts
            if brief := "; ".join(filter(None, (doubt.facts["brief"] for doubt in doubts))):
                row = rows[-1][METHODS.index(method)]
                row["note"] = f"{brief[0].upper()}{brief[1:]}. {row['note']}".strip()
        table = tabulate(strata, rows)
        table.insert(len(table.columns) - 1, "recommended", table["method"] == method)
        sound = [all(d.weight != "do_not_use" for d in doubts) for doubts in found.values()]
        _report(found, any(sound), key)
        return cls({"mortality": table}, method, by, table[table["recommended"]][sound], narrowed)

    def headline(self) -> str:
        table, rows, label = self.tables["mortality"], self.usable, checks.LABELS[self.method]
        if rows.empty:
            return "The catch curves give no Z that can be used."
        row, strata = rows.iloc[0], table["recommended"].sum()
        left = f" No value is recommended for the other {strata - len(rows)}."
        if len(rows) > 1:
            low, high = number(rows["z"].min(), 3), number(rows["z"].max(), 3)
            text = f"Z runs from {low} to {high} per year over {len(rows)} strata, by {label}."
            return text + left if len(rows) < strata else text
        limits = f"95% limits {number(row['lower'], 3)} to {number(row['upper'], 3)}"
        text = (
            f"Z = {number(row['z'], 3)} per year "
            f"({limits if np.isfinite(row['lower']) else 'no limits'}), "
            f"by {label} over ages {row['first_age']} to {row['last_age']}"
        )
        if strata > 1:
            return f"{text}, for {columns.stratum_name(row[self.by])}.{left}"
        each = table.loc[table["method"] != "paper", "z"]
        low, high = number(each.min(), 3), number(each.max(), 3)
        return f"{text}. The estimators range from {low} to {high}."


def _method(settings: Settings, key: Key) -> str:
    """The combined key gathers old fish into a few ages, but keeps their mean age."""
    if not key.settings.combined:
        return settings.method
    if "method" not in settings.model_fields_set:
        return "poisson"
    if settings.method in ("regression", "weighted"):
        warn(
            "The combined key leaves some old ages empty and heaps their fish on others. "
            "A regression skips the empty ones, so its Z can be 20% too low, or more.",
            "Use an estimator that keeps them, with",
            kind="regression_on_combined_key",
            weight="caution",
            settings={"method": "poisson"},
        )
    return settings.method


def _worth(key: Key) -> Array:
    """A stratum's ages are known no better than from its measured fish, or those of its key."""
    ages = key.draws.ages
    stratum, strata = columns.strata(ages, key.settings.by)
    codes, own = columns.strata(key.aged, key.own)
    which = POOLED if key.settings.combined else find(strata, own)
    aged = np.append(np.bincount(codes), len(codes))[which]
    return np.minimum(np.bincount(stratum, ages["number"]), aged)[stratum]


def _retention(run: Run, key: Key, strata: pd.DataFrame) -> Array:
    """By stratum and age, the legal share under the strictest limit of all but a few fish."""
    ages, limits = np.arange(key.fit.ages[-1] + 1), key.limits
    retention = np.ones((len(strata), len(ages)))
    if limits.empty or not (growth := run.peek(Growth)):
        return retention
    sizes = (limits[[name]].to_numpy() for name in LIMITS)
    legal = np.nan_to_num(growth.fit.retention(ages + growth.mid_year, *sizes), nan=1)
    codes, known = columns.strata(limits, [name for name in strata if name in limits])
    for row, code in zip(retention, find(strata, known), strict=True):
        own = (codes == code) | (code == POOLED)
        fish = limits["n"].to_numpy()[own]
        row[:] = np.quantile(legal[own], FEW_FISH, axis=0, method="inverted_cdf", weights=fish)
    return retention


def _report(found: Mapping[str, list[Notice]], any_sound: bool, key: Key) -> None:
    """One notice for each kind of doubt, in the words of the stratum where it is largest."""
    kinds: dict[tuple[str, bool], list[tuple[str, Notice]]] = {}
    for name, doubts in found.items():
        for doubt in doubts:
            kinds.setdefault((doubt.kind, doubt.weight == "note"), []).append((name, doubt))
    for (kind, only_a_note), cases in kinds.items():
        if only_a_note and (kind, False) in kinds:
            continue
        name, doubt = max(cases, key=lambda case: (case[1].weight, case[1].facts["size"]))
        if len(found) > 1:
            where = f"For {name}"
            if len(cases) > 1:
                where = f"In {len(cases)} of {len(found)} strata, as for {name}"
            doubt = doubt.but(
                text=f"{where}: {doubt.text}", facts={"strata": [name for name, _ in cases]}
            )
        if any_sound and doubt.weight == "do_not_use":
            doubt = doubt.but(weight="caution")
        wants_ages = kind in ("large_plus_group", "imprecise", "few_ages", "partly_retained")
        if wants_ages and not doubt.settings and key.older_plus_group:
            settings = {"key.plus_group": key.older_plus_group}
            doubt = doubt.but(remedy="Bring in the older ages with", settings=settings)
        warn(doubt)
