"""A study's comparisons of growth between groups."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd

from agebook.checks.extrapolation import OldEnd, YoungEnd
from agebook.checks.groups import CurvesBySex, GrowthDiffers, check_testable
from agebook.checks.passing import Link
from agebook.files.source import Name, as_list, entry
from agebook.study.fish import Fish
from agebook.study.growth_model import Model
from agebook.study.sampling import in_ages_file
from agebook.study.schema import Selection
from agebook.study.topic import FishUsed, Run, Topic, stack
from agebook.study.topics.growth import Growth
from support.display import p_clause
from support.errors import warn
from support.growth.compare import GroupFits

#: The tests compare curves where there are fish, and a difference is what they are there to find.
_FROM_GROWTH = Link(ignores=(GrowthDiffers, CurvesBySex, OldEnd, YoungEnd))


class Settings(Selection):
    """A comparison of growth between groups."""

    by: Name = entry(..., "The column of group labels.")


@dataclass(frozen=True, eq=False)
class Comparison(Topic):
    """Each comparison of growth, with the population curve's model, limits and weights."""

    name, key = "comparison", "compare"
    title = "Growth comparison"
    section = Annotated[list[Settings], as_list], entry([], "One comparison, or a list.")
    needs = "aged fish, and a column of groups, as in compare: {by: sex}"
    assumes = (
        "The groups were caught with like gear. Without trip ids, fish are taken to be independent."
    )
    essential = True
    arguments = {**Topic.arguments, "fixed": "growth.fixed"}

    groups: dict[str, GroupFits]

    @classmethod
    def compute(cls, run: Run, settings: list[Settings]) -> Self | None:
        if not settings:
            return None
        fish, growth = run.fish, run.use(Growth, _FROM_GROWTH)
        if not (fish and growth):
            return None
        groups: dict[str, GroupFits] = {}
        for section in settings:
            name = section.by if section.by not in groups else f"{section.by} ({len(groups) + 1})"
            groups[name] = _fit(fish, growth.model, section)
        check_testable(groups)

        curves, tests, pairs = {}, {}, {}
        for name, group in groups.items():
            curves[name] = group.table().rename_axis("group").reset_index()
            if len(group.fits) < 2:
                continue
            test = group.test().filter(["p_cluster", "statistic", "df", "p", "note"])
            tests[name], pairs[name] = test.reset_index(), group.pairwise()
        parts = {"comparison_curves": curves, "comparison_tests": tests, "comparison_pairs": pairs}
        tables = {name: stack(part, "by") for name, part in parts.items() if part}
        return cls(tables=tables, groups=groups)

    def fish_used(self) -> FishUsed:
        sizes = [sum(fit.nobs for fit in one.fits.values()) for one in self.groups.values()]
        return FishUsed(max(sizes), "Those of the growth fit that have a group")

    def headline(self) -> str:
        if "comparison_tests" not in self.tables:
            return "Too few groups could be fitted to test anything."
        overall = self.tables["comparison_tests"].query("equal == 'all'")
        return " ".join(map(_conclusion, overall.to_dict("records")))


def _fit(fish: Fish, model: Model, section: Settings) -> GroupFits:
    """A curve for each group among the selected fish."""
    fish.ages.need([section.by, *section.where, *section.unless])
    if section.where or section.unless:
        labelled = in_ages_file(model.rows)  # the others have no row to select by
        selected = fish.select(fish.ages, section, model.rows[labelled])
        model = model.but(pd.concat([selected, model.rows[~labelled]]))
    groups, notices = model.by_group(section.by)
    for notice in notices:
        if notice.kind != "outliers":  # they are judged, and listed, by the pooled curve
            # One loose group leaves the others' curves, and the tests among them, standing.
            warn(notice.at_most("caution"))
    return groups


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
