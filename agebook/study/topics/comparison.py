"""A study's comparisons of growth between groups."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd

import support
from agebook.files.source import Name, as_list, entry
from agebook.study.schema import Selection
from agebook.study.topic import Run, Topic, stack
from agebook.study.topics.growth import Growth, doubt_pooling
from support.display import p_clause
from support.errors import collected, warn
from support.growth.compare import GroupFits


class Settings(Selection):
    """A comparison of growth between groups."""

    by: Name = entry(..., "The column of group labels.")


@dataclass(frozen=True, eq=False)
class Comparison(Topic):
    """Each comparison of growth, with the population curve's model, limits and weights."""

    name, key = "comparison", "compare"
    title = "Growth comparison"
    section = Annotated[list[Settings], as_list], entry([], "One comparison, or a list.")
    needs = "a column of groups, as in compare: {by: sex}"
    assumes = (
        "The groups were caught with like gear. Without trip ids, fish are taken to be independent."
    )
    judges = ("growth",)
    essential = True
    arguments = {**Topic.arguments, "fixed": "growth.fixed"}

    groups: dict[str, GroupFits]

    @classmethod
    def compute(cls, run: Run, settings: list[Settings]) -> Self | None:
        if not (settings and (fish := run.fish) and (growth := run.use(Growth))):
            return None
        groups: dict[str, GroupFits] = {}
        for section in settings:
            fish.ages.need(labels := [section.by, *section.where, *section.unless])
            name = section.by if section.by not in groups else f"{section.by} ({len(groups) + 1})"
            rows = growth.model.rows  # the unaged fish of a lengths file have no row to select by
            needed = [*labels, "age", "length", *growth.options.values()]
            rows = rows[[column for column in rows if column in needed]]  # to save memory
            unaged = rows.index < 0
            chosen = fish.select(fish.ages, section, rows[~unaged] if unaged.any() else rows)
            rows = pd.concat([chosen, rows[unaged]]) if unaged.any() else chosen
            with collected() as notices:
                groups[name] = support.fit_groups(rows, section.by, **growth.options)
            del rows, chosen  # copies of millions of fish, which the tests do not need
            for notice in notices:
                if notice.kind != "outliers":  # they are judged, and listed, by the pooled curve
                    # One loose group leaves the others' curves, and the tests among them, standing.
                    warn(notice if notice.weight == "note" else notice.but(weight="caution"))
        curves = {name: g.table().rename_axis("group").reset_index() for name, g in groups.items()}
        tests, pairs = {}, {}
        for name, group in groups.items():
            if len(group.fits) < 2:
                warn(
                    f"'{name}' has fewer than two groups with a fitted curve, "
                    "so nothing is tested.",
                    kind="too_few_groups",
                    weight="do_not_use" if len(groups) == 1 else "caution",
                    facts={"by": name},
                )
                continue
            tests[name] = (
                group.test().filter(["p_cluster", "statistic", "df", "p", "note"]).reset_index()
            )
            pairs[name] = group.pairwise()
            overall = tests[name].iloc[-1]
            if not growth.fit.doubtful and group.by != growth.settings.by:
                doubt_pooling(growth.fit, group, overall.get("p_cluster", overall["p"]))
        parts = {"comparison_curves": curves, "comparison_tests": tests, "comparison_pairs": pairs}
        return cls({name: stack(part, "by") for name, part in parts.items() if part}, groups)

    def headline(self) -> str:
        if "comparison_tests" not in self.tables:
            return "Too few groups could be fitted to test anything."
        overall = self.tables["comparison_tests"].query("equal == 'all'")
        return " ".join(map(_conclusion, overall.to_dict("records")))


def _conclusion(test: dict[str, Any]) -> str:
    p, by = test.get("p_cluster", test["p"]), test["by"]
    if not np.isfinite(p):
        return f"There are too few trips to test {by}."
    basis = "taking fish as independent, which overstates the evidence if they came in trips"
    if "p_cluster" in test:
        basis = "allowing for trips"
    if test["note"]:
        basis += "; a fit is doubtful"
    if p < 0.05:
        return f"Growth differs by {by} ({p_clause(p)}, {basis})."
    return f"No difference in growth by {by} is detected ({p_clause(p)}, {basis})."
